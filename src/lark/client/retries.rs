//! How often a piece of work is tried again, and after what waits.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use crate::error::{Error, ErrorKind, Reach, Recovery};

const MAX_RETRIES: u32 = 5;
/// Refused calls cost no quota, and contention passes by itself.
const MAX_CONTENDED_RETRIES: u32 = 7;
/// Some limits are counted by the minute, and this many waits outlast one.
const MAX_THROTTLED_RETRIES: u32 = 11;
const FIRST_BACKOFF: Duration = Duration::from_millis(500);
const MAX_BACKOFF: Duration = Duration::from_secs(8);
/// A service that asks for a longer wait than this gets it from the next run.
const MAX_REQUESTED_WAIT: Duration = Duration::from_secs(120);

/// The retries that one piece of work has left.
#[derive(Default)]
pub struct Attempts {
    retries: u32,
}

impl Attempts {
    /// Takes a retry for `error`, and gives the wait before it. `None` if there is to be no further try.
    pub(super) fn take(&mut self, error: &Error) -> Option<Duration> {
        let allowed = match (error.kind, requested_wait(error)) {
            (_, Some(wait)) if wait > MAX_REQUESTED_WAIT => 0,
            (ErrorKind::RateLimit, None) => MAX_THROTTLED_RETRIES,
            (ErrorKind::RateLimit | ErrorKind::Conflict, _) => MAX_CONTENDED_RETRIES,
            _ => MAX_RETRIES,
        };
        if self.retries >= allowed {
            return None;
        }
        // Up to half as much again, so that threads that failed together do not return together.
        let jitter = 1.0 + (RandomState::new().hash_one(self.retries) % 500) as f64 / 1000.0;
        let wait = (FIRST_BACKOFF * (1 << self.retries)).min(MAX_BACKOFF).mul_f64(jitter);
        self.retries += 1;
        Some(wait)
    }
}

pub fn requested_wait(error: &Error) -> Option<Duration> {
    if let Recovery::Resend { after } = error.recovery { after } else { None }
}

pub fn given_up(error: Error) -> Error {
    error.with_recovery(Recovery::None).with_reach(Reach::Batch)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn throttling_that_names_no_wait_is_borne_for_over_a_minute() {
        let (mut attempts, throttled) = (Attempts::default(), Error::new(ErrorKind::RateLimit, "slow down"));
        let waits: Duration = std::iter::from_fn(|| attempts.take(&throttled)).sum();
        assert!((61..120).contains(&waits.as_secs()), "{waits:?}");
    }
}
