//! Waiting for work that the server took on as a task: a deletion, a move, an export or an import.

use std::time::Duration;

use super::Client;
use crate::error::Result;

/// The seconds to wait before each poll. Polls count against the quota, so they thin out.
#[derive(Clone, Copy)]
pub struct Schedule(&'static [u64]);

impl Schedule {
    /// About a minute, for a change to a tree.
    pub const BRIEF: Schedule = Schedule(&[1, 1, 2, 2, 4, 6, 8, 12, 12, 12]);
    /// About five minutes, for a conversion. The first wait outlasts a usual one.
    pub const LONG: Schedule = Schedule(&[3, 2, 3, 5, 8, 12, 20, 30, 30, 40, 45, 50, 52]);
    /// Each second for a minute, for a large edit of a document.
    pub const EACH_SECOND: Schedule = Schedule(&[1; 60]);

    pub const fn most_polls(self) -> u64 {
        self.0.len() as u64
    }
}

impl Client {
    /// Asks after a task until `ask` gives its result. `None` means that the task outlasted the schedule.
    pub fn poll<T>(
        &self,
        schedule: Schedule,
        mut ask: impl FnMut() -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        for &seconds in schedule.0 {
            self.pause(Duration::from_secs(seconds))?;
            if let Some(result) = ask()? {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }
}
