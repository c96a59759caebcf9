//! The one path that every call takes: token, pace, budget, send, retry.

use std::hash::{BuildHasher, RandomState};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use serde::de::DeserializeOwned;

use super::call::{Call, Repeat};
use super::meter::Meter;
use super::pacer::Pacer;
use super::reply;
use crate::auth::Account;
use crate::error::{Error, Kind, Reach, Recovery, Result};
use crate::http::{Http, Response};
use crate::interrupt;
use crate::pool::lock;

const MAX_RETRIES: u32 = 5;
/// Refused calls cost no quota, and throttling passes by itself.
const MAX_THROTTLED_RETRIES: u32 = 7;
const FIRST_BACKOFF: Duration = Duration::from_millis(500);
const MAX_BACKOFF: Duration = Duration::from_secs(8);
/// A service that asks for a longer wait than this gets it from the next run.
const MAX_REQUESTED_WAIT: Duration = Duration::from_secs(120);
const MAX_REDIRECTS: usize = 3;
/// How long calls in flight may go on after a signal. `docker stop` kills after ten seconds.
const GRACE: Duration = Duration::from_secs(3);

pub struct Client {
    http: Http,
    account: Account,
    pacer: Pacer,
    meter: Arc<Meter>,
    /// The latest `Date` header, in Unix seconds.
    server_time: Mutex<Option<i64>>,
    /// Why no further call is made.
    halt: Mutex<Option<Error>>,
}

/// The retries that one piece of work has left.
#[derive(Default)]
pub struct Attempts {
    retries: u32,
}

impl Client {
    pub fn new(http: Http, account: Account, meter: Arc<Meter>, rate_scale: f64) -> Client {
        let pacer = Pacer::new(rate_scale);
        Client { http, account, pacer, meter, server_time: Mutex::default(), halt: Mutex::default() }
    }

    pub fn account(&self) -> &Account {
        &self.account
    }

    pub fn meter(&self) -> &Meter {
        &self.meter
    }

    /// The server's clock at its latest reply. Ours is never compared with Drive's times.
    pub fn server_time(&self) -> Option<i64> {
        *lock(&self.server_time)
    }

    /// The server's clock so long ago.
    pub fn server_time_before(&self, elapsed: Duration) -> Option<i64> {
        self.server_time()?.checked_sub_unsigned(elapsed.as_secs())
    }

    /// Sends a call whose reply is the usual envelope, and returns its `data`.
    pub fn data<T: DeserializeOwned>(&self, call: &Call) -> Result<T> {
        self.send(call, reply::data)
    }

    /// Sends a call until `read` accepts a response. Each error's `recovery` decides whether there is another try.
    pub fn send<T>(&self, call: &Call, mut read: impl FnMut(&mut Response) -> Result<T>) -> Result<T> {
        let mut accepted = None;
        self.send_until_read(call, &mut |response| read(response).map(|value| accepted = Some(value)))?;
        accepted.ok_or_else(|| Error::new(Kind::InvalidResponse, "no reply was read"))
    }

    /// Not generic, so that the binary holds one copy of the retry loop.
    fn send_until_read(&self, call: &Call, read: &mut dyn FnMut(&mut Response) -> Result<()>) -> Result<()> {
        // From the first call on there is work to record, so a signal must not simply end the process.
        interrupt::catch_signals();
        let mut attempts = Attempts::default();
        let mut has_renewed = false;
        loop {
            let mut token = None;
            let attempt = self.pacer.in_turn(call.endpoint, || self.attempt(call, &mut token, read));
            let Err(error) = attempt else {
                self.pacer.succeeded(call.endpoint);
                return Ok(());
            };
            let error = self.account.explain(error);
            match (error.recovery, token) {
                (Recovery::None, _) => return Err(error),
                (Recovery::RenewToken, Some(token)) if !has_renewed && self.account.reject(&token) => {
                    has_renewed = true;
                    self.meter.count_retry();
                }
                (Recovery::RenewToken, _) => return Err(given_up(error)),
                (Recovery::Uncertain, Some(_)) if call.endpoint.repeat == Repeat::AfterRefusal => {
                    return Err(error);
                }
                (Recovery::Uncertain, _) => self.back_off(&mut attempts, error)?,
                (Recovery::Resend { after }, _) if after > Some(MAX_REQUESTED_WAIT) => {
                    return Err(given_up(error));
                }
                (Recovery::Resend { after }, _) => {
                    self.pacer.refused(call.endpoint, error.kind, after);
                    self.back_off(&mut attempts, error)?;
                }
            }
        }
    }

