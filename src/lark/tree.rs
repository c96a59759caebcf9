//! Calls that change the shape of a Drive: create, move, rename and delete.

use std::time::Duration;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::task::Schedule;
use super::types::lenient_text;
use super::{Attempts, Call, Client, Endpoint, Entry, NodeType, Overlap, Repeat, Token, codes, reply};
use crate::error::{Error, Recovery, Result};
use crate::http::{Method, Response};

const ROOT: Endpoint = Endpoint::read("root_folder", 5.0);
const CREATE_FOLDER: Endpoint = Endpoint::drive("create_folder", Overlap::Never, Repeat::AfterRefusal);
const DELETE: Endpoint = Endpoint::drive("delete", Overlap::Never, Repeat::Safe);
const MOVE: Endpoint =
    Endpoint { per_second: 20.0 / 60.0, ..Endpoint::drive("move", Overlap::Never, Repeat::Safe) };
const RENAME: Endpoint = Endpoint::drive("rename", Overlap::Never, Repeat::Safe);
const TASK: Endpoint = Endpoint::read("task_check", 5.0);

/// Between the looks for a write whose reply was lost. They outlast the 30 s that a listing is said to lag.
pub const LOOK_SECONDS: [u64; 4] = [0, 3, 10, 20];

pub struct Folder {
    pub token: Token,
    pub url: Option<String>,
}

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

fn folder(response: &mut Response) -> Result<Folder> {
    #[derive(Deserialize)]
    struct Reply {
        token: Option<String>,
        #[serde(default, deserialize_with = "lenient_text")]
        url: Option<String>,
    }
    let Reply { token, url } = reply::data(response)?;
    let token =
        Token::non_empty(token).ok_or_else(|| reply::unintelligible(response, &"it names no folder"))?;
    Ok(Folder { token, url })
}

/// The error of a write whose reply was `lost`, when `cause` kept us from finding out what became of it.
pub fn in_doubt(lost: &Error, cause: Error) -> Error {
    const ADVICE: &str = "it may have been stored, so look before sending it again";
    if cause.kind.is_stop() {
        return cause.with_hint(ADVICE);
    }
    lost.clone().with_hint(format!("{ADVICE}; our own look failed: {cause}")).with_reach(cause.reach)
}

impl Client {
    /// The top of this identity's own Drive.
    pub fn root_folder(&self) -> Result<Token> {
        Ok(self.send(&Call::get(&ROOT, "/drive/explorer/v2/root_folder/meta"), folder)?.token)
    }

    /// Creates a folder, and never two: after a lost reply it is looked for before it is asked for again.
    /// `existed` tells a namesake that was there before. With no `parent`, it goes to the top of the Drive.
    pub fn create_folder(
        &self,
        parent: Option<&Token>,
        name: &str,
        existed: impl Fn(&Entry) -> bool,
    ) -> Result<Folder> {
        let body = json!({"name": name, "folder_token": parent.map_or("", Token::as_str)});
        let call = Call::post(&CREATE_FOLDER, "/drive/v1/files/create_folder").json(&body);
        let mut attempts = Attempts::default();
        loop {
            let lost = match self.send(&call, folder) {
                Err(error) if error.recovery == Recovery::Uncertain => error,
                outcome => return outcome,
            };
            let namesakes = self.find_after_write(parent, name, NodeType::Folder, &existed);
            if let Some(ours) = namesakes.map_err(|cause| in_doubt(&lost, cause))?.pop() {
                return Ok(Folder { token: ours.token, url: None });
            }
            self.back_off(&mut attempts, lost)?;
        }
    }

    /// New entries called `name`, oldest first, for a write whose reply was lost. A listing may lag behind
    /// the write, and a duplicate costs more than a call, so an empty answer is checked again later.
    pub fn find_after_write(
        &self,
        parent: Option<&Token>,
        name: &str,
        node_type: NodeType,
        existed: &dyn Fn(&Entry) -> bool,
    ) -> Result<Vec<Entry>> {
        let parent = parent.cloned().map_or_else(|| self.root_folder(), Ok)?;
        let mut found = Vec::new();
        for wait in LOOK_SECONDS {
            self.pause(Duration::from_secs(wait))?;
            found = self.list(&parent)?.entries;
            found.retain(|entry| {
                entry.node_type == node_type && is_stored_as(name, &entry.name) && !existed(entry)
            });
            if !found.is_empty() {
                break;
            }
        }
        Ok(found)
    }

    /// Sends an item to the trash; a folder takes all that it holds along. `None` if it was gone already.
    pub fn delete(&self, item: &Token, node_type: NodeType) -> Result<Option<Completion>> {
        let call = Call::new(&DELETE, Method::DELETE, format!("/drive/v1/files/{}", item.segment()))
            .query("type", node_type.as_str());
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
        let call = Call::post(&MOVE, format!("/drive/v1/files/{}/move", item.segment()))
            .json(&json!({"type": node_type, "folder_token": folder}));
        Ok(self.data::<TaskReply>(&call)?.into())
    }

    pub fn rename(&self, item: &Token, node_type: NodeType, name: &str) -> Result<()> {
        let call = Call::new(&RENAME, Method::PATCH, format!("/drive/v1/files/{}", item.segment()))
            .query("type", node_type.as_str())
            .json(&json!({"new_title": name}));
        self.data::<IgnoredAny>(&call).map(drop)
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

/// Whether Drive could list `sent` as `listed`. It is not known whether it trims or normalises names.
pub fn is_stored_as(sent: &str, listed: &str) -> bool {
    use unicode_normalization::UnicodeNormalization;
    [sent, sent.trim()].into_iter().any(|sent| sent == listed || sent.nfc().eq(listed.chars()))
}
