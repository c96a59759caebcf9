//! What a write is about to change, as hashes. A machine that knows nothing else of a write that was cut off can
//! still tell its blocks from a colleague's.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::base::{Base, Entry, of_title};
use super::fingerprint::{Node, nodes, outline};
use super::{rows, sequence};
use crate::document::markdown::view;
use crate::document::tree::{Block, Document};

/// Blocks are known by their words alone, since a link's address may not be known yet.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Pending {
    /// The blocks that the base lacks at their place.
    added: Vec<u64>,
    /// Those of them that it has nowhere, so that an old block may be edited into them, and the title.
    written: Vec<u64>,
    /// The ids of the base's blocks that the file lacks at their place.
    removed: Vec<String>,
}

impl Pending {
    pub fn of(base: &Base, file: &Document) -> Pending {
        let mut known = HashSet::new();
        walk(&base.blocks, &mut |entry| _ = known.insert(entry.file));
        let mut pending = Pending { written: vec![of_title(&file.title)], ..Pending::default() };
        pending.compare(&base.blocks, &nodes(&base.file_view(file, &[])), &known);
        pending
    }

    fn compare(&mut self, base: &[Entry], file: &[Node], known: &HashSet<u64>) {
        let old: Vec<_> = base.iter().map(Entry::file_deep).collect();
        let pairs = sequence::common(&old, &file.iter().map(|node| node.deep).collect::<Vec<_>>());
        for gap in sequence::gaps(&pairs, base.len(), file.len()) {
            walk(&base[gap.old], &mut |entry| self.removed.push(entry.id.clone()));
            file[gap.new].iter().for_each(|node| self.add(node, known));
        }
    }

    fn add(&mut self, node: &Node, known: &HashSet<u64>) {
        self.added.push(words(node.block));
        if !known.contains(&node.own) {
            self.written.push(words(node.block));
        }
        node.children.iter().for_each(|child| self.add(child, known));
    }
}

impl Base {
    /// Records as much of a pending write as the document shows to have happened, and says whether it shows any.
    pub fn account_for(&mut self, pending: &Pending, document: &Document) -> bool {
        let shown = view::of(&document.blocks);
        let mut in_base = HashSet::new();
        walk(&self.blocks, &mut |entry| _ = in_base.insert(entry.id.clone()));
        let present: HashSet<_> = Block::walk_all(&shown).filter_map(|block| block.id.as_ref()).collect();
        let accounting = Accounting {
            added: pending.added.iter().copied().collect(),
            written: pending.written.iter().copied().collect(),
            deleted: pending.removed.iter().filter(|id| !present.contains(id)).collect(),
            in_base,
        };
        if accounting.written.contains(&of_title(&document.title)) {
            self.title = Some(of_title(&document.title));
        }
        let before = std::mem::take(&mut self.blocks);
        self.blocks = accounting.entries(&before, &nodes(&shown), false);
        walk(&self.blocks, &mut |entry| {
            if !accounting.in_base.contains(&entry.id) {
                self.unfinished.push(entry.id.clone());
            }
        });
        self.blocks != before
    }
}

struct Accounting<'a> {
    added: HashSet<u64>,
    written: HashSet<u64>,
    deleted: HashSet<&'a String>,
    in_base: HashSet<String>,
}

impl Accounting<'_> {
    /// `is_ours` says that the parent is a block which the write has added.
    fn entries(&self, base: &[Entry], document: &[Node], is_ours: bool) -> Vec<Entry> {
        let pairs = rows::by_id(base, document);
        let mut entries = Vec::with_capacity(document.len());
        for (index, gap) in sequence::gaps(&pairs, base.len(), document.len()).enumerate() {
            entries.extend(base[gap.old].iter().filter(|entry| !self.deleted.contains(&entry.id)).cloned());
            for node in document[gap.new].iter().filter(|node| self.was_added(node, is_ours)) {
                entries.extend(as_sent(node, self.entries(&[], &node.children, true)));
            }
            let Some((entry, node)) = pairs.get(index).map(|&(entry, node)| (&base[entry], &document[node]))
            else {
                continue;
            };
            let children = self.entries(&entry.children, &node.children, false);
            if node.own != entry.document && self.written.contains(&words(node.block)) {
                entries.extend(as_sent(node, children));
            } else {
                entries.push(Entry { children, ..entry.clone() });
            }
        }
        entries
    }

    fn was_added(&self, node: &Node, is_in_ours: bool) -> bool {
        let is_foreseen = |block: &Block| self.added.contains(&words(block));
        if node.block.id.as_ref().is_none_or(|id| self.in_base.contains(id)) {
            return false;
        } else if node.block.kind.media().is_some_and(|media| media.token.is_none()) {
            return true;
        }
        // Any table looks like any other, so one must hold some of our words.
        let mut texts = node.block.walk().filter(|block| !block.text.is_blank()).peekable();
        is_foreseen(node.block) && (is_in_ours || texts.peek().is_none() || texts.any(is_foreseen))
    }
}

fn as_sent(node: &Node, children: Vec<Entry>) -> Option<Entry> {
    let id = node.block.id.clone()?;
    Some(Entry { id, class: node.class, file: node.own, document: node.own, children, merged_outline: None })
}

fn words(block: &Block) -> u64 {
    outline(&block.with_children(Vec::new()))
}

fn walk(entries: &[Entry], visit: &mut dyn FnMut(&Entry)) {
    for entry in entries {
        visit(entry);
        walk(&entry.children, visit);
    }
}
