//! Reads both sides at the same time, and lines them up by path.

mod copies;
mod duplicates;
mod local;
mod naming;
mod remote;
mod source;
mod spelling;

use std::path::PathBuf;
use std::thread;

use local::LocalScan;
pub use remote::PagedFolder;
use remote::RemoteScan;
pub use source::Source;

use super::Session;
use super::snapshot::{Aside, Snapshot};
use crate::error::{Error, Kind, Reach, Result};
use crate::observer::Progress;
use crate::rel_path::RelPath;
use crate::state::BaseTree;

const MAX_DEPTH: usize = 64;

pub struct Scan {
    pub snapshot: Snapshot,
    pub paged: Vec<(RelPath, PagedFolder)>,
    /// Temporary files of ours, from a run that was killed or is still going.
    pub temporaries: Vec<PathBuf>,
    /// Online documents of a type that `--export` does not name.
    pub not_exported: usize,
}

pub fn scan(session: &Session, base: BaseTree) -> Result<Scan> {
    let job = session.job;
    session.observer.progress(Progress::Stage { name: "Listing", files: 0 });
    let (local, mut remote) = read_both(session, &base)?;

    let mut snapshot = Snapshot { local: local.nodes.into_iter().collect(), base, ..Snapshot::default() };
    let local_aside = local.excluded.iter().chain(&local.special).chain(&local.unnameable);
    snapshot.aside = local_aside.map(|path| (path.clone(), Aside::InPlace)).collect();
    spelling::adopt_local(&mut remote, &snapshot);
    snapshot.remote = remote.nodes.into_iter().collect();
    snapshot.occupied = remote.occupied.into_iter().map(|path| (path, ())).collect();

    let warn = |count: usize, example: Option<String>, what: &str| {
        if let Some(example) = example {
            session.observer.warn(&format!("skipped {count} {what}, such as {example}"));
        }
    };
    let shadowing: Vec<_> = local.special.iter().filter(|path| snapshot.remote.contains_key(*path)).collect();
    warn(
        shadowing.len(),
        shadowing.first().map(|path| format!("{path:?}")),
        "path(s) on Drive where a link or special file stands locally",
    );
    warn(
        local.unnameable.len(),
        local.unnameable.first().map(|path| format!("{path:?}")),
        "local name(s) that are not UTF-8",
    );
    warn(
        remote.nameless.len(),
        remote.nameless.first().map(ToString::to_string),
        "item(s) on Drive that have no name",
    );

    for path in std::mem::take(&mut snapshot.aside).into_keys().chain(remote.excluded) {
        snapshot.set_aside(path);
    }
    match job.policy.is_pull() {
        true => copies::keep_current(&mut snapshot, &remote.documents, job.believe_cache),
        false => {
            let edited = copies::leave_alone(&mut snapshot, job);
            warn(
                edited.len(),
                edited.first().map(|path| format!("{path:?}")),
                "edited export(s), which are never uploaded and which the next +pull --export replaces",
            );
        }
    }
    snapshot.duplicates = remote.losers;
    Ok(Scan {
        snapshot,
        paged: remote.paged,
        temporaries: local.temporaries,
        not_exported: remote.not_exported,
    })
}

fn read_both(session: &Session, base: &BaseTree) -> Result<(LocalScan, RemoteScan)> {
    let (job, client) = (session.job, session.client);
    let rules = naming::Rules {
        policy: &job.policy,
        excludes: &job.excludes,
        base,
        is_wiki: job.source.folder().is_none(),
    };
    // Whichever side fails first stops the other.
    let halt = |error: &Error| client.halt_if_fatal(&error.clone().with_reach(Reach::Batch));
    let walk = || local::walk(&job.root, &job.excludes, || client.check_running()).inspect_err(halt);
    let (local, remote) = thread::scope(|scope| {
        let walker = thread::Builder::new().spawn_scoped(scope, walk);
        let remote = remote::list(client, session.observer, &job.source, rules).inspect_err(halt);
        (walker.ok().and_then(|walker| walker.join().ok()).unwrap_or_else(walk), remote)
    });
    local.and_then(|local| Ok((local, remote?))).map_err(|error| client.halt_cause().unwrap_or(error))
}

fn check_depth(dir: &RelPath, side: &str) -> Result<()> {
    if dir.depth() <= MAX_DEPTH {
        return Ok(());
    }
    Err(Error::new(
        Kind::LimitExceeded,
        format!("{side} nests deeper than the limit of {MAX_DEPTH} folders, at {dir:?}"),
    )
    .with_hint("flatten that tree, or leave it out with --exclude"))
}
