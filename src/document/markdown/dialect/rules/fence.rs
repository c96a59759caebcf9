//! What a fence's info string says besides the language: `title="main.rs"`, or VitePress's `[main.rs]`.

use std::ops::Range;

use crate::document::tree::{BlockKind, language};

/// A paragraph stands for an equation.
pub fn kind(info: &str) -> BlockKind {
    match language::first_word(info) {
        "math" => BlockKind::Paragraph,
        language::MERMAID => BlockKind::Diagram,
        _ => BlockKind::Code(Some(language::number(info))),
    }
}

/// The bytes of the title in the fence's first line.
pub fn title(opener: &str) -> Option<Range<usize>> {
    let given = [" title=", "{title=", ",title=", " filename=", "{filename="]
        .iter()
        .find_map(|name| opener.split_once(name));
    let (title, after) = match given {
        Some((_, value)) if value.starts_with(['"', '\'']) => {
            let length = value[1..].find(&value[..1])?;
            value[1..].split_at(length)
        }
        Some((_, value)) => value.split_at(value.find([' ', '}', ',']).unwrap_or(value.len())),
        None => {
            let (before, label) = opener.split_once('[')?;
            if before.ends_with(['=', '"']) {
                return None;
            }
            label.split_at(label.rfind(']')?)
        }
    };
    let end = opener.len() - after.len();
    (!title.trim().is_empty()).then_some(end - title.len()..end)
}

/// Whether the info string says more than the document will.
pub fn says_more(info: &str) -> bool {
    let is_known =
        kind(info) != BlockKind::Code(Some(language::PLAIN)) || matches!(info, "" | "text" | "txt" | "plain");
    !is_known || language::first_word(info) != info.trim()
}
