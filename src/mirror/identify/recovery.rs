//! After a kill, recognises the last run's work by the intents that it left open.

use std::time::{Duration, SystemTime};

use crate::error::Result;
use crate::fingerprint::Digest;
use crate::mirror::model::identified::Corrections;
use crate::mirror::model::node::{Hash, RemoteFile};
use crate::mirror::model::policy::{Mode, OnConflict, Policy, Side};
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::{Snapshot, Tree};
use crate::rel_path::RelPath;
use crate::state::Agreed;
use crate::state::journal::{Note, Write};

/// Outlasts the 30 s that a listing is said to lag.
const LISTING_LAG: Duration = Duration::from_secs(33);

/// A creation whose reply we never saw may have landed. Listing too soon would miss it, and make a duplicate.
pub fn await_listing_of_lost_creations(session: &Session, intents: &Tree<Write>) -> Result<()> {
    let starts = intents.values().filter_map(|write| match write {
        Write::Create { started, .. } => SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(*started)),
        _ => None,
    });
    let wait = starts.max().and_then(|latest| LISTING_LAG.checked_sub(latest.elapsed().unwrap_or_default()));
    match wait.filter(|_| session.job.writes() && session.job.policy.writes(Side::Remote)) {
        Some(wait) => {
            session
                .client
                .trace(format_args!("the last run ended during a write, which a listing may not show yet"));
            session.client.pause(wait)
        }
        None => Ok(()),
    }
}

pub fn recognise_installs(
    session: &Session,
    snapshot: &mut Snapshot,
    intents: &Tree<Write>,
    corrections: &mut Corrections,
) {
    for (path, write) in intents {
        let Write::Install(agreed) = write else { continue };
        let hash = |stat| Digest::of_file(&path.under(&session.job.root), stat).ok();
        if snapshot.local_file(path).and_then(|file| hash(file.stat)) == agreed.digest() {
            adopt(snapshot, path, agreed.clone(), corrections);
        }
        corrections.closed_intents.push(path.clone());
    }
}

/// If Drive holds what we were about to send, then both sides once agreed on that.
pub fn recognise_uploads(
    session: &Session,
    snapshot: &mut Snapshot,
    intents: &Tree<Write>,
    corrections: &mut Corrections,
) {
    let policy = &session.job.policy;
    for (path, write) in intents {
        if matches!(write, Write::Install(_) | Write::Move { .. }) || snapshot.is_aside(path) {
            continue;
        }
        match snapshot.remote_file(path) {
            Some(file) if file.hash.digest().is_none() => continue,
            Some(file) if let Some(digest) = agreed_content(policy, write, file) => {
                adopt(snapshot, path, Agreed::File { token: file.token.clone(), digest }, corrections);
            }
            _ => {}
        }
        corrections.closed_intents.push(path.clone());
    }
    if policy.quick && session.job.writes() {
        session.journal.add(agreed_by_time(snapshot, intents));
    }
}

fn agreed_content(policy: &Policy, write: &Write, file: &RemoteFile) -> Option<Digest> {
    match *write {
        // Drive's file has changed, so what it held cannot be checked. A conflict would lose nothing, but for this.
        Write::Agree { digest, time }
            if policy.mode == Mode::TwoWay(OnConflict::LocalWins) && file.modified != Some(time) =>
        {
            Some(digest)
        }
        Write::Create { digest: Some(digest), .. }
        | Write::Overwrite { digest }
        | Write::Agree { digest, .. } => file.hash.digest().filter(|held| *held == digest),
        _ => None,
    }
}

/// The files that `--quick` takes for equal by their times. With no record of that, an edit to one would be a conflict.
fn agreed_by_time(snapshot: &Snapshot, intents: &Tree<Write>) -> Vec<Note> {
    let presumed = snapshot.remote.iter().filter_map(|(path, node)| {
        let remote = node.file().filter(|file| matches!(file.hash, Hash::Unknown))?;
        let local = snapshot.local_file(path).filter(|local| local.looks_like(None, remote.modified))?;
        let write = Write::Agree { digest: local.hash.digest()?, time: remote.modified? };
        (!intents.contains_key(path)).then(|| Note::Intent(path.clone(), write))
    });
    presumed.collect()
}

fn adopt(snapshot: &mut Snapshot, path: &RelPath, agreed: Agreed, corrections: &mut Corrections) {
    snapshot.base.insert(path.clone(), agreed.clone());
    corrections.base_edits.push((path.clone(), Some(agreed)));
}
