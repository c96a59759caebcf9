//! The first stage: reads both sides at the same time, and lines them up by path.

mod duplicates;
pub mod local;
mod naming;
mod remote;
mod spelling;
mod tree_builder;

use std::path::PathBuf;
use std::thread;

use local::Walked;
use remote::Listed;

use super::model::node::{Aside, Remote};
use super::model::session::Session;
use super::model::snapshot::Snapshot;
use super::remote::remembered::{Listings, Reuse};
use super::remote::source::Source;
use super::remote::walk::PagedFolder;
use crate::error::{Error, Result};
use crate::lark::paging::Listing;
use crate::observer::{Observer, Progress};
use crate::rel_path::RelPath;
use crate::state::BaseTree;

pub struct Scanned {
    pub snapshot: Snapshot,
    pub paged: Vec<(RelPath, PagedFolder)>,
    /// Temporary files of ours, from a run that was killed or is still going.
    pub temporaries: Vec<PathBuf>,
    /// How far the remote tree rests on remembered listings.
    pub reuse: Reuse,
}

pub fn scan(session: &Session, base: BaseTree) -> Result<Scanned> {
    let job = session.job;
    session.observer.progress(Progress::Stage { name: "Listing", files: 0 });
    let top = job.source.resolved(session.client)?;
    let listings = Listings::open(session, &top)?;
    let read = read_both(session, &top, &listings, &base);
    let reuse = listings.close();
    let (Walked { tree: local, temporaries }, listed) = match read {
        Ok(read) => read,
        Err(error) => {
            reuse.finish(session, Some(&error), &[]);
            return Err(error);
        }
    };
    let Listed { tree: remote, paged } = spelling::as_known(listed, &local, &base, &job.policy);
    let snapshot = Snapshot { local, remote, base, top };
    warn_of_names(session.observer, &snapshot);
    Ok(Scanned { snapshot, paged, temporaries, reuse })
}

fn read_both(
    session: &Session,
    top: &Source,
    listings: &Listings,
    base: &BaseTree,
) -> Result<(Walked, Listed)> {
    let job = session.job;
    let rules =
        naming::Rules { policy: &job.policy, excludes: &job.excludes, base, allows_twins: top.is_wiki() };
    // Whichever side fails first stops the other.
    let cancellation = session.cancellation;
    let halt = |error: &Error| cancellation.cancel(error);
    let children = |source: &Source| match job.is_target_missing {
        true => Ok(Listing { entries: Vec::new(), pages: 1 }),
        false => listings.children(source),
    };
    let walk = || local::walk(&job.root, &job.excludes, &|| cancellation.check()).inspect_err(halt);
    let (local, remote) = thread::scope(|scope| {
        let walker = thread::Builder::new().spawn_scoped(scope, walk);
        let remote = remote::list(&children, session.observer, top, rules).inspect_err(halt);
        (walker.ok().and_then(|walker| walker.join().ok()).unwrap_or_else(walk), remote)
    });
    local.and_then(|local| Ok((local, remote?))).map_err(|error| cancellation.cause().unwrap_or(error))
}

fn warn_of_names(observer: &dyn Observer, snapshot: &Snapshot) {
    let local = || snapshot.local.iter().filter_map(|(path, node)| Some((path, node.aside()?)));
    let shadows = |(path, why): &(&RelPath, &Aside)| {
        matches!(why, Aside::Symlink | Aside::SpecialFile)
            && snapshot.remote.get(*path).is_some_and(Remote::stands_for_a_local_path)
    };
    let warn = |paths: Vec<&RelPath>, what: &str| {
        if let Some(example) = paths.first() {
            observer.warn(&format!("skipped {} {what}, such as {example:?}", paths.len()));
        }
    };
    warn(
        local().filter(shadows).map(|(path, _)| path).collect(),
        "path(s) on Drive where a link or special file stands locally",
    );
    warn(
        local().filter(|(_, why)| matches!(why, Aside::NotUtf8)).map(|(path, _)| path).collect(),
        "local name(s) that are not UTF-8",
    );
    let nameless = snapshot.remote.values().filter_map(|node| match node.aside()? {
        Aside::Nameless(token) => Some(token),
        _ => None,
    });
    if let tokens @ [example, ..] = &nameless.collect::<Vec<_>>()[..] {
        observer
            .warn(&format!("skipped {} item(s) on Drive that have no name, such as {example}", tokens.len()));
    }
}
