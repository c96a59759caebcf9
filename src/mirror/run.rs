//! One run, from top to bottom.

use super::disk::lock;
use super::memory::recall;
use super::model::job::Job;
use super::model::policy::Side;
use super::model::session::Session;
use super::records::RecordsFile;
use super::remote::remembered::Reuse;
use super::report::outcome::RunOutcome;
use super::{apply, backup, decide, identify, report, scan};
use crate::error::Result;
use crate::interrupt::Cancellation;
use crate::lark::Client;
use crate::observer::Observer;
use crate::state::State;

/// An error means that neither side was changed.
pub fn run(job: &Job, client: &Client, state: &State, observer: &dyn Observer) -> Result<RunOutcome> {
    let _lock = if job.writes() { Some(lock::lock_root(&job.root, observer)?) } else { None };
    let _turn = if job.writes_to(Side::Remote) {
        state.take_turn(&job.source.job_key(client, &job.root))?
    } else {
        None
    };
    let cancellation = Cancellation::default();
    let client = client.for_run(&cancellation, job.writes());
    let session = Session::new(job, &client, &cancellation, state, observer);

    let mut reuse = Reuse::default();
    let stopped = |error| report::finish::stopped(&session, error);
    let outcome = match RecordsFile::read(&session) {
        Ok(mut records) => stages(&session, &mut reuse, &mut records)
            .or_else(stopped)
            .map(|outcome| records.finish(&session, outcome)),
        Err(error) => stopped(error),
    };
    let outcome = reuse.close(&session, outcome);
    if let Err(error) = backup::close(&session, outcome.is_err()) {
        observer.warn(&error.to_string());
    }
    session.compact_state();
    outcome
}

fn stages(session: &Session, reuse: &mut Reuse, records: &mut RecordsFile) -> Result<RunOutcome> {
    let (mut memory, base) = recall::recall(session)?;
    let scanned = scan::scan(session, &memory.notes, base, reuse)?;
    records.prepare(session, &mut memory.notes);
    let paired = identify::pair(session, scanned, &mut memory)?;
    let proven = identify::prove(session, paired, &mut memory)?;
    let planned = decide::plan(session, proven, reuse);
    let planned = decide::guard(session, planned, &memory)?;
    let planned = decide::settle_conflicts(session, planned)?;
    let done = apply::apply(session, &planned, &mut memory, records)?;
    report::finish::report(session, planned, done, memory)
}
