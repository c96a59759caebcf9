//! What the commands that change one item share.

use crate::cli::table::files::{FILE_TOKEN, TYPE, YES};
use crate::cli::{Args, Flag};
use crate::commands::shared::address::Address;
use crate::error::{Error, ErrorKind, Result, Risk};
use crate::input::link::LinkKind;

const MAX_NAME_BYTES: usize = 256;

/// `--file-token` with its `--type`, which is required even with a link, as a check on it.
pub fn address(args: &Args) -> Result<Address> {
    let stated = LinkKind::named(args.required(&TYPE)?);
    Address::typed(args, &FILE_TOKEN, &TYPE, stated.as_slice())
}

/// For a folder or a copy.
pub fn check_name(flag: &Flag, name: &str) -> Result<()> {
    match name.len() {
        ..=MAX_NAME_BYTES => Ok(()),
        bytes => {
            Err(Error::invalid(flag, format!("{flag} has {bytes} bytes, over the limit of {MAX_NAME_BYTES}")))
        }
    }
}

pub fn check_confirmed(args: &Args) -> Result<()> {
    if args.switch(&YES) {
        return Ok(());
    }
    let action = args.command.name;
    let mut error = Error::new(ErrorKind::ConfirmationRequired, format!("{action} requires confirmation"))
        .with_hint(format!("add {YES} to confirm"));
    error.facts.risk = Some(Risk { level: "high-risk-write", action: action.to_owned() });
    Err(error)
}
