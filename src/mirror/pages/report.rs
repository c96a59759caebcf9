//! From the pages' steps and their outcomes to the items of the report.

use super::progress::PageProgress;
use crate::error::Error;
use crate::mirror::apply::applied::Applied;
use crate::mirror::model::policy::{Policy, Side};
use crate::mirror::model::session::Session;
use crate::mirror::model::step::{Phase, Reason};
use crate::mirror::plan::pages::step::Work;
use crate::mirror::report::diff::{Diff, Located};
use crate::mirror::report::item::{Action, Direction, Item, Novelty};
use crate::mirror::report::page_facts::PageFacts;
use crate::page::{Counts, PageOutcome};

/// `changed` is the side that the action is about.
pub fn item(policy: &Policy, step: &PageProgress, action: Action, changed: Side) -> Item {
    let planned = step.planned;
    Item {
        novelty: match changed {
            Side::Local => Novelty::of(step.is_local, planned.recorded_at.is_some()),
            Side::Remote => Novelty::of(planned.document.is_some(), planned.former.is_some()),
        },
        is_folder: action == Action::FolderCreated,
        file_token: step.token().cloned(),
        url: step.url.clone(),
        direction: policy.is_two_way().then(|| changed.into()),
        page: Some(Box::default()),
        ..Item::new(&step.path, action)
    }
}

impl Applied {
    /// A page that the run stopped short of has not failed.
    pub(super) fn fail_page(&mut self, policy: &Policy, step: &PageProgress, phase: Phase, error: &Error) {
        if error.kind.is_stop() {
            self.not_attempted += 1;
            return;
        }
        let mut failed =
            item(policy, step, Action::Failed, if step.is_local { Side::Remote } else { Side::Local });
        failed.fail(phase, error);
        self.items.push(failed);
    }

    /// For a page that is not as the source has it, and stays so.
    pub(super) fn keep_page(&mut self, session: &Session, step: &PageProgress, reason: Reason) {
        if let Some(cause) = warning(reason) {
            session.observer.warn(&format!("{:?} {cause}", step.path));
        }
        self.skip_page(&session.job.policy, step, Some(reason));
    }

    fn skip_page(&mut self, policy: &Policy, step: &PageProgress, reason: Option<Reason>) {
        let mut skipped =
            item(policy, step, Action::Skipped, if step.is_local { Side::Local } else { Side::Remote });
        skipped.skip(reason);
        self.items.push(skipped);
    }

    /// One item for each side that changed. A sync says nothing of a page that did not.
    pub(super) fn add_page(&mut self, policy: &Policy, step: &PageProgress, outcome: PageOutcome) {
        let PageOutcome { up, down, is_skipped, has_conflict, conflict_copy, mut diff, calls, .. } = outcome;
        self.estimated_calls += calls;
        self.conflicts += usize::from(has_conflict || (is_skipped && policy.is_two_way()));
        let is_new = matches!(step.work(), Work::Create);
        let sent = if is_new { Action::Uploaded } else { Action::Overwritten };
        let changes =
            [(Action::Downloaded, Side::Local, down, !step.is_local), (sent, Side::Remote, up, is_new)];
        let first = self.items.len();
        for (action, side, counts, is_made) in changes {
            if is_made || !counts.is_zero() {
                let page = Some(facts(counts, std::mem::take(&mut diff)));
                self.items.push(Item { page, ..item(policy, step, action, side) });
            }
        }
        if is_skipped {
            self.skip_page(policy, step, policy.is_two_way().then_some(Reason::UserSkipped));
        } else if self.items.len() == first && !policy.is_two_way() {
            self.items.push(Item { unchanged: true, ..item(policy, step, Action::Skipped, Side::Remote) });
        }
        if has_conflict && let Some(item) = self.items.get_mut(first) {
            (item.direction, item.new_path) = (Some(Direction::Conflict), conflict_copy);
        }
    }
}

fn warning(reason: Reason) -> Option<&'static str> {
    Some(match reason {
        Reason::Hidden => "is left alone: its document is hidden from this identity",
        Reason::MayHaveMoved => "is left alone: its document has moved to where this run could not see",
        Reason::FileGone => "is gone, and its document stays",
        Reason::NotPublishedHere => "is gone, but its document stays: it was not published from here",
        Reason::EditedSince => "is gone, but its document stays: someone has edited it since",
        Reason::HasChildren => "is gone, but its page stays: there are pages below it",
        Reason::Unpublished => "has no document, but is kept: it holds text that was never published",
        _ => return None,
    })
}

fn facts(Counts { added, changed, removed }: Counts, diff: String) -> Box<PageFacts> {
    let mut facts = Box::<PageFacts>::default();
    (facts.blocks_added, facts.blocks_changed, facts.blocks_removed, facts.diff) =
        (added, changed, removed, diff);
    facts
}

impl Diff {
    pub(super) fn add_page(&mut self, step: &PageProgress, outcome: Option<&PageOutcome>) {
        let differs = |it: &PageOutcome| it.has_conflict || !it.up.is_zero() || !it.down.is_zero();
        let list = match step.work() {
            _ if step.is_directory() => return,
            Work::Merge if step.unsettled_from.is_some() || outcome.is_some_and(differs) => {
                &mut self.modified
            }
            Work::Merge if outcome.is_some() => &mut self.unchanged,
            Work::Create | Work::OnlyLocal | Work::DeleteFile | Work::Skip(Reason::Unpublished) => {
                &mut self.new_local
            }
            Work::Fetch | Work::OnlyRemote | Work::DeleteDocument => &mut self.new_remote,
            Work::Merge | Work::Skip(_) | Work::Fail(_) | Work::LeaveAlone => return,
        };
        list.push(Located { rel_path: step.path.clone(), file_token: step.token().cloned() });
    }
}
