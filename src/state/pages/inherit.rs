//! What a directory takes from the published records, where it has none of its own.

use std::collections::{BTreeMap, BTreeSet};

use super::PageRecords;
use super::entry::{Entry, Key};
use super::record::{Agreement, PageRecord, Pairing, TextHash};
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::pool::lock;
use crate::rel_path::RelPath;

/// A Markdown file of the directory.
pub struct LocalPage<'a> {
    pub title: &'a str,
    /// `None` if it cannot be read.
    pub digest: Option<Digest>,
}

impl PageRecords<'_> {
    /// A fresh checkout takes every published page of its tree, so that it can tell what a commit has renamed or
    /// deleted. A directory with records takes only those whose file it has: the others it has never seen.
    pub fn inherit(&self, files: &BTreeMap<&RelPath, LocalPage>, writes: bool) {
        let (own, mut published) = (self.own.records(), self.published.records());
        let keep = |key, entry| match writes {
            true => self.own.set(key, Some(entry)),
            false => self.own.assume(key, Some(entry)),
        };
        if writes {
            self.register();
        }
        if own.is_empty() {
            let tree = likeliest_tree(&published, files).unwrap_or_else(|| self.tree());
            self.own.assume(Key::Tree, None);
            keep(Key::Tree, Entry::Tree(tree));
        }
        let tree = Some(self.tree());
        published.retain(|(_, record)| record.place.tree == tree);

        let paired: BTreeSet<_> = own.iter().map(|(_, record)| &record.place.path).collect();
        let unpaired = files.iter().filter(|(path, _)| !paired.contains(*path));
        let digests: BTreeSet<_> = unpaired.filter_map(|(_, file)| file.digest).collect();
        for (document, PageRecord { place, agreed }) in published {
            let is_here = (files.contains_key(&place.path) && !paired.contains(&place.path))
                || agreed.is_some_and(|agreed| digests.contains(&agreed.file));
            if self.own.pairing(&document).is_none() && (own.is_empty() || is_here) {
                keep(Key::Place(document.clone()), Entry::Place(Pairing { empty_at: None, ..place }));
            }
            let is_agreed = self.own.agreement(&document).is_some_and(|agreed| self.is_own(&agreed));
            if !is_agreed && self.published.agreement(&document).is_some() {
                self.borrow(&document);
            }
        }
    }

    /// Goes by the published agreement and base for the rest of this run, or until the page is written.
    pub fn borrow(&self, document: &Token) {
        let published = self.published.agreement(document).map(Entry::Agreement);
        self.own.assume(Key::Agreement(document.clone()), published);
        lock(&self.borrowed).insert(document.clone());
    }

    /// Makes what was borrowed this directory's own, so that it stays when another checkout publishes.
    pub fn take_over(&self, document: &Token) {
        if let Some(agreed) = self.own.agreement(document) {
            self.recall_published(document).copy_to(&self.own.journal(document));
            let directory = Some(self.directory.clone());
            self.own.agree(document, Agreement { directory, earlier: Vec::new(), ..agreed });
        }
    }
}

/// The tree with the most pages that have a file here, at the same path and with the same title or bytes.
fn likeliest_tree(
    published: &[(Token, PageRecord)],
    files: &BTreeMap<&RelPath, LocalPage>,
) -> Option<TextHash> {
    let mut matches = BTreeMap::new();
    for (_, PageRecord { place, agreed }) in published {
        if let (Some(tree), Some(agreed), Some(file)) = (place.tree, agreed, files.get(&place.path))
            && (file.title == agreed.title || file.digest == Some(agreed.file))
        {
            *matches.entry(tree).or_insert(0_usize) += 1;
        }
    }
    matches.into_iter().max_by_key(|&(_, count)| count).map(|(tree, _)| tree)
}
