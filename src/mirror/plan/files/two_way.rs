//! `+sync`: each side is compared with the base. Contents are compared, never clocks.

use std::collections::{BTreeSet, HashMap};

use super::content::{by_content, kind_clash, unreadable, upload};
use crate::fingerprint::Digest;
use crate::mirror::model::node::{Claim, Local, LocalFile, NodeKind, RemoteFile};
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::{Snapshot, Tree, is_covered};
use crate::mirror::model::step::{Op, Phase, Step};
use crate::mirror::plan::stages::Plan;
use crate::rel_path::RelPath;

/// What becomes of the things in a directory, from the least claim on it to the greatest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    #[default]
    AllDeleted,
    /// Something stays where it is: an excluded path, an online document, a failure.
    SomethingStays,
    SomethingTravels,
}

pub fn sync(plan: &mut Plan, snapshot: &Snapshot, delete: bool) {
    let mut fates: HashMap<RelPath, Fate> = HashMap::new();
    let mut steps = Vec::new();
    let (mut cleared, mut blocked) = (Tree::new(), Tree::new());
    // In reverse, so that a directory comes after all that it holds.
    for path in snapshot.local.keys().chain(snapshot.remote.keys()).collect::<BTreeSet<_>>().into_iter().rev()
    {
        let below = fates.get(path).copied().unwrap_or_default();
        let decision = Decision { snapshot, path, delete, below };
        let op = match (snapshot.kind(Side::Local, path), snapshot.kind(Side::Remote, path)) {
            _ if matches!(snapshot.local.get(path), Some(Local::Claimed(..))) => Op::Nothing,
            (Some(NodeKind::Dir), Some(NodeKind::Dir)) => Op::Nothing,
            (Some(NodeKind::Dir), None) => decision.lone_dir(Side::Local),
            (None, Some(NodeKind::Dir)) => decision.lone_dir(Side::Remote),
            (Some(local), Some(remote)) if local != remote => match decision.kind_change(local) {
                Ok([clear, create]) => {
                    cleared.insert(path.clone(), ());
                    steps.push(Step::new(path, clear));
                    create
                }
                Err(failure) => {
                    blocked.insert(path.clone(), ());
                    failure
                }
            },
            _ => decide_file(
                snapshot.base_digest(path),
                snapshot.local_file(path),
                snapshot.remote_file(path),
                delete,
            ),
        };
        let of_parent = fates.entry(path.parent()).or_default();
        *of_parent = fate(snapshot, path, &op).max(*of_parent);
        if !matches!(op, Op::Nothing) {
            steps.push(Step::new(path, op));
        }
    }
    for step in steps.into_iter().filter(|step| !is_covered(&blocked, &step.path.parent())) {
        let stage = match step.op.expected() {
            Op::Delete(_) if is_covered(&cleared, &step.path) => &mut plan.clearing,
            Op::Delete(_) if snapshot.base_kind(&step.path) == Some(NodeKind::Dir) => &mut plan.dir_deletions,
            Op::Delete(_) => &mut plan.deletions,
            Op::CreateDir(_) => &mut plan.folders,
            _ => &mut plan.files,
        };
        stage.push(step);
    }
    plan.deletions.reverse();
}

fn fate(snapshot: &Snapshot, path: &RelPath, op: &Op) -> Fate {
    let remote = snapshot.remote.get(path);
    match op.expected() {
        // A page is written wherever its file or its document is, so it needs its directory on both sides.
        _ if matches!(snapshot.local.get(path), Some(Local::Claimed(_, Claim::Page))) => {
            Fate::SomethingTravels
        }
        Op::Transfer(_) | Op::CreateDir(_) => Fate::SomethingTravels,
        // A document may share the name of a file that is deleted.
        Op::Delete(_) if remote.is_none_or(|node| node.kind().is_some()) => Fate::AllDeleted,
        _ => Fate::SomethingStays,
    }
}

fn decide_file(
    base: Option<Digest>,
    local: Option<&LocalFile>,
    remote: Option<&RemoteFile>,
    delete: bool,
) -> Op {
    if let Some(failure) = unreadable(local, remote) {
        return failure;
    }
    let is_unchanged = |digest: Option<Digest>| base.is_some() && digest == base;
    let ours = local.and_then(|local| local.hash.digest());
    let Some(remote) = remote else {
        return match local {
            None => Op::Nothing,
            Some(_) if delete && is_unchanged(ours) => Op::Delete(Side::Local),
            // New, an edit that outlives a deletion, or a deletion that is undone.
            Some(local) => upload(local, false),
        };
    };
    by_content(remote, [ours, base], true, &|theirs| match local {
        None if delete && is_unchanged(theirs) => Op::Delete(Side::Remote),
        None => Op::Transfer(Side::Local),
        Some(local) if local.looks_like(theirs, remote.modified) => Op::Nothing,
        Some(_) if is_unchanged(ours) => Op::Transfer(Side::Local),
        Some(local) if is_unchanged(theirs) => upload(local, true),
        Some(_) => Op::Conflict(None),
    })
}

