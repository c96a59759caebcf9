//! A listing may lag behind a write. Until it must have caught up, a run waits for it or asks by token.

use std::time::{Duration, SystemTime};

use crate::lark::tree::LISTING_LAG;

/// Whether a listing may not show a write yet. Both times are in seconds, by one clock.
pub fn may_hide(written_at: i64, listed_at: i64) -> bool {
    listed_at.saturating_sub(written_at) < LISTING_LAG.as_secs().cast_signed()
}

/// How long until a listing must show a write that we sent at this time, by our clock.
pub fn left_after(sent_at: u64) -> Duration {
    left_of(LISTING_LAG, sent_at)
}

/// A clock that was put back gives the whole wait.
pub fn left_of(wait: Duration, since: u64) -> Duration {
    wait.saturating_sub(Duration::from_secs(now().saturating_sub(since)))
}

/// Our clock, in Unix seconds.
pub fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()
}
