//! The records of pages. They hold two facts, each in a list with a journal for each page:
//!
//! - what this directory last agreed on with each document, which no other directory may use;
//! - what was last published to each document, from any directory. It never holds what a run has pulled.
//!
//! A run goes by its directory's records, and `inherit` fills their gaps from the published ones.

mod directories;
mod entry;
mod exchange;
mod format_1;
mod inherit;
mod journal;
mod list;
mod pending;
mod record;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use entry::{Entry, Key};
pub use exchange::PublishedPage;
pub use inherit::LocalPage;
pub use journal::{Journal, Recalled};
use list::List;
use pending::Exchange;
pub use pending::PendingPage;
pub use record::{
    Agreement, Asset, Creation, Draft, Effect, Heading, Intent, KnownMedia, PageRecord, Pairing, SentLink,
    Sighting, Slug, Stray, TextHash,
};

use super::{State, directory};
use crate::lark::Token;
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::state::JobKey;

/// How many earlier versions of a file are remembered, to tell an old checkout by.
const EARLIER_VERSIONS: usize = 500;

/// Keyed by the document's token, which outlasts renames and moves.
pub struct PageRecords<'a> {
    state: &'a State<'a>,
    root: PathBuf,
    /// The host, the target and the identity, which with a directory name that directory's list.
    job: Vec<u8>,
    directory: String,
    /// Its files may then hold text from the documents that no record tells of.
    pub has_missed_a_run: bool,
    own: List<'a>,
    published: List<'a>,
    /// The documents whose journal is still the published one.
    borrowed: Mutex<BTreeSet<Token>>,
    /// `None` without `--records`.
    exchange: Mutex<Option<Exchange>>,
    /// The titles of the documents that this run has created and not yet filled. No later run may take them for empty.
    new: Mutex<BTreeMap<Token, String>>,
}

impl<'a> State<'a> {
    pub fn page_records(&'a self, key: &JobKey) -> PageRecords<'a> {
        let key = key.for_pages();
        let (target, source, root) = (key.of_target().join(&0), &key.target, &key.root);
        let job = [&target, key.viewer.as_bytes()].join(&0);
        PageRecords {
            has_missed_a_run: directory::has_missed_a_run(root, source),
            ..PageRecords::open(self, &target, job, root, directory::owner(root, source))
        }
    }
}

impl<'a> PageRecords<'a> {
    fn open(
        state: &'a State<'a>,
        target: &[u8],
        job: Vec<u8>,
        root: &Path,
        directory: String,
    ) -> PageRecords<'a> {
        let published = List::open(state, list::OF_TARGET, target);
        format_1::migrate(state, &job, root, &directory, &published);
        PageRecords {
            state,
            root: root.to_owned(),
            own: List::open(state, list::OF_DIRECTORY, &directories::key(&job, root, &directory)),
            job,
            directory,
            has_missed_a_run: false,
            published,
            borrowed: Mutex::default(),
            exchange: Mutex::default(),
            new: Mutex::default(),
        }
    }

    pub fn all(&self) -> Vec<(Token, PageRecord)> {
        self.own.records()
    }

    pub fn get(&self, document: &Token) -> Option<PageRecord> {
        self.own.record(document)
    }

    /// Records where a page is. What has changed about that is published too.
    pub fn place(&self, document: &Token, pairing: Pairing) {
        let (old, pairing) = (self.own.pairing(document), self.completed(document, pairing));
        match (old, self.published.pairing(document)) {
            (Some(old), Some(_)) if old == pairing => {}
            // Another checkout may have moved the file since, and this one has not.
            (Some(old), Some(published)) if (&old.path, &old.stem) == (&pairing.path, &pairing.stem) => {
                let Pairing { path, stem, .. } = published;
                self.published.pair(document, Pairing { path, stem, ..pairing.clone() });
            }
            _ => self.published.pair(document, pairing.clone()),
        }
        self.own.pair(document, pairing);
    }

    /// Records where a file has gone after its document. Other checkouts have yet to follow.
    pub fn follow(&self, document: &Token, pairing: Pairing) {
        let pairing = self.completed(document, pairing);
        if self.published.pairing(document).is_none() {
            self.published.pair(document, pairing.clone());
        }
        self.own.pair(document, pairing);
    }

