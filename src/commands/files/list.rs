//! `drive files list`.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use super::api;
use crate::calendar;
use crate::cli::table::files::{FOLDER_TOKEN, PAGE_ALL, PAGE_LIMIT, PARAMS, RECURSIVE};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::plan;
use crate::error::{Error, ErrorKind, Reach, Result};
use crate::http::Method;
use crate::input::link::LinkKind;
use crate::lark::generic::Generic;
use crate::lark::paging::{MAX_ENTRIES, too_many_entries};
use crate::lark::{Client, NodeType, Timestamp, Token};
use crate::observer::Progress;
use crate::output::{Report, Text};
use crate::sort;

/// What we read of an entry. The report passes on all that the service said of it.
#[derive(Deserialize)]
struct Entry {
    token: Token,
    name: String,
    #[serde(rename = "type")]
    node_type: NodeType,
    path: Option<String>,
    #[serde(default, deserialize_with = "Timestamp::lenient")]
    modified_time: Option<Timestamp>,
}

#[derive(Default, Serialize)]
struct Walk {
    files: Vec<Box<RawValue>>,
    /// Always false, for scripts that ask.
    has_more: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    failed: Vec<Unread>,
}

#[derive(Serialize)]
struct Unread {
    path: String,
    error: String,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let folder = Address::of(args, &FOLDER_TOKEN, &[LinkKind::FOLDER])?;
    let query = api::params(context)?;
    let mut request = Generic { method: Method::GET, path: "/drive/v1/files".to_owned(), query, body: None };
    let is_recursive = args.switch(&RECURSIVE);
    let limit = api::page_limit(args)?;
    // The largest pages cost the fewest calls.
    if (is_recursive || args.switch(&PAGE_ALL)) && request.param("page_size").is_none() {
        request.set_param("page_size", "200");
    }
    if is_recursive {
        if request.param("page_token").is_some() || args.text(&PAGE_LIMIT).is_some() && limit.is_some() {
            let message = format!(
                "{RECURSIVE} lists every page, so it takes no {PAGE_LIMIT}, and no page_token in {PARAMS}"
            );
            return Err(Error::invalid(RECURSIVE, message));
        }
        // In the default order, by edit time, an edit moves an entry to a page that we have had.
        request.set_param("order_by", "CreatedTime");
        request.set_param("direction", "ASC");
    }
    if let Some(folder) = &folder {
        let token = if context.is_dry_run() { folder.stand_in() } else { folder.token(client)? };
        request.set_param("folder_token", token.as_str());
    }
    if context.is_dry_run() {
        let look_ups = folder.iter().flat_map(Address::look_ups);
        return plan(client, "List the folder.", look_ups.chain([request.call(None)]));
    } else if is_recursive {
        return walk(context, client, request);
    }
    let (data, has_more) = api::fetch(context, client, &request)?;
    if has_more && !args.switch(&PAGE_ALL) {
        context.observer.warn(&format!(
            "only one page is shown, and more follow; {PAGE_ALL} {PAGE_LIMIT} 0 takes them all"
        ));
    }
    Ok(Report::of_json(data).with_rows().with_pretty_of_data(render))
}

/// A folder that cannot be read fails alone, unless it is the top one.
fn walk(context: &Context, client: &Client, mut request: Generic) -> Result<Report> {
    context.observer.progress(Progress::Stage { name: "Listing", files: 0 });
    let (mut walk, mut seen, mut stop) = (Walk::default(), HashSet::new(), None);
    let mut pending = children(client, &request, "")?;
    while let Some((entry, path, raw)) = pending.pop() {
        if !seen.insert(entry.token.clone()) {
            continue;
        } else if seen.len() > MAX_ENTRIES {
            return Err(too_many_entries("the folder").with_hint("list its subfolders one by one"));
        }
        walk.files.push(raw);
        context.observer.progress(Progress::FilesDone(1));
        if entry.node_type == NodeType::Folder {
            request.set_param("folder_token", entry.token.as_str());
            match stop.clone().map_or_else(|| children(client, &request, &format!("{path}/")), Err) {
                Ok(below) => pending.extend(below),
                Err(error) => {
                    walk.failed.push(Unread { path, error: error.to_string() });
                    stop = Some(error).filter(|error| {
                        error.reach == Reach::Batch && error.kind != ErrorKind::PermissionDenied
                    });
                }
            }
        }
    }
    let failure = stop.or_else(|| {
        let Unread { path, error } = walk.failed.first()?;
        let message =
            format!("{} folder(s) could not be listed; the first is {path:?}: {error}", walk.failed.len());
        Some(Error::new(ErrorKind::PartialFailure, message))
    });
    Ok(Report::new(&walk)?.with_rows().with_pretty_of_data(render).with_failure(failure))
}

/// Each entry, its path, and its JSON with that path added. The last by name comes first.
fn children(client: &Client, request: &Generic, above: &str) -> Result<Vec<(Entry, String, Box<RawValue>)>> {
    let incomplete =
        || Error::new(ErrorKind::InvalidResponse, "the listing is incomplete").with_hint("try again later");
    let with_path = |raw: Box<RawValue>| {
        let entry: Entry = serde_json::from_str(raw.get()).ok()?;
        let path = format!("{above}{}", entry.name);
        let json = format!(r#"{{"path":{},{}"#, Value::from(&*path), raw.get().strip_prefix('{')?);
        Some((entry, path, RawValue::from_string(json).ok()?))
    };
    let listed = client.generic_pages(request, None)?.into_list("files").ok_or_else(incomplete)?;
    let mut children: Vec<_> =
        listed.into_iter().map(with_path).collect::<Option<_>>().ok_or_else(incomplete)?;
    sort::by(&mut children, |(a, ..), (b, ..)| b.name.cmp(&a.name));
    Ok(children)
}

fn render(data: &RawValue, text: &mut Text) {
    #[derive(Default, Deserialize)]
    struct Listed {
        files: Option<Vec<Entry>>,
    }
    let Ok(Listed { files }) = serde_json::from_str(data.get()) else { return text.line(data.get()) };
    let row = |entry: Entry| {
        let time = entry.modified_time.map(|time| calendar::civil_time(time.seconds())).unwrap_or_default();
        vec![
            entry.node_type.as_str().to_owned(),
            time,
            entry.token.to_string(),
            entry.path.unwrap_or(entry.name),
        ]
    };
    text.table(&["TYPE", "MODIFIED", "TOKEN", "NAME"], files.into_iter().flatten().map(row).collect());
}
