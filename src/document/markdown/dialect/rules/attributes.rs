//! Attribute lists, such as `## Fees {#fees}` and `![Map](map.png){ width="300" }`.

use super::html::pixels;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Rule};
use crate::document::markdown::unpublished::UnpublishedPart;

pub const RULE: Rule = Rule { read, resembles: |_, rest| list(rest).is_some() };

struct List<'a> {
    length: usize,
    /// Each with its value, which may be empty.
    attributes: Vec<(&'a str, &'a str)>,
}

fn read(input: &Input) -> Option<Found> {
    let List { length, attributes } = list(input.rest())?;
    let bytes = input.at..input.at + length;
    let is_attached = input.before().ends_with([')', ']', '`', '*', '_', ':', '>']);
    let is_last = input.text[bytes.end..input.limit.min(input.line_end).max(bytes.end)]
        .trim_start_matches([' ', '#'])
        .is_empty();
    let is_marked =
        input.rest().starts_with("{:") || attributes.iter().any(|(name, _)| name.starts_with(['#', '.']));
    let is_after_link = input.before().ends_with([')', ']']);
    let is_after_phrase =
        is_after_link || input.before().ends_with(['`', '*', '_']) || ends_in_icon(input.before());
    let is_known = attributes.iter().any(|(name, _)| name.starts_with("data-") || SETTINGS.contains(name));
    if !(is_marked && (is_attached || is_last) || is_known && (is_after_phrase || is_last)) {
        return None;
    }
    let value = |wanted| attributes.iter().find(|(name, _)| *name == wanted).map(|(_, value)| *value);
    let mut found = Found::phrase(bytes, Cue::Omit(UnpublishedPart::Setting));
    if let Some(id) = attributes.iter().find_map(|(name, _)| name.strip_prefix('#')).or(value("id")) {
        found = found.also(Cue::Anchor(id.to_owned()));
    }
    if is_after_link {
        found = found.also(Cue::Size {
            width: value("width").and_then(pixels),
            height: value("height").and_then(pixels),
        });
    }
    Some(found)
}

/// Or in an emoji, as `:smile:` is.
fn ends_in_icon(text: &str) -> bool {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
    text.strip_suffix(':').is_some_and(|name| name.trim_end_matches(is_in_name).ends_with(':'))
}

/// What tells a list without an id or a class from prose such as `{a=1}`.
const SETTINGS: [&str; 12] = [
    "align", "class", "download", "height", "id", "loading", "markdown", "rel", "style", "target", "title",
    "width",
];

fn list(text: &str) -> Option<List<'_>> {
    let inside = text.strip_prefix('{')?;
    let length = inside.find(['{', '}', '\n']).filter(|&length| inside[length..].starts_with('}'))?;
    let mut rest = inside[..length].trim_start_matches(':').trim();
    let mut attributes = Vec::new();
    while !rest.is_empty() {
        let (name, after) = rest.split_at(rest.find([' ', '=']).unwrap_or(rest.len()));
        let word = name.strip_prefix(['#', '.']).unwrap_or(name);
        if !word.starts_with(|first: char| first.is_alphanumeric() || "_-$".contains(first))
            || !word.chars().all(|c| c.is_alphanumeric() || "-_.:/$".contains(c))
        {
            return None;
        }
        let (value, after) = match after.strip_prefix('=') {
            Some(given) if given.starts_with(['"', '\'']) => given[1..].split_once(&given[..1])?,
            Some(given) => given.split_once(' ').unwrap_or((given, "")),
            None if name == word
                && !name.starts_with("data-")
                && !matches!(name, "download" | "markdown") =>
            {
                return None;
            }
            None => ("", after),
        };
        attributes.push((name, value));
        rest = after.trim_start();
    }
    (!attributes.is_empty()).then_some(List { length: length + 2, attributes })
}
