//! The files that keep tokens between runs, and the locks by which processes take turns at them.

use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Digest;
use crate::input::json;
use crate::{atomic, interrupt};

pub const TOKEN_DIR: &str = "tokens";
const FORMAT: u32 = 1;
/// A holder makes one call, so one that keeps the lock this long has been suspended.
const LOCK_PATIENCE: Duration = Duration::from_secs(180);
const LOCK_POLL: Duration = Duration::from_millis(10);

/// One token file, which need not exist.
pub struct Slot {
    path: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    format: u32,
    #[serde(flatten)]
    contents: T,
}

impl Slot {
    /// The name is a digest of `owner`, so a token is never found for another host or other credentials.
    pub fn new(dir: &Path, kind: &str, owner: &[&str]) -> Slot {
        let digest = Digest::of(owner.join("\0")).to_string();
        Slot { path: dir.join(format!("{kind}-{}.json", &digest[..24])) }
    }

    /// A directory that we may not enter holds nothing, as when a container runs under another user's `HOME`.
    pub fn exists(&self) -> bool {
        self.path.symlink_metadata().is_ok()
    }

    pub fn read<T: DeserializeOwned>(&self) -> Result<Option<T>> {
        if !self.exists() {
            return Ok(None);
        }
        self.check_format()?;
        let stored: Versioned<T> = json::read_file(&self.path).map_err(|error| {
            error.with_hint("check who owns the file, or replace it with `larkferry auth login`")
        })?;
        Ok(Some(stored.contents))
    }

    /// Fails for a file that a later larkferry wrote, which is neither read nor replaced.
    pub fn check_format(&self) -> Result<()> {
        #[derive(Deserialize)]
        struct Anything {}
        match json::read_file::<Versioned<Anything>>(&self.path) {
            Ok(Versioned { format, .. }) if format > FORMAT => Err(json::unusable(
                &self.path,
                format!("its format is {format}, and this version knows {FORMAT}"),
            )
            .with_hint("upgrade larkferry, or give this version a LARKFERRY_CONFIG_DIR of its own")),
            _ => Ok(()),
        }
    }

    pub fn write(&self, contents: &impl Serialize) -> Result<()> {
        self.check_format()?;
        write_json(&self.path, &Versioned { format: FORMAT, contents })
            .map_err(|cause| Error::io("write", &self.path, &cause))
    }

    pub fn remove(&self) -> Result<()> {
        self.check_format()?;
        fs::remove_file(&self.path).map_err(|cause| Error::io("remove", &self.path, &cause))
    }

    pub fn lock(&self) -> Result<File> {
        lock(&self.path)
    }
}

/// Waits for sole use of `path`, which lasts until the result is dropped or the process dies. The lock is on a
/// file beside it, because `path` itself is replaced.
pub fn lock(path: &Path) -> Result<File> {
    let lock_path = path.with_extension("lock");
    let cannot_lock = |cause| Error::io("lock", &lock_path, &cause);
    if let Some(dir) = path.parent() {
        atomic::create_private_dir(dir).map_err(cannot_lock)?;
        let config_dir = if dir.ends_with(TOKEN_DIR) { dir.parent().unwrap_or(dir) } else { dir };
        // The configuration may be read-only, and only its tokens writable.
        let _ = atomic::mark_as_ours(config_dir).or_else(|_| atomic::mark_as_ours(dir));
    }
    let file = File::options().append(true).create(true).mode(0o600).open(&lock_path).map_err(cannot_lock)?;
    let started = Instant::now();
    while started.elapsed() < LOCK_PATIENCE {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => interrupt::sleep(LOCK_POLL)?,
            Err(TryLockError::Error(cause)) => return Err(cannot_lock(cause)),
        }
    }
    Err(Error::new(
        ErrorKind::Locked,
        format!("another process has held {} for three minutes", lock_path.display()),
    )
    .with_hint("look for a suspended larkferry, or try again later"))
}

pub fn write_json(path: &Path, contents: &impl Serialize) -> io::Result<()> {
    let text = serde_json::to_string_pretty(contents)? + "\n";
    atomic::write(path, |file| file.write_all(text.as_bytes()))
}

pub fn nowhere_to_write() -> Error {
    Error::new(ErrorKind::NotConfigured, "there is no directory for configuration and logins")
        .with_hint("set HOME or LARKFERRY_CONFIG_DIR")
}
