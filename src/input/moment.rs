//! A point in time, as people type it.

use std::fmt::Display;

use super::zone;
use crate::calendar::{self, DAY};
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
    typed.parse().ok().filter(|_| typed.len() >= 10).map(|number| Timestamp(number).seconds())
}

fn date(env: &Env, typed: &str) -> Option<i64> {
    let (day, time) = typed.split_once(['T', 't', ' ']).unwrap_or((typed, "0"));
    let numbers: Vec<_> = day.split('-').map(|part| part.parse::<u16>().ok().map(i64::from)).collect();
    let [Some(year @ 1970..), Some(month), Some(day)] = numbers[..] else { return None };
    let (clock, zone) = time.split_at(time.find(['Z', 'z', '+', '-']).unwrap_or(time.len()));
    let clock = calendar::parse_clock(clock.split('.').next()?).filter(|&clock| clock <= DAY)?;
    let local = calendar::midnight(year, month, day)? + clock;
    let offset = match zone {
        "" => zone::offset_at(env, local),
        "Z" | "z" => 0,
        offset => calendar::parse_clock(offset).filter(|offset| offset.abs() < DAY)?,
    };
    Some(local - offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_to_write_a_time_gives_the_same_one() {
        const TIME: i64 = 1_774_972_800;
        let env = Env::of("/".as_ref(), &[("TZ", "CST-8")]);
        let read = |typed| parse(&env, &"--f", typed, TIME + 30 * DAY).ok();
        let dates =
            ["2026-04-01", "2026-04-01 00:00:00", "2026-03-31T16:00:00.5Z", "2026-03-31T11:00:00-05:00"];
        for typed in dates.into_iter().chain(["30d", "1m", "1774972800", "1774972800000"]) {
            assert_eq!(read(typed), Some(TIME), "{typed}");
        }
        for typed in ["", "7", "-7d", "20260401", "2026-02-30", "01-04-2026", "2026-04-01T25:00:00", "昨天"]
        {
            assert_eq!(read(typed), None, "{typed}");
        }
    }
}
