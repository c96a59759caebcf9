//! Makes a tree of nodes from the walk of the remote side.

use std::sync::{Mutex, PoisonError};

use super::duplicates::{self, Clash};
use super::naming::{self, Rules};
use super::tree_builder::TreeBuilder;
use crate::error::{Error, ErrorKind, Result};
use crate::mirror::model::node::{Aside, Remote};
use crate::mirror::model::snapshot::{Tree, take_subtree};
use crate::mirror::remote::source::Source;
use crate::mirror::remote::walk::{self, Lister, PagedFolder};
use crate::observer::Observer;
use crate::pool::lock;
use crate::rel_path::RelPath;

pub struct Listed {
    pub tree: Tree<Remote>,
    pub paged: Vec<(RelPath, PagedFolder)>,
}

#[derive(Default)]
struct Found {
    nodes: TreeBuilder<Remote>,
    unreadable: Vec<(RelPath, Aside)>,
    clashes: Vec<Clash>,
}

pub fn list(children: Lister, observer: &dyn Observer, top: &Source, rules: Rules) -> Result<Listed> {
    let found = Mutex::new(Found::default());
    let paged = walk::walk(top, walk::THREADS, observer, children, &|path, _, children| {
        let named = match children {
            Ok(children) => naming::name_children(path, children, rules)?,
            Err(error) => {
                lock(&found).unreadable.push((path.clone(), Aside::Unreadable(error)));
                return Ok(Vec::new());
            }
        };
        let mut found = lock(&found);
        for (path, node) in named.nodes {
            found.nodes.add(path, node);
        }
        found.clashes.extend(named.clashes);
        Ok(named.folders)
    })?;
    let Found { nodes, unreadable, clashes } = found.into_inner().unwrap_or_else(PoisonError::into_inner);
    if !clashes.is_empty() {
        return Err(duplicates::refusal(clashes));
    }
    let mut tree = nodes.finish();
    for (path, why) in seen_twice(&tree, top)?.into_iter().chain(unreadable) {
        if !take_subtree(&mut tree, &path).is_empty() {
            tree.insert(path, Remote::Aside(why));
        }
    }
    Ok(Listed { tree, paged })
}

/// An item that two listings both show was moved during the scan, and neither path can be trusted.
fn seen_twice(tree: &Tree<Remote>, top: &Source) -> Result<Vec<(RelPath, Aside)>> {
    let root = RelPath::root();
    let mut tokens: Vec<_> = tree.iter().filter_map(|(path, node)| Some((node.token()?, path))).collect();
    tokens.extend(top.folder().map(|token| (token, &root)));
    tokens.sort_unstable();
    let moved = |other: &RelPath| {
        let message =
            format!("Drive lists it at {other:?} too, so it was moved during the run and was left alone");
        Aside::ListedTwice(Error::new(ErrorKind::RemoteFileChanged, message).with_hint("run again"))
    };
    let mut doubtful = Vec::new();
    for &[(token, first), (other, second)] in tokens.array_windows() {
        if token != other {
            continue;
        } else if first.is_root() || second.below(first).is_some() {
            return Err(cycle(second));
        }
        doubtful.extend([(first.clone(), moved(second)), (second.clone(), moved(first))]);
    }
    Ok(doubtful)
}

fn cycle(path: &RelPath) -> Error {
    Error::new(ErrorKind::InvalidResponse, format!("the folder {path:?} is listed within itself, in a cycle"))
        .with_hint("run again; if it recurs, leave the folder out with --exclude")
}
