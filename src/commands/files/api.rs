//! `api`.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::api_path::ApiPath;
use crate::cli::Flag;
use crate::cli::table::files::{DATA, METHODS, PAGE_ALL, PAGE_LIMIT, PARAMS, REPLY_FILE};
use crate::commands::Context;
use crate::commands::shared::saving::{Saved, Target};
use crate::commands::shared::{dry_run, planned, transfer};
use crate::error::{Error, Result};
use crate::http::Method;
use crate::input::text;
use crate::lark::Client;
use crate::lark::generic::Generic;
use crate::output::Report;

const DEFAULT_PAGE_LIMIT: usize = 10;

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let request = request(context, client)?;
    let Some(output) = context.args.text(&REPLY_FILE) else { return send(context, client, &request) };
    if context.args.switch(&PAGE_ALL) {
        return Err(Error::invalid(REPLY_FILE, "--output and --page-all are mutually exclusive")
            .with_hint("redirect stdout to keep the joined pages"));
    }
    let target = Target::typed(context.env, &REPLY_FILE, output, true)?;
    if context.is_dry_run() {
        return plan(client, &request);
    }
    let mut part = target.part()?;
    let (fetched, content_type) =
        transfer(context, client, "Saving", |transfers| transfers.save_reply(&request, &mut part))?;
    let saved = Saved { content_type, ..target.install(part, fetched)? };
    saved.report(&saved)
}

fn request(context: &Context, client: &Client) -> Result<Generic> {
    let args = context.args;
    let operand = |index: usize| args.operands.get(index).map_or("", String::as_str);
    let method = method(operand(0))?;
    let ApiPath { path, mut query } = ApiPath::parse(operand(1), &client.account().hosts().open)?;
    if args.text(&PARAMS) == Some("-") && args.text(&DATA) == Some("-") {
        return Err(
            Error::invalid(DATA, "--params and --data cannot both read stdin").with_hint("give one as @FILE")
        );
    } else if method == Method::GET && args.trimmed(&DATA).is_some() {
        return Err(Error::invalid(DATA, "a GET takes no --data").with_hint("give the query in --params"));
    }
    query.extend(params(context)?);
    Ok(Generic { method, path, query, body: json_flag(context, &DATA, "JSON")? })
}

fn method(typed: &str) -> Result<Method> {
    let known = METHODS.iter().find(|known| known.eq_ignore_ascii_case(typed));
    known.and_then(|known| known.parse().ok()).ok_or_else(|| {
        Error::invalid(
            "METHOD",
            format!("invalid value {typed:?} for METHOD, allowed: {}", METHODS.join(", ")),
        )
    })
}

/// The query in `--params`. A list repeats its name, and a null is left out.
pub(super) fn params(context: &Context) -> Result<Vec<(String, String)>> {
    let object: Option<Map<String, Value>> = json_flag(context, &PARAMS, "a JSON object")?;
    let mut query = Vec::new();
    for (name, value) in object.unwrap_or_default() {
        let values = if let Value::Array(values) = value { values } else { vec![value] };
        query.extend(values.into_iter().filter_map(|value| match value {
            Value::Null => None,
            Value::String(text) => Some((name.clone(), text)),
            other => Some((name.clone(), other.to_string())),
        }));
    }
    Ok(query)
}

fn json_flag<T: DeserializeOwned>(context: &Context, flag: &Flag, expected: &str) -> Result<Option<T>> {
    let Some(typed) = context.args.trimmed(flag) else { return Ok(None) };
    serde_json::from_str(&text::argument(context.env, flag, typed)?).map(Some).map_err(|cause| {
        Error::invalid(flag, format!("{flag} is not {expected}: {cause}")).with_hint(format!(
            r#"quote it for the shell, as in {flag} '{{"name": "value"}}', or give @FILE"#
        ))
    })
}

/// Reports the reply's `data`, page after page if that was asked for.
pub(super) fn send(context: &Context, client: &Client, request: &Generic) -> Result<Report> {
    let limit = context.args.number(&PAGE_LIMIT, 0..=1_000_000)?.unwrap_or(DEFAULT_PAGE_LIMIT);
    if context.is_dry_run() {
        return plan(client, request);
    } else if !context.args.switch(&PAGE_ALL) {
        return Report::new(&client.generic_data(request)?).map(Report::with_rows);
    }
    let pages = client.generic_pages(request, Some(limit).filter(|&limit| limit > 0))?;
    if pages.has_more() {
        context.observer.warn(&format!("more follows after {limit} page(s); {PAGE_LIMIT} 0 takes them all"));
    }
    Report::new(&pages).map(Report::with_rows)
}

fn plan(client: &Client, request: &Generic) -> Result<Report> {
    let mut params = Map::new();
    for (name, _) in &request.query {
        let values: Vec<_> =
            request.query.iter().filter(|pair| pair.0 == *name).map(|pair| &pair.1).collect();
        params.insert(name.clone(), if let [value] = values[..] { json!(value) } else { json!(values) });
    }
    let mut call = planned(request.method.as_str(), &request.path);
    call.params = (!params.is_empty()).then_some(params.into());
    call.body = request.body.as_ref().and_then(|body| serde_json::from_str(body.get()).ok());
    dry_run(client, "Send the request.", [call])
}
