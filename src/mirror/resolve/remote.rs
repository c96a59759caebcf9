//! Hashes of files on Drive: remembered, confirmed by history, or else worked out from a download.

use std::collections::HashMap;

use crate::error::Result;
use crate::fingerprint::Digest;
use crate::lark::{Timestamp, Token};
use crate::mirror::Session;
use crate::mirror::plan::needs::Need;
use crate::mirror::policy::Side;
use crate::mirror::snapshot::{Hash, Remote, RemoteFile, Snapshot};
use crate::observer::Progress;
use crate::pool;
use crate::rel_path::RelPath;
use crate::state::{Belief, Evidence, RemoteHash};
use crate::transfer::{Fetched, Part};

/// Downloads that were made for their hash, and kept because the run may install them.
pub type Staged = HashMap<Token, (Part, Fetched)>;

pub fn recall(session: &Session, snapshot: &mut Snapshot) {
    let files = snapshot.remote.values_mut().filter_map(Remote::file_mut);
    let mut by_token: HashMap<Token, &mut RemoteFile> =
        files.map(|file| (file.token.clone(), file)).collect();
    let mut unlisted = Vec::new();
    session.remote_hashes.read(|token, known| {
        let Some(file) = by_token.get_mut(&token) else {
            return unlisted.push((token, known));
        };
        let belief =
            if session.job.believe_cache { known.evidence.belief(file.modified) } else { Belief::Stale };
        if matches!(belief, Belief::Firm | Belief::Adopted) {
            file.hash = Hash::Known(known.digest);
        }
        if matches!(belief, Belief::Adopted | Belief::Unconfirmed) {
            file.own_write = Some(Box::new(known));
        }
    });
    // Another run may have uploaded a file since our listing began.
    let began = session.server_time_at_start();
    let is_gone = |known: &RemoteHash| {
        !snapshot.is_aside(&known.path)
            && known.evidence.own_write().is_none_or(|(at, _)| began.is_none_or(|began| at <= began))
    };
    session
        .remote_hashes
        .record(unlisted.into_iter().filter(|(_, known)| is_gone(known)).map(|(token, _)| (token, None)));
}

/// Makes sure of the files at `paths`, whose hashes were only adopted. True if one was wrong.
pub fn confirm(session: &Session, snapshot: &mut Snapshot, paths: &[RelPath], staged: &mut Staged) -> bool {
    let digests = |snapshot: &Snapshot| {
        paths.iter().map(|path| snapshot.remote_file(path)?.hash.digest()).collect::<Vec<_>>()
    };
    let adopted = digests(snapshot);
    resolve(
        session,
        snapshot,
        &paths.iter().map(|path| (path.clone(), Need::Exact)).collect::<Vec<_>>(),
        staged,
    );
    digests(snapshot) != adopted
}

pub fn resolve(session: &Session, snapshot: &mut Snapshot, needs: &[(RelPath, Need)], staged: &mut Staged) {
    session.observer.progress(Progress::Stage { name: "Comparing", files: needs.len() });
    let answers = pool::map(session.job.threads, needs, |(path, need)| {
        let file = snapshot.remote_file(path)?;
        let answer = match find_hash(session, snapshot, path, file, *need) {
            Ok(answer) => answer,
            Err(error) if *need != Need::Exact && !error.kind.is_stop() => (Hash::Unknown, None),
            Err(error) => {
                session.client.halt_if_fatal(&error);
                (Hash::Failed(error), None)
            }
        };
        session.observer.progress(Progress::FilesDone(1));
        Some(answer)
    });
    for ((path, _), answer) in needs.iter().zip(answers) {
        if let (Some(file), Some((hash, kept))) =
            (snapshot.remote.get_mut(path).and_then(Remote::file_mut), answer)
        {
            (file.hash, file.own_write) = (hash, None);
            staged.extend(kept.map(|kept| (file.token.clone(), *kept)));
        }
    }
}

type Answer = (Hash, Option<Box<(Part, Fetched)>>);

fn find_hash(
    session: &Session,
    snapshot: &Snapshot,
    path: &RelPath,
    file: &RemoteFile,
    need: Need,
) -> Result<Answer> {
    session.client.check_running()?;
    if let Some(digest) = confirm_own_write(session, file)? {
        return Ok((Hash::Known(digest), None));
    }
    if need == Need::WithoutDownload {
        return Ok((Hash::Unknown, None));
    }
    let local = snapshot.local_file(path);
    let mut part = staging_place(session, path, local.is_some());
    let fetched = session.download(path, file, part.as_mut())?;
    let mut part = part.filter(|_| local.and_then(|local| local.hash.digest()) != Some(fetched.digest));
    if let Some(part) = &mut part {
        session.seal(part, path, file)?;
    }
    Ok((Hash::Known(fetched.digest), part.map(|part| Box::new((part, fetched)))))
}

/// Beside the file that the bytes would replace, or else in the root, which no move can carry off.
fn staging_place(session: &Session, path: &RelPath, has_local_file: bool) -> Option<Part> {
    let job = session.job;
    if job.preview || !job.policy.writes(Side::Local) {
        return None;
    }
    // The file's directory does not exist yet if it is about to arrive by a move.
    let beside = has_local_file.then(|| session.disk.checked(&path.parent()).ok()).flatten();
    Part::create(beside.as_ref().unwrap_or(&job.root), &path.under(&job.root)).ok()
}

/// The hash of what we last wrote, if the file's history shows that nobody has written since.
fn confirm_own_write(session: &Session, file: &RemoteFile) -> Result<Option<Digest>> {
    let Some(known) = &file.own_write else { return Ok(None) };
    let Some((written_at, Some(version))) = known.evidence.own_write() else { return Ok(None) };
    let asked_at = session.client.server_time();
    if session.client.newest_version(&file.token)?.as_deref() != Some(version) {
        return Ok(None);
    }
    // Until then a write could still follow ours under the same time, so the next run must ask again.
    let is_final = Timestamp(written_at.unsigned_abs()).is_settled_at(asked_at);
    if let Some(time) = file.modified.filter(|time| is_final && time.is_settled_at(asked_at)) {
        session.remote_hashes.put(
            file.token.clone(),
            RemoteHash { evidence: Evidence::Settled { time }, ..(**known).clone() },
        );
    }
    Ok(Some(known.digest))
}
