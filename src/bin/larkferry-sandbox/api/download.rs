//! A file's bytes and its versions.

use std::ops::Range;

use serde_json::{Value, json};

use super::{OWNER, bad_parameter, check_parameter, listing, open, page_size};
use crate::call::{Call, Refusal, Reply, success};
use crate::drive::{Cause, Id, Node, NodeKind, Right, Version};
use crate::http::{Bytes, Response, encoding};
use crate::state::State;

pub fn download(state: &mut State, call: &Call) -> Reply {
    send_file(state, call).or_else(|refusal| match &state.settings {
        settings if settings.download_errors_as_text => Ok(Response::text(refusal.status, refusal.message)),
        settings if settings.download_errors_as_200 => Err(Refusal { status: 200, ..refusal }),
        _ => Err(refusal),
    })
}

fn send_file(state: &State, call: &Call) -> Reply {
    let node = &state.drive[open_file(state, call, Right::Download)?];
    let content = match call.query("version") {
        Some(id) => find_version(node, id)?.content.clone(),
        None => node.content(),
    };
    Ok(send_bytes(state, call, &node.name, content))
}

/// The content, or the range of it that was asked for.
pub fn send_bytes(state: &State, call: &Call, name: &str, content: Bytes) -> Response {
    let total = content.len();
    let asked = if state.settings.range_ignored { None } else { call.request.header("range") };
    match asked.and_then(|header| parse_range(header, total)) {
        None => attachment(200, name, content),
        Some(range) if range.is_empty() => {
            Response::text(416, "range not satisfiable").header("Content-Range", format!("bytes */{total}"))
        }
        Some(range) => attachment(206, name, content.slice(range.clone()))
            .header("Content-Range", format!("bytes {}-{}/{total}", range.start, range.end - 1)),
    }
}

pub fn attachment(status: u16, name: &str, content: Bytes) -> Response {
    // A user's JSON file comes with the same type as an error does.
    let content_type = if name.ends_with(".json") { "application/json" } else { "application/octet-stream" };
    let name = encoding::percent_encode(name);
    let disposition = format!("attachment; filename=\"{name}\"; filename*=UTF-8''{name}");
    Response::new(status, content_type, content).header("Content-Disposition", disposition)
}

fn parse_range(header: &str, total: usize) -> Option<Range<usize>> {
    let (first, last) = header.strip_prefix("bytes=")?.split_once('-')?;
    let end = if last.is_empty() { total } else { last.parse::<usize>().ok()?.saturating_add(1) };
    Some(first.parse().ok()?..end.min(total))
}

fn open_file(state: &State, call: &Call, right: Right) -> Result<Id, Refusal> {
    state.drive.find_live(&call.token, NodeKind::File).ok_or_else(not_found)?;
    open(state, call, &call.token, right)
}

fn find_version<'a>(node: &'a Node, id: &str) -> Result<&'a Version, Refusal> {
    node.versions.iter().find(|version| version.id == id).ok_or_else(not_found)
}

fn not_found() -> Refusal {
    Refusal::new(404, 1061003, "not found")
}

pub fn history(state: &mut State, call: &Call) -> Reply {
    let settings = &state.settings;
    if settings.history_missing {
        return Ok(Response::no_route());
    }
    check_parameter(call.query("only_tag") == Some("true"), "only_tag must be true")?;
    let size = page_size(call, 0, 200).ok_or_else(|| bad_parameter("page_size is 1 to 200"))?;
    let cursor = call.query("last_edit_time").map(str::parse::<i64>).transpose();
    let cursor = cursor.map_err(|_| bad_parameter("last_edit_time is not a number"))?;
    let node = &state.drive[open_file(state, call, Right::Read)?];
    let is_past_cursor = |time| match cursor {
        Some(cursor) if settings.history_oldest_first => time > cursor,
        Some(cursor) => time < cursor,
        None => true,
    };
    let mut versions: Vec<_> = (1..).zip(edit_times(node)).zip(&node.versions).collect();
    versions.retain(|&((_, time), version)| {
        is_past_cursor(time) && !(settings.history_hides_renames && version.cause == Cause::Rename)
    });
    if !settings.history_oldest_first {
        versions.reverse();
    }
    let item = |&((tag, time), version): &((u32, i64), &Version)| {
        let size = version.content.len();
        json!({
            "version": version.id,
            "size": if settings.history_size_as_int { Value::from(size) } else { size.to_string().into() },
            "edit_time": time,
            "type": version.cause as u8,
            "name": version.name,
            "edit_user_id": OWNER,
            "is_deleted": false,
            "tag": tag,
        })
    };
    let items: Vec<_> = versions.iter().take(size).map(item).collect();
    success(json!({"items": items, "has_more": versions.len() > size}))
}

/// Strictly rising, even on a clock that stands still, since they order the versions and serve as the cursor.
fn edit_times(node: &Node) -> impl Iterator<Item = i64> {
    node.versions.iter().scan(i64::MIN, |latest, version| {
        *latest = version.time_ms.max(latest.saturating_add(1));
        Some(*latest)
    })
}

pub fn revert(state: &mut State, call: &Call) -> Reply {
    let id = open_file(state, call, Right::Edit)?;
    let version = call.field("version").ok_or_else(|| bad_parameter("version is required"))?;
    let content = find_version(&state.drive[id], version)?.content.clone();
    listing::lag_behind_change(state, id);
    state.drive.add_version(id, content, Cause::Revert, state.clock.now_ms());
    success(json!({}))
}
