//! Finds what one side has moved, by token on Drive and by hash locally, so that the other can follow with no
//! transfer, and links, comments and sharing survive.
//!
//! Each move is made in the snapshot as it is found, and the rest of the planner sees trees that line up.
//! Whatever is in doubt is left to it, as a creation and a deletion.

use std::collections::HashMap;
use std::hash::Hash;

use super::{Op, Step, renamed_dirs};
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::exclude::{Excludes, IGNORE_FILE};
use crate::mirror::policy::Side;
use crate::mirror::snapshot::{Aside, Kind, Local, Remote, Snapshot, Tree, take_subtree};
use crate::rel_path::{RelPath, descendants};
use crate::state::{Agreed, BaseEdit};

#[derive(Debug)]
pub struct Move {
    /// The side that follows.
    pub side: Side,
    pub from: RelPath,
    /// Where the item stands on Drive between the call that moves it and the one that renames it.
    pub via: Option<RelPath>,
    /// What the base gains and loses once the move is made.
    pub base_edits: Vec<BaseEdit>,
}

/// That `side` should move `from` to `to`.
#[derive(PartialEq, Eq)]
struct Proposal {
    side: Side,
    from: RelPath,
    to: RelPath,
}

/// The moves, and the directories that they need, in the order to make them.
pub fn find(snapshot: &mut Snapshot, excludes: &Excludes) -> Vec<Step> {
    let mut mover = Mover { snapshot, excludes, steps: Vec::new() };
    mover.resume_at_waypoints();
    // A directory that has moved can reveal another that moved within it.
    while mover.try_all(propose(mover.snapshot, Kind::Dir)) {}
    mover.try_all(propose(mover.snapshot, Kind::File));
    mover.steps
}

fn propose(snapshot: &Snapshot, kind: Kind) -> Vec<Proposal> {
    let proposals = |side, pairs: Vec<(RelPath, RelPath)>| {
        pairs.into_iter().map(move |(from, to)| Proposal { side, from, to })
    };
    let moved_locally =
        if kind == Kind::Dir { renamed_dirs::find(snapshot) } else { files_moved_locally(snapshot) };
    let mut all: Vec<_> = proposals(Side::Local, moved_on_drive(snapshot, kind))
        .chain(proposals(Side::Remote, moved_locally))
        .collect();
    // A destination's parent may be about to arrive by a move of its own, so those that need none go first.
    let lacks_parent = |it: &Proposal| it.to.ancestors().any(|dir| snapshot.kind(it.side, &dir).is_none());
    all.sort_by_cached_key(|proposal| (lacks_parent(proposal), proposal.to.clone()));
    all
}

/// What the base has and `side` no longer does.
pub(super) fn vanished(
    snapshot: &Snapshot,
    side: Side,
    kind: Kind,
) -> impl Iterator<Item = (&RelPath, &Agreed)> {
    snapshot.base.iter().filter(move |(path, _)| {
        snapshot.kind(side, path).is_none() && snapshot.base_kind(path) == Some(kind)
    })
}

/// Local files that neither the base nor Drive has.
pub(super) fn new_local_files(snapshot: &Snapshot) -> impl Iterator<Item = (Digest, &RelPath)> {
    let new = snapshot
        .local
        .iter()
        .filter(|(path, _)| !snapshot.base.contains_key(*path) && !snapshot.remote.contains_key(*path));
    new.filter_map(|(path, node)| Some((node.file()?.hash.digest()?, path)))
}

fn moved_on_drive(snapshot: &Snapshot, kind: Kind) -> Vec<(RelPath, RelPath)> {
    let new = snapshot.remote.iter().filter(|(path, _)| !snapshot.base.contains_key(*path));
    let vanished = vanished(snapshot, Side::Remote, kind).map(|(path, agreed)| (agreed.token(), path));
    pair_up::<&Token>(vanished, new.filter_map(|(path, node)| Some((node.token()?, path))))
}

