//! The blocks that are open while a file is read, and what becomes of each when it closes.

use std::mem;
use std::ops::Range;

use super::dialect::Holder;
use super::events::Lines;
use super::footnotes::{Footnotes, NotesPlace};
use super::grid::Grid;
use super::limits::{MAX_BLOCKS, Problem};
use super::phrases::Setting;
use super::{placeholder, view};
use crate::document::tree::{Alert, Block, BlockKind, MAX_DEPTH, Source, Text};

/// What opened a block, and so what may close it.
#[derive(Clone, PartialEq, Eq)]
pub enum Opener {
    Markdown,
    Footnote(String),
    /// The cue at this offset. Its closer may be missing, or stand in the wrong place.
    Cue(usize),
    Title,
}

struct Open {
    block: Block,
    opener: Opener,
    holder: Option<Holder>,
    /// The bytes that opened it.
    marker: Range<usize>,
    /// An item takes its first paragraph for its text.
    wants_text: bool,
    /// Its closer came within a list or a quote, so it ends when that does.
    is_overdue: bool,
    grid: Grid,
}

pub struct Nest<'a> {
    markdown: &'a str,
    lines: &'a Lines,
    top: Vec<Block>,
    open: Vec<Open>,
    count: usize,
    fault: Option<(usize, Problem)>,
    pub footnotes: Footnotes,
}

