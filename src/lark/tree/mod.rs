//! Calls that change the shape of a Drive: create, copy, move, rename and delete.

mod copy;
mod create;
mod lost;

use std::time::Duration;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::json;

pub use copy::{Copied, CopyOrder, Extra};
pub use create::{Folder, create_folder_call, root_call};
pub use lost::{LISTING_LAG, LOOK_SECONDS, in_doubt, is_stored_as};

use super::task::Schedule;
use super::types::lenient_text;
use super::{Call, Client, Endpoint, NodeType, Overlap, Repeat, Token, codes};
use crate::error::Result;
use crate::http::Method;

const DELETE: Endpoint = Endpoint::drive("delete", Overlap::Never, Repeat::Safe);
const MOVE: Endpoint =
    Endpoint { per_second: 20.0 / 60.0, ..Endpoint::drive("move", Overlap::Never, Repeat::Safe) };
const RENAME: Endpoint = Endpoint::drive("rename", Overlap::Never, Repeat::Safe);
const TASK: Endpoint = Endpoint::read("task_check", 5.0);

/// How far a move or a deletion has come.
pub enum Completion {
    Done,
    /// The server took it on as a task; see `await_task`.
    Task(String),
}

/// Written in the service's own words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum TaskStatus {
    #[serde(rename = "success")]
    Succeeded,
    #[serde(rename = "fail")]
    Failed,
    #[serde(rename = "process")]
    Pending,
}

#[derive(Deserialize)]
struct TaskReply {
    #[serde(default, deserialize_with = "lenient_text")]
    task_id: Option<String>,
}

impl From<TaskReply> for Completion {
    fn from(reply: TaskReply) -> Completion {
        reply.task_id.map_or(Completion::Done, Completion::Task)
    }
}

pub fn delete_call(item: &Token, node_type: NodeType) -> Call<'static> {
    Call::new(&DELETE, Method::DELETE, format!("/drive/v1/files/{}", item.segment()))
        .query("type", node_type.as_str())
}

pub fn move_call(item: &Token, node_type: NodeType, folder: &Token) -> Call<'static> {
    Call::post(&MOVE, format!("/drive/v1/files/{}/move", item.segment()))
        .json(&json!({"type": node_type, "folder_token": folder}))
}

/// `item_type` may also be `wiki`.
pub fn rename_call(item: &Token, item_type: &str, name: &str) -> Call<'static> {
    Call::new(&RENAME, Method::PATCH, format!("/drive/v1/files/{}", item.segment()))
        .query("type", item_type)
        .json(&json!({"new_title": name}))
}

impl Client {
    /// Sends an item to the trash; a folder takes all that it holds along. `None` if it was gone already.
    pub fn delete(&self, item: &Token, node_type: NodeType) -> Result<Option<Completion>> {
        let call = delete_call(item, node_type);
        let mut reply = self.data::<TaskReply>(&call);
        // A replica may not have heard of the item yet.
        if reply.as_ref().is_err_and(|error| error.code == Some(codes::DELETE_TARGET_MISSING)) {
            self.pause(Duration::from_secs(2))?;
            reply = self.data(&call);
        }
        match reply {
            Err(error) if error.code == Some(codes::ALREADY_DELETED) => Ok(None),
            reply => Ok(Some(reply?.into())),
        }
    }

    /// A name that is taken in `folder` yields a duplicate, not an error.
    pub fn move_to(&self, item: &Token, node_type: NodeType, folder: &Token) -> Result<Completion> {
        Ok(self.data::<TaskReply>(&move_call(item, node_type, folder))?.into())
    }

    pub fn rename(&self, item: &Token, node_type: NodeType, name: &str) -> Result<()> {
        self.retitle(item, node_type.as_str(), name)
    }

    /// As `rename`, for a wiki page too.
    pub fn retitle(&self, item: &Token, item_type: &str, name: &str) -> Result<()> {
        self.data::<IgnoredAny>(&rename_call(item, item_type, name)).map(drop)
    }

    /// Polls for about a minute; `Pending` means that the task outlasted it.
    pub fn await_task(&self, task_id: &str) -> Result<TaskStatus> {
        #[derive(Deserialize)]
        struct Reply {
            #[serde(default, deserialize_with = "lenient_text")]
            status: Option<String>,
            result: Option<Box<Reply>>,
        }
        let call = Call::get(&TASK, "/drive/v1/files/task_check").query("task_id", task_id);
        let ended = self.poll(Schedule::BRIEF, || {
            let reply: Reply = self.data(&call)?;
            Ok(match reply.status.or_else(|| reply.result?.status).as_deref() {
                Some("success") => Some(TaskStatus::Succeeded),
                Some("fail" | "failed") => Some(TaskStatus::Failed),
                _ => None,
            })
        })?;
        Ok(ended.unwrap_or(TaskStatus::Pending))
    }
}
