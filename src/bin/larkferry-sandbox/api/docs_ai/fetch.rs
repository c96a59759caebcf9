//! Reading a document, or a part of it.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::json;

use super::content::{BAD_REQUEST, Syntax, bad_request, block_range, open, path_to_parent};
use crate::call::{Call, Format, Reply, success};
use crate::document::{Block, render};
use crate::drive::Right;
use crate::state::State;

#[derive(Deserialize)]
struct Fetch {
    format: Syntax,
    revision_id: Option<i64>,
    read_option: Option<Scope>,
}

/// Its numbers travel as strings.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Scope {
    read_mode: String,
    start_block_id: Option<String>,
    end_block_id: Option<String>,
    keyword: Option<String>,
    context_before: Option<String>,
    context_after: Option<String>,
    max_depth: Option<String>,
}

pub fn fetch(state: &mut State, call: &Call) -> Reply {
    let Fetch { format, revision_id, read_option } = call.body(Format::Json, BAD_REQUEST)?;
    let history = state.document(open(state, call, Right::Read)?);
    let revision =
        revision_id.filter(|&revision| revision > 0).map_or(history.revision(), |revision| revision as usize);
    let root = history.at(revision).ok_or_else(|| bad_request("no such revision"))?;
    let with_ids = call.fields["export_option"]["export_block_id"] == true;
    let whole = || format.render(&root.children, with_ids);
    let content = match (read_option, format) {
        (Some(scope), _) => {
            let blocks = scope.select(root).ok_or_else(|| bad_request("read_option is invalid"))?;
            let separator = if format == Syntax::Xml { "" } else { "\n\n" };
            format!("<fragment>{separator}{}{separator}</fragment>", format.render(&blocks, with_ids))
        }
        (None, Syntax::Xml) => format!("<title>{}</title>{}", render::escape_xml(&root.plain()), whole()),
        (None, Syntax::Markdown) => format!("# {}\n\n{}", root.plain(), whole()),
    };
    success(json!({"document": {"document_id": root.id, "revision_id": revision, "content": content}}))
}

impl Scope {
    fn select(&self, root: &Block) -> Option<Vec<Arc<Block>>> {
        let number =
            |text: &Option<String>, default| text.as_deref().map_or(Some(default), |text| text.parse().ok());
        // The selection that a share link names is one block here.
        let shared = self.start_block_id.as_deref().and_then(|id| id.strip_prefix("share-"));
        let (start, end) =
            (shared.or(self.start_block_id.as_deref()), shared.or(self.end_block_id.as_deref()));
        let parent = root.at(&path_to_parent(root, start.filter(|&id| id != "0").or(end)));
        let (blocks, all) = (&parent.children, 0..parent.children.len());
        let hits: Vec<_> = match self.read_mode.as_str() {
            "outline" => {
                let depth = number(&self.max_depth, usize::MAX)?;
                all.filter(|&index| blocks[index].kind.heading_level().is_some_and(|level| level <= depth))
                    .collect()
            }
            "section" => parent.section(parent.position(start?)?).collect(),
            "range" => {
                start.or(end).and(block_range(parent, start.unwrap_or("0"), end.unwrap_or("-1")))?.collect()
            }
            "keyword" => {
                let keywords = self.keyword.as_deref()?.split('|');
                all.filter(|&index| keywords.clone().any(|word| render::block(&blocks[index]).contains(word)))
                    .collect()
            }
            _ => return None,
        };
        let (before, after) = (number(&self.context_before, 0)?, number(&self.context_after, 0)?);
        let is_near_a_hit = |&index: &usize| {
            let next = hits.get(hits.partition_point(|&hit| hit < index.saturating_sub(after)));
            next.is_some_and(|&hit| hit <= index.saturating_add(before))
        };
        Some((0..blocks.len()).filter(is_near_a_hit).map(|index| blocks[index].clone()).collect())
    }
}
