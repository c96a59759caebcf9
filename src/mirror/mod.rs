//! The engine behind `+status`, `+pull`, `+push` and `+sync`: scan, resolve, plan, guard, apply, record.

mod apply;
mod diff;
mod exclude;
mod guard;
mod item;
mod lock;
pub mod pages;
mod plan;
mod policy;
mod prompt;
pub mod remembered;
mod resolve;
pub mod restore;
mod scan;
mod session;
mod snapshot;

use std::path::PathBuf;

pub use diff::{Diff, Located};
pub use exclude::{Excludes, IGNORE_FILE};
pub use item::{Action, Direction, Item};
pub use plan::Reason;
pub use policy::{IfExists, MaxDelete, Mode, OnConflict, Policy, Side};
pub use scan::Source;

use crate::error::{Error, Result};
use crate::lark::Client;
use crate::observer::Observer;
use crate::state::{Base, State};
use crate::transfer::remove_if_abandoned;
use apply::{Applied, Live};
use plan::{Op, Plan};
use resolve::Staged;
use session::Session;
use snapshot::Snapshot;

pub struct Job {
    /// With its symlinks resolved.
    pub root: PathBuf,
    pub source: Source,
    pub policy: Policy,
    pub excludes: Excludes,
    pub backup_dir: Option<PathBuf>,
    /// Transfers at once.
    pub threads: usize,
    pub believe_cache: bool,
    pub preview: bool,
}

#[derive(Default)]
pub struct Outcome {
    /// From before any change. Only `+status` and `+sync` fill it.
    pub diff: Diff,
    pub items: Vec<Item>,
    pub not_attempted: usize,
    pub withheld_deletions: bool,
    pub conflicts: usize,
    /// Files that were skipped although they are known to differ.
    pub skipped_but_different: usize,
    pub not_exported: usize,
    /// For a preview: what the real run would spend.
    pub estimated_calls: u64,
    /// Why the run stopped short.
    pub stopped_by: Option<Error>,
    /// For a preview: why the guard would refuse the real run.
    pub refusal: Option<Error>,
}

/// An error means that neither side was changed.
pub fn run(job: &Job, client: &Client, state: &State, observer: &dyn Observer) -> Result<Outcome> {
    let writes = job.policy.mode != Mode::Compare && !job.preview;
    let _lock = writes.then(|| lock::lock_root(&job.root, observer)).transpose()?;
    let session = Session::new(job, client, state, observer);
    let mut base = state.base(client.account(), &job.source.key(), &job.root);
    let mut outcome = Outcome::default();

    let ended = stages(&session, &mut base, writes, &mut outcome);

    session.local_hashes.compact();
    session.remote_hashes.compact();
    if writes {
        base.compact();
        state.sweep();
    }
    match ended {
        Err(error) if !error.kind.is_stop() => return Err(error),
        // A signal that came after the last step has stopped nothing.
        Ok(()) if outcome.not_attempted == 0 => outcome.stopped_by = client.halt_cause(),
        ended => outcome.stopped_by = crate::interrupt::check().err().or(client.halt_cause()).or(ended.err()),
    }
    Ok(outcome)
}

fn stages(session: &Session, base: &mut Base, writes: bool, outcome: &mut Outcome) -> Result<()> {
    let policy = &session.job.policy;
    let is_status = policy.mode == Mode::Compare;
    let scan::Scan { mut snapshot, paged, temporaries, not_exported } =
        scan::scan(session, base.load(is_status))?;
    outcome.not_exported = not_exported;
    outcome.estimated_calls = session.client.meter().calls();
    if writes {
        temporaries.iter().for_each(|path| remove_if_abandoned(path));
    }

    resolve::prove_absences(session, &mut snapshot, &paged)?;
    drop(paged);
    let mut staged = resolve::hashes(session, &mut snapshot);
    if is_status || policy.is_two_way() {
        outcome.diff = Diff::of(&snapshot);
    }
    if is_status {
        outcome.not_attempted = outcome.diff.not_attempted;
        return Ok(());
    }

    let (mut plan, verdict) = make_plan(session, &mut snapshot, &mut staged, base.had_files);
    outcome.refusal = if writes { verdict.map(|()| None)? } else { verdict.err() };
    outcome.conflicts = plan::settle(&mut plan, &snapshot, |path| prompt::resolution(session, path))?;
    outcome.skipped_but_different = skipped_but_different(&snapshot, &plan);
    outcome.estimated_calls += apply::estimate_calls(&snapshot, &plan);

    let base_edits = std::mem::take(&mut snapshot.base_edits);
    let live = writes.then(|| {
        base.begin();
        base.record(base_edits);
        Live::new(session, &snapshot, &plan, base, staged)
    });
    let Applied { items, not_attempted, withheld_deletions } =
        apply::apply(session, &snapshot, &plan, live.as_ref());
    (outcome.items, outcome.not_attempted, outcome.withheld_deletions) =
        (items, not_attempted, withheld_deletions);
    Ok(())
}

/// The plan, and what the guard says of it.
fn make_plan(
    session: &Session,
    snapshot: &mut Snapshot,
    staged: &mut Staged,
    base_had_files: bool,
) -> (Plan, Result<()>) {
    let policy = &session.job.policy;
    let moves =
        if policy.is_two_way() { plan::find_moves(snapshot, &session.job.excludes) } else { Vec::new() };
    if !moves.is_empty() {
        resolve::remote_hashes(session, snapshot, staged);
    }
    let mut plan = plan::decide(policy, snapshot);
    // Confirming costs a call a file and can only spare files, so the guard goes first.
    let verdict = guard::check(policy, snapshot, &plan, base_had_files);
    if verdict.is_ok() && resolve::confirm(session, snapshot, &plan.doubts(policy, snapshot), staged) {
        plan = plan::decide(policy, snapshot);
    }
    (Plan { moves, ..plan }, verdict)
}

fn skipped_but_different(snapshot: &Snapshot, plan: &Plan) -> usize {
    let differs = |path| {
        let (local, remote) = (snapshot.local_file(path)?, snapshot.remote_file(path)?);
        Some(
            local.hash.digest()?
                != remote.hash.digest().or(remote.own_write.as_ref().map(|written| written.digest))?,
        )
    };
    plan.files
        .iter()
        .filter(|step| matches!(step.op, Op::Skip(..)) && differs(&step.path) == Some(true))
        .count()
}
