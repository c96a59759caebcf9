//! Creating, retitling, moving and deleting pages, and the tasks that this leaves running.

use serde::Deserialize;
use serde_json::json;

use super::page::{self, BAD_PARAMETER, bad_parameter};
use crate::api::{self, check_room, listing, stored_name};
use crate::call::{Call, Format, Refusal, Reply, require, success};
use crate::drive::{Id, NodeKind, Right, mint};
use crate::pending::WikiTask;
use crate::state::State;

const MOST_MOVED: usize = 2000;

pub fn create(state: &mut State, call: &Call) -> Reply {
    #[derive(Deserialize)]
    struct NewPage {
        obj_type: NodeKind,
        node_type: String,
        #[serde(default)]
        title: String,
    }
    let NewPage { obj_type, node_type, title } = call.body(Format::Json, BAD_PARAMETER)?;
    require(title.chars().count() <= 800, 400, BAD_PARAMETER, "title is at most 800 characters")?;
    let top = page::find_space(state, call)?;
    let parent = page::open(state, call, top, call.field("parent_node_token"), Right::Edit)?;
    let id = match (node_type.as_str(), call.field("origin_node_token"), obj_type) {
        ("origin", None, NodeKind::Doc) => return Err(Refusal::new(400, 131010, "doc type is deprecated")),
        (
            "origin",
            None,
            NodeKind::Docx | NodeKind::Sheet | NodeKind::Bitable | NodeKind::Mindnote | NodeKind::Slides,
        ) => api::create(state, call.identity, parent, &title, obj_type)?,
        ("shortcut", Some(origin), _) => {
            let origin = state.drive.find_page(origin).filter(|&id| state.drive[id].is_live(obj_type));
            let origin = origin.ok_or_else(page::not_found)?;
            let title = if title.is_empty() { state.drive[origin].name.clone() } else { title };
            let id = api::create(state, call.identity, parent, &title, NodeKind::Shortcut)?;
            state.drive[id].target = Some(origin);
            id
        }
        _ => return Err(bad_parameter("node_type, obj_type and origin_node_token do not fit together")),
    };
    success(json!({"node": page::describe_new(state, call, id)}))
}

pub fn retitle(state: &mut State, call: &Call) -> Reply {
    let title = call.field("title").filter(|title| title.chars().count() <= 800);
    let title = title.ok_or_else(|| bad_parameter("title is 1 to 800 characters"))?;
    let (_, id) = open_in_path(state, call)?;
    state.drive.rename(id, stored_name(&state.settings, title), state.clock.now_ms());
    success(json!({}))
}

pub fn move_page(state: &mut State, call: &Call) -> Reply {
    let (own_top, id) = open_in_path(state, call)?;
    let parent_token = call.field("target_parent_token");
    let top = match (call.field("target_space_id"), parent_token) {
        (Some(space_id), _) => state.drive.find_page(space_id).ok_or_else(page::not_found)?,
        (None, Some(_)) => own_top,
        (None, None) => return Err(bad_parameter("target_parent_token or target_space_id is required")),
    };
    let parent = page::open(state, call, top, parent_token, Right::Edit)?;
    require(
        state.drive.lineage(parent).all(|above| above != id),
        400,
        BAD_PARAMETER,
        "a page cannot hold itself",
    )?;
    require(state.drive.subtree(id).len() <= MOST_MOVED, 400, 131003, "too many pages to move")?;
    check_room(state, parent)?;
    state.drive.move_to(id, parent, state.clock.now_ms());
    success(json!({"node": page::describe(state, call, id)}))
}

