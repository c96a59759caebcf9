//! Under a delete flag, a one-way run follows a file that has become a folder, or the reverse, if the base recorded
//! the old kind. Any other clash of kinds fails its path.

use super::content::{by_content, upload};
use crate::error::ErrorKind;
use crate::mirror::model::node::{Hash, NodeKind};
use crate::mirror::model::policy::{IfExists, Side};
use crate::mirror::model::snapshot::{Snapshot, Tree, is_covered, subtree};
use crate::mirror::model::step::{Op, Step};
use crate::mirror::plan::follow::deletion;
use crate::mirror::plan::stages::Plan;
use crate::rel_path::RelPath;

/// Moves the deletions that make way to the front of the plan, and plans what the old item was in the way of.
pub fn follow(plan: &mut Plan, snapshot: &Snapshot, to: Side, if_exists: IfExists) {
    let has_changed = |path: &&RelPath| {
        let old = snapshot.base_kind(path);
        old.is_some()
            && snapshot.kind(to, path) == old
            && snapshot.kind(to.other(), path).is_some_and(|new| Some(new) != old)
    };
    let changed: Tree<()> = snapshot.base.keys().filter(has_changed).map(|path| (path.clone(), ())).collect();
    if changed.is_empty() {
        return;
    }
    let is_cleared = |step: &mut Step| is_covered(&changed, &step.path);
    plan.clearing.extend(plan.deletions.extract_if(.., is_cleared));
    plan.dir_deletions.retain(|step| !is_covered(&changed, &step.path));
    for top in changed.keys() {
        if snapshot.kind(to, top) == Some(NodeKind::File) {
            plan.clearing.push(Step::new(top, file_deletion(snapshot, to, if_exists, top)));
            continue;
        }
        let paths: Vec<_> = match to {
            Side::Local => subtree(&snapshot.local, top).map(|(path, _)| path).collect(),
            Side::Remote => subtree(&snapshot.remote, top).map(|(path, _)| path).collect(),
        };
        let dirs = paths.into_iter().rev().filter(|path| snapshot.kind(to, path) == Some(NodeKind::Dir));
        plan.clearing.extend(dirs.map(|dir| Step::new(dir, Op::Delete(to))));
    }
    for Step { path, op } in plan.folders.iter_mut().chain(&mut plan.files) {
        if is_covered(&changed, path)
            && matches!(op, Op::Fail(_, error) if error.kind == ErrorKind::PathTypeConflict)
        {
            *op = match (to, snapshot.local_file(path)) {
                (Side::Local, _) if snapshot.remote_file(path).is_some() => Op::Transfer(to),
                (Side::Local, _) => Op::Export,
                (Side::Remote, Some(file)) => upload(file, false),
                (Side::Remote, None) => Op::CreateDir(to),
            };
        }
    }
}

fn file_deletion(snapshot: &Snapshot, side: Side, if_exists: IfExists, path: &RelPath) -> Op {
    let base = snapshot.base_digest(path);
    let decide = |hash: &Hash| deletion(side, if_exists, hash, base);
    match snapshot.remote_file(path) {
        Some(file) => by_content(file, [None, base], if_exists == IfExists::Smart, &|held| {
            decide(&held.map_or(Hash::Unknown, Hash::Known))
        }),
        None => decide(snapshot.local_file(path).map_or(&Hash::Unknown, |file| &file.hash)),
    }
}
