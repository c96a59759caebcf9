//! Content that is not in the form which its route reads.

use pulldown_cmark::{CodeBlockKind, Event, LinkType, Tag};

use super::{code, tag};

/// The tags that only the v1 route turns into blocks.
const V1_TAGS: [&str; 18] = [
    "<callout",
    "<quote-container",
    "<lark-table",
    "<grid",
    "<column",
    "<whiteboard",
    "<image",
    "<view",
    "<file",
    "<mention-user",
    "<mention-doc",
    "<reminder",
    "<task",
    "<text",
    "<equation",
    "<iframe",
    "<sheet",
    "<bitable",
];

/// The name of the first such tag outside code. A bare `<file>` is a word in a sentence, unless it is closed.
pub fn v1_only_tag(markdown: &str) -> Option<&'static str> {
    let markup = code::blanked(markdown);
    let first_use = |opening: &'static str| {
        let is_closed = markup.contains(&format!("</{}>", &opening[1..]));
        let mut tags = tag::find(&markup, opening);
        tags.find(|tag| tag.closed && (is_closed || tag.has_attributes()))
            .map(|tag| (tag.end(), &opening[1..]))
    };
    V1_TAGS.into_iter().filter_map(first_use).min().map(|(_, name)| name)
}

/// Whether content that is about to be sent as XML can only have been meant as Markdown.
pub fn is_plainly_markdown(content: &str) -> bool {
    let content = content.trim_start_matches('\u{FEFF}');
    if code::blanked(content).trim_start().starts_with('<') {
        return false;
    }
    let (mut found, mut items) = (false, 0);
    code::parse(content, &mut |event, _| match event {
        // One line such as `- 5` or `1. May` may be plain text.
        Event::Start(Tag::Item | Tag::BlockQuote(_)) => items += 1,
        Event::Start(
            Tag::Heading { .. }
            | Tag::Table(_)
            | Tag::Image { .. }
            | Tag::CodeBlock(CodeBlockKind::Fenced(_)),
        )
        | Event::Start(Tag::Link { link_type: LinkType::Inline | LinkType::Reference, .. })
        | Event::TaskListMarker(_) => found = true,
        _ => {}
    });
    found || items > 0 && content.trim().contains('\n')
}

/// Whether a text of one line seems to mean line breaks by `\n`, which a shell passes on as two characters.
/// In code and in maths it is what it says, but on one line a whole fence reads as a code span.
pub fn has_spelled_line_break(text: &str) -> bool {
    if text.contains(['\n', '\r']) || !text.contains(r"\n") {
        return false;
    }
    let (mut prose, mut copied) = (String::new(), 0);
    code::parse(text, &mut |event, bytes| {
        let is_literal = matches!(event, Event::Code(_) | Event::InlineMath(_) | Event::DisplayMath(_));
        if is_literal && bytes.start >= copied && !text[bytes.clone()].starts_with("```") {
            prose.extend([&text[copied..bytes.start], " "]);
            copied = bytes.end;
        }
    });
    (prose + &text[copied..]).replace(r"\\", " ").contains(r"\n")
}

/// The content without the `<fragment>` that a scoped fetch wraps it in.
pub fn without_fragment(content: &str) -> &str {
    let whole = content.trim();
    let opener =
        tag::find(whole, "<fragment").next().filter(|tag| tag.closed && whole.starts_with("<fragment"));
    let inner = opener.and_then(|opener| whole[opener.end() + 1..].strip_suffix("</fragment>"));
    inner.map_or(content, |inner| inner.trim_matches(['\r', '\n']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_v1_tag_is_named_unless_it_is_code_or_a_word() {
        for (markdown, name) in [
            ("a\n<callout emoji=\"💡\">\n<image token=\"t\"/>\n</callout>", Some("callout")),
            ("<quote-container>\nq\n</quote-container>", Some("quote-container")),
            ("- see <mention-user id=\"ou_1\"/>", Some("mention-user")),
            ("run cat <file> and `<grid cols=\"2\">`, \\<image token=\"t\"/>", None),
            ("> ```\n> <callout a=\"b\">\n> ```\n<u>a</u><br><img src=\"a.png\">", None),
        ] {
            assert_eq!(v1_only_tag(markdown), name, "{markdown:?}");
        }
    }

    #[test]
    fn markdown_is_known_by_its_blocks_and_links() {
        for markdown in [
            "# Notes\n\ntext<br>",
            "<!-- a -->\n## A",
            "- a\n- b",
            "```\na\n```",
            "see [a](b.md)",
            "a | b\n-|-",
        ] {
            assert!(is_plainly_markdown(markdown), "{markdown:?}");
        }
        for other in ["<p>a</p>\n<pre><code>\n\n# b\n</code></pre>", "Monday", "__init__", "- 5", "#1", ""] {
            assert!(!is_plainly_markdown(other), "{other:?}");
        }
    }

    #[test]
    fn a_backslash_and_an_n_mean_a_line_break_only_in_prose_of_one_line() {
        for slip in [r"## Aims\n\n- one\n- two", r"```sh\nls\n```", r"`a`\n`b`", r"a\\\nb"] {
            assert!(has_spelled_line_break(slip), "{slip}");
        }
        for meant in [r"end it with `\n`", r"$\nu$", r"C:\\new", "a\\n\nb", r"a\b"] {
            assert!(!has_spelled_line_break(meant), "{meant}");
        }
    }

    #[test]
    fn only_a_wrapper_around_all_the_content_is_stripped() {
        assert_eq!(without_fragment("<fragment mode=\"section\">\n## A\n\nb\n</fragment>\n"), "## A\n\nb");
        assert_eq!(without_fragment("<fragment><p>a</p></fragment>"), "<p>a</p>");
        assert_eq!(without_fragment("a <fragment>b</fragment>\n"), "a <fragment>b</fragment>\n");
    }
}
