//! The tools `fetch-doc`, `locate-doc` and `update-doc`.

use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::call::Identity;
use crate::document::select::{self, Match, Selection};
use crate::document::{Block, Body, Text, parse, render};
use crate::drive::{Id, NodeKind, Right, mint};
use crate::pending::EditTask;
use crate::state::State;

/// A failure that travels inside a successful reply.
pub struct ToolError(pub String);
pub type ToolResult = Result<Value, ToolError>;

fn invalid(code: u32, text: &str) -> ToolError {
    ToolError(format!("[VALIDATION:{code}] {text}"))
}

#[derive(Deserialize)]
pub struct Fetch {
    doc_id: String,
    #[serde(default)]
    offset: usize,
    limit: Option<NonZeroUsize>,
}

pub fn fetch(state: &mut State, identity: Identity, Fetch { doc_id, offset, limit }: Fetch) -> ToolResult {
    let id = open(state, identity, &doc_id, Right::Read)?;
    let body = render::body(&state.document(id).latest);
    let mut rest = body.chars().skip(offset);
    let limit = limit.or(state.settings.fetch_limit).map_or(usize::MAX, NonZeroUsize::get);
    let markdown: String = rest.by_ref().take(limit).collect();
    let node = &state.drive[id];
    Ok(
        json!({"doc_id": node.token, "title": node.name, "markdown": markdown, "has_more": rest.next().is_some()}),
    )
}

#[derive(Deserialize)]
pub struct Locate {
    doc_id: String,
    selection_with_ellipsis: String,
    limit: usize,
}

pub fn locate(state: &mut State, identity: Identity, request: Locate) -> ToolResult {
    let id = open(state, identity, &request.doc_id, Right::Read)?;
    let root = state.draft(id);
    let matches = select::find(&root, Selection::Text(&request.selection_with_ellipsis));
    let describe = |found: &Match| {
        let blocks = &root.children[found.blocks.clone()];
        json!({
            "anchor_block_id": blocks[0].id,
            "parent_block_id": state.drive[id].token,
            "blocks": Value::from_iter(blocks.iter().map(|block| json!({"block_id": block.id, "raw_markdown": render::block(block)}))),
        })
    };
    let shown: Vec<_> = matches.iter().take(request.limit).map(describe).collect();
    Ok(json!({"match_count": matches.len(), "matches": shown}))
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Mode {
    Append,
    Overwrite,
    ReplaceRange,
    ReplaceAll,
    InsertBefore,
    InsertAfter,
    DeleteRange,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Update {
    doc_id: String,
    mode: Mode,
    #[serde(default)]
    markdown: String,
    selection_with_ellipsis: Option<String>,
    selection_by_title: Option<String>,
    new_title: Option<String>,
}

pub fn update(state: &mut State, identity: Identity, update: Update) -> ToolResult {
    let id = open(state, identity, &update.doc_id, Right::Edit)?;
    if update.new_title.as_ref().is_some_and(|title| !(1..=800).contains(&title.chars().count())) {
        return Err(invalid(1002, "new_title is 1 to 800 characters"));
    }
    let mut root = state.draft(id);
    let replaced = update.edit(&mut root)?;
    if let Some(title) = &update.new_title {
        root.body = Body::Text(Text::from_plain(title));
    }
    state.commit(id, root);
    let token = &state.drive[id].token;
    let mut payload = json!({"success": true, "doc_id": token, "mode": update.mode, "message": "updated"});
    if update.mode == Mode::ReplaceAll {
        payload["replace_count"] = replaced.into();
    }
    let Some(polls_left) = state.settings.edit_polls else { return Ok(payload) };
    let task_id = mint::number();
    state.pending.edits.insert(task_id.clone(), EditTask { polls_left, payload });
    Ok(still_running(&task_id))
}

pub fn poll(state: &mut State, task_id: &str) -> ToolResult {
    let task = state.pending.edits.get_mut(task_id).ok_or_else(|| invalid(1002, "unknown task_id"))?;
    let Some(polls_left) = task.polls_left.checked_sub(1) else { return Ok(task.payload.clone()) };
    task.polls_left = polls_left;
    Ok(still_running(task_id))
}

fn still_running(task_id: &str) -> Value {
    json!({"task_id": task_id, "message": "the update is still running"})
}

impl Update {
    /// Counts the matches that were replaced.
    fn edit(&self, root: &mut Block) -> Result<usize, ToolError> {
        if self.markdown.is_empty() && !matches!(self.mode, Mode::DeleteRange | Mode::ReplaceAll) {
            return Err(invalid(1002, "markdown is required"));
        }
        let end = root.children.len();
        let place = match self.mode {
            Mode::ReplaceRange | Mode::ReplaceAll => {
                return self.replace(root, &self.markdown);
            }
            Mode::DeleteRange => return self.replace(root, ""),
            Mode::Append => end..end,
            Mode::Overwrite => 0..end,
            Mode::InsertBefore | Mode::InsertAfter => {
                let blocks = self.select(root)?.remove(0).blocks;
                let index = if self.mode == Mode::InsertBefore { blocks.start } else { blocks.end };
                index..index
            }
        };
        root.children.splice(place, parse::blocks(&self.markdown));
        Ok(0)
    }

    fn replace(&self, root: &mut Block, markdown: &str) -> Result<usize, ToolError> {
        let matches = self.select(root)?;
        Ok(select::replace(root, matches, markdown))
    }

    /// At least one match, and only for `replace_all` more.
    fn select(&self, root: &Block) -> Result<Vec<Match>, ToolError> {
        let matches = select::find(
            root,
            match (&self.selection_with_ellipsis, &self.selection_by_title) {
                (Some(text), None) => Selection::Text(text),
                (None, Some(title)) => Selection::Title(title),
                _ => return Err(invalid(1002, "exactly one selection is required")),
            },
        );
        match matches.len() {
            0 => Err(invalid(1101, "the selection was not found")),
            count @ 2.. if self.mode != Mode::ReplaceAll => {
                Err(invalid(1102, &format!("the selection has {count} matches")))
            }
            _ => Ok(matches),
        }
    }
}

/// `doc_id` is a token or a link, of a docx or of its wiki page.
fn open(state: &State, identity: Identity, doc_id: &str, right: Right) -> Result<Id, ToolError> {
    let tail = ["/docx/", "/wiki/"].iter().find_map(|marker| doc_id.split(marker).nth(1));
    let token = tail.and_then(|tail| tail.split(['/', '?', '#']).next()).unwrap_or(doc_id);
    if token.len() < 15 {
        return Err(invalid(1004, "the document token is too short"));
    }
    let id = state.drive.find_by_any_token(token).filter(|&id| state.drive[id].is_live(NodeKind::Docx));
    let id = id.ok_or_else(|| invalid(1005, "no such document"))?;
    if state.drive.allows(id, identity, right) {
        Ok(id)
    } else {
        Err(ToolError("[PERMISSION:2001] forbidden".into()))
    }
}
