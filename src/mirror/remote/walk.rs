//! Lists a remote tree, each folder once. A folder that cannot be listed fails alone, unless it is the top or the
//! failure says nothing of that folder.

use std::collections::HashSet;
use std::sync::{Mutex, PoisonError};

use super::source::{Child, Source};
use crate::error::{Error, ErrorKind, Result};
use crate::lark::Token;
use crate::lark::paging::{Listing, MAX_ENTRIES, too_many_entries};
use crate::observer::{Observer, Progress};
use crate::pool::{self, lock};
use crate::rel_path::{RelPath, local_name};

pub const THREADS: usize = 8;
const MAX_DEPTH: usize = 64;
/// After this many listings in a row have used up their retries, it is the service that is down.
const MOST_OUTAGES: usize = 2 * THREADS;

/// Makes a listing, or takes it from a cache.
pub type Lister<'a> = &'a (dyn Fn(&Source) -> Result<Listing<Child>> + Sync);
/// Is shown a folder's children, or why they are not known, and gives the folders among them to go into.
pub type Visitor<'a> =
    &'a (dyn Fn(&RelPath, &Source, Result<Vec<Child>>) -> Result<Vec<(RelPath, Source)>> + Sync);

/// A folder whose listing took several pages, and so may have missed an entry.
pub struct PagedFolder {
    pub source: Source,
    pub pages: usize,
    pub seen: HashSet<Token>,
}

#[derive(Default)]
struct Tally {
    folders: HashSet<String>,
    entries: usize,
    outages: usize,
    paged: Vec<(RelPath, PagedFolder)>,
}

pub fn walk(
    top: &Source,
    threads: usize,
    observer: &dyn Observer,
    list: Lister,
    visit: Visitor,
) -> Result<Vec<(RelPath, PagedFolder)>> {
    let tally = Mutex::new(Tally::default());
    pool::expand(threads, vec![(RelPath::root(), top.clone())], |(path, source)| {
        // A folder that is moved during the walk may show twice.
        if !lock(&tally).folders.insert(source.key()) {
            return Ok(Vec::new());
        }
        let children = match check_depth(&path, "Drive").and_then(|()| list(&source)) {
            Ok(listing) => {
                observer.progress(Progress::FilesDone(listing.entries.len()));
                lock(&tally).add(&path, &source, &listing)?;
                Ok(listing.entries)
            }
            Err(error) if error.kind.is_stop() => return Err(error),
            Err(error) if path.is_root() => {
                return Err(error.during(format!("cannot list the {}", top.key())));
            }
            Err(error) if error.kind == ErrorKind::LimitExceeded => Err(error),
            Err(error) => {
                let error = error.during(format!("cannot list {path:?}"));
                if !lock(&tally).fails_alone(&error) {
                    return Err(error);
                }
                Err(error)
            }
        };
        visit(&path, &source, children)
    })?;
    Ok(tally.into_inner().unwrap_or_else(PoisonError::into_inner).paged)
}

impl Tally {
    fn add(&mut self, path: &RelPath, source: &Source, listing: &Listing<Child>) -> Result<()> {
        self.outages = 0;
        self.entries += listing.entries.iter().filter(|child| !child.is_wiki_directory()).count();
        if self.entries > MAX_ENTRIES {
            return Err(too_many_entries("Drive"));
        }
        if listing.pages > 1 {
            let seen = listing.entries.iter().map(|child| child.entry.token.clone()).collect();
            self.paged
                .push((path.clone(), PagedFolder { source: source.clone(), pages: listing.pages, seen }));
        }
        Ok(())
    }

    fn fails_alone(&mut self, error: &Error) -> bool {
        match error.kind {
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
            | ErrorKind::Api
            | ErrorKind::InvalidParameters => true,
            _ => false,
        }
    }
}

/// The folders among `children`, for a visitor that needs no path to be unique.
pub fn folders_by_title(path: &RelPath, children: &[Child]) -> Vec<(RelPath, Source)> {
    let folder = |child: &Child| {
        let contents = child.contents.clone()?;
        Some((path.child(&local_name(&child.entry.name, &child.seed))?, contents))
    };
    children.iter().filter_map(folder).collect()
}

/// The limit is the same for the local directory.
pub fn check_depth(dir: &RelPath, side: &str) -> Result<()> {
    if dir.depth() <= MAX_DEPTH {
        return Ok(());
    }
    let message = format!("{side} nests deeper than the limit of {MAX_DEPTH} folders, at {dir:?}");
    Err(Error::new(ErrorKind::LimitExceeded, message)
        .with_hint("flatten that tree, or leave it out with --exclude"))
}
