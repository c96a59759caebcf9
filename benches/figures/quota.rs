//! A month of nightly pulls.

use crate::bench::Bench;
use crate::row::Row;

pub fn figures(_: &Bench) -> Vec<Row> {
    vec![Row::failed("quota")]
}
