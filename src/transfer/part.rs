//! A file that is written under a temporary name, and appears under its own only when it is whole.

use std::fs::{self, File, FileTimes};
use std::io::{self, Read};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rustix::fs::{CWD, RenameFlags};
use rustix::io::Errno;

use crate::error::{Error, Result};
use crate::fingerprint::{CHUNK, Digest, Hasher, Stat, open_regular};
use crate::{access, atomic, interrupt};

/// Removed when dropped, unless it was installed.
pub struct Part {
    path: PathBuf,
    /// Open and locked while it is written.
    file: Option<File>,
    length: u64,
}

impl Part {
    /// A new file in `dir`, as private as `like` if that is a file, and else by the umask.
    pub fn create(dir: &Path, like: &Path) -> Result<Part> {
        let (path, has_model) = (atomic::temporary_in(dir), Stat::at(like).is_some());
        let mode = if has_model { 0o600 } else { 0o666 };
        let file = File::options().write(true).create_new(true).mode(mode).open(&path);
        let file = file.map_err(|cause| Error::io("write in", dir, &cause))?;
        // The lock only tells a sweep that the file is in use, so a file system without locks is no obstacle.
        let _ = file.try_lock();
        if has_model {
            access::inherit(&path, like);
        }
        Ok(Part { path, file: Some(file), length: 0 })
    }

    /// Its temporary name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Gives the digest of what was copied.
    pub fn append_file(&mut self, original: &Path) -> Result<Digest> {
        let (mut source, mut hasher) = (open_regular(original)?, Hasher::default());
        let mut chunk = vec![0; CHUNK];
        loop {
            interrupt::check()?;
            let length = source.read(&mut chunk).map_err(|cause| Error::io("read", original, &cause))?;
            if length == 0 {
                return Ok(hasher.digest());
            }
            hasher.update(&chunk[..length]);
            self.append(&chunk[..length])?;
        }
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.with_file("write", |file| file.write_all_at(bytes, self.length))?;
        self.length += bytes.len() as u64;
        Ok(())
    }

    pub fn size(&self) -> u64 {
        self.length
    }

    pub(super) fn clear(&mut self) -> Result<()> {
        self.length = 0;
        self.with_file("write", |file| file.set_len(0))
    }

    /// Sets the times that the file will have under its own name.
    pub fn set_time(&self, time: SystemTime) -> Result<()> {
        self.with_file("set the time of", |file| {
            file.set_times(FileTimes::new().set_accessed(time).set_modified(time))
        })
    }

    /// Syncs and closes the file, so that any number of parts can wait to be installed.
    pub fn close(&mut self) -> Result<()> {
        self.file
            .take()
            .map_or(Ok(()), |file| file.sync_all())
            .map_err(|cause| Error::io("write", &self.path, &cause))
    }

    /// Whether a rename can take it into `dir`.
    pub fn can_reach(&self, dir: &Path) -> bool {
        matches!((self.path.metadata(), dir.metadata()), (Ok(part), Ok(dir)) if part.dev() == dir.dev())
    }

    /// Puts it at `target`, where nothing may be.
    pub fn install_new(mut self, target: &Path) -> Result<()> {
        self.close()?;
        rename_without_replacing(&self.path, target).map_err(|cause| Error::io("create", target, &cause))
    }

    /// Puts it at `target`. A file that is there passes on its permissions.
    pub fn install_over(mut self, target: &Path) -> Result<()> {
        self.close()?;
        if Stat::at(target).is_some() {
            access::inherit(&self.path, target);
        }
        fs::rename(&self.path, target).map_err(|cause| Error::io("replace", target, &cause))
    }

    fn with_file(&self, verb: &str, act: impl FnOnce(&File) -> io::Result<()>) -> Result<()> {
        let file = self.file.as_ref().ok_or_else(|| io::Error::other("it is closed"));
        file.and_then(act).map_err(|cause| Error::io(verb, &self.path, &cause))
    }
}

impl Drop for Part {
    fn drop(&mut self) {
        // What cannot be removed now is swept by a later run.
        let _ = fs::remove_file(&self.path);
    }
}

/// Removes a part that a killed run left behind.
pub fn remove_if_abandoned(path: &Path) {
    if !open_regular(path)
        .is_ok_and(|file| matches!(file.try_lock_shared(), Err(fs::TryLockError::WouldBlock)))
    {
        let _ = fs::remove_file(path);
    }
}

pub fn rename_without_replacing(from: &Path, to: &Path) -> io::Result<()> {
    match rustix::fs::renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
        // This file system cannot do it in one step, so a file made between these two would be replaced.
        Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => match to.symlink_metadata() {
            Ok(_) => Err(io::ErrorKind::AlreadyExists.into()),
            Err(_) => fs::rename(from, to),
        },
        outcome => Ok(outcome?),
    }
}
