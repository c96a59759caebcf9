//! The two files in the root of a backup that describe it.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::rel_path::RelPath;

pub const FILE_NAME: &str = ".larkferry-manifest.json";
pub const LOG_NAME: &str = ".larkferry-manifest.log";
/// More than the largest tree that a pull accepts could need.
pub const MAX_BYTES: u64 = 1 << 30;

/// Whether it is the manifest or its log, which are never transferred.
pub fn is_own(path: &RelPath) -> bool {
    matches!(path.as_str(), FILE_NAME | LOG_NAME)
}

/// Whoever may read the backup must be able to check it.
pub fn mode_in(root: &Path) -> u32 {
    root.metadata().map_or(0, |dir| dir.permissions().mode() & 0o644) | 0o600
}
