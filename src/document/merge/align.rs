//! Which block of the file is which block of an earlier version. A file has no ids, so content must tell.

use std::cell::LazyCell;
use std::collections::HashSet;
use std::iter;

use super::base::Entry;
use super::fingerprint::Node;
use super::likeness::Likeness;
use super::phrases::sentences;
use super::sequence::{self, Hunk, Pair};
use crate::document::tree::{Block, BlockKind};

/// A block of the earlier version.
pub struct Earlier<'a> {
    pub class: u64,
    /// What the file's block would have for its deep fingerprint, if it is unchanged.
    pub deep: u64,
    /// Likewise, without its children.
    pub own: u64,
    /// The block as the service has it now, unless it is gone.
    pub block: Option<&'a Block>,
    /// Its entry in the base, if the service's block has been edited since.
    pub edited_from: Option<&'a Entry>,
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
    let (mut old_is_found, mut new_is_found) = (vec![false; old.len()], vec![false; new.len()]);
    unchanged.iter().for_each(|&(old, new)| (old_is_found[old], new_is_found[new]) = (true, true));
    let is_same_class = |gap: &Hunk, (old_at, new_at): Pair| {
        old[gap.old.start + old_at].class == new[gap.new.start + new_at].class
    };

    // Moving a block means deleting it, so those that would lose by that stay, and the others move around them.
    unchanged.retain(|&(index, _)| is_precious[index]);
    let pairs = sequence::rising(&unchanged);
    let pairs =
        refine(pairs, &mut |gap| sequence::common(&old_keys[gap.old.clone()], &new_keys[gap.new.clone()]));
    let pairs = refine(pairs, &mut |gap| same_text(&old[gap.old.clone()], &new[gap.new.clone()]));
    let likeness =
        LazyCell::new(|| Likeness::among(old.iter().map(|old| old.block), new.iter().map(|new| new.block)));
    let anchors: Vec<_> = old.iter().map(|old| old.block.and_then(Anchors::of)).collect();
    let anchoring = |at: usize, to: usize| {
        anchors[at].as_ref().map_or(0, |anchors| anchors.held_by(new[to].block, likeness.of(at, to) > 0))
    };
    let pairs = refine(pairs, &mut |gap| {
        sequence::best(gap.old.len(), gap.new.len(), &|old_at, new_at| {
            let (old, new) = (gap.old.start + old_at, gap.new.start + new_at);
            let may_pair = !old_is_found[old] && !new_is_found[new] && is_same_class(gap, (old_at, new_at));
            if may_pair { likeness.of(old, new) + anchoring(old, new) } else { 0 }
        })
    });
    // A colleague's edit must not meet a piece of some other block that has come to stand in its place.
    let said =
        LazyCell::new(|| old.iter().filter_map(|old| old.block).flat_map(sentences).collect::<HashSet<_>>());
    let is_from_elsewhere = |old: &Earlier, new: &Node| {
        old.edited_from.and(old.block).is_some_and(|old| {
            let brought = sentences(new.block);
            brought.is_disjoint(&sentences(old)) && !brought.is_disjoint(&said)
        })
    };
    refine(pairs, &mut |gap| {
        sequence::best(gap.old.len(), gap.new.len(), &|old_at, new_at| {
            // A comment may move to the text that replaces its own, but not to a stranger's.
            let index = gap.old.start + old_at;
            let is_replaced = gap.old.len() == gap.new.len() && old_at == new_at && !old_is_found[index];
            u32::from(
                (!is_precious[index] || is_replaced)
                    && is_same_class(gap, (old_at, new_at))
                    && !is_from_elsewhere(&old[index], new[gap.new.start + new_at])
                    && !would_drop_a_label(&old[index], new[gap.new.start + new_at])
                    && !would_mix_rows(&old[index], new[gap.new.start + new_at]),
            )
        })
    })
}

/// The words that a block's comments are on. If the block is split, the part that has them must stay the block.
struct Anchors {
    text: String,
    /// Each phrase by itself, with a little of what comes before it, and with a little of what follows.
    phrases: Vec<String>,
}

impl Anchors {
    fn of(block: &Block) -> Option<Anchors> {
        const CONTEXT: usize = 12;
        block.text.runs.iter().find(|run| !run.unsaid.comments.is_empty())?;
        let (text, mut phrases, mut end) = (block.text.to_string(), Vec::new(), 0);
        for run in &block.text.runs {
            let start = end;
            end += run.text.len();
            if !run.unsaid.comments.is_empty() {
                let (before, after) = (
                    text.floor_char_boundary(start.saturating_sub(CONTEXT)),
                    text.ceil_char_boundary(end + CONTEXT),
                );
                phrases.extend(
                    [start..end, before..end, start..after].map(|bytes| text[bytes].trim().to_owned()),
                );
            }
        }
        Some(Anchors { text, phrases })
    }

    /// A score that outweighs any likeness. A stranger that happens to have the words gets none.
    fn held_by(&self, block: &Block, is_alike: bool) -> u32 {
        const WORTH_OF_A_PHRASE: u32 = 1000;
        let text = block.text.to_string();
        if !is_alike && !self.text.contains(&text) && !text.contains(self.text.trim()) {
            return 0;
        }
        WORTH_OF_A_PHRASE
            * self.phrases.iter().filter(|phrase| text.contains(*phrase)).count().min(1000) as u32
    }
}

/// Pairs items whose own words are unchanged, whatever became of their children.
fn same_text(old: &[Earlier], new: &[&Node]) -> Vec<Pair> {
    let old_keys: Vec<_> = old.iter().map(|old| old.own).collect();
    let mut pairs = sequence::unique(&old_keys, &new.iter().map(|new| new.own).collect::<Vec<_>>());
    pairs.retain(|&(_, index)| !new[index].block.text.is_empty());
    sequence::rising(&pairs)
}

/// Whether the file has put another row in the place of one that a colleague edited. Merged cell by cell, the two
/// would make a row that nobody wrote.
fn would_mix_rows(old: &Earlier, new: &Node) -> bool {
    let has_no_cell_left =
        |base: &Entry| iter::zip(&base.children, &new.children).all(|(was, is)| was.file_deep() != is.deep);
    new.block.kind == BlockKind::Row && old.edited_from.is_some_and(has_no_cell_left)
}

/// Taken for an edit of a block that a colleague deleted, the label of a tab would lose a conflict without its content.
fn would_drop_a_label(old: &Earlier, new: &Node) -> bool {
    old.block.is_none() && new.block.source.as_ref().is_some_and(|source| source.is_label)
}

fn is_opaque(block: &Block) -> bool {
    matches!(block.kind, BlockKind::Other { .. })
}

/// Whether deleting the block would lose something that Markdown cannot bring back.
fn is_precious(block: &Block) -> bool {
    block.walk().any(|block| {
        is_opaque(block)
            || !block.hidden_cells().is_empty()
            || block.comment_ids().next().is_some()
            || block.kind.media().is_some_and(|media| media.token.is_some() && media.digest.is_none())
            || block.text.runs.iter().any(|run| run.unsaid.element.is_some())
    })
}
