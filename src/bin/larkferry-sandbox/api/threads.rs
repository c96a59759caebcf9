//! Listing comments, answering them and resolving them.

use serde_json::{Value, json};

use super::comments::{BAD_PARAMETER, LONGEST_TEXT, open, touch, unescaped_length};
use super::{OWNER, page_offset, page_size, page_token};
use crate::call::{Call, Format, Refusal, Reply, require, success};
use crate::document::Block;
use crate::drive::{Id, NodeKind, Post, Right, Thread};
use crate::state::State;

pub fn list(state: &mut State, call: &Call) -> Reply {
    let id = open_typed(state, call, Right::Read)?;
    let wants_relation = call.flag("need_relation") == Some(true) && state.drive[id].kind == NodeKind::Docx;
    let root = wants_relation.then(|| state.draft(id));
    let solved = call.flag("is_solved").or(state.settings.comment_filters_default_to_false.then_some(false));
    let threads: Vec<_> = state.drive[id]
        .threads
        .iter()
        .filter(|thread| solved.is_none_or(|solved| solved == thread.solved_ms.is_some()))
        .filter(|thread| call.flag("is_whole").is_none_or(|whole| whole == thread.quote.is_none()))
        .collect();
    page(state, call, &threads, |thread| describe(state, thread, root.as_ref()))
}

pub fn replies(state: &mut State, call: &Call) -> Reply {
    let id = open_typed(state, call, Right::Read)?;
    page(state, call, &state.drive[id].threads[find(state, call, id)?].posts, describe_post)
}

pub fn reply(state: &mut State, call: &Call) -> Reply {
    let id = open_typed(state, call, Right::Edit)?;
    let elements = call.fields["content"]["elements"].as_array().filter(|elements| are_valid(elements));
    let post = Post::new(OWNER, state.clock.now_ms(), elements.ok_or_else(bad_parameter)?.clone());
    let index = find(state, call, id)?;
    let thread = &mut state.drive[id].threads[index];
    require(
        thread.solved_ms.is_none() && thread.quote.is_some(),
        400,
        BAD_PARAMETER,
        "the comment takes no replies",
    )?;
    let data = describe_post(&post);
    thread.posts.push(post);
    touch(state, id);
    success(data)
}

pub fn resolve(state: &mut State, call: &Call) -> Reply {
    let id = open_typed(state, call, Right::Edit)?;
    let (Some(is_solved), Format::Json) = (call.fields["is_solved"].as_bool(), &call.format) else {
        return Err(bad_parameter());
    };
    let index = find(state, call, id)?;
    state.drive[id].threads[index].solved_ms = is_solved.then(|| state.clock.now_ms());
    touch(state, id);
    success(json!({}))
}

fn bad_parameter() -> Refusal {
    Refusal::new(400, BAD_PARAMETER, "param error")
}

fn open_typed(state: &State, call: &Call, right: Right) -> Result<Id, Refusal> {
    let kind = call.query("file_type").and_then(NodeKind::parse).ok_or_else(bad_parameter)?;
    Some(open(state, call, right)?).filter(|&id| state.drive[id].kind == kind).ok_or_else(bad_parameter)
}

fn find(state: &State, call: &Call, id: Id) -> Result<usize, Refusal> {
    let index = state.drive[id].threads.iter().position(|thread| thread.id == call.part);
    index.ok_or_else(|| Refusal::new(404, 1069307, "not exist"))
}

fn are_valid(elements: &[Value]) -> bool {
    let length = |element: &Value| match element["type"].as_str()? {
        "text_run" => element["text_run"]["text"].as_str().map(unescaped_length),
        "docs_link" => element["docs_link"]["url"].as_str().map(|_| 0),
        "person" => element["person"]["user_id"].as_str().map(|_| 0),
        _ => None,
    };
    let total: Option<usize> = elements.iter().map(length).sum();
    (1..=100).contains(&elements.len()) && total.is_some_and(|total| total <= LONGEST_TEXT)
}

fn page<T>(state: &State, call: &Call, all: &[T], describe: impl Fn(&T) -> Value) -> Reply {
    let (size, offset) = page_size(call, 50, 100).zip(page_offset(call)).ok_or_else(bad_parameter)?;
    let end = offset.saturating_add(state.settings.page_size(size));
    let items: Vec<_> = all.iter().take(end).skip(offset).map(describe).collect();
    let next = if end < all.len() { page_token(end) } else { String::new() };
    success(json!({"items": items, "has_more": end < all.len(), "page_token": next}))
}

/// With `root`, it says where the comment is anchored.
fn describe(state: &State, thread: &Thread, root: Option<&Block>) -> Value {
    let shown = state.settings.page_size(50);
    let seconds = |post: Option<&Post>| post.map(|post| post.time_ms / 1000);
    let mut item = json!({
        "comment_id": thread.id,
        "user_id": thread.posts.first().map(|post| post.author),
        "create_time": seconds(thread.posts.first()),
        "update_time": seconds(thread.posts.last()),
        "is_solved": thread.solved_ms.is_some(),
        "solved_time": thread.solved_ms.unwrap_or(0) / 1000,
        "solver_user_id": thread.solved_ms.map(|_| OWNER),
        "is_whole": thread.quote.is_none(),
        "quote": thread.quote.as_deref().unwrap_or_default(),
        "reply_list": {"replies": Value::from_iter(thread.posts.iter().take(shown).map(describe_post))},
        "has_more": thread.posts.len() > shown,
        "page_token": if thread.posts.len() > shown { page_token(shown) } else { String::new() },
    });
    if thread.quote.is_some()
        && let Some(root) = root
    {
        let block = root.anchor_of(&thread.id);
        let position = json!({format!("22-{}", root.id): {"positionInfo": {"blockID": block.map_or("", |block| &block.id)}}});
        item["relation"] = json!({"content_deleted": block.is_none(), "relation": position.to_string()});
    }
    item
}

fn describe_post(post: &Post) -> Value {
    json!({
        "reply_id": post.id,
        "user_id": post.author,
        "create_time": post.time_ms / 1000,
        "update_time": post.time_ms / 1000,
        "content": {"elements": post.elements},
    })
}
