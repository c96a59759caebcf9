//! From three trees to a list of steps. Nothing here does I/O or reads a clock.

mod conflicts;
mod ignore_file;
mod moves;
pub mod needs;
mod one_way;
#[cfg(test)]
mod properties;
mod renamed_dirs;
mod two_way;

pub use conflicts::{Resolution, settle};
pub use moves::{Move, find as find_moves};
use serde::Serialize;

use super::policy::{Mode, Policy, Side};
use super::snapshot::{Local, LocalFile, Remote, RemoteFile, Snapshot, Unlisted};
use crate::error::{Error, Kind};
use crate::rel_path::RelPath;
use crate::state::{Agreed, BaseEdit};

/// The stages run in this order. Paths after `moves` are those that hold once the moves are made.
#[derive(Default)]
pub struct Plan {
    pub moves: Vec<Step>,
    /// What the two sides agree on with no step taken.
    pub base_edits: Vec<BaseEdit>,
    /// Deletions that make way for a file that became a directory, or the reverse.
    pub clearing: Vec<Step>,
    pub folders: Vec<Step>,
    /// In path order, and independent of each other.
    pub files: Vec<Step>,
    /// The uploads of the copies that `keep-both` makes.
    pub copies: Vec<Step>,
    /// Children before their directory.
    pub deletions: Vec<Step>,
}

#[derive(Debug)]
pub struct Step {
    pub path: RelPath,
    pub op: Op,
}

/// A side that an operation names is the one that it changes.
#[derive(Debug)]
pub enum Op {
    CreateDir(Side),
    Copy(Side),
    Move(Box<Move>),
    /// Gives the local file the name `copy`, and downloads the remote one in its place.
    KeepBoth {
        copy: RelPath,
    },
    UploadCopy {
        of: RelPath,
    },
    Delete(Side),
    DeleteDuplicate(Box<RemoteFile>),
    /// A copy that would change nothing.
    Unchanged(Side),
    Skip(Side, Option<Reason>),
    /// Both sides changed. `settle` turns it into one of the others, or the user skips it.
    Conflict,
    Fail(Phase, Error),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    EmptyFile,
    IgnoreRules,
    NotListedYet,
    NotEmpty,
    Disappeared,
    UserSkipped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    Download,
    Local,
    DeleteLocal,
    CreateFolder,
    Upload,
    Delete,
    Conflict,
    Move,
}

/// Decides each path on its own. For `+sync`, `find_moves` has lined the trees up first.
pub fn decide(policy: &Policy, snapshot: &Snapshot) -> Plan {
    let mut plan = Plan::default();
    match policy.mode {
        Mode::Compare => {}
        Mode::OneWay { to: Side::Local, if_exists } => {
            one_way::pull(&mut plan, snapshot, if_exists, policy.delete)
        }
        Mode::OneWay { to: Side::Remote, if_exists } => {
            one_way::push(&mut plan, snapshot, if_exists, policy.delete)
        }
        Mode::TwoWay(_) => two_way::sync(&mut plan, snapshot, policy.delete),
    }
    if policy.writes(Side::Remote) {
        plan.files.extend(snapshot.unlisted.iter().filter_map(|unlisted| unlisted_step(policy, unlisted)));
    }
    for step in plan.files.iter_mut().chain(&mut plan.clearing).chain(&mut plan.deletions) {
        if let Some(instead) = ignore_file::objection(snapshot, &step.path, &step.op) {
            step.op = instead;
        }
    }
    plan.files.sort_by(|a, b| a.path.cmp(&b.path));
    plan.folders.sort_by_cached_key(|step| (step.path.depth(), step.path.clone()));
    plan.base_edits = agreements(snapshot);
    plan
}

