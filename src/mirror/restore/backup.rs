//! What the directory is a backup of: by its manifest, or else by what this machine remembers of it.

use super::job::Job;
use crate::error::{Error, ErrorKind, Result};
use crate::manifest::{FILE_NAME, Manifest, entries_of_base};
use crate::transfer::Transfers;

pub fn describe(job: &Job, Transfers { observer, state, .. }: Transfers) -> Result<Manifest> {
    if let Some(manifest) = Manifest::load(&job.root)? {
        if !manifest.finished {
            observer.warn("the last pull into this backup did not finish, so it may lack recent changes");
        }
        return Ok(manifest);
    }
    let entries = entries_of_base(&state.recorded_for(&job.root));
    if entries.is_empty() {
        let message = format!("{} has no {FILE_NAME}, and no pull into it is remembered", job.root.display());
        return Err(Error::new(ErrorKind::InvalidManifest, message).with_hint(
            "`larkferry drive +pull --manifest` makes a backup that any machine can restore; \
             `drive +push` and `drive +import` send plain files and single documents",
        ));
    }
    observer.warn(
        "the directory has no manifest, so titles are taken from file names, wiki pages come back in the order of \
         their names, and each .xlsx becomes a sheet",
    );
    Ok(Manifest::of(entries))
}
