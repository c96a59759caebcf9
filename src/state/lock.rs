//! Waiting for a lock that another run holds. That run may be suspended, so no wait is endless or deaf to a signal.

use std::fs::{File, TryLockError};
use std::time::{Duration, Instant};
use std::{io, thread};

use crate::interrupt;

/// A run that was told to stop still has its last results to record.
const AFTER_A_SIGNAL: Duration = Duration::from_secs(1);

/// False if the lock was not had in time.
pub fn wait_for(file: &File, patience: Duration) -> io::Result<bool> {
    let began = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(true),
            Err(TryLockError::Error(cause)) => return Err(cause),
            Err(TryLockError::WouldBlock) => {}
        }
        let waited = began.elapsed();
        if waited >= patience || (waited >= AFTER_A_SIGNAL && interrupt::check().is_err()) {
            return Ok(false);
        }
        thread::sleep(waited.clamp(Duration::from_micros(200), interrupt::POLL));
    }
}
