//! The names by which links reach headings, made as GitHub makes them.

use std::collections::HashMap;

use unicode_normalization::char::is_combining_mark;

use crate::document::tree::{Block, BlockKind, Document};

pub fn slug(heading: &str) -> String {
    let is_kept = |&c: &char| c.is_alphanumeric() || is_combining_mark(c) || "-_ ".contains(c);
    heading.trim().to_lowercase().chars().filter(is_kept).map(|c| if c == ' ' { '-' } else { c }).collect()
}

/// Each heading of the body with its slug. A slug that is taken gains `-1`, `-2` and so on.
pub fn slugs(document: &Document) -> Vec<(String, &Block)> {
    let mut repeats: HashMap<String, usize> = HashMap::new();
    let mut named = Vec::new();
    for heading in document.walk().filter(|block| matches!(block.kind, BlockKind::Heading(_))) {
        let plain = slug(&heading.text.to_string());
        let mut name = plain.clone();
        while repeats.contains_key(&name) {
            let count = repeats.entry(plain.clone()).or_default();
            *count += 1;
            name = format!("{plain}-{count}");
        }
        repeats.insert(name.clone(), 0);
        named.push((name, heading));
    }
    named
}
