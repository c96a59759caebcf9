//! How commands enter themselves in the journal of runs, and keep to the month's budget.

use std::path::{Path, PathBuf};

use crate::auth::now;
use crate::cli::Args;
use crate::cli::table::account::MAX_MONTHLY_CALLS;
use crate::cli::table::mirror::{self as flags, LOCAL_DIR, PREVIEW};
use crate::cli::table::{Id, common, linked};
use crate::commands::Context;
use crate::env::{Env, in_home};
use crate::error::{Error, ErrorKind, Result};
use crate::input::{path, terminal};
use crate::mirror;
use crate::output::Console;
use crate::state::State;
use crate::state::runs::{Ending, JobName, month_of};

/// An outage, a busy directory, a spent budget and the two signals: the next run may well succeed.
const PASSING_EXIT_CODES: [u8; 4] = [4, 75, 130, 143];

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
        if !state.edit_runs(&|_| {}) {
            let message =
                format!("{MAX_MONTHLY_CALLS} cannot be kept to, since the month's calls cannot be recorded");
            return Err(Error::new(ErrorKind::FileIo, message)
                .with_hint("set LARKFERRY_STATE_DIR to a writable directory, or use --max-calls"));
        }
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
        context.job.get_or_init(|| name.clone());
        JobRun(name)
    }

    pub fn end(self, context: &Context, state: &State, failure: Option<&Error>) {
        let ending = ending(failure, context.meter.billed_calls());
        state.edit_runs(&|journal| journal.end(&self.0, now(), ending.clone()));
    }
}

/// For a command that has ended with no report. If it is a job that nobody watches, `runs` and `+verify` must
/// tell. `begun` is its name in the journal, if it got that far.
pub fn note_refusal(args: &Args, env: &Env, cwd: &Path, begun: Option<&JobName>, error: &Error) {
    let is_pull = match args.command.id {
        Id::Mirror(flags::Id::Pull) | Id::Linked(linked::Id::Pull) => true,
        Id::Mirror(flags::Id::Push | flags::Id::Sync) | Id::Linked(linked::Id::Push | linked::Id::Sync) => {
            false
        }
        _ => return,
    };
    if terminal::is_attended() || args.switch(&PREVIEW) || args.switch(&common::DRY_RUN) {
        return;
    }
    let Some(root) = args.trimmed(&LOCAL_DIR).map(|dir| job_dir(env, cwd, dir)) else { return };
    let console = Console::new(env, false);
    if is_pull {
        mirror::mark_unfinished(&root, &console);
    }
    let local_dir = root.to_string_lossy();
    State::new(env, &console).edit_runs_if_writable(&|journal| {
        let name = begun.cloned().unwrap_or_else(|| {
            let name = journal.likeliest_job(&local_dir, args.command.name);
            journal.begin(&name, now());
            journal.end(&name, now(), ending(Some(error), 0));
            name
        });
        if !PASSING_EXIT_CODES.contains(&error.kind.label().exit_code) {
            journal.mark_refused(&name);
        }
    });
}

/// As the journal names a directory, which need not exist.
pub fn job_dir(env: &Env, cwd: &Path, typed: &str) -> PathBuf {
    let dir = cwd
        .join(in_home(env.path("HOME").as_deref().map(Path::as_os_str), typed.as_ref()).unwrap_or_default());
    path::resolve_links(&dir).unwrap_or(dir).components().collect()
}

fn ending(failure: Option<&Error>, calls: u64) -> Ending {
    let label = failure.map(|error| error.kind.label());
    Ending {
        exit_code: label.as_ref().map_or(0, |label| label.exit_code),
        error: label.map(|label| label.type_name.to_owned()),
        calls,
        was_refused: false,
    }
}
