//! New comments on documents and files.

use serde::Deserialize;
use serde_json::{Value, json};

use super::OWNER;
use crate::call::{Call, Format, Refusal, Reply, require, success};
use crate::document::Block;
use crate::drive::{Id, NodeKind, Post, Right, Thread, mint};
use crate::settings::Settings;
use crate::state::State;

pub(super) const BAD_PARAMETER: i64 = 1069302;
pub(super) const LONGEST_TEXT: usize = 10_000;

#[derive(Deserialize)]
struct Comment {
    file_type: NodeKind,
    reply_elements: Vec<Element>,
    anchor: Option<Anchor>,
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
enum Element {
    Text { text: String },
    MentionUser { mention_user: String },
    Link { link: String },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Anchor {
    block_id: String,
    sheet_col: Option<u32>,
    sheet_row: Option<u32>,
    slide_block_type: Option<String>,
    base_record_id: Option<String>,
    base_view_id: Option<String>,
}

pub fn add(state: &mut State, call: &Call) -> Reply {
    let comment: Comment = call.body(Format::Json, BAD_PARAMETER)?;
    let id = open(state, call, Right::Edit)?;
    let is_valid = comment.file_type == state.drive[id].kind
        && are_valid(&comment.reply_elements)
        && fits(state, id, comment.anchor.as_ref());
    // As bare as the service's own answer.
    require(is_valid, 400, BAD_PARAMETER, "param error")?;
    let comment_id = mint::number();
    let post =
        Post::new(OWNER, state.clock.now_ms(), comment.reply_elements.iter().map(Element::listed).collect());
    let data = json!({
        "comment_id": comment_id,
        "reply_id": post.id,
        "created_at": post.time_ms / 1000,
        "is_whole": comment.anchor.is_none(),
    });
    let anchor = if comment.file_type == NodeKind::File { None } else { comment.anchor };
    let quote = anchor.map(|anchor| place(state, id, &anchor.block_id, &comment_id));
    let mut posted = call.fields.clone();
    posted["comment_id"] = comment_id.as_str().into();
    state.drive[id].threads.push(Thread {
        id: comment_id,
        posted,
        quote,
        solved_ms: None,
        posts: vec![post],
    });
    touch(state, id);
    success(data)
}

pub(super) fn open(state: &State, call: &Call, right: Right) -> Result<Id, Refusal> {
    let id = state.drive.find(&call.token).ok_or_else(|| Refusal::new(404, 1069307, "not exist"))?;
    require(!state.drive[id].deleted, 400, 1069304, "docs had been deleted")?;
    require(state.drive.allows(id, call.identity, right), 403, 1069303, "forbidden").map(|()| id)
}

/// To be called when a node's comments have changed.
pub fn touch(state: &mut State, id: Id) {
    if state.settings.comments_bump_time {
        state.drive[id].modified_ms = state.clock.now_ms();
    }
}

/// Gives the comment's quote, which only a docx has.
fn place(state: &mut State, id: Id, block_id: &str, comment_id: &str) -> String {
    if state.drive[id].kind != NodeKind::Docx {
        return String::new();
    }
    let mut root = state.draft(id);
    let quote = root.find_mut(block_id).map(|block| anchor_on_block(block, comment_id, &state.settings));
    state.commit_anchors(id, root);
    quote.unwrap_or_default()
}

/// Gives the comment's quote.
pub fn anchor_on_block(block: &mut Block, comment_id: &str, settings: &Settings) -> String {
    match block.text_mut() {
        Some(text) if !settings.anchors_on_blocks => text.anchor(0..usize::MAX, comment_id),
        _ => block.comment_ids.push(comment_id.to_owned()),
    }
    block.plain()
}

impl Element {
    /// A listing spells elements in another way than a new comment does.
    fn listed(&self) -> Value {
        match self {
            Element::Text { text } => Post::text_element(text),
            Element::MentionUser { mention_user } => {
                json!({"type": "person", "person": {"user_id": mention_user}})
            }
            Element::Link { link } => json!({"type": "docs_link", "docs_link": {"url": link}}),
        }
    }
}

pub(super) fn unescaped_length(text: &str) -> usize {
    text.replace("&lt;", "<").replace("&gt;", ">").chars().count()
}

fn are_valid(elements: &[Element]) -> bool {
    let length = |element: &Element| match element {
        Element::Text { text } if text.contains(['<', '>']) || text.trim().is_empty() => None,
        Element::Text { text } => Some(unescaped_length(text)),
        Element::MentionUser { mention_user: value } | Element::Link { link: value } => {
            (!value.trim().is_empty()).then_some(0)
        }
    };
    let total: Option<usize> = elements.iter().map(length).sum();
    !elements.is_empty() && total.is_some_and(|total| total <= LONGEST_TEXT)
}

fn fits(state: &mut State, id: Id, anchor: Option<&Anchor>) -> bool {
    let kind = state.drive[id].kind;
    let Some(anchor) = anchor else { return matches!(kind, NodeKind::Docx | NodeKind::Doc) };
    !anchor.block_id.is_empty()
        && match kind {
            NodeKind::Docx => state.document(id).latest.find(&anchor.block_id).is_some(),
            NodeKind::Sheet => anchor.sheet_col.is_some() && anchor.sheet_row.is_some(),
            NodeKind::Slides => anchor.slide_block_type.is_some(),
            NodeKind::Bitable => anchor.base_record_id.is_some() && anchor.base_view_id.is_some(),
            NodeKind::File => true,
            _ => false,
        }
}
