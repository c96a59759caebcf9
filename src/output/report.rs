//! What a command hands back to be printed.

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Map, Value};

use super::Text;
use crate::auth::Account;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::{Call, Client};

pub struct Report {
    pub(super) body: Body,
    pub(super) pretty: Option<Renderer>,
    pub(super) failure: Option<Error>,
    pub(super) brief_detail: Option<Box<RawValue>>,
    pub(super) rows: Option<RowSource>,
    pub(super) count: Option<usize>,
}

/// Is given the report's `data`.
type Renderer = Box<dyn FnOnce(&RawValue, &mut Text)>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum RowSource {
    Data,
    /// With no list in it, the one record is the reply around the data. It may nest, so `pretty` stays JSON.
    Reply,
}

pub(super) enum Body {
    /// The envelope's `data`.
    Data(Box<RawValue>),
    /// An object that stands without the envelope.
    Bare(Box<RawValue>),
    DryRun(Box<RawValue>),
    Text(String),
}

impl Report {
    pub fn new(data: &impl Serialize) -> Result<Report> {
        Ok(Report::of(Body::Data(to_json(data)?)))
    }

    pub fn of_json(data: Box<RawValue>) -> Report {
        Report::of(Body::Data(data))
    }

    /// For a command that has written a file's bytes to stdout.
    pub fn silent() -> Report {
        Report::text(String::new())
    }

    pub fn bare(object: &impl Serialize) -> Result<Report> {
        Ok(Report::of(Body::Bare(to_json(object)?)))
    }

    /// Printed as it is, whatever the format.
    pub fn text(text: String) -> Report {
        Report::of(Body::Text(text))
    }

    fn of(body: Body) -> Report {
        Report { body, pretty: None, failure: None, brief_detail: None, rows: None, count: None }
    }

    /// Honours `--format table`, `csv` and `ndjson`. With no text of its own, `pretty` is then the table.
    pub fn with_rows(self) -> Report {
        Report { rows: Some(RowSource::Data), ..self }
    }

    /// As `with_rows`, where `data` is that of a reply of which we know nothing.
    pub fn with_rows_of_reply(self) -> Report {
        Report { rows: Some(RowSource::Reply), ..self }
    }

    /// Adds `meta.count` to the envelope.
    pub fn with_count(self, count: usize) -> Report {
        Report { count: Some(count), ..self }
    }

    /// What stands for the failure's `detail` under `--format pretty`, where a person reads it.
    pub fn with_brief_detail(self, detail: &impl Serialize) -> Report {
        Report { brief_detail: to_raw_value(detail).ok(), ..self }
    }

    /// Gives the text for `--format pretty`, which otherwise prints JSON.
    pub fn with_pretty(self, render: impl FnOnce(&mut Text) + 'static) -> Report {
        Report { pretty: Some(Box::new(|_, text| render(text))), ..self }
    }

    /// As `with_pretty`, for data that is held only as JSON.
    pub fn with_pretty_of_data(self, render: fn(&RawValue, &mut Text)) -> Report {
        Report { pretty: Some(Box::new(render)), ..self }
    }

    /// Not everything happened: the report is printed with `ok: false`, and the error decides the exit code.
    pub fn with_failure(mut self, failure: impl Into<Option<Error>>) -> Report {
        self.failure = failure.into();
        self
    }
}

pub fn to_json(value: &impl Serialize) -> Result<Box<RawValue>> {
    to_raw_value(value)
        .map_err(|cause| Error::new(ErrorKind::FileIo, format!("cannot write the report: {cause}")))
}

/// The requests that a command would send.
#[derive(Serialize)]
pub struct DryRun {
    api: Vec<PlannedCall>,
    description: String,
    #[serde(flatten)]
    fields: Map<String, Value>,
}

#[derive(Serialize)]
pub struct PlannedCall {
    pub method: String,
    pub url: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub params: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub body: Option<Value>,
}

impl PlannedCall {
    pub fn of(client: &Client, call: &Call) -> PlannedCall {
        let shown = client.describe(call);
        PlannedCall { method: shown.method, url: shown.url, params: shown.params, body: shown.body }
    }

    pub fn new(method: &str, url: impl Into<String>) -> PlannedCall {
        PlannedCall { method: method.to_owned(), url: url.into(), params: None, body: None }
    }
}

impl DryRun {
    pub fn new(description: impl Into<String>, api: Vec<PlannedCall>) -> DryRun {
        DryRun { api, description: description.into(), fields: Map::new() }
    }

    pub fn with_field(mut self, name: &str, value: impl Into<Value>) -> DryRun {
        self.fields.insert(name.to_owned(), value.into());
        self
    }

    pub fn report(self, account: Option<&Account>) -> Result<Report> {
        #[derive(Serialize)]
        struct Data<'a> {
            #[serde(flatten)]
            plan: &'a DryRun,
            #[serde(skip_serializing_if = "Option::is_none")]
            context: Option<Context<'a>>,
        }
        #[derive(Serialize)]
        struct Context<'a> {
            app_id: &'a str,
            #[serde(skip_serializing_if = "Option::is_none")]
            user_open_id: Option<&'a str>,
        }
        let context =
            account.map(|account| Context { app_id: account.app_id(), user_open_id: account.user_open_id() });
        let body = Body::DryRun(to_json(&Data { plan: &self, context })?);
        Ok(Report::of(body).with_pretty(move |text| self.render(text)))
    }

    fn render(&self, text: &mut Text) {
        text.line("# dry-run: request not sent");
        text.line(&format!("# {}", self.description));
        for call in &self.api {
            text.line("");
            text.line(&format!("{} {}", call.method, call.url));
            for json in [&call.params, &call.body].into_iter().flatten() {
                text.line(&format!("  {json}"));
            }
        }
    }
}
