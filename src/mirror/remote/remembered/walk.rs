//! Walks the tree through remembered listings, making those that are missing or spoiled, until they agree.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use super::item::{contents, kept};
use super::memory::Memory;
use super::survey::{Surprises, disagreement_for};
use crate::error::{Error, ErrorKind, Reach, Result};
use crate::lark::Token;
use crate::lark::paging::{MAX_ENTRIES, too_many_entries};
use crate::mirror::remote::source::Source;
use crate::observer::Progress;
use crate::pool::{self, lock};
use crate::rel_path::{RelPath, local_name};
use crate::state::listings::KeptListing;

const THREADS: u64 = 8;
/// A listing that the budget cuts short is lost, so a budget gets one thread for each this many calls.
const CALLS_PER_THREAD: u64 = 100;
/// After this many listings have used up their retries, it is the service that is down.
const MOST_OUTAGES: usize = 16;
/// Deeper than the scan accepts, which then says so.
const MAX_DEPTH: usize = 300;

/// The listings that the top leads to.
#[derive(Default)]
pub struct Reached {
    /// By key, with the key of the listing that shows it.
    pub parents: BTreeMap<String, Option<String>>,
    pub failures: HashMap<String, Error>,
    entries: usize,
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
    let threads = calls_left.map_or(THREADS, |calls| (calls / CALLS_PER_THREAD).clamp(1, THREADS));
    let shared = Mutex::new((memory, Reached { failures, ..Reached::default() }));
    pool::expand(threads as usize, (RelPath::root(), top.clone(), None), |(path, source, parent)| {
        let key = source.key();
        let is_needed = {
            let (memory, reached) = &mut *lock(&shared);
            if reached.parents.contains_key(&key) {
                return Ok(Vec::new());
            }
            reached.parents.insert(key.clone(), parent);
            memory.usable(&key).is_none() && !reached.failures.contains_key(&key)
        };
        let began = Instant::now();
        let made = is_needed.then(|| source.children(session.client));
        let (memory, reached) = &mut *lock(&shared);
        match made {
            Some(Ok(listing)) => {
                session.observer.progress(Progress::FilesDone(listing.entries.len()));
                let at = session.client.server_time_before(began.elapsed());
                let items = listing.entries.into_iter().map(kept).collect();
                keep(
                    memory,
                    &key,
                    KeptListing { run: memory.run, at, pages: listing.pages, items },
                    surprises,
                );
            }
            Some(Err(error)) => reached.fail(&key, error)?,
            None => {}
        }
        let items = memory.usable(&key).map_or(&[][..], |listing| &listing.items);
        reached.entries += items.len();
        if reached.entries > 2 * MAX_ENTRIES {
            return Err(too_many_entries("Drive"));
        }
        // The scan may name a folder otherwise. Then it lists that folder itself, or this listing goes unused.
        let next = items.iter().filter_map(|item| {
            let below = contents(item)?;
            let path = path.child(&local_name(&item.name, &item.token))?;
            let is_wanted = path.depth() <= MAX_DEPTH && !session.job.excludes.matches(&path, true);
            is_wanted.then(|| (path, below, Some(key.clone())))
        });
        Ok(next.collect())
    })?;
    Ok(shared.into_inner().unwrap_or_else(PoisonError::into_inner).1)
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
    /// Keeps the error for the scan to judge, unless there is no point in going on.
    fn fail(&mut self, key: &str, error: Error) -> Result<()> {
        let outages = self.failures.values().filter(|earlier| earlier.reach == Reach::Batch).count();
        if error.kind.is_stop() || (error.reach == Reach::Batch && outages >= MOST_OUTAGES) {
            return Err(error);
        }
        self.failures.insert(key.to_owned(), error);
        Ok(())
    }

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
