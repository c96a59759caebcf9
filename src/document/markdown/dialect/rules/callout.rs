//! The kinds of callouts, under all the names that generators give them.

use std::ops::Range;

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found};
use crate::document::tree::Alert;

/// The names for which the colour says all, and those that are shown as a title if there is no other.
const KINDS: [(Alert, &str, &str); 5] = [
    (Alert::Note, "note info information primary secondary", "abstract summary tldr todo quote cite seealso"),
    (Alert::Tip, "tip hint", "success check done question help faq"),
    (Alert::Important, "important", "example"),
    (Alert::Warning, "warning warn attention", ""),
    (Alert::Caution, "caution danger error", "failure fail missing bug"),
];

pub fn kind(name: &str) -> Option<Alert> {
    KINDS
        .iter()
        .find(|(_, plain, shown)| is_among(name, plain) || is_among(name, shown))
        .map(|(alert, ..)| *alert)
}

pub fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|known| known.eq_ignore_ascii_case(name))
}

/// The letters, digits and hyphens that `text` starts with, and the rest.
pub fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_alphanumeric() && !"-_".contains(c)).unwrap_or(text.len()))
}

/// The line that opens a callout. `name` and `title` are slices of it.
pub fn opener(
    input: &Input,
    line: Range<usize>,
    cue: fn(Alert) -> Cue,
    name: &str,
    title: Option<&str>,
) -> Found {
    let cue = cue(kind(name).unwrap_or(Alert::Note));
    match title {
        Some(title) => Found::titled(line, cue, input.bytes_of(title), None),
        None if KINDS.iter().any(|(_, plain, _)| is_among(name, plain)) => Found::block(line, cue),
        None => Found::titled(line, cue, input.bytes_of(name), Some(capitalised(name))),
    }
}

pub fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
