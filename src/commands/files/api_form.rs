//! The `--file` of `api`, which makes the request a form.

use std::fs::File;
use std::path::Path;

use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use crate::cli::table::files::{DATA, FILE};
use crate::commands::Context;
use crate::commands::shared::keeping::file_to_send;
use crate::commands::shared::plan;
use crate::error::{Error, Result};
use crate::input::spool;
use crate::lark::Client;
use crate::lark::generic::Generic;
use crate::lark::upload::{Form, Span};
use crate::output::Report;

/// The field of the file, and its path, from `[FIELD=]PATH`.
pub fn field_and_path(typed: &str) -> (&str, &str) {
    typed
        .split_once('=')
        .filter(|(field, _)| !field.is_empty() && !field.contains('/'))
        .unwrap_or(("file", typed))
}

pub(super) fn send(context: &Context, client: &Client, mut request: Generic, typed: &str) -> Result<Report> {
    let (field, typed) = field_and_path(typed);
    let texts = text_fields(request.body.take().as_deref())?;
    let local = (typed != "-").then(|| file_to_send(context, &FILE, typed)).transpose()?;
    if context.is_dry_run() {
        let shown = texts.into_iter().map(|(name, text)| (name, json!(text)));
        let fields: Map<_, _> = shown.chain([(field.to_owned(), json!(format!("@{typed}")))]).collect();
        return plan(client, "Send the form.", [request.call(None).json(&fields)]);
    }
    let path = local.as_ref().map_or(Path::new("stdin"), |(path, _)| path);
    let unreadable = |cause| Error::io("read", path, &cause);
    let file = match local {
        Some(_) => File::open(path).map_err(unreadable)?,
        None => spool::stdin(context.env, &FILE)?,
    };
    let span = Span { file: &file, path, offset: 0, length: file.metadata().map_err(unreadable)?.len() };
    let texts: Vec<_> = texts.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    let name = if typed == "-" { "stdin" } else { typed.rsplit('/').next().unwrap_or_default() };
    let data = client.generic_form(&request, &Form::new(&texts, field, name, span))?;
    Ok(Report::of_json(data).with_rows_of_reply())
}

/// A string is sent as it is, any other value as JSON, and a null not at all.
fn text_fields(body: Option<&RawValue>) -> Result<Vec<(String, String)>> {
    let object: Map<String, Value> =
        serde_json::from_str(body.map_or("{}", RawValue::get)).map_err(|_| {
            Error::invalid(
                DATA,
                "with --file, --data must be a JSON object, whose keys are the form's fields",
            )
        })?;
    Ok(object.into_iter().filter_map(|(name, value)| Some((name, as_text(value)?))).collect())
}

pub fn as_text(value: Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(text),
        other => Some(other.to_string()),
    }
}
