//! The first stage: reads both sides at the same time, and lines them up by path.

mod duplicates;
pub mod local;
mod naming;
mod remote;
mod spelling;
mod tree_builder;

use std::thread;

use local::Walked;
use remote::Listed;

use super::model::node::{Aside, Remote};
use super::model::policy::Side;
use super::model::session::Session;
use super::model::snapshot::Snapshot;
use super::remote::lag;
use super::remote::remembered::{Listings, Reuse};
use super::remote::source::Source;
use super::remote::walk::PagedFolder;
use crate::error::{Error, Result};
use crate::lark::paging::Listing;
use crate::observer::{Observer, Progress};
use crate::rel_path::RelPath;
use crate::state::Agreed;
use crate::state::BaseTree;
use crate::state::journal::{Note, Notes, Write};
use crate::transfer::remove_if_abandoned;

pub struct Scanned {
    pub snapshot: Snapshot,
    pub paged: Vec<(RelPath, PagedFolder)>,
    pub listing_calls: u64,
}

/// `reuse` learns how far the remote tree rests on remembered listings, also if the scan fails.
pub fn scan(session: &Session, notes: &Notes, base: BaseTree, reuse: &mut Reuse) -> Result<Scanned> {
    let job = session.job;
    let last_cost = notes.scan_cost.unwrap_or_else(|| least_cost(&base));
    session.note_need(last_cost + 1);
    await_lost_creations(session, notes)?;
    session.observer.progress(Progress::Stage { name: "Listing", files: 0 });
    let top = job.source.resolved(session.client)?;
    let listings = Listings::open(session, &top)?;
    let read = read_both(session, &top, &listings, &base);
    *reuse = listings.close();
    let (Walked { tree: local, temporaries }, listed) = read?;
    let Listed { tree: remote, paged } = spelling::as_known(listed, &local, &base, &job.policy);
    let snapshot = Snapshot { local, remote, base, top };
    warn_of_names(session.observer, &snapshot);
    let listing_calls = session.client.meter().calls();
    session.note_need(listing_calls + 1);
    if job.writes() {
        temporaries.iter().for_each(|path| remove_if_abandoned(path));
        session.journal.add((last_cost != listing_calls).then_some(Note::ScanCost(listing_calls)));
    }
    Ok(Scanned { snapshot, paged, listing_calls })
}

/// A creation whose reply we never saw may have landed. Listing too soon would miss it, and make a duplicate.
fn await_lost_creations(session: &Session, notes: &Notes) -> Result<()> {
    let waits = notes.intents.values().filter_map(|write| match write {
        Write::Create { started, .. } => Some(lag::left_after(*started)),
        _ => None,
    });
    let wait = waits.max().unwrap_or_default();
    if wait.is_zero() || !session.job.writes_to(Side::Remote) {
        return Ok(());
    }
    session.client.trace(format_args!("the last run ended during a write, which a listing may not show yet"));
    session.client.pause(wait)
}

/// A guess at the calls of a scan that has not been seen to its end.
fn least_cost(base: &BaseTree) -> u64 {
    1 + base.values().filter(|agreed| matches!(agreed, Agreed::Folder { .. })).count() as u64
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
