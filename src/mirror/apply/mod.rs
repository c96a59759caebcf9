//! Carries out a plan, in the order that makes every prefix of it safe.

pub mod applied;
mod blocked;
pub mod budget;
mod describe;
mod effect;
pub mod estimate;
mod executor;
mod local;
pub mod places;
mod recheck;
mod remote;
mod reshape;
pub mod runner;
mod upload;
mod writer;

use std::collections::HashMap;

use executor::Executor;
use writer::Writer;

use super::decide::Planned;
use super::memory::ledger::Ledger;
use super::memory::recall::Memory;
use super::model::identified::Identified;
use super::model::policy::Mode;
use super::model::session::Session;
use super::model::step::Step;
use super::pages::{self, PageRun};
use super::records::RecordsFile;
use super::report::diff::Diff;
use crate::error::Result;
use crate::fingerprint::Digest;
use crate::lark::Token;
use applied::Applied;
use places::Places;

pub struct Done {
    pub applied: Applied,
    /// What the steps found files on Drive to hold.
    pub found: HashMap<Token, Digest>,
    /// How the pages differed before they were written.
    pub page_differences: Diff,
}

pub fn apply(
    session: &Session,
    planned: &Planned,
    memory: &mut Memory,
    records: &mut RecordsFile,
) -> Result<Done> {
    let Planned { identified, files, pages, staged, .. } = planned;
    let (job, snapshot) = (session.job, &identified.snapshot);
    session.note_need(
        session.client.meter().calls()
            + budget::first_step_cost(identified, files, pages)
            + records.calls_to_save(),
    );
    records.announce(session, identified, files, pages)?;
    if job.policy.mode == Mode::Compare {
        // Its steps only fail or skip.
        let page_differences = pages::compare(session, identified, pages);
        let applied = Executor::new(session, snapshot, staged, None).in_order(&files.files);
        return Ok(Done { applied, found: HashMap::new(), page_differences });
    }
    if job.policy.is_pull()
        && let Some(backup) = &mut memory.backup
    {
        backup.begin(session, snapshot, files, pages)?;
    }
    if !job.writes() {
        return Ok(run_steps(session, planned, None));
    }
    let ledger = Ledger::open(&mut memory.base, session, &identified.corrections);
    if pages.has_work() || files.steps().any(|step| step.op.is_work()) {
        ledger.expect_changes();
    }
    let done = run_steps(session, planned, Some(&ledger));
    ledger.close();
    Ok(done)
}

/// With no `ledger` there is no writer, and it is a preview.
fn run_steps(session: &Session, planned: &Planned, ledger: Option<&Ledger>) -> Done {
    let Planned { identified, files: plan, pages, staged, .. } = planned;
    let Identified { snapshot, moves, .. } = identified;
    let places = Places::new(snapshot);
    let writer = ledger.map(|ledger| Writer::new(session, snapshot, plan, ledger, &places, staged));
    let executor = Executor::new(session, snapshot, staged, writer);
    let work_in =
        |stages: &[&[Step]]| stages.iter().copied().flatten().filter(|step| step.op.is_work()).count();
    let begin = |name, tasks| session.runner.begin(name, tasks);
    let mut pages = PageRun::new(session, identified, &places, pages);

    begin("Arranging", work_in(&[&moves.0, &plan.clearing, &plan.folders]));
    let mut applied = executor.in_order(&moves.0);
    executor.record(&plan.base_edits);
    applied.add(executor.in_order(&plan.clearing));
    applied.add(executor.in_order(&plan.folders));
    applied.add(pages.arrange());
    begin("Copying", work_in(&[&plan.files]) + plan.handovers.len());
    applied.add(executor.side_by_side(&plan.files));
    applied.add(executor.hand_over(&plan.handovers, &applied));
    applied.add(executor.upload_conflict_copies());
    applied.add(pages.write());

    let has_stopped = session.cancellation.check().is_err();
    let is_withheld = applied.withholds_deletions || (has_stopped && applied.not_attempted > 0);
    if !is_withheld {
        begin("Deleting", work_in(&[&plan.deletions, &plan.dir_deletions]) + pages.deletions());
        applied.add(executor.in_order(&plan.deletions));
        applied.add(pages.delete());
        applied.add(executor.in_order(&plan.dir_deletions));
    } else if has_stopped {
        applied.not_attempted += plan.deletions.len() + pages.deletions() + plan.dir_deletions.len();
    }
    applied.withholds_deletions = is_withheld;
    applied.estimated_calls += estimate::of_rechecks(snapshot, plan);
    Done { applied, found: executor.found(), page_differences: pages.into_differences() }
}
