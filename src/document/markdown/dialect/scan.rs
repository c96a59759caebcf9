//! Goes through a file line by line, as CommonMark does, to know what is code and what holds what.

use std::ops::Range;

use super::containers::{self, Container, Cursor, Prefixes, Reason};
use super::input::{Above, LineStart};
use super::prose::{Prose, Scope};
use super::rewritten::Rewritten;
use super::rule::{Cue, Found, Nesting};
use super::rules::mdx;
use crate::document::markdown::events::Lines;
use crate::document::markdown::limits::{BadMarkdown, MAX_BLOCKS, Problem};
use crate::document::tree::MAX_DEPTH;

/// Reads `text`, whose lines end in line feeds, from the byte `start` on.
pub fn scan(text: &str, start: usize) -> Result<(Rewritten<'_>, Prefixes), BadMarkdown> {
    let mut scanner = Scanner {
        text,
        prose: Prose::new(text, start),
        containers: Vec::new(),
        prefixes: Prefixes::default(),
        leaf: Leaf::None,
        above: Above::Other,
        unwrapped: None,
        content_end: start,
        items: 0,
    };
    let mut at = start;
    while at < text.len() {
        let end = scanner
            .line(at)
            .map_err(|problem| BadMarkdown { line: Some(Lines::of(text).at(at)), problem })?;
        // The parser would make two spaces of a line's ending in a code span.
        if text[end..].starts_with("\r\n") {
            scanner.prose.rewritten.replace(end..end + 1, "");
        }
        at = text[end..].find('\n').map_or(text.len(), |feed| end + feed + 1);
    }
    Ok((scanner.prose.finish(), scanner.prefixes))
}

struct Scanner<'a> {
    text: &'a str,
    prose: Prose<'a>,
    containers: Vec<Container>,
    prefixes: Prefixes,
    leaf: Leaf<'a>,
    above: Above,
    /// The opener of a fence whose content is not code.
    unwrapped: Option<&'a str>,
    /// Where the last line that was not blank ended.
    content_end: usize,
    items: usize,
}

/// What the line before leaves open.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Leaf<'a> {
    None,
    Paragraph,
    Table,
    /// It ended in a block of the dialect, which the parser takes for a paragraph.
    Markup,
    /// With its backticks or tildes.
    Fence(&'a str),
}

/// A line, while the marks at its start are read.
struct Line<'a> {
    start: usize,
    end: usize,
    cursor: Cursor<'a>,
    /// How many of the open containers it stays in.
    depth: usize,
    /// Columns that the parser is not to see, which are taken out once all that goes before the line is written.
    cuts: Vec<(Range<usize>, usize)>,
    /// Whether it has been decided that it does not go on with the paragraph above.
    is_settled: bool,
    opens_quote: bool,
}

impl<'a> Scanner<'a> {
    /// Returns where the line ends, or a later one if a construct has run on.
    fn line(&mut self, start: usize) -> Result<usize, Problem> {
        let end = self.prose.line_end(start);
        let cursor = Cursor::new(&self.text[start..end], start);
        let mut line =
            Line { start, end, cursor, depth: 0, cuts: Vec::new(), is_settled: false, opens_quote: false };
        self.enter(&mut line);
        let is_blank = line.cursor.content().is_empty();
        let end = match self.leaf {
            Leaf::Fence(marks) if line.depth == self.containers.len() => {
                if line.cursor.indent() < 4 && closes(marks, line.cursor.content()) {
                    self.leaf = Leaf::None;
                }
                self.cut(&mut line);
                end
            }
            _ if is_blank => {
                self.settle(&mut line, false);
                end
            }
            _ => self.content(&mut line)?,
        };
        if !is_blank {
            self.content_end = end;
        }
        Ok(end)
    }

