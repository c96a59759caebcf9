//! Changes to the tree, and the tasks that some of them leave running.

use serde::Deserialize;
use serde_json::json;

use super::{
    BAD_PARAMETER, bad_parameter, check_parameter, check_room, create, link, listing, open, open_folder,
    stored_name,
};
use crate::call::{Call, Format, Refusal, Reply, require, success};
use crate::document::Block;
use crate::drive::{Id, NodeKind, Right, mint};
use crate::pending::DriveTask;
use crate::state::State;

#[derive(Deserialize)]
struct NewNode {
    name: String,
    folder_token: String,
}

impl NewNode {
    fn create(state: &mut State, call: &Call, kind: NodeKind) -> Result<Id, Refusal> {
        let NewNode { name, folder_token } = call.body(Format::Json, BAD_PARAMETER)?;
        check_parameter((1..=256).contains(&name.len()), "name is 1 to 256 bytes")?;
        let parent = open_folder(state, call, &folder_token, Right::Edit)?;
        create(state, call.identity, parent, &name, kind)
    }
}

pub fn create_folder(state: &mut State, call: &Call) -> Reply {
    let id = NewNode::create(state, call, NodeKind::Folder)?;
    success(json!({"token": state.drive[id].token, "url": link(state, &state.drive[id])}))
}

pub fn copy(state: &mut State, call: &Call) -> Reply {
    let source = open_as(state, call, call.field("type"), Right::Download)?;
    let (kind, content) = (state.drive[source].kind, state.drive[source].content());
    check_parameter(
        !matches!(kind, NodeKind::Folder | NodeKind::Shortcut),
        "folders and shortcuts cannot be copied",
    )?;
    let id = NewNode::create(state, call, kind)?;
    if kind == NodeKind::Docx && state.documents.contains_key(&source) {
        let root = Block { children: state.draft(source).duplicate().children, ..state.draft(id) };
        state.commit(id, root);
    } else {
        state.drive.write(id, content, state.clock.now_ms());
    }
    let node = &state.drive[id];
    success(json!({"file": {
        "token": node.token,
        "name": node.name,
        "type": kind,
        "parent_token": node.parent.map(|parent| &state.drive[parent].token),
        "url": link(state, node),
    }}))
}

pub fn delete(state: &mut State, call: &Call) -> Reply {
    let id = open_as(state, call, call.query("type"), Right::Read)?;
    require(state.drive[id].wiki_token.is_none(), 403, 1061004, "a wiki page is deleted through its wiki")?;
    let may_edit = |id| state.drive.allows(id, call.identity, Right::Edit);
    require(id != state.drive.root() && may_edit(id), 403, 1062501, "no right over this node")?;
    require(state.drive.subtree(id).into_iter().all(may_edit), 403, 1062502, "no right over a descendant")?;
    let as_task = state.drive[id].kind == NodeKind::Folder || call.query("async") == Some("true");
    perform(state, id, as_task, |state| state.drive.delete(id, state.clock.now_ms()))
}

pub fn move_node(state: &mut State, call: &Call) -> Reply {
    let id = open_as(state, call, call.field("type"), Right::Read)?;
    require(state.drive[id].wiki_token.is_none(), 403, 1061004, "a wiki page is moved through its wiki")?;
    let kind = state.drive[id].kind;
    check_parameter(kind != NodeKind::Shortcut, "a shortcut cannot be moved")?;
    let token =
        call.fields["folder_token"].as_str().ok_or_else(|| bad_parameter("folder_token is required"))?;
    let parent = open_folder(state, call, token, Right::Read)?;
    require(state.drive.allows(id, call.identity, Right::Edit), 403, 1062524, "no edit right on the source")?;
    require(
        state.drive.allows(parent, call.identity, Right::Edit),
        403,
        1062535,
        "no edit right on the destination",
    )?;
    check_parameter(
        state.drive.lineage(parent).all(|above| above != id),
        "a folder cannot move into itself",
    )?;
    check_room(state, parent)?;
    perform(state, id, kind == NodeKind::Folder, |state| {
        state.drive.move_to(id, parent, state.clock.now_ms())
    })
}

pub fn rename(state: &mut State, call: &Call) -> Reply {
    let renamable = ["file", "folder", "docx", "sheet", "bitable", "slides", "wiki"];
    let kind = call.query("type").filter(|kind| renamable.contains(kind));
    let (Format::Json, Some(kind), Some(title)) = (call.format, kind, call.fields["new_title"].as_str())
    else {
        return Err(Refusal::new(400, 981002, "params error: a renamable type and new_title are required"));
    };
    let id = state.drive.find_typed(&call.token, kind).filter(|&id| !state.drive[id].deleted);
    let id = id.ok_or_else(|| Refusal::new(400, 981003, "not found"))?;
    require(state.drive.allows(id, call.identity, Right::Edit), 400, 981004, "forbidden")?;
    let name = stored_name(&state.settings, title);
    perform(state, id, false, |state| state.drive.rename(id, name, state.clock.now_ms()))
}

pub fn task_check(state: &mut State, call: &Call) -> Reply {
    let task = call.query("task_id").and_then(|id| state.pending.tasks.get_mut(id));
    let task = task.ok_or_else(|| bad_parameter("unknown task_id"))?;
    let status = match task {
        DriveTask { polls_left: 1.., .. } => "process",
        DriveTask { fails: true, .. } => "fail",
        DriveTask { fails: false, .. } => "success",
    };
    task.polls_left = task.polls_left.saturating_sub(1);
    success(json!({"status": status}))
}

/// The node in the path, provided that the caller named its type rightly.
fn open_as(state: &State, call: &Call, kind: Option<&str>, right: Right) -> Result<Id, Refusal> {
    let id = open(state, call, &call.token, right)?;
    check_parameter(
        kind.and_then(NodeKind::parse) == Some(state.drive[id].kind),
        "type is not the node's type",
    )?;
    Ok(id)
}

fn perform(state: &mut State, id: Id, as_task: bool, change: impl FnOnce(&mut State)) -> Reply {
    if !(as_task && state.settings.tasks_fail) {
        listing::lag_behind_change(state, id);
        change(state);
    }
    if !as_task {
        return success(json!({}));
    }
    let (task_id, settings) = (mint::number(), &state.settings);
    let fails = settings.tasks_fail || settings.tasks_fail_after_applying;
    state.pending.tasks.insert(task_id.clone(), DriveTask { polls_left: settings.task_polls, fails });
    success(json!({"task_id": task_id}))
}
