//! The ignore file is mirrored like any other, but no run may take away rules that were written here: the next
//! run would upload or delete what they protect.

use crate::error::{Error, ErrorKind};
use crate::mirror::model::exclude::IGNORE_FILE;
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Phase, Reason};
use crate::rel_path::RelPath;

/// Replaces `op` if it would lose the rules.
pub fn protect(snapshot: &Snapshot, path: &RelPath, op: &mut Op) {
    if let Some(instead) = objection(snapshot, path, op) {
        *op = instead;
    }
}

fn objection(snapshot: &Snapshot, path: &RelPath, op: &Op) -> Option<Op> {
    let local = snapshot.local_file(path).filter(|_| path.as_str() == IGNORE_FILE)?;
    let is_edited = local.hash.digest().is_none_or(|digest| Some(digest) != snapshot.base_digest(path));
    match op {
        Op::Delete(Side::Local) => Some(Op::Skip(Side::Local, Some(Reason::IgnoreRules))),
        Op::Transfer(Side::Local) | Op::Reuse(_) | Op::KeepBoth { .. } if is_edited => Some(Op::Fail(
            Phase::Conflict,
            Error::new(ErrorKind::BothChanged, "the ignore rules here differ from Drive's, and were kept")
                .with_hint(format!(
                    "make the two alike; or add the line /{IGNORE_FILE} here, so that each side keeps its own"
                )),
        )),
        _ => None,
    }
}