impl Plan {
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        [&self.moves, &self.clearing, &self.folders, &self.files, &self.copies, &self.deletions]
            .into_iter()
            .flatten()
    }

    /// Files on Drive that the plan would overwrite or delete on the strength of a hash that was only adopted.
    pub fn doubts(&self, policy: &Policy, snapshot: &Snapshot) -> Vec<RelPath> {
        let destroys = |op: &Op| {
            policy.goes_by_base() && matches!(op, Op::Copy(Side::Remote) | Op::Delete(Side::Remote))
        };
        let is_adopted = |path| snapshot.remote_file(path).is_some_and(|file| file.own_write.is_some());
        self.steps()
            .filter(|step| destroys(&step.op) && is_adopted(&step.path))
            .map(|step| step.path.clone())
            .collect()
    }
}

impl Step {
    fn new(path: &RelPath, op: Op) -> Step {
        Step { path: path.clone(), op }
    }
}

/// Brings the base up to date wherever the two sides are alike, or both lack a path.
fn agreements(snapshot: &Snapshot) -> Vec<BaseEdit> {
    let alike = snapshot.remote.iter().filter_map(|(path, remote)| {
        let old = snapshot.base.get(path).filter(|old| Some(old.token()) == remote.token());
        let agreed = match (snapshot.local.get(path)?, remote, old) {
            (Local::Dir, Remote::Folder(_), Some(Agreed::Folder { .. })) => return None,
            (Local::Dir, Remote::Folder(token), _) => {
                Agreed::Folder { token: token.clone()?, written_at: None }
            }
            (Local::File(local), Remote::File(file), _) if !file.is_export() => {
                let digest = local.hash.digest().filter(|digest| file.hash.digest() == Some(*digest))?;
                if matches!(old, Some(Agreed::File { digest: was, .. }) if *was == digest) {
                    return None;
                }
                Agreed::File { token: file.token.clone(), digest, written_at: None }
            }
            _ => return None,
        };
        Some((path.clone(), Some(agreed)))
    });
    let gone = snapshot
        .base
        .keys()
        .filter(|path| !snapshot.local.contains_key(*path) && !snapshot.remote.contains_key(*path))
        .filter(|path| !snapshot.aside.contains_key(*path));
    alike.chain(gone.map(|path| (path.clone(), None))).collect()
}

fn unlisted_step(policy: &Policy, Unlisted { path, has_changed }: &Unlisted) -> Option<Step> {
    let op = match has_changed {
        true => Op::Fail(
            Phase::Upload,
            Error::new(
                Kind::RemoteFileChanged,
                "Drive's listing has not caught up with a recent change, so this path was left alone",
            )
            .with_hint("run again in a minute"),
        ),
        false if policy.is_two_way() => return None,
        false => Op::Skip(Side::Remote, Some(Reason::NotListedYet)),
    };
    Some(Step::new(path, op))
}

/// Sends a local file up, unless Drive would refuse it for being empty.
fn upload(local: &LocalFile, replaces: bool) -> Op {
    match (local.stat.size, replaces) {
        (0, false) => Op::Skip(Side::Remote, Some(Reason::EmptyFile)),
        (0, true) => Op::Fail(
            Phase::Upload,
            Error::new(
                Kind::EmptyFile,
                "the file is now empty, and Drive refuses empty files, so it keeps the old content",
            )
            .with_hint("put something in the file, or delete it"),
        ),
        _ => Op::Copy(Side::Remote),
    }
}

/// The failure of a file that could not be hashed.
fn unreadable(local: Option<&LocalFile>, remote: Option<&RemoteFile>) -> Option<Op> {
    let fail = |phase, error: &Error| Op::Fail(phase, error.clone());
    let local = local.and_then(|file| Some(fail(Phase::Local, file.hash.failure()?)));
    local.or_else(|| Some(fail(Phase::Download, remote?.hash.failure()?)))
}

fn kind_clash(phase: Phase, message: String) -> Op {
    Op::Fail(
        phase,
        Error::new(Kind::PathTypeConflict, message)
            .with_hint("rename or remove one of the two, or exclude the path"),
    )
}
