//! Looking at a document's blocks, comments and media without spending a call.

use serde::Deserialize;
use serde_json::{Value, json};

use super::{ControlResult, Input, colleague, reply, view};
use crate::document::render::{self, Layout};
use crate::document::{Block, Body, Element, Visit, json as wire};
use crate::drive::{NodeKind, Post, Thread};
use crate::http::Response;
use crate::settings::Settings;
use crate::state::Sandbox;

/// The top-level blocks, each as Markdown.
pub fn blocks(sandbox: &Sandbox, input: &Input) -> ControlResult {
    let mut state = sandbox.lock();
    let id = view::named_node(&state, input)?;
    let blocks = state.draft(id).children;
    let Layout { text, spans } = Layout::of(&blocks);
    reply(Value::from_iter(
        blocks.iter().zip(spans).map(|(block, span)| json!({"id": block.id, "text": text[span]})),
    ))
}

pub fn document(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        path: String,
        /// With this, `blocks` holds that block alone.
        block: Option<String>,
    }
    let Arguments { path, block } = input.arguments()?;
    let mut state = sandbox.lock();
    let id = colleague::open(&state, &path)?;
    let (revision, root) = (state.document(id).revision(), state.draft(id));
    let only = block.map(|name| colleague::locate(&root, &name)).transpose()?;
    let only = only.map(|(above, index)| &root.at(&above).children[index].id);
    let visits = root.walk().split_off(1);
    let shown = visits.iter().filter(|visit| only.is_none_or(|id| *id == visit.block.id));
    reply(json!({
        "revision": revision,
        "outline": visits.iter().map(outline_line).collect::<Vec<_>>().join("\n"),
        "blocks": Value::from_iter(shown.map(|visit| describe(visit, &state.settings))),
    }))
}

fn describe(&Visit { block, parent_id, .. }: &Visit, settings: &Settings) -> Value {
    json!({
        "id": block.id,
        "parent_id": parent_id,
        "kind": block.key(),
        "text": block.plain(),
        "token": block.token(),
        "comment_ids": block.anchors().collect::<Vec<_>>(),
        "json": wire::describe(block, parent_id, settings),
    })
}

fn outline_line(&Visit { block, depth, .. }: &Visit) -> String {
    let detail = match &block.body {
        Body::Text(text) if block.key() == "code" => text.plain(),
        Body::Text(text) if text.style.get("done") == Some(&Value::Bool(true)) => {
            format!("[x] {}", render::inline(text))
        }
        Body::Text(text) => render::inline(text),
        Body::Table(table) => format!("{}x{}", table.row_size, table.column_size),
        Body::Fields(..) => block.plain(),
    };
    let separator = if detail.is_empty() { "" } else { ": " };
    let folded = if block.is_folded() { " (folded)" } else { "" };
    format!("{}{}{folded}{separator}{}", "  ".repeat(depth - 1), block.key(), detail.replace('\n', "\\n"))
}

pub fn threads(sandbox: &Sandbox, input: &Input) -> ControlResult {
    let mut state = sandbox.lock();
    let id = view::named_node(&state, input)?;
    let root = (state.drive[id].kind == NodeKind::Docx).then(|| state.draft(id));
    let describe = |thread: &Thread| {
        let block = root.as_ref().and_then(|root| root.anchor_of(&thread.id));
        json!({
            "id": thread.id,
            "quote": thread.quote.as_deref().unwrap_or_default(),
            "whole": thread.quote.is_none(),
            "solved": thread.solved_ms.is_some(),
            "replies": thread.posts.iter().map(Post::text).collect::<Vec<_>>(),
            "block_id": block.map(|block| &block.id),
            "anchored_on": block.map(|block| anchored_text(block, &thread.id)),
        })
    };
    reply(Value::from_iter(state.drive[id].threads.iter().map(describe)))
}

fn anchored_text(block: &Block, comment_id: &String) -> String {
    let text = if block.comment_ids.contains(comment_id) { None } else { block.text() };
    match text {
        Some(text) => text
            .elements
            .iter()
            .filter(|element| element.style.comment_ids.contains(comment_id))
            .map(Element::plain)
            .collect(),
        None => block.plain(),
    }
}

pub fn media(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        token: String,
    }
    let Arguments { token } = input.arguments()?;
    let state = sandbox.lock();
    let media = state.media.get(&token).ok_or_else(|| format!("no media has the token {token:?}"))?;
    Ok(Response::new(200, "application/octet-stream", media.content.clone()))
}
