//! The little HTML that the dialect converts.

use std::ops::Range;

use super::tag;

#[derive(Debug, PartialEq, Eq)]
pub enum Piece {
    /// Anything else, tags included.
    Text,
    Comment,
    /// `<br>`, or with a slash `<br/>`.
    Break {
        slash: bool,
    },
    Underline(bool),
    Image(Image),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Image {
    pub target: String,
    pub label: String,
    pub width: Option<u32>,
    pub height: Option<u32>,
}

/// Cuts HTML into pieces that cover all of it.
pub fn pieces(html: &str) -> Vec<(Range<usize>, Piece)> {
    let last_comment_end = html.rfind("-->");
    let (mut pieces, mut done) = (Vec::new(), 0);
    for (at, _) in html.match_indices('<') {
        let rest = &html[at..];
        let found = if at < done {
            None
        } else if rest.starts_with("<!--") && last_comment_end > Some(at + 1) {
            rest[2..].find("-->").map(|end| (end + 5, Piece::Comment))
        } else {
            let length =
                rest[1..].find(['<', '>']).map(|end| end + 2).filter(|&end| rest[..end].ends_with('>'));
            length.and_then(|length| Some((length, converted(&rest[..length])?)))
        };
        if let Some((length, piece)) = found {
            pieces.extend((done < at).then_some((done..at, Piece::Text)));
            done = at + length;
            pieces.push((at..done, piece));
        }
    }
    pieces.extend((done < html.len()).then_some((done..html.len(), Piece::Text)));
    pieces
}

fn converted(tag: &str) -> Option<Piece> {
    let lowered = tag.to_ascii_lowercase();
    match lowered[1..tag.len() - 1].trim_end() {
        "br" => return Some(Piece::Break { slash: false }),
        "br/" | "br /" => return Some(Piece::Break { slash: true }),
        "u" => return Some(Piece::Underline(true)),
        "/u" => return Some(Piece::Underline(false)),
        _ => {}
    }
    let image = tag::find(&lowered, "<img").next()?;
    let value =
        |name| image.locate(name).or_else(|| image.locate_bare(name)).map(|(_, bytes)| unescape(&tag[bytes]));
    let pixels = |name| value(name)?.trim_end_matches("px").parse().ok().filter(|&pixels| pixels > 0);
    Some(Piece::Image(Image {
        target: value("src").or_else(|| value("path"))?,
        label: value("alt").or_else(|| value("caption")).unwrap_or_default(),
        width: pixels("width"),
        height: pixels("height"),
    }))
}

/// Whether some tags can be written as they are, and still read back as that text in a paragraph.
pub fn is_harmless(tags: &str, starts_line: bool, ends_line: bool) -> bool {
    /// At the start of a line, most others would open a block of HTML.
    const INLINE: [&str; 10] = ["a", "b", "code", "em", "i", "kbd", "span", "strong", "sub", "sup"];
    let name = tags
        .trim_start_matches(['<', '/'])
        .split(|c: char| !c.is_ascii_alphanumeric())
        .next()
        .unwrap_or_default();
    let is_whole =
        tags.starts_with('<') && tags.ends_with('>') && !name.is_empty() && !tags.contains(['|', '\n']);
    is_whole && (!starts_line || !ends_line && INLINE.contains(&name))
}

const ENTITIES: [(&str, &str); 7] = [
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&quot;", "\""),
    ("&#39;", "'"),
    ("&#124;", "|"),
    ("&#10;", "\n"),
    ("&amp;", "&"),
];

/// For the value of an attribute.
pub fn escape(value: &str) -> String {
    ENTITIES
        .iter()
        .rev()
        .fold(value.to_owned(), |value, (entity, character)| value.replace(character, entity))
}

pub fn unescape(value: &str) -> String {
    ENTITIES.iter().fold(value.to_owned(), |value, (entity, character)| value.replace(entity, character))
}
