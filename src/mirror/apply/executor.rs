//! Runs steps, and turns what came of them into items. A preview is the same executor with no writer.

use std::collections::{HashMap, HashSet};
use std::slice;
use std::sync::Mutex;

use super::applied::Applied;
use super::blocked::{Blocked, may_hide_a_move};
use super::effect::{Effect, Exception, unplanned};
use super::runner::{Addition, Cost, Task};
use super::writer::Writer;
use super::{describe, estimate};
use crate::error::ErrorKind;
use crate::error::Result;
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Phase, Reason, Step};
use crate::mirror::plan::Handover;
use crate::mirror::remote::evidence::{self, Staged};
use crate::mirror::report::item::Action;
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::sort;
use crate::state::{Agreed, BaseEdit};
use crate::transfer::MOST_CALLS_PER_EXPORT;

/// Export tasks mostly wait, so this many are pending whatever `--jobs` says.
const EXPORT_THREADS: usize = 8;

pub struct Executor<'a> {
    session: &'a Session<'a>,
    snapshot: &'a Snapshot,
    staged: &'a Staged,
    /// `None` in a preview.
    writer: Option<Writer<'a>>,
    blocked: Blocked,
    /// What steps have found files on Drive to hold.
    found: Mutex<HashMap<Token, Digest>>,
    /// The uploads of the conflict copies that steps have made.
    follow_ups: Mutex<Vec<Step>>,
}

/// What came of one step.
struct Ended<'p> {
    /// The branch that was taken.
    op: &'p Op,
    is_conflict: bool,
    /// `None` if it was not attempted.
    outcome: Option<Result<Box<Effect>>>,
}

