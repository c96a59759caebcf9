//! Keeps calls within the service's rates, and slows down when it objects.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::{Duration, Instant};

use super::call::{Endpoint, Overlap};
use crate::error::{ErrorKind, Result};
use crate::interrupt::Cancellation;
use crate::pool::lock;

/// The service counts arrivals, and jitter bunches them, so we leave a little more than the exact gap.
const MARGIN: f64 = 1.02;
const MAX_SLOWDOWN: f64 = 16.0;
/// Drive calls that must succeed in a row before we are a step less cautious.
const CALM_CALLS: u32 = 100;
/// Stands for all Drive calls, in case the service counts them together.
const POOLED: Endpoint = Endpoint::read("pooled", 5.0);

pub struct Pacer {
    scale: f64,
    state: Mutex<State>,
    /// Held for the length of a Drive call: shared by those that may overlap.
    drive: RwLock<()>,
}

/// The right to make one call. It is held until the reply has been read.
pub struct Turn<'a> {
    _together: Option<RwLockReadGuard<'a, ()>>,
    _alone: Option<RwLockWriteGuard<'a, ()>>,
}

#[derive(Default)]
struct State {
    lanes: BTreeMap<&'static str, Lane>,
    caution: Caution,
    calm_calls: u32,
}

struct Lane {
    next_start: Instant,
    slowdown: f64,
}

/// The service does not say which of its rules a call broke, so each refusal gives up one more liberty.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Caution {
    #[default]
    None,
    OneRate,
    OneAtATime,
}

impl Pacer {
    pub fn new(scale: f64) -> Pacer {
        Pacer { scale, state: Mutex::default(), drive: RwLock::default() }
    }

    /// A wait of our own, at the scale that the user chose.
    pub fn scaled(&self, wait: Duration) -> Duration {
        wait.div_f64(self.scale)
    }

    /// Waits until a call may start.
    pub fn turn(&self, endpoint: &Endpoint, cancellation: &Cancellation) -> Result<Turn<'_>> {
        let caution = lock(&self.state).caution;
        let mut turn = Turn { _together: None, _alone: None };
        match endpoint.overlap {
            Overlap::Free => {}
            Overlap::Tolerated if caution < Caution::OneAtATime => {
                turn._together = Some(self.drive.read().unwrap_or_else(PoisonError::into_inner));
            }
            _ => turn._alone = Some(self.drive.write().unwrap_or_else(PoisonError::into_inner)),
        }
        while let Some(wait) = self.try_start(endpoint) {
            cancellation.sleep(wait)?;
        }
        Ok(turn)
    }

    /// Waits until the rate would allow a call, without taking the turn.
    pub fn await_opening(&self, endpoint: &Endpoint, cancellation: &Cancellation) -> Result<()> {
        let wait = lock(&self.state).wait_for(endpoint);
        cancellation.sleep(wait.unwrap_or_default())
    }

    /// Takes the next start, or says how long to wait for it. Starts are not booked ahead, so a
    /// thread that wakes late cannot crowd the one behind it.
    fn try_start(&self, endpoint: &Endpoint) -> Option<Duration> {
        let mut state = lock(&self.state);
        if let Some(wait) = state.wait_for(endpoint) {
            return Some(wait);
        }
        for endpoint in state.rates_of(endpoint) {
            let lane = state.lane(endpoint);
            let gap = Duration::from_secs_f64(MARGIN * lane.slowdown / endpoint.per_second);
            lane.next_start = Instant::now() + self.scaled(gap);
        }
        None
    }

    pub fn succeeded(&self, endpoint: &Endpoint) {
        let mut state = lock(&self.state);
        let lane = state.lane(endpoint);
        lane.slowdown = (lane.slowdown * 0.9).max(1.0);
        state.calm_calls += u32::from(endpoint.overlap != Overlap::Free);
        if state.calm_calls == CALM_CALLS {
            state.calm_calls = 0;
            state.caution =
                if state.caution == Caution::OneAtATime { Caution::OneRate } else { Caution::None };
        }
    }

    /// Learns from a refusal. A wait that the service asked for holds back every thread.
    pub fn refused(&self, endpoint: &Endpoint, kind: ErrorKind, wait: Option<Duration>) {
        let mut state = lock(&self.state);
        if kind == ErrorKind::Conflict {
            state.calm_calls = 0;
            state.caution =
                if state.caution == Caution::None { Caution::OneRate } else { Caution::OneAtATime };
        }
        let lane = state.lane(endpoint);
        if matches!(kind, ErrorKind::Conflict | ErrorKind::RateLimit) {
            lane.slowdown = (lane.slowdown * 1.25).min(MAX_SLOWDOWN);
        }
        lane.next_start = lane.next_start.max(Instant::now() + wait.unwrap_or_default());
    }
}

impl State {
    /// The rates that a call counts against.
    fn rates_of<'a>(&self, endpoint: &'a Endpoint) -> impl Iterator<Item = &'a Endpoint> + use<'a> {
        let is_pooled = endpoint.overlap != Overlap::Free && self.caution >= Caution::OneRate;
        [Some(endpoint), is_pooled.then_some(&POOLED)].into_iter().flatten()
    }

    fn wait_for(&mut self, endpoint: &Endpoint) -> Option<Duration> {
        let ready = self.rates_of(endpoint).map(|endpoint| self.lane(endpoint).next_start).max()?;
        ready.checked_duration_since(Instant::now()).filter(|wait| !wait.is_zero())
    }

    fn lane(&mut self, endpoint: &Endpoint) -> &mut Lane {
        self.lanes.entry(endpoint.name).or_insert_with(|| Lane { next_start: Instant::now(), slowdown: 1.0 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lark::Repeat;

    const UP: Endpoint = Endpoint::drive("up", Overlap::Tolerated, Repeat::Safe);
    const DOWN: Endpoint = Endpoint::drive("down", Overlap::Tolerated, Repeat::Safe);
    /// Slow enough that no gap can pass while a test runs.
    const CRAWL: f64 = 0.001;

    #[test]
    fn each_endpoint_has_its_own_rate() {
        let pacer = Pacer::new(CRAWL);
        assert_eq!(pacer.try_start(&UP), None);
        assert_eq!(pacer.try_start(&DOWN), None);
        assert!(pacer.try_start(&UP).is_some());
    }

    #[test]
    fn contention_makes_drive_calls_share_one_rate() {
        let pacer = Pacer::new(CRAWL);
        pacer.refused(&UP, ErrorKind::Conflict, None);
        assert_eq!(pacer.try_start(&UP), None);
        assert!(pacer.try_start(&DOWN).is_some());
        assert_eq!(pacer.try_start(&Endpoint::read("list", 20.0)), None);
    }
}
