//! What one run knows of earlier listings. Every change to it is written to the store as it is made.

use std::collections::{BTreeMap, HashSet};

use super::item::is_wiki_directory;
use crate::auth;
use crate::lark::Token;
use crate::mirror::model::session::Session;
use crate::state::listings::{Change, Departure, KeptItem, KeptListing, ListingStore, Progress, Remembered};

pub struct Memory<'a> {
    pub session: &'a Session<'a>,
    store: ListingStore<'a>,
    /// This run's number.
    pub run: u64,
    /// This run has no use for the listings of runs before that one.
    pub usable_from: u64,
    pub listings: BTreeMap<String, KeptListing>,
    pub departures: BTreeMap<Token, Departure>,
    pub progress: Progress,
}

pub fn store_of<'a>(session: &Session<'a>) -> ListingStore<'a> {
    session.state.listings(&session.key)
}

/// The service's time, reckoned from ours until a reply has told it.
pub fn now(session: &Session, progress: &Progress) -> i64 {
    session.client.server_time().unwrap_or_else(|| auth::now().saturating_add(progress.clock_offset))
}

pub fn progress_change(session: &Session, progress: &Progress) -> Change {
    let clock_offset = now(session, progress).saturating_sub(auth::now());
    Change::Progress(Progress { clock_offset, ..progress.clone() })
}

impl<'a> Memory<'a> {
    pub fn new(session: &'a Session<'a>, store: ListingStore<'a>, run: u64, kept: Remembered) -> Memory<'a> {
        let Remembered { listings, departures, progress, .. } = kept;
        Memory { session, store, run, usable_from: 0, listings, departures, progress }
    }

    pub fn now(&self) -> i64 {
        now(self.session, &self.progress)
    }

    /// The calls that it takes to make every listing again.
    pub fn pages(&self) -> usize {
        self.listings.values().map(|listing| listing.pages).sum()
    }

    pub fn is_fresh(&self, key: &str) -> bool {
        self.listings.get(key).is_some_and(|listing| listing.run == self.run)
    }

    /// The listing, unless it has to be made again.
    pub fn usable(&self, key: &str) -> Option<&KeptListing> {
        let first_usable = self.usable_from.max(self.progress.first_usable_run);
        self.listings.get(key).filter(|listing| {
            listing.run == self.run || (listing.at.is_some() && listing.run >= first_usable)
        })
    }

    /// Has these listings made again, by this run or, if it stops first, by the next.
    pub fn spoil(&mut self, keys: impl IntoIterator<Item = String>, why: &str) {
        let mut changes = Vec::new();
        for key in keys {
            let Some(listing) = self.listings.get_mut(&key) else { continue };
            if listing.run != self.run && listing.at.take().is_some() {
                self.session.observer.trace(format_args!("the {key} will be listed again: {why}"));
                changes.push(Change::Listing(key, Some(listing.clone())));
            }
        }
        self.store.record(changes);
    }

    pub fn spoil_all(&mut self, why: &str) {
        self.session.observer.trace(format_args!("no remembered listing will be used: {why}"));
        self.progress.first_usable_run = self.run;
        self.save_progress();
    }

    /// Keeps a listing that this run has made. False if no later run will gain from it.
    pub fn replace(&mut self, key: String, listing: KeptListing) -> bool {
        let tokens: HashSet<_> = listing.items.iter().map(|item| &item.token).collect();
        let mut old = self.listings.remove(&key).map(|old| old.items).unwrap_or_default();
        old.retain(|item| !tokens.contains(&item.token));
        let mut changes = self.note_departures(&key, old);
        changes.push(Change::Listing(key.clone(), Some(listing.clone())));
        self.listings.insert(key, listing);
        self.store.record(changes)
    }

    /// Drops listings that the tree no longer leads to. Their items count as departed.
    pub fn forget(&mut self, keys: Vec<String>) {
        let mut changes = Vec::new();
        for key in keys {
            let items = self.listings.remove(&key).map(|listing| listing.items);
            changes.extend(self.note_departures(&key, items.unwrap_or_default()));
            changes.push(Change::Listing(key, None));
        }
        self.store.record(changes);
    }

    /// An item that is on record already keeps its first departure, since that is where its local file still is.
    fn note_departures(&mut self, from: &str, items: Vec<KeptItem>) -> Vec<Change> {
        let mut changes = Vec::new();
        for item in items.into_iter().filter(|item| !is_wiki_directory(item)) {
            let KeptItem { token, name, node_type, page, .. } = item;
            let (from, page) = (from.to_owned(), page.map(|(node, _)| node));
            let departure = Departure { run: self.run, from, name, node_type, page, is_sought: false };
            let kept = self.departures.entry(token.clone()).or_insert(departure);
            changes.push(Change::Departure(token, Some(kept.clone())));
        }
        changes
    }

    /// Changes departures, or with `None` drops them.
    pub fn revise(&mut self, revisions: Vec<(Token, Option<Departure>)>) {
        for (token, revised) in &revisions {
            match revised {
                Some(departure) => self.departures.insert(token.clone(), departure.clone()),
                None => self.departures.remove(token),
            };
        }
        self.store.record(
            revisions.into_iter().map(|(token, revised)| Change::Departure(token, revised)).collect(),
        );
    }

    pub fn save_progress(&self) -> bool {
        self.store.record(vec![progress_change(self.session, &self.progress)])
    }
}
