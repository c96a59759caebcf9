//! What a step did: the ids that the service gave its blocks, and the tree that it leaves.

use std::collections::{HashMap, HashSet};

use super::steps::Step;
use super::tree::{children, find_mut, id_of, place_for, positions};
use crate::document::{Block, BlockKind, Media};
use crate::lark::blocks::Edited;

/// From made-up ids to the service's.
pub type NewIds = HashMap<String, String>;

impl Step {
    /// The parent, and the blocks that the step puts straight below it.
    pub fn addition(&self) -> Option<(&str, &[Block])> {
        match self {
            Step::Insert { parent, blocks } => Some((parent, blocks)),
            Step::Attach { parent, frame } => Some((parent, std::slice::from_ref(&**frame))),
            Step::AddRow { table, cells } | Step::AddColumn { table, cells } => Some((table, cells)),
            Step::Update(_) | Step::Bind(_) | Step::Delete { .. } => None,
        }
    }

    fn made_up_ids(&self) -> impl Iterator<Item = String> {
        Block::walk_all(self.addition().map_or(&[], |(_, blocks)| blocks))
            .map(|block| id_of(block).to_owned())
    }

    /// `None` unless the reply names every new block.
    pub fn ids_in_reply(&self, reply: &Edited, before: &Block) -> Option<NewIds> {
        let first = reply.blocks.iter().flatten().next();
        let listed = || first?["children"].as_array().map(|ids| ids.iter().filter_map(|id| id.as_str()));
        let given: Vec<&str> = match self {
            Step::Insert { .. } => {
                let pairs = reply.new_ids.iter().flatten();
                let ids: NewIds =
                    pairs.map(|new| (new.temporary_block_id.clone(), new.block_id.clone())).collect();
                return self.made_up_ids().all(|id| ids.contains_key(&id)).then_some(ids);
            }
            Step::Attach { .. } => {
                first?["block_id"].as_str().into_iter().chain(listed().into_iter().flatten()).collect()
            }
            Step::AddRow { table, .. } | Step::AddColumn { table, .. } => {
                let known = positions(children(before, table));
                listed()?.filter(|id| !known.contains_key(id)).collect()
            }
            _ => Vec::new(),
        };
        self.pair_with(given)
    }

    /// `found` are the blocks that the step has put straight below its parent.
    pub fn ids_of_found(&self, found: &[&Block]) -> Option<NewIds> {
        // The paragraphs of new cells are the service's own.
        let depth = if matches!(self, Step::AddRow { .. } | Step::AddColumn { .. }) { 1 } else { usize::MAX };
        self.pair_with(found.iter().flat_map(|block| block.walk().take(depth)).map(id_of).collect())
    }

    fn pair_with(&self, given: Vec<&str>) -> Option<NewIds> {
        let is_whole = given.len() == self.made_up_ids().count();
        is_whole.then(|| self.made_up_ids().zip(given.into_iter().map(str::to_owned)).collect())
    }

    /// Puts the service's ids, and its form of each block that it gave back, into the step and into the target.
    pub fn take_up(&mut self, ids: &NewIds, stored: &HashMap<&str, &Block>, target: &mut Block) {
        let blocks = match self {
            Step::Update(blocks) | Step::Bind(blocks) | Step::Insert { blocks, .. } => blocks,
            Step::AddRow { cells, .. } | Step::AddColumn { cells, .. } => cells,
            Step::Attach { frame, .. } => std::slice::from_mut(&mut **frame),
            Step::Delete { .. } => return,
        };
        let sent: HashSet<String> = Block::walk_all(blocks).map(|block| id_of(block).to_owned()).collect();
        let mut take_up = |block: &mut Block| {
            if !sent.contains(id_of(block)) {
                return;
            }
            block.id = ids.get(id_of(block)).cloned().or(block.id.take());
            let is_alike =
                |stored: &&&Block| stored.kind.has_text() && stored.kind.number() == block.kind.number();
            if let Some(stored) = stored.get(id_of(block)).filter(is_alike) {
                let (children, source) = (std::mem::take(&mut block.children), block.source.take());
                *block = Block { source, ..stored.with_children(children) };
            }
        };
        target.walk_mut(&mut take_up);
        blocks.iter_mut().for_each(|block| block.walk_mut(&mut take_up));
    }

    /// Does to `tree` what the service did.
    pub fn apply(&self, tree: &mut Block, target: &Block) {
        match self {
            Step::Update(blocks) | Step::Bind(blocks) => {
                let written = positions(blocks);
                tree.walk_mut(&mut |block| {
                    if let Some(&position) = written.get(id_of(block)) {
                        *block = blocks[position].with_children(std::mem::take(&mut block.children));
                    }
                });
            }
            Step::Delete { parent, blocks } => {
                let deleted: HashSet<&str> = blocks.iter().map(String::as_str).collect();
                if let Some(parent) = find_mut(tree, parent) {
                    parent.children.retain(|child| !deleted.contains(id_of(child)));
                }
            }
            Step::AddColumn { table, cells } => {
                let Some(Block { kind: BlockKind::Table { columns }, children, .. }) = find_mut(tree, table)
                else {
                    return;
                };
                let rows = children.chunks((*columns).max(1)).zip(cells);
                *children = rows.flat_map(|(row, cell)| row.iter().chain([cell])).cloned().collect();
                *columns += 1;
            }
            _ => {
                let Some((parent, blocks @ [first, ..])) = self.addition() else { return };
                let Some(present) = find_mut(tree, parent) else { return };
                let place = place_for(id_of(first), children(target, parent), &present.children);
                present.children.splice(place..place, blocks.iter().map(unbound));
            }
        }
    }

    /// Whether a colleague's change just before ours made the new blocks land on the wrong side of a neighbour.
    pub fn is_misplaced(&self, after: &Block, target: &Block) -> bool {
        let Some((parent, [first, ..])) = self.addition() else { return false };
        let (present, wanted) = (positions(children(after, parent)), children(target, parent));
        let ours: HashSet<String> = self.made_up_ids().collect();
        let (above, below) =
            wanted.split_at(wanted.iter().position(|block| block.id == first.id).unwrap_or(0));
        let place = |block: &Block| {
            if ours.contains(id_of(block)) { None } else { present.get(id_of(block)).copied() }
        };
        let (above, below) = (above.iter().rev().find_map(place), below.iter().find_map(place));
        let at = present.get(id_of(first)).copied();
        // If the neighbours themselves have changed places, no position is right.
        let are_in_order = below.is_none() || above < below;
        are_in_order
            && !matches!(self, Step::AddColumn { .. })
            && (at < above || (below.is_some() && below < at))
    }
}

/// A block as the service makes it: an image or attachment in it is still empty.
fn unbound(block: &Block) -> Block {
    let mut made = block.clone();
    made.walk_mut(&mut |block| {
        block.kind.media_mut().into_iter().for_each(|media| *media = Media::default())
    });
    made
}
