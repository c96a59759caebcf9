//! The records of pages: one file that lists all those of a directory, and a journal for each.

mod entry;
mod journal;
mod record;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Mutex;

use entry::{Entries, Entry, Key};
pub use journal::{Journal, Recalled};
pub use record::{
    Agreement, Asset, Creation, Draft, Effect, Heading, Intent, KnownMedia, PageRecord, Pairing, Sighting,
    Stray,
};

use super::store::Layout;
use super::{State, directory};
use crate::auth::Account;
use crate::lark::Token;
use crate::pool::lock;
use crate::rel_path::RelPath;

const LIST: Layout = Layout { name: "pages", format: 1 };
const JOURNAL: Layout = Layout { name: "page", format: 1 };

/// Keyed by the document's token, which outlasts renames and moves.
pub struct PageRecords<'a> {
    state: &'a State<'a>,
    key: Vec<u8>,
    directory: String,
    entries: Entries<'a>,
    held: Mutex<BTreeMap<Key, Entry>>,
    /// The titles of the documents that this run has created and not yet filled. No later run may take them for empty.
    new: Mutex<BTreeMap<Token, String>>,
}

impl<'a> State<'a> {
    /// Keyed by the root's path alone, so that a fresh checkout finds them.
    pub fn page_records(&'a self, account: &Account, source: &str, root: &Path) -> PageRecords<'a> {
        let viewer = account.viewer();
        let parts = [
            account.hosts().open.as_bytes(),
            source.as_bytes(),
            viewer.as_bytes(),
            root.as_os_str().as_bytes(),
        ];
        PageRecords::open(self, parts.join(&0), directory::owner(root, source))
    }
}

impl<'a> PageRecords<'a> {
    fn open(state: &'a State<'a>, key: Vec<u8>, directory: String) -> PageRecords<'a> {
        let entries: Entries = state.store(LIST, &[&key]);
        let contents = entries.open();
        // The line that is lost may be the one that withdrew an agreement.
        let is_damaged = contents.is_damaged;
        let is_sound = |entry: &Entry| !is_damaged || !matches!(entry, Entry::Agreement(_));
        let needs_rewrite = is_damaged || contents.needs_rewrite();
        let mut held = BTreeMap::new();
        contents.for_each(|key, entry| held.extend(is_sound(&entry).then_some((key, entry))));
        if needs_rewrite {
            entries.rewrite(None, is_sound);
        }
        PageRecords { state, key, directory, entries, held: Mutex::new(held), new: Mutex::default() }
    }

    pub fn all(&self) -> Vec<(Token, PageRecord)> {
        let document = |key: &Key| if let Key::Place(document) = key { Some(document.clone()) } else { None };
        let documents: Vec<Token> = lock(&self.held).keys().filter_map(document).collect();
        documents
            .into_iter()
            .filter_map(|document| self.get(&document).map(|record| (document, record)))
            .collect()
    }

    pub fn get(&self, document: &Token) -> Option<PageRecord> {
        let Entry::Place(place) = self.entry(&Key::Place(document.clone()))? else { return None };
        Some(PageRecord { place, agreed: self.agreement(document) })
    }

    pub fn place(&self, document: &Token, place: Pairing) {
        self.set(Key::Place(document.clone()), Some(Entry::Place(place)));
    }

    pub fn remove(&self, document: &Token) {
        for key in [Key::Agreement, Key::Sighting, Key::Place] {
            self.set(key(document.clone()), None);
        }
        self.journal(document).discard();
    }

    pub fn intend(&self, path: &RelPath, creation: Option<Creation>) {
        self.set(Key::Creation(path.clone()), creation.map(Entry::Creation));
    }

    pub fn intended(&self) -> Vec<(RelPath, Creation)> {
        let creation = |held: (&Key, &Entry)| match held {
            (Key::Creation(path), Entry::Creation(creation)) => Some((path.clone(), creation.clone())),
            _ => None,
        };
        lock(&self.held).iter().filter_map(creation).collect()
    }

    pub fn note_new(&self, document: &Token, title: &str) {
        lock(&self.new).insert(document.clone(), title.to_owned());
    }

    pub fn take_new(&self, document: &Token) -> Option<String> {
        lock(&self.new).remove(document)
    }

    pub fn agreement(&self, document: &Token) -> Option<Agreement> {
        let Entry::Agreement(agreement) = self.entry(&Key::Agreement(document.clone()))? else { return None };
        Some(agreement)
    }

    pub fn agree(&self, document: &Token, agreement: Agreement) {
        self.set(Key::Agreement(document.clone()), Some(Entry::Agreement(agreement)));
    }

    pub fn sighting(&self, document: &Token) -> Option<Sighting> {
        let Entry::Sighting(sighting) = self.entry(&Key::Sighting(document.clone()))? else { return None };
        Some(sighting)
    }

    pub fn sight(&self, document: &Token, sighting: Sighting) {
        self.set(Key::Sighting(document.clone()), Some(Entry::Sighting(sighting)));
    }

    pub fn journal(&self, document: &Token) -> Journal<'a> {
        Journal::new(self.state.store(JOURNAL, &[&self.key, document.as_str().as_bytes()]))
    }

    /// Tells the root from another directory that stood at its path.
    pub fn directory(&self) -> &str {
        &self.directory
    }

    pub fn compact(&self) {
        self.entries.compact();
    }

    fn entry(&self, key: &Key) -> Option<Entry> {
        lock(&self.held).get(key).cloned()
    }

    /// Writes nothing if nothing changes. A file that has missed a change would mislead, so it is dropped.
    fn set(&self, key: Key, entry: Option<Entry>) {
        let mut held = lock(&self.held);
        if held.get(&key) == entry.as_ref() {
            return;
        }
        if !self.entries.record(vec![(key.clone(), entry.clone())]) {
            self.entries.discard();
        }
        match entry {
            Some(entry) => held.insert(key, entry),
            None => held.remove(&key),
        };
    }
}
