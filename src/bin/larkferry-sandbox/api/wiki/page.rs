//! Finding and describing a page.

use serde_json::{Value, json};

use crate::api::{OWNER, page_link};
use crate::call::{Call, Identity, Refusal, require};
use crate::drive::{Id, Right};
use crate::state::State;

pub const BAD_PARAMETER: i64 = 131002;

pub fn bad_parameter(reason: &str) -> Refusal {
    Refusal::new(400, BAD_PARAMETER, format!("param err: {reason}"))
}

pub fn not_found() -> Refusal {
    Refusal::new(400, 131005, "not found")
}

pub fn check_right(state: &State, call: &Call, id: Id, right: Right) -> Result<(), Refusal> {
    require(state.drive.allows(id, call.identity, right), 400, 131006, "permission denied")
}

/// The top of the space in the path.
pub fn find_space(state: &mut State, call: &Call) -> Result<Id, Refusal> {
    if call.token != "my_library" {
        return state
            .drive
            .find_page(&call.token)
            .filter(|&id| state.drive[id].parent.is_none())
            .ok_or_else(not_found);
    }
    require(call.identity == Identity::User, 400, 131006, "only a user has a library")?;
    Ok(state.drive.library(state.clock.now_ms()))
}

/// A page of the space with this top; without a token, the top itself.
pub fn open(state: &State, call: &Call, top: Id, token: Option<&str>, right: Right) -> Result<Id, Refusal> {
    let is_in_space = |&id: &Id| id != top && state.drive.lineage(id).last() == Some(top);
    let id = token.map_or(Some(top), |token| state.drive.find_page(token).filter(is_in_space));
    let id = id.filter(|&id| !state.drive[id].deleted).ok_or_else(not_found)?;
    check_right(state, call, id, right).map(|()| id)
}

pub fn visible(state: &State, call: &Call, mut nodes: Vec<Id>) -> Vec<Id> {
    nodes.retain(|&id| state.drive.allows(id, call.identity, Right::See));
    nodes
}

pub fn describe(state: &State, call: &Call, id: Id) -> Value {
    let (drive, node) = (&state.drive, &state.drive[id]);
    let origin_id = node.target.unwrap_or(id);
    let origin = &drive[origin_id];
    let parent = node.parent.map(|parent| &drive[parent]).filter(|parent| parent.parent.is_some());
    let seconds = |time_ms: i64| (time_ms / 1000).to_string();
    json!({
        "space_id": drive.space_id(id),
        "node_token": node.wiki_token,
        "parent_node_token": parent.and_then(|parent| parent.wiki_token.as_deref()).unwrap_or_default(),
        "node_type": if node.target.is_some() { "shortcut" } else { "origin" },
        "origin_node_token": origin.wiki_token.as_deref().unwrap_or_default(),
        "origin_space_id": drive.space_id(origin_id),
        "obj_token": origin.token,
        "obj_type": origin.kind,
        "title": node.name,
        "has_child": drive.children(id).any(|child| drive.allows(child, call.identity, Right::See)),
        "obj_create_time": seconds(origin.created_ms),
        "obj_edit_time": seconds(origin.modified_ms),
        "node_create_time": seconds(node.created_ms),
        "creator": OWNER,
        "owner": OWNER,
        "node_creator": OWNER,
    })
}

/// Only the reply to a creation is known to have a link.
pub fn describe_new(state: &State, call: &Call, id: Id) -> Value {
    let mut node = describe(state, call, id);
    if !state.settings.wiki_nodes_lack_url {
        node["url"] = page_link(state, &state.drive[id]).into();
    }
    node
}
