//! The machine's time zone, by its present rule. A date from before that rule may be off by what has changed since.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::calendar::{self, DAY};
use crate::env::Env;

const HOUR: i64 = 3600;

/// Seconds east of Greenwich at a time by the local clock. A zone that cannot be read counts as UTC.
pub fn offset_at(env: &Env, local: i64) -> i64 {
    let setting = env.text("TZ").map(|name| name.trim_start_matches(':'));
    let file = Path::new("/usr/share/zoneinfo").join(setting.unwrap_or("/etc/localtime"));
    rule_in(&file).as_deref().or(setting).and_then(|rule| by_rule(rule, local)).unwrap_or(0)
}

/// The last line of a zone's file is its rule, in the form that `TZ` takes too.
fn rule_in(file: &Path) -> Option<String> {
    let mut bytes = Vec::new();
    File::open(file).ok()?.take(1 << 20).read_to_end(&mut bytes).ok()?;
    String::from_utf8(bytes.rsplit(|&byte| byte == b'\n').nth(1)?.to_vec()).ok()
}

/// `rule` is as `CST-8`, or `CET-1CEST,M3.5.0,M10.5.0/3`.
fn by_rule(rule: &str, local: i64) -> Option<i64> {
    let mut parts = rule.split(',');
    let (standard, rest) = named_offset(parts.next()?)?;
    let standard = standard?;
    let (Some(start), Some(end)) = (parts.next(), parts.next()) else { return Some(standard) };
    let summer = named_offset(rest)?.0.unwrap_or(standard + HOUR);
    let year = calendar::year_of(local);
    let (start, end) = (change_in(year, start)?, change_in(year, end)?);
    let is_summer = if start < end { (start..end).contains(&local) } else { !(end..start).contains(&local) };
    Some(if is_summer { summer } else { standard })
}

/// Passes a name, and reads the offset after it, which POSIX counts westward.
fn named_offset(text: &str) -> Option<(Option<i64>, &str)> {
    let rest = match text.strip_prefix('<') {
        Some(quoted) => quoted.split_once('>')?.1,
        None => text.trim_start_matches(char::is_alphabetic),
    };
    let (west, rest) =
        rest.split_at(rest.find(|c: char| c.is_alphabetic() || c == '<').unwrap_or(rest.len()));
    Some((calendar::parse_clock(west).map(|west| -west), rest))
}

/// `change` is as `M3.5.0/2`: the month, the week (5 is the last), the day from Sunday, and the hour.
fn change_in(year: i64, change: &str) -> Option<i64> {
    let (day, clock) = change.strip_prefix('M')?.split_once('/').unwrap_or((&change[1..], "2"));
    let numbers: Vec<_> = day.split('.').map(|part| part.parse::<u8>().ok().map(i64::from)).collect();
    let [Some(month), Some(week), Some(weekday)] = numbers[..] else { return None };
    // 1970 began on a Thursday.
    let first = 1 + (weekday - 4 - calendar::midnight(year, month, 1)? / DAY).rem_euclid(7);
    let midnight = (0..week).rev().find_map(|weeks| calendar::midnight(year, month, first + 7 * weeks))?;
    Some(midnight + calendar::parse_clock(clock)?)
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
            ("EST5EDT,M3.2.0,M11.1.0", 3, 8, -300),
            ("EST5EDT,M3.2.0,M11.1.0", 3, 9, -240),
            (europe, 3, 29, 60),
            (europe, 3, 30, 120),
            (europe, 10, 26, 60),
            (sydney, 1, 1, 660),
            (sydney, 7, 1, 600),
        ] {
            let local = calendar::midnight(2026, month, day).unwrap();
            assert_eq!(by_rule(rule, local), Some(minutes * 60), "{rule} {month}-{day}");
        }
        assert_eq!(by_rule("Nowhere/Town", 0), None);
    }
}
