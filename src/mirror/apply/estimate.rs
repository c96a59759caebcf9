//! What a plan will cost, for a preview.

use crate::lark::export::Format;
use crate::lark::upload::MAX_WHOLE_SIZE;
use crate::mirror::plan::{Op, Plan, Step};
use crate::mirror::policy::Side;
use crate::mirror::snapshot::{Kind, Origin, Snapshot};

/// The service chooses the size; this is today's.
const BLOCK_SIZE: u64 = 4 << 20;
/// Five writes a second, for the five seconds that a check is good for.
const WRITES_PER_RECHECK: u64 = 25;

/// The calls that the steps make if nothing is retried, and every task is done at its first poll.
pub fn calls(snapshot: &Snapshot, plan: &Plan) -> u64 {
    let rechecks = (super::recheck::targets(snapshot, plan).count() as u64).div_ceil(WRITES_PER_RECHECK);
    rechecks + plan.steps().map(|step| of_step(snapshot, step)).sum::<u64>()
}

fn of_step(snapshot: &Snapshot, Step { path, op }: &Step) -> u64 {
    let upload = |path| match snapshot.local_file(path).map_or(0, |file| file.stat.size) {
        ..=MAX_WHOLE_SIZE => 1,
        size => size.div_ceil(BLOCK_SIZE) + 2,
    };
    let is_folder = snapshot.kind(Side::Remote, path) == Some(Kind::Dir);
    match op {
        Op::Copy(Side::Local) => match snapshot.remote_file(path).map(|file| file.origin) {
            Some(Origin::Export(_, format)) if format != Format::Markdown => 3,
            _ => 1,
        },
        Op::Copy(Side::Remote) => upload(path),
        Op::UploadCopy { of } => upload(of),
        Op::Move(moved) if moved.side == Side::Remote => {
            let has_task = is_folder && moved.from.parent() != path.parent();
            1 + u64::from(moved.via.is_some()) + u64::from(has_task)
        }
        // A listing, the deletion and a poll.
        Op::Delete(Side::Remote) if is_folder => 3,
        Op::Delete(Side::Remote)
        | Op::DeleteDuplicate(_)
        | Op::CreateDir(Side::Remote)
        | Op::KeepBoth { .. } => 1,
        _ => 0,
    }
}
