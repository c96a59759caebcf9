//! One run that writes, for each directory.

use std::fs::{File, TryLockError};
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};
use crate::observer::Observer;

/// Locks the directory itself, so that no file is left behind. The lock dies with the process.
pub fn lock_root(root: &Path, observer: &dyn Observer) -> Result<File> {
    let dir = File::open(root).map_err(|cause| Error::io("read the directory", root, &cause))?;
    match dir.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            return Err(Error::new(
                ErrorKind::Locked,
                format!("another larkferry run is working on {}", root.display()),
            )
            .with_hint("try again when it has finished"));
        }
        Err(TryLockError::Error(cause)) => {
            observer.warn(&format!(
                "cannot lock {}: {cause}; make sure that runs on it do not overlap",
                root.display()
            ));
        }
    }
    Ok(dir)
}
