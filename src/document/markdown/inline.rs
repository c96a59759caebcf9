//! A block's text as one line of Markdown.

use std::ops::Range;

use super::dialect::rules::{maths, resembles_markup};
use super::escape::{self, Surroundings};
use super::marks::{self, Mark, SEPARATOR, Token};
use super::{cjk, events, target, view};
use crate::document::tree::{Block, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InlineContext {
    Paragraph,
    Item,
    Heading,
    Cell,
}

#[derive(Default)]
pub struct Line {
    pub markdown: String,
    /// In order: bytes of `markdown`, and the bytes of the text that they stand for. Marks are in none.
    pub stretches: Vec<(Range<usize>, Range<usize>)>,
}

pub fn render(text: &Text, place: InlineContext) -> Line {
    let plain = text.to_string();
    let tokens = marks::tokens(text, &plain, place == InlineContext::Cell);
    let may_pair = |mark: char, is_used: bool| plain.matches(mark).count() + usize::from(is_used) > 1;
    let surroundings = Surroundings {
        in_cell: place == InlineContext::Cell,
        in_brackets: false,
        // In a cell, the partner may be in another paragraph of the same line.
        has_tildes: may_pair(
            '~',
            place == InlineContext::Cell || text.runs.iter().any(|run| run.style.struck),
        ),
        has_dollars: may_pair(
            '$',
            place == InlineContext::Cell || text.runs.iter().any(|run| run.style.maths),
        ),
    };
    let mut writer = Writer { plain: &plain, place, surroundings, line: Line::default(), last: Last::Other };
    let mut rest = &tokens[..];
    while let [token, after @ ..] = rest {
        rest = match (token, after) {
            (
                Token::Open(Mark::Link(url)),
                [Token::Words(words), Token::Close(Mark::Link(_)), after @ ..],
            ) if plain[words.clone()] == **url && is_autolink(url) => {
                writer.enclosed("<", words.clone(), ">");
                after
            }
            _ => {
                writer.token(token, after);
                after
            }
        };
    }
    writer.line
}

/// The line of a block's own text. That of a fold stands in `<summary>`, where it is bold without any marks.
pub fn of_block(block: &Block, place: InlineContext) -> Line {
    if !view::is_fold(block) {
        return render(&block.text, place);
    }
    let mut plain = block.text.clone();
    plain.runs.iter_mut().for_each(|run| run.style.bold = false);
    render(&plain, place)
}

fn is_autolink(url: &str) -> bool {
    url.starts_with("http")
        && target::url(url).is_some()
        && url.chars().all(|c| c.is_ascii_alphanumeric() || ":/.-_?=&%#+@,".contains(c))
}

struct Writer<'a> {
    plain: &'a str,
    place: InlineContext,
    surroundings: Surroundings,
    line: Line,
    last: Last,
}

/// What the line ends in, where that matters to what follows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    /// Emphasis marks from this byte on.
    Opening(usize),
    Closing(usize),
    Code,
    Maths,
    Other,
}

