//! `+pull` and `+push`: one side is the source, and the other is made to follow it.

use std::cmp::Ordering;

use super::{Op, Phase, Plan, Step, kind_clash, unreadable, upload};
use crate::error::{Error, Kind};
use crate::fingerprint::Digest;
use crate::mirror::exclude::IGNORE_FILE;
use crate::mirror::policy::{IfExists, Side};
use crate::mirror::snapshot::{Hash, Local, LocalFile, Remote, RemoteFile, Snapshot};
use crate::rel_path::RelPath;

pub fn pull(plan: &mut Plan, snapshot: &Snapshot, if_exists: IfExists, delete: bool) {
    for (path, node) in &snapshot.remote {
        let Some(remote) = node.file() else { continue };
        let op = match snapshot.local.get(path) {
            Some(Local::File(local)) => {
                when_both_exist(Side::Local, if_exists, local, remote, snapshot.base_digest(path))
            }
            Some(Local::Dir) => {
                kind_clash(Phase::Local, format!("{path:?} is a directory here and a file on Drive"))
            }
            None => match path.ancestors().find(|dir| snapshot.local_file(dir).is_some()) {
                Some(file) => {
                    kind_clash(Phase::Local, format!("{file:?} is a file here and a folder on Drive"))
                }
                None => Op::Copy(Side::Local),
            },
        };
        plan.files.push(Step::new(path, op));
    }
    if delete {
        // Without its ignore file, the next run would delete all that the file protects.
        let is_spared = |path: &RelPath| {
            snapshot.remote.contains_key(path)
                || snapshot.occupied.contains_key(path)
                || path.as_str() == IGNORE_FILE
        };
        let extra = snapshot.local.iter().filter(|(path, node)| node.file().is_some() && !is_spared(path));
        plan.deletions.extend(extra.map(|(path, _)| deletion(Side::Local, if_exists, snapshot, path)));
        plan.deletions.sort_by(|a, b| a.path.as_str().split('/').cmp(b.path.as_str().split('/')));
    }
}

pub fn push(plan: &mut Plan, snapshot: &Snapshot, if_exists: IfExists, delete: bool) {
    for (path, node) in &snapshot.local {
        let (stage, op) = match (node, snapshot.remote.get(path)) {
            (Local::Dir, Some(Remote::Folder(_))) => continue,
            (Local::Dir, None) => (&mut plan.folders, Op::CreateDir(Side::Remote)),
            (Local::Dir, Some(Remote::File(_))) => (
                &mut plan.folders,
                kind_clash(Phase::CreateFolder, format!("{path:?} is a directory here and a file on Drive")),
            ),
            (Local::File(local), None) => (&mut plan.files, upload(local, false)),
            (Local::File(_), Some(Remote::Folder(_))) => (
                &mut plan.files,
                kind_clash(Phase::Upload, format!("{path:?} is a file here and a folder on Drive")),
            ),
            (Local::File(local), Some(Remote::File(remote))) => (
                &mut plan.files,
                when_both_exist(Side::Remote, if_exists, local, remote, snapshot.base_digest(path)),
            ),
        };
        stage.push(Step::new(path, op));
    }
    if delete {
        let extra = snapshot
            .remote
            .iter()
            .filter(|(path, node)| node.file().is_some() && !snapshot.local.contains_key(*path));
        plan.deletions.extend(extra.map(|(path, _)| deletion(Side::Remote, if_exists, snapshot, path)));
        let losers = snapshot.duplicates.iter().filter(|(path, _)| !snapshot.is_aside(path));
        plan.deletions
            .extend(losers.map(|(path, file)| Step::new(path, Op::DeleteDuplicate(Box::new(file.clone())))));
        plan.deletions.sort_by(|a, b| a.path.cmp(&b.path));
    }
}

/// To `smart`, an edit on one side and a deletion on the other are a change on both.
fn deletion(side: Side, if_exists: IfExists, snapshot: &Snapshot, path: &RelPath) -> Step {
    let (hash, phase) = match side {
        Side::Local => (snapshot.local_file(path).map(|file| &file.hash), Phase::DeleteLocal),
        Side::Remote => (snapshot.remote_file(path).map(|file| &file.hash), Phase::Delete),
    };
    let op = match (hash, snapshot.base_digest(path).filter(|_| if_exists == IfExists::Smart)) {
        (Some(Hash::Failed(error)), Some(_)) => Op::Fail(phase, error.clone()),
        (Some(hash), Some(base)) if hash.digest() != Some(base) => both_changed(phase),
        _ => Op::Delete(side),
    };
    Step::new(path, op)
}

fn both_changed(phase: Phase) -> Op {
    Op::Fail(
        phase,
        Error::new(Kind::BothChanged, "the file has changed on both sides since they last agreed")
            .with_hint("`drive +sync` loses neither change; --if-exists overwrite lets this direction win"),
    )
}

fn when_both_exist(
    to: Side,
    if_exists: IfExists,
    local: &LocalFile,
    remote: &RemoteFile,
    base: Option<Digest>,
) -> Op {
    let (source, target, target_is_older, phase, copy) = match to {
        Side::Local => (&remote.hash, &local.hash, Ordering::Less, Phase::Download, Op::Copy(Side::Local)),
        Side::Remote => (&local.hash, &remote.hash, Ordering::Greater, Phase::Upload, upload(local, true)),
    };
    let (source, target) = (source.digest(), target.digest());
    let is_equal = source.is_some() && source == target;
    match if_exists {
        IfExists::Skip => Op::Skip(to, None),
        _ if let Some(failure) = unreadable(Some(local), Some(remote)) => failure,
        IfExists::Overwrite if is_equal => Op::Unchanged(to),
        IfExists::Overwrite => copy,
        IfExists::Smart if is_equal || (base.is_some() && source == base) => Op::Skip(to, None),
        IfExists::Smart if base.is_some() && target == base => copy,
        IfExists::Smart if base.is_some() => both_changed(phase),
        IfExists::Smart if remote.compare_time(local).is_none_or(|order| order == target_is_older) => copy,
        IfExists::Smart => Op::Skip(to, None),
    }
}
