//! The text of a block: runs of characters that share a style.

use std::fmt;
use std::ops::Range;

use serde_json::Value;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text {
    pub runs: Vec<Run>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Run {
    /// For an [`Element`], the words that stand for it.
    pub text: String,
    pub style: Style,
    pub unsaid: Unsaid,
}

/// What Markdown can say about a run, and so what two texts are compared by.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Style {
    pub bold: bool,
    pub italic: bool,
    pub struck: bool,
    pub underlined: bool,
    pub code: bool,
    /// The run is one equation, in TeX.
    pub maths: bool,
    pub link: Option<String>,
}

/// What only one side knows about a run. It is never compared, and stays with the characters that survive an edit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Unsaid {
    pub colour: Option<u32>,
    pub background: Option<u32>,
    pub comments: Vec<String>,
    pub element: Option<Box<Element>>,
    pub written: Option<Box<Written>>,
}

/// A mention, a reminder or the like, as the service gave it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Element {
    pub key: String,
    pub payload: Value,
}

/// How the author of a file wrote a run, where its words and style do not tell.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Written {
    pub link: Option<String>,
    /// The link is a name, as in `[[Page]]`.
    pub by_name: bool,
    /// The target of an image that is shown as text.
    pub image: Option<String>,
    pub spelling: Option<Spelling>,
    pub line: usize,
}

/// Markdown that shows as some words and could not be worked out from them, such as a footnote's label.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spelling {
    pub words: String,
    pub markdown: String,
}

impl Text {
    pub fn plain(text: &str) -> Text {
        let mut plain = Text::default();
        plain.push(Run { text: text.to_owned(), ..Run::default() });
        plain
    }

    /// Adds a run, or lengthens the last one if it is alike.
    pub fn push(&mut self, run: Run) {
        match self.runs.last_mut() {
            _ if run.text.is_empty() => {}
            Some(last) if !run.is_whole() && last.style == run.style && last.unsaid == run.unsaid => {
                last.text.push_str(&run.text);
            }
            _ => self.runs.push(run),
        }
    }

    pub fn append(&mut self, other: Text) {
        other.runs.into_iter().for_each(|run| self.push(run));
    }

    /// In bytes.
    pub fn len(&self) -> usize {
        self.runs.iter().map(|run| run.text.len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub fn is_blank(&self) -> bool {
        self.runs.iter().all(|run| run.text.trim().is_empty())
    }

    /// See [`Runs::slice`].
    pub fn slice(&self, bytes: Range<usize>) -> Text {
        Runs::of(self).slice(&bytes)
    }

    /// Without the white space at its end, which Markdown cannot keep.
    pub fn trimmed_end(mut self) -> Text {
        while let Some(last) = self.runs.last_mut() {
            last.text.truncate(last.text.trim_end().len());
            if !last.text.is_empty() {
                break;
            }
            self.runs.pop();
        }
        self
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.runs.iter().try_for_each(|run| f.write_str(&run.text))
    }
}

impl Run {
    /// Whether the run is one thing, which does not join its neighbours.
    pub fn is_whole(&self) -> bool {
        self.style.maths || self.unsaid.element.is_some()
    }

    pub fn part(&self, bytes: Range<usize>) -> Run {
        let mut unsaid = self.unsaid.clone();
        if bytes.len() < self.text.len() {
            unsaid.element = None;
        }
        Run { text: self.text.get(bytes).unwrap_or_default().to_owned(), style: self.style.clone(), unsaid }
    }
}

/// A text's runs, to be found by the bytes that they take up.
pub struct Runs<'a>(Vec<(Range<usize>, &'a Run)>);

/// Part of a run: its bytes in the text, those of the whole run, and the run.
pub type Part<'a> = (Range<usize>, Range<usize>, &'a Run);

impl<'a> Runs<'a> {
    pub fn of(text: &'a Text) -> Runs<'a> {
        let mut end = 0;
        let span = |run: &'a Run| {
            end += run.text.len();
            (end - run.text.len()..end, run)
        };
        Runs(text.runs.iter().map(span).collect())
    }

    pub fn at(&self, offset: usize) -> Option<&'a Run> {
        self.within(&(offset..offset + 1)).next().map(|(.., run)| run)
    }

    pub fn within(&self, bytes: &Range<usize>) -> impl Iterator<Item = Part<'a>> + use<'a, '_> {
        let Range { start, end } = *bytes;
        let first = self.0.partition_point(|(span, _)| span.end <= start);
        let part = move |(span, run): &(Range<usize>, &'a Run)| {
            (span.start.max(start)..span.end.min(end), span.clone(), *run)
        };
        self.0[first..].iter().map(part).take_while(|(part, ..)| !part.is_empty())
    }

    /// The text in a range of bytes. An element that is cut becomes the words that stood for it.
    pub fn slice(&self, bytes: &Range<usize>) -> Text {
        let mut text = Text::default();
        self.within(bytes).for_each(|(part, span, run)| {
            text.push(run.part(part.start - span.start..part.end - span.start))
        });
        text
    }
}

impl Element {
    /// Whether the words that stand for it say all that it is.
    pub fn is_mention(&self) -> bool {
        self.key.starts_with("mention_")
    }

    /// The service refuses text that holds an element which it did not describe.
    pub fn can_be_written(&self) -> bool {
        self.key != "undefined"
    }
}