pub fn move_in(state: &mut State, call: &Call) -> Reply {
    #[derive(Deserialize)]
    struct Arrival {
        obj_type: NodeKind,
        obj_token: String,
        #[serde(default)]
        apply: bool,
    }
    let Arrival { obj_type, obj_token, apply } = call.body(Format::Json, BAD_PARAMETER)?;
    require(
        !matches!(obj_type, NodeKind::Folder | NodeKind::Shortcut),
        400,
        BAD_PARAMETER,
        "this type cannot be a page",
    )?;
    let top = page::find_space(state, call)?;
    let parent = page::open(state, call, top, call.field("parent_wiki_token"), Right::Edit)?;
    let id = state.drive.find_live(&obj_token, obj_type).ok_or_else(page::not_found)?;
    if let Some(token) = &state.drive[id].wiki_token {
        return success(json!({"wiki_token": token}));
    }
    if let Err(refusal) = page::check_right(state, call, id, Right::Edit) {
        return if apply { success(json!({"applied": true})) } else { Err(refusal) };
    }
    check_room(state, parent)?;
    let task_id = run_task(state, call, "move", id, |state| {
        listing::lag_behind_change(state, id);
        state.drive.move_to(id, parent, state.clock.now_ms());
    });
    success(
        task_id
            .map_or_else(|| json!({"wiki_token": state.drive[id].wiki_token}), |id| json!({"task_id": id})),
    )
}

pub fn delete(state: &mut State, call: &Call) -> Reply {
    #[derive(Deserialize)]
    struct Deletion {
        obj_type: String,
        include_children: Option<bool>,
    }
    let Deletion { obj_type, include_children } = call.body(Format::Json, BAD_PARAMETER)?;
    let token =
        state.drive.find_typed(&call.part, &obj_type).and_then(|id| state.drive[id].wiki_token.clone());
    let top = page::find_space(state, call)?;
    let id = page::open(state, call, top, Some(&token.ok_or_else(page::not_found)?), Right::Edit)?;
    let task_id = run_task(state, call, "delete_node", id, |state| {
        let now = state.clock.now_ms();
        if let (Some(false), Some(parent)) = (include_children, state.drive[id].parent) {
            state
                .drive
                .children_in_order(id)
                .into_iter()
                .for_each(|child| state.drive.move_to(child, parent, now));
        }
        state.drive.delete(id, now);
    });
    success(json!({"task_id": task_id.unwrap_or_default()}))
}

pub fn task(state: &mut State, call: &Call) -> Reply {
    let task = state.pending.wiki_tasks.get_mut(&call.token).ok_or_else(page::not_found)?;
    require(call.query("task_type") == Some(task.kind), 400, BAD_PARAMETER, "task_type is not the task's")?;
    require(call.identity == task.identity, 400, 131006, "another identity began this task")?;
    let (status, word) = match task {
        WikiTask { polls_left: 1.., .. } => (1, "processing"),
        WikiTask { fails: true, .. } => (-1, "failed"),
        WikiTask { fails: false, .. } => (0, "success"),
    };
    task.polls_left = task.polls_left.saturating_sub(1);
    if task.kind != "move" {
        return success(json!({"task": {"task_id": call.token, "simple_task_result": {"status": word}}}));
    }
    let (node, mut result) = (task.node, json!({"status": status, "status_msg": word}));
    if status == 0 {
        result["node"] = page::describe(state, call, node);
    }
    success(json!({"task": {"task_id": call.token, "move_result": [result]}}))
}

/// The top of the space and the page, which the caller may edit.
fn open_in_path(state: &mut State, call: &Call) -> Result<(Id, Id), Refusal> {
    let top = page::find_space(state, call)?;
    Ok((top, page::open(state, call, top, Some(&call.part), Right::Edit)?))
}

/// Gives the id of the task, if the change is to be reported through one.
fn run_task(
    state: &mut State,
    call: &Call,
    kind: &'static str,
    node: Id,
    change: impl FnOnce(&mut State),
) -> Option<String> {
    if !state.settings.tasks_fail {
        change(state);
    }
    let settings = &state.settings;
    let fails = settings.tasks_fail || settings.tasks_fail_after_applying;
    if settings.wiki_finishes_at_once && !fails {
        return None;
    }
    let (task_id, polls_left) = (mint::number(), settings.task_polls);
    state
        .pending
        .wiki_tasks
        .insert(task_id.clone(), WikiTask { kind, node, identity: call.identity, polls_left, fails });
    Some(task_id)
}