    /// Skips the marks of the containers that the line stays in.
    fn enter(&mut self, line: &mut Line) {
        let is_in_fence = matches!(self.leaf, Leaf::Fence(_));
        while let Some(container) = self.containers.get_mut(line.depth) {
            let (indent, is_blank) = (line.cursor.indent(), line.cursor.content().is_empty());
            match container {
                Container::Quote if line.cursor.skip_quote() => {}
                Container::Item(width) if is_blank || indent >= *width => {
                    line.cursor.skip_columns(*width);
                }
                // Two columns will do, as people do not always keep to the four that MkDocs wants.
                Container::Indented {
                    width,
                    reason: Reason::Opener { is_measured: is_measured @ false, .. },
                } if !is_blank && indent + 2 >= *width => {
                    (*width, *is_measured) = (indent.min(*width), true);
                    self.prefixes.correct_last(&self.containers);
                    continue;
                }
                Container::Indented { width, reason }
                    if is_blank || indent >= *width || is_in_fence && *reason == Reason::Layout =>
                {
                    line.cuts.push(line.cursor.skip_columns(*width));
                }
                _ => return,
            }
            line.depth += 1;
        }
    }

    /// Reads a line that is neither blank nor in a fence.
    fn content(&mut self, line: &mut Line<'a>) -> Result<usize, Problem> {
        let is_laid_out = self.leaf == Leaf::Markup || self.prose.is_in_block_wrapper();
        loop {
            let (content, indent) = (line.cursor.content(), line.cursor.indent());
            let at = line.cursor.content_offset();
            let is_in_paragraph = self.leaf == Leaf::Paragraph && line.depth == self.containers.len();
            if content.is_empty() {
                return Ok(line.end);
            } else if indent >= 4 && is_laid_out {
                if !is_in_paragraph {
                    self.settle(line, false);
                }
                line.cuts.push(line.cursor.skip_columns(indent));
                self.open(line, at, Container::Indented { width: indent, reason: Reason::Layout })?;
            } else if indent >= 4 && self.leaf == Leaf::Paragraph && self.may_be_lazy(line) {
                return Ok(self.paragraph(line, None));
            } else if indent >= 4 || is_divider(content) || is_in_paragraph && is_underline(content) {
                self.start_block(line, Leaf::None);
                return Ok(line.end);
            } else if content.starts_with('>') {
                self.start_block(line, Leaf::None);
                line.cursor.skip_quote();
                self.open(line, at + 1, Container::Quote)?;
            } else if let Some(length) = item_marker(content, is_in_paragraph) {
                self.start_block(line, Leaf::None);
                let width = line.cursor.skip_item(length);
                self.open(line, at + 1, Container::Item(width))?;
            } else if let Some(length) = containers::footnote_marker(content) {
                self.start_block(line, Leaf::None);
                line.cursor.skip_marker(length);
                line.cursor.skip_columns(usize::MAX);
                self.open(line, at + 1, Container::Item(4))?;
            } else if let Some(marks) = fence_marks(content) {
                self.fence(line, marks);
                return Ok(line.end);
            } else if is_heading(content) {
                self.start_block(line, Leaf::None);
                return Ok(self.prose.read(at, line.end, Scope::Heading, None).end);
            } else {
                match self.prose.find_at_line_start(at, line.end, self.line_start(line)) {
                    Some(found) if found.nesting == Nesting::Marks => self.definition(line, found)?,
                    Some(found) if found.is_block => return self.markup(line, found),
                    found => return Ok(self.paragraph(line, found)),
                }
            }
        }
    }

    fn line_start(&self, line: &Line) -> LineStart {
        let quotes = self.containers[..line.depth].iter().filter(|container| **container == Container::Quote);
        let above = match self.containers.get(line.depth) {
            Some(Container::Indented { reason: Reason::Definition, .. }) => Above::Definition,
            Some(_) => Above::Other,
            None => self.above,
        };
        let is_in_paragraph = self.leaf == Leaf::Paragraph;
        LineStart { above, is_in_paragraph, opens_quote: line.opens_quote, quotes: quotes.count() }
    }

    /// Whether the line may go on with a paragraph in containers whose marks it lacks.
    fn may_be_lazy(&self, line: &Line) -> bool {
        let is_strict =
            |it: &Container| matches!(it, Container::Indented { reason: Reason::Opener { .. }, .. });
        !self.containers[line.depth..].iter().any(is_strict)
    }

