//! From the flags of `drive +search` to the conditions that the service takes.

use std::time::SystemTime;

use serde_json::{Map, json};

use crate::calendar::{self, DAY};
use crate::cli::table::search::*;
use crate::cli::{Args, Flag};
use crate::commands::Context;
use crate::error::{Error, Result};
use crate::input::moment;
use crate::lark::Client;
use crate::lark::search::Filter;

const TYPES: [&str; 11] = [
    "doc", "docx", "sheet", "bitable", "mindnote", "slides", "file", "folder", "wiki", "catalog", "shortcut",
];
const MOST_IDS: usize = 20;
const HOUR: i64 = 3600;
const LONGEST_OPENED: i64 = 90 * DAY;

/// All but the folders and the spaces, which belong to one side each.
pub(super) fn of(context: &Context, client: &Client) -> Result<Filter> {
    let args = context.args;
    let mut filter = Filter::new();
    let me = client.account().user_open_id();
    for (name, ids) in [
        ("doc_types", types(args)?),
        ("creator_ids", people(args, &[MINE, CREATOR_IDS], me)?),
        ("original_creator_ids", people(args, &[CREATED_BY_ME, ORIGINAL_CREATOR_IDS], me)?),
        ("chat_ids", ids(args, &CHAT_IDS, MOST_IDS)?),
        ("sharer_ids", ids(args, &SHARER_IDS, MOST_IDS)?),
    ] {
        filter.extend((!ids.is_empty()).then(|| (name.to_owned(), json!(ids))));
    }
    for (name, flag) in [("only_title", ONLY_TITLE), ("only_comment", ONLY_COMMENT)] {
        filter.extend(args.switch(&flag).then(|| (name.to_owned(), json!(true))));
    }
    if let Some(order) = args.trimmed(&SORT) {
        let order = if order == "default" { "default_type" } else { order };
        filter.insert("sort_type".to_owned(), json!(order.to_ascii_uppercase()));
    }
    let now = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs() as i64);
    let period = |flags| Period::of(context, flags, now);
    for (name, Period { start, end }) in [
        ("create_time", period(&CREATED)?),
        ("my_edit_time", period(&EDITED)?.in_whole_hours()),
        ("my_comment_time", period(&COMMENTED)?.in_whole_hours()),
        ("open_time", period(&OPENED)?.within_limit(context, now)),
    ] {
        let ends = [("start", start), ("end", end)].into_iter();
        let ends: Map<_, _> = ends.filter_map(|(end, time)| Some((end.to_owned(), json!(time?)))).collect();
        filter.extend((!ends.is_empty()).then(|| (name.to_owned(), ends.into())));
    }
    Ok(filter)
}

pub fn ids(args: &Args, flag: &Flag, most: usize) -> Result<Vec<String>> {
    match args.list(flag) {
        ids if ids.len() > most => {
            Err(Error::invalid(flag, format!("{flag} takes at most {most} values, and has {}", ids.len())))
        }
        ids => Ok(ids.into_iter().map(str::to_owned).collect()),
    }
}

fn types(args: &Args) -> Result<Vec<String>> {
    let known = |name: &str| match TYPES.iter().any(|known| known.eq_ignore_ascii_case(name)) {
        true => Ok(name.to_ascii_uppercase()),
        false => Err(Error::invalid(
            DOC_TYPES,
            format!("invalid value {name:?} for {DOC_TYPES}, allowed: {}", TYPES.join(", ")),
        )),
    };
    args.list(&DOC_TYPES).into_iter().map(known).collect()
}

/// From a switch that stands for the logged-in user, or else a list.
fn people(args: &Args, flags @ [switch, list]: &[Flag; 2], me: Option<&str>) -> Result<Vec<String>> {
    if !args.switch(switch) {
        return ids(args, list, MOST_IDS);
    }
    if !args.list(list).is_empty() {
        args.one_of(flags)?;
    }
    me.map(|me| vec![me.to_owned()]).ok_or_else(|| {
        Error::invalid(switch, format!("{switch} needs a logged-in user"))
            .with_hint(format!("run `larkferry auth login`, or give an open id in {list}"))
    })
}

struct Period {
    start: Option<i64>,
    end: Option<i64>,
}

impl Period {
    fn of(context: &Context, [since, until]: &[Flag; 2], now: i64) -> Result<Period> {
        let time = |flag: &Flag| {
            context.args.trimmed(flag).map(|typed| moment::parse(context.env, flag, typed, now)).transpose()
        };
        match (time(since)?, time(until)?) {
            (Some(start), Some(end)) if start > end => {
                Err(Error::invalid(until, format!("{until} is before {since}")))
            }
            (start, end) => Ok(Period { start, end }),
        }
    }

    /// The service keeps a person's edits and comments by the hour.
    fn in_whole_hours(self) -> Period {
        let floor = |time: i64| time - time.rem_euclid(HOUR);
        Period { start: self.start.map(floor), end: self.end.map(|end| floor(end + HOUR - 1)) }
    }

    /// The service refuses a longer period of openings, so lark-cli searches its end.
    fn within_limit(self, context: &Context, now: i64) -> Period {
        let end = self.end.unwrap_or(now);
        let earliest = end - LONGEST_OPENED;
        if self.start.is_none_or(|start| start >= earliest) {
            return self;
        }
        context.observer.warn(&format!(
            "one search covers 90 days of openings at most; for those before, search again with {} {}",
            OPENED[1],
            calendar::civil_time(earliest)
        ));
        Period { start: Some(earliest), end: Some(end) }
    }
}
