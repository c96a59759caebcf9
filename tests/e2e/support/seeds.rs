//! Which random histories to play.

use std::ops::Range;

use rayon::prelude::*;

/// `LARKFERRY_TEST_HISTORIES` is the number of seeds, or a range of them such as `17..18`.
pub fn history_seeds(by_default: u64) -> Range<u64> {
    let value = std::env::var("LARKFERRY_TEST_HISTORIES").unwrap_or(by_default.to_string());
    let (start, end) = value.split_once("..").unwrap_or(("0", &value));
    start.parse().unwrap()..end.parse().unwrap()
}

/// Plays them all side by side, and names each one that fails.
#[track_caller]
pub fn assert_no_seed_fails(by_default: u64, fails: impl Fn(&u64) -> bool + Send + Sync) {
    let failed: Vec<_> = history_seeds(by_default).into_par_iter().filter(fails).collect();
    assert_eq!(failed, [0; 0], "these seeds failed");
}
