//! One run, from top to bottom: scan, identify, plan, guard, apply.

use super::apply::{self, budget, prompt};
use super::backup;
use super::disk::lock;
use super::identify::{self, Findings};
use super::memory::ledger::Ledger;
use super::memory::recall::{self, Memory};
use super::model::identified::Identified;
use super::model::job::Job;
use super::model::policy::{Mode, Side};
use super::model::session::Session;
use super::model::snapshot::Snapshot;
use super::model::step::{Op, Reason};
use super::pages::{self, PagePlan};
use super::plan::guard;
use super::plan::{self, Plan};
use super::records::RecordsFile;
use super::remote::remembered::Reuse;
use super::report::diff::Diff;
use super::report::notices;
use super::report::outcome::RunOutcome;
use super::scan::{self, Scanned};
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt::{self, Cancellation};
use crate::lark::{Client, Token};
use crate::observer::Observer;
use crate::state::State;
use crate::state::journal::{Note, Notes};
use crate::transfer::remove_if_abandoned;

/// An error means that neither side was changed.
pub fn run(job: &Job, client: &Client, state: &State, observer: &dyn Observer) -> Result<RunOutcome> {
    let _lock = job.writes().then(|| lock::lock_root(&job.root, observer)).transpose()?;
    let cancellation = Cancellation::default();
    let client = client.for_run(&cancellation, job.writes());
    let session = Session::new(job, &client, &cancellation, state, observer);
    let outcome = match RecordsFile::read(&session) {
        Ok(mut records) => stages(&session, &mut records).map(|outcome| records.finish(&session, outcome)),
        Err(error) => ended_early(&session, error, client.meter().calls() + 1),
    };
    if let Err(error) = backup::close(&session, outcome.is_err()) {
        observer.warn(&error.to_string());
    }
    session.compact_state();
    if job.writes() {
        state.sweep();
    }
    outcome
}

fn stages(session: &Session, records: &mut RecordsFile) -> Result<RunOutcome> {
    let (job, meter) = (session.job, session.client.meter());
    let (mut memory, base) = recall::recall(session)?;
    let scan_cost = memory.notes.scan_cost.unwrap_or_else(|| budget::least_scan_cost(&base));

    let waited = identify::await_listing_of_lost_creations(session, &memory.notes.intents);
    let Scanned { snapshot, paged, temporaries, reuse } =
        match waited.and_then(|()| scan::scan(session, base)) {
            Ok(scanned) => scanned,
            Err(error) => return ended_early(session, error, scan_cost + 1),
        };
    let listing_calls = meter.calls();
    if job.writes() {
        temporaries.iter().for_each(|path| remove_if_abandoned(path));
        session.journal.add((scan_cost != listing_calls).then_some(Note::ScanCost(listing_calls)));
    }

    records.prepare(session, &mut memory.notes);
    let ended = match identify::identify(session, snapshot, paged, &mut memory) {
        Ok(findings) => plan_and_apply(session, memory, findings, &reuse, records),
        Err(error) => ended_early(session, error, meter.calls() + 1),
    };
    let oldest_listing_secs = match &ended {
        Ok(outcome) => reuse.finish(session, outcome.stopped_by.as_ref(), &not_found(outcome)),
        Err(error) => reuse.finish(session, Some(error), &[]),
    };
    ended.map(|it| RunOutcome {
        oldest_listing_secs,
        estimated_calls: listing_calls + it.estimated_calls,
        ..it
    })
}

fn plan_and_apply(
    session: &Session,
    memory: Memory,
    findings: Findings,
    reuse: &Reuse,
    records: &mut RecordsFile,
) -> Result<RunOutcome> {
    let (job, policy) = (session.job, &session.job.policy);
    let Findings { identified, pages, diff, staged } = findings;
    let Memory { base, had_files, notes, backup, .. } = memory;
    let mut backup = if policy.is_pull() { backup } else { None };
    let snapshot = &identified.snapshot;

    let plan = spare_what_may_have_moved(session, snapshot, plan::decide(policy, snapshot), reuse);
    let pages = pages::plan(session, &identified, pages);

    let refusal = guard::refusal(
        job,
        snapshot,
        &plan,
        &|side| pages.turnover(side),
        had_files || pages.were_recorded(),
    );
    if let Some(refusal) = refusal.as_ref().filter(|_| job.writes()) {
        return Err(refusal.clone());
    }
    if job.asks_to_delete && job.writes() {
        prompt::confirm_deletions(session, &guard::deletions(snapshot, &plan, &|side| pages.turnover(side)))?;
    }
    let plan = plan::settle(plan, snapshot, &job.excludes, &|path| prompt::resolution(session, path))?;
    let buried = if policy.is_two_way() && policy.only.is_none() { &identified.buried[..] } else { &[] };
    let plan = plan::recover_edits(plan, snapshot, &job.excludes, buried);
    let calls_to_get_further = session.client.meter().calls()
        + budget::first_step_cost(&identified, &plan, &pages)
        + records.calls_to_save();

    if let Err(error) = records.announce(session, &identified, &plan, &pages) {
        return ended_early(session, error, calls_to_get_further);
    }
    if let Some(backup) = &mut backup {
        backup.begin(session, snapshot, &plan, &pages)?;
    }
    let ledger = job.writes().then(|| Ledger::open(base, session, &identified.corrections));
    if let Some(ledger) = &ledger
        && (pages.has_work() || plan.steps().any(|step| step.op.is_work()))
    {
        ledger.expect_changes();
    }
    let (outcome, found) = if policy.mode == Mode::Compare {
        (compare(session, &identified, &plan, &pages, diff), Default::default())
    } else {
        let (applied, found, of_pages) =
            apply::apply(session, &identified, &plan, &pages, ledger.as_ref(), staged);
        let diff = if policy.is_two_way() { diff.with_found(&found).joined(of_pages) } else { diff };
        (RunOutcome { diff, ..RunOutcome::of(applied, policy.delete) }, found)
    };
    if let Some(ledger) = ledger {
        ledger.close();
    }

    let stopped_by = stop_cause(session, outcome.not_attempted > 0, calls_to_get_further);
    let mut outcome = with_notices(
        session,
        RunOutcome { refusal, stopped_by, ..outcome },
        &identified,
        plan,
        &pages,
        notes,
    );
    if let Some(backup) = backup {
        backup.finish(session, snapshot, &pages, found, &mut outcome)?;
    }
    Ok(outcome)
}

