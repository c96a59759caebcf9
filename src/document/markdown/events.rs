//! The one Markdown parser.

use std::borrow::Cow;
use std::ops::Range;

use pulldown_cmark::{Event, Options, Parser};

use super::cjk;

/// GitHub's.
const OPTIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_GFM)
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_MATH);

/// A code point that Unicode reserves for a program's own use. The parser takes it for a letter.
const LETTER: char = '\u{FDD0}';

/// Markdown made ready for the parser, which has no switch for CJK emphasis: wherever punctuation would keep
/// marks from working, a [`LETTER`] stands between the two.
pub struct Prepared<'a> {
    text: Cow<'a, str>,
    /// Where in `text` each added letter ends.
    added: Vec<usize>,
}

impl<'a> Prepared<'a> {
    pub fn new(markdown: &'a str) -> Prepared<'a> {
        let markdown = with_line_feeds(markdown);
        let places = if markdown.is_ascii() { Vec::new() } else { places_for_letters(&markdown) };
        if places.is_empty() {
            return Prepared { text: markdown, added: places };
        }
        let (mut text, mut added, mut copied) = (String::new(), Vec::new(), 0);
        for place in places {
            text.push_str(&markdown[copied..place]);
            text.push(LETTER);
            added.push(text.len());
            copied = place;
        }
        Prepared { text: Cow::Owned(text + &markdown[copied..]), added }
    }

    /// Visits each event with its bytes in the original, and returns those of the reference definitions.
    /// The text in an event must go through [`clean`].
    pub fn parse(&self, visit: &mut dyn FnMut(Event, Range<usize>)) -> Vec<Range<usize>> {
        self.parse_with(OPTIONS, visit)
    }

    pub fn parse_with(
        &self,
        options: Options,
        visit: &mut dyn FnMut(Event, Range<usize>),
    ) -> Vec<Range<usize>> {
        let events = Parser::new_ext(&self.text, options).into_offset_iter();
        let definitions = events.reference_definitions().iter();
        let definitions = definitions.map(|(_, definition)| self.original(&definition.span)).collect();
        for (event, bytes) in events {
            if !matches!(&event, Event::Text(text) if text.chars().all(|character| character == LETTER)) {
                visit(event, self.original(&bytes));
            }
        }
        definitions
    }

    fn original(&self, bytes: &Range<usize>) -> Range<usize> {
        let offset = |at: usize| at - LETTER.len_utf8() * self.added.partition_point(|&end| end <= at);
        offset(bytes.start)..offset(bytes.end)
    }
}

pub fn clean(text: &str) -> String {
    text.replace(LETTER, "")
}

/// Turns each carriage return that ends a line by itself into a line feed, which keeps every offset.
pub fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.match_indices('\r').all(|(at, _)| text[at..].starts_with("\r\n")) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.split("\r\n").map(|piece| piece.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n"))
}

/// The byte ranges of the unbroken runs of an ASCII `mark`.
pub fn runs(text: &str, mark: char) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].find(mark)?;
        end = text.len() - text[start..].trim_start_matches(mark).len();
        Some(start..end)
    })
}

/// Whether a character that follows `before` is escaped by it.
pub fn ends_in_escape(before: &str) -> bool {
    (before.len() - before.trim_end_matches('\\').len()) % 2 == 1
}

/// The runs of `mark`, less any first character that is escaped.
pub fn live_runs(text: &str, mark: char) -> impl Iterator<Item = Range<usize>> {
    runs(text, mark)
        .map(|run| run.start + usize::from(ends_in_escape(&text[..run.start]))..run.end)
        .filter(|run| !run.is_empty())
}

fn places_for_letters(markdown: &str) -> Vec<usize> {
    let mut places = Vec::new();
    for run in live_runs(markdown, '*').chain(live_runs(markdown, '~').filter(|run| run.len() == 2)) {
        let (before, after) = (markdown[..run.start].chars().next_back(), markdown[run.end..].chars().next());
        if let (Some(before), Some(after)) = (before, after)
            && cjk::frees_marks(before, after)
        {
            places.extend((!before.is_alphanumeric()).then_some(run.start));
            places.extend((!after.is_alphanumeric()).then_some(run.end));
        }
    }
    places.sort_unstable();
    places
}

/// Finds the line that holds a byte.
pub struct Lines(Vec<usize>);

impl Lines {
    pub fn of(text: &str) -> Lines {
        Lines(with_line_feeds(text).match_indices('\n').map(|(at, _)| at).collect())
    }

    /// Counted from 1.
    pub fn at(&self, offset: usize) -> usize {
        self.0.partition_point(|&feed| feed < offset) + 1
    }
}
