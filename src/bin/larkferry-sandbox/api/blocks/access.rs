//! What all calls of the block API share: rights, revisions and the replay of a `client_token`.

use serde_json::{Value, json};

use crate::api::listing;
use crate::call::{Call, Format, Identity, Refusal, Reply, require, success};
use crate::document::json::{BAD_PARAMETER, bad_parameter};
use crate::document::{Block, Element, Inline, rules};
use crate::drive::{Id, NodeKind, Right};
use crate::state::State;

const MOST_BEHIND: usize = 1000;

/// The document in the path. A wiki page's own token does not name one.
pub fn open(state: &State, call: &Call, right: Right) -> Result<Id, Refusal> {
    let id = state.drive.find(&call.token).filter(|&id| state.drive[id].kind == NodeKind::Docx);
    let id = id.ok_or_else(|| Refusal::new(404, 1770002, "not found"))?;
    require(!state.drive[id].deleted, 400, 1770003, "resource deleted")?;
    require(state.drive.allows(id, call.identity, right), 403, 1770032, "forbidden").map(|()| id)
}

/// The root at the revision in the query, and how many revisions have come since.
pub fn asked_revision(state: &mut State, call: &Call, id: Id) -> Result<(Block, usize), Refusal> {
    let history = state.document(id);
    let revision = match call.query("document_revision_id") {
        None | Some("-1") => history.revision(),
        Some(number) => number.parse().map_err(bad_parameter)?,
    };
    let root = history.at(revision).ok_or_else(|| bad_parameter("no such revision"))?;
    let behind = history.revision() - revision;
    require(behind <= MOST_BEHIND, 400, 1770021, "too old document")?;
    Ok((root.clone(), behind))
}

pub fn no_such_block() -> Refusal {
    bad_parameter("no such block")
}

/// An edit in progress.
pub struct Edit<'a> {
    pub state: &'a State,
    pub call: &'a Call<'a>,
    pub root: Block,
    /// The root whose children the call's indexes count.
    pub indexed: Block,
}

/// Runs one edit on the latest revision. `change` gives the reply's own fields.
pub fn edit(state: &mut State, call: &Call, change: fn(&mut Edit) -> Result<Value, Refusal>) -> Reply {
    require(call.format == Format::Json, 400, BAD_PARAMETER, "the body is not JSON")?;
    let (id, client_token) = (open(state, call, Right::Edit)?, call.query("client_token"));
    require(client_token.is_none_or(is_uuid), 400, BAD_PARAMETER, "client_token is not a UUID")?;
    if let Some(first) = client_token.and_then(|token| state.document(id).replies.get(token)).cloned() {
        let bare =
            json!({"document_revision_id": first["document_revision_id"], "client_token": client_token});
        return success(if state.settings.replays_are_bare { bare } else { first });
    }
    let (asked, behind) = asked_revision(state, call, id)?;
    require(
        behind == 0 || !state.settings.stale_edits_refused,
        400,
        1770064,
        "the revision is not the latest",
    )?;
    let root = state.draft(id);
    let indexed = if state.settings.stale_edits_rebased { asked } else { root.clone() };
    let mut edit = Edit { state, call, root, indexed };
    let (outcome, root) = (change(&mut edit), edit.root);
    rules::check_document(&root, &state.settings)?;
    if outcome.is_ok() || state.settings.batches_not_atomic && root != state.draft(id) {
        listing::lag_behind_change(state, id);
        state.commit(id, root);
    }
    let (mut data, history) = (outcome?, state.document(id));
    data["document_revision_id"] = history.revision().into();
    data["client_token"] = client_token.unwrap_or_default().into();
    history.replies.extend(client_token.map(|token| (token.to_owned(), data.clone())));
    success(data)
}

fn is_uuid(text: &str) -> bool {
    text.split('-').map(str::len).eq([8, 4, 4, 4, 12])
        && text.chars().all(|digit| digit == '-' || digit.is_ascii_hexdigit())
}

/// Fills in the title of each document that is mentioned, and counts them.
pub fn resolve_mentions(
    state: &State,
    identity: Identity,
    elements: &mut [Element],
) -> Result<usize, Refusal> {
    let mut count = 0;
    for element in elements {
        let Inline::Other(key, fields) = &mut element.inline else { continue };
        require(
            key != "mention_user" || !state.settings.mentioned_people_have_left,
            403,
            1770032,
            "forbidden",
        )?;
        if key == "mention_doc" {
            let id = fields.get("token").and_then(|token| state.drive.find_by_any_token(token.as_str()?));
            let id = id.ok_or_else(|| Refusal::new(400, 1770038, "the mentioned document does not exist"))?;
            require(state.drive.allows(id, identity, Right::Read), 403, 1770032, "forbidden")?;
            fields.insert("title".into(), state.drive[id].name.as_str().into());
            count += 1;
        }
    }
    Ok(count)
}
