//! Sizes and rates, in rclone's units: powers of 1,024, with KiB for a bare number.

use std::num::NonZeroU64;

use crate::cli::{Args, Flag};
use crate::error::{Error, Result};

const UNITS: &str = "bkmgtp";

/// The value of a flag such as `--max-size`, in bytes. `off` is as if it were absent.
pub fn size(args: &Args, flag: &Flag) -> Result<Option<u64>> {
    let Some(typed) = args.text(flag) else { return Ok(None) };
    if typed.trim().eq_ignore_ascii_case("off") {
        return Ok(None);
    }
    bytes(typed).map(Some).ok_or_else(|| {
        Error::invalid(
            flag,
            format!("invalid value {typed:?} for {flag}: it must be such as 500K, 10M or 1.5G"),
        )
        .with_hint("the units are B, K, M, G, T and P, in steps of 1,024; a bare number is in K")
    })
}

/// Bytes a second. As in rclone, 0 is no limit.
pub fn rate(args: &Args, flag: &Flag) -> Result<Option<NonZeroU64>> {
    Ok(size(args, flag)?.and_then(NonZeroU64::new))
}

fn bytes(typed: &str) -> Option<u64> {
    let typed = typed.trim().to_ascii_lowercase();
    let unit = typed.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let count: f64 = typed.strip_suffix(unit)?.parse().ok()?;
    let power = match unit.trim_start().as_bytes() {
        [] => 1,
        [b'b'] => 0,
        // "MB" is left out: it means 1,000 K to some, and is read as megabits by others.
        [letter] | [letter, b'i'] | [letter, b'i', b'b'] if *letter != b'b' => {
            UNITS.find(char::from(*letter))?
        }
        _ => return None,
    };
    let bytes = (count * 1024_f64.powi(power as i32)).ceil();
    (bytes < u64::MAX as f64).then_some(bytes as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_is_read_as_rclone_reads_it() {
        let sizes = ["100B", "100", "2k", " 1.5M ", "1Gi", "1 GiB", "0"].map(bytes);
        assert_eq!(sizes, [100, 102_400, 2048, 3 << 19, 1 << 30, 1 << 30, 0].map(Some));
        for typed in ["", "M", "-1M", "1e3", "1,5M", "10MB", "10Mbit", "1bi", "fast", "99999P", "１M"] {
            assert_eq!(bytes(typed), None, "{typed}");
        }
    }
}