impl<'a> Nest<'a> {
    pub fn new(markdown: &'a str, lines: &'a Lines) -> Nest<'a> {
        let footnotes = Footnotes::default();
        Nest { markdown, lines, top: Vec::new(), open: Vec::new(), count: 0, fault: None, footnotes }
    }

    pub fn check(&self) -> Result<(), Problem> {
        if self.open.len() > MAX_DEPTH {
            return Err(Problem::TooDeep);
        }
        if self.count > MAX_BLOCKS { Err(Problem::ManyBlocks) } else { Ok(()) }
    }

    /// The error has the offset of the block that is at fault.
    pub fn finish(mut self) -> Result<(Vec<Block>, NotesPlace), (usize, Problem)> {
        self.close_to(0);
        let notes = self.footnotes.add_to(&mut self.top, self.markdown);
        self.fault.map_or(Ok((self.top, notes)), Err)
    }

    pub fn setting(&self) -> Setting {
        match self.open.last().map(|open| &open.block.kind) {
            Some(BlockKind::Heading(_)) => Setting::Heading,
            Some(BlockKind::Cell) => Setting::Cell,
            _ => Setting::Paragraph,
        }
    }

    pub fn innermost(&mut self) -> Option<&mut Block> {
        self.open.last_mut().map(|open| &mut open.block)
    }

    /// The block that the next one will follow.
    pub fn last(&mut self) -> Option<&mut Block> {
        self.open.last_mut().map_or(&mut self.top, |open| &mut open.block.children).last_mut()
    }

    pub fn block(&self, kind: BlockKind, bytes: Range<usize>) -> Block {
        let written = self.markdown.get(bytes.clone()).unwrap_or_default();
        let start = bytes.start + written.len() - written.trim_ascii_start().len();
        let bytes = start..start + written.trim_ascii().len();
        let source = Source { line: self.lines.at(start), text: start..start, bytes, ..Source::default() };
        Block { kind, source: Some(source), ..Block::default() }
    }

    /// A bold line whose words stand for these bytes.
    pub fn label(&self, words: &str, bytes: Range<usize>) -> Block {
        let mut label = Block { text: Text::plain(words.trim()), ..self.block(BlockKind::Paragraph, bytes) };
        if let Some(source) = &mut label.source {
            source.text = source.bytes.clone();
        }
        make_label(&mut label);
        label
    }

    pub fn add(&mut self, block: Block) {
        self.count += 1;
        let Some(parent) = self.open.last_mut() else { return self.top.push(block) };
        if mem::take(&mut parent.wants_text) && is_words(&block) && !is_label(&block) {
            self.count -= 1;
            take_text(&mut parent.block, block);
        } else {
            parent.block.children.push(block);
        }
    }

    pub fn forgo_text(&mut self) {
        if let Some(item) = self.open.last_mut() {
            item.wants_text = false;
        }
    }

    pub fn make_task(&mut self, done: bool) {
        if let Some(item) = self.innermost() {
            item.kind = BlockKind::Task { done };
        }
    }

    pub fn make_callout(&mut self, alert: Alert, marker: Range<usize>) {
        if let Some(quote) = self.open.last_mut().filter(|open| open.block.kind == BlockKind::Quote) {
            (quote.block.kind, quote.marker) = (BlockKind::Callout(alert), marker);
        }
    }

    pub fn make_term(&mut self) {
        if let Some(term) = self.last().filter(|last| is_words(last)) {
            make_label(term);
        }
    }

    pub fn open(&mut self, kind: BlockKind, bytes: Range<usize>) {
        self.push(kind, Opener::Markdown, None, bytes);
    }

    pub fn open_footnote(&mut self, label: &str, bytes: Range<usize>) {
        self.push(BlockKind::Quote, Opener::Footnote(label.to_owned()), None, bytes);
    }

    pub fn open_holder(&mut self, holder: Holder, opener: Opener, bytes: Range<usize>) {
        let kind = match holder {
            Holder::Callout(alert) => BlockKind::Callout(alert),
            Holder::Fold { .. } | Holder::Label | Holder::List(_) => BlockKind::Paragraph,
            Holder::Heading(level) => BlockKind::Heading(level),
            Holder::Quote => BlockKind::Quote,
            Holder::Table => BlockKind::Table { columns: 0 },
            Holder::Item => self.next_item(),
            Holder::Row if self.return_to(|holder| holder == Holder::Table) => BlockKind::Row,
            Holder::Cell { .. } if self.return_to(|holder| matches!(holder, Holder::Row | Holder::Table)) => {
                if self.open.last().is_some_and(|open| open.holder == Some(Holder::Table)) {
                    self.push(BlockKind::Row, opener.clone(), Some(Holder::Row), bytes.clone());
                }
                BlockKind::Cell
            }
            Holder::Row | Holder::Cell { .. } => return,
        };
        self.push(kind, opener, Some(holder), bytes);
    }

    fn push(&mut self, kind: BlockKind, opener: Opener, holder: Option<Holder>, marker: Range<usize>) {
        let (wants_text, block) = (kind.is_item(), self.block(kind, marker.clone()));
        self.open.push(Open {
            block,
            opener,
            holder,
            marker,
            wants_text,
            is_overdue: false,
            grid: Grid::default(),
        });
    }

    fn next_item(&mut self) -> BlockKind {
        self.return_to(|holder| matches!(holder, Holder::List(_)));
        match self.open.last_mut().and_then(|open| open.holder.as_mut()) {
            Some(Holder::List(Some(next))) => {
                BlockKind::Numbered(Some(mem::replace(next, next.saturating_add(1))))
            }
            _ => BlockKind::Bullet,
        }
    }

    /// HTML lets an item, a row or a cell end where the next begins. False if there is nothing for it to be in.
    fn return_to(&mut self, is_parent: fn(Holder) -> bool) -> bool {
        let above = self.open.iter().rev().map_while(|open| open.holder).position(is_parent);
        if let Some(above) = above {
            self.close_to(self.open.len() - above);
        }
        above.is_some()
    }

    /// Closes the innermost block that Markdown has opened, and whatever was left open in it.
    pub fn close(&mut self) {
        self.close_to(self.open.iter().rposition(|open| open.holder.is_none()).unwrap_or(0));
        while self.open.last().is_some_and(|open| open.is_overdue) {
            self.close_to(self.open.len() - 1);
        }
    }

    pub fn close_holder(&mut self, opener: Opener, end: usize) {
        let Some(index) = self.open.iter().position(|open| open.opener == opener) else { return };
        if self.open[index..].iter().any(|open| open.holder.is_none()) {
            self.open[index].is_overdue = true;
            return;
        }
        if let Some(source) = &mut self.open[index].block.source {
            source.bytes.end = source.bytes.end.max(end);
        }
        self.close_to(index);
    }

    pub fn end_title(&mut self) {
        if let Some(index) = self.open.iter().position(|open| open.opener == Opener::Title) {
            self.close_to(index);
        }
    }

    fn close_to(&mut self, depth: usize) {
        while self.open.len() > depth
            && let Some(open) = self.open.pop()
        {
            self.closed(open);
        }
    }

    fn closed(&mut self, Open { mut block, opener, holder, marker, grid, .. }: Open) {
        let last_end = block.children.last().map_or(0, |last| last.bytes().end);
        if let Some(source) = &mut block.source {
            source.bytes.end = source.bytes.end.max(source.text.end).max(last_end);
        }
        if let Opener::Footnote(label) = opener {
            return self.footnotes.define(label, block);
        }
        match (holder, &block.kind) {
            (Some(Holder::List(_)), _) => self.hand_up(block.children),
            (Some(Holder::Label), _) => self.end_label(block),
            (Some(Holder::Fold { is_open }), _) => self.end_fold(block, is_open, marker),
            (Some(Holder::Cell { columns, rows, hides_column }), _) => {
                if let [.., table, row] = &mut self.open[..] {
                    self.count += table.grid.place(&mut row.block, block, columns, rows);
                    if hides_column {
                        table.grid.hide(row.block.children.len() - columns);
                    }
                }
            }
            (Some(Holder::Table), _) => {
                let start = block.bytes().start;
                match grid.finish(block) {
                    Ok(blocks) => self.hand_up(blocks),
                    Err(problem) => drop(self.fault.get_or_insert((start, problem))),
                }
            }
            (_, BlockKind::Table { .. }) => self.hand_up(view::of(&[block])),
            (_, BlockKind::Heading(_)) => self.end_heading(block),
            (_, BlockKind::Quote) => self.end_quote(block),
            (_, &BlockKind::Callout(alert)) => self.end_callout(block, alert, marker),
            _ => self.add(block),
        }
    }

    /// Adds blocks that have been counted already.
    fn hand_up(&mut self, blocks: Vec<Block>) {
        for block in blocks {
            self.add(block);
            self.count = self.count.saturating_sub(1);
        }
    }

    fn end_heading(&mut self, mut heading: Block) {
        let mut others = mem::take(&mut heading.children);
        if let Some(index) = others.iter().position(is_words) {
            take_text(&mut heading, others.remove(index));
        }
        // Such as the `##` above a component that is left out.
        let is_emptied = !self.markdown[heading.bytes()].trim_matches(['#', ' ', '\t']).is_empty();
        if !heading.text.is_empty() || others.is_empty() && !is_emptied {
            others.insert(0, heading);
        }
        self.hand_up(others);
    }

    fn end_label(&mut self, mut label: Block) {
        let mut blocks = mem::take(&mut label.children);
        if let Some(index) =
            blocks.iter().position(|it| is_words(it) || matches!(it.kind, BlockKind::Heading(_)))
        {
            take_text(&mut label, blocks.remove(index));
            make_label(&mut label);
            blocks.insert(0, label);
        }
        blocks.retain(|block| !block.is_blank());
        self.hand_up(blocks);
    }

    fn end_fold(&mut self, mut fold: Block, is_open: bool, marker: Range<usize>) {
        let has_summary = fold.children.first().is_some_and(|first| is_label(first) && is_words(first));
        let summary = if has_summary { fold.children.remove(0) } else { self.label("Details", marker) };
        take_text(&mut fold, summary);
        make_label(&mut fold);
        if !is_open && !fold.children.is_empty() {
            fold.style.insert(view::FOLDED.to_owned(), true.into());
        }
        self.add(fold);
    }

    fn end_quote(&mut self, mut quote: Block) {
        if let Some(Block { kind: BlockKind::Other { .. }, source: Some(source), children, .. }) =
            quote.children.first()
            && children.is_empty()
            && placeholder::announces_children(&self.markdown[source.bytes.clone()])
        {
            let named = quote.children.remove(0);
            (quote.id, quote.kind, quote.says) = (named.id, named.kind, named.says);
        }
        self.add(quote);
    }

    /// One that holds what a callout cannot is a quote, under its title or else the name of its kind.
    fn end_callout(&mut self, mut callout: Block, alert: Alert, marker: Range<usize>) {
        if !view::fits_callout(&callout.children) {
            callout.kind = BlockKind::Quote;
            if callout.children.first().is_none_or(|first| first.bytes().start != marker.start) {
                callout.children.insert(0, self.label(alert.name(), marker));
            }
        }
        self.add(callout);
    }
}

/// A paragraph and no more.
fn is_words(block: &Block) -> bool {
    block.kind == BlockKind::Paragraph && block.children.is_empty()
}

fn is_label(block: &Block) -> bool {
    block.source.as_ref().is_some_and(|source| source.is_label)
}

fn make_label(block: &mut Block) {
    block.text = view::bold(mem::take(&mut block.text));
    if let Some(source) = &mut block.source {
        source.is_label = true;
    }
}

fn take_text(block: &mut Block, paragraph: Block) {
    block.text = paragraph.text;
    if let (Some(source), Some(paragraph)) = (&mut block.source, paragraph.source) {
        source.text = paragraph.text;
    }
}
