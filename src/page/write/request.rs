//! A step as a request, at the positions that the document has now.

use serde_json::{Value, json};

use super::steps::{Step, has_new_style, has_new_text};
use super::tree::{
    by_id, children, find, gist, gist_of_new, id_of, ids_of, is_unchanged, is_wholly_unchanged, place_for,
    positions,
};
use crate::document::{Block, BlockKind, widths};
use crate::lark::blocks::Edit;
use crate::state::pages::Effect;

const DONE_FIELD: u8 = 2;
const LANGUAGE_FIELD: u8 = 4;

impl Step {
    /// Whether it could take with it something that a colleague wrote a moment ago.
    pub fn replaces_content(&self, expected: &Block) -> bool {
        let is_bound = |block: &Block| block.kind.media().is_some_and(|media| media.token.is_some());
        match self {
            Step::Update(_) | Step::Delete { .. } => true,
            Step::Bind(blocks) => {
                blocks.iter().any(|block| find(expected, id_of(block)).is_some_and(is_bound))
            }
            _ => false,
        }
    }

    /// Whether all that it touches is still as it was when it was planned.
    pub fn still_applies(&self, expected: &Block, latest: &Block) -> bool {
        let (expected, latest) = (by_id(expected), by_id(latest));
        let both = |id: &str| expected.get(id).copied().zip(latest.get(id).copied());
        let is_same_kind = |id: &str| both(id).is_some_and(|(was, is)| was.kind == is.kind);
        match self {
            Step::Update(blocks) | Step::Bind(blocks) => {
                blocks.iter().all(|block| both(id_of(block)).is_some_and(|(was, is)| is_unchanged(was, is)))
            }
            Step::Insert { parent, .. } | Step::Attach { parent, .. } => latest.contains_key(parent.as_str()),
            Step::AddRow { table, .. } => is_same_kind(table),
            Step::AddColumn { table, .. } => {
                both(table).is_some_and(|(was, is)| ids_of(&was.children) == ids_of(&is.children))
            }
            Step::Delete { parent, blocks } => {
                let is_intact = |id: &String| both(id).is_none_or(|(was, is)| is_wholly_unchanged(was, is));
                is_same_kind(parent) && blocks.iter().all(is_intact)
            }
        }
    }

    /// `None` for a deletion that has nothing left to delete.
    pub fn request(&self, latest: &Block, target: &Block) -> Option<(Edit, Effect)> {
        let place = |parent: &str, first: Option<&Block>| {
            Some(place_for(id_of(first?), children(target, parent), children(latest, parent)))
        };
        let added = |parent: &String, blocks: &[Block]| Effect::Add {
            parent: parent.clone(),
            count: blocks.len(),
            gist: gist_of_new(blocks.iter()),
        };
        Some(match self {
            Step::Update(blocks) | Step::Bind(blocks) => {
                let present = by_id(latest);
                let operation = |block| Some(operation(present.get(id_of(block))?, block));
                let gists = blocks.iter().map(|block| (id_of(block).to_owned(), gist(block)));
                (Edit::Update(blocks.iter().filter_map(operation).collect()), Effect::Update(gists.collect()))
            }
            Step::Insert { parent, blocks } => {
                let all = Block::walk_all(blocks).map(description).collect();
                let index = place(parent, blocks.first());
                let edit = Edit::AddTree { parent: parent.clone(), index, top: ids_of(blocks), blocks: all };
                (edit, added(parent, blocks))
            }
            Step::Attach { parent, frame } => {
                let blocks = vec![frame.children.first().unwrap_or(frame).to_json()];
                (
                    Edit::Add { parent: parent.clone(), index: place(parent, Some(frame)), blocks },
                    added(parent, std::slice::from_ref(&**frame)),
                )
            }
            Step::AddRow { table, cells } => {
                let row = json!({"row_index": place(table, cells.first())? / cells.len()});
                (on_block(table, "insert_table_row", row), added(table, cells))
            }
            Step::AddColumn { table, cells } => {
                (on_block(table, "insert_table_column", json!({"column_index": -1})), added(table, cells))
            }
            Step::Delete { parent, blocks } => deletion(find(latest, parent)?, blocks)?,
        })
    }
}

/// Deletes the last stretch of `doomed`. A colleague may have put something between them.
fn deletion(parent: &Block, doomed: &[String]) -> Option<(Edit, Effect)> {
    let present = positions(&parent.children);
    let mut places: Vec<usize> = doomed.iter().filter_map(|id| present.get(id.as_str()).copied()).collect();
    places.sort_unstable();
    let stretch = places.chunk_by(|above, below| above + 1 == *below).next_back()?;
    let positions = stretch[0]..stretch[0] + stretch.len();
    let id = id_of(parent);
    let edit = match parent.kind {
        BlockKind::Table { columns } => {
            let [start, end] = [positions.start, positions.end].map(|cell| cell / columns.max(1));
            on_block(id, "delete_table_rows", json!({"row_start_index": start, "row_end_index": end}))
        }
        _ => Edit::Delete { parent: id.to_owned(), positions: positions.clone() },
    };
    let blocks = ids_of(&parent.children[positions.clone()]);
    Some((edit, Effect::Delete { parent: id.to_owned(), positions, blocks }))
}

fn on_block(id: &str, operation: &str, fields: Value) -> Edit {
    Edit::Update(vec![json!({"block_id": id, operation: fields})])
}

fn description(block: &Block) -> Value {
    let mut described = block.to_json();
    described["block_id"] = id_of(block).into();
    if !block.children.is_empty() {
        described["children"] = ids_of(&block.children).into();
    }
    described
}

fn operation(present: &Block, wanted: &Block) -> Value {
    if let BlockKind::Table { .. } = wanted.kind {
        // A colleague may have just set the same width, and the request must still say something.
        let (column, width) = widths::next_change(present, wanted).unwrap_or((0, widths::of(present)[0]));
        let property = json!({"column_index": column, "column_width": width});
        return json!({"block_id": id_of(wanted), "update_table_property": property});
    }
    let style = match wanted.kind {
        _ if !has_new_style(present, wanted) => None,
        BlockKind::Task { done } => Some(json!({"style": {"done": done}, "fields": [DONE_FIELD]})),
        BlockKind::Code(language) => {
            Some(json!({"style": {"language": language}, "fields": [LANGUAGE_FIELD]}))
        }
        _ => None,
    };
    let (name, fields) = match (&wanted.kind, style) {
        (BlockKind::Image(image), _) => {
            let mut fields = json!({"token": image.token});
            if let Some((width, height)) = image.width.zip(image.height) {
                (fields["width"], fields["height"]) = (width.into(), height.into());
            }
            if present.kind.media().is_none_or(|was| !was.label.is_empty()) || !image.label.is_empty() {
                fields["caption"] = json!({"content": image.label});
            }
            ("replace_image", fields)
        }
        (BlockKind::Attachment(file), _) => ("replace_file", json!({"token": file.token})),
        (_, None) => ("update_text_elements", json!({"elements": wanted.text.to_json()})),
        (_, Some(style)) if !has_new_text(present, wanted) => ("update_text_style", style),
        (_, Some(mut fields)) => {
            fields["elements"] = wanted.text.to_json();
            ("update_text", fields)
        }
    };
    json!({"block_id": id_of(wanted), name: fields})
}
