//! Keeps a local file that is about to be replaced or deleted, unless Drive is known to have held its bytes.
//!
//! The original stays where it is until its copy is whole, so no kill can come at a moment when neither exists.

mod directory;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

pub use directory::{DAYS_KEPT, Run, TrashDir};

use crate::env::Env;
use crate::error::{Error, ErrorKind, Reach, Result};
use crate::input::path::resolve_links;
use crate::pool::lock;
use crate::transfer::Part;
use crate::{access, atomic};

pub struct Trash {
    /// The first that can be written is used. There is none if nothing is to be kept.
    dirs: Vec<TrashDir>,
    /// Made when the first file needs it.
    run: Mutex<Option<Run>>,
    /// The copy of each original.
    kept: Mutex<BTreeMap<PathBuf, PathBuf>>,
}

impl Trash {
    /// For files below `root`, which holds the trash itself on a machine that has no other.
    pub fn usual(env: &Env, root: &Path) -> Trash {
        Trash::of(TrashDir::of_user(env).into_iter().chain([TrashDir::within(root)]).collect())
    }

    /// Keeps every file below `root` that is replaced or deleted, for ever.
    pub fn backups(dir: &Path, root: &Path) -> Trash {
        Trash::of(vec![TrashDir::of_backups(dir, root)])
    }

    pub fn off() -> Trash {
        Trash::of(Vec::new())
    }

    fn of(dirs: Vec<TrashDir>) -> Trash {
        Trash { dirs, run: Mutex::default(), kept: Mutex::default() }
    }

    fn is_for_backups(&self) -> bool {
        self.dirs.iter().any(|dir| dir.is_for_backups)
    }

    /// Readies the file at `original` to be replaced or deleted. After an error it must not be touched.
    pub fn keep(&self, original: &Path, was_on_drive: &dyn Fn() -> bool) -> Result<()> {
        if self.dirs.is_empty() || (!self.is_for_backups() && was_on_drive()) {
            return Ok(());
        }
        let copy = self.place_for(original).and_then(|copy| duplicate(original, &copy).map(|()| copy));
        let copy = copy.map_err(|error| self.explain(error))?;
        lock(&self.kept).insert(original.to_owned(), copy);
        Ok(())
    }

    /// Puts a copy back at `original`, and keeps what it replaces.
    pub fn restore(&self, copy: &Path, original: &Path) -> Result<()> {
        let dir = original.parent().unwrap_or(original);
        let found = original.symlink_metadata().ok();
        if !resolve_links(dir).is_ok_and(|real| real == dir)
            || found.as_ref().is_some_and(|found| !found.is_file())
        {
            let message = format!("a link or a directory is in the way of {}", original.display());
            return Err(Error::new(ErrorKind::PathTypeConflict, message));
        }
        make_dirs_like(dir, copy.parent().unwrap_or(copy))?;
        let part = copy_beside(copy, dir)?;
        if found.is_some() {
            self.keep(original, &|| false)?;
            part.install_over(original)?;
        } else {
            part.install_new(original)?;
        }
        sync(dir);
        fs::remove_file(copy).map_err(|cause| Error::io("remove", copy, &cause))
    }

    pub fn copy_of(&self, original: &Path) -> Option<String> {
        lock(&self.kept).get(original).map(|copy| copy.display().to_string())
    }

    /// The files that this run has put in the trash, and the run's name there. Backups were asked for, and do not count.
    pub fn kept(&self) -> Option<(Vec<PathBuf>, String)> {
        let originals: Vec<_> = lock(&self.kept).keys().cloned().collect();
        let name = lock(&self.run).as_ref()?.name.clone();
        (!originals.is_empty() && !self.is_for_backups()).then_some((originals, name))
    }

    /// For the end of a run that may write: removes the copies that are too old.
    pub fn tidy(&self) {
        self.dirs.iter().for_each(TrashDir::tidy);
    }

    /// Makes the directories that lead to it.
    fn place_for(&self, original: &Path) -> Result<PathBuf> {
        let mut current = lock(&self.run);
        let is_free = |run: &Run| run.place_of(original).symlink_metadata().is_err();
        let run = match current.take() {
            Some(run) if is_free(&run) => run,
            _ => self.begin_run()?,
        };
        current.insert(run).make_way_for(original)
    }

    fn begin_run(&self) -> Result<Run> {
        let mut failure = (Path::new(""), io::Error::other("there is no trash"));
        for dir in &self.dirs {
            match dir.begin_run() {
                Ok(run) => return Ok(run),
                Err(cause) => failure = (&dir.path, cause),
            }
            // A full disk is mended soon, and a second trash would then be forgotten.
            if matches!(failure.1.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded) {
                break;
            }
        }
        Err(Error::io("write in", failure.0, &failure.1))
    }

    /// The trash may be on another disk than the mirror, so its being full stops no other file.
    fn explain(&self, error: Error) -> Error {
        if error.kind.is_stop() {
            return error;
        }
        let hint = match self.is_for_backups() {
            true => "make room in --backup-dir, or name another directory",
            false => {
                "make room with `larkferry trash empty`, point LARKFERRY_TRASH_DIR elsewhere, or add --no-trash"
            }
        };
        error
            .during("the file was left as it is, since no copy of it could be kept")
            .with_hint(hint)
            .with_reach(Reach::Item)
    }
}

fn duplicate(original: &Path, copy: &Path) -> Result<()> {
    // A file that has another name could go on changing under it.
    let has_one_name = original.symlink_metadata().is_ok_and(|found| found.nlink() == 1);
    if has_one_name && fs::hard_link(original, copy).is_ok() {
        return Ok(());
    }
    let dir = copy.parent().unwrap_or(copy);
    copy_beside(original, dir)?.install_new(copy)?;
    sync(dir);
    Ok(())
}

/// The other copy may be on another disk, which could record its loss first.
fn sync(dir: &Path) {
    // Some file systems cannot sync a directory.
    let _ = File::open(dir).and_then(|dir| dir.sync_all());
}

/// A copy in `dir` with the content, access and time of `original`.
fn copy_beside(original: &Path, dir: &Path) -> Result<Part> {
    let mut part = Part::create(dir, original)?;
    part.append_file(original)?;
    if let Ok(time) = original.metadata().and_then(|metadata| metadata.modified()) {
        // The content is what matters, and some file systems keep no times.
        let _ = part.set_time(time);
    }
    Ok(part)
}

/// Makes `dir` and those above it where they are missing, each as private as its counterpart above `model`.
fn make_dirs_like(dir: &Path, model: &Path) -> Result<()> {
    let missing: Vec<_> =
        dir.ancestors().zip(model.ancestors()).take_while(|(dir, _)| !dir.exists()).collect();
    for (dir, model) in missing.into_iter().rev() {
        atomic::create_private_dir(dir).map_err(|cause| Error::io("create", dir, &cause))?;
        access::inherit(dir, model);
    }
    Ok(())
}
