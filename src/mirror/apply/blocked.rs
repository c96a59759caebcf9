//! What a failure takes with it.

use std::sync::Mutex;

use crate::error::ErrorKind;
use crate::mirror::model::snapshot::{Snapshot, Tree, is_covered};
use crate::mirror::model::step::{Op, Phase, Step};
use crate::pool::lock;
use crate::rel_path::RelPath;

#[derive(Default)]
pub struct Blocked {
    /// These paths, and all below them.
    subtrees: Mutex<Tree<()>>,
}

impl Blocked {
    pub fn covers(&self, path: &RelPath) -> bool {
        is_covered(&lock(&self.subtrees), path)
    }

    pub fn rules_out(&self, step: &Step) -> bool {
        self.covers(&step.path) || matches!(&step.op, Op::Move(moved) if self.covers(&moved.from))
    }

    /// Rules out what was planned on top of a step that did not happen.
    pub fn after(&self, step: &Step) {
        let paths = match step.op.expected() {
            Op::CreateDir(_)
            | Op::Delete(_)
            | Op::Fail(Phase::CreateFolder | Phase::Delete | Phase::DeleteLocal, _) => vec![&step.path],
            Op::Move(moved) => vec![&step.path, &moved.from],
            _ => return,
        };
        lock(&self.subtrees).extend(paths.into_iter().map(|path| (path.clone(), ())));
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
