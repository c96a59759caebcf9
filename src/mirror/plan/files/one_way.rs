//! `+pull` and `+push`: one side is the source, and the other is made to follow it.

use std::collections::HashSet;

use super::content::{by_content, kind_clash, unreadable, upload};
use super::ignore_file;
use crate::fingerprint::Digest;
use crate::mirror::model::node::{ByTime, Hash, Local, LocalFile, NodeKind, Remote, RemoteFile};
use crate::mirror::model::policy::{IfExists, Policy, Side};
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Phase, Step};
use crate::mirror::plan::follow::{Pair, deletion, unless_blocked};
use crate::mirror::plan::stages::Plan;
use crate::rel_path::{RelPath, local_name};

pub fn pull(plan: &mut Plan, snapshot: &Snapshot, if_exists: IfExists, delete: bool) {
    for (path, node) in &snapshot.remote {
        let Some(remote) = node.file() else { continue };
        let op = match snapshot.local.get(path) {
            Some(Local::File(local)) => when_both_exist(
                Side::Local,
                if_exists,
                local.pull_by_time(remote.modified),
                snapshot.base_digest(path),
                local,
                remote,
            ),
            Some(Local::Claimed(..)) => continue,
            _ => unless_blocked(snapshot, path, Op::Transfer(Side::Local)),
        };
        plan.files.push(Step::new(path, op));
    }
    if delete {
        // As in lark-cli, a file that has a document's title is spared. Without its ignore file, the next run
        // would delete all that the file protects.
        let titles: HashSet<RelPath> = snapshot
            .documents()
            .filter_map(|(path, it)| path.parent().child(&local_name(&it.title, &it.token)))
            .collect();
        let is_spared = |path: &RelPath| {
            snapshot.remote.get(path).is_some_and(|node| !matches!(node, Remote::Duplicate(_)))
                || titles.contains(path)
                || ignore_file::must_stay(snapshot, path)
        };
        for (path, node) in &snapshot.local {
            if let Some(file) = node.file()
                && !is_spared(path)
            {
                let op = deletion(Side::Local, if_exists, &file.hash, snapshot.base_digest(path));
                plan.deletions.push(Step::new(path, op));
            }
        }
    }
}

/// Removes the directories that the source lacks, if the deletions empty them or an earlier run's did.
pub fn prune_dirs(plan: &mut Plan, snapshot: &Snapshot, target: Side) {
    let deleted = plan.deletions.iter().filter(|step| matches!(step.op.expected(), Op::Delete(_)));
    let deleted: HashSet<&RelPath> = deleted.map(|step| &step.path).collect();
    let (mut emptied, mut in_use) = (HashSet::new(), HashSet::new());
    // In reverse, so that a directory comes after all that it holds.
    let paths: Vec<_> = match target {
        Side::Local => snapshot.local.keys().collect(),
        Side::Remote => snapshot.remote.keys().collect(),
    };
    for path in paths.into_iter().rev() {
        let is_stale = snapshot.kind(target, path) == Some(NodeKind::Dir)
            && !snapshot.has(target.other(), path)
            && !in_use.contains(path)
            && (emptied.contains(path) || snapshot.base_kind(path) == Some(NodeKind::Dir));
        if is_stale {
            plan.dir_deletions.push(Step::new(path, Op::Delete(target)));
        }
        if is_stale || deleted.contains(path) { &mut emptied } else { &mut in_use }.insert(path.parent());
    }
}

pub fn push(plan: &mut Plan, snapshot: &Snapshot, if_exists: IfExists, policy: &Policy) {
    for (path, node) in &snapshot.local {
        let (stage, op) = match (node, snapshot.remote.get(path)) {
            (Local::Claimed(..) | Local::Aside(_), _) | (Local::Dir, Some(Remote::Folder(_, _))) => continue,
            (Local::Dir, Some(Remote::File(_))) => (
                &mut plan.folders,
                kind_clash(Phase::CreateFolder, format!("{path:?} is a directory here and a file on Drive")),
            ),
            (Local::Dir, _) => (&mut plan.folders, Op::CreateDir(Side::Remote)),
            (Local::File(_), Some(Remote::Folder(_, _))) => (
                &mut plan.files,
                kind_clash(Phase::Upload, format!("{path:?} is a file here and a folder on Drive")),
            ),
            (Local::File(local), Some(Remote::File(remote))) => {
                let (time, base) = (local.push_by_time(policy, remote.modified), snapshot.base_digest(path));
                (&mut plan.files, when_both_exist(Side::Remote, if_exists, time, base, local, remote))
            }
            (Local::File(local), _) => (&mut plan.files, upload(local, false)),
        };
        stage.push(Step::new(path, op));
    }
    if !policy.delete {
        return;
    }
    for (path, node) in &snapshot.remote {
        let base = snapshot.base_digest(path);
        let op = match node {
            Remote::File(file) if file.hash.failure().is_some() && !snapshot.local.contains_key(path) => {
                deletion(Side::Remote, if_exists, &file.hash, base)
            }
            Remote::File(file) if !snapshot.local.contains_key(path) => {
                let decide = |held: Option<_>| {
                    deletion(Side::Remote, if_exists, &held.map_or(Hash::Unknown, Hash::Known), base)
                };
                by_content(file, [None, base], if_exists == IfExists::Smart && base.is_some(), &decide)
            }
            Remote::Duplicate(duplicate)
                if path
                    .parent()
                    .child(&duplicate.namesake)
                    .is_some_and(|shared| !snapshot.is_aside(&shared)) =>
            {
                Op::Delete(Side::Remote)
            }
            _ => continue,
        };
        plan.deletions.push(Step::new(path, op));
    }
}

fn when_both_exist(
    to: Side,
    if_exists: IfExists,
    time: ByTime,
    base: Option<Digest>,
    local: &LocalFile,
    remote: &RemoteFile,
) -> Op {
    if if_exists != IfExists::Skip
        && let Some(failure) = unreadable(Some(local), Some(remote))
    {
        return failure;
    }
    let ours = local.hash.digest();
    by_content(remote, [ours, base], if_exists == IfExists::Smart, &|theirs| {
        let transfer = if to == Side::Local { Op::Transfer(Side::Local) } else { upload(local, true) };
        Pair { to, local: ours, remote: theirs, base, time }.decide(if_exists, transfer)
    })
}
