//! The `wiki` commands.

use super::Handler;
use crate::cli::table::wiki::Id;

pub fn handler(id: Id) -> Handler {
    match id {}
}
