//! Two trees and a base in memory, which people edit and plans are applied to. The model is strict: a step
//! that the real disk or Drive would refuse, or that would make a duplicate, panics.

use std::collections::BTreeSet;

use crate::fingerprint::{Digest, Stat};
use crate::lark::Token;
use crate::mirror::model::node::{Aside, Hash, Local, LocalFile, Remote, RemoteFile};
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::{Snapshot, Tree, subtree, take_subtree};
use crate::mirror::model::step::{Op, Step};
use crate::mirror::plan::stages;
use crate::mirror::remote::source::Source;
use crate::rel_path::{RelPath, descendants};
use crate::state::{Agreed, BaseEdit, BaseTree};

pub type Content = u32;

pub struct Plan {
    pub moves: Vec<Step>,
    pub rest: stages::Plan,
}

impl Plan {
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.moves.iter().chain(self.rest.steps())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// `None` for a directory.
    pub content: Option<Content>,
    /// On Drive, its token.
    pub id: u32,
}

#[derive(Clone, Debug)]
pub enum Edit {
    Write(RelPath),
    MakeDir(RelPath),
    Delete(usize),
    Move(usize, RelPath),
    Copy(usize, RelPath),
    Swap(usize, usize),
    ChangeKind(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub local: Tree<Node>,
    pub remote: Tree<Node>,
    pub base: BaseTree,
    pub excluded: Option<RelPath>,
    /// What a person has deleted or replaced, and so may be lost.
    pub given_up: BTreeSet<Content>,
    /// The last content or id handed out.
    pub serial: u32,
}

impl Node {
    fn token(&self) -> Token {
        Token::new(&self.id.to_string())
    }

    fn hash(&self) -> Option<Hash> {
        Some(Hash::Known(Digest::of(self.content?.to_string())))
    }
}

impl Model {
    pub fn tree(&mut self, side: Side) -> &mut Tree<Node> {
        if side == Side::Local { &mut self.local } else { &mut self.remote }
    }

    fn next_serial(&mut self) -> u32 {
        self.serial += 1;
        self.serial
    }

    /// An edit that makes no sense for the tree as it stands does nothing.
    pub fn edit(&mut self, side: Side, edit: &Edit) {
        let paths: Vec<RelPath> = self.tree(side).keys().cloned().collect();
        let pick = |index: &usize| index.checked_rem(paths.len()).map(|index| &paths[index]);
        let fresh = self.next_serial();
        match edit {
            Edit::Write(path) => match self.tree(side).get_mut(path) {
                Some(Node { content: Some(old), .. }) => {
                    let old = std::mem::replace(old, fresh);
                    self.given_up.insert(old);
                }
                _ => self.create(side, path, Some(fresh)),
            },
            Edit::MakeDir(path) => self.create(side, path, None),
            Edit::Delete(index) if let Some(path) = pick(index) => self.remove(side, path),
            Edit::Move(index, to)
                if let Some(from) = pick(index)
                    && to.below(from).is_none()
                    && self.make_room(side, to) =>
            {
                self.rename(side, from, to);
            }
            Edit::Copy(index, to) if let Some(from) = pick(index) => {
                let content = self.tree(side)[from].content;
                self.create(side, to, content);
            }
            Edit::Swap(a, b)
                if let (Some(a), Some(b)) = (pick(a), pick(b))
                    && a != b
                    && a.below(b).is_none()
                    && b.below(a).is_none() =>
            {
                let spare = RelPath::parse("spare").unwrap();
                [(a, &spare), (b, a), (&spare, b)]
                    .into_iter()
                    .for_each(|(from, to)| self.rename(side, from, to));
            }
            Edit::ChangeKind(index) if let Some(path) = pick(index) => {
                let was_file = self.tree(side)[path].content.is_some();
                self.remove(side, path);
                self.create(
                    side,
                    &if was_file { path.child("a").unwrap() } else { path.clone() },
                    Some(fresh),
                );
            }
            _ => {}
        }
    }

    fn make_room(&mut self, side: Side, path: &RelPath) -> bool {
        let tree = self.tree(side);
        if tree.contains_key(path)
            || path.ancestors().any(|dir| tree.get(&dir).is_some_and(|node| node.content.is_some()))
        {
            return false;
        }
        for dir in path.ancestors() {
            let id = self.next_serial();
            self.tree(side).entry(dir).or_insert(Node { content: None, id });
        }
        true
    }

    fn create(&mut self, side: Side, path: &RelPath, content: Option<Content>) {
        if self.make_room(side, path) {
            self.insert(side, path, content);
        }
    }

    fn remove(&mut self, side: Side, path: &RelPath) {
        let removed = take_subtree(self.tree(side), path);
        self.given_up.extend(removed.into_iter().filter_map(|(_, node)| node.content));
    }

