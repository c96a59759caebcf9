//! Listings that a later run may use again, and what that run must know so as to use them safely.
//!
//! Times are Unix seconds by the service's clock. Runs are also numbered, since several may share a second.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::key::JobKey;
use super::store::{Layout, Store};
use super::{State, directory};
use crate::lark::{NodeType, Timestamp, Token};
use crate::rel_path::RelPath;

const LAYOUT: Layout = Layout { name: "listings", format: 1 };

/// The children of one folder or wiki page.
#[derive(Clone, Serialize, Deserialize)]
pub struct KeptListing {
    pub run: u64,
    /// When the listing began. `None` once it is known to need making again.
    pub at: Option<i64>,
    /// The calls that it took.
    pub pages: usize,
    pub items: Vec<KeptItem>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct KeptItem {
    pub token: Token,
    pub name: String,
    #[serde(rename = "type")]
    pub node_type: NodeType,
    pub created: Option<Timestamp>,
    pub modified: Option<Timestamp>,
    /// Its wiki page, and that page's position among its siblings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub page: Option<(Token, usize)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub below: Option<Below>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(rename = "quirk")]
    pub disagreement: Option<Box<Disagreement>>,
}

/// Where an item's children are listed.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Below {
    Folder,
    /// In the space with this id.
    Wiki(String),
}

/// What batch metadata said of an item just before a listing said otherwise.
#[derive(Clone, Serialize, Deserialize)]
pub struct Disagreement {
    pub title: String,
    pub modified: Option<Timestamp>,
    /// Whether the two are known to differ for good. Until then, the listing may only have lagged behind a change.
    pub is_lasting: bool,
}

/// An item that has left a listing, and is not yet known to be gone or to have been pulled at its new place.
#[derive(Clone, Serialize, Deserialize)]
pub struct Departure {
    pub run: u64,
    /// The key of the listing that it left.
    pub from: String,
    pub name: String,
    #[serde(rename = "type")]
    pub node_type: NodeType,
    pub page: Option<Token>,
    /// Whether a fresh walk has been begun in search of it.
    pub is_sought: bool,
}

/// When a local path was first seen to have nothing on Drive.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Absence {
    pub run: u64,
    pub at: i64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Progress {
    /// The service's clock less ours, for a run that has yet to make a call.
    pub clock_offset: i64,
    /// Runs up to this time have each listed their share of the oldest.
    pub rotated_until: Option<i64>,
    /// No listing of an earlier run may be used.
    pub first_usable_run: u64,
    /// Names the last run in the directory that could keep no state, as of these listings.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missed_run: Option<String>,
    /// By command.
    pub unfinished: BTreeMap<String, Unfinished>,
}

/// Work that a budget stopped.
#[derive(Clone, Serialize, Deserialize)]
pub struct Unfinished {
    /// The run that began it. Listings made since need no second look until it is done.
    pub first_run: u64,
    /// The keys of older listings that batch metadata has confirmed since.
    pub confirmed: BTreeSet<String>,
    pub is_walk_whole: bool,
    pub stopped_at: i64,
    /// Runs that have taken it up since, and neither finished it nor were stopped by their budget.
    pub failed_runs: u32,
}

/// All that the store holds.
#[derive(Default)]
pub struct Remembered {
    pub listings: BTreeMap<String, KeptListing>,
    pub departures: BTreeMap<Token, Departure>,
    pub absences: BTreeMap<RelPath, Absence>,
    pub progress: Progress,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Key {
    Listing(String),
    Departure(Token),
    Absence(RelPath),
    Progress,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Record {
    Listing(KeptListing),
    Departure(Departure),
    Absence(Absence),
    Progress(Progress),
}

/// A record to keep, or with `None` to drop.
pub enum Change {
    Listing(String, Option<KeptListing>),
    Departure(Token, Option<Departure>),
    Absence(RelPath, Option<Absence>),
    Progress(Progress),
}

pub struct ListingStore<'a> {
    store: Store<'a, Key, Record>,
    exists: bool,
    missed_run: Option<String>,
}

impl<'a> State<'a> {
    /// One for each directory, since each has its own excludes and its own absences.
    pub fn listings(&'a self, job: &JobKey) -> ListingStore<'a> {
        let key = job.of_directory();
        let exists = self.path(LAYOUT.name, &key).is_some_and(|path| path.exists());
        ListingStore {
            store: self.store(LAYOUT, &key),
            exists,
            missed_run: directory::missed_run(&job.root, &job.target),
        }
    }
}

impl ListingStore<'_> {
    pub fn exists(&self) -> bool {
        self.exists
    }

    /// Each record stands on its own: the loss of one costs a listing, or puts a deletion off.
    pub fn load(&self) -> Remembered {
        let mut all = Remembered::default();
        self.store.read(|key, record| match (key, record) {
            (Key::Listing(key), Record::Listing(listing)) => drop(all.listings.insert(key, listing)),
            (Key::Departure(token), Record::Departure(departure)) => {
                drop(all.departures.insert(token, departure))
            }
            (Key::Absence(path), Record::Absence(absence)) => drop(all.absences.insert(path, absence)),
            (Key::Progress, Record::Progress(progress)) => all.progress = progress,
            _ => {}
        });
        // That run has brought the directory further than these listings, which would take it back.
        if all.progress.missed_run != self.missed_run {
            all.progress = Progress {
                first_usable_run: all.next_run(),
                missed_run: self.missed_run.clone(),
                unfinished: BTreeMap::new(),
                ..all.progress
            };
        }
        all
    }

    /// False if the changes could not be kept.
    pub fn record(&self, changes: Vec<Change>) -> bool {
        self.store.record(changes.into_iter().map(|change| match change {
            Change::Listing(key, listing) => (Key::Listing(key), listing.map(Record::Listing)),
            Change::Departure(token, departure) => (Key::Departure(token), departure.map(Record::Departure)),
            Change::Absence(path, absence) => (Key::Absence(path), absence.map(Record::Absence)),
            Change::Progress(progress) => (Key::Progress, Some(Record::Progress(progress))),
        }))
    }

    pub fn compact(&self) {
        self.store.compact();
    }
}

impl Remembered {
    /// A number above that of every run on record.
    pub fn next_run(&self) -> u64 {
        let runs = (self.listings.values().map(|listing| listing.run))
            .chain(self.departures.values().map(|departure| departure.run))
            .chain(self.absences.values().map(|absence| absence.run))
            .chain(self.progress.unfinished.values().map(|unfinished| unfinished.first_run));
        runs.fold(self.progress.first_usable_run, u64::max).saturating_add(1)
    }
}
