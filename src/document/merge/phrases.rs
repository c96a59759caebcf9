//! The pieces by which a text is known wherever it stands.

use std::collections::HashSet;
use std::slice;

use super::fingerprint::{mix, quick, words};
use crate::document::markdown::{cjk, placeholder};
use crate::document::tree::{Block, BlockKind};

/// A sentence of one word says too little to be known by. A Chinese character counts as half a word.
const MIN_HALF_WORDS: usize = 4;
/// So many words in a row can tell a sentence that has since been corrected.
const WORDS_IN_A_PART: usize = 5;

/// A sentence, a part of one, or the bytes of an image.
#[derive(Clone, Copy)]
pub struct Phrase {
    pub hash: u64,
    pub is_whole: bool,
}

pub fn each_phrase<'a>(blocks: &'a [Block], in_cell: bool, visit: &mut dyn FnMut(Phrase, &'a Block)) {
    for block in blocks {
        if let Some(digest) = block.kind.media().and_then(|media| media.digest) {
            visit(Phrase { hash: digest.prefix(), is_whole: !in_cell }, block);
        }
        // The line that stands for a whiteboard becomes text if it is moved.
        let is_opaque = matches!(block.kind, BlockKind::Other { .. });
        let text = if is_opaque { placeholder::line(block) } else { block.text.to_string() };
        let (mut pieces, mut sentence, mut half_words) = (words(&text).peekable(), Vec::new(), 0);
        while let Some(piece) = pieces.next() {
            if piece.starts_with(char::is_alphanumeric) {
                sentence.push(quick(piece));
                half_words += if piece.starts_with(cjk::is_unspaced) { 1 } else { 2 };
            }
            let is_stop = matches!(piece, "。" | "！" | "？")
                || matches!(piece, "." | "!" | "?")
                    && pieces.peek().is_none_or(|next| next.trim().is_empty());
            if !is_stop && pieces.peek().is_some() {
                continue;
            }
            // Two new rows may well have one date or one owner.
            if half_words >= MIN_HALF_WORDS && (is_stop || !in_cell) {
                visit(Phrase { hash: sentence.iter().copied().fold(0, mix), is_whole: true }, block);
            }
            if !in_cell {
                for part in sentence.windows(WORDS_IN_A_PART) {
                    visit(Phrase { hash: part.iter().copied().fold(1, mix), is_whole: false }, block);
                }
            }
            sentence.clear();
            half_words = 0;
        }
        each_phrase(&block.children, in_cell || block.kind == BlockKind::Cell, visit);
    }
}

/// Those in a block and below it.
pub fn sentences(block: &Block) -> HashSet<u64> {
    let mut sentences = HashSet::new();
    each_phrase(slice::from_ref(block), false, &mut |phrase, _| {
        if phrase.is_whole {
            sentences.insert(phrase.hash);
        }
    });
    sentences
}
