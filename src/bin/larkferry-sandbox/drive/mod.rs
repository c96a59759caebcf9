//! The tree of nodes. It enforces no limits: the endpoints do, and the control routes need not.

pub mod mint;
mod node;
mod thread;
mod times;
mod wiki;

use std::collections::{BTreeSet, HashMap};
use std::iter;
use std::ops::{Index, IndexMut};

pub use node::{Cause, Denial, Member, Node, NodeKind, Right, Version};
pub use thread::{Post, Thread};

use crate::call::Identity;
use crate::http::Bytes;

/// A node's place in the Drive's table. Nodes are marked as deleted and never removed, so it stays valid.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(usize);

impl Id {
    pub fn number(self) -> String {
        (7_100_000_000_000_000_000 + self.0 as u64).to_string()
    }
}

pub struct Drive {
    nodes: Vec<Node>,
    by_token: HashMap<String, Id>,
    deleted: usize,
    pub moves_bump_time: bool,
    pub children_bump_folder: bool,
    pub ancestors_bump_late: bool,
    /// Folders whose time will change, by when it will.
    late_bumps: BTreeSet<(i64, Id)>,
    arrivals: u64,
    /// The tops of the wiki spaces, but for the user's own library.
    pub spaces: Vec<Id>,
    library: Option<Id>,
}

impl Drive {
    pub fn new(time: i64) -> Drive {
        let mut drive = Drive {
            nodes: Vec::new(),
            by_token: HashMap::new(),
            deleted: 0,
            moves_bump_time: false,
            children_bump_folder: false,
            ancestors_bump_late: false,
            late_bumps: BTreeSet::new(),
            arrivals: 0,
            spaces: Vec::new(),
            library: None,
        };
        let root = drive.create_root(String::new(), NodeKind::Folder, time);
        drive.create(root, "Sandbox".into(), NodeKind::Folder, time);
        drive
    }

    pub fn root(&self) -> Id {
        Id(0)
    }

    /// The folder that is seeded and handed to the user.
    pub fn shared_folder(&self) -> Id {
        Id(1)
    }

    pub fn live_nodes(&self) -> usize {
        self.nodes.len() - self.deleted
    }

    pub fn trash(&self) -> impl Iterator<Item = Id> {
        (0..self.nodes.len()).map(Id).filter(|&id| self[id].deleted)
    }

    /// Deleted nodes are found too.
    pub fn find(&self, token: &str) -> Option<Id> {
        self.find_by_any_token(token).filter(|&id| self[id].token == token)
    }

    /// Takes a wiki page's token or a space's id as well.
    pub fn find_by_any_token(&self, token: &str) -> Option<Id> {
        self.by_token.get(token).copied()
    }

    pub fn find_live(&self, token: &str, kind: NodeKind) -> Option<Id> {
        self.find(token).filter(|&id| self[id].is_live(kind))
    }

    pub fn children(&self, parent: Id) -> impl Iterator<Item = Id> {
        self[parent].children.iter().map(|&(_, id)| id)
    }

    pub fn children_named(&self, parent: Id, name: &str) -> impl Iterator<Item = Id> {
        let range = (name.to_owned(), Id(0))..=(name.to_owned(), Id(usize::MAX));
        self[parent].children.range(range).map(|&(_, id)| id)
    }

    /// The node itself, then its parent, and so on to the root.
    pub fn lineage(&self, id: Id) -> impl Iterator<Item = Id> {
        iter::successors(Some(id), |&id| self[id].parent)
    }

    /// The node and all below it, each before its children.
    pub fn subtree(&self, id: Id) -> Vec<Id> {
        let (mut found, mut waiting) = (Vec::new(), vec![id]);
        while let Some(id) = waiting.pop() {
            found.push(id);
            waiting.extend(self[id].children.iter().rev().map(|&(_, child)| child));
        }
        found
    }

    pub fn allows(&self, id: Id, identity: Identity, right: Right) -> bool {
        !self.lineage(id).filter_map(|id| self[id].denial).any(|denial| denial.blocks(identity, right))
    }

    fn create_root(&mut self, name: String, kind: NodeKind, time: i64) -> Id {
        let (id, token) = (Id(self.nodes.len()), mint::token());
        self.by_token.insert(token.clone(), id);
        self.nodes.push(Node { token, name, kind, created_ms: time, modified_ms: time, ..Node::default() });
        id
    }

    pub fn create(&mut self, parent: Id, name: String, kind: NodeKind, time: i64) -> Id {
        let id = self.create_root(name, kind, time);
        self.arrive(id, parent, time);
        self.bump_ancestors_later(id, time);
        id
    }

    fn arrive(&mut self, id: Id, parent: Id, time: i64) {
        self.arrivals += 1;
        (self[id].parent, self[id].arrival) = (Some(parent), self.arrivals);
        self.attach(id, time);
        if self[parent].wiki_token.is_some() {
            self.make_pages(id);
        }
    }

    pub fn set_token(&mut self, id: Id, token: String) {
        self.by_token.insert(token.clone(), id);
        self[id].token = token;
    }

    pub fn write(&mut self, id: Id, content: Bytes, time: i64) {
        self.add_version(id, content, Cause::Upload, time);
    }

    pub fn add_version(&mut self, id: Id, content: Bytes, cause: Cause, time: i64) {
        let node = &mut self[id];
        node.versions.push(Version {
            id: mint::number(),
            name: node.name.clone(),
            content,
            time_ms: time,
            cause,
        });
        if cause != Cause::Rename {
            node.modified_ms = time;
        }
        self.bump_parent(id, time);
    }

    pub fn rename(&mut self, id: Id, name: String, time: i64) {
        self.set_name(id, name, time);
        self.bump_moved(id, time);
        if self[id].kind == NodeKind::File {
            self.add_version(id, self[id].content(), Cause::Rename, time);
        }
    }

    /// Changes the name without leaving a mark in the history.
    pub fn set_name(&mut self, id: Id, name: String, time: i64) {
        self.detach(id, time);
        self[id].name = name;
        self.attach(id, time);
    }

    pub fn move_to(&mut self, id: Id, parent: Id, time: i64) {
        self.detach(id, time);
        self.arrive(id, parent, time);
        self.bump_moved(id, time);
    }

    pub fn delete(&mut self, id: Id, time: i64) {
        self.detach(id, time);
        for id in self.subtree(id) {
            self.deleted += usize::from(!self[id].deleted);
            self[id].deleted = true;
        }
    }

    fn attach(&mut self, id: Id, time: i64) {
        if let Some(parent) = self[id].parent {
            let entry = (self[id].name.clone(), id);
            self[parent].children.insert(entry);
            self.bump_parent(id, time);
        }
    }

    fn detach(&mut self, id: Id, time: i64) {
        if let Some(parent) = self[id].parent {
            let entry = (self[id].name.clone(), id);
            self[parent].children.remove(&entry);
            self.bump_parent(id, time);
        }
    }
}

impl Index<Id> for Drive {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.0]
    }
}

impl IndexMut<Id> for Drive {
    fn index_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id.0]
    }
}
