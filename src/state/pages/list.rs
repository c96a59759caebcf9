//! One file that lists the records of pages, held in memory, and the journals that go with it.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::entry::{Entries, Entry, Key};
use super::record::{Agreement, Creation, PageRecord, Pairing};
use crate::lark::Token;
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::state::State;
use crate::state::store::Layout;

/// The layouts of a list, and of the journal of each page in it.
#[derive(Clone, Copy)]
pub struct Layouts {
    list: Layout,
    journal: Layout,
}

pub const OF_DIRECTORY: Layouts =
    Layouts { list: Layout { name: "pages", format: 2 }, journal: Layout { name: "page", format: 1 } };
pub const OF_TARGET: Layouts = Layouts {
    list: Layout { name: "target-pages", ..OF_DIRECTORY.list },
    journal: Layout { name: "target-page", ..OF_DIRECTORY.journal },
};

pub struct List<'a> {
    state: &'a State<'a>,
    layouts: Layouts,
    key: Vec<u8>,
    entries: Entries<'a>,
    held: Mutex<BTreeMap<Key, Entry>>,
}

impl<'a> List<'a> {
    pub fn open(state: &'a State<'a>, layouts: Layouts, key: &[u8]) -> List<'a> {
        let entries: Entries = state.store(layouts.list, &[key]);
        let contents = entries.open();
        // The line that is lost may be the one that withdrew an agreement.
        let is_damaged = contents.file.is_damaged;
        let is_sound = |entry: &Entry| !is_damaged || !matches!(entry, Entry::Agreement(_));
        let needs_rewrite = is_damaged || contents.file.needs_rewrite();
        let mut held = BTreeMap::new();
        contents.for_each(|key, entry| {
            if is_sound(&entry) {
                held.insert(key, entry);
            }
        });
        if needs_rewrite {
            entries.rewrite(None, is_sound);
        }
        List { state, layouts, key: key.to_owned(), entries, held: Mutex::new(held) }
    }

    pub fn get(&self, key: &Key) -> Option<Entry> {
        lock(&self.held).get(key).cloned()
    }

    pub fn keys(&self) -> Vec<Key> {
        lock(&self.held).keys().cloned().collect()
    }

    pub fn pairing(&self, document: &Token) -> Option<Pairing> {
        let Entry::Place(pairing) = self.get(&Key::Place(document.clone()))? else { return None };
        Some(pairing)
    }

    pub fn agreement(&self, document: &Token) -> Option<Agreement> {
        let Entry::Agreement(agreement) = self.get(&Key::Agreement(document.clone()))? else { return None };
        Some(agreement)
    }

    pub fn record(&self, document: &Token) -> Option<PageRecord> {
        Some(PageRecord { place: self.pairing(document)?, agreed: self.agreement(document) })
    }

    pub fn records(&self) -> Vec<(Token, PageRecord)> {
        let mut records = Vec::new();
        for key in self.keys() {
            if let Key::Place(document) = key
                && let Some(record) = self.record(&document)
            {
                records.push((document, record));
            }
        }
        records
    }

    pub fn creations(&self) -> Vec<(RelPath, Creation)> {
        let creation = |held: (&Key, &Entry)| match held {
            (Key::Creation(path), Entry::Creation(creation)) => Some((path.clone(), creation.clone())),
            _ => None,
        };
        lock(&self.held).iter().filter_map(creation).collect()
    }

    pub fn pair(&self, document: &Token, pairing: Pairing) {
        self.set(Key::Place(document.clone()), Some(Entry::Place(pairing)));
    }

    pub fn agree(&self, document: &Token, agreement: Agreement) {
        self.set(Key::Agreement(document.clone()), Some(Entry::Agreement(agreement)));
    }

    /// Writes nothing if nothing changes. A file that has missed a change would mislead, so it is dropped.
    pub fn set(&self, key: Key, entry: Option<Entry>) {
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

    /// Changes an entry for this run only.
    pub fn assume(&self, key: Key, entry: Option<Entry>) {
        let mut held = lock(&self.held);
        match entry {
            Some(entry) => held.insert(key, entry),
            None => held.remove(&key),
        };
    }

    pub fn remove(&self, document: &Token) {
        for key in [Key::Agreement, Key::Sighting, Key::Place] {
            self.set(key(document.clone()), None);
        }
        self.journal(document).discard();
    }

    pub fn journal(&self, document: &Token) -> Entries<'a> {
        self.state.store(self.layouts.journal, &[&self.key, document.as_str().as_bytes()])
    }

    /// Whether what is set reaches the disk.
    pub fn is_kept(&self) -> bool {
        self.entries.is_writable()
    }

    pub fn compact(&self) {
        self.entries.compact();
    }

    /// Deletes the list and its journals.
    pub fn discard(self) {
        for (document, _) in self.records() {
            self.journal(&document).discard();
        }
        self.entries.discard();
    }
}
