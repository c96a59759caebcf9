//! Fresh identifiers, in the same order on every run.

use std::sync::atomic::{AtomicU64, Ordering};

static SERIAL: AtomicU64 = AtomicU64::new(1);

fn serial() -> u64 {
    SERIAL.fetch_add(1, Ordering::Relaxed)
}

/// 27 letters and digits, scrambled so that nothing can be read from their order.
pub fn token() -> String {
    let mixed = u128::from(serial()).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
    format!("Sb{:025x}", mixed >> 28)
}

/// 19 digits: too many to pass through a float unharmed.
pub fn number() -> String {
    (7_300_000_000_000_000_000 + serial()).to_string()
}
