//! Wiki pages. A space is a tree of its own, in which each node has a second token as a page.

use serde_json::{Value, json};

use super::{OWNER, page_offset, page_size, page_token};
use crate::call::{Call, Refusal, Reply, require, success};
use crate::drive::{Id, Kind, Right};
use crate::state::State;

pub fn node(state: &mut State, call: &Call) -> Reply {
    let token = call.query("token").ok_or_else(|| bad_parameter("token is required"))?;
    let id = match call.query("obj_type") {
        None | Some("wiki") => find_page(state, token),
        Some(kind) => state.drive.find(token).filter(|&id| Kind::parse(kind) == Some(state.drive[id].kind)),
    };
    let id = open(state, call, id.filter(|&id| state.drive[id].parent.is_some()))?;
    success(json!({"node": describe(state, call, id)}))
}

pub fn children(state: &mut State, call: &Call) -> Reply {
    let size = page_size(call, 20, 50).ok_or_else(|| bad_parameter("page_size is 1 to 50"))?;
    let position = page_offset(call).ok_or_else(|| bad_parameter("unknown page_token"))?;
    let parent = find_page(state, call.query("parent_node_token").unwrap_or(&call.token));
    let parent = open(state, call, parent.filter(|&id| space_id(state, id) == call.token))?;
    let mut children: Vec<_> = visible_children(state, call, parent).collect();
    children.sort_unstable();
    // A position is twice the offset, plus one if an empty page has been served there.
    if state.settings.wiki_empty_pages && position % 2 == 0 {
        return success(json!({"has_more": true, "page_token": page_token(position + 1)}));
    }
    let end = (position / 2).saturating_add(state.settings.page_size(size));
    let items: Vec<_> =
        children.iter().take(end).skip(position / 2).map(|&id| describe(state, call, id)).collect();
    let mut data = json!({"items": items, "has_more": end < children.len()});
    if end < children.len() {
        data["page_token"] = page_token(end * 2).into();
    }
    success(data)
}

fn find_page(state: &State, token: &str) -> Option<Id> {
    state.drive.find_by_any_token(token).filter(|&id| state.drive[id].wiki_token.as_deref() == Some(token))
}

fn open(state: &State, call: &Call, id: Option<Id>) -> Result<Id, Refusal> {
    let id = id.filter(|&id| state.drive[id].wiki_token.is_some() && !state.drive[id].deleted);
    let id = id.ok_or_else(|| Refusal::new(400, 131005, "not found"))?;
    require(state.drive.allows(id, call.identity, Right::Read), 400, 131006, "permission denied").map(|()| id)
}

fn bad_parameter(reason: &str) -> Refusal {
    Refusal::new(400, 131002, format!("param err: {reason}"))
}

fn visible_children(state: &State, call: &Call, parent: Id) -> impl Iterator<Item = Id> {
    state.drive.children(parent).filter(|&id| state.drive.allows(id, call.identity, Right::See))
}

fn space_id(state: &State, id: Id) -> &str {
    state.drive.lineage(id).last().and_then(|top| state.drive[top].wiki_token.as_deref()).unwrap_or_default()
}

fn describe(state: &State, call: &Call, id: Id) -> Value {
    let node = &state.drive[id];
    let origin_id = node.target.unwrap_or(id);
    let origin = &state.drive[origin_id];
    let parent = node.parent.map(|parent| &state.drive[parent]).filter(|parent| parent.parent.is_some());
    let seconds = |time_ms: i64| (time_ms / 1000).to_string();
    json!({
        "space_id": space_id(state, id),
        "node_token": node.wiki_token,
        "parent_node_token": parent.and_then(|parent| parent.wiki_token.as_deref()).unwrap_or_default(),
        "node_type": if node.target.is_some() { "shortcut" } else { "origin" },
        "origin_node_token": origin.wiki_token.as_deref().unwrap_or_default(),
        "origin_space_id": space_id(state, origin_id),
        "obj_token": origin.token,
        "obj_type": origin.kind,
        "title": node.name,
        "has_child": visible_children(state, call, id).next().is_some(),
        "obj_create_time": seconds(origin.created_ms),
        "obj_edit_time": seconds(origin.modified_ms),
        "node_create_time": seconds(node.created_ms),
        "creator": OWNER,
        "owner": OWNER,
        "node_creator": OWNER,
    })
}
