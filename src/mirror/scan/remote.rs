//! Lists the remote tree. A folder whose listing fails or is incomplete fails alone, unless it is the root.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, PoisonError};

use super::depth;
use super::duplicates::{self, Clash};
use super::naming::{self, Named, Rules};
use super::tree_builder::TreeBuilder;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::Token;
use crate::lark::paging::{Listing, MAX_ENTRIES, too_many_entries};
use crate::mirror::model::node::{Aside, Remote};
use crate::mirror::model::snapshot::{Tree, take_subtree};
use crate::mirror::remote::source::{Child, Source};
use crate::observer::{Observer, Progress};
use crate::pool::{self, lock};
use crate::rel_path::RelPath;

const LISTING_THREADS: usize = 8;
/// After this many listings in a row have used up their retries, it is the service that is down.
const MOST_OUTAGES: usize = 2 * LISTING_THREADS;

pub type Lister<'a> = &'a (dyn Fn(&Source) -> Result<Listing<Child>> + Sync);

pub struct Listed {
    pub tree: Tree<Remote>,
    pub paged: Vec<(RelPath, PagedFolder)>,
}

/// A folder whose listing took several pages, and so may have missed an entry.
pub struct PagedFolder {
    pub source: Source,
    pub pages: usize,
    pub seen: HashSet<Token>,
}

#[derive(Default)]
struct Found {
    nodes: TreeBuilder<Remote>,
    unreadable: Vec<(RelPath, Error)>,
    paged: Vec<(RelPath, PagedFolder)>,
    clashes: Vec<Clash>,
    /// Where each folder was first seen.
    folders: HashMap<Token, RelPath>,
    outages: usize,
}

pub fn list(children: Lister, observer: &dyn Observer, top: &Source, rules: Rules) -> Result<Listed> {
    let folders = top.folder().map(|token| (token.clone(), RelPath::root())).into_iter().collect();
    let found = Mutex::new(Found { folders, ..Found::default() });
    pool::expand(LISTING_THREADS, (RelPath::root(), top.clone()), |(path, source)| {
        let listing = match depth::check(&path, "Drive").and_then(|()| children(&source)) {
            Ok(listing) => listing,
            Err(error) if error.kind.is_stop() => return Err(error),
            Err(error) if path.is_root() => {
                return Err(error.during(format!("cannot list the {}", top.key())));
            }
            Err(error) => return lock(&found).add_unreadable(path, error).map(|()| Vec::new()),
        };
        observer.progress(Progress::FilesDone(listing.entries.len()));
        let seen = || listing.entries.iter().map(|child| child.entry.token.clone()).collect();
        let paged = (listing.pages > 1).then(|| PagedFolder { source, pages: listing.pages, seen: seen() });
        let named = naming::name_children(&path, listing.entries, rules)?;
        let mut found = lock(&found);
        found.paged.extend(paged.map(|paged| (path, paged)));
        found.add(named)
    })?;
    let Found { nodes, unreadable, paged, clashes, .. } =
        found.into_inner().unwrap_or_else(PoisonError::into_inner);
    if !clashes.is_empty() {
        return Err(duplicates::refusal(clashes));
    }
    let mut tree = nodes.finish();
    let unreadable = unreadable.into_iter().map(|(path, error)| (path, Aside::Unreadable(error)));
    for (path, why) in seen_twice(&tree).into_iter().chain(unreadable) {
        if !take_subtree(&mut tree, &path).is_empty() {
            tree.insert(path, Remote::Aside(why));
        }
    }
    Ok(Listed { tree, paged })
}

impl Found {
    /// Returns the folders to list next.
    fn add(&mut self, named: Named) -> Result<Vec<(RelPath, Source)>> {
        self.outages = 0;
        named.nodes.into_iter().for_each(|(path, node)| self.nodes.add(path, node));
        self.clashes.extend(named.clashes);
        if self.nodes.count() > MAX_ENTRIES {
            return Err(too_many_entries("Drive"));
        }
        let mut next = Vec::new();
        for (path, token, source) in named.folders {
            let first = self.folders.entry(token).or_insert_with(|| path.clone());
            if *first == path {
                next.push((path, source));
            } else if first.is_root() || path.below(first).is_some() {
                return Err(cycle(&path));
            }
        }
        Ok(next)
    }

    /// Gives the error back if it says nothing of this folder, so that every other listing would meet it too.
    fn add_unreadable(&mut self, path: RelPath, error: Error) -> Result<()> {
        let error = if error.kind == ErrorKind::LimitExceeded {
            error
        } else {
            error.during(format!("cannot list {path:?}"))
        };
        let fails_alone = match error.kind {
            ErrorKind::ServiceFault
            | ErrorKind::BadGateway
            | ErrorKind::Timeout
            | ErrorKind::Transport
            | ErrorKind::InvalidResponse => {
                self.outages += 1;
                self.outages <= MOST_OUTAGES
            }
            ErrorKind::PermissionDenied
            | ErrorKind::NotFound
            | ErrorKind::ParentMissing
            | ErrorKind::LimitExceeded => true,
            ErrorKind::Api | ErrorKind::InvalidParameters => true,
            _ => false,
        };
        if !fails_alone {
            return Err(error);
        }
        self.unreadable.push((path, error));
        Ok(())
    }
}

/// An item that two listings both show was moved during the scan, and neither path can be trusted.
fn seen_twice(tree: &Tree<Remote>) -> Vec<(RelPath, Aside)> {
    let mut tokens: Vec<_> = tree.iter().filter_map(|(path, node)| Some((node.token()?, path))).collect();
    tokens.sort_unstable();
    let moved = |other: &RelPath| {
        let message =
            format!("Drive lists it at {other:?} too, so it was moved during the run and was left alone");
        Aside::ListedTwice(Error::new(ErrorKind::RemoteFileChanged, message).with_hint("run again"))
    };
    (tokens.array_windows().filter(|[first, second]| first.0 == second.0))
        .flat_map(|&[(_, first), (_, second)]| {
            [(first.clone(), moved(second)), (second.clone(), moved(first))]
        })
        .collect()
}

fn cycle(path: &RelPath) -> Error {
    Error::new(ErrorKind::InvalidResponse, format!("the folder {path:?} is listed within itself, in a cycle"))
        .with_hint("run again; if it recurs, leave the folder out with --exclude")
}
