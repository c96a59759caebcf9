//! Obsidian: `![caption|300](chart.png)` or `![caption|300x200](chart.png)`.

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Rule};

pub const RULE: Rule = Rule { read, resembles: |_, rest| rest.strip_prefix('|').and_then(size).is_some() };

fn read(input: &Input) -> Option<Found> {
    let given = input.rest().strip_prefix('|')?;
    let (given, after) = given.split_at(given.find(|c: char| !c.is_ascii_digit() && c != 'x')?);
    if input.in_cell || !after.starts_with("](") {
        return None;
    }
    let (width, height) = size(given)?;
    let label_start = input.before().rfind(['[', ']'])?;
    let cue = Cue::Size { width: Some(width), height };
    input.text[..=label_start]
        .ends_with("![")
        .then(|| Found::phrase(input.at..input.bytes_of(given).end, cue))
}

/// `300` or `300x200`.
pub fn size(text: &str) -> Option<(u32, Option<u32>)> {
    let (width, after) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let height = if after.is_empty() { None } else { Some(after.strip_prefix('x')?.parse().ok()?) };
    Some((width.parse().ok()?, height))
}
