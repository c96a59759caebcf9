//! How the two sides differ, as `+status` reports it.

use serde::Serialize;

use super::item::{Action, Item};
use super::plan::Phase;
use super::snapshot::{Snapshot, look_equal};
use crate::lark::Token;
use crate::rel_path::RelPath;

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
}

#[derive(Serialize)]
pub struct Located {
    pub rel_path: RelPath,
    #[serde(skip_serializing_if = "Option::is_none")]
    file_token: Option<Token>,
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
                diff.new_remote.push(located);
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
                None if look_equal(local, remote) => diff.unchanged.push(located),
                None => diff.modified.push(located),
            }
        }
        diff
    }
}
