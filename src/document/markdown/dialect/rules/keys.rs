//! MkDocs: `++ctrl+alt+del++`, which is shown as `<kbd>` is.

use super::callout::capitalised;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Emphasis, Found, Rule};

pub const RULE: Rule = Rule { read, resembles: |_, rest| keys(rest).is_some() };

fn read(input: &Input) -> Option<Found> {
    let keys = keys(input.rest())?;
    let bytes = input.at..input.at + keys.len() + 4;
    let joins = |c: char| c.is_ascii_alphanumeric() || c == '+';
    if input.before().ends_with(joins) || input.text[bytes.end..].starts_with(joins) {
        return None;
    }
    let words = keys.split('+').map(capitalised).collect::<Vec<_>>().join("+");
    Some(
        Found::phrase(bytes, Cue::Start(Emphasis::Code))
            .also(Cue::Words(words))
            .also(Cue::End(Emphasis::Code)),
    )
}

fn keys(text: &str) -> Option<&str> {
    let (keys, _) = text.strip_prefix("++")?.split_once("++")?;
    let is_key = |key: &str| !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    keys.split('+').all(is_key).then_some(keys)
}