    fn completed(&self, document: &Token, pairing: Pairing) -> Pairing {
        let is_imported =
            match (self.own.pairing(document), self.published.get(&Key::Creation(pairing.path.clone()))) {
                (Some(old), _) => old.is_imported,
                (None, Some(Entry::Creation(creation))) => creation.is_imported,
                (None, _) => false,
            };
        Pairing { tree: Some(self.tree()), is_imported, ..pairing }
    }

    pub fn note_gone(&self, document: &Token) {
        if let Some(pairing) = self.own.pairing(document) {
            self.place(document, Pairing { is_gone: true, ..pairing });
        }
    }

    pub fn remove(&self, document: &Token) {
        self.own.remove(document);
        self.published.remove(document);
    }

    pub fn intend(&self, path: &RelPath, creation: Option<Creation>) {
        self.published.set(
            Key::Creation(path.clone()),
            creation.map(|it| Entry::Creation(Creation { tree: Some(self.tree()), ..it })),
        );
    }

    pub fn intended(&self) -> Vec<(RelPath, Creation)> {
        let mut creations = self.published.creations();
        creations.retain(|(_, creation)| creation.tree.is_none_or(|tree| tree == self.tree()));
        creations
    }

    pub fn note_new(&self, document: &Token, title: &str) {
        lock(&self.new).insert(document.clone(), title.to_owned());
    }

    pub fn take_new(&self, document: &Token) -> Option<String> {
        lock(&self.new).remove(document)
    }

    pub fn agreement(&self, document: &Token) -> Option<Agreement> {
        self.own.agreement(document)
    }

    pub fn agree(&self, document: &Token, agreement: Agreement) {
        self.own.agree(document, agreement);
        self.note_finished(document);
    }

    pub fn last_published(&self, document: &Token) -> Option<Agreement> {
        self.published.agreement(document)
    }

    /// Sums up the published base. The files that this one replaces become earlier versions.
    pub fn publish(&self, document: &Token, agreement: Agreement) {
        let last = self.published.agreement(document);
        let mut earlier = last.as_ref().map_or_else(Vec::new, |last| last.earlier.clone());
        for replaced in last.into_iter().chain(self.own.agreement(document)) {
            let version = TextHash::of_digest(replaced.file);
            if replaced.file != agreement.file && !earlier.contains(&version) {
                earlier.push(version);
            }
        }
        earlier.drain(..earlier.len().saturating_sub(EARLIER_VERSIONS));
        self.published.agree(document, Agreement { directory: None, earlier, ..agreement });
    }

    /// Before a write, so that no run takes the page for unchanged if the write is cut off.
    pub fn withdraw(&self, document: &Token) {
        self.note_begun(document);
        for list in [&self.own, &self.published] {
            if let Some(agreed) = list.agreement(document) {
                list.agree(
                    document,
                    Agreement {
                        lacks_no_edit: agreed.lacks_no_edit || agreed.source.is_some(),
                        source: None,
                        revision: None,
                        ..agreed
                    },
                );
            }
        }
    }

    pub fn sighting(&self, document: &Token) -> Option<Sighting> {
        let Entry::Sighting(sighting) = self.published.get(&Key::Sighting(document.clone()))? else {
            return None;
        };
        Some(sighting)
    }

    pub fn sight(&self, document: &Token, sighting: Sighting) {
        self.published.set(Key::Sighting(document.clone()), Some(Entry::Sighting(sighting)));
    }

    /// Tells the root from another directory that stood at its path.
    pub fn directory(&self) -> &str {
        &self.directory
    }

    /// Whether this directory came to the agreement, or has taken it over.
    pub fn is_own(&self, agreed: &Agreement) -> bool {
        agreed.directory.as_ref() == Some(&self.directory)
    }

    pub fn compact(&self) {
        self.own.compact();
        self.published.compact();
    }

    /// Names the checkouts that publish the same pages, since several trees may go to one target.
    fn tree(&self) -> TextHash {
        match self.own.get(&Key::Tree) {
            Some(Entry::Tree(tree)) => tree,
            _ => tree_born_at(&self.root),
        }
    }
}

fn tree_born_at(root: &Path) -> TextHash {
    TextHash::of(root.as_os_str().as_bytes())
}
