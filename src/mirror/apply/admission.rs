//! Under a budget, holds a step back until the calls that are left cover it beside the steps under way. Otherwise
//! every run could spend its calls on tasks that it never gets to finish.

use std::sync::{Condvar, Mutex, PoisonError};

use crate::lark::Meter;
use crate::pool::lock;

pub struct Admission<'a> {
    meter: &'a Meter,
    /// The calls that are set aside for the steps under way.
    reserved: Mutex<u64>,
    step_ended: Condvar,
}

/// A step's turn, which lasts until it is dropped.
pub struct Turn<'a> {
    admission: &'a Admission<'a>,
    calls: u64,
    /// False if the budget does not cover the step even now that it runs alone.
    pub is_covered: bool,
}

impl<'a> Admission<'a> {
    pub fn new(meter: &'a Meter) -> Admission<'a> {
        Admission { meter, reserved: Mutex::new(0), step_ended: Condvar::new() }
    }

    pub fn wait_for(&self, calls: u64) -> Turn<'_> {
        let covers =
            |reserved: u64| self.meter.calls_left().is_none_or(|left| reserved.saturating_add(calls) <= left);
        let mut reserved = (self.step_ended)
            .wait_while(lock(&self.reserved), |reserved| *reserved > 0 && !covers(*reserved))
            .unwrap_or_else(PoisonError::into_inner);
        let is_covered = covers(*reserved);
        *reserved += calls;
        Turn { admission: self, calls, is_covered }
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        *lock(&self.admission.reserved) -= self.calls;
        self.admission.step_ended.notify_all();
    }
}
