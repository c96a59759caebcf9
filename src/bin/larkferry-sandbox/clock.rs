//! The service's clock, which a test can move or stop.

use std::time::{SystemTime, UNIX_EPOCH};

const DAY_MS: i64 = 86_400_000;

#[derive(Default)]
pub struct Clock {
    offset_ms: i64,
    stopped_at: Option<i64>,
}

impl Clock {
    pub fn now_ms(&self) -> i64 {
        self.stopped_at.unwrap_or_else(system_ms).saturating_add(self.offset_ms)
    }

    /// The time this many seconds from now.
    pub fn after(&self, seconds: u32) -> i64 {
        self.now_ms() + i64::from(seconds) * 1000
    }

    pub fn advance(&mut self, seconds: i32) {
        self.offset_ms += i64::from(seconds) * 1000;
    }

    pub fn set_frozen(&mut self, frozen: bool) {
        let now = self.now_ms();
        let system = system_ms();
        *self = Clock { offset_ms: now - system, stopped_at: frozen.then_some(system) };
    }
}

pub fn system_ms() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_millis() as i64)
}

/// A day of the calendar, in UTC.
#[derive(Clone, Copy)]
pub struct Date {
    pub year: i64,
    /// From 0.
    pub month: usize,
    /// From 1.
    pub day: i64,
}

impl Date {
    pub fn at(time_ms: i64) -> Date {
        let mut date = Date { year: 1970, month: 0, day: time_ms.max(0) / DAY_MS + 1 };
        while date.day > 365 + date.leap_days() {
            date.day -= 365 + date.leap_days();
            date.year += 1;
        }
        for length in [31, 28 + date.leap_days(), 31, 30, 31, 30, 31, 31, 30, 31, 30] {
            if date.day <= length {
                break;
            }
            date.day -= length;
            date.month += 1;
        }
        date
    }

    fn leap_days(self) -> i64 {
        i64::from(self.year % 4 == 0 && (self.year % 100 != 0 || self.year % 400 == 0))
    }
}

pub fn day_number(time_ms: i64) -> i64 {
    time_ms.max(0) / DAY_MS
}

pub fn month_number(time_ms: i64) -> i64 {
    let date = Date::at(time_ms);
    date.year * 12 + date.month as i64
}

pub fn http_date(time_ms: i64) -> String {
    const WEEKDAYS: [&str; 7] = ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"];
    const MONTHS: [&str; 12] =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let Date { year, month, day } = Date::at(time_ms);
    let (weekday, month) = (WEEKDAYS[(day_number(time_ms) % 7) as usize], MONTHS[month]);
    let seconds = time_ms.max(0) % DAY_MS / 1000;
    let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    format!("{weekday}, {day:02} {month} {year} {hour:02}:{minute:02}:{second:02} GMT")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_cross_leap_days_and_years() {
        assert_eq!(http_date(784_111_777_000), "Sun, 06 Nov 1994 08:49:37 GMT");
        assert_eq!(http_date(1_709_251_199_999), "Thu, 29 Feb 2024 23:59:59 GMT");
        assert_eq!(http_date(1_735_689_599_000), "Tue, 31 Dec 2024 23:59:59 GMT");
        assert_eq!(http_date(1_735_689_600_000), "Wed, 01 Jan 2025 00:00:00 GMT");
    }
}
