//! How the two sides differ, as `+status` reports it.

use std::collections::HashMap;

use serde::Serialize;

use super::item::{Action, Item};
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::model::node::Hash;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::Phase;
use crate::rel_path::RelPath;
use crate::sort;

/// Each list is sorted by path.
#[derive(Default, Serialize)]
pub struct Diff {
    pub new_local: Vec<Located>,
    pub new_remote: Vec<Located>,
    pub modified: Vec<Located>,
    pub unchanged: Vec<Located>,
    /// Files that could not be hashed.
    #[serde(skip)]
    pub failed: Vec<Item>,
    /// Files that were not compared because the run stopped.
    #[serde(skip)]
    pub not_attempted: usize,
    /// Files whose hash on Drive only their step finds out, each with its local hash.
    #[serde(skip)]
    deferred: Vec<(Located, Option<Digest>)>,
}

#[derive(Serialize)]
pub struct Located {
    pub rel_path: RelPath,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file_token: Option<Token>,
}

impl Diff {
    pub fn of(snapshot: &Snapshot) -> Diff {
        let mut diff = Diff::default();
        for (path, node) in &snapshot.local {
            if node.file().is_some() && snapshot.remote_file(path).is_none() {
                diff.new_local.push(Located { rel_path: path.clone(), file_token: None });
            }
        }
        for (path, node) in &snapshot.remote {
            let Some(remote) = node.file() else { continue };
            let located = Located { rel_path: path.clone(), file_token: Some(remote.token.clone()) };
            let Some(local) = snapshot.local_file(path) else {
                diff.new_remote.extend(snapshot.any_local_file(path).is_none().then_some(located));
                continue;
            };
            let local_failure = local.hash.failure().map(|error| (Phase::Local, error));
            match local_failure.or(remote.hash.failure().map(|error| (Phase::Download, error))) {
                Some((_, error)) if error.kind.is_stop() => diff.not_attempted += 1,
                Some((phase, error)) => {
                    let mut item = Item { file_token: located.file_token, ..Item::new(path, Action::Failed) };
                    item.fail(phase, error);
                    diff.failed.push(item);
                }
                None if matches!(remote.hash, Hash::Deferred) => {
                    diff.deferred.push((located, local.hash.digest()))
                }
                None if local.looks_like(remote.hash.digest(), remote.modified) => {
                    diff.unchanged.push(located)
                }
                None => diff.modified.push(located),
            }
        }
        diff
    }

    /// Adds the deferred files, given what their steps found on Drive.
    pub fn with_found(mut self, found: &HashMap<Token, Digest>) -> Diff {
        for (located, local) in std::mem::take(&mut self.deferred) {
            match located.file_token.as_ref().and_then(|token| found.get(token)) {
                Some(remote) if Some(*remote) == local => self.unchanged.push(located),
                Some(_) => self.modified.push(located),
                None => {}
            }
        }
        self.sorted()
    }

    /// Adds the lists of another planner.
    pub fn joined(mut self, other: Diff) -> Diff {
        self.new_local.extend(other.new_local);
        self.new_remote.extend(other.new_remote);
        self.modified.extend(other.modified);
        self.unchanged.extend(other.unchanged);
        self.failed.extend(other.failed);
        self.not_attempted += other.not_attempted;
        self.sorted()
    }

    pub fn differences(&self) -> usize {
        self.new_local.len() + self.new_remote.len() + self.modified.len()
    }

    fn sorted(mut self) -> Diff {
        for list in [&mut self.new_local, &mut self.new_remote, &mut self.modified, &mut self.unchanged] {
            sort::by(list, |a, b| a.rel_path.cmp(&b.rel_path));
        }
        self
    }
}
