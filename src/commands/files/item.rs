//! The item that `+move` and `+delete` act on.

use crate::cli::Args;
use crate::cli::table::files::{FILE_TOKEN, TYPE};
use crate::commands::shared::address::Address;
use crate::error::Result;
use crate::input::link::Kind;

/// `--file-token` with its `--type`, which is required even with a link, as a check on it.
pub fn item(args: &Args) -> Result<Address> {
    let stated = Kind::named(args.required(&TYPE)?);
    let kinds: Vec<_> = stated.into_iter().collect();
    Address::typed(args, &FILE_TOKEN, &TYPE, &kinds)
}
