//! How commands enter themselves in the journal of runs, and keep to the month's budget.

use std::path::Path;

use crate::auth::now;
use crate::cli::table::account::MAX_MONTHLY_CALLS;
use crate::commands::Context;
use crate::error::{Error, Result};
use crate::state::State;
use crate::state::runs::{Ending, JobName, month_of};

/// Adds what a command was billed to the month's count. It is called once, when the command has ended.
pub fn count_calls(context: &Context) {
    let calls = context.meter.billed_calls();
    if calls > 0 {
        let state = State::new(context.env, context.observer);
        state.edit_runs_if_writable(&|journal| journal.add_calls(month_of(now()), calls));
    }
}

/// Holds the run to what `--max-monthly-calls` leaves of this month.
pub fn limit_month(context: &Context, state: &State) -> Result<()> {
    if let Some(allowed) = context.args.number(&MAX_MONTHLY_CALLS, 0..=u64::MAX)? {
        context.meter.limit_month(allowed, state.runs().calls_in(&month_of(now())));
    }
    Ok(())
}

/// A run that the journal shows as begun. One that is killed stays so.
pub struct JobRun(JobName);

impl JobRun {
    /// `remote` names the folder or wiki.
    pub fn begin(context: &Context, state: &State, root: &Path, remote: String) -> JobRun {
        let command = context.args.command.name.to_owned();
        let name = JobName { local_dir: root.to_string_lossy().into_owned(), command, remote };
        state.edit_runs(&|journal| journal.begin(&name, now()));
        JobRun(name)
    }

    pub fn end(self, context: &Context, state: &State, failure: Option<&Error>) {
        let label = failure.map(|error| error.kind.label());
        let ending = Ending {
            exit_code: label.as_ref().map_or(0, |label| label.exit_code),
            error: label.map(|label| label.type_name.to_owned()),
            calls: context.meter.billed_calls(),
        };
        state.edit_runs(&|journal| journal.end(&self.0, now(), ending.clone()));
    }
}
