//! Plays a kind of history for each seed, and tells the story of those that fail.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::support::{Outcome, assert_no_seed_fails};

/// Longer than a listing may lag, and than a run doubts a listing that undoes its own move.
pub const A_WHILE: i32 = 61;

pub trait History {
    fn new(seed: u64) -> Self;
    fn play(&mut self);
    fn story(&self) -> &[String];
}

pub fn play_all<H: History>() {
    let fails = |&seed: &u64| {
        let mut history = H::new(seed);
        let has_failed = catch_unwind(AssertUnwindSafe(|| history.play())).is_err();
        if has_failed {
            println!("history {seed} {}", history.story().join("\n"));
        }
        has_failed
    };
    assert_no_seed_fails(24, fails);
}

pub fn tell(run: &Outcome) -> String {
    if run.stdout.is_empty() { run.stderr.clone() } else { format!("exit {} {:?}", run.code, run.actions()) }
}
