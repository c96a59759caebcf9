//! Carries out steps, on whichever side they change.

use super::effect::{Effect, Exception};
use super::local::DiskWriter;
use super::places::Places;
use super::remote::DriveWriter;
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Digest;
use crate::mirror::memory::ledger::Ledger;
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Reason};
use crate::mirror::plan::Plan;
use crate::mirror::remote::evidence::Staged;
use crate::rel_path::RelPath;
use crate::state::journal::Note;

pub struct Writer<'a> {
    session: &'a Session<'a>,
    snapshot: &'a Snapshot,
    staged: &'a Staged,
    pub ledger: &'a Ledger<'a>,
    disk: DiskWriter<'a>,
    drive: DriveWriter<'a>,
}

impl<'a> Writer<'a> {
    pub fn new(
        session: &'a Session,
        snapshot: &'a Snapshot,
        plan: &'a Plan,
        ledger: &'a Ledger,
        places: &'a Places,
        staged: &'a Staged,
    ) -> Writer<'a> {
        let disk = DiskWriter { session, snapshot, ledger, staged };
        let drive = DriveWriter::new(session, snapshot, plan, ledger, places);
        Writer { session, snapshot, staged, ledger, disk, drive }
    }

    /// `content` is what the file at `path` on Drive holds, if that is known.
    pub fn perform(&self, path: &RelPath, op: &Op, content: Option<Digest>) -> Result<Effect> {
        // Bytes that are paid for are installed even when no more calls may be made.
        let is_paid_for = matches!(op, Op::Transfer(Side::Local) | Op::KeepBoth { .. })
            && self
                .snapshot
                .remote_token(path)
                .zip(content)
                .is_some_and(|(token, digest)| self.staged.holds(token, digest));
        if !is_paid_for {
            self.session.cancellation.check()?;
        }
        let (disk, drive) = (&self.disk, &self.drive);
        let done = |()| Effect::default();
        match op {
            Op::CreateDir(Side::Local) => disk.make_dir(path).map(done),
            Op::CreateDir(Side::Remote) => drive.create_folder(path),
            Op::Transfer(Side::Local) | Op::Export => disk.bring(path, content).map(done),
            Op::Reuse(reuse) => disk.reuse(path, reuse),
            Op::Transfer(Side::Remote) => {
                self.unless_gone(path, drive.upload(path, self.snapshot.local_file(path), content))
            }
            Op::KeepBoth { conflict_copy } => {
                self.unless_gone(path, disk.keep_both(path, conflict_copy, content))
            }
            Op::RecoverEdit(overwrite) => disk.recover_edit(path, overwrite),
            Op::EditRecovered(overwrite) => {
                self.session.journal.remove([Note::Overwrite((**overwrite).clone())]);
                Ok(Effect::default())
            }
            Op::UploadConflictCopy(file) => self.unless_gone(path, drive.upload(path, Some(file), None)),
            Op::Move(moved) if moved.side == Side::Local => disk.rename(moved, path).map(done),
            Op::Move(moved) => drive.relocate(moved, path).map(done),
            Op::Delete(Side::Local) => self.unless_in_the_way(path, disk.delete(path)?),
            Op::Delete(Side::Remote) => self.unless_in_the_way(path, drive.delete(path)?),
            Op::Unchanged(_)
            | Op::Nothing
            | Op::Skip(..)
            | Op::Conflict(_)
            | Op::Fail(..)
            | Op::Depends(_) => Ok(Effect::default()),
        }
    }

    /// To `+sync`, a file that vanishes before its turn is a deletion for the next run, and no failure.
    fn unless_gone(&self, path: &RelPath, outcome: Result<Effect>) -> Result<Effect> {
        let job = self.session.job;
        match outcome {
            Err(error)
                if error.kind == ErrorKind::LocalFileChanged
                    && job.policy.is_two_way()
                    && path.under(&job.root).symlink_metadata().is_err() =>
            {
                Ok(Exception::Skipped(Reason::Disappeared).into())
            }
            outcome => outcome,
        }
    }

    /// A directory that was to go may still hold something. That only matters if a file is to take its place.
    fn unless_in_the_way(&self, path: &RelPath, effect: Effect) -> Result<Effect> {
        let is_wanted = self.snapshot.has(Side::Local, path) && self.snapshot.has(Side::Remote, path);
        if is_wanted && matches!(effect.exception, Some(Exception::Skipped(Reason::NotEmpty))) {
            let message = "the directory is not empty, so no file can take its place";
            return Err(Error::new(ErrorKind::PathTypeConflict, message).with_hint("run again"));
        }
        Ok(effect)
    }
}
