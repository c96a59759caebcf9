//! The calls that change a document's blocks.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::{Value, json};

use crate::error::{Error, ErrorKind, Result};
use crate::http::{Method, url};
use crate::lark::types::lenient_number;
use crate::lark::{Call, Client, Endpoint, Repeat, Token};

const ADD: Endpoint = repeatable("add_blocks");
const ADD_TREE: Endpoint = repeatable("add_block_tree");
const UPDATE: Endpoint = repeatable("update_blocks");
const DELETE: Endpoint = repeatable("delete_blocks");
/// One document takes three edits a second, of whatever kind.
const GAP: Duration = Duration::from_millis(350);

/// The `client_token` makes each of these calls safe to send again.
const fn repeatable(name: &'static str) -> Endpoint {
    Endpoint { repeat: Repeat::Safe, ..Endpoint::write(name, 3.0) }
}

/// One request. An `index` of `None` is the end.
#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// Up to 50 blocks with no children.
    Add { parent: String, index: Option<usize>, blocks: Vec<Value> },
    /// Up to 1,000 blocks, each with a made-up id. `top` names those that go straight below `parent`.
    AddTree { parent: String, index: Option<usize>, top: Vec<String>, blocks: Vec<Value> },
    /// Up to 200 operations, each with the `block_id` of a different block.
    Update(Vec<Value>),
    /// The service deletes by position, not by id.
    Delete { parent: String, positions: Range<usize> },
}

/// Names one edit to the service, which applies it once however often it is sent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClientToken(String);

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Edited {
    #[serde(rename = "document_revision_id", deserialize_with = "lenient_number")]
    pub revision: Option<u64>,
    /// What was added or updated, as the service stored it.
    #[serde(alias = "children")]
    pub blocks: Option<Vec<Value>>,
    #[serde(rename = "block_id_relations")]
    pub new_ids: Option<Vec<NewId>>,
}

#[derive(Debug, Deserialize)]
pub struct NewId {
    pub temporary_block_id: String,
    pub block_id: String,
}

/// Edits one document, one request at a time and within its rate.
pub struct Editor<'a> {
    client: &'a Client,
    document: &'a Token,
    last_edit: Option<Instant>,
}

impl ClientToken {
    /// A random UUID of version 4.
    pub fn random() -> ClientToken {
        let random = RandomState::new();
        let hex = format!("{:016x}{:016x}", random.hash_one(0), random.hash_one(1));
        let parts = [&hex[..8], "-", &hex[8..12], "-4", &hex[13..16], "-8", &hex[17..20], "-", &hex[20..]];
        ClientToken(parts.concat())
    }
}

impl Client {
    /// The title is the text of the block that has the document's own id.
    pub fn set_document_title(&self, document: &Token, title: &str) -> Result<()> {
        let elements = json!([{"text_run": {"content": title}}]);
        let update = json!({"block_id": document, "update_text_elements": {"elements": elements}});
        Editor::new(self, document).send(&Edit::Update(vec![update])).map(drop)
    }
}

impl<'a> Editor<'a> {
    pub fn new(client: &'a Client, document: &'a Token) -> Editor<'a> {
        Editor { client, document, last_edit: None }
    }

    /// Waits until the document takes another edit, so that a check made next is as fresh as it can be.
    pub fn await_turn(&mut self) -> Result<()> {
        self.last_edit.take().map_or(Ok(()), |last| self.client.pause(GAP.saturating_sub(last.elapsed())))
    }

    /// For an edit that suits whatever the document now holds.
    pub fn send(&mut self, edit: &Edit) -> Result<Edited> {
        self.await_turn()?;
        self.send_through(self.client, edit, "-1", &ClientToken::random())
    }

    /// For an edit that was planned at `revision`. It is sent again only while the document is still at that
    /// revision. Otherwise the error is `RemoteFileChanged`, and it may be this very edit that changed it.
    pub fn send_at(&mut self, edit: &Edit, revision: u64, token: &ClientToken) -> Result<Edited> {
        self.await_turn()?;
        let document = self.document.clone();
        let client =
            self.client.checking(move |client| match client.latest_revision(&document)? == revision {
                true => Ok(()),
                false => {
                    Err(Error::new(ErrorKind::RemoteFileChanged, "the document changed while an edit waited"))
                }
            });
        self.send_through(&client, edit, &revision.to_string(), token)
    }

    fn send_through(
        &mut self,
        client: &Client,
        edit: &Edit,
        revision: &str,
        token: &ClientToken,
    ) -> Result<Edited> {
        let call =
            edit.call(self.document).query("document_revision_id", revision).query("client_token", &token.0);
        let edited = client.data(&call);
        self.last_edit = Some(Instant::now());
        edited
    }
}

impl Edit {
    pub fn call(&self, document: &Token) -> Call<'static> {
        let blocks_path = format!("/docx/v1/documents/{}/blocks", document.segment());
        let below = |parent: &str, rest: &str| format!("{blocks_path}/{}/{rest}", url::encode(parent));
        let position = |index: &Option<usize>| index.map_or(json!(-1), Value::from);
        match self {
            Edit::Add { parent, index, blocks } => Call::post(&ADD, below(parent, "children"))
                .json(&json!({"index": position(index), "children": blocks})),
            Edit::AddTree { parent, index, top, blocks } => {
                Call::post(&ADD_TREE, below(parent, "descendant"))
                    .json(&json!({"index": position(index), "children_id": top, "descendants": blocks}))
            }
            Edit::Update(requests) => {
                Call::new(&UPDATE, Method::PATCH, format!("{blocks_path}/batch_update"))
                    .json(&json!({"requests": requests}))
            }
            Edit::Delete { parent, positions } => {
                Call::new(&DELETE, Method::DELETE, below(parent, "children/batch_delete"))
                    .json(&json!({"start_index": positions.start, "end_index": positions.end}))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_client_token_is_a_fresh_uuid_of_version_4() {
        let ClientToken(token) = ClientToken::random();
        assert_eq!(token.split('-').map(str::len).collect::<Vec<_>>(), [8, 4, 4, 4, 12]);
        assert_eq!((&token[14..15], &token[19..20]), ("4", "8"));
        assert_ne!(ClientToken::random(), ClientToken(token));
    }
}
