//! What must still be true when a write is sent, and whether that was checked lately enough.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::pool::lock;

/// A write may queue this long behind others on the strength of one check. At the published rates a turn comes
/// sooner, so that a run in which nothing is refused pays for no second check.
const GOOD_FOR: Duration = Duration::from_secs(5);

pub struct Precondition {
    check: Box<dyn Fn() -> Result<()> + Send + Sync>,
    /// `None` after a retry or a pause, however short.
    checked_at: Mutex<Option<Instant>>,
}

impl Precondition {
    /// One that the caller has just seen to hold.
    pub fn new(check: Box<dyn Fn() -> Result<()> + Send + Sync>) -> Precondition {
        Precondition { check, checked_at: Mutex::new(Some(Instant::now())) }
    }

    pub fn is_fresh(&self) -> bool {
        lock(&self.checked_at).is_some_and(|at| at.elapsed() < GOOD_FOR)
    }

    pub fn is_spoiled(&self) -> bool {
        lock(&self.checked_at).is_none()
    }

    pub fn spoil(&self) {
        *lock(&self.checked_at) = None;
    }

    /// Notes a check of the caller's own. It may have come from a cache, so it does not make up for a retry.
    pub fn renew(&self) {
        if let Some(at) = &mut *lock(&self.checked_at) {
            *at = Instant::now();
        }
    }

    pub fn check(&self) -> Result<()> {
        (self.check)()?;
        *lock(&self.checked_at) = Some(Instant::now());
        Ok(())
    }
}
