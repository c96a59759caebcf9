//! HTML's comments and entities.

use std::ops::Range;

use pulldown_cmark::{Event, Parser};

/// The bytes of each comment that is closed.
pub fn comments(html: &str) -> Vec<Range<usize>> {
    let (mut comments, mut from) = (Vec::new(), 0);
    while let Some(start) = html[from..].find("<!--").map(|at| from + at)
        && let Some(length) = html[start + 2..].find("-->")
    {
        from = start + length + 5;
        comments.push(start..from);
    }
    comments
}

pub fn starts_entity(after_ampersand: &str) -> bool {
    let rest = after_ampersand.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '#');
    rest.starts_with(';') && rest.len() < after_ampersand.len()
}

/// With each entity as its character. The Markdown parser has the table of their names.
pub fn decode(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut decoded = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let is_name = |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '#');
        let Some((name, rest)) = piece.split_once(';').filter(|(name, _)| is_name(name)) else {
            decoded.extend(["&", piece]);
            continue;
        };
        for event in Parser::new(&format!("&{name};")) {
            if let Event::Text(character) = event {
                decoded.push_str(&character);
            }
        }
        decoded.push_str(rest);
    }
    decoded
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
