//! After a kill, recognises the last run's work by the intents that it left open.

use crate::fingerprint::Digest;
use crate::mirror::model::identified::Corrections;
use crate::mirror::model::node::{Hash, RemoteFile};
use crate::mirror::model::policy::{Mode, OnConflict, Policy};
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::{Snapshot, Tree};
use crate::rel_path::RelPath;
use crate::state::Agreed;
use crate::state::journal::{Note, Write};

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
