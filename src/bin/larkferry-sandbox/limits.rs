//! Rates, overlapping calls, and the daily and monthly caps.

use std::collections::{HashMap, HashSet, VecDeque};
use std::time::{Duration, Instant};

use crate::call::Refusal;
use crate::clock;
use crate::settings::Settings;

/// An endpoint, as its limits see it.
pub struct Limited {
    pub name: &'static str,
    pub is_billed: bool,
    pub rates: &'static [Rate],
    pub drive_limit: DriveLimit,
    pub document_limit: DocumentLimit,
}

/// How an endpoint stands to the block API's limits. Where they apply, throttling has HTTP 400.
#[derive(Clone, Copy, PartialEq)]
pub enum DocumentLimit {
    Exempt,
    Read,
    /// All edits of one document share a rate.
    Edit,
    /// A folder takes one creation at a time.
    Create,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Rate {
    Second(u32),
    Minute(u32),
}

/// How an endpoint stands to Drive's own limit of five calls a second.
#[derive(Clone, Copy, PartialEq)]
pub enum DriveLimit {
    Exempt,
    MayOverlap,
    Alone,
}

/// Calls that left evenly spaced do not arrive so; a window is this much shorter than its name says.
const JITTER: Duration = Duration::from_millis(100);
const DRIVE_RATE: Rate = Rate::Second(5);
const DOCUMENT_RATE: Rate = Rate::Second(3);

impl Rate {
    /// The calls allowed in a window, and its length. It shrinks to a second and no further, or jitter
    /// would outweigh it.
    fn scaled(self, scale: f64) -> (usize, Duration) {
        let (calls, period) = match self {
            Rate::Second(calls) => (calls, 1.0),
            Rate::Minute(calls) => (calls, 60.0),
        };
        let window = (period / scale).max(1.0);
        let allowed = (f64::from(calls) * scale * window / period).round();
        (allowed as usize, Duration::from_secs_f64(window) - JITTER)
    }
}

#[derive(Default)]
pub struct Limits {
    windows: HashMap<(String, Rate), VecDeque<Instant>>,
    /// The folders in which a document is being created now.
    creating_in: HashSet<String>,
    /// The kinds of the calls under Drive's limit that are being answered now.
    running: Vec<DriveLimit>,
    daily: Allowance,
    monthly: Allowance,
}

impl Limits {
    /// Counts a call in, or refuses it. Each call let in must `leave`. `subject` is the token that it is about.
    pub fn enter(
        &mut self,
        endpoint: &Limited,
        subject: &str,
        arrived: Instant,
        settings: &Settings,
        now: i64,
    ) -> Result<(), Refusal> {
        if endpoint.is_billed && self.monthly.is_spent(settings.monthly_cap, clock::month_number(now)) {
            return Err(Refusal::new(429, 99991403, "this month's API call quota has been used up"));
        }
        for &rate in endpoint.rates {
            if let Err(wait) = self.count(endpoint.name, rate, arrived, settings) {
                return Err(throttled(endpoint, rate, wait, settings));
            }
        }
        match endpoint.document_limit {
            DocumentLimit::Edit if self.count(subject, DOCUMENT_RATE, arrived, settings).is_err() => {
                return Err(Refusal::new(429, 99991400, "too many edits of this document"));
            }
            DocumentLimit::Create
                if settings.overlap_rule && !self.creating_in.insert(subject.to_owned()) =>
            {
                return Err(Refusal::new(400, 1770036, "folder locked"));
            }
            _ => {}
        }
        if endpoint.drive_limit == DriveLimit::Exempt {
            return Ok(());
        }
        let counter = if settings.pooled_rate { "drive" } else { endpoint.name };
        if self.daily.is_spent(settings.daily_cap, clock::day_number(now))
            || self.collides(endpoint.drive_limit, settings)
            || self.count(counter, DRIVE_RATE, arrived, settings).is_err()
        {
            let status = if endpoint.name.starts_with("upload_") { 200 } else { 400 };
            return Err(Refusal::new(status, 1061045, "resource contention occurred, please retry"));
        }
        self.daily.used += 1;
        self.running.push(endpoint.drive_limit);
        Ok(())
    }

    pub fn leave(&mut self, endpoint: &Limited, subject: &str) {
        if endpoint.document_limit == DocumentLimit::Create {
            self.creating_in.remove(subject);
        }
        if let Some(index) = self.running.iter().position(|&kind| kind == endpoint.drive_limit) {
            self.running.swap_remove(index);
        }
    }

