//! Under `--max-calls`, starts an export only if the budget can see it through beside those under way. Otherwise
//! every run could spend its calls on tasks that it never gets to fetch.

use std::sync::{Condvar, Mutex, PoisonError};

use crate::lark::Meter;
use crate::pool::lock;
use crate::transfer::MOST_CALLS_PER_EXPORT;

#[derive(Default)]
pub struct Admission {
    running: Mutex<u64>,
    one_ended: Condvar,
}

impl Admission {
    /// One export may always run, since most need far fewer calls than the most.
    pub fn run<T>(&self, meter: &Meter, export: impl FnOnce() -> T) -> T {
        let must_wait = |running: &mut u64| {
            *running > 0
                && meter.calls_left().is_some_and(|left| left < (*running + 1) * MOST_CALLS_PER_EXPORT)
        };
        *self.one_ended.wait_while(lock(&self.running), must_wait).unwrap_or_else(PoisonError::into_inner) +=
            1;
        let outcome = export();
        *lock(&self.running) -= 1;
        self.one_ended.notify_all();
        outcome
    }
}
