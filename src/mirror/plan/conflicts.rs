//! Turns each conflict into steps, before the first write.

use std::collections::HashSet;

use super::{Op, Phase, Plan, Step, ignore_file, upload};
use crate::error::{Error, Kind, Result};
use crate::mirror::policy::Side;
use crate::mirror::snapshot::{LocalFile, Snapshot};
use crate::rel_path::RelPath;
use crate::rel_path::names::{MAX_REMOTE_BYTES, alternatives};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resolution {
    LocalWins,
    RemoteWins,
    KeepBoth,
    Skip,
}

/// Returns the number of conflicts.
pub fn settle(
    plan: &mut Plan,
    snapshot: &Snapshot,
    mut choose: impl FnMut(&RelPath) -> Result<Resolution>,
) -> Result<usize> {
    let mut conflicts = 0;
    let mut copies = HashSet::new();
    for step in plan.files.iter_mut().filter(|step| matches!(step.op, Op::Conflict)) {
        let Some(local) = snapshot.local_file(&step.path) else { continue };
        conflicts += 1;
        let op = match choose(&step.path)? {
            Resolution::LocalWins => upload(local, true),
            Resolution::RemoteWins => Op::Copy(Side::Local),
            Resolution::KeepBoth => keep_both(snapshot, &step.path, local, &mut copies),
            Resolution::Skip => Op::Conflict,
        };
        step.op = ignore_file::objection(snapshot, &step.path, &op).unwrap_or(op);
        if let Op::KeepBoth { copy } = &step.op {
            let op = match upload(local, false) {
                Op::Copy(_) => Op::UploadCopy { of: step.path.clone() },
                skip => skip,
            };
            plan.copies.push(Step::new(copy, op));
        }
    }
    Ok(conflicts)
}

/// The copy is named after its content, so the same conflict never makes a second one.
fn keep_both(snapshot: &Snapshot, path: &RelPath, local: &LocalFile, copies: &mut HashSet<RelPath>) -> Op {
    let (digest, parent) = (local.hash.digest(), path.parent());
    let names = digest.into_iter().flat_map(|digest| alternatives(path.name(), digest, MAX_REMOTE_BYTES));
    for copy in names.filter_map(|name| parent.child(&name)) {
        let held = [
            snapshot.local_file(&copy).map(|file| &file.hash),
            snapshot.remote_file(&copy).map(|file| &file.hash),
        ];
        if held.iter().all(|hash| hash.is_some_and(|hash| hash.digest() == digest)) {
            return Op::Copy(Side::Local);
        }
        let is_taken = snapshot.local.contains_key(&copy)
            || snapshot.remote.contains_key(&copy)
            || snapshot.is_aside(&copy);
        if !is_taken && copies.insert(copy.clone()) {
            return Op::KeepBoth { copy };
        }
    }
    Op::Fail(Phase::Conflict, Error::new(Kind::NameCollision, "no name is free for a copy of the local file"))
}
