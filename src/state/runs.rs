//! The journal of runs: when each job last ran and last succeeded, and the calls that each month has taken.
//!
//! It is one small file, a header line and one line of record, which is replaced whole under the directory's lock.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::store::Versioned;
use super::{State, line};
use crate::atomic;
use crate::calendar::civil_time;

const FILE_NAME: &str = "runs";
const FORMAT: u64 = 1;
/// Shown for a job that has never got as far as its folder or wiki, until a run of it does.
const UNKNOWN_REMOTE: &str = "unknown";
const MAX_JOBS: usize = 200;
const MAX_MONTHS: usize = 12;

#[derive(Default, Serialize, Deserialize)]
pub struct RunJournal {
    /// The one that began last comes last.
    pub jobs: Vec<JobRecord>,
    /// By month, as `2026-01`, in UTC.
    calls: BTreeMap<String, u64>,
}

/// What makes runs one job.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct JobName {
    pub local_dir: String,
    pub command: String,
    pub remote: String,
}

/// Times are Unix seconds by this machine's clock, since they are read back with no call.
#[derive(Serialize, Deserialize)]
pub struct JobRecord {
    pub name: JobName,
    pub began_at: i64,
    /// `None` while the last run goes on, and if it was killed.
    pub ending: Option<Ending>,
    pub succeeded_at: Option<i64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Ending {
    pub exit_code: u8,
    /// The error's `type`.
    pub error: Option<String>,
    pub calls: u64,
    /// Whether a run that nobody watched could not start, for a reason that will not pass by itself.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub was_refused: bool,
}

enum Unreadable {
    Damaged,
    LaterFormat,
}

pub fn month_of(time: i64) -> String {
    civil_time(time).chars().take("2026-01".len()).collect()
}

impl JobName {
    fn is_like(&self, other: &JobName) -> bool {
        self.local_dir == other.local_dir && self.command == other.command
    }
}

impl JobRecord {
    pub fn was_refused(&self) -> bool {
        self.ending.as_ref().is_some_and(|ending| ending.was_refused)
    }
}

impl RunJournal {
    pub fn calls_in(&self, month: &str) -> u64 {
        self.calls.get(month).copied().unwrap_or(0)
    }

    pub fn add_calls(&mut self, month: String, calls: u64) {
        while self.calls.len() >= MAX_MONTHS && !self.calls.contains_key(&month) {
            self.calls.pop_first();
        }
        let count = self.calls.entry(month).or_default();
        *count = count.saturating_add(calls);
    }

    /// For a run that ended before its folder or wiki was known: the last job of its command and directory.
    pub fn likeliest_job(&self, local_dir: &str, command: &str) -> JobName {
        let new =
            JobName { local_dir: local_dir.into(), command: command.into(), remote: UNKNOWN_REMOTE.into() };
        self.jobs.iter().rev().map(|job| &job.name).find(|name| name.is_like(&new)).cloned().unwrap_or(new)
    }

    pub fn mark_refused(&mut self, name: &JobName) {
        if let Some(ending) =
            self.jobs.iter_mut().find(|job| job.name == *name).and_then(|job| job.ending.as_mut())
        {
            ending.was_refused = true;
        }
    }

    pub fn begin(&mut self, name: &JobName, now: i64) {
        self.jobs.retain(|job| !(job.name.is_like(name) && job.name.remote == UNKNOWN_REMOTE));
        let known = self.jobs.iter().position(|job| job.name == *name);
        let succeeded_at = known.and_then(|position| self.jobs.remove(position).succeeded_at);
        self.jobs.push(JobRecord { name: name.clone(), began_at: now, ending: None, succeeded_at });
        self.jobs.drain(..self.jobs.len().saturating_sub(MAX_JOBS));
    }

    pub fn end(&mut self, name: &JobName, now: i64, ending: Ending) {
        if let Some(job) = self.jobs.iter_mut().find(|job| job.name == *name) {
            job.succeeded_at = (ending.exit_code == 0).then_some(now).or(job.succeeded_at);
            job.ending = Some(ending);
        }
    }
}

impl State<'_> {
    /// Empty, with a warning, if it cannot be read.
    pub fn runs(&self) -> RunJournal {
        let Some(path) = self.runs_path() else { return RunJournal::default() };
        read(&path).unwrap_or_else(|problem| {
            self.warn_of(&path, &problem);
            RunJournal::default()
        })
    }

    /// Changes the journal, and says whether the change was kept. Any trouble is a warning.
    pub fn edit_runs(&self, edit: &dyn Fn(&mut RunJournal)) -> bool {
        self.write(|| self.replace_runs(edit)).unwrap_or(false)
    }

    /// As `edit_runs`, for a command that has no other use for the state directory and need not have one.
    pub fn edit_runs_if_writable(&self, edit: &dyn Fn(&mut RunJournal)) {
        let _ = self.lock().and_then(|_lock| self.replace_runs(edit));
    }

    fn replace_runs(&self, edit: &dyn Fn(&mut RunJournal)) -> io::Result<bool> {
        let Some(path) = self.runs_path() else { return Ok(false) };
        let mut journal = match read(&path).inspect_err(|problem| self.warn_of(&path, problem)) {
            Err(Unreadable::LaterFormat) => return Ok(false),
            found => found.unwrap_or_default(),
        };
        edit(&mut journal);
        atomic::write(&path, |out| {
            writeln!(out, "{{\"format\":{FORMAT}}}")?;
            line::write(out, &journal)
        })?;
        Ok(true)
    }

    fn runs_path(&self) -> Option<PathBuf> {
        Some(self.dir.as_ref()?.join(FILE_NAME))
    }

    fn warn_of(&self, path: &Path, problem: &Unreadable) {
        // A run opens the journal several times.
        static ONCE: std::sync::Once = std::sync::Once::new();
        let problem = match problem {
            Unreadable::Damaged => "is damaged; the jobs' times and the month's count of calls start afresh",
            Unreadable::LaterFormat => {
                "is from a later larkferry; it is left as it is, and this run goes without it"
            }
        };
        ONCE.call_once(|| self.observer.warn(&format!("the state file {} {problem}", path.display())));
    }
}

fn read(path: &Path) -> Result<RunJournal, Unreadable> {
    let text = match fs::read_to_string(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound || !path.exists() => {
            return Ok(RunJournal::default());
        }
        text => text.map_err(|_| Unreadable::Damaged)?,
    };
    let (header, record) = text.split_once('\n').unwrap_or((&text, ""));
    match serde_json::from_str(header) {
        Ok(Versioned { format }) if format > FORMAT => Err(Unreadable::LaterFormat),
        Ok(Versioned { format: FORMAT }) => line::verified(record.as_bytes())
            .and_then(|json| serde_json::from_slice(json).ok())
            .ok_or(Unreadable::Damaged),
        _ => Err(Unreadable::Damaged),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_journal_keeps_only_the_latest_jobs_and_months() {
        let name = |number: i64| JobName {
            local_dir: format!("/{number}"),
            command: "+pull".into(),
            remote: "r".into(),
        };
        let mut journal = RunJournal::default();
        for number in 0..500 {
            journal.begin(&name(number), number);
            journal.begin(&name(0), number);
            journal.add_calls(month_of(number * 10 * 86_400), 1);
        }
        assert_eq!((journal.jobs.len(), journal.calls.len()), (MAX_JOBS, MAX_MONTHS));
        assert!([0, 499].iter().all(|number| journal.jobs.iter().any(|job| job.name == name(*number))));
        assert_eq!(journal.calls_in("1983-07"), 3);
    }
}
