//! An ignore file that is about to arrive protects local files in the very run that brings it. Its download is kept
//! for the step that installs it, so this costs no call.

use crate::exclude::{Excludes, IGNORE_FILE};
use crate::mirror::model::node::{Aside, Hash};
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::remote::evidence::{self, Staged};
use crate::rel_path::RelPath;

/// Sets aside what the run would otherwise upload or delete. The local hashes must be known.
pub fn obey(session: &Session, snapshot: &mut Snapshot, staged: &Staged) {
    let policy = &session.job.policy;
    if !session.job.writes() || !(policy.is_two_way() || (policy.is_pull() && policy.delete)) {
        return;
    }
    let files: Vec<_> = snapshot.remote.keys().filter(|path| path.name() == IGNORE_FILE).cloned().collect();
    for file in files {
        let Some(rules) = fetch(session, snapshot, staged, &file) else { continue };
        let dir = file.parent();
        let mut protected = Vec::new();
        for (path, node) in &snapshot.local {
            let is_at_stake = policy.is_two_way() || !snapshot.has(Side::Remote, path);
            let is_below = *path != file && (dir.is_root() || path.below(&dir).is_some());
            let is_ignored =
                || rules.covering(path, node.any_file().is_none()).is_some_and(|why| !why.lets_in());
            if is_at_stake && is_below && node.aside().is_none() && is_ignored() {
                protected.push(path.clone());
            }
        }
        for path in protected {
            if snapshot.local.contains_key(&path) {
                snapshot.set_aside(Side::Local, path, Aside::Excluded);
            }
        }
    }
}

/// The rules as they will be, if Drive has changed this file. A failure is left for the file's own step to report.
fn fetch(session: &Session, snapshot: &mut Snapshot, staged: &Staged, path: &RelPath) -> Option<Excludes> {
    let (file, local) =
        (snapshot.remote_file(path)?, snapshot.local_file(path).and_then(|it| it.hash.digest()));
    let known = [local, snapshot.base_digest(path)];
    if file.hash.digest().is_some_and(|digest| known.contains(&Some(digest))) {
        return None;
    }
    let digest = evidence::content(session, staged, path, file, local).ok()?;
    let file = snapshot.remote_file_mut(path)?;
    (file.hash, file.own_write) = (Hash::Known(digest), None);
    if known.contains(&Some(digest)) {
        return None;
    }
    let part = staged.take(&file.token, digest)?;
    let rules = session.job.excludes.foresee(path, part.path());
    staged.keep(&file.token, digest, part);
    rules.ok()
}
