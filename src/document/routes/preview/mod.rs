//! What an edit would touch, worked out from the fetched Markdown.
//!
//! The service matches on blocks, not on Markdown, so all of this is advice.

use std::ops::Range;

use serde::Serialize;

use crate::document::diff;
use crate::document::edit::matches::{Match, list};
use crate::document::edit::selection::drop_overlaps;
use crate::document::edit::{Edit, Mode};
use crate::document::merge::Loss;

mod destroyed;
mod expected;
#[cfg(test)]
mod tests;

/// A document as `docs +fetch` prints it.
pub struct Fetched {
    pub markdown: String,
    pub form: Form,
    /// The service held back the rest.
    pub partial: bool,
}

#[derive(PartialEq, Eq)]
pub enum Form {
    /// From the v1 route: the body alone, cleaned up `from` what was sent.
    Tidied { from: String },
    /// From the v2 route: as sent, with the title as its first heading.
    Titled,
}

#[derive(Debug, Serialize)]
pub struct Preview {
    pub mode: &'static str,
    pub match_count: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub matches: Vec<Match>,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub payload_markdown: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub payload_lines: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new_title: Option<String>,
    pub note: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diff: Option<String>,
}

/// The byte ranges that the edit's selection matches.
pub fn find(edit: &Edit, document: &str) -> Vec<Range<usize>> {
    let mut ranges = edit.selection.as_ref().map(|selection| selection.find(document)).unwrap_or_default();
    if edit.mode == Mode::ReplaceAll {
        drop_overlaps(&mut ranges);
    }
    ranges
}

/// The images, attachments and whiteboards in the text that the edit would take away.
pub fn destroyed(edit: &Edit, document: &Fetched) -> Vec<Loss> {
    let mut ranges = find(edit, &document.markdown);
    drop_overlaps(&mut ranges);
    let is_taken = |at: usize| match edit.mode {
        Mode::Overwrite => true,
        Mode::ReplaceRange | Mode::ReplaceAll | Mode::DeleteRange => {
            ranges.get(ranges.partition_point(|range| range.end <= at)).is_some_and(|range| range.start <= at)
        }
        Mode::Append | Mode::InsertBefore | Mode::InsertAfter => false,
    };
    destroyed::resources(&document.markdown)
        .into_iter()
        .filter(|(at, _)| is_taken(*at))
        .map(|(_, loss)| loss)
        .collect()
}

pub fn preview(edit: &Edit, document: &Fetched) -> Preview {
    let ranges = find(edit, &document.markdown);
    let matches = list(&ranges, &document.markdown);
    let payload_lines = (!edit.markdown.is_empty()).then(|| edit.markdown.split('\n').count());
    let diff = expected::result(edit, document, &ranges)
        .map(|after| diff::unified(&document.markdown, &after, ["fetched", "expected (advisory)"]));

    let mut note = outcome(edit.mode, ranges.len(), payload_lines.unwrap_or(0));
    if matches.len() < ranges.len() {
        note.push_str(&format!(" Only the first {} are listed.", matches.len()));
    }
    if document.partial {
        note.push_str(" The service sent only part of the document, so only that part was searched.");
    }
    if diff.is_some() {
        note.push_str(" The diff is advisory: the service edits blocks, not Markdown.");
    }
    Preview {
        mode: edit.mode.name(),
        match_count: ranges.len(),
        matches,
        payload_markdown: edit.markdown.clone(),
        payload_lines,
        new_title: edit.new_title.clone(),
        note,
        diff,
    }
}

fn outcome(mode: Mode, count: usize, lines: usize) -> String {
    match (mode, count) {
        (Mode::Append, _) => format!("{lines} line(s) would be added at the end of the document."),
        (Mode::Overwrite, _) => {
            format!("{lines} line(s) would replace the document; every existing block would be discarded.")
        }
        (_, 0) => "Nothing in the fetched text matches. The service may see the document differently, \
                   but check the selection."
            .to_owned(),
        (_, 1) => "The selection matches exactly one location.".to_owned(),
        (Mode::ReplaceAll, _) => {
            format!("The selection matches {count} locations, and all would be replaced.")
        }
        _ => format!(
            "The selection matches {count} locations. Only replace_all covers them all; {mode} may act on \
             the first or be refused, so narrow the selection."
        ),
    }
}
