//! Says what is done about each conflict, before the first write.

use std::collections::HashSet;

use super::content::upload;
use super::ignore_file;
use crate::error::{Error, ErrorKind, Result};
use crate::exclude::Excludes;
use crate::fingerprint::Digest;
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Phase, Step};
use crate::mirror::plan::stages::Plan;
use crate::prompt::Resolution;
use crate::rel_path::RelPath;
use crate::rel_path::names::{MAX_REMOTE_BYTES, alternatives};
use crate::state::journal::Overwrite;

pub fn settle(
    mut plan: Plan,
    snapshot: &Snapshot,
    excludes: &Excludes,
    choose: &dyn Fn(&RelPath) -> Result<Resolution>,
) -> Result<Plan> {
    let mut names = Names { snapshot, excludes, given: HashSet::new() };
    let is_open = |op: &Op| matches!(op, Op::Conflict(None));
    for Step { path, op } in plan.files.iter_mut().filter(|step| step.op.may_be(&is_open)) {
        let Some(local) = snapshot.local_file(path) else { continue };
        let mut instead = match choose(path)? {
            Resolution::LocalWins => Some(upload(local, true)),
            Resolution::RemoteWins => Some(Op::Transfer(Side::Local)),
            Resolution::KeepBoth => Some(match names.conflict_copy(path, local.hash.digest()) {
                Ok(Some(conflict_copy)) => Op::KeepBoth { conflict_copy },
                Ok(None) => Op::Transfer(Side::Local),
                Err(error) => Op::Fail(Phase::Conflict, error),
            }),
            Resolution::Skip => None,
        };
        instead.iter_mut().for_each(|op| ignore_file::protect(snapshot, path, op));
        op.for_each_branch(&mut |branch| {
            if is_open(branch) {
                *branch = Op::Conflict(instead.take().map(Box::new));
            }
        });
    }
    Ok(plan)
}

/// Adds a step for each edit that an overwrite of ours buried, which brings it back as a conflict copy.
pub fn recover_edits(mut plan: Plan, snapshot: &Snapshot, excludes: &Excludes, buried: &[Overwrite]) -> Plan {
    let mut names = Names { snapshot, excludes, given: HashSet::new() };
    for overwrite in buried {
        let digest = overwrite.buried.as_ref().map(|buried| buried.digest);
        plan.files.push(match names.conflict_copy(&overwrite.path, digest) {
            Ok(Some(path)) => {
                Step { path, op: Op::Conflict(Some(Box::new(Op::RecoverEdit(Box::new(overwrite.clone()))))) }
            }
            Ok(None) => Step::new(&overwrite.path, Op::EditRecovered(Box::new(overwrite.clone()))),
            Err(error) => Step::new(&overwrite.path, Op::Fail(Phase::Conflict, error)),
        });
    }
    plan
}

struct Names<'a> {
    snapshot: &'a Snapshot,
    excludes: &'a Excludes,
    given: HashSet<RelPath>,
}

impl Names<'_> {
    /// A conflict copy is named after its content, so the same conflict never makes a second one: `None` says that
    /// both sides have it already.
    fn conflict_copy(&mut self, path: &RelPath, digest: Option<Digest>) -> Result<Option<RelPath>> {
        let (snapshot, parent) = (self.snapshot, path.parent());
        let names = digest.into_iter().flat_map(|digest| alternatives(path.name(), digest, MAX_REMOTE_BYTES));
        for name in names.filter_map(|name| parent.child(&name)) {
            if self.excludes.why(&name, false).is_some() {
                return Err(Error::new(
                    ErrorKind::NameCollision,
                    format!("its conflict copy, {name:?}, would be excluded"),
                )
                .with_hint(
                    "let that name through with a rule that starts with !, or choose another --on-conflict",
                ));
            }
            let is_here = snapshot.local_file(&name).is_some_and(|file| file.hash.digest() == digest);
            let is_there =
                snapshot.remote_file(&name).is_some_and(|file| file.hash.digest().or(digest) == digest);
            if is_here && is_there {
                return Ok(None);
            }
            let is_taken = snapshot.local.contains_key(&name) || snapshot.remote.contains_key(&name);
            if !is_taken && self.given.insert(name.clone()) {
                return Ok(Some(name));
            }
        }
        Err(Error::new(ErrorKind::NameCollision, "no name is free for a conflict copy"))
    }
}
