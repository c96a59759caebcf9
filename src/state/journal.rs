//! What a mirror run tells the next one, apart from the base: the writes that it was about to make, those that a
//! listing may not show yet, and evidence that it paid for and could not use.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::agreed::Agreed;
use super::store::{Layout, Store};
use crate::fingerprint::Digest;
use crate::lark::{Timestamp, Token};
use crate::rel_path::RelPath;

pub const LAYOUT: Layout = Layout { name: "journal", format: 1 };
/// The writes that a listing may not show yet. Every directory that is paired with the target must know of them.
pub const RECENT_WRITES: Layout = Layout { name: "recent", format: 1 };

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Note {
    /// Recorded before the write, and removed once its result is in the base.
    Intent(RelPath, Write),
    Written(Written),
    Vacated(Vacated),
    Overwrite(Overwrite),
    /// The digest of the tokens that a folder's listing showed, where the budget allowed no second listing.
    Listing(String, Digest),
    /// The calls that the last whole scan took.
    ScanCost(u64),
    /// The user has been warned that this path is left out.
    LeftOut(RelPath),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Write {
    /// A new folder, or a new file with this content. `started` is in Unix seconds, by our clock.
    Create {
        digest: Option<Digest>,
        started: u64,
    },
    Overwrite {
        digest: Digest,
    },
    /// A download or an export takes its place in the directory.
    Install(Agreed),
    /// The item at `from` passes through this path, between a move and the rename that follows it.
    Move {
        token: Token,
        from: RelPath,
    },
    /// The base is to say that both sides hold this content. So far only their equal times say so.
    Agree {
        digest: Digest,
        time: Timestamp,
    },
}

/// We created, overwrote or moved an item on Drive. Here and below, `at` is by the server's clock.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Written {
    pub path: RelPath,
    pub token: Token,
    pub is_folder: bool,
    pub at: i64,
}

/// We deleted the item at `path`, or moved it `to` another.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Vacated {
    pub path: RelPath,
    pub token: Token,
    pub to: Option<RelPath>,
    pub at: i64,
}

/// An overwrite of ours that may have buried someone's edit. It is kept until the file's history shows that it
/// did not, or the edit has been brought back.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Overwrite {
    pub path: RelPath,
    pub token: Token,
    pub digest: Digest,
    /// The version that the service gave our write, if it said.
    pub version: Option<String>,
    pub replaced_time: Timestamp,
    pub replaced_digest: Option<Digest>,
    pub buried: Option<Buried>,
}

/// A version that someone wrote between our last check and our overwrite.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Buried {
    pub version: String,
    pub digest: Digest,
}

/// The notes, by kind.
#[derive(Default)]
pub struct Notes {
    pub intents: BTreeMap<RelPath, Write>,
    pub written: Vec<Written>,
    pub vacated: Vec<Vacated>,
    pub overwrites: Vec<Overwrite>,
    pub listings: BTreeMap<String, Digest>,
    pub scan_cost: Option<u64>,
    pub left_out: BTreeSet<RelPath>,
}

pub struct Journal<'a> {
    store: Store<'a, String, Note>,
    recent_writes: Store<'a, String, Note>,
    owner: String,
}

impl Note {
    fn is_recent_write(&self) -> bool {
        matches!(self, Note::Written(_) | Note::Vacated(_))
    }

    /// A later note with the same key replaces this one.
    fn key(&self) -> String {
        match self {
            Note::Intent(path, _) => intent_key(path),
            Note::Written(written) => written_key(&written.token),
            Note::Vacated(vacated) => format!("vacated {}", vacated.path),
            Note::Overwrite(overwrite) => format!("overwrite {} {}", overwrite.token, overwrite.digest),
            Note::Listing(folder, _) => format!("listing {folder}"),
            Note::ScanCost(_) => "scan".to_owned(),
            Note::LeftOut(path) => format!("left out {path}"),
        }
    }
}

fn intent_key(path: &RelPath) -> String {
    format!("intent {path}")
}

fn written_key(token: &Token) -> String {
    format!("written {token}")
}

impl Notes {
    pub fn add(&mut self, note: Note) {
        match note {
            Note::Intent(path, write) => drop(self.intents.insert(path, write)),
            Note::Written(written) => self.written.push(written),
            Note::Vacated(vacated) => self.vacated.push(vacated),
            Note::Overwrite(overwrite) => self.overwrites.push(overwrite),
            Note::Listing(folder, tokens) => drop(self.listings.insert(folder, tokens)),
            Note::ScanCost(calls) => self.scan_cost = Some(calls),
            Note::LeftOut(path) => drop(self.left_out.insert(path)),
        }
    }
}

impl<'a> Journal<'a> {
    pub(super) fn new(
        store: Store<'a, String, Note>,
        recent_writes: Store<'a, String, Note>,
        owner: String,
    ) -> Journal<'a> {
        Journal { store, recent_writes, owner }
    }

    /// An intent speaks of the directory that it was made in. The other notes speak of Drive, and hold in a fresh
    /// checkout too. Only the holder of the directory's lock may `take_over` the file for this directory.
    pub fn load(&self, take_over: bool) -> Notes {
        let contents = self.store.open();
        let is_own = contents.file.owner == self.owner;
        let needs_mending = contents.file.is_damaged || contents.file.needs_rewrite();
        let holds_here = |note: &Note| is_own || !matches!(note, Note::Intent(..));
        let mut notes = Notes::default();
        contents.for_each(|_, note| {
            if holds_here(&note) {
                notes.add(note);
            }
        });
        // Earlier releases kept the recent writes here too.
        let earlier: Vec<_> = (notes.written.drain(..).map(Note::Written))
            .chain(notes.vacated.drain(..).map(Note::Vacated))
            .collect();
        self.recent_writes.read(|_, note| notes.add(note));
        earlier.iter().cloned().for_each(|note| notes.add(note));
        if take_over && (!is_own || !earlier.is_empty()) {
            self.add(earlier);
            self.store.rewrite(Some(&self.owner), |note| holds_here(note) && !note.is_recent_write());
        } else if needs_mending {
            self.store.rewrite(None, |_| true);
        }
        notes
    }

    pub fn add(&self, notes: impl IntoIterator<Item = Note>) {
        self.change(notes.into_iter().collect(), Some);
    }

    pub fn remove(&self, notes: impl IntoIterator<Item = Note>) {
        self.change(notes.into_iter().collect(), |_| None);
    }

    pub fn close_intents<'p>(&self, paths: impl IntoIterator<Item = &'p RelPath>) {
        self.store.record(paths.into_iter().map(|path| (intent_key(path), None)).collect::<Vec<_>>());
    }

    pub fn forget_written(&self, token: &Token) {
        self.recent_writes.record(vec![(written_key(token), None)]);
    }

    pub fn compact(&self) {
        self.store.compact();
        self.recent_writes.compact();
    }

    fn change(&self, notes: Vec<Note>, value: fn(Note) -> Option<Note>) {
        let (recent, own): (Vec<_>, Vec<_>) = notes.into_iter().partition(Note::is_recent_write);
        for (store, notes) in [(&self.recent_writes, recent), (&self.store, own)] {
            store.record(notes.into_iter().map(|note| (note.key(), value(note))).collect::<Vec<_>>());
        }
    }
}
