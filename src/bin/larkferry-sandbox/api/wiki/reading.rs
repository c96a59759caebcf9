//! Looking up and listing spaces and pages.

use serde_json::{Value, json};

use super::page::{self, bad_parameter};
use crate::api::{page_offset, page_size, page_token};
use crate::call::{Call, Reply, require, success};
use crate::drive::{Id, Right};
use crate::state::State;

pub fn node(state: &mut State, call: &Call) -> Reply {
    let (drive, is_precise) = (&state.drive, state.settings.wiki_names_deletions);
    let token = call.query("token").ok_or_else(|| bad_parameter("token is required"))?;
    let id = drive.find_typed(token, call.query("obj_type").unwrap_or("wiki"));
    let id = id.filter(|&id| drive[id].parent.is_some()).ok_or_else(page::not_found)?;
    require(!drive[id].deleted, 400, if is_precise { 131012 } else { 131005 }, "not found")?;
    require(drive[id].wiki_token.is_some(), 400, if is_precise { 131014 } else { 131005 }, "not found")?;
    page::check_right(state, call, id, Right::Read)?;
    success(json!({"node": page::describe(state, call, id)}))
}

pub fn children(state: &mut State, call: &Call) -> Reply {
    let top = page::find_space(state, call)?;
    let parent = page::open(state, call, top, call.query("parent_node_token"), Right::Read)?;
    list(state, call, state.drive.children_in_order(parent), |id| page::describe(state, call, id))
}

pub fn spaces(state: &mut State, call: &Call) -> Reply {
    let live = state.drive.spaces.iter().copied().filter(|&top| !state.drive[top].deleted);
    list(state, call, live.collect(), |top| describe_space(state, top))
}

pub fn space(state: &mut State, call: &Call) -> Reply {
    let top = page::find_space(state, call)?;
    success(json!({"space": describe_space(state, page::open(state, call, top, None, Right::Read)?)}))
}

fn describe_space(state: &State, top: Id) -> Value {
    json!({
        "space_id": state.drive.space_id(top),
        "name": state.drive[top].name,
        "description": "",
        "space_type": if state.drive.is_library(top) { "my_library" } else { "team" },
        "visibility": "private",
        "open_sharing": "closed",
    })
}

fn list(state: &State, call: &Call, nodes: Vec<Id>, describe: impl Fn(Id) -> Value) -> Reply {
    let size = page_size(call, 20, 50).ok_or_else(|| bad_parameter("page_size is 1 to 50"))?;
    let position = page_offset(call).ok_or_else(|| bad_parameter("unknown page_token"))?;
    // A position is twice the offset, plus one if an empty page has been served there.
    if state.settings.wiki_empty_pages && position % 2 == 0 {
        return success(json!({"has_more": true, "page_token": page_token(position + 1)}));
    }
    let nodes = page::visible(state, call, nodes);
    let end = (position / 2).saturating_add(state.settings.page_size(size));
    let items: Vec<_> = nodes.iter().take(end).skip(position / 2).map(|&id| describe(id)).collect();
    let mut data = json!({"items": items, "has_more": end < nodes.len()});
    if end < nodes.len() {
        data["page_token"] = page_token(end * 2).into();
    }
    success(data)
}
