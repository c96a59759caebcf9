//! An ignore file is mirrored like any other, but no run may take away rules that were written here: the next
//! run would upload or delete what they protect. Whether Drive's rules uncover anything shows only once they are
//! downloaded, which is `Excludes::admit`'s part.

use crate::error::{Error, ErrorKind};
use crate::exclude::IGNORE_FILE;
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Phase, Reason};
use crate::rel_path::{RelPath, descendants};

/// Replaces `op` if it would lose the rules.
pub fn protect(snapshot: &Snapshot, path: &RelPath, op: &mut Op) {
    if let Some(instead) = objection(snapshot, path, op) {
        *op = instead;
    }
}

/// An ignore file goes only with its whole directory, and only if nothing in that stays.
pub fn must_stay(snapshot: &Snapshot, path: &RelPath) -> bool {
    if path.name() != IGNORE_FILE {
        return false;
    }
    let dir = path.parent();
    dir.is_root()
        || snapshot.has(Side::Remote, &dir)
        || descendants(&snapshot.local, &dir).any(|(_, node)| node.aside().is_some())
}

fn objection(snapshot: &Snapshot, path: &RelPath, op: &Op) -> Option<Op> {
    if path.name() != IGNORE_FILE {
        return None;
    }
    let local = snapshot.local_file(path)?;
    let is_edited = local.hash.digest().is_none_or(|digest| Some(digest) != snapshot.base_digest(path));
    match op {
        Op::Delete(Side::Local) if must_stay(snapshot, path) => {
            Some(Op::Skip(Side::Local, Some(Reason::IgnoreRules)))
        }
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
