//! Calls that change a wiki's tree. None has an idempotency key, and none can set the order of siblings.

use std::time::Duration;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::node::{ListedNode, OneNode, WikiNode};
use super::request::{PER_SECOND, is_missing, space_path};
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::http::{Method, url};
use crate::lark::task::Schedule;
use crate::lark::tree::{LOOK_SECONDS, is_stored_as};
use crate::lark::types::lenient_text;
use crate::lark::{Call, Client, Endpoint, NodeType, Repeat, Token};

const fn change(name: &'static str, repeat: Repeat) -> Endpoint {
    Endpoint { repeat, ..Endpoint::write(name, PER_SECOND) }
}

const CREATE: Endpoint = change("wiki_create", Repeat::AfterRefusal);
const RETITLE: Endpoint = change("wiki_retitle", Repeat::Safe);
const MOVE: Endpoint = change("wiki_move", Repeat::Safe);
/// For a document that is in the wiki already, the reply names its page.
const MOVE_IN: Endpoint = change("wiki_move_in", Repeat::Safe);
const DELETE: Endpoint = change("wiki_delete", Repeat::Safe);
const TASK: Endpoint = Endpoint::read("wiki_task", PER_SECOND);

/// A page to be made, with an empty document, after its siblings.
#[derive(Clone, Copy)]
pub struct NewNode<'a> {
    pub space_id: &'a str,
    /// `None` for the top of the space.
    pub parent: Option<&'a Token>,
    pub title: &'a str,
    pub object_type: NodeType,
    /// Makes it a shortcut to this page.
    pub origin: Option<&'a Token>,
}

impl<'a> NewNode<'a> {
    pub fn docx(space_id: &'a str, parent: Option<&'a Token>, title: &'a str) -> NewNode<'a> {
        NewNode { space_id, parent, title, object_type: NodeType::Docx, origin: None }
    }

    pub fn call(&self) -> Call<'static> {
        #[derive(Serialize)]
        struct Body<'a> {
            obj_type: NodeType,
            node_type: &'static str,
            #[serde(skip_serializing_if = "Option::is_none")]
            parent_node_token: Option<&'a Token>,
            #[serde(skip_serializing_if = "Option::is_none")]
            origin_node_token: Option<&'a Token>,
            #[serde(skip_serializing_if = "str::is_empty")]
            title: &'a str,
        }
        Call::post(&CREATE, space_path(self.space_id, "/nodes")).json(&Body {
            obj_type: self.object_type,
            node_type: if self.origin.is_some() { "shortcut" } else { "origin" },
            parent_node_token: self.parent,
            origin_node_token: self.origin,
            title: self.title,
        })
    }

    fn could_be(&self, node: &WikiNode) -> bool {
        match self.origin {
            Some(origin) => node.is_shortcut && node.origin.as_ref() == Some(origin),
            None => {
                // The service may give an untitled page a title of its own.
                let has_title = self.title.is_empty() || is_stored_as(self.title, &node.title);
                !node.is_shortcut && node.object_type == self.object_type && has_title
            }
        }
    }
}

/// How far a document has come on its way into a wiki.
pub enum Arrival {
    /// The token of its page.
    Done(Token),
    /// The server took it on as a task; see `await_arrival`.
    Task(String),
}

#[derive(Deserialize)]
struct Started {
    wiki_token: Option<String>,
    #[serde(default, deserialize_with = "lenient_text")]
    task_id: Option<String>,
}

#[derive(Default, Deserialize)]
struct Task {
    move_result: Option<Vec<MoveResult>>,
    simple_task_result: Option<SimpleResult>,
}

#[derive(Deserialize)]
struct MoveResult {
    node: Option<ListedNode>,
    status: Option<i64>,
    status_msg: Option<String>,
}

#[derive(Deserialize)]
struct SimpleResult {
    status: Option<String>,
    status_msg: Option<String>,
}

impl Client {
    /// Creates a page, and never two: after a lost reply it is looked for before it is asked for again.
    /// `existed` tells a namesake that was there before.
    pub fn create_wiki_node(&self, new: NewNode, existed: &dyn Fn(&WikiNode) -> bool) -> Result<WikiNode> {
        let call = new.call();
        let write = || {
            let node = self.data::<OneNode>(&call)?.whole(None, &format!("{:?}", new.title));
            node.map_err(|error| error.with_recovery(Recovery::Uncertain))
        };
        self.create_once(&write, &|| self.find_new_node(new, existed))
    }

    /// The page that a call whose reply was lost has made. A listing may lag behind a write, so an empty answer
    /// is checked again later.
    pub fn find_new_node(
        &self,
        new: NewNode,
        existed: &dyn Fn(&WikiNode) -> bool,
    ) -> Result<Option<WikiNode>> {
        for wait in LOOK_SECONDS {
            self.pause(Duration::from_secs(wait))?;
            let siblings = self.wiki_children(new.space_id, new.parent)?.entries;
            if let Some(ours) = siblings.into_iter().rfind(|node| new.could_be(node) && !existed(node)) {
                return Ok(Some(ours));
            }
        }
        Ok(None)
    }

