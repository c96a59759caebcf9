//! The reasons to stop early: a signal, the end of the time allowed, and a failure that cancels a run.
//!
//! Until the first call to the service, SIGINT and SIGTERM end the process as usual. From then on they ask for a
//! clean stop, so that what was done is recorded and reported.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Once, OnceLock};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::flag;

use crate::error::{Error, ErrorKind, Reach, Result, Signal};

/// How often a wait looks for a signal.
pub const POLL: Duration = Duration::from_millis(50);

static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static AT_PROMPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static DEADLINE: OnceLock<Instant> = OnceLock::new();

thread_local! {
    static GOES_ON_UNTIL: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Once `allowed` has passed, the work stops as it does for a signal.
pub fn limit_time(allowed: Duration) {
    if let Some(deadline) = Instant::now().checked_add(allowed) {
        DEADLINE.get_or_init(|| deadline);
    }
}

pub fn is_time_limited() -> bool {
    DEADLINE.get().is_some()
}

pub fn catch_signals() {
    static CATCH: Once = Once::new();
    CATCH.call_once(|| {
        // If a handler cannot be set, the signal ends the process, which every write is built to survive.
        for signal in [SIGINT, SIGTERM] {
            let _ = flag::register_conditional_default(signal, Arc::clone(&AT_PROMPT));
            let _ = flag::register_usize(signal, Arc::clone(&RECEIVED), signal as usize);
        }
        // Caught, a file size limit fails one write instead of the process.
        let _ = flag::register(SIGXFSZ, Arc::default());
    });
}

/// Lets this thread save what a run has done, although a signal has arrived or the time is up.
pub fn despite_a_stop<T>(save: impl FnOnce() -> T) -> T {
    const ALLOWED: Duration = Duration::from_secs(3);
    GOES_ON_UNTIL.set(Instant::now().checked_add(ALLOWED));
    let saved = save();
    GOES_ON_UNTIL.set(None);
    saved
}

/// Fails once a signal has arrived, or the time is up.
pub fn check() -> Result<()> {
    if GOES_ON_UNTIL.get().is_some_and(|end| Instant::now() < end) {
        return Ok(());
    }
    let (signal, name) = match RECEIVED.load(Ordering::Relaxed) {
        0 if DEADLINE.get().is_some_and(|deadline| Instant::now() >= *deadline) => {
            return Err(Error::new(ErrorKind::TimeBudget, "stopped at the time that --max-duration allows")
                .with_hint(
                    "finished work is kept; run the command again to go on, or raise --max-duration",
                ));
        }
        0 => return Ok(()),
        number if number == SIGINT as usize => (Signal::Interrupt, "SIGINT"),
        _ => (Signal::Terminate, "SIGTERM"),
    };
    Err(Error::new(ErrorKind::Interrupted(signal), format!("stopped by {name}"))
        .with_hint("finished work is kept; run the command again to go on"))
}

pub fn sleep(duration: Duration) -> Result<()> {
    sleep_while(duration, &check)
}

fn sleep_while(duration: Duration, check: &dyn Fn() -> Result<()>) -> Result<()> {
    let start = Instant::now();
    loop {
        check()?;
        match duration.checked_sub(start.elapsed()) {
            Some(left) if !left.is_zero() => std::thread::sleep(left.min(POLL)),
            _ => return Ok(()),
        }
    }
}

/// Lets a signal end the process while `read` waits for a person, since nothing would wake it.
pub fn at_prompt<T>(read: impl FnOnce() -> T) -> T {
    AT_PROMPT.store(true, Ordering::SeqCst);
    let answer = read();
    AT_PROMPT.store(false, Ordering::SeqCst);
    answer
}

/// Stops all the threads of one run at once. Clones share their cause.
#[derive(Clone, Default)]
pub struct Cancellation(Arc<OnceLock<Error>>);

impl Cancellation {
    /// The first cause is the one that is kept.
    pub fn cancel(&self, cause: &Error) {
        self.0.get_or_init(|| cause.clone());
    }

    /// Cancels if `error` stops the batch.
    pub fn cancel_if_fatal(&self, error: &Error) {
        if error.reach == Reach::Batch {
            self.cancel(error);
        }
    }

    pub fn cause(&self) -> Option<Error> {
        self.0.get().cloned()
    }

    /// Fails after a signal, and as `ErrorKind::Halted` once cancelled.
    pub fn check(&self) -> Result<()> {
        check()?;
        self.0.get().map_or(Ok(()), |cause| Err(Error::new(ErrorKind::Halted, &cause.message)))
    }

    pub fn sleep(&self, duration: Duration) -> Result<()> {
        sleep_while(duration, &|| self.check())
    }
}
