//! Which hashes a decision hinges on. Each one that is not remembered costs a read or a call.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::exclude::IGNORE_FILE;
use crate::mirror::policy::{IfExists, Mode, OnConflict, Policy, Side};
use crate::mirror::snapshot::{Hash, LocalFile, RemoteFile, Snapshot};
use crate::rel_path::RelPath;
use crate::state::Agreed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Exact,
    /// It may spare a transfer, but the plan can do without it.
    IfPossible,
    /// Only if the file's history can confirm what we wrote.
    WithoutDownload,
}

pub fn local_hashes(policy: &Policy, snapshot: &Snapshot) -> Vec<RelPath> {
    // A new file may be one that was moved, or may meet a namesake once its directory has followed a move.
    let is_gone = |(path, agreed): (&RelPath, &Agreed)| match agreed {
        Agreed::File { .. } => snapshot.local_file(path).is_none(),
        Agreed::Folder { .. } => !snapshot.local.contains_key(path) || !snapshot.remote.contains_key(path),
        _ => false,
    };
    let may_have_moved = policy.is_two_way() && snapshot.base.iter().any(is_gone);
    let is_needed = |path: &RelPath| {
        let Some(remote) = snapshot.remote_file(path) else {
            let may_be_deleted = policy.is_two_way() || may_delete_by_base(policy, Side::Local);
            return may_have_moved || (may_be_deleted && snapshot.base.contains_key(path));
        };
        let is_remembered = remote.hash.digest().is_some() || remote.own_write.is_some();
        match policy.mode {
            Mode::Compare => !policy.quick || is_remembered,
            // Only to warn of a difference, and to learn the base.
            Mode::OneWay { if_exists: IfExists::Skip, .. } => is_remembered,
            Mode::OneWay { .. } | Mode::TwoWay(_) => true,
        }
    };
    let unknown = snapshot
        .local
        .iter()
        .filter(|(_, node)| node.file().is_some_and(|file| matches!(file.hash, Hash::Unknown)));
    unknown.map(|(path, _)| path).filter(|path| is_needed(path)).cloned().collect()
}

/// Asked once the local hashes are known.
pub fn remote_hashes(policy: &Policy, snapshot: &Snapshot) -> Vec<(RelPath, Need)> {
    let files = snapshot.remote.iter().filter_map(|(path, node)| Some((path, node.file()?)));
    let mut needs = Vec::new();
    let mut remote_only = HashMap::new();
    for (path, remote) in files.filter(|(_, file)| matches!(file.hash, Hash::Unknown) && !file.is_export()) {
        match snapshot.local_file(path) {
            Some(local) if local.hash.failure().is_some() => {}
            Some(_) if path.as_str() == IGNORE_FILE && policy.writes(Side::Local) => {
                needs.push((path.clone(), Need::Exact))
            }
            Some(local) => needs.extend(
                on_both_sides(policy, local, remote, snapshot.base_digest(path))
                    .map(|need| (path.clone(), need)),
            ),
            None if policy.is_two_way() => drop(remote_only.insert(&remote.token, path)),
            None if may_delete_by_base(policy, Side::Remote) && snapshot.base.contains_key(path) => {
                needs.push((path.clone(), Need::Exact))
            }
            None => {}
        }
    }
    if !remote_only.is_empty() {
        needs.extend(
            moved_or_deleted(policy, snapshot, &remote_only).into_iter().map(|path| (path, Need::Exact)),
        );
    }
    needs
}

fn may_delete_by_base(policy: &Policy, side: Side) -> bool {
    policy.delete && policy.writes(side) && policy.goes_by_base()
}

fn on_both_sides(
    policy: &Policy,
    local: &LocalFile,
    remote: &RemoteFile,
    base: Option<Digest>,
) -> Option<Need> {
    let if_ours = remote.own_write.is_some().then_some(Need::WithoutDownload);
    let is_what_we_wrote =
        remote.own_write.as_ref().is_some_and(|written| Some(written.digest) == local.hash.digest());
    match policy.mode {
        Mode::Compare if policy.quick => if_ours,
        Mode::Compare => Some(Need::Exact),
        Mode::OneWay { if_exists: IfExists::Skip, .. } => None,
        Mode::OneWay { to, if_exists: IfExists::Smart } if base.is_some() => {
            (to == Side::Local || local.hash.digest() != base).then_some(Need::Exact)
        }
        Mode::OneWay { .. } => is_what_we_wrote.then_some(Need::IfPossible),
        // In every other case the bytes are likely to be installed, so to fetch them now costs nothing more.
        Mode::TwoWay(on_conflict)
            if policy.quick
                && base.is_none()
                && (on_conflict == OnConflict::LocalWins
                    || remote.compare_time(local) == Some(Ordering::Equal)) =>
        {
            if_ours
        }
        Mode::TwoWay(_) => Some(Need::Exact),
    }
}

/// Files with no local counterpart that may be moved or deleted instead of downloaded, if they are unchanged.
fn moved_or_deleted(
    policy: &Policy,
    snapshot: &Snapshot,
    remote_only: &HashMap<&Token, &RelPath>,
) -> Vec<RelPath> {
    let new_files = snapshot.local.iter().filter(|(path, _)| !snapshot.base.contains_key(*path));
    let new_content: HashSet<Digest> = new_files.filter_map(|(_, node)| node.file()?.hash.digest()).collect();
    let known: HashSet<&RelPath> = (snapshot.base.iter())
        .filter_map(|(path, agreed)| {
            let Agreed::File { token, digest, .. } = agreed else { return None };
            let now_at = remote_only.get(token).copied();
            let has_moved = now_at.is_some_and(|now_at| now_at != path);
            (has_moved || policy.delete || new_content.contains(digest)).then_some(now_at)?
        })
        .collect();
    let mut paths: Vec<RelPath> = known.into_iter().cloned().collect();
    paths.sort();
    paths
}
