//! Uploads, tasks and lags that are under way.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::Instant;

use serde::Deserialize;
use serde_json::Value;

use crate::call::Identity;
use crate::drive::{Id, NodeKind};
use crate::http::Bytes;

/// What one call leaves for a later one.
#[derive(Default)]
pub struct Pending {
    pub uploads: HashMap<String, Upload>,
    pub tasks: HashMap<String, DriveTask>,
    pub wiki_tasks: HashMap<String, WikiTask>,
    pub creations: HashMap<String, CreationTask>,
    pub edits: HashMap<String, EditTask>,
    pub exports: HashMap<String, Export>,
    pub exported_files: HashMap<String, ExportedFile>,
    /// By ticket, which is the order in which they began.
    pub imports: BTreeMap<String, Import>,
    pub import_fates: Vec<Fate>,
    pub lagging: HashMap<Id, Lag>,
    /// Pages that were last served without their page token.
    pub spoiled_pages: HashSet<(Id, usize)>,
}

pub struct Upload {
    pub destination: Destination,
    pub expires_ms: i64,
    pub identity: Identity,
    pub size: usize,
    pub block_size: usize,
    pub blocks: Vec<Bytes>,
}

#[derive(Deserialize)]
pub struct Destination {
    pub file_name: String,
    pub parent_type: String,
    pub parent_node: Option<String>,
    #[serde(default)]
    pub file_token: String,
    #[serde(default)]
    pub extra: String,
}

pub struct DriveTask {
    pub polls_left: u32,
    pub fails: bool,
}

pub struct WikiTask {
    /// As `task_type` names it.
    pub kind: &'static str,
    pub node: Id,
    pub identity: Identity,
    pub polls_left: u32,
    pub fails: bool,
}

pub struct CreationTask {
    pub polls_left: u32,
    /// The usual reply. `None` is a failure.
    pub result: Option<Value>,
}

/// An edit whose result is withheld for some polls.
pub struct EditTask {
    pub polls_left: u32,
    pub payload: Value,
}

pub struct Export {
    pub document: Id,
    pub identity: Identity,
    pub extension: String,
    pub content: Bytes,
    pub failure: Option<i64>,
    /// In real time, since a client waits in real time even while the sandbox's clock is frozen.
    pub ready_at: Instant,
    pub polls_left: u32,
    /// The token of the result, once a poll has announced it.
    pub file_token: Option<String>,
}

pub struct ExportedFile {
    pub name: String,
    pub content: Bytes,
    pub expires_ms: i64,
}

pub struct Import {
    pub title: String,
    pub kind: NodeKind,
    pub folder: Id,
    pub identity: Identity,
    pub content: Bytes,
    pub fate: Fate,
    /// In real time, as for an export.
    pub ready_at: Instant,
    pub polls_left: u32,
    pub progress: Progress,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    Running,
    Failed,
    Made(Id),
}

/// How a job is to end.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Fate {
    /// The title of the imports that meet it. `None` is any.
    pub title: Option<String>,
    /// How many do. `None` is all.
    pub times: Option<usize>,
    pub job_status: i64,
    pub clash: bool,
    /// The code with which a job succeeds though it has lost the second half of the content.
    pub cut: Option<u32>,
}

/// How listings go on showing a node for a while after the API has changed it.
pub struct Lag {
    pub until_ms: i64,
    /// `None` for a node that did not exist.
    pub before: Option<Snapshot>,
}

pub struct Snapshot {
    pub parent: Option<Id>,
    pub name: String,
    pub modified_ms: i64,
}
