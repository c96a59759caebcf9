//! The one path that every call takes: token, pace, precondition, budget, send, retry.

mod precondition;
mod retries;

use std::fmt;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;

use super::call::{Call, Description, Repeat};
use super::meter::Meter;
use super::pacer::{Pacer, Turn};
use super::reply;
use crate::auth::Account;
use crate::error::{Error, ErrorKind, Reach, Recovery, Result};
use crate::http::{Http, Response};
use crate::interrupt::{self, Cancellation};
use crate::pool::lock;
use precondition::Precondition;
pub use retries::Attempts;
use retries::{given_up, requested_wait};

const MAX_REDIRECTS: usize = 3;
/// How long calls in flight may go on after a signal. `docker stop` kills after ten seconds.
const GRACE: Duration = Duration::from_secs(3);
/// A shorter wait for a turn is not worth a line of `--verbose`.
const NOTABLE_WAIT: Duration = Duration::from_millis(10);

/// A view of one connection to the service. Views differ in what they consult before a call, and share the rest.
#[derive(Clone)]
pub struct Client {
    shared: Arc<Shared>,
    cancellation: Cancellation,
    precondition: Option<Arc<Precondition>>,
    may_write: bool,
}

struct Shared {
    http: Http,
    account: Account,
    pacer: Pacer,
    meter: Arc<Meter>,
    /// The latest `Date` header, in Unix seconds.
    server_time: Mutex<Option<i64>>,
    /// How the links in the listings begin.
    site: OnceLock<String>,
    /// Writes that must check again do so one by one, or each check would go stale behind the others' turns.
    checking: Mutex<()>,
}

impl Client {
    pub fn new(http: Http, account: Account, meter: Arc<Meter>, rate_scale: f64) -> Client {
        let pacer = Pacer::new(rate_scale);
        let shared = Shared {
            http,
            account,
            pacer,
            meter,
            server_time: Mutex::default(),
            site: OnceLock::new(),
            checking: Mutex::default(),
        };
        Client {
            shared: Arc::new(shared),
            cancellation: Cancellation::default(),
            precondition: None,
            may_write: true,
        }
    }

    /// The start of the links to the tenant's items, once a listing has shown one.
    pub fn listed_site(&self) -> Option<&str> {
        self.shared.site.get().map(String::as_str)
    }

    pub(super) fn note_link(&self, link: Option<&str>) {
        if let Some(link) = link.filter(|link| link.starts_with("http")) {
            self.shared.site.get_or_init(|| crate::http::url::origin(link).to_owned());
        }
    }

    /// A run's view. It makes no call, and ends its waits, once `cancellation` has a cause. That of a run which
    /// must not change Drive sends no write, whatever it is asked to.
    pub fn for_run(&self, cancellation: &Cancellation, may_write: bool) -> Client {
        Client { cancellation: cancellation.clone(), may_write, ..self.clone() }
    }

    /// A view for a write whose precondition the caller has just checked. It runs `check` again right before any
    /// attempt that follows a retry, a pause or a long wait for a turn, and an error from it calls the write off.
    /// Every call but a GET counts as a write. `check` is given a plain client, and no turn is held meanwhile.
    pub fn checking(&self, check: impl Fn(&Client) -> Result<()> + Send + Sync + 'static) -> Client {
        let plain = self.unchecked();
        let precondition = Precondition::new(Box::new(move || check(&plain)));
        Client { precondition: Some(Arc::new(precondition)), ..self.clone() }
    }

    /// The same view without its precondition.
    pub fn unchecked(&self) -> Client {
        Client { precondition: None, ..self.clone() }
    }

    /// Notes that the caller has checked the precondition once more by itself.
    pub fn note_checked(&self) {
        self.precondition.iter().for_each(|precondition| precondition.renew());
    }

    pub fn account(&self) -> &Account {
        &self.shared.account
    }

    pub fn meter(&self) -> &Meter {
        &self.shared.meter
    }

    /// One line for `--verbose`.
    pub fn trace(&self, line: fmt::Arguments) {
        self.shared.http.trace(line);
    }

    /// What a dry run prints in place of sending `call`.
    pub fn describe(&self, call: &Call) -> Description {
        call.describe(self.account().hosts())
    }

    /// The server's clock at its latest reply. Ours is never compared with Drive's times.
    pub fn server_time(&self) -> Option<i64> {
        *lock(&self.shared.server_time)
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
        accepted.ok_or_else(|| Error::new(ErrorKind::InvalidResponse, "no reply was read"))
    }

