//! A theme's icons, such as `:material-check:`. Emoji such as `:smile:` are text.

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Rule};
use crate::document::markdown::unpublished::UnpublishedPart;

pub const RULE: Rule = Rule { read, resembles: |_, rest| length(rest).is_some() };

const SETS: [&str; 5] = ["material-", "octicons-", "fontawesome-", "simple-", "lucide-"];

fn read(input: &Input) -> Option<Found> {
    Some(Found::phrase(input.at..input.at + length(input.rest())?, Cue::Omit(UnpublishedPart::Ornament)))
}

fn length(text: &str) -> Option<usize> {
    let name = text.strip_prefix(':').filter(|name| SETS.iter().any(|set| name.starts_with(set)))?;
    let after = name.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '-').strip_prefix(':')?;
    Some(text.len() - after.len())
}
