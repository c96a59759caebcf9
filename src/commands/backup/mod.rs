//! Checking and restoring backups, imports, and the versions of a file.

use super::Handler;
use crate::cli::table::backup::Id;

pub fn handler(id: Id) -> Handler {
    match id {}
}
