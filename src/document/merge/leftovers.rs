//! The service moves a block by making it again and then deleting it. A run that is cut off in between leaves two.
//!
//! The next run usually just deletes the old one. But if a colleague has edited that, it wins its conflict and stays.

use std::collections::{HashMap, HashSet};
use std::ptr;

use super::base::{Base, Side};
use super::fingerprint::outline;
use super::likeness::Vocabulary;
use super::lineup::Lineup;
use super::lookalikes::Lookalikes;
use super::phrases::sentences;
use super::rows::{Row, Standing};
use crate::document::tree::{Block, BlockKind};

/// The document's blocks that an unfinished write may have made from the file, and whose words nobody has edited. Each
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
            && (outline(file.block) == outline(document.block) || !row.has_changed(Side::Document));
        if is_copy {
            copies.extend(document.block.walk().map(|block| (ptr::from_ref(block), document.block)));
        }
        !is_copy && document.block.kind != BlockKind::Row
    });
    copies
}

/// Where the document has gained doubles of a block that the file has moved or deleted, and one of them all says
/// everything that the others do: a sentence that they share, and those others.
pub fn duplicates<'a>(lineup: &Lineup<'a>) -> Vec<(u64, Vec<&'a Block>)> {
    let (mut left, mut added) = (Vec::<(&Row, &'a Block)>::new(), Vec::new());
    lineup.walk(lineup.top.clone(), &mut |at| {
        let row = &lineup.rows[at];
        let Some(document) = row.document else { return false };
        if row.base.is_none() && (row.file.is_none() || row.standing == Standing::Rivals) {
            added.push(document.block);
        } else if has_left_the_file(row, document.block) {
            left.push((row, document.block));
        } else {
            return row.standing == Standing::Together && document.block.kind != BlockKind::Row;
        }
        false
    });
    let mut duplicates = Vec::new();
    if left.is_empty() {
        return duplicates;
    }
    let mut lookalikes = Lookalikes::among(added.clone());
    for (row, old) in left {
        let is_double = |at: usize| {
            added[at].kind == old.kind && (says_all_of(old, added[at]) || says_all_of(added[at], old))
        };
        let mut all = Vec::new();
        while let Some(at) = lookalikes.take_like(old, &is_double) {
            all.push(added[at]);
        }
        // The old block is the one to keep if it takes the file's edits too, and else the last choice.
        all.insert(if row.file.is_some() { 0 } else { all.len() }, old);
        let Some(kept) = all.iter().position(|one| all.iter().all(|other| says_all_of(one, other))) else {
            continue;
        };
        all.remove(kept);
        if let Some(sentence) = all.first().and_then(|first| sentences(first).into_iter().min()) {
            duplicates.push((sentence, all));
        }
    }
    duplicates
}

/// Whether the file no longer has an old block at this place, while the document's edit may keep it in the page.
fn has_left_the_file(row: &Row, document: &Block) -> bool {
    match (row.standing, row.file) {
        (Standing::Apart { here, by, .. }, _) => here == Side::File && by == Some(Side::File),
        _ if row.base.is_none() || !row.has_changed(Side::Document) => false,
        (_, None) => true,
        (_, Some(file)) => {
            row.has_changed(Side::File) && sentences(file.block).is_disjoint(&sentences(document))
        }
    }
}

pub fn says_all_of(block: &Block, other: &Block) -> bool {
    let said = sentences(other);
    !said.is_empty()
        && said.is_subset(&sentences(block))
        && Vocabulary::of_all(other).is_all_in(&Vocabulary::of_all(block))
}
