//! All that the sandbox knows, behind one lock.

use std::collections::HashMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::accounts::Accounts;
use crate::clock::Clock;
use crate::document::{History, Media};
use crate::drive::{Drive, Id};
use crate::faults::Faults;
use crate::limits::Limits;
use crate::log::Log;
use crate::pending::Pending;
use crate::settings::Settings;

/// Seeded nodes are this old, like files that were there before anyone ran anything.
pub const AGE_MS: i64 = 3_600_000;

pub struct State {
    pub url: String,
    pub settings: Settings,
    pub clock: Clock,
    pub accounts: Accounts,
    pub drive: Drive,
    /// The blocks of those documents that have been opened.
    pub documents: HashMap<Id, History>,
    /// By token.
    pub media: HashMap<String, Media>,
    pub pending: Pending,
    pub limits: Limits,
    pub faults: Faults,
    pub log: Log,
}

impl State {
    pub fn new(url: String, settings: Settings) -> State {
        let clock = Clock::default();
        let mut state = State {
            url,
            settings: Settings::default(),
            drive: Drive::new(clock.now_ms() - AGE_MS),
            clock,
            accounts: Accounts::default(),
            documents: HashMap::new(),
            media: HashMap::new(),
            pending: Pending::default(),
            limits: Limits::default(),
            faults: Faults::default(),
            log: Log::default(),
        };
        state.configure(settings);
        state
    }

    pub fn configure(&mut self, settings: Settings) {
        self.clock.set_frozen(settings.frozen_clock);
        self.drive.moves_bump_time = settings.moves_bump_time;
        self.drive.children_bump_folder = settings.children_bump_folder;
        self.drive.ancestors_bump_late = settings.ancestors_bump_late;
        self.settings = settings;
    }
}

pub type Locked<'a> = MutexGuard<'a, State>;

/// The lock is never kept across a sleep or a socket.
pub struct Sandbox {
    state: Mutex<State>,
    holds_changed: Condvar,
}

impl Sandbox {
    pub fn new(state: State) -> Sandbox {
        Sandbox { state: Mutex::new(state), holds_changed: Condvar::new() }
    }

    pub fn lock(&self) -> Locked<'_> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Wakes those who wait for a call to be held or let go.
    pub fn announce(&self) {
        self.holds_changed.notify_all();
    }

    /// Gives up the lock until `done` or the time is over.
    pub fn wait<'a>(&self, state: Locked<'a>, limit: Duration, done: impl Fn(&State) -> bool) -> Locked<'a> {
        let woken = self.holds_changed.wait_timeout_while(state, limit, |state| !done(state));
        woken.unwrap_or_else(PoisonError::into_inner).0
    }
}
