//! A budget always makes progress, or says that it cannot.

use super::estimate;
use crate::error::{Error, ErrorKind};
use crate::mirror::model::identified::Identified;
use crate::mirror::model::session::Session;
use crate::mirror::pages::PagePlan;
use crate::mirror::plan::Plan;

/// The calls with which the first step that makes any would get somewhere.
pub fn first_step_cost(identified: &Identified, plan: &Plan, pages: &PagePlan) -> u64 {
    let steps = identified.moves.0.iter().chain(plan.steps());
    steps
        .map(|step| estimate::to_get_further(&identified.snapshot, step))
        .find(|calls| *calls > 0)
        .unwrap_or(pages.first_step_cost().max(1))
}

/// If `--max-calls` stopped a run that kept nothing for the next, says so, and how many calls are `needed`.
pub fn explain(session: &Session, stop: Error, needed: u64) -> Error {
    if stop.kind == ErrorKind::TimeBudget && !session.got_further() {
        return stop.with_hint(
            "it finished nothing in that time, and a file that is cut off starts over; raise --max-duration or --bwlimit",
        );
    }
    let is_ours = stop.kind == ErrorKind::CallBudget && !session.client.meter().is_month_spent();
    let Some(budget) = session.job.budget else { return stop };
    if !is_ours || session.got_further() {
        return stop;
    }
    let needed = needed.max(budget.saturating_add(1));
    let message = format!("the {budget} call(s) that --max-calls allows got no further than the last run");
    Error::new(ErrorKind::CallBudget, message).with_hint(format!(
        "running it again will not help; the next step needs at least --max-calls {needed}"
    ))
}
