//! Which hashes a decision hinges on. Each one that is not remembered costs a read or a call.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use crate::exclude::IGNORE_FILE;
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::model::node::{ByTime, Claim, Hash, Local, LocalFile, RemoteFile};
use crate::mirror::model::policy::{IfExists, Mode, OnConflict, Policy, Side};
use crate::mirror::model::snapshot::Snapshot;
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
        Agreed::Folder { .. } => !snapshot.has(Side::Local, path) || !snapshot.has(Side::Remote, path),
        Agreed::Export { .. } => false,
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
            // Only to learn the base.
            Mode::OneWay { if_exists: IfExists::Skip, .. } => is_remembered,
            Mode::OneWay { .. } | Mode::TwoWay(_) => true,
        }
    };
    let needed = snapshot.local.iter().filter(|(path, node)| match node {
        Local::File(file) => matches!(file.hash, Hash::Unknown) && is_needed(path),
        Local::Claimed(file, Claim::Export) => is_needed_of_export(policy, file, snapshot.base.get(*path)),
        _ => false,
    });
    needed.map(|(path, _)| path.clone()).collect()
}

fn is_needed_of_export(policy: &Policy, file: &LocalFile, agreed: Option<&Agreed>) -> bool {
    match (policy.mode, agreed) {
        (Mode::OneWay { to: Side::Local, if_exists }, _) => {
            if_exists != IfExists::Skip && !policy.exports.is_empty()
                || may_delete_by_base(policy, Side::Local)
        }
        (_, Some(_)) if !policy.quick => true,
        // An export is given its document's time, so only one that has another is read.
        (_, Some(Agreed::Export { time, .. })) => file.compare_time(*time) != Some(Ordering::Equal),
        _ => false,
    }
}

/// The local files that would be replaced or deleted because a remembered hash calls them unchanged.
pub fn local_files_at_risk(policy: &Policy, snapshot: &Snapshot) -> Vec<RelPath> {
    let is_at_risk = |(path, node): &(&RelPath, &Local)| {
        let Some(&Hash::Presumed(digest)) = node.file().map(|file| &file.hash) else { return false };
        snapshot.base_digest(path) == Some(digest)
            && snapshot.remote_file(path).map_or(policy.delete, |remote| remote.hash.digest() != Some(digest))
    };
    if !policy.writes(Side::Local) || !policy.goes_by_base() {
        return Default::default();
    }
    snapshot.local.iter().filter(is_at_risk).map(|(path, _)| path.clone()).collect()
}

/// Asked once the local hashes are known.
pub fn on_both_sides(policy: &Policy, snapshot: &Snapshot) -> Vec<(RelPath, Need)> {
    let need = |path: &RelPath, remote: &RemoteFile| {
        let local = || snapshot.local_file(path).filter(|local| local.hash.failure().is_none());
        match remote.hash {
            Hash::Unknown if path.name() == IGNORE_FILE && policy.writes(Side::Local) => {
                local().map(|_| Need::Exact)
            }
            Hash::Unknown => to_compare(policy, local()?, remote, snapshot.base_digest(path)),
            // If the presumption is wrong there is a conflict to ask about, and that comes before the first write.
            Hash::Presumed(digest) if policy.mode == Mode::TwoWay(OnConflict::Ask) => {
                let ours = local()?.hash.digest();
                (ours != Some(digest) && ours != snapshot.base_digest(path)).then_some(Need::Exact)
            }
            _ => None,
        }
    };
    snapshot
        .remote
        .iter()
        .filter_map(|(path, node)| Some((path.clone(), need(path, node.file()?)?)))
        .collect()
}

/// Files with no local counterpart that may be moved or deleted instead of downloaded, if they are unchanged.
pub fn on_drive_only(policy: &Policy, snapshot: &Snapshot) -> Vec<(RelPath, Need)> {
    let unknown = snapshot.remote.iter().filter_map(|(path, node)| {
        let file = node.file().filter(|file| matches!(file.hash, Hash::Unknown))?;
        snapshot.any_local_file(path).is_none().then_some((&file.token, path))
    });
    let mut paths = if policy.is_two_way() {
        moved_or_deleted(policy, snapshot, unknown)
    } else if may_delete_by_base(policy, Side::Remote)
        || (policy.delete && policy.writes(Side::Remote) && snapshot.top.is_wiki())
    {
        unknown.map(|(_, path)| path).filter(|path| snapshot.base_digest(path).is_some()).collect()
    } else {
        Vec::new()
    };
    paths.sort();
    paths.dedup();
    paths.into_iter().map(|path| (path.clone(), Need::Exact)).collect()
}

fn may_delete_by_base(policy: &Policy, side: Side) -> bool {
    policy.delete && policy.writes(side) && policy.goes_by_base()
}

fn to_compare(policy: &Policy, local: &LocalFile, remote: &RemoteFile, base: Option<Digest>) -> Option<Need> {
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
        Mode::OneWay { to: Side::Remote, if_exists: IfExists::Smart }
            if local.push_by_time(policy, remote.modified) == ByTime::Compare =>
        {
            Some(Need::Exact)
        }
        Mode::OneWay { .. } => is_what_we_wrote.then_some(Need::IfPossible),
        // In every other case the bytes are likely to be installed, so to fetch them costs nothing more.
        Mode::TwoWay(on_conflict)
            if policy.quick
                && base.is_none()
                && (on_conflict == OnConflict::LocalWins || local.looks_like(None, remote.modified)) =>
        {
            if_ours
        }
        Mode::TwoWay(_) => Some(Need::Exact),
    }
}

fn moved_or_deleted<'a>(
    policy: &Policy,
    snapshot: &Snapshot,
    remote_only: impl Iterator<Item = (&'a Token, &'a RelPath)>,
) -> Vec<&'a RelPath> {
    let remote_only: HashMap<_, _> = remote_only.collect();
    if remote_only.is_empty() {
        return Vec::new();
    }
    let new_files = snapshot.local.iter().filter(|(path, _)| !snapshot.base.contains_key(*path));
    let new_content: HashSet<Digest> = new_files.filter_map(|(_, node)| node.file()?.hash.digest()).collect();
    let known = snapshot.base.iter().filter_map(|(path, agreed)| {
        let Agreed::File { token, digest } = agreed else { return None };
        let now_at = *remote_only.get(token)?;
        (now_at != path || policy.delete || new_content.contains(digest)).then_some(now_at)
    });
    known.collect()
}
