//! Obsidian: `^block-id` at the end of a block, by which `[[Page#^block-id]]` reaches it.

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Rule};
use crate::document::markdown::unpublished::UnpublishedPart;

pub const RULE: Rule = Rule { read, resembles: |before, rest| id(before, rest).is_some() };

fn read(input: &Input) -> Option<Found> {
    let id = id(input.before(), input.rest())?;
    let found = Found::phrase(input.bytes_of(id), Cue::Anchor(id.to_owned()));
    Some(found.also(Cue::Omit(UnpublishedPart::Setting)))
}

/// With its caret. `x ^2` is a power, and `needs ^18` a version.
fn id<'a>(before: &str, rest: &'a str) -> Option<&'a str> {
    let after = rest.strip_prefix('^')?.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '-');
    let id = &rest[..rest.len() - after.len()];
    let is_name = id.len() > 4 || id.len() > 2 && id.contains(|c: char| c.is_ascii_lowercase());
    let is_apart = before.is_empty() || before.ends_with(char::is_whitespace) || before.ends_with("]]");
    (is_name && is_apart && after.trim_start().is_empty()).then_some(id)
}
