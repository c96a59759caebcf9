//! `config`, `auth`, `doctor` and `runs`.

mod config_init;
mod diagnosis;
mod doctor;
pub(super) mod journal;
mod login;
mod logout;
mod runs;
mod session;
mod status;

use super::Handler;
use crate::cli::table::account::Id;

pub fn handler(id: Id) -> Handler {
    match id {
        Id::ConfigInit => Handler::Local(config_init::run),
        Id::Login => Handler::Local(login::run),
        Id::AuthStatus => Handler::Local(status::run),
        Id::Logout => Handler::Local(logout::run),
        Id::Doctor => Handler::Local(doctor::run),
        Id::Runs => Handler::Local(runs::run),
    }
}
