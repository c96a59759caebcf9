//! The JSON of the four commands, and the error that goes with a run in which not everything happened.

use serde::Serialize;

use super::pretty;
use crate::error::{Error, Kind, Result};
use crate::mirror::{Action, Diff, Direction, Item, Job, Mode, Outcome, Side};
use crate::observer::Observer;
use crate::output::Report;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Detection {
    Exact,
    Quick,
}

#[derive(Serialize)]
struct Status<'a> {
    detection: Detection,
    #[serde(flatten)]
    diff: &'a Diff,
    #[serde(skip_serializing_if = "<[Item]>::is_empty")]
    failed: &'a [Item],
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    aborted: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    not_attempted: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'a str>,
}

#[derive(Serialize)]
struct Changes<'a> {
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    preview: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    estimated_calls: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    detection: Option<Detection>,
    #[serde(skip_serializing_if = "Option::is_none")]
    diff: Option<&'a Diff>,
    items: &'a [Item],
    summary: &'a Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'a str>,
}

/// `aborted`, and the counters that the command has, by name.
pub struct Summary {
    pub aborted: bool,
    pub counters: Vec<(&'static str, usize)>,
}

impl Serialize for Summary {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeMap;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("aborted", &self.aborted)?;
        self.counters.iter().try_for_each(|(name, count)| map.serialize_entry(name, count))?;
        map.end()
    }
}

pub fn of(job: &Job, outcome: Outcome, observer: &dyn Observer) -> Result<Report> {
    let policy = &job.policy;
    let detection = if policy.quick { Detection::Quick } else { Detection::Exact };
    let failure = failure(job, &outcome);
    let note = failure.as_ref().map(|error| error.message.clone());
    if outcome.withheld_deletions && policy.writes(Side::Remote) {
        observer.note(&format!("Skipping {}: not everything before it succeeded", policy.delete_flag()));
    }
    let (report, failure) = if policy.mode == Mode::Compare {
        let status = Status {
            detection,
            diff: &outcome.diff,
            failed: &outcome.diff.failed,
            aborted: outcome.stopped_by.is_some(),
            not_attempted: Some(outcome.not_attempted).filter(|&count| count > 0),
            note: None,
        };
        let failure = failure.map(|error| with_report(error, &status));
        let report = Report::new(&Status { note: note.as_deref(), ..status })?;
        (report.with_pretty(move |text| pretty::diff(text, &outcome.diff)), failure)
    } else {
        let summary = summary(job, &outcome);
        let estimated_calls = job.preview.then_some(outcome.estimated_calls);
        let changes = Changes {
            preview: job.preview,
            estimated_calls,
            detection: policy.is_two_way().then_some(detection),
            diff: policy.is_two_way().then_some(&outcome.diff),
            items: &outcome.items,
            summary: &summary,
            note: None,
        };
        let failure = failure.map(|error| with_report(error, &changes));
        let report = Report::new(&Changes { note: note.as_deref(), ..changes })?;
        (
            report.with_pretty(move |text| pretty::changes(text, &outcome.items, &summary, estimated_calls)),
            failure,
        )
    };
    Ok(report.with_failure(failure))
}

/// Older scripts read a partial failure's report from stderr.
fn with_report(error: Error, report: &impl Serialize) -> Error {
    if error.kind == Kind::PartialFailure { error.with_detail(report) } else { error }
}

fn failed_items<'a>(job: &Job, outcome: &'a Outcome) -> impl Iterator<Item = &'a Item> {
    let items = if job.policy.mode == Mode::Compare { &outcome.diff.failed } else { &outcome.items };
    items.iter().filter(|item| item.failure.is_some())
}

fn failure(job: &Job, outcome: &Outcome) -> Option<Error> {
    let failed = failed_items(job, outcome).count();
    let stop = outcome.stopped_by.as_ref();
    if let Some(refusal) = &outcome.refusal {
        return Some(refusal.clone());
    }
    // "Try again later" must not hide a failure that waiting will not mend.
    if failed == 0 || stop.is_some_and(|stop| matches!(stop.kind, Kind::Interrupted(_))) {
        return stop.cloned();
    }
    let mut message = format!("{failed} item(s) failed during {}", job.policy.verb());
    if outcome.withheld_deletions {
        message += &format!("; {} was skipped", job.policy.delete_flag());
    }
    if let Some(stop) = stop {
        message += &format!("; the run stopped early: {stop}");
    }
    let first_hint = || failed_items(job, outcome).find_map(|item| item.failure.as_ref()?.hint.clone());
    let mut error = Error::new(Kind::PartialFailure, message);
    error.hint = stop.and_then(|stop| stop.hint.clone()).or_else(first_hint);
    Some(error)
}

fn summary(job: &Job, outcome: &Outcome) -> Summary {
    let count =
        |actions: &[Action]| outcome.items.iter().filter(|item| actions.contains(&item.action)).count();
    let mut counters = vec![
        ("failed", count(&[Action::Failed, Action::DeleteFailed])),
        ("skipped", count(&[Action::Skipped])),
    ];
    let (downloaded, uploaded) =
        (count(&[Action::Downloaded]), count(&[Action::Uploaded, Action::Overwritten]));
    let new_folders = |direction| {
        let is_one = |item: &&Item| item.action == Action::FolderCreated && item.direction == Some(direction);
        outcome.items.iter().filter(is_one).count()
    };
    match job.policy.mode {
        Mode::OneWay { to: Side::Local, .. } => counters.push(("downloaded", downloaded)),
        Mode::OneWay { to: Side::Remote, .. } => counters.push(("uploaded", uploaded)),
        Mode::Compare | Mode::TwoWay(_) => counters.extend([
            ("pulled", downloaded + new_folders(Direction::Pull)),
            ("pushed", uploaded + new_folders(Direction::Push)),
            ("conflicts", outcome.conflicts),
            ("moved_local", count(&[Action::MovedLocal])),
            ("moved_remote", count(&[Action::MovedRemote])),
        ]),
    }
    let policy = &job.policy;
    counters.extend(policy.writes(Side::Local).then(|| ("deleted_local", count(&[Action::DeletedLocal]))));
    counters.extend(policy.writes(Side::Remote).then(|| ("deleted_remote", count(&[Action::DeletedRemote]))));
    counters.extend(
        (policy.is_pull() && !policy.exports.is_empty()).then_some(("not_exported", outcome.not_exported)),
    );
    let aborted = outcome.stopped_by.is_some();
    counters
        .extend((aborted || outcome.not_attempted > 0).then_some(("not_attempted", outcome.not_attempted)));
    counters.sort_unstable();
    Summary { aborted, counters }
}
