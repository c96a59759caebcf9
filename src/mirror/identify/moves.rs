//! Finds what one side has moved, by token on Drive and by hash locally, so that the other can follow with no
//! transfer, and links, comments and sharing survive.
//!
//! Each move is made in the snapshot as it is found, and the planner sees trees that line up.
//! Whatever is in doubt is left to it, as a creation and a deletion.

use std::collections::HashMap;
use std::hash::Hash;

use super::changes::{new_local_files, vanished};
use super::renamed_dirs;
use crate::error::{Error, ErrorKind};
use crate::exclude::{Excludes, IGNORE_FILE};
use crate::lark::Token;
use crate::mirror::model::identified::{Corrections, Moves};
use crate::mirror::model::node::{Aside, Local, NodeKind, Remote};
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::{Snapshot, Tree, move_subtree, take_subtree};
use crate::mirror::model::step::{Move, Op, Step};
use crate::rel_path::{RelPath, descendants};
use crate::sort;
use crate::state::journal::Write;
use crate::state::{Agreed, BaseEdit};

/// That `side` should move `from` to `to`.
#[derive(PartialEq, Eq)]
struct Proposal {
    side: Side,
    from: RelPath,
    to: RelPath,
}

pub struct Mover<'a> {
    excludes: &'a Excludes,
    /// The one side that the run changes.
    only: Option<Side>,
    corrections: &'a mut Corrections,
    steps: Vec<Step>,
    has_changed_paths: bool,
}

/// All moves at once, for trees whose hashes are all known.
#[cfg(test)]
pub fn line_up(snapshot: &mut Snapshot, excludes: &Excludes, corrections: &mut Corrections) -> Moves {
    let mut mover = Mover::new(excludes, None, corrections);
    [NodeKind::Dir, NodeKind::File].into_iter().for_each(|kind| mover.line_up(snapshot, kind));
    mover.finish()
}

fn propose(snapshot: &Snapshot, kind: NodeKind) -> Vec<Proposal> {
    let proposals = |side, pairs: Vec<(RelPath, RelPath)>| {
        pairs.into_iter().map(move |(from, to)| Proposal { side, from, to })
    };
    let moved_locally =
        if kind == NodeKind::Dir { renamed_dirs::find(snapshot) } else { files_moved_locally(snapshot) };
    let mut all: Vec<_> = proposals(Side::Local, moved_on_drive(snapshot, kind))
        .chain(proposals(Side::Remote, moved_locally))
        .collect();
    // A destination's parent may be about to arrive by a move of its own, so those that need none go first.
    let lacks_parent = |it: &Proposal| it.to.ancestors().any(|dir| snapshot.kind(it.side, &dir).is_none());
    sort::by_key(&mut all, |proposal| (lacks_parent(proposal), proposal.to.clone()));
    all
}

fn moved_on_drive(snapshot: &Snapshot, kind: NodeKind) -> Vec<(RelPath, RelPath)> {
    let new = snapshot.remote.iter().filter(|(path, _)| !snapshot.base.contains_key(*path));
    let vanished = vanished(snapshot, Side::Remote, kind).map(|(path, agreed)| (agreed.token(), path));
    pair_up::<&Token>(
        vanished,
        new.filter(|(_, node)| node.kind().is_some()).filter_map(|(path, node)| Some((node.token()?, path))),
    )
}