/// Where listings were reused, a path that they lack may be in a folder whose listing is older than its move.
fn spare_what_may_have_moved(session: &Session, snapshot: &Snapshot, mut plan: Plan, reuse: &Reuse) -> Plan {
    let policy = &session.job.policy;
    if !policy.is_pull() {
        return plan;
    } else if !policy.delete {
        reuse.end_absences(session, &|path| snapshot.remote.contains_key(path));
    } else {
        let paths: Vec<_> =
            plan.deletions.iter().chain(&plan.dir_deletions).map(|step| step.path.clone()).collect();
        let mut spared = reuse.not_yet_proven(session, &paths);
        spared.sort();
        for step in plan.deletions.iter_mut().chain(&mut plan.dir_deletions) {
            if spared.binary_search(&step.path).is_ok() {
                step.op = Op::Skip(Side::Local, Some(Reason::MayHaveMoved));
            }
        }
    }
    plan::files::displaced::keep(plan, snapshot, reuse.astray())
}

fn compare(
    session: &Session,
    identified: &Identified,
    plan: &Plan,
    pages: &PagePlan,
    diff: Diff,
) -> RunOutcome {
    let mut diff = diff.joined(pages::compare(session, identified, pages));
    diff.failed.extend(apply::report(session, &identified.snapshot, &plan.files).items);
    RunOutcome { not_attempted: diff.not_attempted, diff, ..RunOutcome::default() }
}

fn with_notices(
    session: &Session,
    outcome: RunOutcome,
    identified: &Identified,
    plan: Plan,
    pages: &PagePlan,
    notes: Notes,
) -> RunOutcome {
    let (job, snapshot) = (session.job, &identified.snapshot);
    if job.writes() && outcome.stopped_by.is_none() {
        session
            .journal
            .remove(notes.listings.into_iter().map(|(folder, tokens)| Note::Listing(folder, tokens)));
    }
    let outcome = RunOutcome {
        exports: if job.policy.brings_exports() {
            Default::default()
        } else {
            plan::exports::survey(snapshot)
        },
        buried: notices::buried(session, &identified.buried),
        unread: notices::unread(snapshot),
        ..outcome
    };
    let mut left_out = plan.left_out;
    left_out.retain(|entry| !entry.file_token.as_ref().is_some_and(|token| pages.looks_after(token)));
    left_out.extend(pages.left_out.iter().cloned());
    left_out.sort_by(|a, b| a.rel_path.cmp(&b.rel_path));
    RunOutcome {
        newly_left_out: notices::newly_left_out(session, &left_out, &notes.left_out),
        left_out,
        ..outcome
    }
}

/// For a run that ends before it has a plan. Only one that was stopped has a report.
fn ended_early(session: &Session, error: Error, calls_to_get_further: u64) -> Result<RunOutcome> {
    if !error.kind.is_stop() {
        return Err(error);
    }
    session.cancellation.cancel(&error);
    Ok(RunOutcome { stopped_by: stop_cause(session, true, calls_to_get_further), ..RunOutcome::default() })
}

/// A signal that came after the last step has stopped nothing.
fn stop_cause(session: &Session, has_work_left: bool, calls_to_get_further: u64) -> Option<Error> {
    let signal = interrupt::check().err().filter(|_| has_work_left);
    Some(budget::explain(session, signal.or(session.cancellation.cause())?, calls_to_get_further))
}

fn not_found(outcome: &RunOutcome) -> Vec<Token> {
    let items = outcome.items.iter().chain(&outcome.diff.failed);
    let missing =
        items.filter(|item| item.failure.as_ref().is_some_and(|failure| failure.kind == ErrorKind::NotFound));
    missing.filter_map(|item| item.file_token.clone()).collect()
}