struct Decision<'a> {
    snapshot: &'a Snapshot,
    path: &'a RelPath,
    delete: bool,
    below: Fate,
}

impl Decision<'_> {
    /// A directory that only `side` has.
    fn lone_dir(&self, side: Side) -> Op {
        let was_deleted = self.snapshot.base_kind(self.path) == Some(NodeKind::Dir);
        match self.below {
            Fate::AllDeleted if was_deleted && self.delete => Op::Delete(side),
            Fate::SomethingStays if was_deleted => Op::Nothing,
            _ => Op::CreateDir(side.other()),
        }
    }

    /// A file on one side and a directory on the other. If what the base knows may be deleted, gives that step and
    /// the one that then creates the new kind; otherwise the failure.
    fn kind_change(&self, local_kind: NodeKind) -> Result<[Op; 2], Op> {
        let Decision { snapshot, path, .. } = *self;
        let (local, remote) = (snapshot.local_file(path), snapshot.remote_file(path));
        if let Some(failure) = unreadable(local, remote) {
            return Err(failure);
        }
        let digest = local.and_then(|file| file.hash.digest()).or_else(|| remote?.hash.digest());
        let (old_kind, base) = (snapshot.base_kind(path), snapshot.base_digest(path));
        let is_unchanged = match old_kind {
            Some(NodeKind::File) => digest == base,
            Some(NodeKind::Dir) => self.below == Fate::AllDeleted,
            None => false,
        };
        if !is_unchanged || !self.delete {
            return Err(self.clash(local_kind));
        }
        let old_side = if old_kind == Some(local_kind) { Side::Local } else { Side::Remote };
        let old_file = if old_side == Side::Remote { remote } else { None };
        let clear = match old_file {
            Some(file) => by_content(file, [None, base], true, &|held| match held == base {
                true => Op::Delete(Side::Remote),
                false => self.clash(local_kind),
            }),
            None => Op::Delete(old_side),
        };
        let create = match (old_kind, old_side, local) {
            (Some(NodeKind::File), ..) => Op::CreateDir(old_side),
            (_, Side::Remote, Some(local)) => upload(local, false),
            _ => Op::Transfer(Side::Local),
        };
        Ok([clear, create])
    }

    fn clash(&self, local_kind: NodeKind) -> Op {
        let (here, there) =
            if local_kind == NodeKind::File { ("a file", "a folder") } else { ("a directory", "a file") };
        let was_known = self.snapshot.base_kind(self.path).is_some();
        let way_out =
            if was_known && !self.delete { "; only --delete lets one replace the other" } else { "" };
        kind_clash(Phase::Conflict, format!("{:?} is {here} here and {there} on Drive{way_out}", self.path))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fingerprint::Stat;
    use crate::lark::Token;
    use crate::mirror::model::node::Hash;

    /// Each side is given by its content, with `-` for absent.
    fn decided(base: &str, local: &str, remote: &str, delete: bool) -> String {
        let digest = |content: &str| (content != "-").then(|| Digest::of(content));
        let stat = Stat { size: local.len() as u64, ..Stat::default() };
        let local = digest(local).map(|digest| LocalFile { stat, hash: Hash::Known(digest) });
        let remote = digest(remote)
            .map(|digest| RemoteFile { hash: Hash::Known(digest), ..RemoteFile::new(Token::new("t"), None) });
        match decide_file(digest(base), local.as_ref(), remote.as_ref(), delete) {
            Op::Nothing => "nothing".to_owned(),
            Op::Fail(_, error) => error.kind.class().to_owned(),
            op => format!("{op:?}"),
        }
    }

    #[test]
    fn a_file_is_decided_by_three_contents() {
        // Base, local, remote; then the step without and with --delete.
        let cases = [
            ("a", "a", "a", "nothing", "nothing"),
            ("a", "b", "b", "nothing", "nothing"),
            ("-", "b", "b", "nothing", "nothing"),
            ("a", "b", "a", "Transfer(Remote)", "Transfer(Remote)"),
            ("a", "a", "b", "Transfer(Local)", "Transfer(Local)"),
            ("a", "b", "c", "Conflict(None)", "Conflict(None)"),
            ("-", "b", "c", "Conflict(None)", "Conflict(None)"),
            ("-", "b", "-", "Transfer(Remote)", "Transfer(Remote)"),
            ("-", "-", "b", "Transfer(Local)", "Transfer(Local)"),
            ("a", "a", "-", "Transfer(Remote)", "Delete(Local)"),
            ("a", "-", "a", "Transfer(Local)", "Delete(Remote)"),
            ("a", "b", "-", "Transfer(Remote)", "Transfer(Remote)"),
            ("a", "-", "b", "Transfer(Local)", "Transfer(Local)"),
            ("a", "", "a", "empty_file", "empty_file"),
            ("-", "", "-", "Skip(Remote, Some(EmptyFile))", "Skip(Remote, Some(EmptyFile))"),
        ];
        for (base, local, remote, keeping, deleting) in cases {
            let steps = [false, true].map(|delete| decided(base, local, remote, delete));
            assert_eq!(steps, [keeping, deleting], "{base} {local} {remote}");
        }
    }
}
