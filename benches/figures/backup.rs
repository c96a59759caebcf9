//! Checking and restoring a backup.

use crate::bench::Bench;
use crate::row::Row;

pub fn figures(_: &Bench) -> Vec<Row> {
    vec![Row::failed("backup")]
}
