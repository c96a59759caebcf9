//! The three trees that a plan is made from. What could not be read is a node too, with nothing below it, so a
//! path that a tree lacks is known to be absent.

use std::collections::{BTreeMap, HashSet};

use super::node::{Aside, Claim, Document, Hash, Local, LocalFile, NodeKind, Remote, RemoteFile};
use super::policy::Side;
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::remote::source::Source;
use crate::rel_path::names::{MAX_LOCAL_BYTES, alternatives};
use crate::rel_path::{RelPath, descendants};
use crate::state::{Agreed, BaseTree};

pub type Tree<T> = BTreeMap<RelPath, T>;

pub struct Snapshot {
    pub local: Tree<Local>,
    pub remote: Tree<Remote>,
    pub base: BaseTree,
    /// What the root directory is paired with.
    pub top: Source,
}

impl Snapshot {
    /// A local file that is the file planner's.
    pub fn local_file(&self, path: &RelPath) -> Option<&LocalFile> {
        self.local.get(path)?.file()
    }

    /// A local file, whoever looks after it.
    pub fn any_local_file(&self, path: &RelPath) -> Option<&LocalFile> {
        self.local.get(path)?.any_file()
    }

    pub fn remote_file(&self, path: &RelPath) -> Option<&RemoteFile> {
        self.remote.get(path)?.file()
    }

    /// The token of the file or folder at `path`.
    pub fn remote_token(&self, path: &RelPath) -> Option<&Token> {
        self.remote.get(path).filter(|node| node.kind().is_some())?.token()
    }

    /// Unlike `remote_token`, also that of a document.
    pub fn listed_at(&self, path: &RelPath) -> Option<&Token> {
        self.remote.get(path)?.token()
    }

    /// `None` for all but plain files and directories.
    pub fn kind(&self, side: Side, path: &RelPath) -> Option<NodeKind> {
        match side {
            Side::Local => self.local.get(path)?.kind(),
            Side::Remote => self.remote.get(path)?.kind(),
        }
    }

    pub fn has(&self, side: Side, path: &RelPath) -> bool {
        self.kind(side, path).is_some()
    }

    pub fn base_kind(&self, path: &RelPath) -> Option<NodeKind> {
        match self.base.get(path)? {
            Agreed::File { .. } => Some(NodeKind::File),
            Agreed::Folder { .. } => Some(NodeKind::Dir),
            Agreed::Export { .. } => None,
        }
    }

    /// The content of the plain file at `path` when both sides last agreed.
    pub fn base_digest(&self, path: &RelPath) -> Option<Digest> {
        self.base.get(path).filter(|agreed| !agreed.is_export())?.digest()
    }

    /// The token of every item and wiki page that a listing shows.
    pub fn listed_tokens(&self) -> HashSet<&Token> {
        let pages = self.remote.values().filter_map(|node| Some(&node.wiki_place()?.node));
        self.remote.values().filter_map(Remote::token).chain(pages).collect()
    }

    pub fn documents(&self) -> impl Iterator<Item = (&RelPath, &Document)> {
        self.remote.iter().filter_map(|(path, node)| Some((path, node.document()?)))
    }

    pub fn claimed(&self, by: Claim) -> impl Iterator<Item = (&RelPath, &LocalFile)> {
        self.local.iter().filter_map(move |(path, node)| match node {
            Local::Claimed(file, claim) if *claim == by => Some((path, file)),
            _ => None,
        })
    }

    /// Whether `path`, or a directory above it, is set aside on either side.
    pub fn is_aside(&self, path: &RelPath) -> bool {
        path.lineage().any(|path| {
            matches!(self.local.get(path), Some(Local::Aside(_)))
                || matches!(self.remote.get(path), Some(Remote::Aside(_)))
        })
    }

    /// Whether the file planner must keep away from `path`: it is set aside, or another planner's.
    pub fn is_off_limits(&self, path: &RelPath) -> bool {
        matches!(self.local.get(path), Some(Local::Claimed(..))) || self.is_aside(path)
    }

    /// Replaces `path` and all below it, in the three trees, by one node on `side`. The stored base keeps its
    /// records of them.
    pub fn set_aside(&mut self, side: Side, path: RelPath, why: Aside) {
        take_subtree(&mut self.local, &path);
        take_subtree(&mut self.remote, &path);
        take_subtree(&mut self.base, &path);
        match side {
            Side::Local => drop(self.local.insert(path, Local::Aside(why))),
            Side::Remote => drop(self.remote.insert(path, Remote::Aside(why))),
        }
    }

