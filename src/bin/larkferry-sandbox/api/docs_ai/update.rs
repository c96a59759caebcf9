//! Editing a document by its text or by the ids of its blocks.

use std::slice;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::json;

use super::content::{BAD_REQUEST, Syntax, block_range, gap_after, new_blocks, open, path_to_parent};
use crate::api::listing;
use crate::call::{Call, Format, Reply, require, success};
use crate::document::{Block, Body, Text, parse, xml};
use crate::drive::Right;
use crate::state::State;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Command {
    StrReplace,
    Overwrite,
    BlockInsertAfter,
    BlockReplace,
    BlockDelete,
    BlockCopyInsertAfter,
    BlockMoveAfter,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Update {
    format: Syntax,
    command: Command,
    revision_id: Option<i64>,
    content: Option<String>,
    pattern: Option<String>,
    block_id: Option<String>,
    start_block_id: Option<String>,
    end_block_id: Option<String>,
    src_block_ids: Option<String>,
}

/// Why an edit did not happen, though the call succeeded.
#[derive(Clone, Copy)]
enum Degraded {
    NothingChanged = 1011,
    NotFound = 1013,
    Ambiguous = 1014,
}

pub fn update(state: &mut State, call: &Call) -> Reply {
    let update: Update = call.body(Format::Json, BAD_REQUEST)?;
    require(
        update.is_complete(),
        400,
        BAD_REQUEST,
        "the command lacks a field, or has one that it does not take",
    )?;
    let id = open(state, call, Right::Edit)?;
    let (revision, before) = (state.document(id).revision(), state.draft(id));
    let is_stale = update.revision_id.is_some_and(|sent| sent > 0 && sent != revision as i64);
    let mut root = before.clone();
    let outcome = if is_stale && state.settings.stale_edits_refused {
        Err(Degraded::NothingChanged)
    } else {
        update.edit(&mut root)
    };
    let changed = match outcome {
        Ok(changed) => changed,
        Err(reason) => {
            return success(json!({
                "result": "failed",
                "updated_blocks_count": 0,
                "warnings": [format!("degrade_code={}", reason as u32)],
                "document": {"revision_id": revision},
            }));
        }
    };
    let new_blocks = new_blocks(&before, &root);
    listing::lag_behind_change(state, id);
    success(json!({
        "result": "success",
        "updated_blocks_count": changed,
        "warnings": [],
        "document": {"revision_id": state.commit(id, root), "new_blocks": new_blocks},
    }))
}

impl Update {
    fn is_complete(&self) -> bool {
        let has = |field: &Option<String>| field.as_ref().is_some_and(|value| !value.is_empty());
        let (content, anchor) = (has(&self.content), has(&self.block_id));
        let range = (has(&self.start_block_id), has(&self.end_block_id));
        let one_target = range == (!anchor, !anchor);
        match self.command {
            Command::BlockReplace => one_target && content,
            Command::BlockDelete => one_target && !content,
            _ if range != (false, false) => false,
            Command::StrReplace => has(&self.pattern),
            Command::Overwrite => content,
            Command::BlockInsertAfter => anchor && content,
            Command::BlockCopyInsertAfter => anchor && has(&self.src_block_ids),
            Command::BlockMoveAfter => anchor && has(&self.src_block_ids) && !content,
        }
    }

    /// Counts the blocks that it touched.
    fn edit(&self, root: &mut Block) -> Result<usize, Degraded> {
        let content = self.content.as_deref().unwrap_or_default();
        let first_id =
            self.block_id.as_deref().or(self.start_block_id.as_deref()).and_then(|ids| ids.split(',').next());
        let path = path_to_parent(root, first_id);
        let changed = match self.command {
            Command::StrReplace => return self.replace_text(root),
            Command::Overwrite => {
                let title;
                (title, root.children) = self.format.parse_titled(content);
                if let Some(title) = title {
                    root.body = Body::Text(Text::from_plain(&title));
                }
                Some(root.children.len())
            }
            _ if !root.at(&path).kind.is_open() => None,
            Command::BlockInsertAfter => self.insert(root.at_mut(&path), self.format.parse(content)),
            Command::BlockReplace | Command::BlockDelete => {
                self.replace_blocks(root.at_mut(&path), self.format.parse(content))
            }
            Command::BlockCopyInsertAfter | Command::BlockMoveAfter => self.transplant(root.at_mut(&path)),
        };
        changed.ok_or(Degraded::NothingChanged)
    }

    /// A pattern that reaches across blocks is not found.
    fn replace_text(&self, root: &mut Block) -> Result<usize, Degraded> {
        let pattern = self.pattern.as_deref().unwrap_or_default();
        let texts: Vec<_> =
            root.children.iter().map(|block| self.format.render(slice::from_ref(block), false)).collect();
        let mut hits =
            texts.iter().enumerate().flat_map(|(index, text)| text.matches(pattern).map(move |_| index));
        let index = hits.next().ok_or(Degraded::NotFound)?;
        if hits.next().is_some() {
            return Err(Degraded::Ambiguous);
        }
        let text = texts[index].replace(pattern, self.content.as_deref().unwrap_or_default());
        // Markdown's marks take effect here even in XML.
        let mut blocks =
            parse::blocks(&if self.format == Syntax::Xml { xml::to_markdown(&text, true) } else { text });
        if let Some(first) = blocks.first_mut() {
            Arc::make_mut(first).id.clone_from(&root.children[index].id);
        }
        root.children.splice(index..=index, blocks);
        Ok(1)
    }

    fn insert(&self, parent: &mut Block, blocks: Vec<Arc<Block>>) -> Option<usize> {
        let (gap, count) = (gap_after(parent, self.block_id.as_ref()?)?, blocks.len());
        parent.children.splice(gap..gap, blocks);
        Some(count)
    }

    fn replace_blocks(&self, parent: &mut Block, blocks: Vec<Arc<Block>>) -> Option<usize> {
        let mut doomed = match self.start_block_id.as_ref().zip(self.end_block_id.as_ref()) {
            Some((start, end)) => block_range(parent, start, end)?.collect(),
            None => positions(parent, self.block_id.as_ref()?)?,
        };
        doomed.sort_unstable();
        doomed.dedup();
        for &index in doomed.iter().rev() {
            parent.children.remove(index);
        }
        let gap = *doomed.first()?;
        parent.children.splice(gap..gap, blocks);
        Some(doomed.len())
    }

    fn transplant(&self, parent: &mut Block) -> Option<usize> {
        let sources = positions(parent, self.src_block_ids.as_ref()?)?;
        let mut blocks: Vec<_> = sources.into_iter().map(|index| parent.children[index].clone()).collect();
        if self.command == Command::BlockMoveAfter {
            parent.children.retain(|block| blocks.iter().all(|moved| moved.id != block.id));
        } else {
            blocks = blocks.iter().map(|block| Arc::new(block.duplicate())).collect();
        }
        self.insert(parent, blocks)
    }
}

fn positions(parent: &Block, ids: &str) -> Option<Vec<usize>> {
    ids.split(',').map(|id| parent.position(id.trim())).collect()
}
