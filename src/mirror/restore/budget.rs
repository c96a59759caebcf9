//! What a plan will cost, and how much of it a budget allows.

use std::sync::OnceLock;

use super::plan::{Plan, Verdict};
use super::staging::{CALLS_TO_OPEN, CALLS_TO_REMOVE};
use super::wanted::Wanted;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::Meter;
use crate::lark::upload::MAX_WHOLE_SIZE;
use crate::manifest::EntryKind;
use crate::mirror::apply::admission::Admission;
use crate::mirror::pages::REPUBLISH_CALLS;
use crate::state::restored::Content;

/// Today's size of a block; the service names it for each upload.
const BLOCK_SIZE: u64 = 4 << 20;
/// The request, and one poll of its task.
const CALLS_PER_TASK: u64 = 2;

pub struct Costs {
    /// For each item, the calls that put it in its place if no task is slow.
    items: Vec<u64>,
    /// For the text of pages, and the staging folder's removal.
    afterwards: u64,
}

impl Costs {
    pub fn of(tree: &[Wanted], plan: &Plan, is_into_wiki: bool, mut has_staging: bool) -> Costs {
        let mut afterwards = 0;
        let mut cost = |place: usize| {
            let wanted = &tree[place];
            let is_unwritten = match &plan.verdicts[place] {
                Verdict::Present(made) => matches!(made.content, Content::Unwritten | Content::Unread),
                verdict => matches!(verdict, Verdict::Create { .. }) && wanted.entry.kind == EntryKind::Page,
            };
            afterwards += u64::from(is_unwritten) * REPUBLISH_CALLS;
            let may_be_hidden = match plan.verdicts[place] {
                Verdict::Create { may_be_hidden } if wanted.page.is_none() => may_be_hidden,
                Verdict::Move(_) => return CALLS_PER_TASK,
                _ => return 0,
            };
            let sending = match wanted.entry.size.filter(|_| wanted.needs_staging()) {
                Some(size) if size > MAX_WHOLE_SIZE => size.div_ceil(BLOCK_SIZE) + 2,
                _ => 1,
            };
            let importing = if wanted.entry.kind == EntryKind::Export { CALLS_PER_TASK } else { 0 };
            let moving = match is_into_wiki && wanted.needs_staging() {
                true if std::mem::replace(&mut has_staging, true) => CALLS_PER_TASK,
                true => CALLS_TO_OPEN + CALLS_PER_TASK,
                false => 0,
            };
            u64::from(may_be_hidden) + sending + importing + moving
        };
        let items = (0..tree.len()).map(|place| if plan.in_scope[place] { cost(place) } else { 0 }).collect();
        Costs { items, afterwards: afterwards + u64::from(has_staging) * CALLS_TO_REMOVE }
    }

    pub fn total(&self) -> u64 {
        self.items.iter().fold(self.afterwards, |sum, &calls| sum.saturating_add(calls))
    }

    pub fn of_item(&self, place: usize) -> u64 {
        self.items[place]
    }
}

/// Lets a step start only if the budget will see it through. One that is cut off has paid for an upload that
/// expires before the next run.
pub struct Budget<'a> {
    meter: &'a Meter,
    admission: Admission<'a>,
    /// The smallest budget that would have admitted the step that was refused.
    shortfall: OnceLock<u64>,
}

impl<'a> Budget<'a> {
    pub fn new(meter: &'a Meter) -> Budget<'a> {
        Budget { meter, admission: Admission::new(meter), shortfall: OnceLock::new() }
    }

    /// Once one step is refused, so are all after it, or they would overtake it.
    pub fn run<T>(&self, calls: u64, step: impl FnOnce() -> Result<T>) -> Result<T> {
        let turn = self.admission.wait_for(calls);
        if self.shortfall.get().is_some() || !turn.is_covered {
            self.shortfall.get_or_init(|| self.meter.calls().saturating_add(calls));
            return Err(spent(self.meter.calls() + self.meter.calls_left().unwrap_or(0)));
        }
        step()
    }

    pub fn smallest(&self) -> u64 {
        self.shortfall.get().copied().unwrap_or(self.meter.calls() + 1)
    }
}

/// Turns the stop of a budget that got nothing further into one that says so.
pub fn without_progress(mut stop: Error, smallest: u64, is_exact: bool) -> Error {
    stop.message += ", and got no further";
    stop.with_hint(match is_exact {
        true => format!(
            "each run lists the whole target first; the next step needs --max-calls {smallest} or more"
        ),
        false => format!(
            "each run lists the whole target first, which needs --max-calls {smallest} or more; \
             --preview with no budget gives the whole cost"
        ),
    })
}

fn spent(budget: u64) -> Error {
    Error::new(ErrorKind::CallBudget, format!("stopped within the {budget} call(s) that --max-calls allows"))
        .with_hint("finished work is kept; run the command again to go on, or raise --max-calls")
}
