//! Where the entries of a manifest lie. Nothing here does I/O.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::entry::{Entry, EntryKind, Manifest};
use super::log::Change;
use crate::fingerprint::Digest;
use crate::lark::{NodeType, Token};
use crate::rel_path::names::{MAX_LOCAL_BYTES, alternatives};
use crate::rel_path::{RelPath, descendants};

/// The entries by their paths, while those change.
#[derive(Default)]
pub(super) struct ByPath(BTreeMap<RelPath, Box<Entry>>);

impl ByPath {
    /// Replaces any file at its path. A folder's entry stands for no bytes, so it is the one to give way.
    pub fn put_file(&mut self, file: Box<Entry>) {
        if let Some(displaced) = self.0.insert(file.path.clone(), file)
            && displaced.is_folder()
        {
            self.put_folder(displaced);
        }
    }

    pub fn put_folder(&mut self, mut folder: Box<Entry>) {
        if self.0.contains_key(&folder.path) {
            folder.path = suffixed(&folder.path, folder.seed(), &|path| !self.0.contains_key(path));
        }
        self.0.insert(folder.path.clone(), folder);
    }

    pub fn into_entries(self) -> Vec<Entry> {
        self.0.into_values().map(|entry| *entry).collect()
    }

    fn put(&mut self, entry: Box<Entry>) {
        if entry.is_folder() { self.put_folder(entry) } else { self.put_file(entry) }
    }

    fn take_file(&mut self, path: &RelPath) -> Option<Box<Entry>> {
        if self.0.get(path)?.is_folder() { None } else { self.0.remove(path) }
    }

    fn apply(&mut self, change: Change) {
        match change {
            Change::Landed(entry) => self.put(entry),
            Change::Rewritten { path, from, to, size } => {
                if let Some(page) = self.0.get_mut(&path)
                    && page.kind == EntryKind::Page
                    && page.sha256 == Some(from)
                {
                    (page.sha256, page.size, page.time) = (Some(to), Some(size), None);
                }
            }
            Change::Moved { from, to, .. } => {
                let below = descendants(&self.0, &from).map(|(path, _)| path.clone());
                for path in below.chain([from.clone()]).collect::<Vec<_>>() {
                    if let Some(mut entry) = self.0.remove(&path) {
                        entry.path = path.moved(&from, &to);
                        self.put(entry);
                    }
                }
            }
            Change::Removed(path) => drop(self.take_file(&path)),
        }
    }
}

/// `path` with the suffix that `seed` gives it, or a longer one if that is not free.
pub fn suffixed(path: &RelPath, seed: &Token, is_free: &dyn Fn(&RelPath) -> bool) -> RelPath {
    let names = alternatives(path.name(), Digest::of(seed.as_str()), MAX_LOCAL_BYTES);
    let mut paths = names.filter_map(|name| path.parent().child(&name));
    paths.find(|path| is_free(path)).unwrap_or_else(|| path.clone())
}

impl Manifest {
    /// One that stands in for a manifest that the directory lacks. Of two entries at one path, the later counts.
    pub fn of(entries: Vec<Entry>) -> Manifest {
        let mut manifest = Manifest { finished: true, ..Manifest::default() };
        manifest.apply(entries.into_iter().map(|entry| Change::Landed(Box::new(entry))).collect());
        manifest.take_parents_from_paths();
        manifest
    }

    pub fn apply(&mut self, changes: Vec<Change>) {
        if changes.is_empty() {
            return;
        }
        let mut by_path = ByPath::default();
        for entry in std::mem::take(&mut self.entries) {
            by_path.put(Box::new(entry));
        }
        let mut arrived = HashSet::new();
        for change in changes {
            if let Change::Landed(entry) = &change
                && entry.kind != EntryKind::Asset
            {
                arrived.insert(entry.token.clone());
            }
            by_path.apply(change);
        }
        self.left_out
            .retain(|item| item.is_embedded() || item.token.as_ref().is_none_or(|it| !arrived.contains(it)));
        self.entries = by_path.into_entries();
    }

    /// For entries that do not name their parents, as in format 1.
    pub(super) fn take_parents_from_paths(&mut self) {
        self.name_every_directory();
        let folder_at = |dir: RelPath| self.get(&dir).filter(|folder| folder.is_folder());
        let parent_of = |entry: &Entry| {
            let mut folder = folder_at(entry.path.parent())?;
            // A README is the text of the directory that it lies in.
            if !entry.is_folder() && entry.node.as_ref() == Some(&folder.token) {
                folder = folder_at(folder.path.parent())?;
            }
            Some(folder.token.clone())
        };
        let parents: Vec<_> = self.entries.iter().map(parent_of).collect();
        for (entry, parent) in self.entries.iter_mut().zip(parents) {
            if entry.kind != EntryKind::Asset {
                entry.parent = parent;
            }
        }
    }

    /// A directory that the source never had gets an entry too. Its path stands in for a token.
    fn name_every_directory(&mut self) {
        let items = self.entries.iter().filter(|entry| entry.kind != EntryKind::Asset);
        let unnamed: BTreeSet<RelPath> =
            items.flat_map(|item| item.path.ancestors()).filter(|dir| self.get(dir).is_none()).collect();
        let folder = |dir: &RelPath| {
            let token = Token::new(dir.as_str());
            let entry = Entry::new(dir.clone(), EntryKind::Folder, token, dir.name(), NodeType::Folder);
            Change::Landed(Box::new(Entry { gone: true, ..entry }))
        };
        self.apply(unnamed.iter().map(folder).collect());
    }
}
