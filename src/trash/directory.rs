//! A trash on disk: `RUN/PATH`, where `RUN` is the time in UTC at which a run first kept a file. It has no index,
//! so it cannot be out of step with itself.

use std::fs::{self, DirBuilder, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::make_dirs_like;
use crate::atomic::{self, MARKER};
use crate::calendar::{DAY, civil_time};
use crate::env::Env;
use crate::error::Result;
use crate::private::{LOCAL_TRASH, is_marked, is_own_name};

pub const DAYS_KEPT: i64 = 30;
const STAMP_SHAPE: &str = "00000000T000000Z";

pub struct TrashDir {
    pub path: PathBuf,
    /// Where the paths in it start from.
    top: PathBuf,
    pub(super) is_for_backups: bool,
}

/// The directory of one run.
pub struct Run {
    pub name: String,
    pub path: PathBuf,
    top: PathBuf,
}

impl TrashDir {
    /// `None` with no home directory.
    pub fn of_user(env: &Env) -> Option<TrashDir> {
        Some(TrashDir { path: env.trash_dirs().into_iter().next()?, top: "/".into(), is_for_backups: false })
    }

    pub fn within(root: &Path) -> TrashDir {
        TrashDir { path: root.join(LOCAL_TRASH), top: root.to_owned(), is_for_backups: false }
    }

    pub(super) fn of_backups(dir: &Path, root: &Path) -> TrashDir {
        TrashDir { path: dir.to_owned(), top: root.to_owned(), is_for_backups: true }
    }

    /// Those that may hold a copy of something at or below `path`, or of something in a subdirectory of it.
    pub fn around(env: &Env, path: &Path) -> Vec<TrashDir> {
        let children = path.read_dir().into_iter().flatten().flatten();
        let children = children.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        let roots = path.ancestors().map(Path::to_owned).chain(children.map(|entry| entry.path()));
        TrashDir::of_user(env).into_iter().chain(roots.map(|root| TrashDir::within(&root))).collect()
    }

    /// Only directories that we have made, whatever else the user keeps beside them.
    pub fn runs(&self) -> Vec<Run> {
        let mut runs = Vec::new();
        for entry in self.path.read_dir().into_iter().flatten().flatten() {
            let run = self.run(entry.file_name().to_string_lossy().into_owned());
            if is_run_name(&run.name) && is_marked(&run.path) && !self.is_planted() && !run.path.is_symlink()
            {
                runs.push(run);
            }
        }
        runs
    }

    pub(super) fn begin_run(&self) -> io::Result<Run> {
        if self.is_planted() {
            return Err(io::Error::other("it is a symbolic link"));
        } else if self.is_for_backups {
            fs::create_dir_all(&self.path)?;
        } else {
            atomic::create_private_dir(&self.path)?;
        }
        self.claim();
        let stamp = stamp_before(0);
        let (mut run, mut number) = (self.run(stamp.clone()), 1_u64);
        // The directories above the root may be what kept the original private.
        while let Err(cause) = DirBuilder::new().mode(0o700).create(&run.path) {
            if cause.kind() != io::ErrorKind::AlreadyExists {
                return Err(cause);
            }
            number += 1;
            run = self.run(format!("{stamp}-{number}"));
        }
        if !(self.is_for_backups && is_marked(&self.path)) {
            atomic::mark_as_ours(&run.path)?;
        }
        Ok(run)
    }

    /// What cannot be removed now is left to a later run.
    pub(super) fn tidy(&self) {
        if self.is_for_backups {
            return self.claim();
        }
        let oldest = stamp_before(DAYS_KEPT * DAY);
        for run in self.runs().iter().filter(|run| run.name < oldest) {
            let _ = run.remove();
        }
    }

    /// Marks it, so that no mirror transfers it, unless the user keeps other things in it.
    fn claim(&self) {
        let Ok(entries) = self.path.read_dir() else { return };
        if is_marked(&self.path)
            || !entries.flatten().all(|it| is_run_name(&it.file_name().to_string_lossy()))
        {
            return;
        }
        // Each run's directory is private, and is marked if this one cannot be.
        let _ = atomic::mark_as_ours(&self.path);
        if !self.is_for_backups {
            let _ = fs::set_permissions(&self.path, Permissions::from_mode(0o700));
        }
    }

    /// A checkout may bring a link of this name, which would lead the copies anywhere.
    fn is_planted(&self) -> bool {
        self.path.ends_with(LOCAL_TRASH) && self.path.is_symlink()
    }

    fn run(&self, name: String) -> Run {
        Run { path: self.path.join(&name), name, top: self.top.clone() }
    }
}

impl Run {
    pub fn place_of(&self, original: &Path) -> PathBuf {
        self.path.join(
            original.strip_prefix(&self.top).unwrap_or(Path::new(original.file_name().unwrap_or_default())),
        )
    }

    pub(super) fn make_way_for(&self, original: &Path) -> Result<PathBuf> {
        let place = self.place_of(original);
        make_dirs_like(place.parent().unwrap_or(&self.path), original.parent().unwrap_or(&self.top))?;
        Ok(place)
    }

    /// The files that it holds a copy of, at or below `top`.
    pub fn originals(&self, top: &Path) -> Vec<PathBuf> {
        let mut found = Vec::new();
        let mut pending = vec![self.top.clone()];
        while let Some(dir) = pending.pop() {
            for entry in self.place_of(&dir).read_dir().into_iter().flatten().flatten() {
                let original = dir.join(entry.file_name());
                let Ok(copy) = entry.file_type() else { continue };
                if copy.is_dir() && (original.starts_with(top) || top.starts_with(&original)) {
                    pending.push(original);
                } else if copy.is_file()
                    && original.starts_with(top)
                    && !is_own_name(&entry.file_name().to_string_lossy())
                {
                    found.push(original);
                }
            }
        }
        found
    }

    /// As `1994-11-06T08:49:37Z`.
    pub fn time(&self) -> String {
        let part = |from, to| self.name.get(from..to).unwrap_or_default();
        format!("{}-{}-{}:{}:{}", part(0, 4), part(4, 6), part(6, 11), part(11, 13), part(13, 16))
    }

    /// Sorts as the runs began.
    pub fn order(&self) -> String {
        let (stamp, number) = self.name.split_once('-').unwrap_or((&self.name, ""));
        format!("{stamp}{number:0>20}")
    }

    /// The marker goes last, so that a removal which is cut short is taken up again.
    pub fn remove(&self) -> io::Result<()> {
        for entry in self.path.read_dir()? {
            let entry = entry?;
            if entry.file_type()?.is_dir() {
                fs::remove_dir_all(entry.path())?;
            } else if entry.file_name() != MARKER {
                fs::remove_file(entry.path())?;
            }
        }
        fs::remove_dir_all(&self.path)
    }
}

fn stamp_before(seconds: i64) -> String {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    civil_time(now as i64 - seconds).replace(['-', ':'], "")
}

/// A stamp, with a number after it if another run began in the same second.
fn is_run_name(name: &str) -> bool {
    let shape = name.replace(|c: char| c.is_ascii_digit(), "0");
    shape.strip_prefix(STAMP_SHAPE).is_some_and(|rest| matches!(rest.trim_end_matches('0'), "" | "-"))
}
