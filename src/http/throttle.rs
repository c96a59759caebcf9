//! Holds all the transfers of a run, together, to one rate.

use std::io::{self, Read};
use std::num::NonZeroU64;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::interrupt;
use crate::pool::lock;

/// Small slices keep each connection from falling silent while the others have their turns.
const SLICES_PER_SECOND: u64 = 32;
/// How much idle time is made up for, so that the pause between two files does not lower the rate.
const CREDIT: Duration = Duration::from_millis(500);

pub struct Throttle {
    bytes_per_second: NonZeroU64,
    /// When the bytes that have passed so far are paid for. `None` before the first.
    paid_until: Mutex<Option<Instant>>,
}

/// A request's body, read no faster than the throttle allows.
pub struct Throttled<'a> {
    pub throttle: &'a Throttle,
    pub reader: Box<dyn Read + 'a>,
}

impl Throttle {
    pub fn new(bytes_per_second: NonZeroU64) -> Throttle {
        Throttle { bytes_per_second, paid_until: Mutex::default() }
    }

    /// The part of `buffer` that one read may fill.
    pub fn slice<'b>(&self, buffer: &'b mut [u8]) -> &'b mut [u8] {
        let most = self.bytes_per_second.get().div_ceil(SLICES_PER_SECOND).min(buffer.len() as u64);
        &mut buffer[..most as usize]
    }

    /// Waits for as long as `bytes` take at the rate.
    pub fn pay(&self, bytes: usize) -> Result<()> {
        let now = Instant::now();
        interrupt::sleep(self.book(bytes, now).saturating_duration_since(now))
    }

    fn book(&self, bytes: usize, now: Instant) -> Instant {
        let mut paid_until = lock(&self.paid_until);
        let earliest = now.checked_sub(CREDIT).unwrap_or(now);
        let start = paid_until.map_or(now, |paid| paid.max(earliest));
        *paid_until.insert(start + Duration::from_secs_f64(bytes as f64 / self.bytes_per_second.get() as f64))
    }
}

impl Read for Throttled<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(self.throttle.slice(buffer))?;
        self.throttle.pay(length).map_err(io::Error::other)?;
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_queue_behind_each_other_and_a_long_pause_earns_little() {
        let (throttle, start) = (Throttle::new(NonZeroU64::new(1000).unwrap()), Instant::now());
        let due = |bytes, at| (throttle.book(bytes, start + Duration::from_secs(at)) - start).as_millis();
        assert_eq!([due(500, 0), due(500, 0), due(2000, 1), due(1000, 60)], [500, 1000, 3000, 60_500]);
    }
}