    pub fn retitle_wiki_node(&self, space_id: &str, node: &Token, title: &str) -> Result<()> {
        let path = space_path(space_id, &format!("/nodes/{}/update_title", node.segment()));
        self.data::<IgnoredAny>(&Call::post(&RETITLE, path).json(&json!({"title": title}))).map(drop)
    }

    /// Moves a page, with all below it, under `parent` or to the top of its space.
    pub fn move_wiki_node(&self, space_id: &str, node: &Token, parent: Option<&Token>) -> Result<()> {
        let path = space_path(space_id, &format!("/nodes/{}/move", node.segment()));
        let mut body = json!({"target_space_id": space_id});
        if let Some(parent) = parent {
            body["target_parent_token"] = parent.as_str().into();
        }
        self.data::<IgnoredAny>(&Call::post(&MOVE, path).json(&body)).map(drop)
    }

    /// Takes a document or file off Drive, and makes it a page under `parent` or at the top of the space.
    pub fn move_into_wiki(
        &self,
        space_id: &str,
        parent: Option<&Token>,
        object: &Token,
        object_type: NodeType,
    ) -> Result<Arrival> {
        let mut body = json!({"obj_type": object_type, "obj_token": object});
        if let Some(parent) = parent {
            body["parent_wiki_token"] = parent.as_str().into();
        }
        let call = Call::post(&MOVE_IN, space_path(space_id, "/nodes/move_docs_to_wiki")).json(&body);
        let Started { wiki_token, task_id } = self.data(&call)?;
        Token::non_empty(wiki_token).map(Arrival::Done).or(task_id.map(Arrival::Task)).ok_or_else(|| {
            Error::new(ErrorKind::PermissionDenied, format!("the wiki did not take {object} in"))
                .with_hint("this identity must manage the document, and be able to edit the wiki page")
        })
    }

    /// The page that the task of `move_into_wiki` made.
    pub fn await_arrival(&self, task_id: &str) -> Result<WikiNode> {
        let arrived = self.poll(Schedule::BRIEF, || {
            let results = self.wiki_task(task_id, "move")?.move_result.unwrap_or_default();
            match results.into_iter().next() {
                Some(MoveResult { status: Some(..0), status_msg, .. }) => Err(failed(task_id, status_msg)),
                Some(MoveResult { status: Some(0), node, .. }) => Ok(node.and_then(|node| node.whole(None))),
                _ => Ok(None),
            }
        });
        arrived?.ok_or_else(|| unfinished(task_id))
    }

    /// Deletes a page for good. Any pages below it move up a level, so that one that someone has just added
    /// is not lost. False if it was gone already.
    pub fn delete_wiki_node(&self, space_id: &str, node: &Token) -> Result<bool> {
        let call =
            Call::new(&DELETE, Method::DELETE, space_path(space_id, &format!("/nodes/{}", node.segment())))
                .json(&json!({"obj_type": "wiki", "include_children": false}));
        let task_id = match self.data::<Started>(&call) {
            Err(error) if is_missing(&error) => return Ok(false),
            started => started?.task_id,
        };
        let Some(task_id) = task_id else { return Ok(true) };
        let deleted = self.poll(Schedule::BRIEF, || {
            let Some(result) = self.wiki_task(&task_id, "delete_node")?.simple_task_result else {
                return Ok(None);
            };
            match result.status.as_deref() {
                Some("success") => Ok(Some(true)),
                Some("failed" | "failure" | "fail") => Err(failed(&task_id, result.status_msg)),
                _ => Ok(None),
            }
        });
        deleted?.ok_or_else(|| unfinished(&task_id))
    }

    fn wiki_task(&self, task_id: &str, task_type: &str) -> Result<Task> {
        #[derive(Deserialize)]
        struct Reply {
            task: Option<Task>,
        }
        let call = Call::get(&TASK, format!("/wiki/v2/tasks/{}", url::encode(task_id)))
            .query("task_type", task_type);
        Ok(self.data::<Reply>(&call)?.task.unwrap_or_default())
    }
}

fn failed(task_id: &str, cause: Option<String>) -> Error {
    let cause = cause.filter(|cause| !cause.is_empty()).map(|cause| format!(": {cause}"));
    Error::new(ErrorKind::Api, format!("wiki task {task_id} failed{}", cause.unwrap_or_default()))
}

fn unfinished(task_id: &str) -> Error {
    Error::new(ErrorKind::Unfinished, format!("wiki task {task_id} is still running"))
        .with_hint("it goes on without us; run again in a few minutes")
}
