//! How deep either side may nest.

use crate::error::{Error, ErrorKind, Result};
use crate::rel_path::RelPath;

const MAX_DEPTH: usize = 64;

pub fn check(dir: &RelPath, side: &str) -> Result<()> {
    if dir.depth() <= MAX_DEPTH {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::LimitExceeded,
        format!("{side} nests deeper than the limit of {MAX_DEPTH} folders, at {dir:?}"),
    )
    .with_hint("flatten that tree, or leave it out with --exclude"))
}
