//! What follows, for the rest of a run, from its having used remembered listings.

use std::collections::{BTreeMap, HashSet};

use super::memory::{now, progress_change, store_of};
use crate::error::{Error, ErrorKind, Result};
use crate::lark::Token;
use crate::mirror::model::policy::Mode;
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Reason};
use crate::mirror::plan::Plan;
use crate::mirror::report::outcome::RunOutcome;
use crate::rel_path::RelPath;
use crate::state::listings::{Absence, Change, KeptListing, Progress, Unfinished};

/// Empty for a run that neither uses nor keeps listings.
#[derive(Default)]
pub struct Reuse(pub(super) Option<Kept>);

pub(super) struct Kept {
    pub run: u64,
    /// The earliest run and the earliest time among the listings that were reused, if any were.
    pub oldest: Option<(u64, i64)>,
    /// Departed items that are listed at a new place.
    pub found: HashSet<Token>,
    /// Departed items that no listing shows, and that may still exist.
    pub astray: Vec<Token>,
    pub absences: BTreeMap<RelPath, Absence>,
    pub progress: Progress,
    pub work: Unfinished,
}

/// `+status` and `+pull` share their listings, but neither finishes the other's work.
pub(super) fn work_name(session: &Session) -> &'static str {
    if session.job.policy.mode == Mode::Compare { "status" } else { "pull" }
}

/// Notes that a budget has stopped `work`, so that the next run with a budget goes on with it.
pub(super) fn note_unfinished(session: &Session, progress: &mut Progress, work: Unfinished) {
    let work = Unfinished { stopped_at: now(session, progress), failed_runs: 0, ..work };
    progress.unfinished.insert(work_name(session).to_owned(), work);
}

impl Reuse {
    pub fn astray(&self) -> Vec<&Token> {
        self.0.iter().flat_map(|kept| &kept.astray).collect()
    }

    /// For a pull: a path that reused listings lack may be in a folder whose listing is older than its move.
    pub fn spare_what_may_have_moved(&self, session: &Session, snapshot: &Snapshot, plan: &mut Plan) {
        if !session.job.policy.delete {
            return self.end_absences(session, &|path| snapshot.remote.contains_key(path));
        }
        let mut steps: Vec<_> = [&mut plan.clearing, &mut plan.deletions, &mut plan.dir_deletions]
            .into_iter()
            .flatten()
            .collect();
        let paths: Vec<_> = steps.iter().map(|step| step.path.clone()).collect();
        let spared: HashSet<_> = self.not_yet_proven(session, &paths).into_iter().collect();
        for step in steps.iter_mut().filter(|step| spared.contains(&step.path)) {
            step.op = Op::Skip(Side::Local, Some(Reason::MayHaveMoved));
        }
    }

    /// Ends the run, whose outcome gains the age of the oldest listing that it reused.
    pub fn close(self, session: &Session, outcome: Result<RunOutcome>) -> Result<RunOutcome> {
        let outcome = match outcome {
            Ok(outcome) => outcome,
            Err(error) => {
                self.finish(session, Some(&error), &[]);
                return Err(error);
            }
        };
        let items = outcome.items.iter().chain(&outcome.diff.failed);
        let missing =
            items.filter(|item| item.failure.as_ref().is_some_and(|it| it.kind == ErrorKind::NotFound));
        let missing: Vec<_> = missing.filter_map(|item| item.file_token.clone()).collect();
        Ok(RunOutcome {
            oldest_listing_secs: self.finish(session, outcome.stopped_by.as_ref(), &missing),
            ..outcome
        })
    }

    /// Of the local paths that Drive seems to lack, those that may only have moved to a folder whose listing is
    /// older than their absence. The rest are proven absent.
    fn not_yet_proven(&self, session: &Session, absent: &[RelPath]) -> Vec<RelPath> {
        let Some(kept) = &self.0 else { return Vec::new() };
        let first_sight = Absence { run: kept.run, at: now(session, &kept.progress) };
        let still_absent: HashSet<_> = absent.iter().collect();
        let ended = kept.absences.keys().filter(|path| !still_absent.contains(path));
        let mut changes: Vec<_> = ended.map(|path| Change::Absence(path.clone(), None)).collect();
        let mut unproven = Vec::new();
        for path in absent {
            let Some((run, at)) = kept.oldest else { break };
            let known = kept.absences.get(path);
            if known.is_none_or(|absence| run <= absence.run || at < absence.at) {
                unproven.push(path.clone());
            }
            changes.extend(known.is_none().then(|| Change::Absence(path.clone(), Some(first_sight))));
        }
        store_of(session).record(changes);
        unproven
    }

    /// For a pull that deletes nothing. A path that is back must start afresh if it goes missing again.
    fn end_absences(&self, session: &Session, is_back: &dyn Fn(&RelPath) -> bool) {
        let ended = self.0.iter().flat_map(|kept| kept.absences.keys()).filter(|path| is_back(path));
        store_of(session).record(ended.map(|path| Change::Absence(path.clone(), None)).collect());
    }

    /// `missing` are items that were listed and then not found.
    fn finish(self, session: &Session, stopped_by: Option<&Error>, missing: &[Token]) -> Option<u64> {
        let Kept { oldest, found, mut progress, work, .. } = self.0?;
        match stopped_by.map(|error| error.kind) {
            Some(kind) if kind.is_budget() => note_unfinished(session, &mut progress, work),
            None if !session.job.preview => drop(progress.unfinished.remove(work_name(session))),
            _ => {}
        }
        let store = store_of(session);
        let mut changes = vec![progress_change(session, &progress)];
        if stopped_by.is_none() && missing.is_empty() && session.job.writes() {
            changes.extend(found.into_iter().map(|token| Change::Departure(token, None)));
        }
        if !missing.is_empty() {
            let missing: HashSet<_> = missing.iter().collect();
            let mut listings = store.load().listings;
            listings.retain(|_, listing| listing.items.iter().any(|item| missing.contains(&item.token)));
            let spoil = |(key, listing)| Change::Listing(key, Some(KeptListing { at: None, ..listing }));
            changes.extend(listings.into_iter().map(spoil));
        }
        store.record(changes);
        store.compact();
        oldest.map(|(_, at)| now(session, &progress).saturating_sub(at).max(0).unsigned_abs())
    }
}
