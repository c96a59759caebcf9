//! A point in time, as people type it.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use crate::calendar::DAY;
use crate::env::Env;
use crate::error::{Error, Result};
use crate::lark::Timestamp;

/// Unix seconds, from an age, a local date with or without a time, RFC 3339, or a count of seconds.
pub fn parse(env: &Env, flag: &dyn Display, typed: &str, now: i64) -> Result<i64> {
    age(typed).map(|age| now - age).or_else(|| unix_time(typed)).or_else(|| date(env, typed)).ok_or_else(
        || {
            Error::invalid(flag, format!("{flag} is not a time: {typed:?}")).with_hint(
            "give an age (7d, 1m for 30 days, 1y), a date (2026-04-01), a time (2026-04-01T09:00:00+08:00), \
             or seconds since 1970",
        )
        },
    )
}

fn age(typed: &str) -> Option<i64> {
    let in_unit =
        |(unit, days): (char, i64)| Some(i64::from(typed.strip_suffix(unit)?.parse::<u16>().ok()?) * days);
    Some([('d', 1), ('m', 30), ('y', 365)].into_iter().find_map(in_unit)? * DAY)
}

/// Fewer digits are more likely a date without its dashes.
fn unix_time(typed: &str) -> Option<i64> {
    if typed.len() < 10 { None } else { typed.parse().ok().map(|number| Timestamp(number).seconds()) }
}

fn date(env: &Env, typed: &str) -> Option<i64> {
    let local = || zone(env.text("TZ")).to_timestamp(typed.parse::<DateTime>().ok()?).ok();
    let seconds = typed.parse().ok().or_else(local)?.as_second();
    (typed.get(4..5) == Some("-") && seconds > -DAY).then_some(seconds)
}

/// `setting` names a zone's file, or is a rule such as `CST-8`. One that cannot be read counts as UTC.
fn zone(setting: Option<&str>) -> TimeZone {
    let name = setting.map_or("/etc/localtime", |name| name.trim_start_matches(':'));
    let mut data = Vec::new();
    let _ = File::open(Path::new("/usr/share/zoneinfo").join(name))
        .and_then(|file| file.take(1 << 20).read_to_end(&mut data));
    TimeZone::tzif(name, &data).or_else(|_| TimeZone::posix(name)).unwrap_or(TimeZone::UTC)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_gives_the_offset_of_each_season() {
        let (europe, sydney) = ("CET-1CEST,M3.5.0,M10.5.0/3", "AEST-10AEDT,M10.1.0,M4.1.0/3");
        for (rule, month, day, minutes) in [
            ("CST-8", 7, 1, 480),
            ("<+0545>-5:45", 7, 1, 345),
            (europe, 3, 29, 60),
            (europe, 3, 30, 120),
            (sydney, 1, 1, 660),
            ("Nowhere/Town", 7, 1, 0),
        ] {
            let local = jiff::civil::date(2026, month, day).to_zoned(zone(Some(rule))).unwrap();
            assert_eq!(local.offset().seconds(), minutes * 60, "{rule} {month}-{day}");
        }
    }
}
