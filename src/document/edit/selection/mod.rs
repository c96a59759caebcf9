//! Finding a selection in fetched Markdown, as closely as a client can to how the service finds it.

use std::ops::Range;

use crate::document::scan::code;
use crate::document::scan::heading::Heading;
use search::{Squeezed, occurrences};

mod search;
#[cfg(test)]
mod tests;

const ELLIPSIS: &str = "...";
const ESCAPED_ELLIPSIS: &str = r"\.\.\.";

type MayMatch<'a> = &'a dyn Fn(&Range<usize>) -> bool;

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
        self.find_where(document, &|_| true)
    }

    /// `may_match` is asked about each place that holds the text, or its `start` or its `end`.
    pub fn find_where(&self, document: &str, may_match: MayMatch) -> Vec<Range<usize>> {
        match self {
            Selection::Text(text) => find_text(document, text, may_match),
            Selection::Title(title) => find_sections(document, title),
            Selection::Literal(text) => find_exact(document, text, may_match),
        }
    }

    pub fn typed(&self) -> &str {
        let (Selection::Text(typed) | Selection::Title(typed) | Selection::Literal(typed)) = self;
        typed
    }

    /// The same text with its `...` as three real dots, if it has any.
    pub fn with_real_dots(&self) -> Option<Selection> {
        match self {
            Selection::Text(text) if text.contains(ELLIPSIS) => {
                Some(Selection::Text(text.replace(ELLIPSIS, ESCAPED_ELLIPSIS)))
            }
            _ => None,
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

fn find_text(document: &str, selection: &str, may_match: MayMatch) -> Vec<Range<usize>> {
    // The clean-up adds blank lines that the service does not have, so their number cannot matter.
    let document = Squeezed::new(document);
    let needle = |typed: &str| Squeezed::new(&typed.replace(ESCAPED_ELLIPSIS, ELLIPSIS)).text;
    let original = |range: &Range<usize>| document.original(range.start)..document.original(range.end);
    let may_match = |range: &Range<usize>| may_match(&original(range));
    let ranges = match selection.split_once(ELLIPSIS) {
        None => find_exact(&document.text, &needle(selection), &may_match),
        Some((start, end)) => {
            find_between(&document.text, &needle(start.trim()), &needle(end.trim()), &may_match)
        }
    };
    ranges.iter().map(original).collect()
}

fn find_exact(document: &str, text: &str, may_match: MayMatch) -> Vec<Range<usize>> {
    if text.is_empty() {
        return Vec::new();
    }
    document.match_indices(text).map(|(at, _)| at..at + text.len()).filter(may_match).collect()
}

fn find_between(document: &str, start: &str, end: &str, may_match: MayMatch) -> Vec<Range<usize>> {
    let mut ends = occurrences(document, end).filter(|&at| may_match(&(at..at + end.len()))).peekable();
    let pair = |start: Range<usize>| {
        while ends.next_if(|&at| at < start.end).is_some() {}
        Some(start.start..ends.peek()? + end.len())
    };
    find_exact(document, start, may_match).into_iter().map_while(pair).collect()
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
