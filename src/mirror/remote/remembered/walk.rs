//! Walks the tree through remembered listings, making those that are missing or spoiled, until they agree.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use super::item::{child, contents, kept};
use super::memory::Memory;
use super::survey::{Surprises, disagreement_for};
use crate::error::{Error, ErrorKind, Result};
use crate::lark::Token;
use crate::lark::paging::Listing;
use crate::mirror::remote::source::Child;
use crate::mirror::remote::source::Source;
use crate::mirror::remote::walk::{self, THREADS, folders_by_title};
use crate::pool::lock;
use crate::state::listings::KeptListing;

/// A listing that the budget cuts short is lost, so a budget gets one thread for each this many calls.
const CALLS_PER_THREAD: u64 = 100;

/// The listings that the top leads to.
pub struct Reached {
    /// By key, with the key of the listing that shows it.
    pub parents: BTreeMap<String, Option<String>>,
    pub failures: HashMap<String, Error>,
}

/// `failures` are those of an earlier pass, which are not tried again.
pub fn walk(
    memory: &mut Memory,
    top: &Source,
    surprises: &Surprises,
    failures: HashMap<String, Error>,
) -> Result<Reached> {
    let session = memory.session;
    let calls_left = session.client.meter().calls_left();
    let affordable = calls_left.and_then(|calls| usize::try_from(calls / CALLS_PER_THREAD).ok());
    let threads = affordable.map_or(THREADS, |threads| threads.clamp(1, THREADS));
    let shared = Mutex::new((memory, Reached { failures, parents: BTreeMap::from([(top.key(), None)]) }));
    let list = |source: &Source| {
        let key = source.key();
        {
            let (memory, reached) = &*lock(&shared);
            if let Some(known) = recalled(reached.failures.get(&key), memory.usable(&key)) {
                return known;
            }
        }
        let began = Instant::now();
        let made = source.children(session.client);
        let (memory, reached) = &mut *lock(&shared);
        match &made {
            Ok(listing) => {
                let at = session.client.server_time_before(began.elapsed());
                let items = listing.entries.iter().cloned().map(kept).collect();
                keep(
                    memory,
                    &key,
                    KeptListing { run: memory.run, at, pages: listing.pages, items },
                    surprises,
                );
            }
            Err(error) => drop(reached.failures.insert(key, error.clone())),
        }
        made
    };
    // The scan may name a folder otherwise. Then it lists that folder itself, or this listing goes unused.
    walk::walk(top, threads, session.observer, &list, &|path, source, children| {
        let mut next = folders_by_title(path, &children.unwrap_or_default());
        next.retain(|(path, _)| !session.job.excludes.matches(path, true));
        let (_, reached) = &mut *lock(&shared);
        for (_, below) in &next {
            reached.parents.entry(below.key()).or_insert_with(|| Some(source.key()));
        }
        Ok(next)
    })?;
    Ok(shared.into_inner().unwrap_or_else(PoisonError::into_inner).1)
}

/// What is known of a folder with no call.
pub fn recalled(failure: Option<&Error>, kept: Option<&KeptListing>) -> Option<Result<Listing<Child>>> {
    let listing =
        |kept: &KeptListing| Listing { entries: kept.items.iter().map(child).collect(), pages: kept.pages };
    failure.cloned().map(Err).or_else(|| kept.map(listing).map(Ok))
}

fn keep(memory: &mut Memory, key: &str, mut listing: KeptListing, surprises: &Surprises) {
    let old = memory.listings.get(key).map_or(&[][..], |old| &old.items);
    let old: HashMap<_, _> =
        old.iter().filter(|item| item.disagreement.is_some()).map(|item| (&item.token, item)).collect();
    for item in &mut listing.items {
        item.disagreement = disagreement_for(item, old.get(&item.token).copied(), surprises.get(&item.token));
    }
    if memory.replace(key.to_owned(), listing) {
        memory.session.note_progress();
    }
}

impl Reached {
    pub fn listings<'a>(&'a self, memory: &'a Memory) -> impl Iterator<Item = (&'a String, &'a KeptListing)> {
        self.parents.keys().filter_map(|key| Some((key, memory.usable(key)?)))
    }

    /// The listings that the top no longer leads to. What lies below one that failed is only out of sight.
    pub fn left_behind(&self, memory: &Memory) -> Vec<String> {
        let mut keys: BTreeSet<&String> =
            memory.listings.keys().filter(|key| !self.parents.contains_key(*key)).collect();
        let mut unseen: Vec<String> =
            self.failures.keys().filter(|key| self.parents.contains_key(*key)).cloned().collect();
        while let Some(key) = unseen.pop() {
            let below =
                memory.listings.get(&key).into_iter().flat_map(|listing| &listing.items).filter_map(contents);
            unseen.extend(below.map(|source| source.key()).filter(|key| keys.remove(key)));
        }
        keys.into_iter().cloned().collect()
    }

    /// Remembered listings that something newer contradicts: they show an item that a later listing shows too, or a
    /// folder that turned out to be gone.
    pub fn outdated(&self, memory: &Memory) -> Vec<String> {
        let is_gone = |error: &Error| matches!(error.kind, ErrorKind::NotFound | ErrorKind::PermissionDenied);
        let failed = self.failures.iter().filter(|(_, error)| is_gone(error));
        let mut outdated: Vec<&String> =
            failed.filter_map(|(key, _)| self.parents.get(key)?.as_ref()).collect();
        let mut newest: HashMap<&Token, (u64, &String)> = HashMap::new();
        for (key, listing) in self.listings(memory) {
            for item in &listing.items {
                let other = newest.entry(&item.token).or_insert((listing.run, key));
                if other.1 != key {
                    outdated.push((*other).min((listing.run, key)).1);
                    *other = (*other).max((listing.run, key));
                }
            }
        }
        outdated.into_iter().filter(|key| !memory.is_fresh(key)).cloned().collect()
    }
}
