//! Hashes of files on Drive: remembered, found out now, or left for the step that will use the download.

use std::collections::HashMap;

use super::needs::Need;
use crate::error::Result;
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::manifest::{EntryKind, Manifest};
use crate::mirror::apply::runner::Task;
use crate::mirror::model::node::{Hash, Remote, RemoteFile};
use crate::mirror::model::policy::{Mode, OnConflict, Side};
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::{Snapshot, Tree};
use crate::mirror::remote::evidence::{self, Staged};
use crate::rel_path::RelPath;
use crate::state::journal::Write;
use crate::state::{Belief, RemoteHash};

pub fn recall(session: &Session, snapshot: &mut Snapshot, manifest: Option<&Manifest>) {
    let files = snapshot.remote.values_mut().filter_map(Remote::file_mut);
    let mut by_token: HashMap<Token, &mut RemoteFile> =
        files.map(|file| (file.token.clone(), file)).collect();
    let mut unlisted = Vec::new();
    let may_replace = session.job.writes() && session.job.policy.writes(Side::Local);
    session.remote_hashes.read(|token, known| {
        // What a file holds now needs no note, since no step puts the same bytes in its place.
        let belief = |file: &RemoteFile| known.evidence.belief(file.modified, file.is_first_version);
        if may_replace
            && !by_token
                .get(&token)
                .is_some_and(|file| matches!(belief(file), Belief::Firm | Belief::Adopted))
        {
            session.disk.note_held_by_drive(known.digest);
        }
        let Some(file) = by_token.get_mut(&token) else {
            return unlisted.push((token, known));
        };
        believe(session, file, known);
    });
    session.published.imported_hashes(&mut |token, known| {
        if let Some(file) = by_token.get_mut(&token).filter(|file| matches!(file.hash, Hash::Unknown)) {
            believe(session, file, known);
        }
    });
    for entry in manifest.iter().flat_map(|manifest| &manifest.entries) {
        if let (EntryKind::File, Some(digest), Some(_)) = (entry.kind, entry.sha256, entry.time)
            && let Some(file) = by_token.get_mut(&entry.token)
            && session.job.believe_cache
            && matches!(file.hash, Hash::Unknown)
            && file.modified == entry.time
        {
            file.hash = Hash::Known(digest);
        }
    }
    // Another run may have uploaded a file since our listing began.
    let began = session.server_time_at_start();
    let is_gone = |known: &RemoteHash| {
        !snapshot.is_aside(&known.path)
            && known.evidence.own_write().is_none_or(|(at, _)| began.is_none_or(|began| at <= began))
    };
    let gone = unlisted.into_iter().filter(|(_, known)| is_gone(known));
    session.remote_hashes.record(gone.map(|(token, _)| (token, None)));
}

fn believe(session: &Session, file: &mut RemoteFile, known: RemoteHash) {
    match known.evidence.belief(file.modified, file.is_first_version) {
        _ if !session.job.believe_cache => {}
        Belief::Firm => file.hash = Hash::Known(known.digest),
        Belief::Adopted => {
            (file.hash, file.own_write) = (Hash::Presumed(known.digest), Some(Box::new(known)))
        }
        Belief::Unconfirmed => file.own_write = Some(Box::new(known)),
        Belief::Stale => {}
    }
}

pub fn find(
    session: &Session,
    snapshot: &mut Snapshot,
    needs: Vec<(RelPath, Need)>,
    intents: &Tree<Write>,
    staged: &Staged,
) {
    let (later, now): (Vec<_>, Vec<_>) = needs.into_iter().partition(|(path, need)| {
        *need == Need::Exact && !intents.contains_key(path) && can_wait(session, snapshot, path)
    });
    session.runner.begin("Comparing", now.len());
    let hashes = session.runner.side_by_side(session.job.threads, now.len(), &|job| &now[job].0, &|job| {
        let (path, need) = &now[job];
        snapshot
            .remote_file(path)
            .map_or(Hash::Unknown, |file| find_one(session, snapshot, path, file, *need, staged))
    });
    for ((path, _), hash) in now.iter().zip(hashes) {
        if let Some(file) = snapshot.remote_file_mut(path) {
            (file.hash, file.own_write) = (hash, None);
        }
    }
    for (path, _) in &later {
        snapshot.remote_file_mut(path).into_iter().for_each(|file| file.hash = Hash::Deferred);
    }
}

/// Whether the hash decides nothing but the file's own step, which can then install the download at once.
fn can_wait(session: &Session, snapshot: &Snapshot, path: &RelPath) -> bool {
    let policy = &session.job.policy;
    let Some(local) = snapshot.local_file(path) else { return false };
    // Every question is asked before the first write.
    let may_ask =
        policy.mode == Mode::TwoWay(OnConflict::Ask) && local.hash.digest() != snapshot.base_digest(path);
    session.job.writes() && policy.writes(Side::Local) && !may_ask
}

fn find_one(
    session: &Session,
    snapshot: &Snapshot,
    path: &RelPath,
    file: &RemoteFile,
    need: Need,
    staged: &Staged,
) -> Hash {
    let local = snapshot.local_file(path).and_then(|local| local.hash.digest());
    let found = session.runner.attempt(&Task::at(path), || match need {
        Need::Exact => evidence::content(session, staged, path, file, local).map(Some),
        Need::WithoutDownload => if_possible(evidence::own_write(session, file)),
        Need::IfPossible => if_possible(evidence::content(session, staged, path, file, local).map(Some)),
    });
    found.map_or_else(Hash::Failed, |digest| digest.map_or(Hash::Unknown, Hash::Known))
}

fn if_possible(found: Result<Option<Digest>>) -> Result<Option<Digest>> {
    found.or_else(|error| if error.kind.is_stop() { Err(error) } else { Ok(None) })
}
