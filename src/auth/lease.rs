//! An access token and its term.

use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::Secret;

const RENEW_EARLY: i64 = 300;
/// For a reply that names no term. If the guess is too long, the service's refusal brings a new token.
const ASSUMED_TERM: i64 = 3600;

/// Times are Unix seconds by our own clock, so its offset from the service's does not matter.
#[derive(Clone, Serialize, Deserialize)]
pub struct Lease {
    pub token: Secret,
    pub renew_at: i64,
    pub expires_at: i64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Refresh {
    pub token: Secret,
    /// Only for warnings. The token is tried all the same: whether it works is for the service to say.
    pub expires_at: Option<i64>,
}

impl Lease {
    pub fn new(token: Secret, seconds: Option<i64>) -> Lease {
        let seconds = seconds.unwrap_or(ASSUMED_TERM);
        let expires_at = now().saturating_add(seconds);
        // Never earlier than half way, or a short term would mean a renewal for every call.
        Lease { token, renew_at: expires_at - RENEW_EARLY.min(seconds / 2), expires_at }
    }

    pub fn is_fresh(&self) -> bool {
        now() < self.renew_at
    }

    pub fn is_valid(&self) -> bool {
        now() < self.expires_at
    }

    /// The same token, with its renewal put off for a little while.
    pub fn put_off(self) -> Lease {
        Lease { renew_at: self.expires_at.min(now() + 30), ..self }
    }
}

/// Unix seconds, by this machine's clock.
pub fn now() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs().cast_signed())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn renewal_is_five_minutes_early_but_not_before_half_way() {
        for (term, early) in [(7200, 300), (60, 30), (i64::MAX, 300)] {
            let lease = Lease::new(Secret::new("token").unwrap(), Some(term));
            assert_eq!(lease.expires_at - lease.renew_at, early);
            assert!(lease.is_fresh());
        }
    }
}
