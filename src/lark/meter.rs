//! Counts what a run spends, and holds it to its budgets. Token requests are free, and not counted.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::sync::Mutex;
use std::time::Instant;

use serde::Serialize;

use super::Endpoint;
use crate::error::{Error, ErrorKind, Result};
use crate::pool::lock;

pub struct Meter {
    started: Instant,
    state: Mutex<(Stats, Budgets)>,
}

#[derive(Default)]
struct Budgets {
    run: Option<u64>,
    month: Option<Monthly>,
    has_month_refused: bool,
    /// Calls that are kept back for the end of the run.
    reserved: u64,
}

#[derive(Clone, Copy)]
struct Monthly {
    allowed: u64,
    spent_before: u64,
}

impl Budgets {
    fn left_in_run(&self, stats: &Stats) -> Option<u64> {
        Some(self.run?.saturating_sub(stats.calls + self.reserved))
    }

    fn left_in_month(&self, stats: &Stats) -> Option<u64> {
        self.month.map(|month| {
            month.allowed.saturating_sub(month.spent_before).saturating_sub(stats.billed() + self.reserved)
        })
    }

    /// Fails unless `needed` more calls are allowed.
    fn check(&mut self, stats: &Stats, needed: u64) -> Result<()> {
        let lacks = |left: Option<u64>| left.is_some_and(|left| left < needed);
        let (message, hint) = match (self.month, self.run) {
            (Some(Monthly { allowed, .. }), _) if lacks(self.left_in_month(stats)) => {
                self.has_month_refused = true;
                (
                    format!("stopped at the {allowed} call(s) that --max-monthly-calls allows this month"),
                    "finished work is kept; run the command again from the 1st, or raise --max-monthly-calls",
                )
            }
            (_, Some(allowed)) if lacks(self.left_in_run(stats)) => (
                match stats.calls {
                    made if made < allowed => format!(
                        "stopped after {made} of the {allowed} call(s) that --max-calls allows, as the next step needs {}",
                        needed + self.reserved
                    ),
                    _ => format!("stopped after the {allowed} call(s) that --max-calls allows"),
                },
                "finished work is kept; run the command again to go on, or raise --max-calls",
            ),
            _ => return Ok(()),
        };
        Err(Error::new(ErrorKind::CallBudget, message).with_hint(hint))
    }
}

impl Stats {
    fn billed(&self) -> u64 {
        self.calls - self.refused
    }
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
        lock(&self.state).1.run = Some(budget);
    }

    /// Keeps so many calls of each budget back, until it is called again.
    pub fn reserve(&self, calls: u64) {
        lock(&self.state).1.reserved = calls;
    }

    /// `spent_before` is what the month's earlier runs were billed.
    pub fn limit_month(&self, allowed: u64, spent_before: u64) {
        lock(&self.state).1.month = Some(Monthly { allowed, spent_before });
    }

    /// Whether the month's budget has refused a call.
    pub fn is_month_spent(&self) -> bool {
        lock(&self.state).1.has_month_refused
    }

    /// Fails as a spent budget does, unless `calls` are left. It is asked before work that is lost if it is cut short.
    pub fn check_room_for(&self, calls: u64) -> Result<()> {
        let (stats, budgets) = &mut *lock(&self.state);
        budgets.check(stats, calls)
    }

    /// The calls that the quota counts. One with no answer may have been served, so it is among them.
    pub fn billed_calls(&self) -> u64 {
        lock(&self.state).0.billed()
    }

    pub fn calls(&self) -> u64 {
        lock(&self.state).0.calls
    }

    /// What is left of the tighter budget, if there is one.
    pub fn calls_left(&self) -> Option<u64> {
        let (stats, budgets) = &*lock(&self.state);
        [budgets.left_in_run(stats), budgets.left_in_month(stats)].into_iter().flatten().min()
    }

    pub fn stats(&self) -> Stats {
        Stats { seconds: self.started.elapsed().as_millis() as f64 / 1000.0, ..lock(&self.state).0.clone() }
    }

    /// Pays for a call that is about to be sent.
    pub(super) fn charge(&self, endpoint: &Endpoint, body_length: u64) -> Result<()> {
        let (stats, budgets) = &mut *lock(&self.state);
        budgets.check(stats, 1)?;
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
