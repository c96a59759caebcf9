//! Comments on documents and files.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::call::{Call, Format, Refusal, Reply, require, success};
use crate::document::Document;
use crate::drive::{Id, Kind, Right, mint};
use crate::state::State;

const BAD_PARAMETER: i64 = 1069302;
const LONGEST_TEXT: usize = 10_000;

#[derive(Deserialize)]
struct Comment {
    file_type: Kind,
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
    let id = state.drive.find(&call.token).ok_or_else(|| Refusal::new(404, 1069307, "not exist"))?;
    require(!state.drive[id].deleted, 400, 1069304, "docs had been deleted")?;
    require(state.drive.allows(id, call.identity, Right::Edit), 403, 1069303, "forbidden")?;
    let is_valid = comment.file_type == state.drive[id].kind
        && are_valid(&comment.reply_elements)
        && fits(state, id, comment.anchor.as_ref());
    // As bare as the service's own answer.
    require(is_valid, 400, BAD_PARAMETER, "param error")?;
    let comment_id = mint::number();
    let mut stored = call.fields.clone();
    stored["comment_id"] = Value::from(comment_id.as_str());
    state.drive[id].comments.push(stored);
    success(json!({
        "comment_id": comment_id,
        "reply_id": mint::number(),
        "created_at": state.clock.now_ms() / 1000,
        "is_whole": comment.anchor.is_none(),
    }))
}

fn are_valid(elements: &[Element]) -> bool {
    let length = |element: &Element| match element {
        Element::Text { text } if text.contains(['<', '>']) || text.trim().is_empty() => None,
        Element::Text { text } => Some(text.replace("&lt;", "<").replace("&gt;", ">").chars().count()),
        Element::MentionUser { mention_user: value } | Element::Link { link: value } => {
            (!value.trim().is_empty()).then_some(0)
        }
    };
    let total: Option<usize> = elements.iter().map(length).sum();
    !elements.is_empty() && total.is_some_and(|total| total <= LONGEST_TEXT)
}

fn fits(state: &mut State, id: Id, anchor: Option<&Anchor>) -> bool {
    let kind = state.drive[id].kind;
    let Some(anchor) = anchor else { return matches!(kind, Kind::Docx | Kind::Doc) };
    !anchor.block_id.is_empty()
        && match kind {
            Kind::Docx => Document::load(state, id).position(&anchor.block_id).is_some(),
            Kind::Sheet => anchor.sheet_col.is_some() && anchor.sheet_row.is_some(),
            Kind::Slides => anchor.slide_block_type.is_some(),
            Kind::Bitable => anchor.base_record_id.is_some() && anchor.base_view_id.is_some(),
            Kind::File => true,
            _ => false,
        }
}