fn files_moved_locally(snapshot: &Snapshot) -> Vec<(RelPath, RelPath)> {
    let vanished = vanished(snapshot, Side::Local, NodeKind::File)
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

impl<'a> Mover<'a> {
    pub fn new(excludes: &'a Excludes, only: Option<Side>, corrections: &'a mut Corrections) -> Mover<'a> {
        Mover { excludes, only, corrections, steps: Vec::new(), has_changed_paths: false }
    }

    /// An item that a run moved but did not get to rename is taken to have been at that path all along. What is
    /// left to do is then an ordinary rename.
    pub fn resume(&mut self, snapshot: &mut Snapshot, intents: &Tree<Write>) {
        for (via, write) in intents {
            let Write::Move { token, from } = write else { continue };
            if snapshot.remote_token(via) == Some(token)
                && snapshot.base.get(from).map(Agreed::token) == Some(token)
            {
                self.corrections.base_edits.extend(rebase(snapshot, from, via));
            }
            if !snapshot.is_aside(via) {
                self.corrections.closed_intents.push(via.clone());
            }
        }
    }

    pub fn line_up(&mut self, snapshot: &mut Snapshot, kind: NodeKind) {
        // A directory that has moved can reveal another that moved within it.
        while self.try_all(snapshot, kind) && kind == NodeKind::Dir {}
    }

    /// Whether two files may have come to share a path.
    pub fn has_changed_paths(&self) -> bool {
        self.has_changed_paths
    }

    pub fn finish(self) -> Moves {
        Moves(self.steps)
    }

    /// True if any could be made.
    fn try_all(&mut self, snapshot: &mut Snapshot, kind: NodeKind) -> bool {
        let made = propose(snapshot, kind).iter().filter(|proposal| self.try_one(snapshot, proposal)).count();
        self.has_changed_paths |= made > 0;
        made > 0
    }

    fn try_one(&mut self, snapshot: &mut Snapshot, proposal: &Proposal) -> bool {
        let Proposal { side, from, to } = proposal;
        // An earlier move may have overtaken the proposal.
        let Some(kind) = snapshot.base_kind(from) else { return false };
        let has_moved = |side| snapshot.kind(side, from).is_none() && snapshot.kind(side, to) == Some(kind);
        if !has_moved(side.other()) || snapshot.base.contains_key(to) {
            return false;
        }
        if has_moved(*side) {
            // Both sides made the same move, or a run was killed before it could note one.
            if !self.is_below_a_move(from) && !self.is_below_a_move(to) {
                self.corrections.base_edits.extend(rebase(snapshot, from, to));
                return true;
            }
            return false;
        }
        let via = (*side == Side::Remote && from.parent() != to.parent() && from.name() != to.name())
            .then(|| from.placed_in(&to.parent()));
        let can_follow = snapshot.kind(*side, from) == Some(kind)
            && !snapshot.has(*side, to)
            && !snapshot.is_off_limits(to)
            && [from, to].iter().all(|path| self.excludes.covering(path, kind == NodeKind::Dir).is_none())
            && (*side == Side::Remote || ![from.name(), to.name()].contains(&IGNORE_FILE))
            && to.ancestors().all(|dir| {
                snapshot.kind(*side, &dir) != Some(NodeKind::File) && !snapshot.is_off_limits(&dir)
            })
            && via.as_ref().is_none_or(|via| {
                is_free(snapshot, via) && self.excludes.why(via, kind == NodeKind::Dir).is_none()
            })
            && if kind == NodeKind::File {
                is_unchanged(snapshot, proposal)
            } else {
                carries_nothing_aside(snapshot, self.excludes, proposal)
            };
        if can_follow && self.only == Some(side.other()) {
            leave_to_the_other_half(snapshot, proposal);
        } else if can_follow {
            self.make(snapshot, proposal, via);
        }
        can_follow
    }

    /// Whether `path` exists only once an earlier step has succeeded, so that the base cannot be told of it yet.
    fn is_below_a_move(&self, path: &RelPath) -> bool {
        self.steps.iter().any(|step| path.below(&step.path).is_some())
    }

    fn make(
        &mut self,
        snapshot: &mut Snapshot,
        Proposal { side, from, to }: &Proposal,
        via: Option<RelPath>,
    ) {
        for dir in to.ancestors() {
            if snapshot.kind(*side, &dir).is_none() {
                match side {
                    Side::Local => drop(snapshot.local.insert(dir.clone(), Local::Dir)),
                    Side::Remote => snapshot.put_remote(dir.clone(), Remote::Folder(None, None)),
                }
                self.steps.push(Step::new(&dir, Op::CreateDir(*side)));
            }
        }
        match side {
            Side::Local => move_subtree(&mut snapshot.local, from, to),
            Side::Remote => snapshot.move_remote(from, to),
        }
        let base_edits = rebase(snapshot, from, to);
        self.steps.push(Step::new(
            to,
            Op::Move(Box::new(Move { side: *side, from: from.clone(), via, base_edits })),
        ));
    }
}

/// The move is not this run's to make, nor to undo. What has changed below the old path must wait for it.
fn leave_to_the_other_half(snapshot: &mut Snapshot, Proposal { side, from, to }: &Proposal) {
    let mut why = Aside::Excluded;
    if !is_all_as_agreed(snapshot, *side, from) {
        let message =
            format!("it was moved to {to:?} {}, and may have changed {}", side.other().place(), side.place());
        let error = Error::new(ErrorKind::BothChanged, message);
        why = Aside::Refused(error.with_hint("`larkferry sync` carries the move and the changes"));
    }
    snapshot.set_aside(*side, from.clone(), why);
    snapshot.set_aside(side.other(), to.clone(), Aside::Excluded);
}

fn is_all_as_agreed(snapshot: &Snapshot, side: Side, dir: &RelPath) -> bool {
    let is_as_agreed = |path: &RelPath| {
        let digest = match side {
            Side::Local => snapshot.local_file(path).and_then(|file| file.hash.digest()),
            Side::Remote => snapshot.remote_file(path).and_then(|file| file.hash.digest()),
        };
        let kind = snapshot.kind(side, path);
        kind.is_some() && kind == snapshot.base_kind(path) && digest == snapshot.base_digest(path)
    };
    descendants(&snapshot.local, dir).all(|(path, _)| is_as_agreed(path))
        && descendants(&snapshot.remote, dir).all(|(path, _)| is_as_agreed(path))
        && descendants(&snapshot.base, dir).all(|(path, _)| is_as_agreed(path))
}

fn is_free(snapshot: &Snapshot, path: &RelPath) -> bool {
    !(snapshot.local.contains_key(path)
        || snapshot.has(Side::Remote, path)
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
        snapshot.is_aside(&moved)
            || excludes.matches(&moved, snapshot.kind(*side, path) == Some(NodeKind::Dir))
    };
    !descendants(&snapshot.local, from).any(|(_, node)| node.aside().is_some())
        && !descendants(&snapshot.remote, from).any(|(_, node)| node.aside().is_some())
        && match side {
            Side::Local => !descendants(&snapshot.local, from).any(|(path, _)| lands_aside(path)),
            Side::Remote => !descendants(&snapshot.remote, from)
                .any(|(path, node)| node.kind().is_some() && lands_aside(path)),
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
