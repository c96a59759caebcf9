//! Offers the text of paragraphs, headings and cells to the rules, and writes down what they find.

use std::ops::Range;

use super::containers;
use super::input::{Input, LineStart, Lookahead, Wrapper};
use super::rewritten::Rewritten;
use super::rule::{Cue, Found, Nesting, Rule};
use super::rules::{AT_LINES, AT_MARKS, AT_WORDS};
use crate::document::markdown::events::ends_in_escape;
use crate::document::tree::MAX_DEPTH;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// A construct may run on into the next lines.
    Paragraph,
    Heading,
    Row,
}

pub struct Prose<'a> {
    text: &'a str,
    pub rewritten: Rewritten<'a>,
    /// How many containers the line is in.
    pub depth: usize,
    ahead: Lookahead,
    wrappers: Vec<Wrapper>,
    /// A code span that began in an earlier line lasts to here.
    read_to: usize,
    paragraph_end: usize,
}

pub struct Read {
    /// The end of the last line that was read.
    pub end: usize,
    pub ends_in_block: bool,
}

impl<'a> Prose<'a> {
    pub fn new(text: &'a str, start: usize) -> Prose<'a> {
        let (rewritten, ahead) = (Rewritten::new(text, start), Lookahead::default());
        Prose { text, rewritten, depth: 0, ahead, wrappers: Vec::new(), read_to: 0, paragraph_end: 0 }
    }

    pub fn finish(mut self) -> Rewritten<'a> {
        self.rewritten.copy_to(self.text.len());
        self.rewritten
    }

    pub fn line_end(&self, at: usize) -> usize {
        at + self.text[at..].lines().next().map_or(0, str::len)
    }

    pub fn start_block(&mut self) {
        self.read_to = 0;
    }

    pub fn is_in_block_wrapper(&self) -> bool {
        self.wrappers.iter().any(|wrapper| wrapper.is_block)
    }

    pub fn depth_of(&self, name: &str) -> Option<usize> {
        self.wrappers.iter().rev().find(|wrapper| wrapper.name == name).map(|wrapper| wrapper.depth)
    }

    pub fn find_at_line_start(&mut self, at: usize, line_end: usize, start: LineStart) -> Option<Found> {
        if at < self.read_to {
            return None;
        }
        let limit = self.paragraph_end(line_end);
        let input = Input { line_start: Some(start), ..self.input(at, line_end, limit, false) };
        // A row is read cell by cell, so only what is a block is taken from here.
        let found = first(AT_LINES, &input).or_else(|| find(&input))?;
        (found.is_block || !input.line().contains('|') || found.end > line_end).then_some(found)
    }

    /// Reads a line from `at` on. `found` is what is known to stand there.
    pub fn read(&mut self, at: usize, mut line_end: usize, scope: Scope, mut found: Option<Found>) -> Read {
        let (mut at, mut limit, mut block_end) = (at.max(self.read_to), 0, None);
        while at < line_end {
            if at >= limit {
                limit = match scope {
                    Scope::Paragraph => self.paragraph_end(line_end),
                    Scope::Heading => line_end,
                    Scope::Row => self.cell_end(at + 1, line_end),
                };
            }
            let Some(found) = found.take().or_else(|| self.find(at, line_end, limit, scope == Scope::Row))
            else {
                at += 1;
                continue;
            };
            if found.end > line_end && !found.pieces.is_empty() {
                (line_end, limit) = (self.line_end(found.end), 0);
            }
            if found.is_block {
                block_end = Some(found.end);
            }
            at = self.take(at, found);
        }
        self.read_to = at;
        let ends_in_block = block_end.is_some_and(|end| self.text[end..line_end].trim().is_empty());
        Read { end: line_end, ends_in_block }
    }

    fn find(&self, at: usize, line_end: usize, limit: usize, in_cell: bool) -> Option<Found> {
        find(&self.input(at, line_end, limit, in_cell))
    }

    fn input(&self, at: usize, line_end: usize, limit: usize, in_cell: bool) -> Input<'_> {
        let (text, wrappers, ahead) = (self.text, &self.wrappers[..], &self.ahead);
        Input { text, at, line_end, limit, in_cell, line_start: None, wrappers, ahead }
    }

    /// Returns where reading goes on.
    fn take(&mut self, start: usize, mut found: Found) -> usize {
        match &found.nesting {
            Nesting::Opens(name) => {
                // HTML may leave tags unclosed, and the oldest are then of no more use.
                if self.wrappers.len() == 2 * MAX_DEPTH {
                    self.wrappers.remove(0);
                }
                let (name, is_block) = (name.clone(), found.is_block);
                self.wrappers.push(Wrapper { name, start, is_block, depth: self.depth });
            }
            Nesting::Closes(name) => {
                if let Some(index) = self.wrappers.iter().rposition(|wrapper| wrapper.name == *name) {
                    let Wrapper { start, is_block, .. } = self.wrappers.remove(index);
                    if is_block {
                        found = found.also(Cue::Close(start));
                    }
                }
            }
            _ => {}
        }
        let mut piece_end = None;
        for (bytes, cue) in found.pieces {
            self.between(piece_end.unwrap_or(bytes.start)..bytes.start);
            piece_end = Some(bytes.end);
            self.rewritten.mask(bytes, cue);
        }
        found.end
    }

    /// Reads the Markdown between two pieces of one construct.
    fn between(&mut self, Range { start: mut at, end }: Range<usize>) {
        while at < end {
            match self.find(at, end, end, false) {
                Some(found) if found.end <= end => at = self.take(at, found),
                _ => at += 1,
            }
        }
    }

    fn cell_end(&self, from: usize, line_end: usize) -> usize {
        let is_end = |&at: &usize| self.text.as_bytes()[at] == b'|' && !ends_in_escape(&self.text[..at]);
        (from..line_end).find(is_end).unwrap_or(line_end)
    }

    /// Where the paragraph ends that holds the line. If in doubt, it ends early.
    fn paragraph_end(&mut self, line_end: usize) -> usize {
        if self.paragraph_end < line_end {
            self.paragraph_end = line_end;
            while let Some(feed) = self.text[self.paragraph_end..].find('\n') {
                let start = self.paragraph_end + feed + 1;
                let end = self.line_end(start);
                if may_start_block(self.text[start..end].trim_start_matches([' ', '\t', '>'])) {
                    break;
                }
                self.paragraph_end = end;
            }
        }
        self.paragraph_end
    }
}

fn find(input: &Input) -> Option<Found> {
    let bytes = input.text.as_bytes();
    match bytes[input.at] {
        mark if mark.is_ascii_punctuation() => first(AT_MARKS, input),
        letter
            if letter.is_ascii_alphanumeric()
                && !bytes[..input.at].last().is_some_and(u8::is_ascii_alphanumeric) =>
        {
            first(AT_WORDS, input)
        }
        _ => None,
    }
}

fn first(rules: &[Rule], input: &Input) -> Option<Found> {
    rules.iter().find_map(|rule| (rule.read)(input))
}

fn may_start_block(content: &str) -> bool {
    let is_item = containers::item_marker(content).is_some();
    let openers = ["```", "~~~", "# ", "##", "|", "---", "===", ":::", "!!!", "???", "$$"];
    content.is_empty() || is_item || openers.iter().any(|opener| content.starts_with(opener))
}
