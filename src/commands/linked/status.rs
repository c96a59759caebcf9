//! `status`.

use std::collections::BTreeSet;

use serde::Serialize;

use super::changes::{self, Change, ChangedSide};
use crate::commands::Context;
use crate::commands::mirror::{self, Finished, pretty};
use crate::error::Result;
use crate::lark::Client;
use crate::mirror::{Action, Item, LeftOut, LeftOutReason, RunOutcome};
use crate::output::{Colour, Report, Text};
use crate::rel_path::RelPath;
use crate::rel_path::names::without_suffix;

#[derive(Serialize)]
struct Data {
    changes: Vec<Change>,
    conflict_copies: BTreeSet<RelPath>,
    unchanged: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    left_out: Vec<LeftOut>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    skipped: Vec<Item>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    failed: Vec<Item>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    aborted: bool,
}

pub fn run(context: &Context, client: &Client) -> Result<Report> {
    if mirror::linked::is_backup(context) {
        return mirror::status(context, client);
    }
    let Finished { outcome, failure, .. } = mirror::linked::run(context, client, None)?;
    let (changes, conflict_copies) = (changes::of(&outcome.items), conflict_copies(&outcome));
    let RunOutcome { items, mut left_out, diff, stopped_by, .. } = outcome;
    left_out.retain(|entry| entry.reason != LeftOutReason::ConflictCopy);
    let (failed, mut skipped): (Vec<_>, Vec<_>) = items.into_iter().partition(|item| item.failure.is_some());
    skipped.retain(|item| item.action == Action::Skipped && item.reason.is_some());
    let failure = failure.or(changes::difference(context.args, changes.len()));
    let (unchanged, aborted) = (diff.unchanged.len(), stopped_by.is_some());
    let data = Data { changes, conflict_copies, unchanged, left_out, skipped, failed, aborted };
    Ok(Report::new(&data)?.with_pretty(move |text| data.render(text)).with_failure(failure))
}

/// A file's copy has a suffix and stands beside the file. A page's is left out of every run.
fn conflict_copies(outcome: &RunOutcome) -> BTreeSet<RelPath> {
    let diff = &outcome.diff;
    let here: BTreeSet<_> = [&diff.unchanged, &diff.modified, &diff.new_local]
        .into_iter()
        .flatten()
        .map(|it| &it.rel_path)
        .collect();
    let is_copy = |path: &&RelPath| {
        let original = without_suffix(path.name()).and_then(|name| path.parent().child(&name));
        original.is_some_and(|original| here.contains(&original))
    };
    let of_pages = outcome.left_out.iter().filter(|entry| entry.reason == LeftOutReason::ConflictCopy);
    here.iter().copied().filter(is_copy).chain(of_pages.map(|entry| &entry.rel_path)).cloned().collect()
}

impl Data {
    fn render(&self, text: &mut Text) {
        let colours = [Colour::Green, Colour::Cyan, Colour::Red];
        for (side, colour) in
            [ChangedSide::Local, ChangedSide::Remote, ChangedSide::Both].into_iter().zip(colours)
        {
            for (number, change) in self.changes.iter().filter(|change| change.side == side).enumerate() {
                if number == 0 {
                    text.line(&format!("Changed {}:", side.place()));
                }
                let note = if change.comes_back { " (would come back)" } else { "" };
                text.marked(colour, &format!("  {:<9}", change.word()), &(change.name() + note));
            }
        }
        if !self.conflict_copies.is_empty() {
            text.line("Conflict copies, to merge and then delete:");
            self.conflict_copies
                .iter()
                .for_each(|path| text.coloured_line(Colour::Yellow, &format!("  {path}")));
        }
        self.skipped.iter().chain(&self.failed).for_each(|item| pretty::item(text, item));
        pretty::left_out(text, &self.left_out);
        if self.changes.iter().any(|change| change.comes_back) {
            text.line("`larkferry sync --delete` carries deletions across.");
        }
        if self.changes.is_empty() && self.failed.is_empty() && !self.aborted {
            text.line(&format!("Nothing has changed in {} file(s).", self.unchanged));
        }
    }
}
