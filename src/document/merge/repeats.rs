//! Finding the text that a merge would repeat or drop, although both sides have it.
//!
//! A base does not know a block that was published from elsewhere. If the sides have that block in different places,
//! or split in different ways, each seems to have added its own. Only the words show that the two are one.

use std::collections::{HashMap, HashSet};
use std::ptr;

use super::base::{Base, Side};
use super::leftovers;
use super::likeness::share_words;
use super::lineup::Lineup;
use super::phrases::{Phrase, each_phrase};
use super::rows::{Row, Standing};
use crate::document::tree::Block;

/// The blocks that have a phrase, once for each time that they have it.
#[derive(Default)]
struct Holders<'a> {
    is_whole: bool,
    file: Vec<&'a Block>,
    document: Vec<&'a Block>,
    /// The blocks that can go, if the document repeats the phrase because a write that moved it was cut off.
    leftovers: Vec<&'a Block>,
}

/// The phrases that are meant to stand once.
pub struct UniquePhrases<'a> {
    holders: HashMap<u64, Holders<'a>>,
    /// Each block that is in a row of rivals, with the outermost one on its side.
    rivals: HashMap<*const Block, *const Block>,
}

/// What is a conflict, whatever the base says.
#[derive(Default)]
pub struct Disputed {
    blocks: HashSet<*const Block>,
    /// Blocks of the document that must go, since their words stay elsewhere.
    leftovers: HashSet<*const Block>,
    /// Blocks that only look like rivals, since their words come from elsewhere in the page.
    moved: HashSet<*const Block>,
}

