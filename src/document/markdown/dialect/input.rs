//! What a rule sees. Searches that may go far are remembered, so that a flood of unclosed marks takes linear time.

use std::cell::{OnceCell, RefCell};
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use crate::document::markdown::events::runs;

pub struct Input<'a> {
    pub text: &'a str,
    pub at: usize,
    /// Before the line's ending.
    pub line_end: usize,
    /// The end of the paragraph, heading, cell or title.
    pub limit: usize,
    pub in_cell: bool,
    /// Present if nothing but the marks of containers stands before `at` in its line.
    pub line_start: Option<LineStart>,
    /// What is open, the innermost last.
    pub wrappers: &'a [Wrapper],
    pub ahead: &'a Lookahead,
}

#[derive(Clone, Copy)]
pub struct LineStart {
    pub above: Above,
    /// No blank line parts it from a paragraph above.
    pub is_in_paragraph: bool,
    pub opens_quote: bool,
    /// How many quotes it is in.
    pub quotes: usize,
}

/// The block before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Above {
    OneLine,
    Paragraph,
    Definition,
    Other,
}

/// A tag, a shortcode or a row of colons whose closer is still to come.
pub struct Wrapper {
    pub name: String,
    pub start: usize,
    pub is_block: bool,
    /// How many containers it is in.
    pub depth: usize,
}

impl<'a> Input<'a> {
    /// Up to the limit.
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..self.limit]
    }

    /// Up to the end of the line.
    pub fn line(&self) -> &'a str {
        &self.text[self.at..self.line_end]
    }

    pub fn before(&self) -> &'a str {
        &self.text[..self.at]
    }

    /// The bytes of a slice of the text.
    pub fn bytes_of(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + part.len()
    }

    /// Whether nothing more stands in the line after `offset`.
    pub fn ends_line(&self, offset: usize) -> bool {
        let after = self.text[offset..].trim_start_matches([' ', '\t', '\r']);
        after.is_empty() || after.starts_with('\n')
    }

    /// Whether all from here to `end` has its lines to itself.
    pub fn stands_alone(&self, end: usize) -> bool {
        self.line_start.is_some() && self.ends_line(end)
    }

    pub fn wrapper(&self, name: &str) -> Option<&Wrapper> {
        self.wrappers.iter().rev().find(|wrapper| wrapper.name == name)
    }

    /// Lines of the text without what sets them in, less the `>` of the quotes that they are in.
    pub fn unquoted(&self, bytes: Range<usize>) -> String {
        let quotes = self.line_start.map_or(0, |start| start.quotes);
        let mut lines = self.text[bytes].lines();
        let mut joined = lines.next().unwrap_or_default().to_owned();
        for mut line in lines {
            for _ in 0..quotes {
                line = line.trim_ascii_start().strip_prefix('>').unwrap_or(line);
            }
            joined.extend(["\n", line.trim_ascii_start()]);
        }
        joined
    }

    /// The first `needle` from `from` on.
    pub fn find(&self, needle: &'static str, from: usize) -> Option<usize> {
        let mut searches = self.ahead.searches.borrow_mut();
        if let Some(&(earlier, found)) = searches.get(needle)
            && earlier <= from
            && found.is_none_or(|found| from <= found)
        {
            return found;
        }
        let found = self.text[from..].find(needle).map(|at| from + at);
        searches.insert(needle, (from, found));
        found
    }

    /// The next run of exactly so many backticks.
    pub fn backticks(&self, length: usize, from: usize) -> Option<usize> {
        let all = self.ahead.backticks.get_or_init(|| {
            let mut all: HashMap<usize, Vec<usize>> = HashMap::new();
            for run in runs(self.text, '`') {
                all.entry(run.len()).or_default().push(run.start);
            }
            all
        });
        let starts = all.get(&length)?;
        starts.get(starts.partition_point(|&start| start < from)).copied()
    }

    /// Where the braces end that open at `offset`.
    pub fn braces_end(&self, offset: usize) -> Option<usize> {
        let ends = self.ahead.braces.get_or_init(|| {
            let (mut ends, mut open) = (HashMap::new(), Vec::new());
            for (at, brace) in self.text.match_indices(['{', '}']) {
                if brace == "{" {
                    open.push(at);
                } else if let Some(start) = open.pop() {
                    ends.insert(start, at + 1);
                }
            }
            ends
        });
        ends.get(&offset).copied()
    }
}

#[derive(Default)]
pub struct Lookahead {
    /// For each needle, where the last search began and what it found.
    searches: RefCell<HashMap<&'static str, (usize, Option<usize>)>>,
    backticks: OnceCell<HashMap<usize, Vec<usize>>>,
    braces: OnceCell<HashMap<usize, usize>>,
    /// By the key of the tag or shortcode that they close.
    pub closers: OnceCell<HashMap<String, Vec<Range<usize>>>>,
    pub addresses: OnceCell<Vec<Range<usize>>>,
    /// Those that a reference definition may have.
    pub labels: OnceCell<HashSet<String>>,
}
