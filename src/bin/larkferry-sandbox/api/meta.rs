//! Metadata of folders, and of many nodes at once.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{OWNER, link, page_link};
use crate::call::{Call, Format, Identity, Refusal, Reply, require, success};
use crate::drive::{Id, NodeKind, Right};
use crate::state::State;

const USER_ID: &str = "7000000000000000001";
const INVALID: i64 = 99992402;

pub fn root(state: &mut State, _: &Call) -> Reply {
    let root = state.drive.root();
    success(json!({"token": state.drive[root].token, "id": root.number(), "user_id": USER_ID}))
}

pub fn folder(state: &mut State, call: &Call) -> Reply {
    let id = state.drive.find_live(&call.token, NodeKind::Folder);
    let id = id.ok_or_else(|| Refusal::new(400, 91203, "not found"))?;
    require(state.drive.allows(id, call.identity, Right::Read), 400, 91204, "forbidden")?;
    let node = &state.drive[id];
    success(json!({
        "id": id.number(),
        "name": node.name,
        "token": node.token,
        "parentId": node.parent.map_or("0".into(), Id::number),
        "createUid": USER_ID,
        "editUid": USER_ID,
        "ownUid": USER_ID,
    }))
}

#[derive(Deserialize)]
struct Batch {
    request_docs: Vec<Asked>,
    #[serde(default)]
    with_url: bool,
}

#[derive(Serialize, Deserialize)]
struct Asked {
    doc_token: String,
    doc_type: String,
}

pub fn batch(state: &mut State, call: &Call) -> Reply {
    let Batch { request_docs, with_url } = call.body(Format::Json, INVALID)?;
    require((1..=200).contains(&request_docs.len()), 400, INVALID, "request_docs holds 1 to 200 entries")?;
    let distinct: HashSet<_> = request_docs.iter().map(|asked| &asked.doc_token).collect();
    require(distinct.len() == request_docs.len(), 400, INVALID, "request_docs repeats a token")?;
    let (mut metas, mut failed) = (Vec::new(), Vec::new());
    // Backwards, since the service promises no order.
    for asked in request_docs.iter().rev() {
        match describe(state, call, asked, with_url) {
            Ok(meta) => metas.push(meta),
            Err(code) => failed.push(json!({"token": asked.doc_token, "code": code})),
        }
    }
    let mut data = json!({"metas": metas});
    if !failed.is_empty() {
        data["failed_list"] = failed.into();
    }
    success(data)
}

/// What an app makes is the app's.
const BOT_OWNER: &str = "ou_sandbox_bot";

/// Deleted nodes are described like any other, unless a switch says otherwise.
fn describe(state: &State, call: &Call, asked: &Asked, with_url: bool) -> Result<Value, i64> {
    let kind = NodeKind::parse(&asked.doc_type)
        .filter(|kind| !matches!(kind, NodeKind::Shortcut | NodeKind::Novelty));
    if kind.is_none() && asked.doc_type != "wiki" {
        return Err(970002);
    }
    let id = state.drive.find_by_any_token(&asked.doc_token).ok_or(970005)?;
    let node = &state.drive[id];
    let settings = &state.settings;
    if kind != (node.token == asked.doc_token).then_some(node.kind)
        || node.deleted && settings.meta_forgets_deleted
    {
        return Err(970005);
    }
    if !state.drive.allows(id, call.identity, Right::Read) {
        return Err(970003);
    }
    let url = match page_link(state, node) {
        Some(page) if kind.is_none() => page,
        _ => link(state, node),
    };
    let modified_ms = node.modified_ms + if settings.meta_time_differs { 1000 } else { 0 };
    Ok(json!({
        "doc_token": node.token,
        "doc_type": node.kind,
        "title": node.name,
        "owner_id": if node.creator == Some(Identity::Bot) { BOT_OWNER } else { OWNER },
        "create_time": settings.timestamp(node.created_ms),
        "latest_modify_time": settings.timestamp(modified_ms),
        "latest_modify_user": OWNER,
        "url": if with_url && !settings.meta_blank_url { url } else { String::new() },
        "request_doc_info": asked,
    }))
}
