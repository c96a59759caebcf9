//! From a selection to places in the tree.

use std::ops::Range;

use super::path::{block_at, visit};
use super::words::{Toward, Words, end_in, start_in};
use crate::document::edit::selection::Selection;
use crate::document::markdown::parse;
use crate::document::tree::{Block, BlockKind, Document};

/// What stands before a line's own text inside quotes and lists.
pub const LINE_PREFIX: [char; 2] = [' ', '>'];

pub struct Locator<'a> {
    pub markdown: &'a str,
    /// Each block's source is its place in `markdown`.
    pub view: &'a [Block],
    words: Words,
}

pub struct Found {
    pub bytes: Range<usize>,
    pub start: Point,
    pub end: Point,
    /// It was found in the bare words, so whatever marks lie in `bytes` were not typed.
    pub is_bare: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Point {
    pub path: Vec<usize>,
    /// A byte of the block's text or caption. Without one, a start takes in the block's marker, and an end its
    /// children.
    pub offset: Option<usize>,
}

impl Found {
    /// Whether it ends in the words of the block in which it starts.
    pub fn is_in_one_text(&self) -> bool {
        self.start.path == self.end.path && self.end.offset.is_some()
    }
}

impl<'a> Locator<'a> {
    pub fn new(document: &Document, view: &'a [Block], markdown: &'a str) -> Locator<'a> {
        Locator { markdown, view, words: Words::of(document, view, markdown) }
    }

    /// In order.
    pub fn find(&self, selection: &Selection) -> Vec<Found> {
        if let Selection::Title(title) = selection {
            return self.sections(title);
        }
        // Text that was copied from the document may hold three real dots.
        let as_printed = selection.with_real_dots().map(|literal| self.in_either(&literal));
        as_printed.filter(|found| !found.is_empty()).unwrap_or_else(|| self.in_either(selection))
    }

    /// A place where both the Markdown and the bare words match counts once.
    fn in_either(&self, selection: &Selection) -> Vec<Found> {
        let is_earlier = |a: &Found, b: &Found| a.bytes.start < b.bytes.start;
        let is_same = |a: &Found, b: &Found| a.start == b.start || a.bytes.start == b.bytes.start;
        let mut bare = self.in_words(selection).into_iter().peekable();
        let mut found = Vec::new();
        for spelled in self.in_markdown(selection) {
            while let Some(next) = bare.next_if(|next| is_earlier(next, &spelled) || is_same(next, &spelled))
            {
                if !is_same(&next, &spelled) {
                    found.push(next);
                }
            }
            found.push(spelled);
        }
        found.extend(bare);
        found
    }

    fn in_markdown(&self, selection: &Selection) -> Vec<Found> {
        let locate = |bytes: Range<usize>| {
            let (start, end) = (self.start(bytes.start)?, self.end(bytes.end)?);
            Some(Found { bytes, start, end, is_bare: false }).filter(|found| self.is_meant(found))
        };
        let ranges = selection.find_where(self.markdown, &|bytes| self.words.joints_in_markdown.allow(bytes));
        ranges.into_iter().filter_map(locate).collect()
    }

    fn in_words(&self, selection: &Selection) -> Vec<Found> {
        let Words { text, blocks, joints_in_text, .. } = &self.words;
        let locate = |range: Range<usize>| {
            let first = blocks.partition_point(|(bytes, _)| bytes.end <= range.start);
            let last = blocks.partition_point(|(bytes, _)| bytes.start < range.end).checked_sub(1)?;
            if first > last {
                return None;
            }
            let ((from, start), (to, end)) = (&blocks[first], &blocks[last]);
            let (from, to) = (range.start.saturating_sub(from.start), range.end.min(to.end) - to.start);
            let stretches = |path| block_at(self.view, path).map(|block| self.words.stretches(block));
            let bytes = start_in(stretches(start)?, Toward::Markdown, from)?
                ..end_in(stretches(end)?, Toward::Markdown, to)?;
            let point = |path: &Vec<usize>, offset| Point { path: path.clone(), offset: Some(offset) };
            let found = Found { bytes, start: point(start, from), end: point(end, to), is_bare: true };
            self.words.has_content(&found.bytes).then_some(found)
        };
        selection
            .find_where(text, &|bytes| joints_in_text.allow(bytes))
            .into_iter()
            .filter_map(locate)
            .collect()
    }

    fn sections(&self, title: &str) -> Vec<Found> {
        let Some(wanted) = parse(title).ok().and_then(|title| title.blocks.into_iter().next()) else {
            return Vec::new();
        };
        let words = [wanted.text.to_string(), title.trim_start_matches('#').trim().to_owned()];
        let mut found = self.all_sections();
        found.retain(|section| {
            block_at(self.view, &section.start.path).is_some_and(|heading| {
                heading.kind == wanted.kind
                    && words.iter().any(|words| words == heading.text.to_string().trim())
            })
        });
        found
    }

