//! Finding the paragraphs that one side has split or joined, while the other side edited their words.

use std::ops::Range;

use super::base::Side;
use super::likeness::Vocabulary;
use super::lookalikes::is_prose;
use super::rows::{Row, Standing};

/// Each range holds one block that both sides have, and neighbours whose words one side has in that block.
pub fn groups(rows: &[Row]) -> Vec<Range<usize>> {
    let mut groups: Vec<Range<usize>> = Vec::new();
    for (at, whole) in rows.iter().enumerate() {
        if whole.base.is_none() || whole.file.is_none() || whole.document.is_none() || !is_plain(whole) {
            continue;
        }
        let floor = groups.last().map_or(0, |last| last.end);
        let is_piece = |row: &&Row| is_piece_of(row, whole);
        let before = rows[floor..at].iter().rev().take_while(is_piece).count();
        let group = at - before..at + 1 + rows[at + 1..].iter().take_while(is_piece).count();
        let has_changed = |side| rows[group.clone()].iter().any(|row| row.has_changed(side));
        if group.len() > 1 && has_changed(Side::File) && has_changed(Side::Document) {
            groups.push(group);
        }
    }
    groups
}

fn is_plain(row: &Row) -> bool {
    row.standing == Standing::Together
        && row
            .file
            .into_iter()
            .chain(row.document)
            .all(|node| is_prose(node.block) && node.children.is_empty())
}

/// Whether only one side has the block, and the other has most of its words in `whole`.
fn is_piece_of(row: &Row, whole: &Row) -> bool {
    let (piece, side) = match (row.file, row.document) {
        (Some(piece), None) => (piece, Side::File),
        (None, Some(piece)) => (piece, Side::Document),
        _ => return false,
    };
    // The side that added the piece took it out of the whole, or the side that deleted it put it in.
    let editor = if row.base.is_none() { side } else { side.other() };
    if !is_plain(row) || !whole.has_changed(editor) {
        return false;
    }
    let Some((shorter, longer)) = whole.on(side).zip(whole.on(side.other())) else { return false };
    let [piece, shorter, longer] = [piece, shorter, longer].map(|node| Vocabulary::of_all(node.block));
    piece.is_mostly_in(&longer.without(&shorter))
}
