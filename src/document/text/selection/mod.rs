//! Finding a selection in fetched Markdown, as closely as a client can to how the service finds it.

use std::ops::Range;

use super::code;
use super::heading::Heading;
use search::{Squeezed, occurrences};

mod search;
#[cfg(test)]
mod tests;

const ELLIPSIS: &str = "...";
const ESCAPED_ELLIPSIS: &str = r"\.\.\.";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Selection {
    /// Exact text, or `start...end`.
    Text(String),
    /// A heading line, which stands for its whole section.
    Title(String),
    /// Exact text in which dots and line feeds mean only themselves, as in a v2 pattern.
    Literal(String),
}

impl Selection {
    /// The byte ranges that match, by ascending start. Those of `start...end` may overlap.
    pub fn find(&self, document: &str) -> Vec<Range<usize>> {
        match self {
            Selection::Text(text) => find_text(document, text),
            Selection::Title(title) => find_sections(document, title),
            Selection::Literal(text) => find_exact(document, text),
        }
    }

    /// The text itself, if it means the same as a literal pattern.
    pub fn as_literal(&self) -> Option<&str> {
        match self {
            Selection::Text(text) if text.contains(ELLIPSIS) || text.contains(ESCAPED_ELLIPSIS) => None,
            Selection::Text(text) if text.contains(['\n', '\r']) => None,
            Selection::Text(text) | Selection::Literal(text) => Some(text),
            Selection::Title(_) => None,
        }
    }
}

/// Drops each range that overlaps the one kept before it.
pub fn drop_overlaps(ranges: &mut Vec<Range<usize>>) {
    ranges.dedup_by(|range, kept| range.start < kept.end);
}

fn find_text(document: &str, selection: &str) -> Vec<Range<usize>> {
    // The clean-up adds blank lines that the service does not have, so their number cannot matter.
    let document = Squeezed::new(document);
    let needle = |typed: &str| Squeezed::new(&typed.replace(ESCAPED_ELLIPSIS, ELLIPSIS)).text;
    let ranges = match selection.split_once(ELLIPSIS) {
        None => find_exact(&document.text, &needle(selection)),
        Some((start, end)) => find_between(&document.text, &needle(start.trim()), &needle(end.trim())),
    };
    ranges.into_iter().map(|range| document.original(range.start)..document.original(range.end)).collect()
}

fn find_exact(document: &str, text: &str) -> Vec<Range<usize>> {
    if text.is_empty() {
        return Vec::new();
    }
    document.match_indices(text).map(|(at, _)| at..at + text.len()).collect()
}

fn find_between(document: &str, start: &str, end: &str) -> Vec<Range<usize>> {
    let mut ends = occurrences(document, end).peekable();
    let pair = |start: Range<usize>| {
        while ends.next_if(|&at| at < start.end).is_some() {}
        Some(start.start..ends.peek()? + end.len())
    };
    find_exact(document, start).into_iter().map_while(pair).collect()
}

fn find_sections(document: &str, title: &str) -> Vec<Range<usize>> {
    let Some(wanted) = Heading::parse(title) else { return Vec::new() };
    let mut sections = Vec::new();
    let mut open = None;
    for line in code::lines(document).filter(code::Line::is_prose) {
        if let Some(heading) = Heading::parse(line.text).filter(|heading| heading.level <= wanted.level) {
            sections.extend(open.map(|start| start..line.start - 1));
            open = (heading == wanted).then_some(line.start);
        }
    }
    sections.extend(open.map(|start| start..document.len()));
    sections
}
