//! A document as it was at one revision.

use crate::document::{Document, Text};
use crate::error::{Error, ErrorKind, Result};
use crate::lark::blocks::{FIRST_REVISION, Revision, list_call, revision_call};
use crate::lark::{Call, Client, Token};

#[derive(Clone)]
pub struct Snapshot {
    pub document: Token,
    pub revision: Revision,
    pub tree: Document,
}

impl Snapshot {
    pub fn read(client: &Client, document: &Token) -> Result<Snapshot> {
        Snapshot::read_since(client, document, client.latest_revision(document)?)
    }

    /// At `revision`, which was the latest a moment ago. Who may not edit may not read the past, and so reads again
    /// if somebody has typed since.
    pub(super) fn read_since(client: &Client, document: &Token, mut revision: Revision) -> Result<Snapshot> {
        const TRIES: usize = 5;
        for _ in 0..TRIES {
            match Snapshot::read_at(client, document, revision) {
                Err(error) if error.kind == ErrorKind::PermissionDenied => {
                    match client.latest_revision(document)? {
                        newest if newest > revision => revision = newest,
                        _ => return Err(error),
                    }
                }
                outcome => return outcome,
            }
        }
        Err(Error::new(ErrorKind::RemoteFileChanged, "somebody else is editing the document")
            .with_hint("run again when it is at rest"))
    }

    /// What `read` sends, for a dry run.
    pub fn calls(document: &Token) -> [Call<'static>; 2] {
        [revision_call(document), list_call(document, "<revision_id>", None)]
    }

    pub fn read_at(client: &Client, document: &Token, revision: Revision) -> Result<Snapshot> {
        Ok(Snapshot {
            document: document.clone(),
            revision,
            tree: tree_at(client, document, Some(revision))?,
        })
    }

    /// Costs one call less than `read`, but the parts of a long document may be of different revisions.
    pub fn read_latest_tree(client: &Client, document: &Token) -> Result<Document> {
        tree_at(client, document, None)
    }

    /// What a document holds when it has just been created. If it holds more, the audit of the first edit shows that.
    pub(super) fn of_new(document: &Token, title: &str) -> Snapshot {
        let tree = Document { id: Some(document.to_string()), title: Text::plain(title), blocks: Vec::new() };
        Snapshot { document: document.clone(), revision: FIRST_REVISION, tree }
    }
}

fn tree_at(client: &Client, document: &Token, revision: Option<Revision>) -> Result<Document> {
    let items = client.list_blocks(document, revision)?.into_iter().map(|(id, item)| (id.to_string(), item));
    Document::from_items(items).map_err(|fault| {
        Error::new(ErrorKind::InvalidResponse, format!("document {document} cannot be read: {fault}"))
    })
}
