//! Where the code is in a text, so that no check or clean-up takes it for markup.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Tag};

use crate::document::markdown::events::Prepared;
use crate::document::markdown::html;

/// Parses Lark's own Markdown, in which a tag such as `<callout>` holds more Markdown and not HTML.
pub fn parse(markdown: &str, visit: &mut dyn FnMut(Event, Range<usize>)) {
    let mut untagged = String::with_capacity(markdown.len());
    for line in markdown.split_inclusive('\n') {
        let indent = line.len() - line.trim_ascii_start().len();
        match line[indent..].strip_prefix('<').filter(|tag| !tag.starts_with('!')) {
            Some(tag) => untagged.extend([&line[..indent], "(", tag]),
            None => untagged.push_str(line),
        }
    }
    Prepared::new(&untagged).parse(visit);
}

/// The text with its code, comments and escaped characters overwritten by spaces, so that offsets still hold.
pub fn blanked(markdown: &str) -> String {
    let mut blanked = String::with_capacity(markdown.len());
    let mut blank = |bytes: Range<usize>| {
        if let Some(before) = markdown.get(blanked.len()..bytes.start) {
            blanked.push_str(before);
            blanked.extend(markdown[bytes].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        }
    };
    parse(markdown, &mut |event, bytes| match event {
        Event::Code(_) | Event::Start(Tag::CodeBlock(_)) => blank(bytes),
        Event::Text(_)
            if markdown[..bytes.start].ends_with('\\') && markdown[bytes.start..].starts_with('<') =>
        {
            blank(bytes.start..bytes.start + 1);
        }
        Event::InlineHtml(_) | Event::Start(Tag::HtmlBlock) => {
            for comment in html::comments(&markdown[bytes.clone()]) {
                blank(bytes.start + comment.start..bytes.start + comment.end);
            }
        }
        _ => {}
    });
    let rest = &markdown[blanked.len()..];
    blanked + rest
}

/// A piece of the text between line feeds. A carriage return stays, and counts as white space.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    /// The byte offset of the line in the whole text.
    pub start: usize,
    pub text: &'a str,
    pub place: LineContext,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineContext {
    Prose,
    /// In a fence, or one of its two ends.
    Fenced,
    Indented,
}

impl Line<'_> {
    pub fn is_prose(&self) -> bool {
        self.place == LineContext::Prose
    }

    pub fn is_blank_prose(&self) -> bool {
        self.is_prose() && self.text.trim().is_empty()
    }
}

/// Splits at line feeds and places each piece. A fence that is never closed runs to the end of what holds it.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut blocks = Vec::new();
    if ["```", "~~~", "    ", "\t"].iter().any(|mark| text.contains(mark)) {
        // With the last line ended, each line of a block has at least one byte in it.
        parse(&format!("{text}\n"), &mut |event, bytes| match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Indented)) => {
                blocks.push((bytes, LineContext::Indented))
            }
            // Blank lines between a fence and the end of its list or quote are spacing.
            Event::Start(Tag::CodeBlock(_)) if bytes.end <= text.len() => {
                blocks.push((bytes.start..text[..bytes.end].trim_end().len(), LineContext::Fenced));
            }
            Event::Start(Tag::CodeBlock(_)) => blocks.push((bytes, LineContext::Fenced)),
            _ => {}
        });
    }
    let (mut blocks, mut next_start) = (blocks.into_iter().peekable(), 0);
    text.split('\n').map(move |text| {
        let start = next_start;
        next_start += text.len() + 1;
        while blocks.next_if(|(bytes, _)| bytes.end <= start).is_some() {}
        let place = blocks
            .peek()
            .filter(|(bytes, _)| bytes.start < next_start)
            .map_or(LineContext::Prose, |(_, place)| *place);
        Line { start, text, place }
    })
}

#[cfg(test)]
mod tests {
    use super::LineContext::*;
    use super::*;

    #[test]
    fn lines_are_placed_by_the_fences_around_them() {
        let cases: [(&str, &[LineContext]); 9] = [
            ("a\n```rust\nb\n```\nc", &[Prose, Fenced, Fenced, Fenced, Prose]),
            ("~~~\r\n```\r\n~~~~ \r\n", &[Fenced, Fenced, Fenced, Prose]),
            ("````\n```\n", &[Fenced, Fenced, Fenced]),
            ("```\n``` end\n    ```", &[Fenced, Fenced, Fenced]),
            ("   ```\n```\n``", &[Fenced, Fenced, Prose]),
            ("    ```\n\t```\n``", &[Indented, Indented, Prose]),
            ("> ```\n> a\nb", &[Fenced, Fenced, Prose]),
            ("- a\n  - ```\n    b\n\n    ```\n- c", &[Prose, Fenced, Fenced, Fenced, Fenced, Prose]),
            (
                "<callout>\n```\na\n\nb\n```\n</callout>",
                &[Prose, Fenced, Fenced, Fenced, Fenced, Fenced, Prose],
            ),
        ];
        for (text, places) in cases {
            assert_eq!(lines(text).map(|line| line.place).collect::<Vec<_>>(), places, "{text:?}");
        }
    }

    #[test]
    fn a_code_span_ends_at_the_next_run_of_its_own_length() {
        for (line, expected) in [
            ("a `b` c", "a     c"),
            ("``a ` b`` `", "          `"),
            ("a ``` a `é` b", "a ``` a      b"),
            ("` a `` b", "` a `` b"),
            (r"\<a> <!-- b -->", r"\ a>           "),
        ] {
            assert_eq!(blanked(line), expected);
        }
    }
}
