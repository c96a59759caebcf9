//! Listings that are reused from earlier runs, by a `+pull` or `+status` that goes on where a budget stopped it, or
//! that has `--max-listing-age`. A run that writes to Drive never sees one.

mod departures;
mod item;
mod memory;
mod reuse;
mod survey;
mod walk;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use memory::Memory;
pub use reuse::Reuse;
use reuse::{Kept, note_unfinished, work_name};
use walk::Reached;

use super::source::{Child, Source};
use crate::error::{Error, Result};
use crate::interrupt;
use crate::lark::Client;
use crate::lark::paging::Listing;
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::state::listings::{KeptListing, Unfinished};

/// Work that was left this long ago starts over. A monthly budget can hold it up for a month.
const LONGEST_BREAK: u64 = 40 * 86_400;
/// Work that this many runs in a row failed at starts over, in case a remembered listing is the cause.
const MOST_FAILED_RUNS: u32 = 2;
/// A walk that takes at most one part in this many of the budget is made afresh, even in the middle of a backlog.
const CHEAP_SHARE: u64 = 8;

pub struct Listings<'a> {
    client: &'a Client,
    listings: BTreeMap<String, KeptListing>,
    failures: HashMap<String, Error>,
    reuse: Reuse,
}

impl<'a> Listings<'a> {
    /// Brings the remembered listings up to date, if the run has a use for them. A plain run keeps them current
    /// only where an earlier one began to keep them.
    pub fn open(session: &'a Session<'a>, top: &Source) -> Result<Listings<'a>> {
        let (job, client) = (session.job, session.client);
        let budget = client.meter().calls_left().or(interrupt::is_time_limited().then_some(u64::MAX));
        let age = if job.believe_cache { job.max_listing_age } else { None };
        let store = memory::store_of(session);
        if job.policy.writes(Side::Remote)
            || (budget.is_none() && job.max_listing_age.is_none() && !store.exists())
        {
            return Ok(Listings {
                client,
                listings: BTreeMap::new(),
                failures: HashMap::new(),
                reuse: Reuse(None),
            });
        }
        let mut remembered = store.load();
        let (run, absences) = (remembered.next_run(), std::mem::take(&mut remembered.absences));
        let mut memory = Memory::new(session, store, run, remembered);
        let mut work = budget.and_then(|budget| resumed(&mut memory, budget, age)).unwrap_or(Unfinished {
            first_run: run,
            confirmed: BTreeSet::new(),
            is_walk_whole: false,
            stopped_at: 0,
            failed_runs: 0,
        });
        work.is_walk_whole = false;
        let reached = refresh(&mut memory, top, age, &mut work).inspect_err(|error| {
            if error.kind.is_budget() {
                note_unfinished(session, &mut memory.progress, work.clone());
            }
            memory.save_progress();
        })?;
        work.is_walk_whole = true;

        let reused =
            || reached.listings(&memory).map(|(_, listing)| listing).filter(|listing| listing.run != run);
        let oldest =
            reused().map(|listing| listing.run).min().zip(reused().filter_map(|listing| listing.at).min());
        session.observer.trace(format_args!(
            "{} of {} listings are reused",
            reused().count(),
            reached.parents.len()
        ));
        if oldest.is_none() {
            memory.progress.rotated_until = Some(memory.now());
        }
        memory.save_progress();
        let found = departures::found(&memory, &reached);
        let astray = memory.departures.keys().filter(|token| !found.contains(*token)).cloned().collect();
        let Memory { mut listings, progress, .. } = memory;
        listings.retain(|key, _| reached.parents.contains_key(key));
        let reuse = Reuse(Some(Kept { run, oldest, found, astray, absences, progress, work }));
        Ok(Listings { client, listings, failures: reached.failures, reuse })
    }

    pub fn children(&self, source: &Source) -> Result<Listing<Child>> {
        let key = source.key();
        walk::recalled(self.failures.get(&key), self.listings.get(&key))
            .unwrap_or_else(|| source.children(self.client))
    }

    pub fn close(self) -> Reuse {
        self.reuse
    }
}

/// The work that a budget stopped in an earlier run, unless it is better begun again.
fn resumed(memory: &mut Memory, budget: u64, age: Option<Duration>) -> Option<Unfinished> {
    let session = memory.session;
    let pages = memory.pages();
    let cost = age.map_or(pages, |_| pages.min(survey::cost(memory.listings.values()))) as u64;
    let now = memory.now();
    let work = memory.progress.unfinished.get_mut(work_name(session)).filter(|work| {
        let is_cheap = work.is_walk_whole && cost <= budget / CHEAP_SHARE;
        !is_cheap && work.failed_runs < MOST_FAILED_RUNS && now.abs_diff(work.stopped_at) <= LONGEST_BREAK
    })?;
    // Counted now and taken back later, so that a run that is killed counts too.
    work.failed_runs += u32::from(!session.job.preview);
    session.observer.trace(format_args!("going on with the run that a budget stopped"));
    Some(work.clone())
}

/// Makes each listing that the top leads to fit for use.
fn refresh(
    memory: &mut Memory,
    top: &Source,
    age: Option<Duration>,
    work: &mut Unfinished,
) -> Result<Reached> {
    let surprises = match age {
        Some(age) => survey::survey(memory, age, work)?,
        None => {
            memory.usable_from = work.first_run;
            survey::Surprises::new()
        }
    };
    let mut failures = HashMap::new();
    loop {
        let reached = walk::walk(memory, top, &surprises, failures)?;
        let outdated = reached.outdated(memory);
        if outdated.is_empty() {
            memory.forget(reached.left_behind(memory));
            if !departures::need_a_fresh_walk(memory, &reached)? {
                return Ok(reached);
            }
        }
        memory.spoil(outdated, "a later listing contradicts it");
        failures = reached.failures;
    }
}