fn files_moved_locally(snapshot: &Snapshot) -> Vec<(RelPath, RelPath)> {
    let vanished = vanished(snapshot, Side::Local, Kind::File)
        .filter_map(|(path, _)| Some((snapshot.base_digest(path)?, path)));
    pair_up(vanished, new_local_files(snapshot))
}

/// The pairs whose key occurs exactly once on each side.
fn pair_up<'a, K: Eq + Hash>(
    old: impl Iterator<Item = (K, &'a RelPath)>,
    new: impl Iterator<Item = (K, &'a RelPath)>,
) -> Vec<(RelPath, RelPath)> {
    let mut by_key: HashMap<K, (Vec<&RelPath>, Vec<&RelPath>)> = HashMap::new();
    old.for_each(|(key, path)| by_key.entry(key).or_default().0.push(path));
    if by_key.is_empty() {
        return Vec::new();
    }
    new.for_each(|(key, path)| by_key.get_mut(&key).into_iter().for_each(|(_, new)| new.push(path)));
    let unique = |(old, new): (Vec<&RelPath>, Vec<&RelPath>)| match (&old[..], &new[..]) {
        ([from], [to]) => Some(((*from).clone(), (*to).clone())),
        _ => None,
    };
    by_key.into_values().filter_map(unique).collect()
}

struct Mover<'a> {
    snapshot: &'a mut Snapshot,
    excludes: &'a Excludes,
    steps: Vec<Step>,
}

impl Mover<'_> {
    /// An item that a run moved but did not get to rename is taken to have been at that path all along. What is
    /// left to do is then an ordinary rename.
    fn resume_at_waypoints(&mut self) {
        let snapshot = &mut *self.snapshot;
        let waypoints: Vec<_> =
            snapshot.base.extract_if(.., |_, agreed| matches!(agreed, Agreed::Waypoint { .. })).collect();
        for (via, waypoint) in waypoints {
            let Agreed::Waypoint { token, from } = waypoint else { continue };
            let is_there = snapshot.remote.get(&via).and_then(Remote::token) == Some(&token);
            let edits = match is_there && snapshot.base.get(&from).map(Agreed::token) == Some(&token) {
                true => rebase(snapshot, &from, &via),
                false => vec![(via, None)],
            };
            snapshot.base_edits.extend(edits);
        }
    }

    /// True if any could be made.
    fn try_all(&mut self, proposals: Vec<Proposal>) -> bool {
        proposals.into_iter().filter(|proposal| self.try_one(proposal)).count() > 0
    }

    fn try_one(&mut self, proposal: &Proposal) -> bool {
        let Proposal { side, from, to } = proposal;
        let snapshot = &*self.snapshot;
        // An earlier move may have overtaken the proposal.
        let Some(kind) = snapshot.base_kind(from) else { return false };
        let has_moved = |side| snapshot.kind(side, from).is_none() && snapshot.kind(side, to) == Some(kind);
        if !has_moved(side.other()) || snapshot.base.contains_key(to) {
            return false;
        }
        if has_moved(*side) {
            // Both sides made the same move, or a run was killed before it could note one.
            if !self.is_below_a_move(from) && !self.is_below_a_move(to) {
                let edits = rebase(self.snapshot, from, to);
                self.snapshot.base_edits.extend(edits);
                return true;
            }
            return false;
        }
        let via = (*side == Side::Remote && from.parent() != to.parent() && from.name() != to.name())
            .then(|| from.placed_in(&to.parent()));
        let can_follow = snapshot.kind(*side, from) == Some(kind)
            && snapshot.kind(*side, to).is_none()
            && (*side == Side::Remote || from.as_str() != IGNORE_FILE)
            && to.ancestors().all(|dir| snapshot.kind(*side, &dir) != Some(Kind::File))
            && via
                .as_ref()
                .is_none_or(|via| is_free(snapshot, via) && !self.excludes.matches(via, kind == Kind::Dir))
            && if kind == Kind::File {
                is_unchanged(snapshot, proposal)
            } else {
                carries_nothing_aside(snapshot, self.excludes, proposal)
            };
        if can_follow {
            self.make(proposal, via);
        }
        can_follow
    }

    /// Whether `path` exists only once an earlier step has succeeded, so that the base cannot be told of it yet.
    fn is_below_a_move(&self, path: &RelPath) -> bool {
        self.steps.iter().any(|step| path.below(&step.path).is_some())
    }

    fn make(&mut self, Proposal { side, from, to }: &Proposal, via: Option<RelPath>) {
        let snapshot = &mut *self.snapshot;
        for dir in to.ancestors() {
            if snapshot.kind(*side, &dir).is_none() {
                match side {
                    Side::Local => drop(snapshot.local.insert(dir.clone(), Local::Dir)),
                    Side::Remote => drop(snapshot.remote.insert(dir.clone(), Remote::Folder(None))),
                }
                self.steps.push(Step::new(&dir, Op::CreateDir(*side)));
            }
        }
        match side {
            Side::Local => move_subtree(&mut snapshot.local, from, to),
            Side::Remote => {
                move_subtree(&mut snapshot.remote, from, to);
                move_subtree(&mut snapshot.occupied, from, to);
            }
        }
        move_subtree(&mut snapshot.aside, from, to);
        let base_edits = rebase(snapshot, from, to);
        self.steps.push(Step::new(
            to,
            Op::Move(Box::new(Move { side: *side, from: from.clone(), via, base_edits })),
        ));
    }
}

