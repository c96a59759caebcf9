//! What the directory is a backup of.

use super::job::Job;
use crate::error::{Error, Kind, Result};
use crate::manifest::{FILE_NAME, Manifest};
use crate::transfer::Transfers;

pub fn describe(job: &Job, transfers: Transfers) -> Result<Manifest> {
    let manifest = Manifest::load(&job.root)?.ok_or_else(|| {
        Error::new(Kind::InvalidManifest, format!("{} has no {FILE_NAME}", job.root.display()))
    })?;
    if !manifest.finished {
        transfers
            .observer
            .warn("the last pull into this backup did not finish, so it may lack recent changes");
    }
    Ok(manifest)
}
