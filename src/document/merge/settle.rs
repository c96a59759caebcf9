//! The base after a write.

use std::collections::{HashMap, HashSet};
use std::iter;

use super::base::{self, Base, Entry};
use super::fingerprint::{self, Node, nodes};
use super::rows::{self, Row};
use super::sequence;
use crate::document::markdown::view;
use crate::document::tree::{Block, Document};

/// Records each block that both sides now hold alike, and drops each that both have deleted. Any other keeps its
/// entry, so a change that only one side has is still a change for the next run.
pub fn settle(base: &Base, file: &Document, document: &Document) -> Base {
    let shown = view::of(&document.blocks);
    let title = base::of_title(&file.title);
    Base {
        title: Some(title).filter(|&title| title == base::of_title(&document.title)).or(base.title),
        blocks: entries(&base.blocks, &nodes(&base.file_view(file, &shown)), &nodes(&shown)),
    }
}

fn entries(base: &[Entry], file: &[Node], document: &[Node]) -> Vec<Entry> {
    rows::three_way(base, file, document).into_iter().filter_map(entry).collect()
}

fn entry(row: Row) -> Option<Entry> {
    let (Some(file), Some(document)) = (row.file, row.document) else { return row.base.cloned() };
    let entry = |file_hash, document_hash, children| {
        let id = document.block.id.clone()?;
        Some(Entry { id, class: file.class, file: file_hash, document: document_hash, children })
    };
    if file.class != document.class {
        // What the service took only as another kind of block has no children in common with the file's.
        return if file.is_written_as(document) {
            entry(file.deep, document.deep, Vec::new())
        } else {
            row.base.cloned()
        };
    }
    let (ours, theirs) = match row.base {
        _ if file.agrees(document) => (file.own, document.own),
        Some(base) => (base.file, base.document),
        None if rows::has_same_words(file.block, document.block) => (file.own, document.own),
        None => return None,
    };
    entry(
        ours,
        theirs,
        entries(row.base.map_or(&[], |base| &base.children), &file.children, &document.children),
    )
}

impl Base {
    /// Records blocks that we put into the document, but not where the file has them, with all that is below them.
    /// The file then counts as having deleted them.
    pub fn claim(&mut self, document: &Document, ids: &[String]) {
        let named = document.walk().filter(|block| block.id.as_ref().is_some_and(|id| ids.contains(id)));
        let ours = named.flat_map(Block::walk).flat_map(|block| [block.id.clone(), view::id_around(block)]);
        self.blocks = claimed(&self.blocks, &nodes(&view::of(&document.blocks)), &ours.flatten().collect());
    }
}

fn claimed(base: &[Entry], document: &[Node], ours: &HashSet<String>) -> Vec<Entry> {
    let claim = |node: &Node| {
        let id = node
            .block
            .id
            .clone()
            .filter(|id| ours.contains(id) && base.iter().all(|entry| entry.id != *id))?;
        Some(Entry {
            id,
            class: node.class,
            // No block of the file may pass for it unchanged, or those that lie between would seem to have moved.
            file: !node.own,
            document: node.own,
            children: claimed(&[], &node.children, ours),
        })
    };
    let pairs = rows::by_id(base, document);
    let mut entries = Vec::with_capacity(base.len());
    for (index, gap) in sequence::gaps(&pairs, base.len(), document.len()).enumerate() {
        entries.extend(base[gap.old].iter().cloned().chain(document[gap.new].iter().filter_map(claim)));
        entries.extend(pairs.get(index).map(|&(entry, node)| Entry {
            children: claimed(&base[entry].children, &document[node].children, ours),
            ..base[entry].clone()
        }));
    }
    entries
}

/// Without these marks, a block that came out a little different on the other side would look like a new edit.
impl Document {
    /// Marks this file's blocks that were sent as `target`, which by now has the ids of its new blocks.
    pub fn mark_written(&mut self, target: &Document) {
        let written =
            target.walk().filter_map(|block| Some((block.source.as_ref()?.index, block.id.as_ref()?)));
        let written: HashMap<usize, &String> = written.collect();
        self.walk_mut(&mut |block| {
            let id = block.source.as_ref().and_then(|source| written.get(&source.index));
            mark(block, id.copied());
        });
    }

    /// Marks the blocks of a file that has just been read back from `target`, and parsed again.
    pub fn mark_read_back(&mut self, target: &Document) {
        fn mark_all(blocks: &mut [Block], target: &[Block]) {
            if blocks.len() == target.len() {
                for (block, target) in iter::zip(blocks, target) {
                    let is_same = fingerprint::class(block) == fingerprint::class(target);
                    mark(block, target.id.as_ref().filter(|_| is_same));
                    mark_all(&mut block.children, &target.children);
                }
            }
        }
        mark_all(&mut self.blocks, &target.blocks);
    }
}

/// A line that stands for a block keeps the id that it names.
fn mark(block: &mut Block, id: Option<&String>) {
    if block.id.is_none() {
        block.id = id.cloned();
    }
}
