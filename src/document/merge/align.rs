//! Which block of the file is which block of an earlier version. A file has no ids, so content must tell.

use super::fingerprint::{Node, Vocabulary};
use super::sequence::{self, Hunk, Pair};
use crate::document::tree::{Block, Kind};

/// The likeness from which one block counts as an edit of another.
const ALIKE: u32 = 40;

/// A block of the earlier version.
pub struct Earlier<'a> {
    pub class: u64,
    /// What the file's block would have for its deep fingerprint, if it is unchanged.
    pub deep: u64,
    /// Likewise, without its children.
    pub own: u64,
    /// The block as the service has it now, unless it is gone.
    pub block: Option<&'a Block>,
}

/// Pairs unchanged blocks, then like ones, then those of one class that stand in each other's place.
pub fn align(old: &[Earlier], new: &[&Node]) -> Vec<Pair> {
    let is_precious: Vec<_> = old.iter().map(|old| old.block.is_some_and(is_precious)).collect();
    // A whiteboard is known by its class alone, whatever it holds.
    let key = |class, deep, block: Option<&Block>| if block.is_some_and(is_opaque) { class } else { deep };
    let old_keys: Vec<_> = old.iter().map(|old| key(old.class, old.deep, old.block)).collect();
    let new_keys: Vec<_> = new.iter().map(|new| key(new.class, new.deep, Some(new.block))).collect();
    let refine =
        |pairs, find: &mut dyn FnMut(&Hunk) -> Vec<Pair>| sequence::refine(pairs, old.len(), new.len(), find);

    // A block that is there unchanged, if elsewhere, is no edit of another.
    let mut unchanged = sequence::unique(&old_keys, &new_keys);
    let mut old_blocks: Vec<_> = old.iter().map(|old| old.block).collect();
    let mut new_blocks: Vec<_> = new.iter().map(|new| Some(new.block)).collect();
    unchanged.iter().for_each(|&(old, new)| (old_blocks[old], new_blocks[new]) = (None, None));
    let is_same_class = |gap: &Hunk, (old_at, new_at): Pair| {
        old[gap.old.start + old_at].class == new[gap.new.start + new_at].class
    };

    // Moving a block means deleting it, so those that would lose by that stay, and the others move around them.
    unchanged.retain(|&(index, _)| is_precious[index]);
    let pairs = sequence::rising(&unchanged);
    let pairs =
        refine(pairs, &mut |gap| sequence::common(&old_keys[gap.old.clone()], &new_keys[gap.new.clone()]));
    let pairs = refine(pairs, &mut |gap| same_text(&old[gap.old.clone()], &new[gap.new.clone()]));
    let pairs = refine(pairs, &mut |gap| {
        alike(&old_blocks[gap.old.clone()], &new_blocks[gap.new.clone()], &|pair| is_same_class(gap, pair))
    });
    refine(pairs, &mut |gap| {
        sequence::best(gap.old.len(), gap.new.len(), &|old_at, new_at| {
            // A comment may move to the text that replaces its own, but not to a stranger's.
            let index = gap.old.start + old_at;
            let is_replaced =
                gap.old.len() == gap.new.len() && old_at == new_at && old_blocks[index].is_some();
            u32::from((!is_precious[index] || is_replaced) && is_same_class(gap, (old_at, new_at)))
        })
    })
}

/// Pairs items whose own words are unchanged, whatever became of their children.
fn same_text(old: &[Earlier], new: &[&Node]) -> Vec<Pair> {
    let old_keys: Vec<_> = old.iter().map(|old| old.own).collect();
    let mut pairs = sequence::unique(&old_keys, &new.iter().map(|new| new.own).collect::<Vec<_>>());
    pairs.retain(|&(_, index)| !new[index].block.text.is_empty());
    sequence::rising(&pairs)
}

fn alike(old: &[Option<&Block>], new: &[Option<&Block>], may_pair: &dyn Fn(Pair) -> bool) -> Vec<Pair> {
    let [old, new] =
        [old, new].map(|blocks| blocks.iter().map(|block| block.map(Vocabulary::of)).collect::<Vec<_>>());
    sequence::best(old.len(), new.len(), &|old_at, new_at| match (&old[old_at], &new[new_at]) {
        (Some(old), Some(new)) if may_pair((old_at, new_at)) => {
            Some(old.likeness(new)).filter(|&likeness| likeness >= ALIKE).unwrap_or(0)
        }
        _ => 0,
    })
}

fn is_opaque(block: &Block) -> bool {
    matches!(block.kind, Kind::Other { .. })
}

/// Whether deleting the block would lose something that Markdown cannot bring back.
fn is_precious(block: &Block) -> bool {
    block.walk().any(|block| {
        is_opaque(block)
            || block.comment_ids().next().is_some()
            || block.kind.media().is_some_and(|media| media.token.is_some() && media.digest.is_none())
            || block.text.runs.iter().any(|run| run.unsaid.element.is_some())
    })
}