    /// Not generic, so that the binary holds one copy of the retry loop.
    fn send_until_read(&self, call: &Call, read: &mut dyn FnMut(&mut Response) -> Result<()>) -> Result<()> {
        if !self.may_write && call.takes_effect() && !call.endpoint.only_reads {
            return Err(Error::unexpected_write(call.endpoint.name));
        }
        // From the first call on there is work to record, so a signal must not simply end the process.
        interrupt::catch_signals();
        let Shared { account, pacer, meter, .. } = &*self.shared;
        let mut attempts = Attempts::default();
        let mut has_renewed = false;
        loop {
            let mut token = None;
            let turn = self.checked_turn(call)?;
            let attempt = self.attempt(call, &mut token, read);
            drop(turn);
            let Err(error) = attempt else {
                pacer.succeeded(call.endpoint);
                return Ok(());
            };
            let error = account.explain(error);
            self.trace(format_args!("{} failed: {error}", call.endpoint.name));
            match (error.recovery, token) {
                (Recovery::None, _) => return Err(error),
                (Recovery::RenewToken, Some(token)) if !has_renewed && account.reject(&token) => {
                    self.trace(format_args!("trying again with a new token"));
                    has_renewed = true;
                    meter.count_retry();
                    self.note_wait();
                }
                (Recovery::RenewToken, _) => return Err(given_up(error)),
                (Recovery::Uncertain, Some(_)) if call.endpoint.repeat == Repeat::AfterRefusal => {
                    self.trace(format_args!("not repeating it unchecked, since it may have been applied"));
                    return Err(error);
                }
                (Recovery::Uncertain, _) => self.back_off(&mut attempts, error)?,
                (Recovery::Resend { after }, _) => {
                    let wait = self.take_retry(&mut attempts, &error)?;
                    pacer.refused(call.endpoint, error.kind, after);
                    self.wait_to_retry(wait, after)?;
                }
            }
        }
    }

    /// The call's turn, at a moment when any precondition of it has just been seen to hold.
    fn checked_turn(&self, call: &Call) -> Result<Turn<'_>> {
        let precondition = match &self.precondition {
            Some(precondition) if call.takes_effect() => precondition,
            _ => return self.turn(call),
        };
        if !precondition.is_spoiled() {
            let turn = self.turn(call)?;
            if precondition.is_fresh() {
                return Ok(turn);
            }
        }
        let _alone = lock(&self.shared.checking);
        loop {
            self.shared.pacer.await_opening(call.endpoint, &self.cancellation)?;
            self.trace(format_args!("{} has waited, so its target is checked again", call.endpoint.name));
            // The error is the check's own, and says nothing of what became of this write.
            precondition.check().map_err(|error| error.with_recovery(Recovery::None))?;
            let turn = self.turn(call)?;
            if precondition.is_fresh() {
                return Ok(turn);
            }
        }
    }

    fn turn(&self, call: &Call) -> Result<Turn<'_>> {
        let asked = Instant::now();
        let turn = self.shared.pacer.turn(call.endpoint, &self.cancellation)?;
        let waited = asked.elapsed();
        if waited >= NOTABLE_WAIT {
            self.trace(format_args!("{} waited {} ms for its turn", call.endpoint.name, waited.as_millis()));
        }
        Ok(turn)
    }

    /// `sent_with` is set once the request is on its way.
    fn attempt(
        &self,
        call: &Call,
        sent_with: &mut Option<String>,
        read: &mut dyn FnMut(&mut Response) -> Result<()>,
    ) -> Result<()> {
        let Shared { http, account, meter, server_time, .. } = &*self.shared;
        self.cancellation.check()?;
        let token = account.token(http).map_err(|error| error.with_reach(Reach::Batch))?;
        meter.charge(call.endpoint, call.body_length())?;
        let token = sent_with.insert(token);
        let request = call.request(account.hosts(), token);
        let mut url = request.url.clone();
        let mut response = http.send(request)?;
        meter.count_answer(response.status);
        if let Some(date) = response.date() {
            *lock(server_time) = Some(date);
        }
        for _ in 0..MAX_REDIRECTS {
            let location =
                if (300..400).contains(&response.status) { response.header("location") } else { None };
            let Some(next) = location.and_then(|to| call.redirected(account.hosts(), token, &url, to)) else {
                break;
            };
            url.clone_from(&next.url);
            response = http.send(next)?;
        }
        let outcome = read(&mut response);
        meter.count_received(response.bytes_received());
        outcome
    }

    /// Waits before another try, and for as long as the service asked. When no try is left it gives `error` back,
    /// now stopping the batch.
    pub fn back_off(&self, attempts: &mut Attempts, error: Error) -> Result<()> {
        let wait = self.take_retry(attempts, &error)?;
        self.wait_to_retry(wait, requested_wait(&error))
    }

    fn take_retry(&self, attempts: &mut Attempts, error: &Error) -> Result<Duration> {
        interrupt::check()?;
        attempts.take(error).ok_or_else(|| {
            self.trace(format_args!("giving up"));
            given_up(error.clone())
        })
    }

    fn wait_to_retry(&self, ours: Duration, requested: Option<Duration>) -> Result<()> {
        let wait = self.shared.pacer.scaled(ours).max(requested.unwrap_or_default());
        self.trace(format_args!("trying again in {} ms", wait.as_millis()));
        self.note_wait();
        self.cancellation.sleep(wait)?;
        self.meter().count_retry();
        Ok(())
    }

    /// A wait of our own, such as between polls.
    pub fn pause(&self, wait: Duration) -> Result<()> {
        let wait = self.shared.pacer.scaled(wait);
        self.trace(format_args!("pausing for {} ms", wait.as_millis()));
        self.note_wait();
        self.cancellation.sleep(wait)
    }

    fn note_wait(&self) {
        self.precondition.iter().for_each(|precondition| precondition.spoil());
    }

    /// Runs `work`, and breaks off its connections if a signal has not ended it within the grace period.
    pub fn supervise<T>(&self, work: impl FnOnce() -> T) -> T {
        let (running, finished) = mpsc::channel::<()>();
        let watch = move || {
            let outlasts = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            while interrupt::check().is_ok() && outlasts(interrupt::POLL) {}
            if outlasts(GRACE) {
                self.shared.http.shut_down();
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
