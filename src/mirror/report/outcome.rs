//! What a run has to report.

use super::diff::Diff;
use super::item::{Action, Item};
use super::left_out::LeftOut;
use crate::error::Error;
use crate::mirror::apply::applied::Applied;
use crate::mirror::model::job::Job;
use crate::mirror::plan::exports::Survey;
use crate::state::journal::Overwrite;

#[derive(Default)]
pub struct RunOutcome {
    /// From before any change. Only `+status` and `+sync` fill it.
    pub diff: Diff,
    /// How the exports stand. A pull mends them instead.
    pub exports: Survey,
    pub items: Vec<Item>,
    pub left_out: Vec<LeftOut>,
    /// Those of them that no earlier run has warned of.
    pub newly_left_out: Vec<LeftOut>,
    /// Overwrites of ours that buried someone's edit, which this run does not bring back.
    pub buried: Vec<Overwrite>,
    pub not_attempted: usize,
    pub withheld_deletions: bool,
    pub conflicts: usize,
    /// The age of the oldest listing, if any was remembered and not fresh.
    pub oldest_listing_secs: Option<u64>,
    /// For a preview: what the real run would spend.
    pub estimated_calls: u64,
    /// Why the first subtree that could not be read failed.
    pub unread: Option<Error>,
    /// Why the run stopped short.
    pub stopped_by: Option<Error>,
    /// For a preview: why the guard would refuse the real run.
    pub refusal: Option<Error>,
}

impl RunOutcome {
    /// Gives each item the place where the file that it replaced or deleted is kept.
    pub fn note_copies(&mut self, job: &Job) {
        for item in self.items.iter_mut().filter(|item| !item.unchanged && item.action != Action::Skipped) {
            item.kept_as = job.trash.copy_of(&item.rel_path.under(&job.root)).map(String::into_boxed_str);
        }
    }

    /// `deletes` says whether deletions were asked for.
    pub fn of(applied: Applied, deletes: bool) -> RunOutcome {
        let Applied { items, not_attempted, estimated_calls, conflicts, withholds_deletions } = applied;
        let withheld_deletions = deletes && withholds_deletions;
        RunOutcome {
            items,
            not_attempted,
            estimated_calls,
            conflicts,
            withheld_deletions,
            ..RunOutcome::default()
        }
    }
}
