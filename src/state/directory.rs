//! Tells a directory from another that stands at its path before or after it: a fresh checkout, or the empty
//! mount point below a disk.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

pub fn identity(root: &Path) -> String {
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
