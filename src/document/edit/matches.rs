//! The matches of a selection, as the lines that a report shows.

use std::ops::Range;

use serde::Serialize;

// Every match repeats its whole lines, so an unbounded list could be the square of the document's size.
const MAX_LISTED: usize = 1000;
const MAX_SNIPPET_BYTES: usize = 1 << 20;

/// Whole lines, counted from 1, both ends included. The keys are spelled as lark-cli spells them.
#[derive(Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "PascalCase")]
pub struct Match {
    pub start_line: usize,
    pub end_line: usize,
    pub snippet: String,
}

/// The lines of each range. They must be in order.
pub fn list(ranges: &[Range<usize>], document: &str) -> Vec<Match> {
    let mut matches = Vec::new();
    let (mut start_line, mut counted, mut bytes) = (1, 0, 0);
    for range in ranges.iter().take(MAX_LISTED) {
        let lines = whole_lines(document, range);
        let snippet = document[lines.clone()].to_owned();
        start_line += document[counted..lines.start].matches('\n').count();
        counted = lines.start;
        bytes += snippet.len();
        matches.push(Match { start_line, end_line: start_line + snippet.matches('\n').count(), snippet });
        if bytes >= MAX_SNIPPET_BYTES {
            break;
        }
    }
    matches
}

/// Widens a range to the lines that it touches, without the last one's line feed.
pub fn whole_lines(document: &str, range: &Range<usize>) -> Range<usize> {
    let start = document[..range.start].rfind('\n').map_or(0, |feed| feed + 1);
    let end = document[range.end..].find('\n').map_or(document.len(), |feed| range.end + feed);
    start..end
}
