//! `--backup-dir`: keeps a local file that is about to be replaced or deleted, as DIR/TIMESTAMP/PATH.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use crate::calendar::civil_time;
use crate::error::{Error, Result};
use crate::fingerprint::{CHUNK, Digest, Hasher, open_regular};
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::transfer::Part;

pub struct Backup<'a> {
    dir: &'a Path,
    started: SystemTime,
    /// This run's directory, made when the first file needs it.
    run_dir: Mutex<Option<PathBuf>>,
}

impl<'a> Backup<'a> {
    pub fn new(dir: &'a Path, started: SystemTime) -> Backup<'a> {
        Backup { dir, started, run_dir: Mutex::default() }
    }

    /// Leaves the original where it is, so that no kill can come at a moment when its path is empty.
    pub fn keep(&self, original: &Path, path: &RelPath) -> Result<()> {
        let run_dir = self.run_dir().map_err(|cause| Error::io("back up into", self.dir, &cause))?;
        let (dir, target) = (path.parent().under(&run_dir), path.under(&run_dir));
        fs::create_dir_all(&dir).map_err(|cause| Error::io("back up into", &dir, &cause))?;
        fs::hard_link(original, &target).or_else(|_| copy(original, &dir, &target))
    }

    fn run_dir(&self) -> io::Result<PathBuf> {
        let mut made = lock(&self.run_dir);
        if let Some(dir) = &*made {
            return Ok(dir.clone());
        }
        fs::create_dir_all(self.dir)?;
        let seconds = self.started.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs();
        let stamp = civil_time(seconds as i64).replace(['-', ':'], "");
        let mut dir = self.dir.join(&stamp);
        // Another run may have started in the same second.
        for number in 2_u64.. {
            match fs::create_dir(&dir) {
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {
                    dir = self.dir.join(format!("{stamp}-{number}"))
                }
                created => {
                    created?;
                    break;
                }
            }
        }
        Ok(made.insert(dir).clone())
    }
}

/// For another file system, or one with no hard links.
fn copy(original: &Path, dir: &Path, target: &Path) -> Result<()> {
    let mut part = Part::create(dir, original)?;
    copy_into(&mut part, original)?;
    if let Ok(time) = original.metadata().and_then(|metadata| metadata.modified()) {
        // The content is what matters, and some file systems keep no times.
        let _ = part.set_time(time);
    }
    part.install_new(target)
}

/// Gives the digest of what was copied.
pub fn copy_into(part: &mut Part, original: &Path) -> Result<Digest> {
    let (mut source, mut hasher) = (open_regular(original)?, Hasher::default());
    let mut chunk = vec![0; CHUNK];
    loop {
        let length = source.read(&mut chunk).map_err(|cause| Error::io("read", original, &cause))?;
        if length == 0 {
            return Ok(hasher.digest());
        }
        hasher.update(&chunk[..length]);
        part.append(&chunk[..length])?;
    }
}
