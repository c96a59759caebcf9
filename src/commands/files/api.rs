//! `api`.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::api_form;
use super::api_path::ApiPath;
use crate::cli::table::files::{DATA, FILE, METHODS, PAGE_ALL, PAGE_LIMIT, PARAMS, REPLY_FILE};
use crate::cli::{Args, Flag};
use crate::commands::Context;
use crate::commands::shared::keeping::text_to_send;
use crate::commands::shared::saving::Output;
use crate::commands::shared::{plan, transfer};
use crate::error::{Error, Result};
use crate::http::Method;
use crate::input::json;
use crate::lark::Client;
use crate::lark::generic::Generic;
use crate::output::{Report, to_json};

const DEFAULT_PAGE_LIMIT: usize = 10;

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let request = request(context, client)?;
    if let Some(other) = args.one_of(&[FILE, REPLY_FILE])?
        && args.switch(&PAGE_ALL)
    {
        return Err(Error::invalid(other, format!("{other} and {PAGE_ALL} are mutually exclusive"))
            .with_hint("to keep the joined pages, redirect stdout"));
    } else if let Some(file) = args.text(&FILE) {
        return api_form::send(context, client, request, file);
    }
    let output = Output::of(args, context.env, &REPLY_FILE, true)?;
    page_limit(args)?;
    if context.is_dry_run() {
        return plan(client, "Send the request.", [request.call(None)]);
    } else if let Some(output) = output {
        let saved = output.fill(context, |sink| {
            transfer(context, client, "Saving", |transfers| transfers.download_reply(&request, sink))
        })?;
        return saved.map_or(Ok(Report::silent()), |saved| Ok(saved.described(Report::bare(&saved)?)));
    }
    let (data, has_more) = fetch(context, client, &request)?;
    if has_more && !args.switch(&PAGE_ALL) && !context.prints_json() {
        context.observer.warn(&format!("only one page is shown, and more follow; {PAGE_ALL} goes on"));
    }
    Ok(Report::of_json(data).with_rows_of_reply())
}

fn request(context: &Context, client: &Client) -> Result<Generic> {
    let args = context.args;
    let operand = |index: usize| args.operands.get(index).map_or("", String::as_str);
    let method = method(operand(0))?;
    let ApiPath { path, mut query } = ApiPath::parse(operand(1), &client.account().hosts().open)?;
    let file = args.text(&FILE).map(|typed| api_form::field_and_path(typed).1);
    let sources = [(PARAMS, args.trimmed(&PARAMS)), (DATA, args.trimmed(&DATA)), (FILE, file)];
    let mut readers = sources.iter().filter(|(_, typed)| *typed == Some("-"));
    if let (Some((first, _)), Some((second, _))) = (readers.next(), readers.next()) {
        return Err(Error::invalid(second, format!("{first} and {second} cannot both read stdin"))
            .with_hint(format!("give {first} as @FILE")));
    } else if method == Method::GET && args.trimmed(&DATA).is_some() {
        return Err(Error::invalid(DATA, "a GET takes no --data").with_hint("give the query in --params"));
    } else if method == Method::GET && file.is_some() {
        return Err(Error::invalid(FILE, "a GET takes no --file").with_hint("--output saves a reply"));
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
        query.extend(values.into_iter().filter_map(api_form::as_text).map(|text| (name.clone(), text)));
    }
    Ok(query)
}

fn json_flag<T: DeserializeOwned>(context: &Context, flag: &Flag, expected: &str) -> Result<Option<T>> {
    match text_to_send(context, flag)?.trim() {
        "" => Ok(None),
        typed => json::argument(context.env, flag, typed, expected).map(Some),
    }
}

/// `None` is no limit.
pub fn page_limit(args: &Args) -> Result<Option<usize>> {
    Ok(Some(args.number(&PAGE_LIMIT, 0..=1_000_000)?.unwrap_or(DEFAULT_PAGE_LIMIT))
        .filter(|&limit| limit > 0))
}

/// The reply's `data`, page after page if that was asked for, and whether more follows.
pub(super) fn fetch(context: &Context, client: &Client, request: &Generic) -> Result<(Box<RawValue>, bool)> {
    #[derive(Deserialize)]
    struct Paged {
        has_more: bool,
    }
    if !context.args.switch(&PAGE_ALL) {
        let data = client.generic_data(request)?;
        let has_more = serde_json::from_str(data.get()).is_ok_and(|paged: Paged| paged.has_more);
        return Ok((data, has_more));
    }
    let limit = page_limit(context.args)?;
    let pages = client.generic_pages(request, limit)?;
    if pages.has_more()
        && let Some(limit) = limit
    {
        context.observer.warn(&format!("more follows after {limit} page(s); {PAGE_LIMIT} 0 takes them all"));
    }
    Ok((to_json(&pages)?, pages.has_more()))
}
