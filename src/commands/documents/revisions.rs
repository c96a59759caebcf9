//! Reading a document's earlier revisions, and refusing a change that clashes with a later one.

use serde_json::json;

use super::flags::also_advise;
use crate::document::Conflict;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::Client;
use crate::lark::blocks::Revision;
use crate::page::Snapshot;

const MAX_NAMED_CLASHES: usize = 5;

/// `flag` is the one that named the revision, or that would name another.
pub fn read(client: &Client, now: &Snapshot, revision: Revision, flag: &str) -> Result<Snapshot> {
    if revision == now.revision {
        return Ok(now.clone());
    } else if revision > now.revision {
        let message = format!("{flag} is {revision}, but the document is at revision {}", now.revision);
        return Err(
            Error::invalid(flag, message).with_hint("take it from the `revision_id` of this document")
        );
    }
    Snapshot::read_at(client, &now.document, revision).map_err(|error| match error.kind {
        ErrorKind::InvalidParameters | ErrorKind::RemoteFileChanged => {
            let message = format!("the service no longer keeps revision {revision}; nothing was written");
            Error::invalid(flag, message).with_hint(format!(
                "it keeps the last 1,000, and the document is at {}; fetch it again, and give {flag} a later one",
                now.revision
            ))
        }
        _ if error.kind.label().type_name == "permission" => {
            also_advise(error, "reading an earlier revision needs the right to edit the document")
        }
        _ => error,
    })
}

pub fn clash(conflicts: &[Conflict], since: Revision, now: &Snapshot, hint: &str) -> Error {
    let excerpts = Vec::from_iter(conflicts.iter().map(|conflict| conflict.excerpt.as_str()));
    let named = Vec::from_iter(excerpts.iter().take(MAX_NAMED_CLASHES).map(|excerpt| format!("{excerpt:?}")));
    let message = format!(
        "since revision {since}, somebody has changed {} part(s) that this would change too: {}; nothing was written",
        conflicts.len(),
        named.join(", ")
    );
    Error::new(ErrorKind::BothChanged, message)
        .with_hint(hint)
        .with_detail(&json!({"conflicts": excerpts, "revision_id": now.revision}))
}
