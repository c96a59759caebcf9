//! What a failure takes with it.

use std::sync::Mutex;

use crate::error::{Error, ErrorKind, Reach};
use crate::interrupt::Cancellation;
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::{Snapshot, Tree, is_covered};
use crate::mirror::model::step::{Op, Phase, Step};
use crate::pool::lock;
use crate::rel_path::RelPath;

#[derive(Default)]
pub struct Blocked {
    /// These paths, and all below them.
    subtrees: Mutex<Tree<()>>,
    /// New items directly in these folders.
    additions: Mutex<Tree<()>>,
}

impl Blocked {
    pub fn covers(&self, path: &RelPath) -> bool {
        is_covered(&lock(&self.subtrees), path)
    }

    pub fn rules_out(&self, snapshot: &Snapshot, step: &Step) -> bool {
        self.covers(&step.path)
            || matches!(&step.op, Op::Move(moved) if self.covers(&moved.from))
            || (adds_to_drive(snapshot, step) && lock(&self.additions).contains_key(&step.path.parent()))
    }

    /// Rules out what was planned on top of a step that did not happen.
    pub fn after(&self, step: &Step) {
        let paths = match step.op.expected() {
            Op::CreateDir(_) | Op::Delete(_) | Op::Fail(Phase::CreateFolder, _) => vec![&step.path],
            Op::Move(moved) => vec![&step.path, &moved.from],
            _ => return,
        };
        lock(&self.subtrees).extend(paths.into_iter().map(|path| (path.clone(), ())));
    }

    /// Spares the calls that would only meet the same refusal.
    pub fn widen(&self, snapshot: &Snapshot, cancellation: &Cancellation, step: &Step, error: &Error) {
        let parent = step.path.parent();
        let is_denied = error.kind == ErrorKind::PermissionDenied && adds_to_drive(snapshot, step);
        if is_denied && parent.is_root() {
            cancellation.cancel(error);
        } else if is_denied || error.reach == Reach::Folder {
            lock(&self.additions).insert(parent, ());
        }
        cancellation.cancel_if_fatal(error);
    }
}

fn adds_to_drive(snapshot: &Snapshot, step: &Step) -> bool {
    match step.op {
        Op::CreateDir(Side::Remote) | Op::UploadConflictCopy(_) => true,
        Op::Transfer(Side::Remote) => snapshot.remote_file(&step.path).is_none(),
        _ => false,
    }
}

/// Whether a step that did not happen may be the other half of a move, whose deletion must then wait.
pub fn may_hide_a_move(snapshot: &Snapshot, step: &Step) -> bool {
    match step.op.expected() {
        Op::Move(_) => true,
        Op::Fail(_, error) if error.kind == ErrorKind::PathTypeConflict => true,
        // A path that is set aside has left the base too.
        _ => !snapshot.base.contains_key(&step.path),
    }
}
