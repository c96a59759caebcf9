//! Listing a folder, promptly or behind the times.

use serde_json::{Value, json};

use super::{OWNER, bad_parameter, link, open_folder, page_offset, page_size, page_token};
use crate::call::{Call, Refusal, Reply, success};
use crate::drive::{Id, NodeKind, Right};
use crate::pending::{Lag, Snapshot};
use crate::state::State;

const LAG_SECS: u32 = 30;

struct Row<'a> {
    id: Id,
    name: &'a str,
    modified_ms: i64,
}

pub fn lag_behind_creation(state: &mut State, id: Id) {
    lag(state, id, None);
}

/// To be called before the node is changed.
pub fn lag_behind_change(state: &mut State, id: Id) {
    let node = &state.drive[id];
    lag(
        state,
        id,
        Some(Snapshot { parent: node.parent, name: node.name.clone(), modified_ms: node.modified_ms }),
    );
}

fn lag(state: &mut State, id: Id, before: Option<Snapshot>) {
    if state.settings.listing_lag && !is_lagging(state, id) {
        state.pending.lagging.insert(id, Lag { until_ms: state.clock.after(LAG_SECS), before });
    }
}

fn is_lagging(state: &State, id: Id) -> bool {
    state.settings.listing_lag
        && state.pending.lagging.get(&id).is_some_and(|lag| state.clock.now_ms() < lag.until_ms)
}

pub fn list(state: &mut State, call: &Call) -> Reply {
    let size =
        page_size(call, 100, 200).ok_or_else(|| Refusal::new(400, 1064001, "page_size is 1 to 200"))?;
    let offset = page_offset(call).ok_or_else(|| bad_parameter("unknown page_token"))?;
    let token = call.query("folder_token");
    let folder = open_folder(state, call, token.unwrap_or_default(), Right::Read)?;
    let mut rows = sorted_rows(state, call, folder)?;
    if token.is_none() {
        rows.retain(|row| state.drive[row.id].kind != NodeKind::Shortcut);
    }
    let end =
        if token.is_none() { rows.len() } else { offset.saturating_add(state.settings.page_size(size)) };
    let has_more = end < rows.len();
    let page = rows.iter().take(end).skip(offset);
    // The entry before this page, or on the first page its own first entry.
    let repeated =
        if state.settings.listing_repeats_entry { rows.get(offset.saturating_sub(1)) } else { None };
    let files: Vec<_> = repeated.into_iter().chain(page).map(|row| entry(state, folder, row)).collect();
    let mut data = json!({"has_more": has_more});
    data["files"] = files.into();
    if has_more && !spoil_page(state, folder, offset) {
        data["next_page_token"] = page_token(end).into();
    }
    success(data)
}

/// Every other request for a page loses its token, so that asking again gets it.
fn spoil_page(state: &mut State, folder: Id, offset: usize) -> bool {
    let spoiled = &mut state.pending.spoiled_pages;
    state.settings.listing_drops_page_token
        && !spoiled.remove(&(folder, offset))
        && spoiled.insert((folder, offset))
}

fn sorted_rows<'a>(state: &'a State, call: &Call, folder: Id) -> Result<Vec<Row<'a>>, Refusal> {
    let drive = &state.drive;
    let current = drive.children(folder).filter(|&id| !is_lagging(state, id));
    let current = current.map(|id| Row { id, name: &drive[id].name, modified_ms: drive[id].modified_ms });
    let stale = state.pending.lagging.iter().filter_map(|(&id, lag)| {
        let before =
            lag.before.as_ref().filter(|before| before.parent == Some(folder) && is_lagging(state, id))?;
        Some(Row { id, name: &before.name, modified_ms: before.modified_ms })
    });
    let is_visible =
        |row: &Row| drive[row.id].denial.is_none_or(|denial| !denial.blocks(call.identity, Right::See));
    let mut rows: Vec<_> = current.chain(stale).filter(is_visible).collect();
    match call.query("order_by") {
        None | Some("EditedTime") => rows.sort_by_cached_key(|row| (row.modified_ms, row.id)),
        Some("CreatedTime") => rows.sort_by_cached_key(|row| (drive[row.id].created_ms, row.id)),
        Some(_) => return Err(bad_parameter("order_by is EditedTime or CreatedTime")),
    }
    match call.query("direction") {
        None | Some("DESC") => rows.reverse(),
        Some("ASC") => {}
        Some(_) => return Err(bad_parameter("direction is ASC or DESC")),
    }
    Ok(rows)
}

fn entry(state: &State, folder: Id, row: &Row) -> Value {
    let (node, settings) = (&state.drive[row.id], &state.settings);
    let mut entry = json!({
        "token": node.token,
        "name": row.name,
        "type": node.kind,
        "parent_token": state.drive[folder].token,
        "url": link(state, node),
        "owner_id": OWNER,
        "created_time": settings.timestamp(node.created_ms),
        "modified_time": settings.timestamp(row.modified_ms),
    });
    if !settings.no_shortcut_info
        && let Some(target) = node.target.map(|id| &state.drive[id])
    {
        entry["shortcut_info"] = json!({"target_type": target.kind, "target_token": target.token});
    }
    entry
}
