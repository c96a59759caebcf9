//! What a plan will cost, and how much of it a budget allows.

use super::plan::{Plan, Verdict};
use super::staging::{CALLS_TO_OPEN, CALLS_TO_REMOVE};
use super::wanted::Wanted;
use crate::error::Error;
use crate::lark::upload::MAX_WHOLE_SIZE;
use crate::manifest::EntryKind;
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
            let sending = match wanted.entry.size {
                Some(size) if wanted.needs_staging() && size > MAX_WHOLE_SIZE => {
                    size.div_ceil(BLOCK_SIZE) + 2
                }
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
