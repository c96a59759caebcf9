//! Creating a document with its content, on the v2 route.

use serde::Serialize;
use serde_json::{Value, json};

use super::v2::{Format, Updated};
use super::{PER_SECOND, doubt};
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::http::url;
use crate::lark::task::Schedule;
use crate::lark::{Call, Client, Endpoint, Token};

const CREATE: Endpoint = Endpoint::write("docs_create", PER_SECOND);
const TASK: Endpoint = Endpoint::read("docs_task", PER_SECOND);

const LOOK_BEFORE_REPEATING: &str =
    "the document may exist: look for it in its folder or wiki before you create it again";

#[derive(Serialize)]
pub struct NewDocument<'a> {
    pub format: Format,
    pub content: &'a str,
    /// A folder or a wiki page.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parent_token: Option<Token>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parent_position: Option<&'a str>,
}

impl NewDocument<'_> {
    pub fn call(&self) -> Call<'static> {
        Call::post(&CREATE, "/docs_ai/v1/documents").json(self)
    }
}

impl Client {
    /// Returns once the service has done, which for a large document takes polling. A failure may still have
    /// left a document, whose token then comes with it.
    pub fn create_v2(&self, new: &NewDocument) -> Result<(Option<Token>, Updated)> {
        let mut data: Value = self.data(&new.call()).map_err(|error| doubt(error, LOOK_BEFORE_REPEATING))?;
        if let Some(task) = data["task"]["task_id"].as_str().map(str::to_owned) {
            data = self.await_creation(&task, &data).map_err(|error| {
                error
                    .during(format!("task {task} was accepted but did not report success"))
                    .with_hint(LOOK_BEFORE_REPEATING)
                    .with_detail(&json!({"task_id": task}))
                    .with_recovery(Recovery::Uncertain)
            })?;
        }
        let token = Token::non_empty(data["document"]["document_id"].as_str().map(str::to_owned));
        Ok((token.clone(), Updated { failure: failure_in(&data, token.is_some()), data }))
    }

    fn await_creation(&self, task: &str, first_reply: &Value) -> Result<Value> {
        if let Some(data) = result_of(first_reply)? {
            return Ok(data);
        }
        let call = Call::get(&TASK, format!("/docs_ai/v1/async_tasks/{}", url::encode(task)));
        self.poll(Schedule::LONG, || result_of(&self.data(&call)?))?
            .ok_or_else(|| Error::new(ErrorKind::Unfinished, "it had not finished after five minutes"))
    }
}

/// `None` while the task goes on.
fn result_of(reply: &Value) -> Result<Option<Value>> {
    let task = &reply["task"];
    match task["status"].as_str() {
        Some("succeeded") => {
            let text = task["result"]["create_document"].as_str().unwrap_or_default();
            let result = serde_json::from_str(text).ok().filter(Value::is_object);
            result
                .map(Some)
                .ok_or_else(|| Error::new(ErrorKind::InvalidResponse, "its result cannot be read"))
        }
        Some(status @ ("failed" | "expired")) => {
            Err(Error::new(ErrorKind::Api, format!("it has {status}: {}", task["failure"])))
        }
        _ => Ok(None),
    }
}

fn failure_in(data: &Value, names_a_document: bool) -> Option<Error> {
    let error = match (data["result"].as_str(), names_a_document) {
        (Some("failed"), false) => Error::new(ErrorKind::Api, "the service did not create the document")
            .with_hint("the warnings in the report give the reason"),
        (Some("failed" | "partial_success"), true) => {
            Error::new(ErrorKind::PartialFailure, "the document was created, but not with all of its content")
                .with_hint(
                    "read it with `larkferry docs +fetch`, and add what is missing with `docs +update`",
                )
        }
        (_, true) => return None,
        (_, false) => {
            let error = Error::new(ErrorKind::InvalidResponse, "the reply names no document");
            doubt(error.with_recovery(Recovery::Uncertain), LOOK_BEFORE_REPEATING)
        }
    };
    Some(error.with_detail(data))
}
