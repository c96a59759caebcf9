//! Finds out what a file on Drive holds: from its history if the last write was ours, and else by a download.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Mutex;

use super::history::{Versions, ends_the_run};
use crate::error::Result;
use crate::fingerprint::Digest;
use crate::lark::{Timestamp, Token};
use crate::mirror::model::node::RemoteFile;
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::state::{Evidence, RemoteHash};
use crate::transfer::Part;

/// Downloads that were made for their hash, and are kept until a step installs them.
#[derive(Default)]
pub struct Staged(Mutex<HashMap<(Token, Digest), Part>>);

impl Staged {
    pub fn keep(&self, file: &Token, digest: Digest, part: Part) {
        lock(&self.0).insert((file.clone(), digest), part);
    }

    pub fn holds(&self, file: &Token, digest: Digest) -> bool {
        lock(&self.0).contains_key(&(file.clone(), digest))
    }

    pub fn take(&self, file: &Token, digest: Digest) -> Option<Part> {
        lock(&self.0).remove(&(file.clone(), digest))
    }
}

/// The content of `file`. If that takes a download, and the bytes are not those of `local`, they are staged.
pub fn content(
    session: &Session,
    staged: &Staged,
    path: &RelPath,
    file: &RemoteFile,
    local: Option<Digest>,
) -> Result<Digest> {
    if let Some(digest) = own_write(session, file)? {
        return Ok(digest);
    }
    let mut part = staging_place(session, path, local.is_some());
    let digest = session.download(path, file, part.as_mut())?.digest;
    if local != Some(digest)
        && let Some(mut part) = part
    {
        session.seal(&mut part, path, file.modified)?;
        staged.keep(&file.token, digest, part);
    }
    Ok(digest)
}

/// Beside the file that the bytes would replace, or else in the root, which no move can carry off.
pub fn staging_place(session: &Session, path: &RelPath, has_local_file: bool) -> Option<Part> {
    let job = session.job;
    if !job.writes() || !job.policy.writes(Side::Local) {
        return None;
    }
    // The file's directory does not exist yet if it is about to arrive by a move.
    let beside = has_local_file.then(|| session.disk.checked(&path.parent()).ok()).flatten();
    let dir: &Path = beside.as_deref().unwrap_or(&job.root);
    Part::create(dir, &path.under(&job.root)).ok()
}

/// The hash of what we last wrote, if the file's history shows that nobody has written since.
pub fn own_write(session: &Session, file: &RemoteFile) -> Result<Option<Digest>> {
    session.cancellation.check()?;
    if file.own_write.as_ref().and_then(|known| known.evidence.own_write()?.1).is_none() {
        return Ok(None);
    }
    match Versions::ask(session.client, &file.token) {
        Err(error) if ends_the_run(&error) => Err(error),
        versions => Ok(versions.ok().flatten().and_then(|versions| confirmed_by(session, file, &versions))),
    }
}

pub fn confirmed_by(session: &Session, file: &RemoteFile, versions: &Versions) -> Option<Digest> {
    let known = file.own_write.as_deref()?;
    let (written_at, version) = known.evidence.own_write()?;
    if versions.newest() != Some(version?) {
        return None;
    }
    // Until then a write could still follow ours under the same time, so the next run must ask again.
    let is_final = Timestamp(written_at.unsigned_abs()).is_settled_at(versions.asked_at);
    if let Some(time) = file.modified.filter(|time| is_final && time.is_settled_at(versions.asked_at)) {
        let settled = RemoteHash { evidence: Evidence::Settled { time }, ..known.clone() };
        session.remote_hashes.put(file.token.clone(), settled);
        session.note_progress();
    }
    Some(known.digest)
}
