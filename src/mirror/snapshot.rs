//! The three trees that a plan is made from. What could not be read is set aside before the planner sees
//! them, so a path that a tree lacks is known to be absent.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::policy::Side;
use crate::error::Error;
use crate::fingerprint::{Digest, Stat};
use crate::lark::export::Format;
use crate::lark::{NodeType, Timestamp, Token};
use crate::rel_path::{RelPath, descendants};
use crate::state::{Agreed, BaseEdit, BaseTree, RemoteHash};

pub type Tree<T> = BTreeMap<RelPath, T>;

#[derive(Default)]
pub struct Snapshot {
    pub local: Tree<Local>,
    pub remote: Tree<Remote>,
    pub base: BaseTree,
    /// Left alone on both sides, with all below them.
    pub aside: Tree<Aside>,
    /// Held on Drive by online documents and shortcuts, which are never transferred or deleted.
    pub occupied: Tree<()>,
    /// Files that share a path with the one in `remote`, and lost it by `--on-duplicate-remote`.
    pub duplicates: Vec<(RelPath, RemoteFile)>,
    /// Files that were set aside because Drive's listing does not show them yet.
    pub unlisted: Vec<Unlisted>,
    /// Changes to the base that reading the two sides has called for.
    pub base_edits: Vec<BaseEdit>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aside {
    /// Must stay at its path.
    InPlace,
    /// The export of an online document, which goes wherever its directory goes.
    Copy,
}

#[derive(Clone, Debug)]
pub enum Local {
    Dir,
    File(LocalFile),
}

#[derive(Clone, Debug)]
pub struct LocalFile {
    pub stat: Stat,
    pub hash: Hash,
}

#[derive(Clone, Debug)]
pub enum Remote {
    /// With no token if the plan is yet to create it.
    Folder(Option<Token>),
    File(RemoteFile),
}

#[derive(Clone, Debug)]
pub struct RemoteFile {
    pub token: Token,
    /// The name on Drive, where it is not the last part of the path.
    pub listed_name: Option<Box<str>>,
    pub modified: Option<Timestamp>,
    pub hash: Hash,
    pub origin: Origin,
    /// A write of ours that the file's history has not yet confirmed to be the latest.
    pub own_write: Option<Box<RemoteHash>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Plain,
    /// One of several files of the same name, each of which was given a path of its own.
    Duplicate,
    /// An online document, which becomes a file in this format.
    Export(NodeType, Format),
}

#[derive(Clone, Debug)]
pub enum Hash {
    Unknown,
    Known(Digest),
    Failed(Error),
}

pub struct Unlisted {
    pub path: RelPath,
    /// Whether the local side is other than the base has it, so that leaving it alone leaves work undone.
    pub has_changed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File,
    Dir,
}

impl Snapshot {
    pub fn local_file(&self, path: &RelPath) -> Option<&LocalFile> {
        self.local.get(path)?.file()
    }

    pub fn remote_file(&self, path: &RelPath) -> Option<&RemoteFile> {
        self.remote.get(path)?.file()
    }

    pub fn kind(&self, side: Side, path: &RelPath) -> Option<Kind> {
        let is_file = match side {
            Side::Local => self.local.get(path)?.file().is_some(),
            Side::Remote => self.remote.get(path)?.file().is_some(),
        };
        Some(if is_file { Kind::File } else { Kind::Dir })
    }

    pub fn base_kind(&self, path: &RelPath) -> Option<Kind> {
        match self.base.get(path)? {
            Agreed::File { .. } => Some(Kind::File),
            Agreed::Folder { .. } => Some(Kind::Dir),
            _ => None,
        }
    }

    pub fn file_count(&self, side: Side) -> usize {
        match side {
            Side::Local => self.local.values().filter_map(Local::file).count(),
            Side::Remote => self.remote.values().filter_map(Remote::file).count(),
        }
    }

    /// The content of the file at `path` when both sides last agreed.
    pub fn base_digest(&self, path: &RelPath) -> Option<Digest> {
        match self.base.get(path)? {
            Agreed::File { digest, .. } | Agreed::Export { digest, .. } => Some(*digest),
            _ => None,
        }
    }

    pub fn is_aside(&self, path: &RelPath) -> bool {
        is_covered(&self.aside, path)
    }

    /// Takes a path and all below it out of the three trees. The stored base keeps its records of them.
    pub fn set_aside(&mut self, path: RelPath) {
        take_subtree(&mut self.local, &path);
        take_subtree(&mut self.remote, &path);
        take_subtree(&mut self.base, &path);
        self.aside.insert(path, Aside::InPlace);
    }

    /// As `set_aside`, but the base keeps its record in view, so that a move takes that along too.
    pub fn set_copy_aside(&mut self, path: RelPath) {
        let record = self.base.remove(&path).filter(Agreed::is_export);
        self.set_aside(path.clone());
        self.base.extend(record.map(|record| (path.clone(), record)));
        self.aside.insert(path, Aside::Copy);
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

impl Local {
    pub fn file(&self) -> Option<&LocalFile> {
        match self {
            Local::File(file) => Some(file),
            Local::Dir => None,
        }
    }

    pub fn file_mut(&mut self) -> Option<&mut LocalFile> {
        match self {
            Local::File(file) => Some(file),
            Local::Dir => None,
        }
    }
}

impl Remote {
    pub fn file(&self) -> Option<&RemoteFile> {
        match self {
            Remote::File(file) => Some(file),
            Remote::Folder(_) => None,
        }
    }

    pub fn file_mut(&mut self) -> Option<&mut RemoteFile> {
        match self {
            Remote::File(file) => Some(file),
            Remote::Folder(_) => None,
        }
    }

    pub fn token(&self) -> Option<&Token> {
        match self {
            Remote::File(file) => Some(&file.token),
            Remote::Folder(token) => token.as_ref(),
        }
    }
}

impl RemoteFile {
    pub fn new(token: Token, modified: Option<Timestamp>) -> RemoteFile {
        RemoteFile {
            token,
            listed_name: None,
            modified,
            hash: Hash::Unknown,
            origin: Origin::Plain,
            own_write: None,
        }
    }

    pub fn is_export(&self) -> bool {
        matches!(self.origin, Origin::Export(..))
    }

    /// How the local mtime stands to Drive's time. The clocks differ, so this is only ever a last resort.
    pub fn compare_time(&self, local: &LocalFile) -> Option<Ordering> {
        Some(self.modified?.compare_local(local.stat.mtime))
    }
}

impl Hash {
    pub fn digest(&self) -> Option<Digest> {
        match self {
            Hash::Known(digest) => Some(*digest),
            Hash::Unknown | Hash::Failed(_) => None,
        }
    }

    pub fn failure(&self) -> Option<&Error> {
        match self {
            Hash::Failed(error) => Some(error),
            Hash::Unknown | Hash::Known(_) => None,
        }
    }
}

/// Whether two files are the same: by content where both hashes are known, and else by time.
pub fn look_equal(local: &LocalFile, remote: &RemoteFile) -> bool {
    match (local.hash.digest(), remote.hash.digest()) {
        (Some(local), Some(remote)) => local == remote,
        _ => remote.compare_time(local) == Some(Ordering::Equal),
    }
}
