//! What a text holds besides text: whiteboards and images.

use super::fence::{self, Place};
use super::{inline, tag};

/// Whether writing this Markdown makes the service create whiteboards.
pub fn creates_whiteboards(markdown: &str) -> bool {
    let markdown = markdown.to_ascii_lowercase();
    let is_diagram = |opener: &str| {
        let language =
            opener.trim_start().strip_prefix("```").map(|info| info.trim_start_matches(['`', ' ']));
        language.is_some_and(|language| language.starts_with("mermaid") || language.starts_with("plantuml"))
    };
    fence::lines(&markdown).any(|line| line.place == Place::Opener && is_diagram(line.text))
        || tag::find(&markdown, "<whiteboard").any(|tag| tag.value("type") == Some("blank"))
}

/// The first image in Markdown that names a file on this machine. Code does not count.
pub fn local_image_in_markdown(markdown: &str) -> Option<String> {
    let markup = inline::markup_only(markdown);
    let linked = markup.split("![").skip(1).find_map(|image| {
        let (_, rest) = image.split_once(']')?;
        let (target, _) = rest.strip_prefix('(')?.split_once(')')?;
        let target = target.trim().trim_start_matches('<');
        (!target.is_empty() && !is_url(target)).then(|| target.trim_end_matches('>').to_owned())
    });
    linked.or_else(|| local_image_in_xml(&markup))
}

/// The first `<img>` that names a file on this machine. A plain `src` is the token of an uploaded image.
pub fn local_image_in_xml(xml: &str) -> Option<String> {
    tag::find(xml, "<img").find_map(|tag| {
        let is_path = |source: &&str| !is_url(source) && source.contains(['@', '.', '/', '\\']);
        let sources = ["src", "href"].into_iter().filter_map(|name| tag.value(name));
        tag.value("path").into_iter().chain(sources.filter(is_path)).next().map(str::to_owned)
    })
}

fn is_url(target: &str) -> bool {
    ["http://", "https://", "data:"]
        .iter()
        .any(|scheme| target.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn diagrams_and_blank_boards_create_whiteboards() {
        for (markdown, creates) in [
            ("```mermaid\ngraph TD\n```", true),
            ("text\n```PlantUML\n```", true),
            ("<whiteboard type=\"blank\"></whiteboard>", true),
            ("<Whiteboard type='blank'/>", true),
            ("<whiteboard token=\"b1\"/>", false),
            ("~~~mermaid\n~~~", false),
            ("```rust\nmermaid\n```", false),
        ] {
            assert_eq!(creates_whiteboards(markdown), creates, "{markdown:?}");
        }
    }

    #[test]
    fn an_image_is_local_unless_it_is_a_url_or_a_token() {
        for (markdown, local) in [
            ("![chart](./chart.png)", Some("./chart.png")),
            ("![a](https://example.com/a.png) ![b](<my b.png>)", Some("my b.png")),
            ("<img path=\"@shot\"/>", Some("@shot")),
            ("<img src='/tmp/a.png'>", Some("/tmp/a.png")),
            ("<img src=\"boxcnToken\"/> <img href=\"HTTPS://example.com/a.png\"/>", None),
            ("`![a](a.png)` \\![a](a.png) [a](a.png)\n```\n![a](a.png)\n```", None),
        ] {
            assert_eq!(local_image_in_markdown(markdown).as_deref(), local, "{markdown:?}");
        }
    }
}
