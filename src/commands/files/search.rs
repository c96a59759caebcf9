//! `drive +search`.

use serde_json::Value;

use super::search_filter;
use crate::calendar;
use crate::cli::table::search::{FOLDER_TOKENS, PAGE_SIZE, PAGE_TOKEN, QUERY, SPACE_IDS};
use crate::cli::{Args, Flag};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::plan;
use crate::error::{Error, Result};
use crate::input::link::LinkKind;
use crate::lark::search::{MAX_PAGE_SIZE, MAX_QUERY_CHARS, Search};
use crate::lark::{Client, Timestamp};
use crate::output::{Report, Text};

const DEFAULT_PAGE_SIZE: i64 = 15;
const MOST_PLACES: usize = 50;

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let query = args.trimmed(&QUERY).unwrap_or_default();
    if query.chars().count() > MAX_QUERY_CHARS {
        return Err(Error::invalid(
            QUERY,
            format!("{QUERY} is over the limit of {MAX_QUERY_CHARS} characters"),
        )
        .with_hint("keep the words that matter most"));
    }
    let page_size = args.number(&PAGE_SIZE, 0..=1_000_000)?.filter(|&size| size > 0);
    let (folders, spaces) =
        (places(args, &FOLDER_TOKENS, LinkKind::FOLDER)?, places(args, &SPACE_IDS, LinkKind::WikiSpace)?);
    if !folders.is_empty() && !spaces.is_empty() {
        args.one_of(&[FOLDER_TOKENS, SPACE_IDS])?;
    }
    let filter = search_filter::of(context, client)?;
    let within = |name: &str, places: &[Address]| -> Result<_> {
        let token =
            |place: &Address| if context.is_dry_run() { Ok(place.stand_in()) } else { place.token(client) };
        let tokens =
            places.iter().map(|place| Ok(token(place)?.as_str().into())).collect::<Result<Vec<Value>>>()?;
        Ok(filter
            .clone()
            .into_iter()
            .chain((!tokens.is_empty()).then(|| (name.to_owned(), tokens.into())))
            .collect())
    };
    let search = Search {
        query,
        page_size: page_size.unwrap_or(DEFAULT_PAGE_SIZE).min(MAX_PAGE_SIZE),
        page_token: args.trimmed(&PAGE_TOKEN),
        doc_filter: spaces.is_empty().then(|| within("folder_tokens", &folders)).transpose()?,
        wiki_filter: folders.is_empty().then(|| within("space_ids", &spaces)).transpose()?,
    };
    if context.is_dry_run() {
        return plan(client, "Search.", folders.iter().flat_map(Address::look_ups).chain([search.call()]));
    }
    let mut hits = client.search(&search)?;
    hits.results.iter_mut().for_each(add_civil_times);
    if hits.has_more
        && !context.prints_json()
        && let Some(cursor) = hits.page_token.as_ref()
    {
        context.observer.warn(&format!("more results follow; {PAGE_TOKEN} '{cursor}' gives the next page"));
    }
    let report = Report::new(&hits)?.with_rows().with_count(hits.results.len());
    Ok(report.with_pretty(move |text| render(&hits.results, text)))
}

fn places(args: &Args, flag: &Flag, kind: LinkKind) -> Result<Vec<Address>> {
    let typed = search_filter::ids(args, flag, MOST_PLACES)?;
    typed.iter().map(|typed| Address::parse(args, flag, typed, &[kind])).collect()
}

/// Gives each `NAME_time` a `NAME_time_iso`.
fn add_civil_times(value: &mut Value) {
    match value {
        Value::Array(values) => values.iter_mut().for_each(add_civil_times),
        Value::Object(fields) => {
            fields.values_mut().for_each(add_civil_times);
            let civil = |(name, time): (&String, &Value)| {
                let time = time.as_u64().or_else(|| time.as_str()?.parse().ok())?;
                let civil = calendar::civil_time(Timestamp(time).seconds());
                (name.ends_with("_time") && time > 0).then(|| (format!("{name}_iso"), civil.into()))
            };
            let added: Vec<_> = fields.iter().filter_map(civil).collect();
            fields.extend(added);
        }
        _ => {}
    }
}

fn render(results: &[Value], text: &mut Text) {
    if results.is_empty() {
        return text.line("Nothing was found.");
    }
    let row = |hit: &Value| {
        let field = |name: &str| hit["result_meta"][name].as_str().unwrap_or_default().to_owned();
        let title = hit["title_highlighted"].as_str().unwrap_or_default().to_owned();
        let title = ["<h>", "</h>", "<hb>", "</hb>"].iter().fold(title, |title, tag| title.replace(tag, ""));
        vec![field("doc_types").to_lowercase(), field("update_time_iso"), title, field("url")]
    };
    text.table(&["TYPE", "MODIFIED", "TITLE", "URL"], results.iter().map(row).collect());
}