impl Writer<'_> {
    fn token(&mut self, token: &Token, after: &[Token]) {
        match token {
            Token::Open(mark) if mark.is_emphasis() => {
                if matches!(self.last, Last::Closing(_)) {
                    self.mark(SEPARATOR);
                }
                if !matches!(self.last, Last::Opening(_)) {
                    self.last = Last::Opening(self.line.markdown.len());
                }
                self.line.markdown.push_str(emphasis(*mark));
            }
            Token::Close(mark) if mark.is_emphasis() => {
                if !matches!(self.last, Last::Closing(_)) {
                    self.last = Last::Closing(self.line.markdown.len());
                }
                self.line.markdown.push_str(emphasis(*mark));
            }
            Token::Open(Mark::Link(_)) => {
                if self.line.markdown.ends_with(['!', ']']) {
                    self.mark(SEPARATOR);
                }
                self.mark("[");
                self.surroundings.in_brackets = true;
            }
            Token::Close(Mark::Link(url)) => {
                self.mark(&format!("]({})", escape::destination(url, self.surroundings.in_cell)));
                self.surroundings.in_brackets = false;
            }
            Token::Open(_) => self.mark("<u>"),
            Token::Close(_) => self.mark("</u>"),
            Token::Words(bytes) | Token::Space(bytes) => self.words(bytes.clone(), after.is_empty()),
            Token::Spelled(bytes, markdown) => {
                if self.line.markdown.ends_with(['!', ']']) && markdown.starts_with('[') {
                    self.mark(SEPARATOR);
                }
                self.put(markdown, bytes.clone());
            }
            Token::Code(bytes) => self.code(bytes.clone()),
            Token::Maths(bytes) => {
                let is_joined =
                    self.line.markdown.ends_with(|last: char| last.is_ascii_alphanumeric() || last == '$');
                if is_joined {
                    self.mark(SEPARATOR);
                }
                self.enclosed("$", bytes.clone(), "$");
                self.last = Last::Maths;
            }
            Token::Image(bytes, target) => {
                let in_cell = self.surroundings.in_cell;
                self.mark("![");
                self.put(&escape::label(&self.plain[bytes.clone()], in_cell), bytes.clone());
                self.mark(&format!("]({})", escape::destination(target, in_cell)));
            }
        }
    }

    fn code(&mut self, bytes: Range<usize>) {
        let code = &self.plain[bytes.clone()];
        let is_padded = code.starts_with(' ') && code.ends_with(' ') && !code.trim_matches(' ').is_empty();
        let pad = if is_padded || code.starts_with('`') || code.ends_with('`') { " " } else { "" };
        let ticks = escape::backticks(code, 1);
        if self.last == Last::Code || self.line.markdown.ends_with('`') {
            self.mark(SEPARATOR);
        }
        self.enclosed(&format!("{ticks}{pad}"), bytes, &format!("{pad}{ticks}"));
        self.last = Last::Code;
    }

    /// Writes text in which a backslash escapes nothing, except a pipe in a table.
    fn enclosed(&mut self, opener: &str, bytes: Range<usize>, closer: &str) {
        self.mark(opener);
        for (at, character) in self.plain[bytes.clone()].char_indices() {
            let bytes = bytes.start + at..bytes.start + at + character.len_utf8();
            match character {
                '|' if self.surroundings.in_cell => self.put("\\|", bytes),
                '\n' => self.put(" ", bytes),
                _ => self.put(&self.plain[bytes.clone()], bytes),
            }
        }
        self.mark(closer);
    }

    fn words(&mut self, bytes: Range<usize>, ends_line: bool) {
        let words = &self.plain[bytes.clone()];
        let starts_line = self.line.markdown.is_empty()
            && matches!(self.place, InlineContext::Paragraph | InlineContext::Item);
        let block_mark = starts_line.then(|| escape::block_mark(words)).flatten();
        for (at, character) in words.char_indices() {
            let bytes = bytes.start + at..bytes.start + at + character.len_utf8();
            let closes_heading = self.place == InlineContext::Heading
                && ends_line
                && character == '#'
                && (at == 0 || words[..at].ends_with(char::is_whitespace))
                && words[at..].trim_start_matches('#').is_empty();
            let starts_label =
                character == '^' && self.line.markdown.ends_with('[') && self.surroundings.in_brackets;
            let is_marked = (starts_line || bytes.start > 0 || character.is_ascii_punctuation())
                && resembles_markup(self.plain, bytes.start, self.surroundings.in_brackets);
            match character {
                '\n' => self.put(if self.surroundings.in_cell { "<br/>" } else { "<br>" }, bytes),
                ' ' | '\t' if bytes.start == 0 => self.put(&escape::entity(character), bytes),
                '\r' | '\u{B}' | '\u{C}' => self.put(&escape::entity(character), bytes),
                _ if is_marked && !character.is_ascii_punctuation() => {
                    self.put(&escape::entity(character), bytes)
                }
                _ if block_mark == Some(at)
                    || is_marked
                    || closes_heading
                    || starts_label
                    || self.surroundings.needs_backslash(words, at) =>
                {
                    self.put(&format!("\\{character}"), bytes);
                }
                _ => self.put(&self.plain[bytes.clone()], bytes),
            }
        }
    }

    fn put(&mut self, markdown: &str, bytes: Range<usize>) {
        self.mark(markdown);
        let written = self.line.markdown.len() - markdown.len()..self.line.markdown.len();
        match self.line.stretches.last_mut() {
            Some((out, text))
                if out.end == written.start && out.len() == text.len() && written.len() == bytes.len() =>
            {
                (out.end, text.end) = (written.end, bytes.end);
            }
            _ => self.line.stretches.push((written, bytes)),
        }
    }

    /// Appends anything but emphasis, and first makes sure that the marks before it will be read as meant.
    fn mark(&mut self, markdown: &str) {
        let line = &mut self.line.markdown;
        let next = markdown.chars().next();
        match std::mem::replace(&mut self.last, Last::Other) {
            Last::Opening(start) if !holds(&line[start..], next, line[..start].chars().next_back()) => {
                line.insert_str(start, SEPARATOR);
            }
            Last::Closing(start) if !holds(&line[start..], line[..start].chars().next_back(), next) => {
                line.push_str(SEPARATOR);
            }
            Last::Maths if maths::runs_into(&line[..line.len() - 1], markdown) => line.push_str(SEPARATOR),
            _ => {}
        }
        line.push_str(markdown);
    }
}

/// Whether emphasis marks work between the character that they enclose and the one outside them.
fn holds(marks: &str, inside: Option<char>, outside: Option<char>) -> bool {
    let (Some(inside), Some(outside)) = (inside, outside) else { return true };
    let is_one_run = events::runs(marks, '*').chain(events::runs(marks, '~')).count() == 1;
    outside.is_whitespace()
        || outside.is_ascii_punctuation()
        || is_one_run && (inside.is_alphanumeric() || cjk::frees_marks(inside, outside))
}

fn emphasis(mark: Mark) -> &'static str {
    match mark {
        Mark::Struck => "~~",
        Mark::Bold => "**",
        _ => "*",
    }
}
