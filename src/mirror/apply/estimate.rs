//! What steps will cost, if nothing is retried and every task is done at its first poll.

use super::recheck;
use crate::lark::export::Format;
use crate::lark::upload::MAX_WHOLE_SIZE;
use crate::mirror::model::node::{LocalFile, NodeKind, Remote};
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Step};
use crate::mirror::plan::Plan;
use crate::rel_path::RelPath;

/// The service chooses the size; this is today's.
const BLOCK_SIZE: u64 = 4 << 20;
/// Five writes a second, for the five seconds that a check is good for.
const WRITES_PER_RECHECK: u64 = 25;

pub fn of_rechecks(snapshot: &Snapshot, plan: &Plan) -> u64 {
    (recheck::targets(snapshot, plan).count() as u64).div_ceil(WRITES_PER_RECHECK)
}

pub fn of_step(snapshot: &Snapshot, path: &RelPath, op: &Op) -> u64 {
    let is_folder = || snapshot.kind(Side::Remote, path) == Some(NodeKind::Dir);
    match op {
        Op::Export => match snapshot.remote.get(path).and_then(Remote::document).and_then(|it| it.format) {
            Some(Format::Markdown) => 1,
            _ => 3,
        },
        Op::Transfer(Side::Remote) => snapshot.local_file(path).map_or(0, of_upload),
        Op::UploadConflictCopy(file) => of_upload(file),
        Op::Move(moved) if moved.side == Side::Remote => {
            let has_task = is_folder() && moved.from.parent() != path.parent();
            1 + u64::from(moved.via.is_some()) + u64::from(has_task)
        }
        // A listing, the deletion and a poll.
        Op::Delete(Side::Remote) if is_folder() => 3,
        Op::Transfer(Side::Local) | Op::Delete(Side::Remote) | Op::CreateDir(Side::Remote) => 1,
        Op::KeepBoth { .. } | Op::RecoverEdit(_) => 1,
        _ => 0,
    }
}

/// The fewest calls with which the step leaves something that the next run can go on from.
pub fn to_get_further(snapshot: &Snapshot, Step { path, op }: &Step) -> u64 {
    let op = op.expected();
    let destroys = matches!(op, Op::Transfer(Side::Remote) | Op::Delete(Side::Remote));
    let recheck = u64::from(destroys && snapshot.remote_file(path).is_some());
    let calls = of_step(snapshot, path, op) + recheck;
    // An upload in blocks keeps each block that it has sent.
    if matches!(op, Op::Transfer(Side::Remote)) { calls.min(2) } else { calls }
}

fn of_upload(file: &LocalFile) -> u64 {
    match file.stat.size {
        ..=MAX_WHOLE_SIZE => 1,
        size => size.div_ceil(BLOCK_SIZE) + 2,
    }
}
