//! The marks at the start of a line, by which it stays in quotes, list items and whatever else is set in.

use std::ops::Range;

use crate::document::tree::Block;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Quote,
    /// A list item or a footnote, with the columns by which its lines are set in.
    Item(usize),
    /// Lines that are set in for a reason which Markdown does not know. It is shown them without those columns.
    Indented {
        width: usize,
        reason: Reason,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    /// They are below an opener at this offset. Until `is_measured`, the width is the most that they may have.
    Opener {
        start: usize,
        is_measured: bool,
    },
    Definition,
    /// They are inside a tag, where people set things in as they like.
    Layout,
}

/// A place in a line. It may be within a tab.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    line: &'a str,
    line_start: usize,
    /// In the line.
    index: usize,
    column: usize,
    is_in_tab: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(line: &'a str, line_start: usize) -> Cursor<'a> {
        Cursor { line, line_start, index: 0, column: 0, is_in_tab: false }
    }

    pub fn offset(&self) -> usize {
        self.line_start + self.index
    }

    /// From the first character that is no space.
    pub fn content(&self) -> &'a str {
        self.line[self.index..].trim_start_matches([' ', '\t'])
    }

    pub fn content_offset(&self) -> usize {
        self.line_start + self.line.len() - self.content().len()
    }

    /// In columns.
    pub fn indent(&self) -> usize {
        let mut end = *self;
        end.skip_columns(usize::MAX);
        end.column - self.column
    }

    /// Skips white space, and gives the bytes with the spaces that the rest of a divided tab needs in their place.
    pub fn skip_columns(&mut self, columns: usize) -> (Range<usize>, usize) {
        let (start, goal) = (self.offset(), self.column.saturating_add(columns));
        while self.column < goal {
            match self.line.as_bytes().get(self.index) {
                Some(b' ') => self.is_in_tab = false,
                Some(b'\t') => self.is_in_tab = self.column % 4 != 3,
                _ => break,
            }
            self.column += 1;
            self.index += usize::from(!self.is_in_tab);
        }
        if self.is_in_tab {
            (start..self.offset() + 1, 4 - self.column % 4)
        } else {
            (start..self.offset(), 0)
        }
    }

    /// Skips the indent and a marker of so many bytes.
    pub fn skip_marker(&mut self, length: usize) {
        self.skip_columns(usize::MAX);
        self.index += length;
        self.column += length;
    }

    pub fn skip_quote(&mut self) -> bool {
        let is_quote = self.indent() < 4 && self.content().starts_with('>');
        if is_quote {
            self.skip_marker(1);
            self.skip_columns(1);
        }
        is_quote
    }

    /// Skips a marker with the spaces that belong to it, and gives the columns that all that took.
    pub fn skip_item(&mut self, length: usize) -> usize {
        let width = self.indent() + length;
        self.skip_marker(length);
        let spaces = if self.content().is_empty() || self.indent() > 4 { 1 } else { self.indent() };
        self.skip_columns(spaces);
        width + spaces
    }
}

/// The length of the list marker that `content` starts with.
pub fn item_marker(content: &str) -> Option<usize> {
    let digits = content.bytes().take(10).take_while(u8::is_ascii_digit).count();
    let marks: &[char] = if digits == 0 { &['-', '*', '+'] } else { &['.', ')'] };
    let after = content[digits..].strip_prefix(marks)?;
    (digits < 10 && (after.is_empty() || after.starts_with([' ', '\t']))).then_some(digits + 1)
}

/// The length of the `[^label]:` that `content` starts with.
pub fn footnote_marker(content: &str) -> Option<usize> {
    let label = content.strip_prefix("[^")?;
    let length = label.find(['[', ']']).filter(|&length| length > 0 && label[length..].starts_with("]:"))?;
    Some(length + 4)
}

/// What keeps a line in these containers: in the file, or for the parser.
pub fn prefix(containers: &[Container], is_for_parser: bool) -> String {
    let mut prefix = String::new();
    for container in containers {
        match *container {
            Container::Quote => prefix.push_str("> "),
            Container::Indented { .. } if is_for_parser => {}
            Container::Item(width) | Container::Indented { width, .. } => prefix.push_str(&" ".repeat(width)),
        }
    }
    prefix
}

/// What a new line must start with at each place in a file, to stay in all that is open there.
#[derive(Clone, Debug, Default)]
pub struct Prefixes(Vec<(usize, String)>);

impl Prefixes {
    /// A container counts from the second byte of its marker, so that it does not hold its own block.
    pub(super) fn note(&mut self, from: usize, containers: &[Container]) {
        self.0.push((from, prefix(containers, false)));
    }

    pub(super) fn correct_last(&mut self, containers: &[Container]) {
        if let Some((_, last)) = self.0.last_mut() {
            *last = prefix(containers, false);
        }
    }

    /// For the block's own further lines, and for a block that is put after it.
    pub fn beside(&self, block: &Block) -> &str {
        let is_label = block.source.as_ref().is_some_and(|source| source.is_label);
        self.at(block.bytes().start + usize::from(is_label))
    }

    /// For the block's children.
    pub fn within(&self, block: &Block) -> &str {
        self.at(block.bytes().start + 1)
    }

    fn at(&self, offset: usize) -> &str {
        self.0[..self.0.partition_point(|(from, _)| *from <= offset)].last().map_or("", |(_, prefix)| prefix)
    }
}
