//! The v1 route: Markdown in and out, through the MCP tools `fetch-doc`, `update-doc` and `locate-doc`.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::mcp::is_withdrawn;
use super::mcp::{Payload, ToolCall};
use super::{PER_SECOND, READ_BEFORE_REPEATING, doubt, texts, unconfirmed};
use crate::document::edit::Edit;
use crate::document::edit::selection::Selection;
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::lark::task::Schedule;
use crate::lark::{Client, Endpoint};

const FETCH: Endpoint = Endpoint::read("fetch_doc", PER_SECOND);
const UPDATE: Endpoint = Endpoint::write("update_doc", PER_SECOND);
const POLL: Endpoint = Endpoint::read("update_doc_poll", PER_SECOND);
const LOCATE: Endpoint = Endpoint::read("locate_doc", PER_SECOND);

const SELECTION_NOT_FOUND: i64 = 1101;

/// What a person is told when a tool is gone, or wants more than the usual scopes.
struct Advice {
    instead: &'static str,
    scopes: &'static str,
}

const FETCH_ADVICE: Advice = Advice {
    instead: "--api-version blocks, or --api-version v2 with --doc-format markdown",
    scopes: "task:task:read and im:chat:read",
};
const UPDATE_ADVICE: Advice = Advice {
    instead: "--api-version blocks or --api-version v2, which take the same flags",
    scopes: "docx:document:create, wiki:node:read, wiki:node:create, docs:document.media:upload and \
             board:whiteboard:node:create",
};

/// A slice of a document, in characters.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Paging {
    pub offset: Option<u32>,
    pub limit: Option<u32>,
}

/// The payload of a fetch, with whatever else the service put in it.
#[derive(Clone, Serialize)]
pub struct Page {
    pub markdown: String,
    #[serde(flatten)]
    rest: Payload,
}

impl Page {
    pub fn title(&self) -> Option<&str> {
        self.rest.get("title")?.as_str().filter(|title| !title.is_empty())
    }

    pub fn has_more(&self) -> bool {
        self.rest.get("has_more") == Some(&Value::Bool(true))
    }
}

/// The payload of an edit that reported no failure.
#[derive(Serialize)]
pub struct Updated(Payload);

impl Updated {
    fn is_confirmed(&self) -> bool {
        self.0.get("success") == Some(&Value::Bool(true))
    }

    /// A reply that states neither success nor failure, such as a line of plain text, proves nothing.
    pub fn failure(&self) -> Option<Error> {
        (!self.is_confirmed()).then(|| unconfirmed("the service did not confirm the edit"))
    }

    pub fn warnings(&self) -> Vec<&str> {
        self.0.get("warnings").map(texts).unwrap_or_default()
    }

    pub fn replace_count(&self) -> Option<u64> {
        self.0.get("replace_count")?.as_u64()
    }

    /// Makes `board_tokens` an array of tokens, which the service may leave out or send as one string.
    pub fn list_board_tokens(&mut self) {
        let mut tokens = match self.0.remove("board_tokens") {
            Some(Value::Array(tokens)) => tokens,
            other => Vec::from_iter(other),
        };
        tokens.retain(|token| token.as_str().is_some_and(|token| !token.is_empty()));
        self.0.insert("board_tokens".to_owned(), tokens.into());
    }

    fn pending_task(&self) -> Option<&str> {
        self.0.get("task_id")?.as_str().filter(|task| !task.is_empty() && !self.is_confirmed())
    }
}

/// The places where a selection was found. The service lists at most ten.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Located {
    match_count: usize,
    matches: Option<Vec<FoundMatch>>,
}

#[derive(Deserialize)]
struct FoundMatch {
    anchor_block_id: Option<String>,
    blocks: Option<Vec<Block>>,
}

#[derive(Deserialize)]
struct Block {
    block_id: Option<String>,
}

impl Located {
    pub fn count(&self) -> usize {
        self.match_count.max(self.matches.iter().flatten().count())
    }

    /// For each place, the block that a comment on it belongs to.
    pub fn anchors(&self) -> Vec<&str> {
        let places = self.matches.iter().flatten();
        places
            .filter_map(|place| {
                let blocks = place.blocks.iter().flatten().map(|block| &block.block_id);
                [&place.anchor_block_id].into_iter().chain(blocks).flatten().find(|id| !id.is_empty())
            })
            .map(String::as_str)
            .collect()
    }
}

pub fn fetch_call(doc: &str, paging: Paging) -> ToolCall {
    let arguments =
        json!({"doc_id": doc, "skip_task_detail": true, "offset": paging.offset, "limit": paging.limit});
    ToolCall { endpoint: &FETCH, tool: "fetch-doc", arguments: without_empty(arguments) }
}