    /// `sent_with` is set once the request is on its way.
    fn attempt(
        &self,
        call: &Call,
        sent_with: &mut Option<String>,
        read: &mut dyn FnMut(&mut Response) -> Result<()>,
    ) -> Result<()> {
        self.check_running()?;
        let token = self.account.token(&self.http).map_err(|error| error.with_reach(Reach::Batch))?;
        self.meter.charge(call.endpoint, call.body_length())?;
        let token = sent_with.insert(token);
        let hosts = self.account.hosts();
        let mut response = self.http.send(call.request(hosts, token))?;
        for _ in 0..MAX_REDIRECTS {
            let location = response.header("location").filter(|_| (300..400).contains(&response.status));
            let Some(next) = location.and_then(|location| call.redirected(hosts, token, location)) else {
                break;
            };
            response = self.http.send(next)?;
        }
        if let Some(date) = response.date() {
            *lock(&self.server_time) = Some(date);
        }
        let outcome = read(&mut response);
        self.meter.count_received(response.bytes_received());
        outcome
    }

    /// Waits before another try, or gives `error` back, now stopping the batch, when no try is left.
    pub fn back_off(&self, attempts: &mut Attempts, error: Error) -> Result<()> {
        interrupt::check()?;
        let is_throttled = matches!(error.kind, Kind::RateLimit | Kind::Conflict);
        if attempts.retries >= if is_throttled { MAX_THROTTLED_RETRIES } else { MAX_RETRIES } {
            return Err(given_up(error));
        }
        // Up to half as much again, so that threads that failed together do not return together.
        let jitter = 1.0 + (RandomState::new().hash_one(attempts.retries) % 500) as f64 / 1000.0;
        self.pause((FIRST_BACKOFF * (1 << attempts.retries)).min(MAX_BACKOFF).mul_f64(jitter))?;
        attempts.retries += 1;
        self.meter.count_retry();
        Ok(())
    }

    /// A wait of our own, such as between polls.
    pub fn pause(&self, wait: Duration) -> Result<()> {
        self.check_running()?;
        interrupt::sleep(self.pacer.scaled(wait))
    }

    /// Refuses every later call if `error` stops the batch, so that all threads stop at once.
    pub fn halt_if_fatal(&self, error: &Error) {
        if error.reach == Reach::Batch {
            lock(&self.halt).get_or_insert_with(|| error.clone());
        }
    }

    /// The first error that halted the client.
    pub fn halt_cause(&self) -> Option<Error> {
        lock(&self.halt).clone()
    }

    /// Fails after a signal or a halt.
    pub fn check_running(&self) -> Result<()> {
        interrupt::check()?;
        match &*lock(&self.halt) {
            Some(cause) => Err(Error::new(Kind::Halted, &cause.message)),
            None => Ok(()),
        }
    }

    /// Runs `work`, and breaks off its connections if a signal has not ended it within the grace period.
    pub fn supervise<T>(&self, work: impl FnOnce() -> T) -> T {
        let (running, finished) = mpsc::channel::<()>();
        let watch = move || {
            let outlasts = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            while interrupt::check().is_ok() && outlasts(interrupt::POLL) {}
            if outlasts(GRACE) {
                self.http.shut_down();
            }
        };
        thread::scope(|scope| {
            let _running = running;
            // Without the thread, a stalled call ends by `--timeout` instead.
            let _ = thread::Builder::new().spawn_scoped(scope, watch);
            work()
        })
    }
}

fn given_up(error: Error) -> Error {
    error.with_recovery(Recovery::None).with_reach(Reach::Batch)
}
