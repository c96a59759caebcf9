//! SIGINT and SIGTERM. Until the first call to the service they end the process as usual; from then on they
//! ask for a clean stop, so that what was done is recorded and reported.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Once};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::flag;

use crate::error::{Error, Kind, Result, Signal};

/// How often a wait looks for a signal.
pub const POLL: Duration = Duration::from_millis(50);

static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static AT_PROMPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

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

/// Fails once a signal has arrived.
pub fn check() -> Result<()> {
    let (signal, name) = match RECEIVED.load(Ordering::Relaxed) {
        0 => return Ok(()),
        number if number == SIGINT as usize => (Signal::Interrupt, "SIGINT"),
        _ => (Signal::Terminate, "SIGTERM"),
    };
    Err(Error::new(Kind::Interrupted(signal), format!("stopped by {name}"))
        .with_hint("finished work is kept; run the command again to go on"))
}

pub fn sleep(duration: Duration) -> Result<()> {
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