impl<'a> Executor<'a> {
    pub fn new(
        session: &'a Session,
        snapshot: &'a Snapshot,
        staged: &'a Staged,
        writer: Option<Writer<'a>>,
    ) -> Executor<'a> {
        let (blocked, found, follow_ups) = Default::default();
        Executor { session, snapshot, staged, writer, blocked, found, follow_ups }
    }

    pub fn found(&self) -> HashMap<Token, Digest> {
        std::mem::take(&mut lock(&self.found))
    }

    pub fn upload_conflict_copies(&self) -> Applied {
        let mut steps = std::mem::take(&mut *lock(&self.follow_ups));
        sort::by(&mut steps, |a, b| a.path.cmp(&b.path));
        self.side_by_side(&steps)
    }

    /// Runs each step whose displaced item has arrived, whether `so_far` or by an earlier one of these.
    pub fn hand_over(&self, handovers: &[Handover], so_far: &Applied) -> Applied {
        let awaited: HashSet<_> = handovers.iter().map(|handover| &handover.awaits).collect();
        let arrivals = |applied: &Applied| -> Vec<RelPath> {
            let items = applied.items.iter().filter(|item| item.action != Action::Failed);
            items.map(|item| &item.rel_path).filter(|path| awaited.contains(path)).cloned().collect()
        };
        let (mut arrived, mut applied) =
            (HashSet::<RelPath>::from_iter(arrivals(so_far)), Applied::default());
        for Handover { step, awaits } in handovers {
            if arrived.contains(awaits) {
                let ended = self.in_order(slice::from_ref(step));
                arrived.extend(arrivals(&ended));
                applied.add(ended);
            } else if self.session.cancellation.check().is_err() {
                applied.not_attempted += 1;
            } else {
                let skip = Op::Skip(Side::Local, Some(Reason::MayHaveMoved));
                applied.add(self.in_order(&[Step::new(&step.path, skip)]));
            }
        }
        applied
    }

    pub fn in_order(&self, steps: &[Step]) -> Applied {
        self.report(steps, |step| self.run(step))
    }

    /// Runs steps that do not depend on each other, and keeps their order in the report.
    pub fn side_by_side<'p>(&self, steps: &'p [Step]) -> Applied {
        let waits =
            |step: &Step| matches!(step.op, Op::Depends(_)) || (self.writer.is_some() && step.op.is_work());
        let is_export = |step: &Step| matches!(step.op, Op::Export);
        let (exports, files): (Vec<_>, Vec<_>) =
            steps.iter().filter(|step| waits(step)).partition(|step| is_export(step));
        let run_all = |threads, steps: &[&'p Step]| {
            let runner = &self.session.runner;
            runner
                .side_by_side(threads, steps.len(), &|job| &steps[job].path, &|job| self.run(steps[job]))
                .into_iter()
        };
        let (mut of_files, mut of_exports) =
            (run_all(self.session.job.threads, &files), run_all(EXPORT_THREADS, &exports));
        self.report(steps, |step| {
            let ended = if is_export(step) { &mut of_exports } else { &mut of_files };
            if waits(step)
                && let Some(ended) = ended.next()
            {
                ended
            } else {
                self.run(step)
            }
        })
    }

    /// Records what needs no step, but not below a move that failed.
    pub fn record(&self, edits: &[BaseEdit]) {
        let Some(writer) = &self.writer else { return };
        for edits in edits.chunk_by(|a, b| self.blocked.covers(&a.0) == self.blocked.covers(&b.0)) {
            if edits.first().is_some_and(|(path, _)| !self.blocked.covers(path)) {
                writer.ledger.record(edits);
            }
        }
    }

    fn report<'p>(&self, steps: &'p [Step], mut end: impl FnMut(&'p Step) -> Ended<'p>) -> Applied {
        let (policy, snapshot) = (&self.session.job.policy, self.snapshot);
        let mut applied = Applied { items: Vec::with_capacity(steps.len()), ..Applied::default() };
        for step in steps {
            let Ended { op, is_conflict, outcome } = end(step);
            applied.conflicts += usize::from(is_conflict);
            applied.estimated_calls += estimate::of_step(snapshot, &step.path, op);
            let first_item = applied.items.len();
            let has_happened = match outcome {
                Some(outcome) => {
                    describe::add_items(
                        &mut applied.items,
                        policy,
                        snapshot,
                        &step.path,
                        op,
                        outcome.map(|effect| *effect),
                    );
                    applied.items.iter().skip(first_item).all(|item| item.failure.is_none())
                }
                None => {
                    applied.not_attempted += 1;
                    false
                }
            };
            applied.withholds_deletions |= !has_happened
                && !matches!(op, Op::Fail(Phase::Select, _))
                && (!policy.is_two_way() || may_hide_a_move(snapshot, step));
        }
        applied
    }

    fn run<'p>(&self, step: &'p Step) -> Ended<'p> {
        let (mut op, task) = (&step.op, self.task(step));
        let mut work = || {
            let content;
            (op, content) = self.choose(step)?;
            self.perform(&step.path, op.expected(), content)
        };
        let outcome = if self.blocked.rules_out(step) {
            None
        } else if step.op.is_work() {
            // The writer knows which steps are paid for, and may go on after a stop.
            Some(self.session.runner.attempt_even_if_stopped(&task, work))
        } else {
            Some(work())
        };
        let is_conflict = matches!(op, Op::Conflict(_));
        let op = if matches!(op, Op::Depends(_)) { op } else { op.expected() };
        self.block_after(step, &task, outcome.as_ref());
        let outcome = outcome.filter(|outcome| !outcome.as_ref().is_err_and(|error| error.kind.is_stop()));
        Ended { op, is_conflict, outcome: outcome.map(|outcome| outcome.map(Box::new)) }
    }

    fn task<'p>(&self, Step { path, op }: &'p Step) -> Task<'p> {
        let adds_to_drive = match op {
            Op::CreateDir(Side::Remote) | Op::UploadConflictCopy(_) => true,
            Op::Transfer(Side::Remote) => self.snapshot.remote_file(path).is_none(),
            _ => false,
        };
        let calls = if matches!(op, Op::Export) { MOST_CALLS_PER_EXPORT } else { 0 };
        let adds = adds_to_drive.then(|| Addition { dir: path.parent(), is_document: false });
        Task { path, cost: Cost::AtMost(calls), adds }
    }

    /// Meets the step's precondition, if it has one. Gives the branch to take, and what the file on Drive holds.
    fn choose<'p>(&self, Step { path, op }: &'p Step) -> Result<(&'p Op, Option<Digest>)> {
        let file = self.snapshot.remote_file(path);
        let Op::Depends(branches) = op else { return Ok((op, file.and_then(|file| file.hash.digest()))) };
        let file = file.ok_or_else(|| unplanned(path))?;
        let local = self.snapshot.local_file(path).and_then(|local| local.hash.digest());
        let digest = evidence::content(self.session, self.staged, path, file, local)?;
        lock(&self.found).insert(file.token.clone(), digest);
        if local == Some(digest)
            && let Some(writer) = &self.writer
        {
            writer.ledger.agree(path, Agreed::File { token: file.token.clone(), digest });
        }
        Ok((branches.choose(Some(digest)), Some(digest)))
    }

    fn perform(&self, path: &RelPath, op: &Op, content: Option<Digest>) -> Result<Effect> {
        if op.is_work() {
            self.session.client.trace(format_args!("{path:?}: {}", op.verb()));
        }
        let outcome = match (op, &self.writer) {
            (Op::Fail(_, error), _) => Err(error.clone()),
            (op, Some(writer)) if op.is_work() => {
                writer.perform(path, op, content).inspect(|_| self.session.note_progress())
            }
            (Op::KeepBoth { conflict_copy }, None) => {
                let file = self
                    .snapshot
                    .local_file(path)
                    .map(|file| Box::new((conflict_copy.clone(), file.clone())));
                Ok(Effect { conflict_copy: file, ..Effect::default() })
            }
            _ => Ok(Effect::default()),
        };
        // Whatever was downloaded and not installed must not fill the disk until the run ends.
        drop(
            self.snapshot
                .remote_token(path)
                .zip(content)
                .and_then(|(token, digest)| self.staged.take(token, digest)),
        );
        lock(&self.follow_ups).extend(outcome.as_ref().ok().and_then(|effect| follow_up(op, effect)));
        outcome
    }

    fn block_after(&self, step: &Step, task: &Task, outcome: Option<&Result<Effect>>) {
        match outcome {
            Some(Ok(Effect {
                exception: None | Some(Exception::AlreadyDeleted | Exception::Skipped(Reason::Disappeared)),
                ..
            })) => {}
            Some(Ok(Effect { exception: Some(Exception::Flawed(error)), .. })) => {
                self.blocked.after(step);
                self.session.runner.fail(task, error);
            }
            Some(Err(error)) => {
                self.blocked.after(step);
                // An identity that may not add to the top folder will most likely be refused all else too.
                if error.kind == ErrorKind::PermissionDenied
                    && task.adds.as_ref().is_some_and(|it| it.dir.is_root())
                {
                    self.session.cancellation.cancel(error);
                }
            }
            Some(Ok(_)) | None => self.blocked.after(step),
        }
    }
}

/// What becomes of the conflict copy that a step made, or was to make.
fn follow_up(op: &Op, effect: &Effect) -> Option<Step> {
    let skip = |path, reason| Step::new(path, Op::Skip(Side::Remote, Some(reason)));
    match (effect.conflict_copy.as_deref(), op) {
        (Some((path, file)), _) if file.stat.size == 0 => Some(skip(path, Reason::EmptyFile)),
        (Some((path, file)), _) => Some(Step::new(path, Op::UploadConflictCopy(Box::new(file.clone())))),
        (None, Op::KeepBoth { conflict_copy }) => Some(skip(conflict_copy, Reason::Disappeared)),
        (None, _) => None,
    }
}