    fn paragraph(&mut self, line: &mut Line, found: Option<Found>) -> usize {
        let goes_on = match self.leaf {
            Leaf::Paragraph => self.may_be_lazy(line),
            Leaf::Table => line.depth == self.containers.len(),
            _ => false,
        };
        if goes_on {
            self.cut(line);
            self.above = Above::Paragraph;
        } else {
            self.start_block(line, Leaf::Paragraph);
            self.above = Above::OneLine;
        }
        if line.cursor.content().contains('|') && is_above_table_rule(&self.text[line.end..]) {
            self.leaf = Leaf::Table;
        }
        let scope = if self.leaf == Leaf::Table { Scope::Row } else { Scope::Paragraph };
        self.read(line, scope, found)
    }

    fn read(&mut self, line: &Line, scope: Scope, first: Option<Found>) -> usize {
        self.prose.depth = self.containers.len();
        let read = self.prose.read(line.cursor.content_offset(), line.end, scope, first);
        if read.ends_in_block && scope == Scope::Paragraph {
            (self.leaf, self.above) = (Leaf::Markup, Above::Other);
        }
        read.end
    }

    /// A line that starts with a block of the dialect.
    fn markup(&mut self, line: &mut Line, found: Found) -> Result<usize, Problem> {
        let (start, indent) = (line.cursor.content_offset(), line.cursor.indent());
        // Formatters set a closer in, as if it belonged to the list above it.
        if let Nesting::Closes(name) = &found.nesting
            && let Some(depth) = self.prose.depth_of(name).filter(|&depth| depth < line.depth)
            && !line.is_settled
        {
            (line.depth, line.cuts) = (depth, Vec::new());
            self.settle(line, true);
            self.prose.rewritten.replace(line.start..start, &containers::prefix(&self.containers, true));
        }
        self.settle(line, true);
        self.prose.start_block();
        (self.leaf, self.above) = (Leaf::Paragraph, Above::Paragraph);
        if found.nesting == Nesting::Indents {
            let reason = Reason::Opener { start, is_measured: false };
            self.open(line, start + 1, Container::Indented { width: indent + 4, reason })?;
        }
        Ok(self.read(line, Scope::Paragraph, Some(found)))
    }

    fn definition(&mut self, line: &mut Line, found: Found) -> Result<(), Problem> {
        self.settle(line, true);
        let (from, marker) = (line.cursor.offset(), line.cursor.content_offset());
        let width = line.cursor.skip_item(found.end - marker);
        let prefix = containers::prefix(&self.containers, true);
        for (bytes, cue) in found.pieces {
            self.prose.rewritten.insert_cue(from, "", bytes, cue);
        }
        self.prose.rewritten.replace(from..line.cursor.offset(), &format!("{prefix}\n{prefix}"));
        self.above = Above::Other;
        self.open(line, marker + 1, Container::Indented { width, reason: Reason::Definition })
    }

    fn fence(&mut self, line: &mut Line<'a>, marks: &'a str) {
        let content = line.cursor.content();
        let is_closer = self.unwrapped.is_some_and(|opener| closes(opener, content));
        if !is_closer && !mdx::is_unwrapped(&content[marks.len()..]) {
            return self.start_block(line, Leaf::Fence(marks));
        }
        self.settle(line, true);
        self.prose.rewritten.mask(line.cursor.content_offset()..line.end, Cue::Break);
        self.unwrapped = if is_closer { None } else { Some(marks) };
        (self.leaf, self.above) = (Leaf::Markup, Above::Other);
    }

    fn start_block(&mut self, line: &mut Line, leaf: Leaf<'a>) {
        self.settle(line, false);
        self.prose.start_block();
        (self.leaf, self.above) = (leaf, Above::Other);
    }

    /// Closes what the line is not in, and tells the parser so where it could not know.
    fn settle(&mut self, line: &mut Line, needs_blank: bool) {
        if !line.is_settled {
            let mut needs_blank = needs_blank || self.leaf == Leaf::Markup;
            if line.depth < self.containers.len() {
                needs_blank |= self.close_indented(line);
                self.containers.truncate(line.depth);
                self.prefixes.note(line.start, &self.containers);
                self.above = Above::Other;
            }
            if needs_blank {
                self.blank_line(line.start, line.depth);
            }
        }
        (line.is_settled, self.leaf) = (true, Leaf::None);
        self.cut(line);
    }