pub fn update_call(doc: &str, edit: &Edit) -> ToolCall {
    let (text, title) = match &edit.selection {
        Some(Selection::Text(text) | Selection::Literal(text)) => (Some(text), None),
        Some(Selection::Title(title)) => (None, Some(title)),
        None => (None, None),
    };
    let arguments = json!({
        "doc_id": doc,
        "mode": edit.mode.name(),
        "markdown": edit.markdown,
        "selection_with_ellipsis": text,
        "selection_by_title": title,
        "new_title": edit.new_title,
    });
    ToolCall { endpoint: &UPDATE, tool: "update-doc", arguments: without_empty(arguments) }
}

pub fn locate_call(doc: &str, selection: &str) -> ToolCall {
    let arguments = json!({"doc_id": doc, "selection_with_ellipsis": selection, "limit": 10});
    ToolCall { endpoint: &LOCATE, tool: "locate-doc", arguments }
}

fn without_empty(mut arguments: Value) -> Value {
    if let Some(arguments) = arguments.as_object_mut() {
        arguments.retain(|_, value| !value.is_null() && *value != "");
    }
    arguments
}

impl Client {
    pub fn fetch_v1(&self, doc: &str, paging: Paging) -> Result<Page> {
        let mut rest =
            self.call_tool(&fetch_call(doc, paging)).map_err(|error| FETCH_ADVICE.add_to(error))?;
        match rest.remove("markdown") {
            Some(Value::String(markdown)) => Ok(Page { markdown, rest }),
            _ => Err(Error::new(
                ErrorKind::InvalidResponse,
                "fetch-doc: the reply has no string in \"markdown\"",
            )
            .with_hint(format!("the tool may have changed; try {}", FETCH_ADVICE.instead))),
        }
    }

    /// Returns once the edit has landed, which for a large one takes polling.
    pub fn update_v1(&self, doc: &str, edit: &Edit) -> Result<Updated> {
        let sent = self.call_tool(&update_call(doc, edit));
        let updated =
            Updated(sent.map_err(|error| doubt(UPDATE_ADVICE.add_to(error), READ_BEFORE_REPEATING))?);
        match updated.pending_task() {
            Some(task) => self.await_update(task).map_err(|error| {
                error
                    .during(format!(
                        "task {task} was accepted but did not report success, so the edit may still land"
                    ))
                    .with_hint(READ_BEFORE_REPEATING)
                    .with_detail(&json!({"task_id": task}))
                    .with_recovery(Recovery::Uncertain)
            }),
            None => Ok(updated),
        }
    }

    fn await_update(&self, task: &str) -> Result<Updated> {
        let poll = ToolCall { endpoint: &POLL, tool: "update-doc", arguments: json!({"task_id": task}) };
        let ask = || Ok(Some(Updated(self.call_tool(&poll)?)).filter(Updated::is_confirmed));
        self.poll(Schedule::EACH_SECOND, ask)?
            .ok_or_else(|| Error::new(ErrorKind::Unfinished, "it had not finished after a minute"))
    }

    pub fn locate(&self, doc: &str, selection: &str) -> Result<Located> {
        match self.call_tool(&locate_call(doc, selection)) {
            Err(error) if error.code == Some(SELECTION_NOT_FOUND) => Ok(Located::default()),
            payload => serde_json::from_value(payload?.into()).map_err(|cause| {
                Error::new(
                    ErrorKind::InvalidResponse,
                    format!("locate-doc: the reply cannot be understood: {cause}"),
                )
            }),
        }
    }
}

impl Advice {
    fn add_to(&self, error: Error) -> Error {
        let lacks_scope = error.kind.label().type_name == "permission"
            || error.message.to_ascii_lowercase().contains("permission");
        let advice = if is_withdrawn(&error) {
            format!("the v1 route may have been withdrawn; use {}", self.instead)
        } else if error.code == Some(SELECTION_NOT_FOUND) {
            "the selection must match exactly, quotes and all; --preview shows what it finds".to_owned()
        } else if lacks_scope {
            format!("this identity needs access to the document, and the tool may also want {}", self.scopes)
        } else {
            return error;
        };
        let hint = error.hint.as_ref().map_or(advice.clone(), |first| format!("{first}; {advice}"));
        error.with_hint(hint)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn board_tokens_always_become_a_list_of_tokens() {
        for (sent, listed) in [
            (json!({}), json!([])),
            (json!({"board_tokens": "b1"}), json!(["b1"])),
            (json!({"board_tokens": ["b1", "", null, "b2"]}), json!(["b1", "b2"])),
        ] {
            let mut updated = Updated(serde_json::from_value(sent).unwrap());
            updated.list_board_tokens();
            assert_eq!(updated.0["board_tokens"], listed);
        }
    }

    #[test]
    fn a_place_without_an_anchor_falls_back_on_its_first_block() {
        let matches = json!([
            {"anchor_block_id": "a", "blocks": [{"block_id": "x"}]},
            {"anchor_block_id": "", "blocks": [{"block_id": "b"}, {"block_id": "y"}]},
            {"blocks": null},
        ]);
        let located: Located = serde_json::from_value(json!({"matches": matches})).unwrap();
        assert_eq!((located.count(), located.anchors()), (3, vec!["a", "b"]));
    }
}
