//! Which item stands at a path on Drive, counting what this run has put there.

use std::collections::HashSet;
use std::sync::Mutex;

use crate::error::{Error, ErrorKind, Result};
use crate::lark::Token;
use crate::mirror::model::node::Remote;
use crate::mirror::model::snapshot::{Snapshot, Tree};
use crate::mirror::remote::source::Source;
use crate::pool::lock;
use crate::rel_path::{RelPath, descendants};

pub struct Places<'a> {
    snapshot: &'a Snapshot,
    added: Mutex<Tree<Token>>,
    departed: Mutex<HashSet<Token>>,
}

impl<'a> Places<'a> {
    pub fn new(snapshot: &'a Snapshot) -> Places<'a> {
        Places { snapshot, added: Mutex::default(), departed: Mutex::default() }
    }

    /// The folder, or the wiki page, that holds what is in `dir`. The top of a space has no token.
    pub fn folder(&self, dir: &RelPath) -> Option<Token> {
        match (&self.snapshot.top, self.snapshot.remote.get(dir)) {
            (Source::Folder(token) | Source::WikiLevel { parent: Some(token), .. }, _) if dir.is_root() => {
                Some(token.clone())
            }
            (_, Some(Remote::Folder(Some(token), _))) => Some(token.clone()),
            _ => lock(&self.added).get(dir).cloned(),
        }
    }

    /// The folder or wiki page that `path` is in.
    pub fn parent_of(&self, path: &RelPath) -> Result<Source> {
        let (top, dir) = (&self.snapshot.top, path.parent());
        if dir.is_root() {
            return Ok(top.clone());
        }
        let token = self.folder(&dir).ok_or_else(|| {
            Error::new(ErrorKind::ParentMissing, format!("the folder or wiki page for {dir:?} was not made"))
                .with_hint("mend the failure that is reported for it, and run again")
        })?;
        Ok(top.sibling(&token))
    }

    pub fn file(&self, path: &RelPath) -> Option<Token> {
        let listed = || Some(self.snapshot.remote_file(path)?.token.clone());
        lock(&self.added).get(path).cloned().or_else(listed)
    }

    /// Notes a folder, wiki page, document or file that this run has made at `path`, or moved there.
    pub fn add(&self, path: &RelPath, token: Token) {
        lock(&self.added).insert(path.clone(), token);
    }

    /// Notes an item that this run has deleted, or moved out of its folder.
    pub fn remove(&self, token: &Token) {
        lock(&self.departed).insert(token.clone());
    }

    /// What a listing may go on showing in its old place.
    pub fn departed(&self) -> HashSet<Token> {
        lock(&self.departed).clone()
    }

    /// A listing may not show that yet.
    pub fn has_added_below(&self, dir: &RelPath) -> bool {
        descendants(&lock(&self.added), dir).next().is_some()
    }
}
