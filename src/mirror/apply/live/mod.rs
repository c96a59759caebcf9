//! Carries out steps, and records each in the base as it ends.

mod local;
mod remote;

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;

use super::recheck::Recheck;
use super::{Effect, Twist};
use crate::error::{Error, Kind, Result};
use crate::interrupt;
use crate::lark::Token;
use crate::mirror::Session;
use crate::mirror::plan::{Op, Plan, Reason, Step};
use crate::mirror::policy::Side;
use crate::mirror::resolve::Staged;
use crate::mirror::snapshot::{Remote, Snapshot};
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::state::{Agreed, Base, BaseEdit};

pub struct Live<'a> {
    session: &'a Session<'a>,
    snapshot: &'a Snapshot,
    base: &'a Base<'a>,
    staged: Mutex<Staged>,
    recheck: Recheck<'a>,
    /// Folders that this run has created.
    created: Mutex<HashMap<RelPath, Token>>,
    /// What this run has deleted or moved on Drive, which a listing may go on showing in its old place.
    departed: Mutex<HashSet<Token>>,
}

impl<'a> Live<'a> {
    pub fn new(
        session: &'a Session,
        snapshot: &'a Snapshot,
        plan: &'a Plan,
        base: &'a Base,
        staged: Staged,
    ) -> Live<'a> {
        let recheck = Recheck::new(session.client, snapshot, plan);
        let (created, departed) = Default::default();
        Live { session, snapshot, base, staged: Mutex::new(staged), recheck, created, departed }
    }

    pub(super) fn perform(&self, Step { path, op }: &Step) -> Result<Effect> {
        // Bytes that are paid for are installed even when no more calls may be made.
        let is_paid_for = || {
            self.snapshot.remote_file(path).is_some_and(|file| lock(&self.staged).contains_key(&file.token))
        };
        match op {
            Op::Copy(Side::Local) | Op::KeepBoth { .. } if is_paid_for() => interrupt::check()?,
            _ => self.session.client.check_running()?,
        }
        let done = |()| Effect::default();
        match op {
            Op::CreateDir(Side::Local) => self.make_dir(path).map(done),
            Op::CreateDir(Side::Remote) => self.create_folder(path),
            Op::Copy(Side::Local) => self.download(path).map(done),
            Op::Copy(Side::Remote) => self.unless_gone(path, self.upload(path, path)),
            Op::KeepBoth { copy } => self.unless_gone(path, self.keep_both(path, copy).map(done)),
            Op::UploadCopy { of } => self.unless_gone(path, self.upload(path, of)),
            Op::Move(moved) if moved.side == Side::Local => self.move_local(moved, path).map(done),
            Op::Move(moved) => self.move_remote(moved, path).map(done),
            Op::Delete(Side::Local) => self.delete_local(path),
            Op::Delete(Side::Remote) => self.delete_remote(path),
            Op::DeleteDuplicate(file) => self.delete_file(path, file),
            Op::Unchanged(_) | Op::Skip(..) | Op::Conflict | Op::Fail(..) => Ok(Effect::default()),
        }
    }

    pub fn record(&self, edits: Vec<BaseEdit>) {
        self.base.record(edits);
    }

    fn agree(&self, path: &RelPath, agreed: Agreed) {
        self.record(vec![(path.clone(), Some(agreed))]);
    }

    fn forget(&self, path: &RelPath) {
        self.record(vec![(path.clone(), None)]);
    }

    /// To `+sync`, a file that vanishes before its turn is a deletion for the next run, and no failure.
    fn unless_gone(&self, path: &RelPath, outcome: Result<Effect>) -> Result<Effect> {
        let job = self.session.job;
        match outcome {
            Err(error)
                if error.kind == Kind::LocalFileChanged
                    && job.policy.is_two_way()
                    && path.under(&job.root).symlink_metadata().is_err() =>
            {
                Ok(Effect::of(Twist::Skipped(Reason::Disappeared)))
            }
            outcome => outcome,
        }
    }

    fn folder_token(&self, dir: &RelPath) -> Result<Token> {
        let token = match (lock(&self.created).get(dir), self.snapshot.remote.get(dir)) {
            _ if dir.is_root() => self.session.job.source.folder().cloned(),
            (Some(token), _) | (None, Some(Remote::Folder(Some(token)))) => Some(token.clone()),
            _ => None,
        };
        token.ok_or_else(|| unplanned(dir))
    }

    /// A directory that was to go still holds something. That only matters if a file is to take its place.
    fn still_in_use(&self, path: &RelPath) -> Result<Effect> {
        match self.snapshot.local.contains_key(path) && self.snapshot.remote.contains_key(path) {
            true => Err(Error::new(
                Kind::PathTypeConflict,
                "the directory is not empty, so no file can take its place",
            )
            .with_hint("run again")),
            false => Ok(Effect::of(Twist::Skipped(Reason::NotEmpty))),
        }
    }
}

impl Effect {
    fn of(twist: Twist) -> Effect {
        Effect { twist: Some(twist), ..Effect::default() }
    }
}

/// The planner makes steps only for what the snapshot has, so this would be a fault of ours.
fn unplanned(path: &RelPath) -> Error {
    Error::new(Kind::InvalidResponse, format!("the plan does not know {path:?}"))
        .with_hint("run again, and please report this")
}