fn is_free(snapshot: &Snapshot, path: &RelPath) -> bool {
    !(snapshot.local.contains_key(path)
        || snapshot.remote.contains_key(path)
        || snapshot.base.contains_key(path)
        || snapshot.is_aside(path))
}

/// Whether the file is on both sides as the base has it, but for its path.
fn is_unchanged(snapshot: &Snapshot, Proposal { side, from, to }: &Proposal) -> bool {
    let (local_path, remote_path) = if *side == Side::Local { (from, to) } else { (to, from) };
    let local = snapshot.local_file(local_path).and_then(|file| file.hash.digest());
    let remote = snapshot.remote_file(remote_path).and_then(|file| file.hash.digest());
    local == snapshot.base_digest(from) && remote == local
}

/// Whether the directory can move whole with no excluded path going along, and none of its own becoming one.
fn carries_nothing_aside(
    snapshot: &Snapshot,
    excludes: &Excludes,
    Proposal { side, from, to }: &Proposal,
) -> bool {
    let lands_aside = |path: &RelPath| {
        let moved = path.moved(from, to);
        snapshot.aside.contains_key(&moved)
            || excludes.matches(&moved, snapshot.kind(*side, path) == Some(Kind::Dir))
    };
    descendants(&snapshot.aside, from).all(|(_, aside)| *aside == Aside::Copy)
        && match side {
            Side::Local => !descendants(&snapshot.local, from).any(|(path, _)| lands_aside(path)),
            Side::Remote => !descendants(&snapshot.remote, from).any(|(path, _)| lands_aside(path)),
        }
}

fn move_subtree<T>(tree: &mut Tree<T>, from: &RelPath, to: &RelPath) {
    for (path, node) in take_subtree(tree, from) {
        tree.insert(path.moved(from, to), node);
    }
}

/// Moves records within the base. The new ones come first, so that a torn journal loses none.
fn rebase(snapshot: &mut Snapshot, from: &RelPath, to: &RelPath) -> Vec<BaseEdit> {
    let (mut added, mut removed) = (Vec::new(), Vec::new());
    for (path, agreed) in take_subtree(&mut snapshot.base, from) {
        let moved = path.moved(from, to);
        snapshot.base.insert(moved.clone(), agreed.clone());
        added.push((moved, Some(agreed)));
        removed.push((path, None));
    }
    added.append(&mut removed);
    added
}
