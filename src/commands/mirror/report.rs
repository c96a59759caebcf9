//! The JSON of the four commands, and the error that goes with a run in which not everything happened.

use serde::Serialize;

use super::pretty;
use super::summary::{self, Summary};
use crate::error::{Error, ErrorKind, Result};
use crate::mirror::{Diff, Item, Job, LeftOut, Mode, RunOutcome, Survey};
use crate::output::Report;

/// How many failed items an error shows to a person. The report on stdout has them all.
const BRIEF_FAILURES: usize = 3;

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
    #[serde(skip_serializing_if = "Option::is_none")]
    documents: Option<&'a Survey>,
    #[serde(skip_serializing_if = "<[LeftOut]>::is_empty")]
    left_out: &'a [LeftOut],
    #[serde(skip_serializing_if = "<[Item]>::is_empty")]
    failed: &'a [Item],
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    aborted: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    not_attempted: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    oldest_listing_secs: Option<u64>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
    items: &'a [Item],
    #[serde(skip_serializing_if = "<[LeftOut]>::is_empty")]
    left_out: &'a [LeftOut],
    summary: &'a Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    oldest_listing_secs: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'a str>,
}

/// An error's `detail` under `--format pretty`.
#[derive(Serialize)]
struct Brief<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    summary: Option<&'a Summary>,
    failed: Vec<&'a Item>,
}

pub fn of(job: &Job, outcome: RunOutcome, failure: Option<Error>, url: Option<String>) -> Result<Report> {
    let policy = &job.policy;
    let detection = if policy.quick { Detection::Quick } else { Detection::Exact };
    let note = failure.as_ref().map(|error| error.message.clone());
    let is_partial = failure.as_ref().is_some_and(|error| error.kind == ErrorKind::PartialFailure);
    let with_brief = |report: Report, summary| match is_partial {
        true => report.with_brief_detail(&Brief {
            summary,
            failed: failed_items(&outcome).take(BRIEF_FAILURES).collect(),
        }),
        false => report,
    };
    let RunOutcome { left_out, oldest_listing_secs, .. } = &outcome;
    if policy.mode == Mode::Compare {
        let has_documents = !policy.exports.is_empty();
        let status = Status {
            detection,
            diff: &outcome.diff,
            documents: has_documents.then_some(&outcome.exports),
            left_out,
            failed: &outcome.diff.failed,
            aborted: outcome.stopped_by.is_some(),
            not_attempted: Some(outcome.not_attempted).filter(|&count| count > 0),
            oldest_listing_secs: *oldest_listing_secs,
            note: None,
        };
        let failure = failure.map(|error| with_report(error, &status));
        let report = with_brief(Report::new(&Status { note: note.as_deref(), ..status })?, None);
        return Ok(report
            .with_pretty(move |text| pretty::status(text, &outcome, has_documents))
            .with_failure(failure));
    }
    let summary = summary::of(job, &outcome);
    let estimated_calls = job.preview.then_some(outcome.estimated_calls);
    let changes = Changes {
        preview: job.preview,
        estimated_calls,
        detection: policy.is_two_way().then_some(detection),
        diff: policy.is_two_way().then_some(&outcome.diff),
        url,
        items: &outcome.items,
        left_out,
        summary: &summary,
        oldest_listing_secs: *oldest_listing_secs,
        note: None,
    };
    let failure = failure.map(|error| with_report(error, &changes));
    let report = with_brief(Report::new(&Changes { note: note.as_deref(), ..changes })?, Some(&summary));
    Ok(report
        .with_pretty(move |text| pretty::changes(text, &outcome, &summary, estimated_calls))
        .with_failure(failure))
}

/// As in lark-cli, a partial failure's error holds the report too.
fn with_report(error: Error, report: &impl Serialize) -> Error {
    if error.kind == ErrorKind::PartialFailure { error.with_detail(report) } else { error }
}

fn failed_items(outcome: &RunOutcome) -> impl Iterator<Item = &Item> {
    // What a `+sync` could not compare has failed among its items too.
    let items = if outcome.items.is_empty() { &outcome.diff.failed } else { &outcome.items };
    items.iter().filter(|item| item.failure.is_some())
}

/// What decides the exit code. With `fails_if_different`, any difference is a failure.
pub fn failure(job: &Job, outcome: &RunOutcome, fails_if_different: bool) -> Option<Error> {
    let failed = failed_items(outcome).count();
    let stop = outcome.stopped_by.as_ref();
    if let Some(refusal) = &outcome.refusal {
        return Some(refusal.clone());
    }
    // "Try again later" must not hide a failure that waiting will not mend.
    if failed == 0 || stop.is_some_and(|stop| matches!(stop.kind, ErrorKind::Interrupted(_))) {
        return if stop.is_none() && fails_if_different { difference(job, outcome) } else { stop.cloned() };
    }
    let failed_when = if job.preview && job.policy.is_linked { "would fail in" } else { "failed during" };
    let mut message = format!("{failed} item(s) {failed_when} {}", job.policy.verb());
    if outcome.withheld_deletions {
        message += &format!("; {} was skipped", job.policy.delete_flag());
    }
    if let Some(stop) = stop {
        message += &format!("; the run stopped early: {stop}");
    }
    // Scripts know a subtree that cannot be read by the exit code and type of its cause.
    if let Some(unread) = &outcome.unread {
        return Some(unread.clone().during(message));
    }
    let first_hint = || failed_items(outcome).find_map(|item| item.failure.as_ref()?.hint.clone());
    let mut error = Error::new(ErrorKind::PartialFailure, message);
    error.hint = stop.and_then(|stop| stop.hint.clone()).or_else(first_hint);
    Some(error)
}

fn difference(job: &Job, outcome: &RunOutcome) -> Option<Error> {
    let mut count = outcome.diff.differences();
    if !job.policy.exports.is_empty() {
        count += outcome.exports.lists().into_iter().map(|(_, list)| list.len()).sum::<usize>();
    }
    (count > 0).then(|| Error::new(ErrorKind::Differs, format!("the two sides differ in {count} path(s)")))
}
