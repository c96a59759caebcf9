//! Which of the blocks that a file gains are blocks that it loses, so that they can bring their bytes along.

use std::collections::HashSet;
use std::mem;

use crate::document::merge::blend::blend;
use crate::document::merge::carry::carry_words;
use crate::document::merge::fingerprint;
use crate::document::merge::lookalikes::{Lookalikes, is_prose};
use crate::document::merge::{Side, overwrite};
use crate::document::tree::{Block, BlockKind, Document};

/// Gives each new block of `wanted` the source of the block of `file` that it was moved or made from, if any.
pub fn adopt(file: &Document, wanted: &mut Document) {
    let staying: HashSet<usize> = wanted.walk().filter_map(Block::index).collect();
    let is_free = |block: &&Block| {
        block.kind != BlockKind::Cell
            && block.walk().filter_map(Block::index).all(|it| !staying.contains(&it))
    };
    let gone: Vec<&Block> = file.walk().filter(is_free).collect();
    if !gone.is_empty() && wanted.walk().any(|block| block.source.is_none()) {
        let mut orphans =
            Orphans { lookalikes: Lookalikes::among(gone.clone()), gone, taken: HashSet::new() };
        // A block that is there unchanged is no edit of another.
        orphans.place(&mut wanted.blocks, false);
        orphans.place(&mut wanted.blocks, true);
    }
    carry_words(&file.blocks, &mut wanted.blocks, Side::File);
}

struct Orphans<'a> {
    gone: Vec<&'a Block>,
    lookalikes: Lookalikes,
    /// By the index of their source.
    taken: HashSet<usize>,
}

impl<'a> Orphans<'a> {
    fn place(&mut self, blocks: &mut [Block], may_differ: bool) {
        for block in blocks {
            let is_new = block.walk().all(|inner| inner.source.is_none());
            if is_new && let Some(old) = self.origin(block, may_differ) {
                *block = inherit(old, mem::take(block));
                self.taken.extend(block.walk().filter_map(Block::index));
            }
            // An edited table or list is first looked for as a whole, before its parts are given away.
            if may_differ || block.source.is_some() {
                self.place(&mut block.children, may_differ);
            }
        }
    }

    fn origin(&mut self, block: &Block, may_differ: bool) -> Option<&'a Block> {
        let (gone, taken) = (&self.gone, &self.taken);
        let fits = |at: usize| {
            let old = gone[at];
            let is_alike = old.kind.number() == block.kind.number()
                && (old.kind == BlockKind::Row) == (block.kind == BlockKind::Row)
                && (old.kind != BlockKind::Row || old.children.len() == block.children.len());
            (is_alike || is_prose(old) && is_prose(block))
                && old.walk().filter_map(Block::index).all(|index| !taken.contains(&index))
        };
        let mut found = self.lookalikes.take_same(fingerprint::outline(block), &fits);
        if found.is_none() && may_differ {
            found = self.lookalikes.take_like(block, &fits);
        }
        // A callout's title cannot go anywhere without it, however much its text has changed.
        if found.is_none() && may_differ && matches!(block.kind, BlockKind::Callout(_)) {
            let title = |callout: &Block| callout.children.first().map(fingerprint::outline);
            let has_its_title =
                |at: usize| fits(at) && gone[at].kind == block.kind && title(gone[at]) == title(block);
            found = self.lookalikes.take_nearest(block, &has_its_title);
        }
        Some(self.gone[found?])
    }
}

/// `new`, with what the file said of `old`. What has no counterpart in `old` keeps no source.
fn inherit(old: &Block, new: Block) -> Block {
    if fingerprint::class(old) == fingerprint::class(&new) {
        // A row means nothing outside a table.
        let is_row = new.kind == BlockKind::Row;
        let table = BlockKind::Table { columns: new.children.len() };
        let [ours, theirs] = [old, &new].map(|block| {
            let block =
                if is_row { Block::holding(table.clone(), vec![block.clone()]) } else { block.clone() };
            Document { blocks: vec![block], ..Document::default() }
        });
        let merged = overwrite(&ours, &theirs, Side::Document).file;
        return merged.walk().nth(is_row.into()).cloned().unwrap_or(new);
    }
    Block { text: blend(&old.text, &old.text, &new.text), source: old.source.clone(), ..new }
}