impl<'a> UniquePhrases<'a> {
    /// There are none unless both sides have changed, since the merge is then one of the two.
    pub fn of(
        base: &Base,
        lineup: &Lineup<'a>,
        file: &'a [Block],
        document: &'a [Block],
    ) -> UniquePhrases<'a> {
        let (top, mut shared) = (&lineup.rows[lineup.top.clone()], HashMap::new());
        let has_changed =
            |side| top.iter().any(|row| row.has_changed(side) || row.standing != Standing::Together);
        if !has_changed(Side::File) || !has_changed(Side::Document) {
            return UniquePhrases { holders: shared, rivals: HashMap::new() };
        }
        let copies = leftovers::copies(base, lineup);
        for row in top.iter().filter(|row| !copies.is_empty() || !is_settled(row)) {
            let Some(node) = row.file else { continue };
            each_phrase(std::slice::from_ref(node.block), false, &mut |Phrase { hash, is_whole }, _| {
                shared.insert(hash, Holders { is_whole, ..Holders::default() });
            });
        }
        for (side, blocks) in [(Side::File, file), (Side::Document, document)] {
            each_phrase(blocks, false, &mut |phrase, block| match shared.get_mut(&phrase.hash) {
                Some(holders) if side == Side::File => holders.file.push(block),
                Some(holders) => holders.document.push(block),
                None => {}
            });
        }
        let rows: HashMap<*const Block, &Row> =
            lineup.rows.iter().filter_map(|row| Some((ptr::from_ref(row.document?.block), row))).collect();
        let row_of = |block: &Block| rows.get(&ptr::from_ref(block));
        let known = base.ids();
        shared.retain(|_, holders| {
            let (&[ours], &[first, second]) = (&holders.file[..], &holders.document[..]) else {
                return holders.file.len() == 1 && holders.document.len() == 1;
            };
            let is_ours =
                |theirs| row_of(theirs).and_then(|row| row.file).is_some_and(|it| ptr::eq(it.block, ours));
            let (paired, other) = match (is_ours(first), is_ours(second)) {
                (false, false) => return true,
                (true, _) => (first, second),
                (_, true) => (second, first),
            };
            // Unless the other block is where the phrase came from, or its double, a colleague has repeated it there.
            let was_dragged = other.id.as_deref().is_some_and(|id| known.contains(id));
            let has_left = |row: &&Row| match row.base {
                Some(_) => row.has_changed(Side::File),
                None => row.file.is_none() && (was_dragged || leftovers::says_all_of(other, paired)),
            };
            if row_of(other).is_some_and(has_left) {
                holders.leftovers.extend(copies.get(&ptr::from_ref(paired)));
            }
            !holders.leftovers.is_empty() && !ptr::eq(paired, other)
        });
        for (hash, leftovers) in leftovers::duplicates(lineup) {
            let document = leftovers.clone();
            shared.insert(hash, Holders { is_whole: true, file: Vec::new(), document, leftovers });
        }
        let mut rivals = HashMap::new();
        for row in lineup.rows.iter().filter(|row| row.standing == Standing::Rivals) {
            for node in row.file.into_iter().chain(row.document) {
                for block in node.block.walk() {
                    rivals.entry(ptr::from_ref(block)).or_insert(ptr::from_ref(node.block));
                }
            }
        }
        UniquePhrases { holders: shared, rivals }
    }

    /// Disputes the blocks through which `merged` has a phrase twice, or not at all. False if it finds no further one.
    pub fn dispute(&self, merged: &[Block], winner: Side, disputed: &mut Disputed) -> bool {
        if self.holders.is_empty() {
            return false;
        }
        let mut counts: HashMap<u64, usize> = HashMap::new();
        each_phrase(merged, false, &mut |phrase, _| {
            if self.holders.contains_key(&phrase.hash) {
                *counts.entry(phrase.hash).or_default() += 1;
            }
        });
        let (before, mut are_alike) = (disputed.count(), HashMap::new());
        let were_moved = disputed.moved.clone();
        for (hash, Holders { is_whole, file, document, leftovers }) in &self.holders {
            let count = counts.get(hash).copied().unwrap_or(0);
            // A few words may be a turn of phrase, so the rest of their blocks must be alike too.
            let mut is_alike = |theirs: &&Block| {
                let pair = [file[0], *theirs].map(ptr::from_ref);
                *are_alike.entry(pair).or_insert_with(|| share_words(file[0], theirs))
            };
            if count == 1 || !is_whole && (count == 0 || !document.iter().all(&mut is_alike)) {
                continue;
            }
            let (winners, losers) = if winner == Side::File { (file, document) } else { (document, file) };
            if count > 0 && winner == Side::Document && !leftovers.is_empty() {
                disputed.leftovers.extend(leftovers.iter().copied().map(ptr::from_ref));
            } else if count > 0 {
                disputed.blocks.extend(losers.iter().copied().map(ptr::from_ref));
            } else if let Some(&rival) = losers.iter().find_map(|&it| self.rivals.get(&ptr::from_ref(it)))
                && !were_moved.contains(&rival)
            {
                disputed.moved.insert(rival);
            } else if !file.is_empty() {
                disputed.blocks.extend(winners.iter().copied().map(ptr::from_ref));
            }
        }
        disputed.count() > before
    }
}

impl Disputed {
    fn count(&self) -> usize {
        self.blocks.len() + self.leftovers.len() + self.moved.len()
    }

    /// Whether a row of rivals holds two blocks that have nothing to do with each other.
    pub fn are_strangers(&self, row: &Row) -> bool {
        row.file.into_iter().chain(row.document).any(|node| self.moved.contains(&ptr::from_ref(node.block)))
            && !self.has_any_in(row)
    }

    pub fn is_leftover(&self, row: &Row) -> bool {
        row.document.is_some_and(|node| self.leftovers.contains(&ptr::from_ref(node.block)))
    }

    /// Whether the row's own text is disputed.
    pub fn has(&self, row: &Row) -> bool {
        row.file.into_iter().chain(row.document).any(|node| self.blocks.contains(&ptr::from_ref(node.block)))
    }

    /// Whether any text in the row's block is, at any depth.
    pub fn has_any_in(&self, row: &Row) -> bool {
        let mut blocks = row.file.into_iter().chain(row.document).flat_map(|node| node.block.walk());
        !self.blocks.is_empty() && blocks.any(|block| self.blocks.contains(&ptr::from_ref(block)))
    }
}

fn is_settled(row: &Row) -> bool {
    row.standing == Standing::Together
        && row.file.zip(row.document).is_some_and(|(file, document)| file.deep == document.deep)
}
