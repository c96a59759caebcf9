//! Reading a document and its blocks, at any revision.

use serde_json::{Value, json};

use super::access::{asked_revision, no_such_block, open};
use crate::api::{page_offset, page_size, page_token};
use crate::call::{Call, Refusal, Reply, success};
use crate::document::json::{bad_parameter, describe};
use crate::document::{Block, Visit};
use crate::drive::{Id, Right};
use crate::state::State;

pub fn document(state: &mut State, call: &Call) -> Reply {
    let id = open(state, call, Right::Read)?;
    success(describe_document(state, id))
}

pub(super) fn describe_document(state: &mut State, id: Id) -> Value {
    let (revision, node) = (state.document(id).revision(), &state.drive[id]);
    json!({"document": {"document_id": node.token, "revision_id": revision, "title": node.name}})
}

pub fn list(state: &mut State, call: &Call) -> Reply {
    let root = read_root(state, call)?;
    page(state, call, &root.walk())
}

pub fn block(state: &mut State, call: &Call) -> Reply {
    let root = read_root(state, call)?;
    let visit =
        root.walk().into_iter().find(|visit| visit.block.id == call.part).ok_or_else(no_such_block)?;
    success(json!({"block": describe(visit.block, visit.parent_id, &state.settings)}))
}

pub fn children(state: &mut State, call: &Call) -> Reply {
    let root = read_root(state, call)?;
    let top = root.walk().into_iter().find(|visit| visit.block.id == call.part).ok_or_else(no_such_block)?;
    let mut visits = top.block.walk();
    visits[0].parent_id = top.parent_id;
    visits.retain(|visit| visit.depth == 1 || call.flag("with_descendants") == Some(true));
    page(state, call, &visits)
}

/// Only those who may edit a document may read its past.
fn read_root(state: &mut State, call: &Call) -> Result<Block, Refusal> {
    let id = open(state, call, Right::Read)?;
    let (root, behind) = asked_revision(state, call, id)?;
    if behind > 0 {
        open(state, call, Right::Edit)?;
    }
    Ok(root)
}

fn page(state: &State, call: &Call, visits: &[Visit]) -> Reply {
    let size = page_size(call, 500, 500).ok_or_else(|| bad_parameter("page_size is 1 to 500"))?;
    let offset = page_offset(call).ok_or_else(|| Refusal::new(400, 1770022, "invalid page token"))?;
    let end = offset.saturating_add(state.settings.page_size(size));
    let mut data = json!({"has_more": end < visits.len()});
    let page = visits.iter().take(end).skip(offset);
    data["items"] = page.map(|visit| describe(visit.block, visit.parent_id, &state.settings)).collect();
    if end < visits.len() {
        data["page_token"] = page_token(end).into();
    }
    success(data)
}
