//! Lengths of time as people type and read them.

use std::time::Duration;

use crate::cli::{Args, Flag};
use crate::error::{Error, Result};

const UNITS: [(char, u64); 7] = [
    ('y', 365 * 86_400),
    ('M', 30 * 86_400),
    ('w', 7 * 86_400),
    ('d', 86_400),
    ('h', 3600),
    ('m', 60),
    ('s', 1),
];

/// Far from where a time plus or minus an age would overflow.
const MOST_SECONDS: f64 = 1e15;

/// The value of a flag such as `--max-age`.
pub fn age(args: &Args, flag: &Flag) -> Result<Option<Duration>> {
    let read = |typed: &str| {
        seconds(typed).filter(|seconds| *seconds > 0).map(Duration::from_secs).ok_or_else(|| {
            Error::invalid(
                flag,
                format!("invalid value {typed:?} for {flag}: it must be an age such as 7d, 26h or 90m"),
            )
            .with_hint(
                "give a number above 0 and a unit: s, m (minutes), h, d, w, M (30 days) or y; 1d12h adds up",
            )
        })
    };
    args.text(flag).map(read).transpose()
}

fn seconds(typed: &str) -> Option<u64> {
    let mut sum = 0.0;
    for part in typed.trim().split_inclusive(|c: char| !c.is_ascii_digit() && c != '.') {
        let (count, unit) =
            UNITS.iter().find_map(|(letter, unit)| Some((part.strip_suffix(*letter)?, *unit)))?;
        sum += count.parse::<f64>().ok()? * unit as f64;
    }
    (sum < MOST_SECONDS).then_some(sum.round() as u64)
}

/// In the largest unit that leaves no doubt about an age of a day or two.
pub fn rounded(seconds: u64) -> String {
    let (letter, unit) = UNITS[3..].iter().find(|(_, unit)| seconds >= 2 * unit).unwrap_or(&('s', 1));
    format!("{}{letter}", seconds / unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_age_needs_its_units() {
        assert_eq!(
            ["7d", " 26h ", "1d12h", "2w", "90m", "1M", "1.5h"].map(seconds),
            [604_800, 93_600, 129_600, 1_209_600, 5400, 2_592_000, 5400].map(Some)
        );
        for typed in ["7", "d", "1,5d", "1.2.3d", "-1d", "+1d", "7 days", "1d12", "99999999999d", "7日"] {
            assert_eq!(seconds(typed), None, "{typed}");
        }
        assert_eq!([0, 119, 93_600, 3 * 86_400].map(rounded), ["0s", "119s", "26h", "3d"]);
    }
}
