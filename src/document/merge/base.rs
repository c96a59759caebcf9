//! What both sides held when they last agreed: ids and fingerprints, and no text.

use std::collections::HashSet;
use std::iter;

use serde::{Deserialize, Serialize};

use super::fingerprint::{self, Node, mix};
use crate::document::markdown::{placeholder, view};
use crate::document::tree::{Block, BlockKind, Document, Text};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Base {
    pub(super) title: Option<u64>,
    pub(super) blocks: Vec<Entry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) weavings: Vec<Weaving>,
    #[serde(default, skip_serializing_if = "Highlights::is_empty")]
    pub(super) highlights: Highlights,
    /// The ids of the blocks that a write added before it was cut off. Their words may still stand at an old place too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) unfinished: Vec<String>,
}

/// What the file marks as `==highlighted==`, which no fingerprint holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Highlights {
    /// The key of each that the document got from the file.
    pub sent: Vec<u64>,
    /// Whether the file has added or removed one since.
    pub has_unsent: bool,
}

/// Neighbouring blocks whose edits a merge has combined word by word, as their fingerprints.
///
/// A push writes the result only to the document, and a pull only to the file. The side that has it then holds the
/// other's version and an edit of its own, which is what the base must say from then on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Weaving {
    pub file: Vec<u64>,
    pub document: Vec<u64>,
    pub merged: Vec<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    File,
    Document,
}

impl Side {
    pub fn other(self) -> Side {
        if self == Side::File { Side::Document } else { Side::File }
    }
}

/// One block. Each side has its own fingerprint, since the service may keep a block otherwise than it was sent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    pub id: String,
    /// That of the file's block.
    pub class: u64,
    pub file: u64,
    pub document: u64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub children: Vec<Entry>,
    /// If a merge has both moved and edited the block: the outline by which to know it at its new place.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub merged_outline: Option<u64>,
}

impl Entry {
    pub fn own(&self, side: Side) -> u64 {
        if side == Side::File { self.file } else { self.document }
    }

    pub fn deep(&self, side: Side) -> u64 {
        if side == Side::File { self.file_deep() } else { self.document_deep() }
    }

    pub fn file_deep(&self) -> u64 {
        self.children.iter().fold(self.file, |deep, child| mix(deep, child.file_deep()))
    }

    pub fn document_deep(&self) -> u64 {
        self.children.iter().fold(self.document, |deep, child| mix(deep, child.document_deep()))
    }
}

impl Base {
    /// Makes a block unknown, so that neither side's copy counts as deleted by the other.
    pub fn forget(&mut self, id: &str) {
        fn remove(entries: &mut Vec<Entry>, id: &str) {
            entries.retain(|entry| entry.id != id);
            entries.iter_mut().for_each(|entry| remove(&mut entry.children, id));
        }
        remove(&mut self.blocks, id);
    }

    pub fn is_untitled(&self) -> bool {
        self.title == Some(of_title(&Text::default()))
    }

    pub fn matches_file(&self, file: &Document) -> bool {
        let blocks = self.file_view(file, &[]);
        !self.highlights.has_unsent
            && self.matches(&file.title, &fingerprint::nodes(&blocks), Entry::file_deep)
    }

    pub fn matches_document(&self, document: &Document) -> bool {
        let blocks = view::of(&document.blocks);
        self.matches(&document.title, &fingerprint::nodes(&blocks), Entry::document_deep)
    }

    fn matches(&self, title: &Text, nodes: &[Node], deep: fn(&Entry) -> u64) -> bool {
        self.title == Some(of_title(title))
            && nodes.len() == self.blocks.len()
            && iter::zip(nodes, &self.blocks).all(|(node, entry)| node.deep == deep(entry))
    }

    pub(super) fn ids(&self) -> HashSet<&str> {
        fn collect<'a>(entries: &'a [Entry], ids: &mut HashSet<&'a str>) {
            for entry in entries {
                ids.insert(&entry.id);
                collect(&entry.children, ids);
            }
        }
        let mut ids = HashSet::new();
        collect(&self.blocks, &mut ids);
        ids
    }

    /// The file's blocks. A line that stands for a block which this document never had, or which an earlier line
    /// stands for, is only text.
    pub(super) fn file_view(&self, file: &Document, document: &[Block]) -> Vec<Block> {
        let mut blocks = view::of(&file.blocks);
        let is_opaque = |block: &Block| matches!(block.kind, BlockKind::Other { .. });
        if file.walk().any(is_opaque) {
            let mut unclaimed = self.ids();
            unclaimed.extend(Block::walk_all(document).filter_map(|block| block.id.as_deref()));
            let mut claim = |block: &mut Block| {
                if is_opaque(block) && !unclaimed.remove(block.id.as_deref().unwrap_or_default()) {
                    placeholder::make_ordinary(block);
                }
            };
            blocks.iter_mut().for_each(|block| block.walk_mut(&mut claim));
        }
        blocks
    }
}

pub fn of_title(title: &Text) -> u64 {
    fingerprint::of_bytes(view::title(title).to_string().as_bytes())
}
