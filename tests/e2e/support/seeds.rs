//! Which random histories to play.

use std::ops::Range;

/// `LARKFERRY_TEST_HISTORIES` is the number of seeds, or a range of them such as `17..18`.
pub fn history_seeds(by_default: u64) -> Range<u64> {
    let value = std::env::var("LARKFERRY_TEST_HISTORIES").unwrap_or(by_default.to_string());
    let (start, end) = value.split_once("..").unwrap_or(("0", &value));
    start.parse().unwrap()..end.parse().unwrap()
}
