//! Searching titles and text. The index never lags, and every word of the query must occur.

use serde::Deserialize;
use serde_json::{Value, json};

use super::{OWNER, link, offset_in, page_link, page_token};
use crate::call::{Call, Format, Refusal, Reply, require, success};
use crate::drive::{Id, Node, NodeKind, Right};
use crate::http::Bytes;
use crate::state::State;

const BAD_PARAMETER: i64 = 1274001;

#[derive(Deserialize)]
struct Search {
    query: String,
    page_size: Option<usize>,
    doc_filter: Option<Filter>,
    wiki_filter: Option<Filter>,
}

/// The filters about what the caller opened, edited or was sent are accepted and have no effect.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Filter {
    doc_types: Vec<String>,
    creator_ids: Vec<String>,
    only_title: bool,
    create_time: Period,
    sort_type: Option<Order>,
    folder_tokens: Vec<String>,
    space_ids: Vec<String>,
}

/// In seconds.
#[derive(Default, Deserialize)]
struct Period {
    start: Option<i64>,
    end: Option<i64>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
enum Order {
    DefaultType,
    EditTime,
    EditTimeAsc,
    OpenTime,
    CreateTime,
}

pub fn search(state: &mut State, call: &Call) -> Reply {
    let Search { query, page_size, doc_filter, mut wiki_filter } = call.body(Format::Json, BAD_PARAMETER)?;
    let (drive, size) = (&state.drive, page_size.unwrap_or(20));
    let is_valid = query.chars().count() <= 30
        && (1..=20).contains(&size)
        && (doc_filter.is_some() || wiki_filter.is_some());
    require(
        is_valid,
        400,
        BAD_PARAMETER,
        "query is at most 30 characters, page_size 1 to 20, and a filter is required",
    )?;
    let offset = offset_in(call.field("page_token"))
        .ok_or_else(|| Refusal::new(400, BAD_PARAMETER, "unknown page_token"))?;
    wiki_filter.take_if(|_| doc_filter.as_ref().is_some_and(|filter| !filter.folder_tokens.is_empty()));
    let in_drive = doc_filter.iter().map(|filter| (drive.root(), filter));
    let in_wikis = wiki_filter.iter().flat_map(|filter| drive.spaces.iter().map(move |&top| (top, filter)));
    let mut hits = Vec::new();
    for (top, filter) in in_drive.chain(in_wikis) {
        let is_hit =
            |&id: &Id| drive.allows(id, call.identity, Right::Read) && filter.passes(state, id, &query);
        hits.extend(drive.subtree(top).into_iter().skip(1).filter(is_hit));
    }
    match doc_filter.or(wiki_filter).and_then(|filter| filter.sort_type) {
        Some(Order::EditTime) => hits.sort_by_key(|&id| -drive[id].modified_ms),
        Some(Order::EditTimeAsc) => hits.sort_by_key(|&id| drive[id].modified_ms),
        Some(Order::CreateTime) => hits.sort_by_key(|&id| -drive[id].created_ms),
        Some(Order::DefaultType | Order::OpenTime) | None => {}
    }
    let end = offset.saturating_add(state.settings.page_size(size));
    let units: Vec<_> =
        hits.iter().take(end).skip(offset).map(|&id| describe(state, &drive[id], &query)).collect();
    let next = if end < hits.len() { page_token(end) } else { String::new() };
    success(
        json!({"total": hits.len(), "has_more": end < hits.len(), "page_token": next, "res_units": units}),
    )
}

impl Filter {
    fn passes(&self, state: &State, id: Id, query: &str) -> bool {
        let (drive, node) = (&state.drive, &state.drive[id]);
        let allows =
            |list: &[String], value: &str| list.is_empty() || list.iter().any(|entry| entry == value);
        let (Period { start, end }, created) = (&self.create_time, node.created_ms / 1000);
        let has_text = !self.only_title && node.kind != NodeKind::File;
        let content = if has_text { node.content() } else { Bytes::default() };
        let text = format!("{}\n{}", node.name, String::from_utf8_lossy(&content)).to_lowercase();
        (allows(&self.doc_types, &type_name(node))
            || node.wiki_token.is_some() && allows(&self.doc_types, "WIKI"))
            && allows(&self.creator_ids, OWNER)
            && allows(&self.space_ids, drive.space_id(id))
            && drive.lineage(id).skip(1).any(|above| allows(&self.folder_tokens, &drive[above].token))
            && (start.unwrap_or(i64::MIN)..=end.unwrap_or(i64::MAX)).contains(&created)
            && query.to_lowercase().split_whitespace().all(|word| text.contains(word))
    }
}

fn type_name(node: &Node) -> String {
    json!(node.kind).as_str().unwrap_or_default().to_uppercase()
}

fn describe(state: &State, node: &Node, query: &str) -> Value {
    let title = if query.is_empty() {
        node.name.clone()
    } else {
        node.name.replace(query, &format!("<h>{query}</h>"))
    };
    json!({
        "title_highlighted": title,
        "summary_highlighted": "",
        "entity_type": if node.wiki_token.is_some() { "WIKI" } else { "DOC" },
        "result_meta": {
            "token": node.wiki_token.as_ref().unwrap_or(&node.token),
            "doc_types": type_name(node),
            "url": page_link(state, node).unwrap_or_else(|| link(state, node)),
            "owner_id": OWNER,
            "owner_name": "Sandbox User",
            "edit_user_id": OWNER,
            "edit_user_name": "Sandbox User",
            "create_time": node.created_ms / 1000,
            "update_time": node.modified_ms / 1000,
            "last_open_time": node.modified_ms / 1000,
        },
    })
}
