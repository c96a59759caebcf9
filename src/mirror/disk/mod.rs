//! Every change to the local directory. Each one first checks that its target is as the scan found it, and
//! that no link lies on the way. A change made in the instant after that check is not seen.

pub mod collision;
pub mod lock;

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use collision::{explain_refusal, in_the_way, is_spelled_so};

use super::model::node::LocalFile;
use crate::error::{Error, Result};
use crate::exclude::Excludes;
use crate::fingerprint::{self, Digest, Stat};
use crate::manifest::Log;
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::transfer::{Part, rename_without_replacing};
use crate::trash::Trash;

pub struct Disk<'a> {
    root: &'a Path,
    excludes: &'a Excludes,
    trash: &'a Trash,
    /// Bytes that Drive is known to have held, which need no copy in the trash.
    held_by_drive: Mutex<HashSet<Digest>>,
    /// Directories that this run has made, or found under the right spelling.
    made: Mutex<HashSet<RelPath>>,
    /// In a pull into a backup, it tells the manifest of each change.
    pub log: Log,
    is_writable: bool,
}

impl<'a> Disk<'a> {
    pub fn new(root: &'a Path, excludes: &'a Excludes, trash: &'a Trash) -> Disk<'a> {
        Disk {
            root,
            excludes,
            trash,
            held_by_drive: Mutex::default(),
            made: Mutex::default(),
            log: Log::default(),
            is_writable: true,
        }
    }

    /// The disk of a preview or a status refuses every change, whatever it is asked to.
    pub fn writable_if(self, is_writable: bool) -> Disk<'a> {
        Disk { is_writable, ..self }
    }

    /// As `locate`, for a change.
    fn to_change(&self, path: &RelPath) -> Result<PathBuf> {
        if self.is_writable { self.locate(path) } else { Err(Error::unexpected_write(path)) }
    }

    pub fn note_held_by_drive(&self, digest: Digest) {
        lock(&self.held_by_drive).insert(digest);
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

    /// Makes a directory that the scan did not find. False if this run has seen to it already.
    pub fn make_dir(&self, dir: &RelPath) -> Result<bool> {
        let mut made = lock(&self.made);
        if made.contains(dir) {
            return Ok(false);
        }
        let location = self.to_change(dir)?;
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
        let (content, replaced) = ((digest, part.size()), old.and_then(|old| old.hash.digest()));
        self.log.installing(path, content, replaced, || self.put(part, digest, path, old))
    }

    fn put(&self, part: Part, digest: Digest, path: &RelPath, old: Option<&LocalFile>) -> Result<()> {
        let location = self.to_change(path)?;
        match old {
            None => part.install_new(&location).map_err(|error| explain_refusal(&location, error)),
            Some(old) if old.hash.digest() == Some(digest) => {
                self.verify(&location, old).and_then(|()| part.install_over(&location))
            }
            Some(old) => {
                self.retire(&location, old, Some(digest)).and_then(|()| part.install_over(&location))
            }
        }
    }

    /// Renames a file or directory, and never replaces one.
    pub fn rename(&self, from: &RelPath, to: &RelPath, file: Option<&LocalFile>) -> Result<()> {
        let (source, target) = (self.to_change(from)?, self.locate(to)?);
        match file {
            // Nothing is lost by a rename, so the file need not be read.
            Some(file) if Stat::at(&source).is_some_and(|now| now.resembles(file.stat)) => {}
            Some(_) => return Err(fingerprint::changed(&source)),
            None => self.checked(from).and_then(|_| self.excludes.admit_move(from, to))?,
        }
        self.log.moving(from, to, file.is_none(), || {
            rename_without_replacing(&source, &target)
                .map_err(|cause| explain_refusal(&target, Error::io("move", &source, &cause)))
        })
    }

    /// A file that is gone already is no failure.
    pub fn delete_file(&self, path: &RelPath, file: &LocalFile) -> Result<()> {
        self.log.removing(path, || self.remove(path, file))
    }

    fn remove(&self, path: &RelPath, file: &LocalFile) -> Result<()> {
        if path
            .under(self.root)
            .symlink_metadata()
            .is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound)
        {
            return Ok(());
        }
        let location = self.to_change(path)?;
        self.retire(&location, file, None)?;
        fs::remove_file(&location).map_err(|cause| Error::io("delete", &location, &cause))
    }

    /// False if something is still in it.
    pub fn delete_dir(&self, dir: &RelPath) -> Result<bool> {
        let location = self.to_change(dir)?;
        match fs::remove_dir(&location) {
            Err(cause) if cause.kind() == io::ErrorKind::DirectoryNotEmpty => Ok(false),
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                Err(Error::io("delete", &location, &cause))
            }
            _ => Ok(true),
        }
    }

    /// Readies a file to be lost, or replaced by one that holds `successor`.
    fn retire(&self, location: &Path, file: &LocalFile, successor: Option<Digest>) -> Result<()> {
        self.verify(location, file)?;
        let was_on_drive = || {
            let digest = file.hash.digest().or_else(|| Digest::of_file(location, file.stat).ok());
            digest.is_some_and(|it| Some(it) == successor || lock(&self.held_by_drive).contains(&it))
        };
        self.trash.keep(location, &was_on_drive)?;
        // A copy to another file system takes long enough for an edit to land.
        Stat::at(location)
            .filter(|now| now.resembles(file.stat))
            .map(drop)
            .ok_or_else(|| fingerprint::changed(location))
    }

    /// Reads the file again if its hash is known, since a write through `mmap` leaves no trace in its times.
    fn verify(&self, location: &Path, file: &LocalFile) -> Result<()> {
        let is_as_scanned =
            match (Stat::at(location).filter(|now| now.resembles(file.stat)), file.hash.digest()) {
                (None, _) => false,
                (Some(now), Some(digest)) => Digest::of_file(location, now)? == digest,
                (Some(now), None) => now == file.stat,
            };
        if is_as_scanned { Ok(()) } else { Err(fingerprint::changed(location)) }
    }
}
