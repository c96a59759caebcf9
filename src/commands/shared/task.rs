//! Waiting for a task on the server, and what to say of one that did not end well.

use serde::Serialize;

use crate::auth::shell_word;
use crate::cli::table::common::PROFILE;
use crate::commands::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::http::url;
use crate::lark::Client;
use crate::lark::tree::{Completion, TaskStatus};
use crate::output::{Colour, Report};

#[derive(Serialize)]
pub struct Task {
    task_id: String,
    status: TaskStatus,
    ready: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    timed_out: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    next_command: Option<String>,
    #[serde(skip)]
    failure: Option<Error>,
}

impl Task {
    /// `None` if the change needed no task. A task can fail after doing its work, which `took_effect` looks for.
    pub(in crate::commands) fn wait(
        context: &Context,
        client: &Client,
        completion: Completion,
        took_effect: impl FnOnce() -> bool,
    ) -> Option<Task> {
        let Completion::Task(task_id) = completion else { return None };
        let polled = client.await_task(&task_id);
        let timed_out = matches!(polled, Ok(TaskStatus::Pending));
        let (status, failure) = match polled {
            Ok(TaskStatus::Succeeded) => (TaskStatus::Succeeded, None),
            Ok(TaskStatus::Failed) if took_effect() => (TaskStatus::Succeeded, None),
            Ok(TaskStatus::Failed) => {
                let failure = Error::new(ErrorKind::Api, format!("task {task_id} failed"));
                (
                    TaskStatus::Failed,
                    Some(failure.with_hint("it may have done a part of its work: look, and run again")),
                )
            }
            Ok(TaskStatus::Pending) => {
                let failure = Error::new(ErrorKind::Unfinished, format!("task {task_id} is still running"));
                (
                    TaskStatus::Pending,
                    Some(failure.with_hint("it goes on without us; next_command asks after it")),
                )
            }
            Err(error) => (TaskStatus::Pending, Some(error.during(format!("cannot follow task {task_id}")))),
        };
        let path = format!("/drive/v1/files/task_check?task_id={}", url::encode(&task_id));
        let next_command = (status == TaskStatus::Pending).then(|| command_to_get(context, client, &path));
        Some(Task { task_id, status, ready: failure.is_none(), timed_out, next_command, failure })
    }
}

/// Whether a change is done, given the task that it needed, if any.
pub fn is_done(task: Option<&Task>) -> bool {
    task.is_none_or(|task| task.ready)
}

/// Reports `data`, and the failure of `task` if it has one. `verb` tells people what was done to `item`.
pub fn report(
    data: &impl Serialize,
    task: Option<&Task>,
    verb: &'static str,
    item: String,
) -> Result<Report> {
    let (colour, mark) = if is_done(task) { (Colour::Green, verb) } else { (Colour::Red, "unfinished") };
    let report = Report::new(data)?.with_pretty(move |text| text.marked(colour, mark, &item));
    Ok(report.with_failure(task.and_then(|task| task.failure.clone())))
}

/// A command line that reads `path`, which is encoded, with this run's account.
pub(in crate::commands) fn command_to_get(context: &Context, client: &Client, path: &str) -> String {
    command(context, client, &format!("api GET '/open-apis{path}'"))
}

/// A command line that runs `words`, which are quoted, with this run's account.
pub(in crate::commands) fn command(context: &Context, client: &Client, words: &str) -> String {
    let identity = client.account().identity();
    let profile = context.args.trimmed(&PROFILE).map(|name| format!(" {PROFILE} {}", shell_word(name)));
    format!("larkferry {words} --as {identity}{}", profile.unwrap_or_default())
}
