//! Carrying a change between two revisions of a document over to a later one, forward or backward.

use std::collections::{HashMap, HashSet};
use std::mem;

use super::markdown::view;
use super::merge::{self, Base, Conflict, Loss, LossKind, Side};
use super::tree::{Block, BlockKind, Document, Element, Run, Runs, Source, Text};

/// What `now` should become, given that somebody who saw `earlier` made `edited` of it.
pub fn carry_over(earlier: &Document, edited: &Document, now: &Document) -> Result<Document, Vec<Conflict>> {
    let base = merge::settle(&Base::default(), &as_a_file(earlier), earlier);
    let merged = merge::merge(&base, &as_a_file(edited), now, Side::Document);
    if merged.conflicts.is_empty() { Ok(merged.document) } else { Err(merged.conflicts) }
}

/// In a file, an id says that a block was just written, which none of these was.
fn as_a_file(document: &Document) -> Document {
    let mut file = Document { id: None, title: document.title.clone(), blocks: view::of(&document.blocks) };
    file.walk_mut(&mut |block| {
        if !is_opaque(block) {
            block.id = None;
        }
    });
    file
}

/// What `now` should become without the change from `before` to `after`.
pub fn take_back(before: &Document, after: &Document, now: &Document) -> Result<Document, Vec<Conflict>> {
    let surviving = ids_in(after);
    let mut wanted = Document { blocks: rebuildable(&before.blocks, &surviving), ..before.clone() };
    // The merge keeps each block's source, which here tells which of the earlier blocks it was.
    let mut index = 0;
    wanted.walk_mut(&mut |block| {
        block.source = Some(Source { index, ..Source::default() });
        index += 1;
    });
    let mut target = carry_over(after, &wanted, now)?;
    Original::of(&wanted, &surviving).restore(&mut target.blocks, false);
    Ok(target)
}

/// What the change from `before` to `after` destroyed, and `restored` still lacks. Media can be copied back.
pub fn beyond_repair(before: &Document, after: &Document, restored: &Document) -> Vec<Loss> {
    let mut lost = merge::losses(before, after);
    let anchored: HashSet<&str> = restored.walk().flat_map(Block::comment_ids).collect();
    lost.retain(|loss| {
        loss.kind == LossKind::Block || loss.kind == LossKind::Comment && !anchored.contains(&*loss.id)
    });
    let kept = Vec::from_iter(after.walk().chain(restored.walk()).flat_map(elements));
    let surviving = ids_in(after);
    for block in before.walk() {
        if !is_in(&surviving, block) && !block.hidden_cells().is_empty() {
            let id = block.id.clone().unwrap_or_default();
            lost.push(Loss { kind: LossKind::MergedCells, id, name: block.excerpt() });
        }
        for element in elements(block).filter(|element| !kept.contains(element)) {
            let id = block.id.clone().unwrap_or_default();
            lost.push(Loss { kind: LossKind::Element, id, name: element.key.clone() });
        }
    }
    lost
}

fn elements(block: &Block) -> impl Iterator<Item = &Element> {
    block.text.runs.iter().filter_map(|run| run.unsaid.element.as_deref())
}

fn ids_in(document: &Document) -> HashSet<&str> {
    document.walk().filter_map(|block| block.id.as_deref()).collect()
}

fn is_in(ids: &HashSet<&str>, block: &Block) -> bool {
    block.id.as_deref().is_some_and(|id| ids.contains(id))
}

fn is_opaque(block: &Block) -> bool {
    matches!(block.kind, BlockKind::Other { .. })
}

/// Of a whiteboard, a grid or the like that is gone, only the blocks that it held can be made again.
fn rebuildable(blocks: &[Block], surviving: &HashSet<&str>) -> Vec<Block> {
    let mut kept = Vec::with_capacity(blocks.len());
    for block in blocks {
        let mut children = rebuildable(&block.children, surviving);
        if is_opaque(block) && !is_in(surviving, block) {
            kept.append(&mut children);
        } else {
            kept.push(block.with_children(children));
        }
    }
    kept
}

/// The blocks as they were before an edit. The merge sees only their Markdown, and these have the rest.
struct Original<'a> {
    /// In pre-order.
    blocks: Vec<&'a Block>,
    indexes: HashMap<&'a str, usize>,
    /// How many blank paragraphs the edit removed after a block.
    blanks_after: HashMap<usize, usize>,
}

impl<'a> Original<'a> {
    fn of(before: &'a Document, surviving: &HashSet<&str>) -> Original<'a> {
        let blocks = Vec::from_iter(before.walk());
        let indexes =
            blocks.iter().enumerate().filter_map(|(index, block)| Some((block.id.as_deref()?, index)));
        let is_lost_blank = |block: &&Block| block.is_blank() && !is_in(surviving, block);
        let mut blanks_after = HashMap::new();
        for siblings in blocks.iter().map(|block| &block.children).chain([&before.blocks]) {
            for (place, block) in siblings.iter().enumerate().filter(|(_, block)| !block.is_blank()) {
                let blanks = siblings[place + 1..].iter().take_while(is_lost_blank).count();
                blanks_after.extend(block.source.as_ref().map(|source| (source.index, blanks)));
            }
        }
        Original { indexes: indexes.collect(), blocks, blanks_after }
    }

    fn restore(&self, blocks: &mut Vec<Block>, in_cell: bool) {
        let mut rest = mem::take(blocks).into_iter().peekable();
        while let Some(mut block) = rest.next() {
            let written_from = block.source.take().map(|source| source.index);
            if let Some(original) = written_from.and_then(|index| self.blocks.get(index)) {
                restore_text(&mut block, original, in_cell);
            }
            self.restore(&mut block.children, in_cell || block.kind == BlockKind::Cell);
            let index = written_from.or_else(|| self.indexes.get(block.id.as_deref()?).copied());
            blocks.push(block);
            if !rest.peek().is_some_and(Block::is_blank) {
                let blanks = index.and_then(|index| self.blanks_after.get(&index)).copied().unwrap_or(0);
                blocks.resize(blocks.len() + blanks, Block::default());
            }
        }
    }
}

/// Gives a block its mentions, colours and kind again, if it is to say just what it said before.
fn restore_text(block: &mut Block, original: &Block, in_cell: bool) {
    let (words, shown) = (block.text.to_string(), view::text(original, in_cell).to_string());
    // In a cell, the view shows a list's item as a paragraph that opens with its marker.
    let is_new_item = in_cell && block.id.is_none() && original.kind.is_item() && words.ends_with(&shown);
    if !original.kind.has_text() || !block.kind.has_text() || words.trim_end() != shown && !is_new_item {
        return;
    }
    if block.id.is_none()
        && block.kind.number() != original.kind.number()
        && original.kind != BlockKind::QuoteLine
    {
        block.kind = original.kind.clone();
    }
    let (anchors, mut text, mut start) = (Runs::of(&block.text), Text::default(), 0);
    for run in &original.text.runs {
        let bytes = start..start + run.text.len();
        let mut cuts = Vec::from_iter(anchors.within(&bytes).map(|(part, ..)| part.start).skip(1));
        cuts.retain(|&cut| !run.is_whole() && run.text.is_char_boundary(cut - start));
        let mut from = start;
        for to in cuts.into_iter().chain([bytes.end]) {
            let mut part: Run = run.part(from - start..to - start);
            part.unsaid.element.take_if(|element| !element.can_be_written());
            // The comments are those of today.
            part.unsaid.comments =
                anchors.at(from).map(|run| run.unsaid.comments.clone()).unwrap_or_default();
            text.push(part);
            from = to;
        }
        start = bytes.end;
    }
    block.text = text;
}
