//! The one executor. It owns the order of the steps and what a failure takes with it; `Live` makes the changes,
//! and a preview runs the same executor with none.

mod admission;
mod backup;
mod describe;
mod disk;
mod estimate;
mod live;
mod recheck;

use std::sync::Mutex;

pub use disk::Disk;
pub use estimate::calls as estimate_calls;
pub use live::Live;

use super::Session;
use super::item::Item;
use super::plan::{Op, Phase, Plan, Reason, Step};
use super::policy::Side;
use super::snapshot::{Snapshot, Tree, is_covered};
use crate::error::{Error, Kind, Reach, Result};
use crate::lark::Token;
use crate::observer::Progress;
use crate::pool::{self, lock};
use crate::rel_path::RelPath;
use admission::Admission;

/// Export tasks mostly wait, so this many are pending whatever `--jobs` says.
const EXPORT_THREADS: usize = 8;

/// What a step that ran has to add to its item.
#[derive(Default)]
pub struct Effect {
    token: Option<Token>,
    version: Option<String>,
    url: Option<String>,
    twist: Option<Twist>,
}

enum Twist {
    AlreadyDeleted,
    Skipped(Reason),
    /// The change was made, but the item has failed.
    Flawed(Error),
}

#[derive(Default)]
pub struct Applied {
    pub items: Vec<Item>,
    pub not_attempted: usize,
    /// Whether deletions were asked for, and that stage was left out because something else had gone wrong.
    pub withheld_deletions: bool,
}

struct Executor<'a> {
    session: &'a Session<'a>,
    snapshot: &'a Snapshot,
    /// `None` in a preview.
    live: Option<&'a Live<'a>>,
    blocked: Mutex<Blocked>,
}

/// What earlier failures rule out.
#[derive(Default)]
struct Blocked {
    /// These paths, and all below them.
    subtrees: Tree<()>,
    /// New items directly in these folders.
    additions: Tree<()>,
}

pub fn apply(session: &Session, snapshot: &Snapshot, plan: &Plan, live: Option<&Live>) -> Applied {
    let executor = Executor { session, snapshot, live, blocked: Mutex::default() };
    let mut applied = Applied::default();
    session.observer.progress(Progress::Stage {
        name: "Copying",
        files: plan.steps().filter(|step| step.op.is_work()).count(),
    });
    let in_order = |steps: &[Step]| steps.iter().map(|step| executor.run(step)).collect::<Vec<_>>();

    applied.add(in_order(&plan.moves));
    if let Some(live) = live {
        live.record(plan.base_edits.iter().filter(|(path, _)| !executor.is_blocked(path)).cloned().collect());
    }
    applied.add(in_order(&plan.clearing));
    applied.add(in_order(&plan.folders));
    applied.add(executor.transfer(&plan.files));
    applied.add(executor.transfer(&plan.copies));

    if applied.not_attempted == 0 && applied.items.iter().all(|item| item.failure.is_none()) {
        applied.add(in_order(&plan.deletions));
    } else {
        applied.withheld_deletions = session.job.policy.delete;
        applied.not_attempted +=
            if session.client.check_running().is_err() { plan.deletions.len() } else { 0 };
    }
    applied
}

impl Applied {
    fn add(&mut self, outcomes: Vec<Option<Vec<Item>>>) {
        self.not_attempted += outcomes.iter().filter(|outcome| outcome.is_none()).count();
        self.items.extend(outcomes.into_iter().flatten().flatten());
    }
}

impl Op {
    fn is_work(&self) -> bool {
        !matches!(self, Op::Unchanged(_) | Op::Skip(..) | Op::Conflict | Op::Fail(..))
    }
}

impl Executor<'_> {
    /// Runs steps that do not depend on each other, and keeps their order in the outcome.
    fn transfer(&self, steps: &[Step]) -> Vec<Option<Vec<Item>>> {
        let is_export =
            |step: &&Step| self.snapshot.remote_file(&step.path).is_some_and(|file| file.is_export());
        let (exports, files): (Vec<_>, Vec<_>) = steps.iter().partition(is_export);
        let mut of_files = pool::map(self.session.job.threads, &files, |step| self.run(step)).into_iter();
        let (admission, meter) = (Admission::default(), self.session.client.meter());
        let mut of_exports =
            pool::map(EXPORT_THREADS, &exports, |step| admission.run(meter, || self.run(step))).into_iter();
        steps
            .iter()
            .filter_map(|step| if is_export(&step) { of_exports.next() } else { of_files.next() })
            .collect()
    }

    /// The step's items, or `None` if it was not attempted.
    fn run(&self, step: &Step) -> Option<Vec<Item>> {
        let outcome = match (&step.op, self.live) {
            _ if self.is_ruled_out(step) => None,
            (Op::Fail(_, error), _) => Some(Err(error.clone())),
            (op, Some(live)) if op.is_work() => Some(live.perform(step)),
            _ => Some(Ok(Effect::default())),
        };
        if step.op.is_work() {
            self.session.observer.progress(Progress::FilesDone(1));
        }
        match &outcome {
            Some(Ok(Effect {
                twist: None | Some(Twist::AlreadyDeleted | Twist::Skipped(Reason::Disappeared)),
                ..
            })) => {}
            Some(Ok(Effect { twist: Some(Twist::Flawed(error)), .. }) | Err(error)) => {
                self.block_after(step);
                self.widen(step, error);
            }
            Some(Ok(_)) | None => self.block_after(step),
        }
        let outcome: Result<Effect> =
            outcome.filter(|outcome| !outcome.as_ref().is_err_and(|error| error.kind.is_stop()))?;
        Some(describe::items(&self.session.job.policy, self.snapshot, step, outcome))
    }

    fn is_blocked(&self, path: &RelPath) -> bool {
        is_covered(&lock(&self.blocked).subtrees, path)
    }

    fn is_ruled_out(&self, step: &Step) -> bool {
        self.is_blocked(&step.path)
            || matches!(&step.op, Op::Move(moved) if self.is_blocked(&moved.from))
            || (self.adds_to_drive(step) && lock(&self.blocked).additions.contains_key(&step.path.parent()))
    }

    fn adds_to_drive(&self, step: &Step) -> bool {
        match step.op {
            Op::CreateDir(Side::Remote) | Op::UploadCopy { .. } => true,
            Op::Copy(Side::Remote) => self.snapshot.remote_file(&step.path).is_none(),
            _ => false,
        }
    }

    /// Rules out what was planned on top of a step that did not happen.
    fn block_after(&self, step: &Step) {
        let paths = match &step.op {
            Op::CreateDir(_) | Op::Delete(_) | Op::Fail(Phase::CreateFolder, _) => vec![&step.path],
            Op::Move(moved) => vec![&step.path, &moved.from],
            Op::KeepBoth { copy } => vec![copy],
            _ => return,
        };
        lock(&self.blocked).subtrees.extend(paths.into_iter().map(|path| (path.clone(), ())));
    }

    /// Spares the calls that would only meet the same refusal.
    fn widen(&self, step: &Step, error: &Error) {
        let parent = step.path.parent();
        let is_denied = error.kind == Kind::PermissionDenied && self.adds_to_drive(step);
        if is_denied && parent.is_root() {
            self.session.client.halt_if_fatal(&error.clone().with_reach(Reach::Batch));
        } else if is_denied || error.reach == Reach::Folder {
            lock(&self.blocked).additions.insert(parent, ());
        }
        self.session.client.halt_if_fatal(error);
    }
}
