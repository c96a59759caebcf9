//! Counts what a run spends, and holds it to `--max-calls`. Token requests are free, and not counted.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::sync::Mutex;
use std::time::Instant;

use serde::Serialize;

use super::Endpoint;
use crate::error::{Error, Kind, Result};
use crate::pool::lock;

pub struct Meter {
    started: Instant,
    state: Mutex<(Stats, Option<u64>)>,
}

#[derive(Clone, Default, Serialize)]
pub struct Stats {
    calls: u64,
    calls_by_endpoint: BTreeMap<&'static str, u64>,
    /// Calls that were answered with HTTP 4xx or 5xx, which the quota does not count.
    #[serde(skip)]
    refused: u64,
    retries: u64,
    bytes_sent: u64,
    bytes_received: u64,
    seconds: f64,
}

impl Default for Meter {
    fn default() -> Meter {
        Meter { started: Instant::now(), state: Mutex::default() }
    }
}

impl Meter {
    pub fn limit_calls(&self, budget: u64) {
        lock(&self.state).1 = Some(budget);
    }

    pub fn calls(&self) -> u64 {
        lock(&self.state).0.calls
    }

    /// What is left of the budget, if there is one.
    pub fn calls_left(&self) -> Option<u64> {
        let (stats, budget) = &*lock(&self.state);
        budget.map(|budget| budget.saturating_sub(stats.calls))
    }

    pub fn stats(&self) -> Stats {
        Stats { seconds: self.started.elapsed().as_millis() as f64 / 1000.0, ..lock(&self.state).0.clone() }
    }

    /// Pays for a call that is about to be sent.
    pub(super) fn charge(&self, endpoint: &Endpoint, body_length: u64) -> Result<()> {
        let (stats, budget) = &mut *lock(&self.state);
        if let Some(budget) = budget.filter(|&budget| stats.calls >= budget) {
            return Err(Error::new(
                Kind::CallBudget,
                format!("stopped after the {budget} call(s) that --max-calls allows"),
            )
            .with_hint("finished work is kept; run the command again to go on, or raise --max-calls"));
        }
        stats.calls += 1;
        stats.bytes_sent += body_length;
        *stats.calls_by_endpoint.entry(endpoint.name).or_default() += 1;
        Ok(())
    }

    pub(super) fn count_answer(&self, status: u16) {
        lock(&self.state).0.refused += u64::from(status >= 400);
    }

    pub(super) fn count_retry(&self) {
        lock(&self.state).0.retries += 1;
    }

    pub(super) fn count_received(&self, bytes: u64) {
        lock(&self.state).0.bytes_received += bytes;
    }
}

impl Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Stats { calls, retries, bytes_sent, bytes_received, seconds, .. } = self;
        write!(
            f,
            "{calls} calls, {retries} retries, {bytes_sent} bytes sent, {bytes_received} received, {seconds} s"
        )
    }
}
