//! Checking and restoring backups, imports, and the versions of a file.

mod import;
mod listed;
mod restore;
mod verify;
mod versions;

use super::Handler;
use crate::auth::scopes::{DOWNLOAD, IMPORT, MEDIA_UPLOAD};
use crate::cli::table::backup::Id;

pub fn handler(id: Id) -> Handler {
    match id {
        Id::Verify => Handler::Local(verify::run),
        Id::Restore => Handler::Service(&[], restore::run),
        Id::Import => Handler::Service(&[MEDIA_UPLOAD, IMPORT], import::run),
        Id::TaskResult => Handler::Service(&[IMPORT], import::task_result),
        Id::VersionHistory => Handler::Service(&[DOWNLOAD], versions::history),
        Id::VersionGet => Handler::Service(&[DOWNLOAD], versions::get),
    }
}
