//! A file as the Markdown parser is shown it, and the way back to the file's own offsets.

use std::ops::Range;

use pulldown_cmark::{Event, Options, Tag, TagEnd};

use super::rule::Cue;
use crate::document::markdown::events::Prepared;

/// The rules read maths and alerts.
const OPTIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_FOOTNOTES);

/// Punctuation that starts and ends nothing.
const INERT: char = '%';

pub enum Step<'a> {
    /// Its text must go through [`clean`](crate::document::markdown::events::clean). It is never HTML.
    Event(Event<'a>),
    Cue(&'a Cue),
}

/// Made from the file's start to its end.
pub struct Rewritten<'a> {
    file: &'a str,
    text: String,
    /// How much of the file `text` stands for.
    copied: usize,
    /// Each stretch whose length has changed, here and in the file.
    shifts: Vec<(Range<usize>, Range<usize>)>,
    cues: Vec<PlacedCue>,
}

struct PlacedCue {
    here: Range<usize>,
    in_file: Range<usize>,
    cue: Cue,
}

impl<'a> Rewritten<'a> {
    /// What stands before `start` is left out.
    pub(super) fn new(file: &'a str, start: usize) -> Rewritten<'a> {
        let text = String::with_capacity(file.len() - start);
        Rewritten { file, text, copied: start, shifts: vec![(0..0, 0..start)], cues: Vec::new() }
    }

    pub(super) fn copy_to(&mut self, offset: usize) {
        if offset > self.copied {
            self.text.push_str(&self.file[self.copied..offset]);
            self.copied = offset;
        }
    }

    pub(super) fn replace(&mut self, bytes: Range<usize>, with: &str) {
        self.copy_to(bytes.start);
        let (start, end) = (self.text.len(), bytes.end.max(self.copied));
        self.text.push_str(with);
        self.shifts.push((start..self.text.len(), self.copied..end));
        self.copied = end;
    }

    /// Adds a paragraph that is only a cue. `bytes` are those that the cue speaks of.
    pub(super) fn insert_cue(&mut self, at: usize, prefix: &str, bytes: Range<usize>, cue: Cue) {
        self.copy_to(at);
        let start = self.text.len() + prefix.len();
        self.replace(at..at, &format!("{prefix}{INERT}\n"));
        self.cues.push(PlacedCue { here: start..start + 1, in_file: bytes, cue });
    }

    /// Letters stay, so that emphasis beside the bytes works as it would have, and link labels still tell apart.
    pub(super) fn mask(&mut self, bytes: Range<usize>, cue: Cue) {
        if let Cue::Markdown(markdown) = &cue {
            return self.replace(bytes, markdown);
        }
        if bytes.is_empty() {
            return;
        }
        if bytes.start >= self.copied {
            self.copy_to(bytes.start);
            let inert = |c: char| if c.is_ascii() && !c.is_ascii_alphanumeric() { INERT } else { c };
            self.text.extend(self.file[bytes.clone()].chars().map(inert));
            self.copied = bytes.end;
        }
        let here = self.text.len() - bytes.len()..self.text.len();
        self.cues.push(PlacedCue { here, in_file: bytes, cue });
    }

    /// How many bytes of addresses the parser copies from definitions, before it takes further references for text.
    pub fn reference_allowance(&self) -> usize {
        self.text.len().max(100_000)
    }

    /// Visits each step with its bytes in the file, and returns those of the reference definitions.
    pub fn parse(&self, visit: &mut dyn FnMut(Step, Range<usize>)) -> Vec<Range<usize>> {
        let (mut cues, mut is_in_code, mut masked_to) = (&self.cues[..], false, 0);
        let definitions = Prepared::new(&self.text).parse_with(OPTIONS, &mut |event, here| {
            let (Event::Text(words) | Event::Html(words) | Event::InlineHtml(words) | Event::Code(words)) =
                &event
            else {
                is_in_code = matches!(event, Event::Start(Tag::CodeBlock(_)));
                if !matches!(event, Event::Start(Tag::HtmlBlock) | Event::End(TagEnd::HtmlBlock)) {
                    return visit(Step::Event(event), self.in_file(&here));
                }
                return;
            };
            cues = &cues[cues.iter().take_while(|cue| cue.here.end <= here.start).count()..];
            let within;
            (within, cues) = cues.split_at(cues.iter().take_while(|cue| cue.here.start < here.end).count());
            let is_span = matches!(event, Event::Code(_));
            let mut say = |words: &str, here: Range<usize>| {
                let event = if is_span { Event::Code(words.into()) } else { Event::Text(words.into()) };
                visit(Step::Event(event), self.in_file(&here));
            };
            if within.is_empty() && masked_to <= here.start {
                return say(words, here);
            }
            // The scanner can miss code that is oddly laid out. Its characters are then taken from the file.
            if is_in_code || is_span {
                let written = &self.file[self.in_file(&here)];
                return say(if is_span { written.trim_matches('`') } else { written }, here);
            }
            let mut start = here.start.max(masked_to);
            for PlacedCue { here, in_file, cue } in within {
                self.words(start..here.start, visit);
                visit(Step::Cue(cue), in_file.clone());
                (start, masked_to) = (here.end, here.end);
            }
            self.words(start..here.end, visit);
        });
        definitions.iter().map(|definition| self.in_file(definition)).collect()
    }

    fn words(&self, here: Range<usize>, visit: &mut dyn FnMut(Step, Range<usize>)) {
        if !here.is_empty() {
            visit(Step::Event(Event::Text(self.text[here.clone()].into())), self.in_file(&here));
        }
    }

    /// What was taken out at either end of the bytes is not part of them.
    fn in_file(&self, here: &Range<usize>) -> Range<usize> {
        let offset = |at: usize, shifts: usize| match &self.shifts[shifts.max(1) - 1] {
            (here, in_file) if at < here.end => in_file.start,
            (here, in_file) => in_file.end + at - here.end,
        };
        let start = offset(here.start, self.shifts.partition_point(|(shift, _)| shift.start <= here.start));
        start..offset(here.end, self.shifts.partition_point(|(shift, _)| shift.start < here.end)).max(start)
    }
}
