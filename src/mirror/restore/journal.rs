//! The records of a restore while it runs: an intent before each write, and the result after it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use crate::error::{Error, Reach, Result};
use crate::lark::Token;
use crate::lark::import::{Imported, Job, cut_short};
use crate::mirror::remote::lag;
use crate::mirror::remote::tree::may_have_landed;
use crate::pool::lock;
use crate::state::restored::{Content, Made, RestoreRecords, Restored, Step, Subject};
use crate::transfer::Transfers;
use crate::transfer::import::{Import, LOST_TASK_WAIT};

pub struct Journal<'a> {
    store: RestoreRecords<'a>,
    records: Mutex<HashMap<Subject, Restored>>,
    /// A preview learns the same things, and keeps none of them.
    is_kept: bool,
    has_advanced: AtomicBool,
}

impl<'a> Journal<'a> {
    pub fn open(store: RestoreRecords<'a>, is_kept: bool) -> Journal<'a> {
        let mut records = HashMap::new();
        store.read(|old, record| drop(records.insert(old, record)));
        Journal { store, records: Mutex::new(records), is_kept, has_advanced: AtomicBool::new(false) }
    }

    pub fn records(&self) -> MutexGuard<'_, HashMap<Subject, Restored>> {
        lock(&self.records)
    }

    pub fn step(&self, old: &Subject) -> Option<Step> {
        self.records().get(old).map(|record| record.step.clone())
    }

    /// For a write that is about to be sent, or has just been answered.
    pub fn note(&self, old: &Subject, step: Step) {
        self.put(old, step, lag::now());
    }

    /// For what a listing or a read has shown, which no listing can then lag behind.
    pub fn note_seen(&self, old: &Subject, made: &Made) {
        self.put(old, Step::Made(made.clone()), 0);
    }

    fn put(&self, old: &Subject, step: Step, at: u64) {
        let is_ours = match (self.records().get(old), &step) {
            (Some(Restored { step: Step::Made(earlier), is_ours, .. }), Step::Made(made)) => {
                *is_ours && earlier.token == made.token
            }
            (earlier, Step::Made(_)) => earlier.is_some(),
            _ => false,
        };
        let record = Restored { step, at, is_ours };
        let before = self.records().insert(old.clone(), record.clone());
        let is_result = !matches!(record.step, Step::Sent | Step::ImportSent);
        let is_news = before.as_ref().is_none_or(|before| before.step != record.step);
        self.has_advanced.fetch_or(is_result && is_news, Ordering::Relaxed);
        if self.is_kept && before.as_ref() != Some(&record) {
            self.store.put(old.clone(), record);
        }
    }

    pub fn forget(&self, old: &Subject) {
        if self.records().remove(old).is_some() && self.is_kept {
            self.store.remove(old.clone());
        }
    }

    /// Runs a write that makes one item, between its two records.
    pub fn making(&self, old: &Subject, write: &dyn Fn() -> Result<Made>) -> Result<Made> {
        self.note(old, Step::Sent);
        let made = write().inspect_err(|error| {
            if !may_have_landed(error) {
                self.forget(old);
            }
        })?;
        self.note(old, Step::Made(made.clone()));
        Ok(made)
    }

    /// Whether this run has got any item further.
    pub fn has_advanced(&self) -> bool {
        self.has_advanced.load(Ordering::Relaxed)
    }

    pub fn close(&self) {
        if self.is_kept {
            self.store.compact();
        }
    }

    /// Finds out what became of the imports that an earlier run left running.
    pub fn follow_imports(&self, transfers: Transfers) -> Result<()> {
        let ticket = |(old, record): (&Subject, &Restored)| match &record.step {
            Step::Importing { ticket } => Some((old.clone(), ticket.clone(), record.at)),
            _ => None,
        };
        let running: Vec<_> = self.records().iter().filter_map(ticket).collect();
        for (old, ticket, at) in running {
            let ended = match transfers.client.poll_import(&ticket) {
                Ok(Job::Done(document)) => Ok(Import::Done { ticket, document }),
                Ok(Job::Pending { .. }) => transfers.await_import(ticket),
                Ok(Job::Failed(failure)) => Err(failure),
                Err(error) if error.reach == Reach::Batch => return Err(error),
                // The ticket has expired, so only a listing can tell.
                Err(_) => {
                    self.put(&old, Step::ImportSent, at);
                    continue;
                }
            };
            match ended.map(|import| self.note_import(&old, import)) {
                Ok(Err(error)) if error.reach == Reach::Batch => return Err(error),
                Ok(_) => {}
                Err(_) => self.forget(&old),
            }
        }
        Ok(())
    }

    /// An import that has not ended keeps its ticket.
    pub fn note_import(&self, old: &Subject, import: Import) -> Result<Made, Error> {
        let made = match import {
            Import::Done { document: Imported { token, url, extra, .. }, .. } => {
                let content =
                    if cut_short(&extra).is_some() { Content::CutShort(extra) } else { Content::Whole };
                Made { token, node: None, url, content }
            }
            Import::Found(token) => Made::whole(token, None, None),
            Import::Unfinished { cause, .. } => return Err(cause),
        };
        self.note(old, Step::Made(made.clone()));
        Ok(made)
    }

    /// How long until a listing must show every write whose answer we never got.
    pub fn wait_for_unanswered(&self) -> Duration {
        let wait = |record: &Restored| match record.step {
            Step::Sent => lag::left_after(record.at),
            Step::ImportSent => lag::left_of(LOST_TASK_WAIT, record.at),
            Step::Importing { .. } | Step::Made(_) => Duration::ZERO,
        };
        self.records().values().map(wait).max().unwrap_or_default()
    }

    /// For a listing that began at `listed_at`: how long until another can prove that what we made is gone again.
    /// `None` if this one proves it.
    pub fn wait_for_unlisted(&self, listed_at: u64, is_listed: &dyn Fn(&Token) -> bool) -> Option<Duration> {
        let records = self.records();
        let unlisted = records
            .values()
            .filter(|record| matches!(&record.step, Step::Made(made) if !is_listed(&made.token)));
        let latest = unlisted.map(|record| record.at).max()?;
        lag::may_hide(latest.cast_signed(), listed_at.cast_signed()).then(|| lag::left_after(latest))
    }
}
