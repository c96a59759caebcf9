//! Creating a document with its content, at once or through a task.

use serde::Deserialize;
use serde_json::{Value, json};

use super::content::{BAD_REQUEST, Syntax, bad_request, new_blocks};
use crate::api::{self, link, page_link};
use crate::call::{Call, Format, Identity, Refusal, Reply, require, success};
use crate::document::Block;
use crate::drive::{Id, NodeKind, Right, mint};
use crate::pending::CreationTask;
use crate::state::State;

const MOST_BLOCKS: usize = 5000;

pub fn create(state: &mut State, call: &Call) -> Reply {
    #[derive(Deserialize)]
    struct Order {
        format: Syntax,
        content: String,
    }
    let Order { format, content } = call.body(Format::Json, BAD_REQUEST)?;
    let (parent, (title, children)) = (open_parent(state, call)?, format.parse_titled(&content));
    require(!content.is_empty(), 400, BAD_REQUEST, "content must not be empty")?;
    require(
        children.iter().map(|block| block.walk().len()).sum::<usize>() <= MOST_BLOCKS,
        400,
        BAD_REQUEST,
        "too many blocks",
    )?;
    let polls = state.settings.create_polls;
    if state.settings.tasks_fail
        && let Some(polls_left) = polls
    {
        return start_task(state, CreationTask { polls_left, result: None });
    }
    let id =
        api::create(state, call.identity, parent, title.as_deref().unwrap_or("Untitled"), NodeKind::Docx)?;
    let empty = state.draft(id);
    let root = Block { children, ..empty.clone() };
    let (new_blocks, revision, node) = (new_blocks(&empty, &root), state.commit(id, root), &state.drive[id]);
    let url = page_link(state, node).unwrap_or_else(|| link(state, node));
    let document =
        json!({"document_id": node.token, "revision_id": revision, "url": url, "new_blocks": new_blocks});
    let result = json!({"document": document, "warnings": []});
    match polls {
        Some(polls_left) => start_task(state, CreationTask { polls_left, result: Some(result) }),
        None => success(result),
    }
}

fn open_parent(state: &mut State, call: &Call) -> Result<Id, Refusal> {
    let id = match (call.field("parent_token"), call.field("parent_position")) {
        (None, None) => Some(state.drive.root()),
        (None, Some("my_library")) if call.identity == Identity::User => {
            Some(state.drive.library(state.clock.now_ms()))
        }
        (Some(token), None) => {
            state.drive.find_live(token, NodeKind::Folder).or(state.drive.find_page(token))
        }
        _ => None,
    };
    let id = id.filter(|&id| !state.drive[id].deleted).ok_or_else(|| bad_request("no such parent"))?;
    require(state.drive.allows(id, call.identity, Right::Edit), 403, 3380004, "forbidden").map(|()| id)
}

fn start_task(state: &mut State, task: CreationTask) -> Reply {
    let task_id = mint::number();
    state.pending.creations.insert(task_id.clone(), task);
    success(json!({"task": processing(&task_id)}))
}

fn processing(task_id: &str) -> Value {
    json!({"task_id": task_id, "status": "processing", "poll_after_ms": 1000})
}

pub fn task(state: &mut State, call: &Call) -> Reply {
    let task = state.pending.creations.get_mut(&call.token).ok_or_else(|| bad_request("no such task"))?;
    let report = match &task.result {
        _ if task.polls_left > 0 => processing(&call.token),
        Some(result) => {
            json!({"task_id": call.token, "status": "succeeded", "result": {"create_document": result.to_string()}})
        }
        None => {
            json!({"task_id": call.token, "status": "failed", "failure": {"code": "internal", "message": "the task failed"}})
        }
    };
    task.polls_left = task.polls_left.saturating_sub(1);
    success(json!({"task": report}))
}
