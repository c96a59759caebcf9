//! Every change to the local directory. Each one first checks that its target is as the scan found it, and
//! that no link lies on the way. A change made in the instant after that check is not seen.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use super::backup::Backup;
use crate::error::{Error, Kind, Result};
use crate::fingerprint::{self, Digest, Stat};
use crate::lark::tree::is_stored_as;
use crate::mirror::snapshot::LocalFile;
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::transfer::{Part, rename_without_replacing};

pub struct Disk<'a> {
    root: &'a Path,
    scanned_at: SystemTime,
    backup: Option<Backup<'a>>,
    /// Directories that this run has made, or found under the right spelling.
    made: Mutex<HashSet<RelPath>>,
}

impl<'a> Disk<'a> {
    pub fn new(root: &'a Path, scanned_at: SystemTime, backup_dir: Option<&'a Path>) -> Disk<'a> {
        Disk {
            root,
            scanned_at,
            backup: backup_dir.map(|dir| Backup::new(dir, scanned_at)),
            made: Mutex::default(),
        }
    }

    /// Where `dir` is, once it and all above it are known to be real directories.
    pub fn checked(&self, dir: &RelPath) -> Result<PathBuf> {
        for step in dir.lineage().filter(|step| !step.is_empty()) {
            let location = self.root.join(step);
            if !location.symlink_metadata().is_ok_and(|metadata| metadata.is_dir()) {
                return Err(fingerprint::changed(&location));
            }
        }
        Ok(dir.under(self.root))
    }

    /// Where `path` is, with no link above it.
    pub fn locate(&self, path: &RelPath) -> Result<PathBuf> {
        Ok(self.checked(&path.parent())?.join(path.name()))
    }

    /// Checks that a file's absence means that someone deleted it. It does not if the disk could never have
    /// taken it, because another spelling holds one of the `unscanned` paths that lead to it; nor if it is back,
    /// as when the scan hit the moment in which an editor saves by renaming.
    pub fn check_deleted<'p>(&self, path: &RelPath, unscanned: impl Iterator<Item = &'p str>) -> Result<()> {
        let is_taken = |location: &PathBuf| location.symlink_metadata().is_ok() && !is_spelled_so(location);
        let location = path.under(self.root);
        match unscanned.map(|step| self.root.join(step)).find(is_taken) {
            Some(taken) => Err(in_the_way(&taken)),
            None if Stat::at(&location).is_some() => Err(in_the_way(&location)),
            None => Ok(()),
        }
    }

    /// Makes a directory that the scan did not find. False if this run has seen to it already.
    pub fn make_dir(&self, dir: &RelPath) -> Result<bool> {
        let mut made = lock(&self.made);
        if made.contains(dir) {
            return Ok(false);
        }
        let location = self.locate(dir)?;
        match fs::create_dir(&location) {
            Err(cause) if cause.kind() != io::ErrorKind::AlreadyExists => {
                return Err(Error::io("create", &location, &cause));
            }
            Err(_) if !is_spelled_so(&location) || self.checked(dir).is_err() => {
                return Err(in_the_way(&location));
            }
            _ => {}
        }
        Ok(made.insert(dir.clone()))
    }

    /// Puts `part`, which holds `digest`, at `path`: over `old`, or where the scan found nothing.
    pub fn install(&self, part: Part, digest: Digest, path: &RelPath, old: Option<&LocalFile>) -> Result<()> {
        let location = self.locate(path)?;
        match old {
            None => part.install_new(&location).map_err(|error| explain_refusal(&location, error)),
            Some(old) if old.hash.digest() == Some(digest) => {
                self.verify(&location, old).and_then(|()| part.install_over(&location))
            }
            Some(old) => self.retire(&location, path, old).and_then(|()| part.install_over(&location)),
        }
    }

    /// Renames a file or directory, and never replaces one.
    pub fn rename(&self, from: &RelPath, to: &RelPath, file: Option<&LocalFile>) -> Result<()> {
        let (source, target) = (self.locate(from)?, self.locate(to)?);
        match file {
            Some(file) => self.verify(&source, file)?,
            None => drop(self.checked(from)?),
        }
        rename_without_replacing(&source, &target)
            .map_err(|cause| explain_refusal(&target, Error::io("move", &source, &cause)))
    }

    /// A file that is gone already is no failure.
    pub fn delete_file(&self, path: &RelPath, file: &LocalFile) -> Result<()> {
        if path
            .under(self.root)
            .symlink_metadata()
            .is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound)
        {
            return Ok(());
        }
        let location = self.locate(path)?;
        self.retire(&location, path, file)?;
        fs::remove_file(&location).map_err(|cause| Error::io("delete", &location, &cause))
    }

    /// False if something is still in it.
    pub fn delete_dir(&self, dir: &RelPath) -> Result<bool> {
        let location = self.locate(dir)?;
        match fs::remove_dir(&location) {
            Err(cause) if cause.kind() == io::ErrorKind::DirectoryNotEmpty => Ok(false),
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                Err(Error::io("delete", &location, &cause))
            }
            _ => Ok(true),
        }
    }

    /// Readies a file to be lost.
    fn retire(&self, location: &Path, path: &RelPath, file: &LocalFile) -> Result<()> {
        self.verify(location, file)?;
        let Some(backup) = &self.backup else { return Ok(()) };
        backup.keep(location, path)?;
        // A copy to another file system takes long enough for an edit to land.
        Stat::at(location)
            .filter(|now| now.resembles(file.stat))
            .map(drop)
            .ok_or_else(|| fingerprint::changed(location))
    }

    fn verify(&self, location: &Path, file: &LocalFile) -> Result<()> {
        let is_as_scanned =
            match (Stat::at(location).filter(|now| now.resembles(file.stat)), file.hash.digest()) {
                (None, _) => false,
                (Some(now), _) if now == file.stat && now.is_settled_at(self.scanned_at) => true,
                // The stat cannot vouch for it: it is too fresh, or its ctime alone has moved.
                (Some(now), Some(digest)) => Digest::of_file(location, now)? == digest,
                (Some(now), None) => now == file.stat,
            };
        if is_as_scanned { Ok(()) } else { Err(fingerprint::changed(location)) }
    }
}

fn explain_refusal(target: &Path, error: Error) -> Error {
    if target.symlink_metadata().is_ok() { in_the_way(target) } else { error }
}

/// For a path that the scan found free, and that is not.
fn in_the_way(location: &Path) -> Error {
    if is_spelled_so(location) {
        return fingerprint::changed(location);
    }
    let message = format!(
        "{} is taken by a name that differs only in a way that this file system ignores",
        location.display()
    );
    Error::new(Kind::NameCollision, message).with_hint("rename one of the two on Drive, or exclude one")
}

/// Whether the directory lists the entry under this very name, rather than in another case.
fn is_spelled_so(location: &Path) -> bool {
    let (Some(parent), Some(name)) = (location.parent(), location.file_name()) else { return false };
    let is_it =
        |entry: fs::DirEntry| is_stored_as(&entry.file_name().to_string_lossy(), &name.to_string_lossy());
    parent.read_dir().is_ok_and(|entries| entries.flatten().any(is_it))
}
