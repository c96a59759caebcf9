//! Tells a directory from another that stands at its path before or after it: a fresh checkout, or the empty
//! mount point below a disk.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::SystemTime;

use rustix::fs::{XattrFlags, getxattr, setxattr};

use crate::atomic;
use crate::fingerprint::{Digest, Stat};
use crate::private::UNRECORDED;

/// Whom the records of this directory and `source` belong to. After a run that could not be recorded, the directory
/// counts as another, so that no record from before that run is believed.
pub fn owner(root: &Path, source: &str) -> String {
    match missed_run(root, source) {
        Some(moment) => format!("{}+{moment}", identity(root)),
        None => identity(root),
    }
}

/// Whether `owner` is this directory, whatever runs it has missed.
pub(super) fn is_meant_by(owner: &str, root: &Path) -> bool {
    owner.split('+').next() == Some(&identity(root))
}

/// Without a birth time, a directory anywhere may have been given the inode of one that is gone.
pub(super) fn is_unmistakable(root: &Path) -> bool {
    birth_time(root).is_some()
}

pub fn has_missed_a_run(root: &Path, source: &str) -> bool {
    missed_run(root, source).is_some()
}

/// Notes on the directory itself that it is about to change unrecorded. Where it takes no extended attribute the
/// note is a file, which is worth its clutter only if there `is_base` to mislead a later run.
pub(super) fn note_missed_run(root: &Path, source: &str, is_base: bool) {
    let moment = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos().to_string();
    if setxattr(root, attribute(source), moment.as_bytes(), XattrFlags::empty()).is_err() && is_base {
        // A directory that cannot be written is not changed by the run either.
        let _ = atomic::write(&root.join(UNRECORDED), |_| Ok(()));
    }
}

pub(super) fn missed_run(root: &Path, source: &str) -> Option<String> {
    let mut buffer = [0; 32];
    let length = getxattr(root, attribute(source), &mut buffer).unwrap_or(0);
    let mut moments = String::from_utf8_lossy(&buffer[..length]).into_owned();
    if let Some(note) = Stat::at(&root.join(UNRECORDED)) {
        moments += &note.mtime.to_string();
    }
    (!moments.is_empty()).then_some(moments)
}

fn attribute(source: &str) -> String {
    format!("user.larkferry.unrecorded.{}", &Digest::of(source).to_string()[..12])
}

pub(super) fn identity(root: &Path) -> String {
    let inode = root.metadata().map_or(0, |metadata| metadata.ino());
    format!("{inode}:{}", birth_time(root).unwrap_or_default())
}

/// Inode numbers are reused at once, so they alone cannot tell a fresh checkout. std has no birth time on musl.
#[cfg(target_os = "linux")]
fn birth_time(path: &Path) -> Option<String> {
    use rustix::fs::{AtFlags, CWD, StatxFlags, statx};
    let stat = statx(CWD, path, AtFlags::empty(), StatxFlags::BTIME).ok()?;
    let is_known = stat.stx_mask & StatxFlags::BTIME.bits() != 0;
    is_known.then(|| format!("{}.{:09}", stat.stx_btime.tv_sec, stat.stx_btime.tv_nsec))
}

#[cfg(not(target_os = "linux"))]
fn birth_time(path: &Path) -> Option<String> {
    let age = path.metadata().ok()?.created().ok()?.duration_since(std::time::UNIX_EPOCH).ok()?;
    Some(format!("{}.{:09}", age.as_secs(), age.subsec_nanos()))
}
