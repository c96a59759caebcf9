//! `runs`.

use std::time::Duration;

use serde::Serialize;

use super::journal::job_dir;
use crate::auth::now;
use crate::calendar::civil_time;
use crate::cli::table::account::{FORGET, JOB_DIR, MAX_AGE};
use crate::commands::Context;
use crate::commands::shared::age::{age, rounded};
use crate::error::{Error, ErrorKind, Result};
use crate::output::{DryRun, Report, Text};
use crate::sort;
use crate::state::State;
use crate::state::runs::{JobRecord, month_of};

/// How far ahead of the clock a success may lie. Beyond that the clock was wrong, and the success proves nothing.
const CLOCK_SLACK: i64 = 3600;

#[derive(Serialize)]
struct Runs {
    month: String,
    calls_this_month: u64,
    jobs: Vec<Job>,
}

#[derive(Serialize)]
struct Job {
    local_dir: String,
    command: String,
    remote: String,
    last_run: String,
    /// These three are null if the last run is still going, or was killed.
    last_exit_code: Option<u8>,
    last_error: Option<String>,
    last_calls: Option<u64>,
    last_success: Option<String>,
    last_success_secs: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    overdue: Option<bool>,
    #[serde(skip)]
    last_run_secs: u64,
    #[serde(skip)]
    was_refused: bool,
}

pub fn run(context: &Context) -> Result<Report> {
    let (max_age, dir) = (age(context.args, &MAX_AGE)?, chosen_dir(context)?);
    let state = State::new(context.env, context.observer);
    if context.args.switch(&FORGET) {
        let dir = dir.as_deref().ok_or_else(|| {
            Error::invalid(JOB_DIR, format!("{FORGET} requires {JOB_DIR}"))
                .with_hint("`larkferry runs` lists the directories")
        })?;
        if context.is_dry_run() {
            return DryRun::new(format!("Forget the jobs of {dir}"), Vec::new()).report(None);
        }
        forget(&state, dir)?;
    }
    let (now, mut journal) = (now(), state.runs());
    journal.jobs.retain(|job| dir.as_ref().is_none_or(|dir| job.name.local_dir == *dir));
    sort::by(&mut journal.jobs, |one, other| one.name.cmp(&other.name));
    let month = month_of(now);
    let runs = Runs {
        calls_this_month: journal.calls_in(&month),
        month,
        jobs: journal.jobs.into_iter().map(|record| Job::of(record, now, max_age)).collect(),
    };
    let failure = context.args.trimmed(&MAX_AGE).and_then(|limit| runs.overdue(limit, dir.as_deref()));
    Ok(Report::new(&runs)?.with_rows().with_pretty(move |text| runs.render(text)).with_failure(failure))
}

/// Only compared, and never opened, so it may lie anywhere and need not exist any longer.
fn chosen_dir(context: &Context) -> Result<Option<String>> {
    if context.args.text(&JOB_DIR).is_none() {
        return Ok(None);
    }
    Ok(Some(
        job_dir(context.env, context.env.cwd(), context.args.required(&JOB_DIR)?)
            .to_string_lossy()
            .into_owned(),
    ))
}

fn forget(state: &State, dir: &str) -> Result<()> {
    if state.runs().jobs.iter().all(|job| job.name.local_dir != dir) {
        return Err(Error::invalid(JOB_DIR, format!("no job has run in {dir}"))
            .with_hint("`larkferry runs` lists the directories"));
    }
    match state.edit_runs(&|journal| journal.jobs.retain(|job| job.name.local_dir != dir)) {
        true => Ok(()),
        false => Err(Error::new(ErrorKind::FileIo, "cannot change the journal of runs")
            .with_hint("run this as the user that the job runs as")),
    }
}

impl Job {
    fn of(record: JobRecord, now: i64, max_age: Option<Duration>) -> Job {
        let was_refused = record.was_refused();
        let JobRecord { name, began_at, ending, succeeded_at } = record;
        let since = |time: i64| now.saturating_sub(time).max(0).unsigned_abs();
        let last_success_secs = succeeded_at.filter(|time| *time <= now + CLOCK_SLACK).map(since);
        Job {
            local_dir: name.local_dir,
            command: name.command,
            remote: name.remote,
            last_run: civil_time(began_at),
            last_exit_code: ending.as_ref().map(|ending| ending.exit_code),
            last_calls: ending.as_ref().map(|ending| ending.calls),
            last_error: ending.and_then(|ending| ending.error),
            last_success: succeeded_at.map(civil_time),
            last_success_secs,
            overdue: max_age.map(|limit| {
                was_refused || last_success_secs.is_none_or(|seconds| seconds > limit.as_secs())
            }),
            was_refused,
            last_run_secs: since(began_at),
        }
    }

    fn result(&self) -> String {
        match (self.last_exit_code, &self.last_error) {
            (None, _) => "running or killed".to_owned(),
            (Some(code), Some(error)) => format!("exit {code} ({error})"),
            (Some(code), None) => format!("exit {code}"),
        }
    }

    fn success(&self) -> String {
        self.last_success_secs.map_or("never".to_owned(), |seconds| format!("{} ago", rounded(seconds)))
    }
}

impl Runs {
    fn overdue(&self, limit: &str, dir: Option<&str>) -> Option<Error> {
        if self.jobs.is_empty() {
            let place = dir.map(|dir| format!(" in {dir}")).unwrap_or_default();
            return Some(Error::new(ErrorKind::JobOverdue, format!("no job has run{place}")).with_hint(
                "check that the job is scheduled, and that this command has its user and its LARKFERRY_STATE_DIR",
            ));
        }
        let mut overdue = self.jobs.iter().filter(|job| job.overdue == Some(true));
        let first = overdue.next()?;
        let others = match overdue.count() {
            0 => String::new(),
            count => format!("; {count} other job(s) are overdue too"),
        };
        let problem = match first.was_refused {
            true => "could not start, or was refused".to_owned(),
            false => format!("has not succeeded within {limit}"),
        };
        let message = format!(
            "`{}` in {} {problem} (last success: {}; last run: {}){others}",
            first.command,
            first.local_dir,
            first.success(),
            first.result()
        );
        Some(Error::new(ErrorKind::JobOverdue, message).with_hint(
            "run the job by hand to see what stops it; if it is retired, `larkferry runs --local-dir DIR --forget` drops it",
        ))
    }

    fn render(&self, text: &mut Text) {
        let row = |job: &Job| {
            vec![
                job.command.clone(),
                format!("{} ago", rounded(job.last_run_secs)),
                job.result(),
                job.last_calls.map(|calls| calls.to_string()).unwrap_or_default(),
                job.success() + if job.overdue == Some(true) { ", OVERDUE" } else { "" },
                job.local_dir.clone(),
            ]
        };
        match self.jobs.is_empty() {
            true => text.line("No job has run."),
            false => text.table(
                &["command", "last run", "result", "calls", "last success", "directory"],
                self.jobs.iter().map(row).collect(),
            ),
        }
        text.line(&format!("{} call(s) from this machine in {}.", self.calls_this_month, self.month));
    }
}