    /// Authentication and calls that end in an HTTP error are free.
    pub fn charge(&mut self, endpoint: &Limited, status: u16) {
        self.monthly.used += u64::from(endpoint.is_billed && status < 400);
    }

    fn collides(&self, kind: DriveLimit, settings: &Settings) -> bool {
        if settings.no_overlap {
            return !self.running.is_empty();
        }
        settings.overlap_rule && kind == DriveLimit::Alone && self.running.contains(&DriveLimit::Alone)
    }

    /// Fails with the time until there is room.
    fn count(&mut self, counter: &str, rate: Rate, at: Instant, settings: &Settings) -> Result<(), Duration> {
        if !settings.rates {
            return Ok(());
        }
        let (allowed, length) = rate.scaled(settings.rate_scale);
        let window = self.windows.entry((counter.to_owned(), rate)).or_default();
        while window.front().is_some_and(|&earliest| earliest + length <= at) {
            window.pop_front();
        }
        // A long upload is counted late, so it can belong before calls that are already here.
        let place = window.partition_point(|&other| other <= at);
        match window.front() {
            Some(&earliest) if place >= allowed => Err(earliest + length - at),
            _ => {
                window.insert(place, at);
                Ok(())
            }
        }
    }
}

fn throttled(endpoint: &Limited, rate: Rate, wait: Duration, settings: &Settings) -> Refusal {
    let (Rate::Second(limit) | Rate::Minute(limit)) = rate;
    let reset = wait.as_secs_f64().ceil() as u64;
    let status =
        if settings.throttle_as_400 || endpoint.document_limit != DocumentLimit::Exempt { 400 } else { 429 };
    Refusal {
        headers: vec![("x-ogw-ratelimit-limit", limit.into()), ("x-ogw-ratelimit-reset", reset)],
        ..Refusal::new(status, 99991400, "request trigger frequency limit")
    }
}

/// Calls used of a cap. The count starts again with each period, and when the cap is changed.
#[derive(Default)]
struct Allowance {
    cap: Option<u64>,
    period: i64,
    used: u64,
}

impl Allowance {
    fn is_spent(&mut self, cap: Option<u64>, period: i64) -> bool {
        if (cap, period) != (self.cap, self.period) {
            *self = Allowance { cap, period, used: 0 };
        }
        cap.is_some_and(|cap| self.used >= cap)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::endpoint;

    fn refused_among(arrivals_ms: impl Iterator<Item = u64>, rate: Rate, rate_scale: f64) -> usize {
        let (mut limits, start) = (Limits::default(), Instant::now());
        let settings = Settings { rate_scale, ..Settings::default() };
        let times = arrivals_ms.map(|ms| start + Duration::from_millis(ms));
        times.filter(|&at| limits.count("test", rate, at, &settings).is_err()).count()
    }

    #[test]
    fn only_downloads_and_whole_uploads_may_overlap() {
        let enter = |limits: &mut Limits, name, settings: &Settings| {
            let endpoint = endpoint::all().find(|endpoint| endpoint.name == name).unwrap();
            limits.enter(&endpoint.limited(), "", Instant::now(), settings, 0).is_ok()
        };
        let names = ["download", "upload_all", "create_folder", "upload_part", "list"];
        for (no_overlap, expected) in
            [(false, [true, true, true, false, true]), (true, [true, false, false, false, true])]
        {
            let (mut limits, settings) = (Limits::default(), Settings { no_overlap, ..Settings::default() });
            assert_eq!(names.map(|name| enter(&mut limits, name, &settings)), expected);
        }
    }

    #[test]
    fn calls_at_the_rate_pass_despite_jitter() {
        assert_eq!(refused_among((0..50).map(|n| n * 200 + n % 2 * 90), DRIVE_RATE, 1.0), 0);
        assert_eq!(refused_among((0..300).map(|n| n * 30), Rate::Minute(100), 20.0), 0);
    }

    #[test]
    fn calls_over_the_rate_are_refused() {
        assert_eq!(refused_among((0..6).map(|n| n * 170), DRIVE_RATE, 1.0), 1);
        assert_eq!(refused_among(0..60, DRIVE_RATE, 10.0), 10);
        assert_eq!(refused_among((0..25).map(|n| n * 1000), Rate::Minute(20), 1.0), 5);
    }
}
