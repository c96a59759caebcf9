//! The half of a sync that changes one side.

use super::stages::Plan;
use crate::error::{Error, ErrorKind};
use crate::mirror::model::policy::Side;
use crate::mirror::model::step::{Op, Phase};

pub fn keep_to(side: Side, plan: &mut Plan) {
    let Plan { clearing, folders, files, deletions, dir_deletions, .. } = plan;
    for stage in [clearing, folders, files, deletions, dir_deletions] {
        for step in stage.iter_mut() {
            step.op.for_each_branch(&mut |op| match op {
                Op::Conflict(_) => {
                    *op = Op::Fail(Phase::Conflict, left_to_sync("it has changed on both sides"))
                }
                _ if changed_side(op) == Some(side.other()) => *op = Op::Nothing,
                _ => {}
            });
        }
        stage.retain(|step| !matches!(step.op, Op::Nothing));
    }
}

/// What takes a write on each side to settle belongs to neither half.
fn left_to_sync(cause: &str) -> Error {
    Error::new(ErrorKind::BothChanged, cause)
        .with_hint("`larkferry diff` shows both versions, and `larkferry sync` keeps both")
}

fn changed_side(op: &Op) -> Option<Side> {
    match *op {
        Op::CreateDir(side) | Op::Transfer(side) | Op::Delete(side) | Op::Skip(side, _) => Some(side),
        Op::Fail(Phase::Upload | Phase::CreateFolder | Phase::Delete, _) => Some(Side::Remote),
        _ => None,
    }
}