    fn assert_room(&mut self, side: Side, path: &RelPath) {
        let (tree, parent) = (self.tree(side), path.parent());
        assert!(!tree.contains_key(path), "{path:?} is taken {}", side.place());
        assert!(
            parent.is_root() || tree.get(&parent).is_some_and(|node| node.content.is_none()),
            "{path:?} has no directory"
        );
    }

    fn insert(&mut self, side: Side, path: &RelPath, content: Option<Content>) {
        self.assert_room(side, path);
        let id = self.next_serial();
        self.tree(side).insert(path.clone(), Node { content, id });
    }

    fn rename(&mut self, side: Side, from: &RelPath, to: &RelPath) {
        self.assert_room(side, to);
        let moved = take_subtree(self.tree(side), from);
        assert!(!moved.is_empty(), "{from:?} is not there to move");
        self.tree(side).extend(moved.into_iter().map(|(path, node)| (path.moved(from, to), node)));
    }

    /// What a scan would find.
    pub fn snapshot(&self) -> Snapshot {
        let local = |node: &Node| {
            node.hash().map_or(Local::Dir, |hash| {
                Local::File(LocalFile { stat: Stat { size: 1, ..Stat::default() }, hash })
            })
        };
        let remote = |node: &Node| match node.hash() {
            Some(hash) => Remote::File(RemoteFile { hash, ..RemoteFile::new(node.token(), None) }),
            None => Remote::Folder(Some(node.token()), None),
        };
        let mut snapshot = Snapshot {
            local: self.local.iter().map(|(path, node)| (path.clone(), local(node))).collect(),
            remote: self.remote.iter().map(|(path, node)| (path.clone(), remote(node))).collect(),
            base: self.base.clone(),
            top: Source::Folder(Token::new("top")),
        };
        if let Some(path) = self
            .excluded
            .clone()
            .filter(|path| self.local.contains_key(path) || self.remote.contains_key(path))
        {
            let side = if self.local.contains_key(&path) { Side::Local } else { Side::Remote };
            snapshot.set_aside(side, path, Aside::Excluded);
        }
        snapshot
    }

    /// Both sides' nodes at and below the excluded path.
    pub fn excluded_nodes(&self) -> Vec<Vec<(RelPath, Node)>> {
        let nodes =
            |tree, top| subtree::<Node>(tree, top).map(|(path, node)| (path.clone(), node.clone())).collect();
        self.excluded.iter().flat_map(|top| [nodes(&self.local, top), nodes(&self.remote, top)]).collect()
    }

    pub fn record(&mut self, edits: &[BaseEdit]) {
        for (path, agreed) in edits.iter().cloned() {
            match agreed {
                Some(agreed) => self.base.insert(path, agreed),
                None => self.base.remove(&path),
            };
        }
    }

    /// Applies the first `limit` steps, as a run that is killed there would.
    pub fn apply(&mut self, plan: &Plan, limit: usize) {
        for (position, step) in plan.steps().map(Some).chain([None]).take(limit).enumerate() {
            if position == plan.moves.len() {
                self.record(&plan.rest.base_edits);
            }
            step.into_iter().for_each(|step| self.perform(step));
        }
    }

    fn perform(&mut self, Step { path, op }: &Step) {
        match op.expected() {
            Op::CreateDir(side) => self.insert(*side, path, None),
            Op::Transfer(side) => self.copy(*side, path),
            Op::KeepBoth { conflict_copy } => {
                self.base.remove(conflict_copy);
                self.rename(Side::Local, path, conflict_copy);
                self.perform(&Step::new(conflict_copy, Op::Transfer(Side::Remote)));
                self.copy(Side::Local, path);
            }
            Op::Move(moved) => {
                moved.via.iter().for_each(|via| self.assert_room(moved.side, via));
                self.rename(moved.side, &moved.from, path);
                return self.record(&moved.base_edits);
            }
            Op::Delete(side) => {
                assert!(descendants(self.tree(*side), path).next().is_none(), "{path:?} is not empty");
                self.tree(*side).remove(path).expect("something to delete");
                return self.record(&[(path.clone(), None)]);
            }
            _ => return,
        }
        let node = &self.remote[path];
        let agreed = match node.hash().and_then(|hash| hash.digest()) {
            Some(digest) => Agreed::File { token: node.token(), digest },
            None => Agreed::Folder { token: node.token() },
        };
        self.base.insert(path.clone(), agreed);
    }

    fn copy(&mut self, to: Side, path: &RelPath) {
        let content = self.tree(to.other())[path].content.expect("a file to copy");
        match self.tree(to).get_mut(path) {
            Some(node) => *node.content.as_mut().expect("a file to overwrite") = content,
            None => self.insert(to, path, Some(content)),
        }
    }
}
