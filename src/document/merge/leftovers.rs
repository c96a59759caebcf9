//! The service moves a block by making it again and then deleting it. A run that is cut off in between leaves two.
//!
//! The next run usually just deletes the old one. But if a colleague has edited that, it wins its conflict and stays.

use std::collections::{HashMap, HashSet};
use std::{ptr, slice};

use super::base::{Base, Side};
use super::likeness::Vocabulary;
use super::lineup::Lineup;
use super::lookalikes::Lookalikes;
use super::phrases::each_phrase;
use super::rows::{Row, Standing};
use crate::document::tree::{Block, BlockKind};

/// The document's blocks that an unfinished write may have made from the file, and that nobody has edited since. Each
/// has the outermost such block that it is in.
pub fn copies<'a>(base: &Base, lineup: &Lineup<'a>) -> HashMap<*const Block, &'a Block> {
    let (known, mut copies) = (base.ids(), HashMap::new());
    let unfinished: HashSet<&str> = base.unfinished.iter().map(String::as_str).collect();
    lineup.walk(lineup.top.clone(), &mut |at| {
        let row = lineup.rows[at];
        let Some((file, document)) = row.file.zip(row.document) else { return false };
        let id = document.block.id.as_deref().unwrap_or_default();
        let is_copy = (!known.contains(id) || unfinished.contains(id))
            && row.standing == Standing::Together
            && (file.agrees_wholly(document) || !row.has_changed(Side::Document));
        if is_copy {
            copies.extend(document.block.walk().map(|block| (ptr::from_ref(block), document.block)));
        }
        !is_copy && document.block.kind != BlockKind::Row
    });
    copies
}

/// Where the document has gained a double of a block that the file has moved or deleted, and one of the two says all
/// that the other does: a sentence that they share, and the one that can go.
pub fn duplicates<'a>(lineup: &Lineup<'a>) -> Vec<(u64, &'a Block)> {
    let (mut left, mut added) = (Vec::<(&Row, &'a Block)>::new(), Vec::new());
    lineup.walk(lineup.top.clone(), &mut |at| {
        let row = &lineup.rows[at];
        let Some(document) = row.document else { return false };
        match (row.base, row.file, row.standing) {
            (None, None, _) => added.push(document.block),
            (Some(_), None, _) if row.has_changed(Side::Document) => left.push((row, document.block)),
            (_, _, Standing::Apart { here: Side::File, by: Some(Side::File), .. }) => {
                left.push((row, document.block))
            }
            _ => return row.standing == Standing::Together && document.block.kind != BlockKind::Row,
        }
        false
    });
    let mut duplicates = Vec::new();
    if left.is_empty() {
        return duplicates;
    }
    let mut lookalikes = Lookalikes::among(added.clone());
    for (row, old) in left {
        let fits = |at: usize| {
            added[at].kind == old.kind && (says_all_of(old, added[at]) || says_all_of(added[at], old))
        };
        let Some(new) = lookalikes.take_like(old, &fits).map(|at| added[at]) else { continue };
        // The old block of a move takes the file's edits too, so it is the one to keep.
        let keeps_old = if row.file.is_some() { says_all_of(old, new) } else { !says_all_of(new, old) };
        let leftover = if keeps_old { new } else { old };
        duplicates.extend(sentences(leftover).into_iter().min().map(|sentence| (sentence, leftover)));
    }
    duplicates
}

fn says_all_of(block: &Block, other: &Block) -> bool {
    Vocabulary::of_all(other).is_all_in(&Vocabulary::of_all(block))
        && sentences(other).is_subset(&sentences(block))
}

fn sentences(block: &Block) -> HashSet<u64> {
    let mut sentences = HashSet::new();
    each_phrase(slice::from_ref(block), false, &mut |phrase, _| {
        if phrase.is_whole {
            sentences.insert(phrase.hash);
        }
    });
    sentences
}
