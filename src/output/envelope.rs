//! The JSON documents of stdout and stderr, in compact form.

use serde::Serialize;
use serde_json::value::RawValue;

use super::report::Body;
use crate::auth::Identity;
use crate::error::{Error, Facts, Recovery};
use crate::lark::Stats;

#[derive(Clone, Copy)]
pub struct Header<'a> {
    pub identity: Option<Identity>,
    pub stats: Option<&'a Stats>,
}

pub fn report(body: Body, count: Option<usize>, ok: bool, header: Header) -> String {
    let mut object = Object::default();
    match body {
        Body::Data(data) => object.opening(ok, header).raw("data", data.get()),
        Body::Bare(fields) => object.members_of(&fields),
        Body::DryRun(data) => object.opening(ok, header).field("dry_run", &true).raw("data", data.get()),
        Body::Text(text) => object.opening(ok, header).field("data", &text),
    };
    if let Some(count) = count {
        object.raw("meta", &format!(r#"{{"count":{count}}}"#));
    }
    object.close(header)
}

pub fn error(error: &Error, header: Header) -> String {
    #[derive(Serialize)]
    struct Fields<'a> {
        #[serde(rename = "type")]
        type_name: &'a str,
        #[serde(skip_serializing_if = "str::is_empty")]
        subtype: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        code: Option<i64>,
        message: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        hint: Option<&'a str>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        retryable: bool,
        #[serde(flatten)]
        facts: &'a Facts,
    }
    let label = error.kind.label();
    let fields = Fields {
        type_name: label.type_name,
        subtype: label.subtype,
        code: error.code,
        message: &error.message,
        hint: error.hint.as_deref(),
        // A write whose fate is unknown must be looked into, not repeated.
        retryable: error.kind.is_retryable() && error.recovery != Recovery::Uncertain,
        facts: &error.facts,
    };
    let mut object = Object::default();
    object.opening(false, header).field("error", &fields);
    object.close(header)
}

/// Joins JSON that is already text, so that a report of 100,000 files is never held as a tree.
#[derive(Default)]
struct Object(String);

impl Object {
    fn opening(&mut self, ok: bool, header: Header) -> &mut Object {
        self.field("ok", &ok);
        match header.identity {
            Some(identity) => self.field("identity", &identity),
            None => self,
        }
    }

    fn field(&mut self, name: &str, value: &impl Serialize) -> &mut Object {
        self.raw(name, serde_json::to_string(value).as_deref().unwrap_or("null"))
    }

    fn raw(&mut self, name: &str, json: &str) -> &mut Object {
        self.add(&["\"", name, "\":", json])
    }

    fn members_of(&mut self, object: &RawValue) -> &mut Object {
        match object.get().strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
            Some(members) if !members.is_empty() => self.add(&[members]),
            _ => self,
        }
    }

    fn add(&mut self, pieces: &[&str]) -> &mut Object {
        self.0.push(if self.0.is_empty() { '{' } else { ',' });
        self.0.extend(pieces.iter().copied());
        self
    }

    fn close(mut self, header: Header) -> String {
        if let Some(stats) = header.stats {
            self.field("stats", stats);
        }
        self.0 + "}"
    }
}