    /// Takes what one side has set aside out of the other side and the base. Each side keeps its own reason.
    pub fn prune_below_asides(&mut self) {
        let local = self.local.iter().filter_map(|(path, node)| Some((Side::Local, path, node.aside()?)));
        let remote = self.remote.iter().filter_map(|(path, node)| Some((Side::Remote, path, node.aside()?)));
        let paths: Vec<_> = local.chain(remote).map(|(side, path, _)| (side, path.clone())).collect();
        for (side, path) in paths {
            take_subtree(&mut self.base, &path);
            match side {
                // A document only shares the name, and is no part of what stands there locally.
                Side::Local if self.remote.get(&path).is_some_and(Remote::stands_for_a_local_path) => {
                    take_subtree(&mut self.remote, &path);
                }
                Side::Remote if self.local.get(&path).is_some_and(|node| node.aside().is_none()) => {
                    take_subtree(&mut self.local, &path);
                }
                _ => {}
            }
        }
    }

    /// Takes the local file at `path`, if there is one, from the file planner.
    pub fn claim(&mut self, path: &RelPath, claim: Claim) {
        if let Some(node) = self.local.get_mut(path)
            && let Some(file) = node.any_file()
        {
            *node = Local::Claimed(file.clone(), claim);
        }
    }

    pub fn set_local_hash(&mut self, path: &RelPath, hash: Hash) {
        if let Some(file) = self.local.get_mut(path).and_then(Local::any_file_mut) {
            file.hash = hash;
        }
    }

    pub fn remote_file_mut(&mut self, path: &RelPath) -> Option<&mut RemoteFile> {
        self.remote.get_mut(path)?.file_mut()
    }

    /// Puts a node in the remote tree. A document or shortcut that stood there may share the name, and makes way.
    /// So does a file in a wiki, for the directory of a page with its title.
    pub fn put_remote(&mut self, path: RelPath, node: Remote) {
        let is_folder = matches!(node, Remote::Folder(..));
        let Some(mut displaced) = self.remote.insert(path.clone(), node) else { return };
        match &mut displaced {
            Remote::File(file) if is_folder => {
                file.listed_name.get_or_insert_with(|| path.name().into());
            }
            Remote::File(_) | Remote::Folder(..) => return,
            _ => {}
        }
        let Some(seed) = displaced.token() else { return };
        let mut names = alternatives(path.name(), Digest::of(seed.as_str()), MAX_LOCAL_BYTES);
        let is_free = |other: &RelPath| !self.remote.contains_key(other);
        if let Some(free) = names.find_map(|name| path.parent().child(&name).filter(is_free)) {
            self.remote.insert(free, displaced);
        }
    }

    /// Moves the file or folder at `from`, with all below it, within the remote tree.
    pub fn move_remote(&mut self, from: &RelPath, to: &RelPath) {
        for (path, node) in take_subtree(&mut self.remote, from) {
            self.put_remote(path.moved(from, to), node);
        }
    }
}

/// Whether `path`, or a directory above it, is in `paths`.
pub fn is_covered<T>(paths: &Tree<T>, path: &RelPath) -> bool {
    !paths.is_empty() && path.lineage().any(|path| paths.contains_key(path))
}

/// The entry at `top` and all below it.
pub fn subtree<'a, T>(
    tree: &'a Tree<T>,
    top: &RelPath,
) -> impl Iterator<Item = (&'a RelPath, &'a T)> + use<'a, T> {
    tree.get_key_value(top).into_iter().chain(descendants(tree, top))
}

pub fn take_subtree<T>(tree: &mut Tree<T>, top: &RelPath) -> Vec<(RelPath, T)> {
    let paths: Vec<RelPath> = subtree(tree, top).map(|(path, _)| path.clone()).collect();
    paths.iter().filter_map(|path| tree.remove_entry(path)).collect()
}

pub fn move_subtree<T>(tree: &mut Tree<T>, from: &RelPath, to: &RelPath) {
    for (path, node) in take_subtree(tree, from) {
        tree.insert(path.moved(from, to), node);
    }
}
