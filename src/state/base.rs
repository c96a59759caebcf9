//! What both sides held when they last agreed.

use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Store;
use crate::fingerprint::Digest;
use crate::lark::{Timestamp, Token};
use crate::rel_path::RelPath;

pub type BaseTree = BTreeMap<RelPath, Agreed>;
pub type BaseEdit = (RelPath, Option<Agreed>);

/// `written_at` is when we wrote or moved the item on Drive, by the server's clock.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Agreed {
    File {
        token: Token,
        digest: Digest,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        written_at: Option<i64>,
    },
    Folder {
        token: Token,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        written_at: Option<i64>,
    },
    /// A local copy of an online document. `time` is the document's, if it had settled.
    Export { token: Token, digest: Digest, time: Option<Timestamp> },
    /// The item at `from` passes through this path, between a move and the rename that follows it.
    Waypoint { token: Token, from: RelPath },
    /// We deleted the item at this path a moment ago, or moved it `to` another, and a listing may not show that yet.
    Vacated { token: Token, to: Option<RelPath>, at: Option<i64> },
}

impl Agreed {
    pub fn token(&self) -> &Token {
        let (Agreed::File { token, .. }
        | Agreed::Folder { token, .. }
        | Agreed::Export { token, .. }
        | Agreed::Waypoint { token, .. }
        | Agreed::Vacated { token, .. }) = self;
        token
    }

    pub fn is_export(&self) -> bool {
        matches!(self, Agreed::Export { .. })
    }
}

pub struct Base<'a> {
    store: Store<'a, RelPath, Agreed>,
    /// Tells the directory from another that later stands at its path.
    owner: String,
    /// Whether the file is this directory's, whole, and open to changes.
    is_usable: bool,
    is_torn: bool,
    has_begun: bool,
    /// Whether the file told of any files, usable or not.
    pub had_files: bool,
}

impl<'a> Base<'a> {
    pub(super) fn new(store: Store<'a, RelPath, Agreed>, root: &Path) -> Base<'a> {
        let inode = root.metadata().map_or(0, |metadata| metadata.ino());
        let owner = format!("{inode}:{}", birth_time(root).unwrap_or_default());
        Base { store, owner, is_usable: false, is_torn: false, has_begun: false, had_files: false }
    }

    /// A base that may be stale would make old files look like new edits, so then only its exports are
    /// given: their digests vouch for them. `exports_only` saves the memory of the rest.
    pub fn load(&mut self, exports_only: bool) -> BaseTree {
        let contents = self.store.open();
        self.is_usable =
            !exports_only && contents.owner == self.owner && !contents.is_damaged && self.store.is_writable();
        self.is_torn = contents.needs_rewrite();
        let mut records = Vec::new();
        contents.for_each(|path, agreed| {
            self.had_files |= matches!(agreed, Agreed::File { .. });
            if self.is_usable || agreed.is_export() {
                records.push((path, agreed));
            }
        });
        records.into_iter().collect()
    }

    /// Readies the file for this run's changes. Only the holder of the directory's lock may call it.
    pub fn begin(&mut self) {
        self.has_begun = true;
        let is_ready = (self.is_usable && !self.is_torn)
            || self.store.rewrite(Some(&self.owner), |agreed| self.is_usable || agreed.is_export());
        if !is_ready {
            self.store.discard();
        }
    }

    pub fn record(&self, edits: impl IntoIterator<Item = BaseEdit>) {
        if !self.store.record(edits) {
            self.store.discard();
        }
    }

    /// Before `begin`, the file may be damaged, and to write it anew would hide that.
    pub fn compact(&self) {
        if self.has_begun {
            self.store.compact();
        }
    }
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
