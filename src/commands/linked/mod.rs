//! The short commands. Each is a long command with the directory's link for its flags.

mod changes;
mod create;
mod diff;
mod directory;
mod status;

pub use directory::expand;

use super::{Handler, backup, mirror};
use crate::cli::table::{self, linked::Id};

pub fn handler(id: Id) -> Handler {
    match id {
        Id::Clone => Handler::Service(&[], create::clone),
        Id::Init => Handler::Service(&[], create::init),
        Id::Status => Handler::Service(&[], status::run),
        Id::Diff => Handler::Service(&[], diff::run),
        Id::Pull => Handler::Service(&[], mirror::linked::pull),
        Id::Push => Handler::Service(&[], mirror::linked::push),
        Id::Sync => Handler::Service(&[], mirror::linked::sync),
        Id::Check => mirror::handler(table::mirror::Id::Check),
        Id::Verify => backup::handler(table::backup::Id::Verify),
        Id::Restore => backup::handler(table::backup::Id::Restore),
    }
}
