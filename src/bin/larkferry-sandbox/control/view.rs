//! Looking at the Drive without spending a call.

use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{ControlResult, Input, path, reply};
use crate::api;
use crate::drive::{Id, Member, NodeKind};
use crate::http::{Bytes, Response};
use crate::state::{Sandbox, State};

/// Longer content is described by its size and hash alone.
const LONGEST_TEXT: usize = 64 << 10;

#[derive(Serialize)]
pub struct Entry {
    path: String,
    name: String,
    token: String,
    #[serde(rename = "type")]
    kind: NodeKind,
    url: String,
    deleted: bool,
    created_ms: i64,
    modified_ms: i64,
    versions: Vec<String>,
    members: Vec<Member>,
    comments: Vec<Value>,
    wiki_token: Option<String>,
    size: usize,
    // Worked out while serialising, when the lock is no longer needed.
    #[serde(serialize_with = "as_sha256")]
    sha256: Bytes,
    #[serde(serialize_with = "as_text")]
    text: Bytes,
}

impl Entry {
    pub fn new(state: &State, id: Id) -> Entry {
        Entry::below(state, id, state.drive.shared_folder())
    }

    fn below(state: &State, id: Id, top: Id) -> Entry {
        let (drive, node) = (&state.drive, &state.drive[id]);
        let mut names: Vec<_> =
            drive.lineage(id).take_while(|&id| id != top).map(|id| &*drive[id].name).collect();
        names.reverse();
        let content = node.content();
        Entry {
            path: names.join("/"),
            name: node.name.clone(),
            token: node.token.clone(),
            kind: node.kind,
            url: api::link(state, node),
            deleted: node.deleted,
            created_ms: node.created_ms,
            modified_ms: node.modified_ms,
            versions: node.versions.iter().map(|version| version.id.clone()).collect(),
            members: node.members.clone(),
            comments: node.threads.iter().map(|thread| thread.posted.clone()).collect(),
            wiki_token: node.wiki_token.clone(),
            size: content.len(),
            sha256: content.clone(),
            text: content,
        }
    }
}

fn as_sha256<S: Serializer>(content: &Bytes, serializer: S) -> Result<S::Ok, S::Error> {
    let hex: Vec<_> = Sha256::digest(&**content).iter().map(|byte| format!("{byte:02x}")).collect();
    hex.concat().serialize(serializer)
}

fn as_text<S: Serializer>(content: &Bytes, serializer: S) -> Result<S::Ok, S::Error> {
    (content.len() <= LONGEST_TEXT).then(|| str::from_utf8(content).ok()).serialize(serializer)
}

/// The node of a route whose only argument is `path`.
pub fn named_node(state: &State, input: &Input) -> Result<Id, String> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        #[serde(default)]
        path: String,
    }
    path::resolve(&state.drive, &input.arguments::<Arguments>()?.path)
}

pub fn node(sandbox: &Sandbox, input: &Input) -> ControlResult {
    let state = sandbox.lock();
    let entry = Entry::new(&state, named_node(&state, input)?);
    drop(state);
    reply(entry)
}

pub fn tree(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Default, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    struct Arguments {
        path: String,
        /// As a wiki orders pages, and not by name.
        in_order: bool,
    }
    let Arguments { path, in_order } = input.arguments()?;
    let state = sandbox.lock();
    let (drive, top) = (&state.drive, path::resolve(&state.drive, &path)?);
    let mut nodes = drive.subtree(top).split_off(1);
    if in_order {
        nodes.sort_by_cached_key(|&id| {
            let mut arrivals: Vec<_> = drive.lineage(id).map(|id| drive[id].arrival).collect();
            arrivals.reverse();
            arrivals
        });
    }
    let entries: Vec<_> = nodes.into_iter().map(|id| Entry::below(&state, id, top)).collect();
    drop(state);
    reply(entries)
}

pub fn read(sandbox: &Sandbox, input: &Input) -> ControlResult {
    let state = sandbox.lock();
    Ok(Response::new(200, "application/octet-stream", state.drive[named_node(&state, input)?].content()))
}

/// The top of the Drive, which holds the shared folder.
pub fn root(sandbox: &Sandbox, _: &Input) -> ControlResult {
    let state = sandbox.lock();
    reply(Entry::new(&state, state.drive.root()))
}

/// The deleted files, each with where it was and the text of all its versions.
pub fn trash(sandbox: &Sandbox, _: &Input) -> ControlResult {
    let state = sandbox.lock();
    let describe = |id| {
        let (Entry { token, path, .. }, versions) = (Entry::new(&state, id), &state.drive[id].versions);
        let texts: Vec<_> =
            versions.iter().map(|version| String::from_utf8_lossy(&version.content)).collect();
        json!({"token": token, "path": path, "texts": texts})
    };
    reply(Value::from_iter(
        state.drive.trash().filter(|&id| state.drive[id].kind == NodeKind::File).map(describe),
    ))
}
