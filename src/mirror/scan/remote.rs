//! Lists the remote tree. Any listing that fails or is incomplete fails the scan.

use std::collections::HashSet;
use std::sync::{Mutex, PoisonError};

use super::check_depth;
use super::duplicates::{self, Clash};
use super::naming::{self, Named, Rules};
use super::source::{Child, Source};
use crate::error::{Error, Kind, Result};
use crate::lark::paging::{MAX_ENTRIES, too_many_entries};
use crate::lark::{Client, Token};
use crate::mirror::snapshot::{Origin, Remote, RemoteFile};
use crate::observer::{Observer, Progress};
use crate::pool::{self, lock};
use crate::rel_path::RelPath;
use crate::state::{Agreed, BaseTree};

const LISTING_THREADS: usize = 8;

#[derive(Default)]
pub struct RemoteScan {
    pub nodes: Vec<(RelPath, Remote)>,
    pub losers: Vec<(RelPath, RemoteFile)>,
    pub excluded: Vec<RelPath>,
    pub occupied: Vec<RelPath>,
    pub nameless: Vec<Token>,
    pub documents: HashSet<Token>,
    pub not_exported: usize,
    pub paged: Vec<(RelPath, PagedFolder)>,
    clashes: Vec<Clash>,
    folders: HashSet<Token>,
    entries: usize,
}

/// A folder whose listing took several pages, and so may have missed an entry.
pub struct PagedFolder {
    pub source: Source,
    pub seen: HashSet<Token>,
}

pub fn list(client: &Client, observer: &dyn Observer, top: &Source, rules: Rules) -> Result<RemoteScan> {
    let scan = Mutex::new(RemoteScan {
        folders: top.folder().cloned().into_iter().collect(),
        ..RemoteScan::default()
    });
    pool::expand(LISTING_THREADS, (RelPath::root(), top.clone()), |(path, source)| {
        check_depth(&path, "Drive")?;
        let listing = match source.children(client) {
            Ok(listing) => listing,
            Err(error) if error.kind.is_stop() => return Err(error),
            Err(error) if path.is_root() => {
                return Err(error.during(format!("cannot list the {}", top.key())));
            }
            // Its parent's listing lags behind our own change, and `prove_absences` will set the path aside.
            Err(error) if error.kind == Kind::NotFound && is_removed_by_us(rules.base, &path) => {
                return Ok(Vec::new());
            }
            Err(error) => return Err(error.during(format!("cannot list {path:?}"))),
        };
        let count = listing.entries.len();
        observer.progress(Progress::FilesDone(count));
        let tokens = || listing.entries.iter().map(|child| child.entry.token.clone()).collect();
        let paged =
            listing.took_several_pages.then(|| (path.clone(), PagedFolder { source, seen: tokens() }));
        let mut named = naming::name_children(&path, listing.entries, rules)?;
        share_text(&mut named, rules.base);

        let mut scan = lock(&scan);
        scan.paged.extend(paged);
        scan.entries += count;
        if scan.entries > MAX_ENTRIES {
            return Err(too_many_entries("Drive"));
        }
        scan.add(named)
    })?;
    let scan = scan.into_inner().unwrap_or_else(PoisonError::into_inner);
    if scan.clashes.is_empty() { Ok(scan) } else { Err(duplicates::refusal(scan.clashes)) }
}

impl RemoteScan {
    /// Returns the folders to list next.
    fn add(&mut self, named: Named) -> Result<Vec<(RelPath, Source)>> {
        let mut subfolders = Vec::new();
        for (path, mut child, origin) in named.placed {
            let node = match child.contents.take() {
                Some(_) if !self.folders.insert(child.entry.token.clone()) => return Err(met_twice(&path)),
                Some(contents) => {
                    subfolders.push((path.clone(), contents));
                    Remote::Folder(Some(child.entry.token))
                }
                None => Remote::File(file(&path, child, origin)),
            };
            self.nodes.push((path, node));
        }
        self.losers.extend(
            named.losers.into_iter().map(|(path, child)| (path.clone(), file(&path, child, Origin::Plain))),
        );
        self.clashes.extend(named.clashes);
        self.excluded.extend(named.excluded);
        self.occupied.extend(named.occupied);
        self.nameless.extend(named.nameless);
        self.documents.extend(named.documents);
        self.not_exported += named.not_exported;
        Ok(subfolders)
    }
}

/// Holds a path or token that the base has too only once. In a large tree that saves megabytes.
fn share_text(named: &mut Named, base: &BaseTree) {
    for (path, child, _) in &mut named.placed {
        let Some((known, agreed)) = base.get_key_value(path) else { continue };
        path.clone_from(known);
        if *agreed.token() == child.entry.token {
            child.entry.token.clone_from(agreed.token());
        }
    }
}

/// Whether we deleted the folder at `path`, or put a file in its place.
fn is_removed_by_us(base: &BaseTree, path: &RelPath) -> bool {
    matches!(
        base.get(path),
        Some(Agreed::Vacated { to: None, .. } | Agreed::File { written_at: Some(_), .. })
    )
}

fn file(path: &RelPath, child: Child, origin: Origin) -> RemoteFile {
    let entry = child.entry;
    let listed_name = (entry.name != path.name()).then(|| entry.name.into());
    RemoteFile { listed_name, origin, ..RemoteFile::new(entry.token, entry.modified) }
}

fn met_twice(path: &RelPath) -> Error {
    Error::new(
        Kind::InvalidResponse,
        format!("the folder {path:?} was listed before: it is in a cycle, or has just been moved"),
    )
    .with_hint("run again; if it recurs, leave the folder out with --exclude")
}
