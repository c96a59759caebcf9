//! Looking into a document by id. The writer holds it as one root block, whose text is the title.

use std::collections::HashMap;

use crate::document::{Block, BlockKind, Document, Media, Run, Text, Unsaid};
use crate::fingerprint::{Digest, Hasher};

const ROOT: BlockKind = BlockKind::Other { number: 1 };

pub fn rooted(document: Document) -> Block {
    Block { id: document.id, text: document.title, ..Block::holding(ROOT, document.blocks) }
}

pub fn unrooted(root: Block) -> Document {
    Document { id: root.id, title: root.text, blocks: root.children }
}

pub fn id_of(block: &Block) -> &str {
    block.id.as_deref().unwrap_or_default()
}

pub fn ids_of(blocks: &[Block]) -> Vec<String> {
    blocks.iter().map(|block| id_of(block).to_owned()).collect()
}

pub fn by_id(root: &Block) -> HashMap<&str, &Block> {
    root.walk().map(|block| (id_of(block), block)).collect()
}

pub fn find<'a>(root: &'a Block, id: &str) -> Option<&'a Block> {
    root.walk().find(|block| id_of(block) == id)
}

pub fn find_mut<'a>(root: &'a mut Block, id: &str) -> Option<&'a mut Block> {
    if id_of(root) == id {
        Some(root)
    } else {
        root.children.iter_mut().find_map(|child| find_mut(child, id))
    }
}

/// None if the parent is gone.
pub fn children<'a>(root: &'a Block, parent: &str) -> &'a [Block] {
    find(root, parent).map_or(&[], |parent| &parent.children)
}

pub fn positions(blocks: &[Block]) -> HashMap<&str, usize> {
    blocks.iter().enumerate().map(|(position, block)| (id_of(block), position)).collect()
}

/// Where the block `id` of `wanted` goes among `present`: after the nearest one before it that is there.
pub fn place_for(id: &str, wanted: &[Block], present: &[Block]) -> usize {
    let present = positions(present);
    let before = &wanted[..wanted.iter().position(|block| id_of(block) == id).unwrap_or(0)];
    before.iter().rev().find_map(|block| present.get(id_of(block))).map_or(0, |position| position + 1)
}

/// Without what only the Markdown file knows, so that it can be held against the service's text.
pub fn as_stored(text: &Text) -> Text {
    let mut stored = Text::default();
    for run in &text.runs {
        stored.push(Run { unsaid: Unsaid { written: None, ..run.unsaid.clone() }, ..run.clone() });
    }
    stored
}

/// Whether a block itself is as it was: its children are not looked at.
pub fn is_unchanged(was: &Block, is: &Block) -> bool {
    let is_same_kind = match (was.kind.media(), is.kind.media()) {
        (Some(was), Some(is)) => (&was.token, &was.label) == (&is.token, &is.label),
        _ => was.kind == is.kind,
    };
    is_same_kind
        && was.comments == is.comments
        && (was.text == is.text || as_stored(&was.text) == as_stored(&is.text))
}

pub fn is_wholly_unchanged(was: &Block, is: &Block) -> bool {
    was.id == is.id
        && is_unchanged(was, is)
        && was.children.len() == is.children.len()
        && was.children.iter().zip(&is.children).all(|(was, is)| is_wholly_unchanged(was, is))
}

/// Stands for a block's words, or its media. Styles are left out, since the service may store them otherwise.
pub fn gist(block: &Block) -> Digest {
    match block.kind.media() {
        Some(Media { token, .. }) => Digest::of(token.as_deref().unwrap_or_default()),
        None => Digest::of(words(block)),
    }
}

/// Stands for the kinds and words of new blocks, with all that they hold. Their media are bound later.
pub fn gist_of_new<'a>(blocks: impl Iterator<Item = &'a Block>) -> Digest {
    let mut hasher = Hasher::default();
    for block in blocks {
        hasher.update(&block.kind.number().to_le_bytes());
        block.walk().for_each(|block| hasher.update(words(block).as_bytes()));
    }
    hasher.digest()
}

fn words(block: &Block) -> String {
    block.text.to_string().split_whitespace().collect()
}
