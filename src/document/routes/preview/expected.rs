//! The text that a fetch should return after an edit.

use std::ops::Range;

use super::{Fetched, Form};
use crate::document::edit::matches::whole_lines;
use crate::document::edit::{Edit, Mode};
use crate::document::routes::tidy::tidy;
use crate::document::scan::heading::Heading;

/// The replacement is repeated for every match, so the result could outgrow memory.
const MAX_ADDED_BYTES: usize = 64 << 20;

/// `None` where the outcome is open: no match, several for a mode that wants one, or a partial fetch.
pub fn result(edit: &Edit, document: &Fetched, ranges: &[Range<usize>]) -> Option<String> {
    if document.partial || ranges.len().saturating_mul(edit.markdown.len()) > MAX_ADDED_BYTES {
        return None;
    }
    let (old, new) = (document.markdown.as_str(), edit.markdown.as_str());
    let edited = match (edit.mode, ranges) {
        (Mode::Append, _) => blocks(&[old, new]),
        (Mode::Overwrite, _) => blocks(&[kept_title(document, new), new]),
        (Mode::ReplaceRange, [_]) | (Mode::ReplaceAll, [_, ..]) => replace(old, ranges, new),
        (Mode::DeleteRange, [_]) => replace(old, ranges, ""),
        (Mode::InsertBefore, [range]) => insert(old, whole_lines(old, range).start, new),
        (Mode::InsertAfter, [range]) => insert(old, whole_lines(old, range).end, new),
        _ => return None,
    };
    Some(match document.form {
        Form::Tidied { .. } => tidy(edited.trim_start_matches('\n')),
        Form::Titled => edited.trim_end_matches('\n').to_owned(),
    })
}

fn kept_title<'a>(document: &'a Fetched, new: &str) -> &'a str {
    let first = document.markdown.lines().next().unwrap_or_default();
    let kept = document.form == Form::Titled
        && Heading::title_of(first).is_some()
        && Heading::title_of(new).is_none();
    if kept { first } else { "" }
}

fn replace(old: &str, ranges: &[Range<usize>], new: &str) -> String {
    let mut edited = String::with_capacity(old.len());
    let mut copied = 0;
    for range in ranges {
        edited.push_str(&old[copied..range.start]);
        edited.push_str(new);
        copied = range.end;
    }
    edited + &old[copied..]
}

fn insert(old: &str, at: usize, new: &str) -> String {
    let (before, after) = old.split_at(at);
    blocks(&[before, new, after])
}

fn blocks(parts: &[&str]) -> String {
    let parts = parts.iter().map(|part| part.trim_matches('\n')).filter(|part| !part.is_empty());
    parts.collect::<Vec<_>>().join("\n\n")
}
