//! The last stage: carries out a plan, in the order that makes every prefix of it safe.

pub mod applied;
mod blocked;
pub mod budget;
mod describe;
mod effect;
pub mod estimate;
mod executor;
mod local;
pub mod places;
pub mod prompt;
mod recheck;
mod remote;
mod reshape;
pub mod runner;
mod upload;
mod writer;

use std::collections::HashMap;

use executor::Executor;
use writer::Writer;

use super::memory::ledger::Ledger;
use super::model::identified::Identified;
use super::model::session::Session;
use super::model::snapshot::Snapshot;
use super::model::step::Step;
use super::pages::{PagePlan, PageRun};
use super::plan::Plan;
use super::remote::evidence::Staged;
use super::report::diff::Diff;
use crate::fingerprint::Digest;
use crate::lark::Token;
use applied::Applied;
use places::Places;

/// For `+status`, whose steps only fail or skip.
pub fn report(session: &Session, snapshot: &Snapshot, steps: &[Step]) -> Applied {
    Executor::new(session, snapshot, &Staged::default(), None).in_order(steps)
}

/// With no `ledger` it is a preview. Also gives what the steps found files on Drive to hold, and how the
/// pages differed.
pub fn apply(
    session: &Session,
    identified: &Identified,
    plan: &Plan,
    pages: &PagePlan,
    ledger: Option<&Ledger>,
    staged: Staged,
) -> (Applied, HashMap<Token, Digest>, Diff) {
    let Identified { snapshot, moves, .. } = identified;
    let places = Places::new(snapshot);
    let writer = ledger.map(|ledger| Writer::new(session, snapshot, plan, ledger, &places, &staged));
    let executor = Executor::new(session, snapshot, &staged, writer);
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
    (applied, executor.found(), pages.into_differences())
}