    /// Whether there was any to close.
    fn close_indented(&mut self, line: &Line) -> bool {
        let mut has_closed = false;
        for depth in (line.depth..self.containers.len()).rev() {
            let cue = match self.containers[depth] {
                Container::Indented { reason: Reason::Opener { start, .. }, .. } => Cue::Close(start),
                Container::Indented { reason: Reason::Definition, .. } => Cue::Break,
                _ => continue,
            };
            if let Leaf::Fence(marks) = std::mem::replace(&mut self.leaf, Leaf::None) {
                let closer = format!("{}{marks}\n", containers::prefix(&self.containers, true));
                self.prose.rewritten.replace(line.start..line.start, &closer);
            }
            self.blank_line(line.start, depth);
            let prefix = containers::prefix(&self.containers[..depth], true);
            self.prose.rewritten.insert_cue(line.start, &prefix, self.content_end..self.content_end, cue);
            has_closed = true;
        }
        has_closed
    }

    fn blank_line(&mut self, at: usize, depth: usize) {
        self.prose.rewritten.replace(at..at, &(containers::prefix(&self.containers[..depth], true) + "\n"));
    }

    fn cut(&mut self, line: &mut Line) {
        for (bytes, spaces) in line.cuts.drain(..).filter(|(bytes, _)| !bytes.is_empty()) {
            self.prose.rewritten.replace(bytes, &" ".repeat(spaces));
        }
    }

    fn open(&mut self, line: &mut Line, from: usize, container: Container) -> Result<(), Problem> {
        self.containers.push(container);
        self.prefixes.note(from, &self.containers);
        (line.depth, line.opens_quote) = (self.containers.len(), container == Container::Quote);
        self.items += usize::from(matches!(container, Container::Item(_)));
        // The tree has the exact limits. These save the parser the work on what is far beyond them.
        if self.containers.len() > 2 * MAX_DEPTH {
            return Err(Problem::TooDeep);
        }
        if self.items > MAX_BLOCKS { Err(Problem::ManyBlocks) } else { Ok(()) }
    }
}

/// Within a paragraph, a list must start with words, and at 1.
fn item_marker(content: &str, is_in_paragraph: bool) -> Option<usize> {
    let length = containers::item_marker(content)?;
    let may_interrupt = matches!(&content[..length - 1], "" | "1") && !content[length..].trim().is_empty();
    (may_interrupt || !is_in_paragraph).then_some(length)
}

fn fence_marks(content: &str) -> Option<&str> {
    let mark = content.chars().next().filter(|mark| matches!(mark, '`' | '~'))?;
    let info = content.trim_start_matches(mark);
    let marks = &content[..content.len() - info.len()];
    (marks.len() >= 3 && (mark == '~' || !info.contains('`'))).then_some(marks)
}

fn closes(opener: &str, content: &str) -> bool {
    fence_marks(content).is_some_and(|marks| marks.starts_with(opener) && content.trim_end() == marks)
}

fn is_heading(content: &str) -> bool {
    let after = content.trim_start_matches('#');
    (1..=6).contains(&(content.len() - after.len())) && (after.is_empty() || after.starts_with([' ', '\t']))
}

fn is_divider(content: &str) -> bool {
    let Some(mark) = content.chars().next().filter(|mark| "-*_".contains(*mark)) else { return false };
    content.chars().all(|c| c == mark || c == ' ' || c == '\t') && content.matches(mark).count() >= 3
}

fn is_underline(content: &str) -> bool {
    ['=', '-'].iter().any(|&mark| content.trim_end().trim_start_matches(mark).is_empty())
}

fn is_above_table_rule(after_line: &str) -> bool {
    let rule = after_line.lines().nth(1).unwrap_or_default().trim_start_matches([' ', '\t', '>']);
    rule.contains('|') && rule.contains('-') && rule.chars().all(|c| "|-: \t".contains(c))
}
