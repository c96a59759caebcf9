//! What the calls of this route share: the two syntaxes, and the names of places among blocks.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::call::{Call, Refusal, require};
use crate::document::render::Layout;
use crate::document::{Block, parse, xml};
use crate::drive::{Id, NodeKind, Right};
use crate::state::State;

pub const BAD_REQUEST: i64 = 3380002;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Syntax {
    Xml,
    Markdown,
}

impl Syntax {
    pub fn render(self, blocks: &[Arc<Block>], with_ids: bool) -> String {
        match self {
            Syntax::Xml => xml::render(blocks.iter().map(AsRef::as_ref), with_ids),
            Syntax::Markdown => Layout::of(blocks).text,
        }
    }

    pub fn parse(self, content: &str) -> Vec<Arc<Block>> {
        match self {
            Syntax::Xml => parse::blocks(&xml::to_markdown(content, false)),
            Syntax::Markdown => parse::blocks(content),
        }
    }

    /// A whole document, whose title is a `<title>` or else a level-1 heading at its start.
    pub fn parse_titled(self, content: &str) -> (Option<String>, Vec<Arc<Block>>) {
        let (title, rest) = xml::split_title(content);
        let mut blocks = self.parse(rest);
        let opens_with_title = blocks.first().is_some_and(|first| first.kind.heading_level() == Some(1));
        (title.or_else(|| opens_with_title.then(|| blocks.remove(0).plain())), blocks)
    }
}

pub fn open(state: &State, call: &Call, right: Right) -> Result<Id, Refusal> {
    let id = state.drive.find_by_any_token(&call.token).filter(|&id| state.drive[id].is_live(NodeKind::Docx));
    let id = id.ok_or_else(|| bad_request("the token is not a docx's"))?;
    require(state.drive.allows(id, call.identity, right), 403, 3380004, "forbidden").map(|()| id)
}

pub fn bad_request(reason: &str) -> Refusal {
    Refusal::new(400, BAD_REQUEST, reason)
}

/// The positions that lead to the parent of a block; for anything else, to the root.
pub fn path_to_parent(root: &Block, block_id: Option<&str>) -> Vec<usize> {
    let mut path = block_id.and_then(|id| root.path_to(id)).unwrap_or_default();
    path.pop();
    path
}

/// Both ends are included, and may be `0` for the start and `-1` for the end.
pub fn block_range(parent: &Block, start: &str, end: &str) -> Option<Range<usize>> {
    let start = if start == "0" { 0 } else { parent.position(start)? };
    let end = gap_after(parent, end)?;
    (start < end).then_some(start..end)
}

pub fn gap_after(parent: &Block, block_id: &str) -> Option<usize> {
    match block_id {
        "0" => Some(0),
        "-1" => Some(parent.children.len()),
        _ => parent.position(block_id).map(|index| index + 1),
    }
}

/// The reply's `new_blocks`. The token of a local image is the marker that stood for it.
pub fn new_blocks(before: &Block, after: &Block) -> Value {
    let known: HashSet<_> = before.walk().iter().map(|visit| &visit.block.id).collect();
    let describe = |block: &Block| {
        let token = block.marker.as_deref().unwrap_or(block.token());
        json!({"block_id": block.id, "block_type": block.key(), "block_token": token})
    };
    after
        .walk()
        .iter()
        .filter(|visit| !known.contains(&visit.block.id))
        .map(|visit| describe(visit.block))
        .collect()
}