    /// Each heading, with all before the next of the same or a higher rank.
    pub fn all_sections(&self) -> Vec<Found> {
        let mut found = Vec::new();
        visit(self.view, &mut |path, siblings| {
            let first = path[path.len() - 1];
            let BlockKind::Heading(level) = siblings[first].kind else { return };
            let is_within = |block: &&Block| !matches!(block.kind, BlockKind::Heading(next) if next <= level);
            let last = first + siblings[first + 1..].iter().take_while(is_within).count();
            let end = (siblings[last].bytes().end + 1).min(self.markdown.len());
            let point = |index| Point { path: [&path[..path.len() - 1], &[index]].concat(), offset: None };
            // A section within a container ends with its last line, and any other with the blank line after that.
            let end = if path.len() > 1 { end - 1 } else { end };
            let bytes = siblings[first].bytes().start..end;
            found.push(Found { bytes, start: point(first), end: point(last), is_bare: false });
        });
        found
    }

    /// The outermost block that starts at or after the byte, or else the text that holds it.
    fn start(&self, at: usize) -> Option<Point> {
        let (mut blocks, mut path) = (self.view, Vec::new());
        loop {
            let index = blocks.partition_point(|block| block.bytes().end <= at);
            let Some(block) = blocks.get(index) else { return Some(Point { path, offset: None }) };
            path.push(index);
            let text = &block.source.as_ref()?.text;
            let has_marker =
                !matches!(block.kind, BlockKind::Paragraph | BlockKind::Cell) && at <= block.bytes().start;
            if has_marker
                || block.kind.has_text() && block.kind != BlockKind::Paragraph && at + 1 < text.start
            {
                return Some(Point { path, offset: None });
            }
            let offset = start_in(self.words.stretches(block), Toward::Words, at);
            if block.kind.has_text() && (at < text.end || block.children.is_empty()) {
                return Some(Point { path, offset: Some(offset.unwrap_or(block.text.len())) });
            }
            if self.label_of(block).is_some_and(|label| label.contains(&at)) {
                return Some(Point { path, offset });
            }
            if matches!(block.kind, BlockKind::Other { .. })
                && !self.markdown[block.bytes().start..at].contains('\n')
            {
                return Some(Point { path, offset: None });
            }
            blocks = &block.children;
        }
    }

    /// The innermost block that starts before the byte.
    fn end(&self, at: usize) -> Option<Point> {
        let (mut blocks, mut path) = (self.view, Vec::new());
        while let Some(index) = blocks.partition_point(|block| block.bytes().start < at).checked_sub(1) {
            path.push(index);
            let block = &blocks[index];
            if (block.kind.is_fenced() || matches!(block.kind, BlockKind::Table { .. }))
                && at >= block.bytes().end
            {
                return Some(Point { path, offset: None });
            }
            blocks = &block.children;
        }
        let block = block_at(self.view, &path)?;
        let is_in_words = block.kind.has_text() || self.label_of(block).is_some_and(|label| at <= label.end);
        let offset = is_in_words.then(|| end_in(self.words.stretches(block), Toward::Words, at).unwrap_or(0));
        Some(Point { path, offset })
    }

    /// The bytes that spell an image's caption or an attachment's name.
    fn label_of(&self, block: &Block) -> Option<Range<usize>> {
        block.kind.media()?;
        let stretches = self.words.stretches(block);
        Some(stretches.first()?.0.start..stretches.last()?.0.end)
    }

    /// Whether a match is more than a chance hit in the marks that we wrote, such as the `br` of `<br>`.
    fn is_meant(&self, found: &Found) -> bool {
        let (Some(first), Some(last)) =
            (block_at(self.view, &found.start.path), block_at(self.view, &found.end.path))
        else {
            return false;
        };
        // The line below a table's head lies between two rows.
        if first.bytes().start > last.bytes().end && first.kind != BlockKind::Row {
            return false;
        }
        let closes_a_fence = first.kind.is_fenced() && found.start.offset.is_some();
        self.words.has_content(&found.bytes) || self.is_whole_lines(found) && !closes_a_fence
    }

    pub fn is_whole_lines(&self, found: &Found) -> bool {
        let (typed, after) = (&self.markdown[found.bytes.clone()], &self.markdown[found.bytes.end..]);
        let before = self.markdown[..found.bytes.start].trim_end_matches(LINE_PREFIX);
        !found.is_bare
            && !typed.trim().trim_matches(LINE_PREFIX).is_empty()
            && (before.is_empty() || before.ends_with('\n') || typed.starts_with('\n'))
            && (after.is_empty() || after.starts_with('\n') || typed.ends_with('\n'))
    }

    /// Some bytes of the Markdown, with `typed` in the place of each of the `ranges`.
    pub fn retyped(&self, bytes: Range<usize>, ranges: &[Range<usize>], typed: &str) -> String {
        let (mut markdown, mut copied) = (String::new(), bytes.start);
        for range in ranges {
            markdown.extend([&self.markdown[copied..range.start.clamp(copied, bytes.end)], typed]);
            copied = range.end.clamp(copied, bytes.end);
        }
        markdown + &self.markdown[copied..bytes.end]
    }
}
