//! The last stage: gathers what a run has to say, and why it stopped if it did.

use super::notices;
use super::outcome::RunOutcome;
use crate::error::{Error, Result};
use crate::interrupt;
use crate::mirror::apply::{Done, budget};
use crate::mirror::decide::Planned;
use crate::mirror::memory::recall::Memory;
use crate::mirror::model::policy::Mode;
use crate::mirror::model::session::Session;
use crate::mirror::plan::exports;
use crate::sort;
use crate::state::journal::Note;

pub fn report(session: &Session, planned: Planned, done: Done, memory: Memory) -> Result<RunOutcome> {
    let Planned { identified, files, pages, mut diff, refusal, listing_calls, .. } = planned;
    let Done { applied, found, page_differences } = done;
    let (job, policy, snapshot) = (session.job, &session.job.policy, &identified.snapshot);
    let mut outcome = if policy.mode == Mode::Compare {
        diff = diff.joined(page_differences);
        diff.failed.extend(applied.items);
        RunOutcome { not_attempted: diff.not_attempted, diff, ..RunOutcome::default() }
    } else {
        if policy.is_two_way() {
            diff = diff.with_found(&found).joined(page_differences);
        }
        RunOutcome { diff, ..RunOutcome::of(applied, policy.delete) }
    };
    outcome.refusal = refusal;
    outcome.estimated_calls += listing_calls;
    outcome.stopped_by = stop_cause(session, outcome.not_attempted > 0);
    outcome.buried = notices::buried(session, &identified.buried);
    outcome.unread = notices::unread(snapshot);
    if !policy.brings_exports() {
        outcome.exports = exports::survey(snapshot);
    }

    outcome.left_out = files.left_out;
    outcome.left_out.retain(|entry| !entry.file_token.as_ref().is_some_and(|token| pages.looks_after(token)));
    outcome.left_out.extend(pages.left_out.iter().cloned());
    sort::by(&mut outcome.left_out, |a, b| a.rel_path.cmp(&b.rel_path));
    outcome.newly_left_out = notices::newly_left_out(session, &outcome.left_out, &memory.notes.left_out);

    if job.writes() && outcome.stopped_by.is_none() {
        session
            .journal
            .remove(memory.notes.listings.into_iter().map(|(folder, tokens)| Note::Listing(folder, tokens)));
    }
    if policy.is_pull()
        && let Some(backup) = memory.backup
    {
        backup.finish(session, snapshot, &pages, found, &mut outcome)?;
    }
    Ok(outcome)
}

/// For a run that ends before it has changed anything. Only one that was stopped has a report.
pub fn stopped(session: &Session, error: Error) -> Result<RunOutcome> {
    if !error.kind.is_stop() {
        return Err(error);
    }
    session.cancellation.cancel(&error);
    Ok(RunOutcome { stopped_by: stop_cause(session, true), ..RunOutcome::default() })
}

/// A signal that came after the last step has stopped nothing.
fn stop_cause(session: &Session, has_work_left: bool) -> Option<Error> {
    let signal = if has_work_left { interrupt::check().err() } else { None };
    Some(budget::explain(session, signal.or(session.cancellation.cause())?, session.calls_to_get_further()))
}
