//! What a run has to say besides its items.

use std::collections::BTreeSet;

use super::left_out::LeftOut;
use crate::error::Error;
use crate::mirror::model::node::{Aside, Local, Remote};
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::rel_path::RelPath;
use crate::state::journal::{Note, Overwrite};

/// Where the user asked for everything, the entries that no earlier run has warned of. They count as told from now on.
pub fn newly_left_out(session: &Session, left_out: &[LeftOut], told: &BTreeSet<RelPath>) -> Vec<LeftOut> {
    let job = session.job;
    if !job.wants_everything || !job.writes() {
        return Vec::new();
    }
    let new: Vec<_> = left_out.iter().filter(|entry| !told.contains(&entry.rel_path)).cloned().collect();
    session.journal.add(new.iter().map(|entry| Note::LeftOut(entry.rel_path.clone())));
    // A pull and a push leave out different paths, so only one that is gone from the disk can be forgotten by either.
    let present: BTreeSet<_> = left_out.iter().map(|entry| &entry.rel_path).collect();
    let is_gone = |path: &&RelPath| {
        job.policy.is_pull() && !present.contains(path) && path.under(&job.root).symlink_metadata().is_err()
    };
    session.journal.remove(told.iter().filter(is_gone).cloned().map(Note::LeftOut));
    new
}

/// The buried edits that a one-way run can only name. A push has then done its part; a pull leaves them to `+sync`.
pub fn buried(session: &Session, buried: &[Overwrite]) -> Vec<Overwrite> {
    let job = session.job;
    if job.policy.is_two_way() {
        return Vec::new();
    }
    if job.writes() && job.policy.writes(Side::Remote) {
        session.journal.remove(buried.iter().cloned().map(Note::Overwrite));
    }
    buried.to_vec()
}

/// Why the first subtree that could not be read failed.
pub fn unread(snapshot: &Snapshot) -> Option<Error> {
    let asides = snapshot
        .local
        .values()
        .filter_map(Local::aside)
        .chain(snapshot.remote.values().filter_map(Remote::aside));
    asides.into_iter().find_map(|why| match why {
        Aside::Unreadable(error) => Some(error.clone()),
        _ => None,
    })
}
