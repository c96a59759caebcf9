//! Changing blocks in place: their text, their media and the shape of a table.

use std::collections::HashSet;
use std::mem;
use std::ops::Range;

use serde::Deserialize;
use serde_json::{Value, json};

use super::access::{Edit, edit, no_such_block, resolve_mentions};
use crate::call::{Call, Refusal, Reply, require};
use crate::document::json::{self, BAD_PARAMETER, bad_parameter};
use crate::document::{Axis, Block, BlockKind, Body, Purpose, Table, Text, rules};
use crate::state::State;

type Checked = Result<(), Refusal>;

/// What the numbers in `fields` stand for, from 1 on.
const STYLE_FIELDS: [&str; 7] =
    ["align", "done", "folded", "language", "wrap", "background_color", "indentation_level"];

pub fn batch(state: &mut State, call: &Call) -> Reply {
    edit(state, call, |edit| {
        let requests =
            edit.call.fields["requests"].as_array().filter(|requests| (1..=200).contains(&requests.len()));
        let requests = requests.ok_or_else(|| bad_parameter("requests holds 1 to 200 entries"))?;
        let ids: Vec<_> =
            requests.iter().map(|request| request["block_id"].as_str().unwrap_or_default()).collect();
        require(HashSet::<&&str>::from_iter(&ids).len() == ids.len(), 400, 1770019, "repeated block_id")?;
        let count = |operation| requests.iter().filter(|request| request[operation].is_object()).count();
        rules::check_resources(count("replace_image"), count("replace_file"), 0)?;
        let blocks: Result<Vec<_>, _> =
            ids.iter().zip(requests).map(|(id, request)| update(edit, id, request)).collect();
        Ok(json!({"blocks": blocks?}))
    })
}

pub fn one(state: &mut State, call: &Call) -> Reply {
    edit(state, call, |edit| Ok(json!({"block": update(edit, &edit.call.part, &edit.call.fields)?})))
}

/// Gives the block as it then reads.
fn update(edit: &mut Edit, block_id: &str, request: &Value) -> Result<Value, Refusal> {
    let mut operations = request.as_object().into_iter().flatten().filter(|(name, _)| *name != "block_id");
    let (Some((operation, fields)), None) = (operations.next(), operations.next()) else {
        return Err(bad_parameter("a request holds exactly one operation"));
    };
    let path = edit.root.path_to(block_id).ok_or_else(no_such_block)?;
    let mut block = edit.root.at(&path).clone();
    let was_folded = block.is_folded();
    apply(edit, &mut block, operation, fields)?;
    if block.is_folded() && !was_folded && !block.can_fold() {
        return Err(bad_parameter("only a heading, or text with children, can be folded"));
    }
    let parent_id = path.split_last().map_or("", |(_, above)| &edit.root.at(above).id);
    let described = json::describe(&block, parent_id, &edit.state.settings);
    *edit.root.at_mut(&path) = block;
    Ok(described)
}

fn apply(edit: &Edit, block: &mut Block, operation: &str, fields: &Value) -> Checked {
    match (operation, block.kind, &mut block.body) {
        ("update_text_elements", kind, Body::Text(text)) => set_elements(edit, kind, text, fields),
        ("update_text_style", _, Body::Text(text)) => set_style(edit, text, fields),
        ("update_text", kind, Body::Text(text)) => {
            set_elements(edit, kind, text, fields).and_then(|()| set_style(edit, text, fields))
        }
        ("replace_image", kind @ BlockKind::IMAGE, Body::Fields(_, own))
        | ("replace_file", kind @ BlockKind::FILE, Body::Fields(_, own)) => {
            bind(edit, &block.id, kind, own, fields)
        }
        ("update_table_property", _, Body::Table(table)) => set_table_property(table, fields),
        (_, _, Body::Table(table)) => {
            let (axis, range, added) = reshaping(table, operation, fields)?;
            table.splice(&mut block.children, axis, range, added, Block::empty_cell);
            rules::check_table_size(table)
        }
        (_, BlockKind::WIDGET, _) => Err(bad_parameter("a widget cannot be updated")),
        _ => Err(mismatch()),
    }
}

fn mismatch() -> Refusal {
    Refusal::new(400, 1770025, "the operation does not fit the block")
}

fn set_elements(edit: &Edit, kind: BlockKind, text: &mut Text, fields: &Value) -> Checked {
    let (settings, mut elements) = (&edit.state.settings, json::read_elements(&fields["elements"])?);
    rules::check_elements(&elements, text, settings)?;
    rules::check_resources(0, 0, resolve_mentions(edit.state, edit.call.identity, &mut elements)?)?;
    let before = mem::replace(&mut text.elements, elements);
    require(
        kind != BlockKind::PAGE || text.plain().chars().count() <= 800,
        400,
        BAD_PARAMETER,
        "the title is too long",
    )?;
    for id in before.iter().flat_map(|element| &element.style.comment_ids) {
        if settings.omitted_anchors_kept && text.comment_ids().all(|sent| sent != id) {
            text.anchor(0..usize::MAX, id);
        }
    }
    Ok(())
}

fn set_style(edit: &Edit, text: &mut Text, fields: &Value) -> Checked {
    let numbers = Vec::<usize>::deserialize(&fields["fields"]).map_err(bad_parameter)?;
    require(!numbers.is_empty(), 400, BAD_PARAMETER, "fields must not be empty")?;
    for number in numbers {
        let name =
            *STYLE_FIELDS.get(number.wrapping_sub(1)).ok_or_else(|| bad_parameter("fields holds 1 to 7"))?;
        text.style.remove(name);
        if let Some(value) = fields["style"].get(name) {
            rules::check_style(name, value, &edit.state.settings)?;
            text.style.insert(name.into(), value.clone());
        }
    }
    Ok(())
}

/// Gives an image or a file the media that was uploaded for it.
fn bind(edit: &Edit, block_id: &str, kind: BlockKind, own: &mut Value, fields: &Value) -> Checked {
    let token = fields["token"].as_str().ok_or_else(|| bad_parameter("token is required"))?;
    let media = edit.state.media.get(token).filter(|media| match &media.purpose {
        Purpose::Block { block_id: owner, .. } => owner == block_id || edit.state.settings.media_reusable,
        _ => false,
    });
    let media =
        media.ok_or_else(|| Refusal::new(400, 1770013, "relation mismatch: not uploaded for this block"))?;
    if kind == BlockKind::FILE {
        own["name"] = media.name.as_str().into();
    } else if own["token"].as_str().is_none_or(str::is_empty) {
        let (width, height) = media.image_size();
        (own["width"], own["height"]) = (width.into(), height.into());
    }
    for name in
        ["token", "width", "height", "align", "caption"].into_iter().filter(|name| !fields[name].is_null())
    {
        own[name] = fields[name].clone();
    }
    Ok(())
}

fn set_table_property(table: &mut Table, fields: &Value) -> Checked {
    table.header_row = fields["header_row"].as_bool().unwrap_or(table.header_row);
    table.header_column = fields["header_column"].as_bool().unwrap_or(table.header_column);
    let Some(width) = Option::<u32>::deserialize(&fields["column_width"]).map_err(bad_parameter)? else {
        return Ok(());
    };
    require(width >= 50, 400, BAD_PARAMETER, "a column is at least 50 wide")?;
    let index = usize::deserialize(&fields["column_index"]).map_err(bad_parameter)?;
    table.column_width = table.spelled_out().column_width;
    *table.column_width.get_mut(index).ok_or_else(|| out_of_range(Axis::Columns))? = width;
    Ok(())
}

/// The rows or columns that go, and how many come in their place.
fn reshaping(table: &Table, operation: &str, fields: &Value) -> Result<(Axis, Range<usize>, usize), Refusal> {
    let (axis, word) =
        if operation.contains("_row") { (Axis::Rows, "row") } else { (Axis::Columns, "column") };
    let index =
        |name: &str| match i64::deserialize(&fields[format!("{word}_{name}")]).map_err(bad_parameter)? {
            -1 if name == "index" => Ok(table.size(axis)),
            index => usize::try_from(index)
                .ok()
                .filter(|&index| index <= table.size(axis))
                .ok_or_else(|| out_of_range(axis)),
        };
    match operation {
        "insert_table_row" | "insert_table_column" => index("index").map(|index| (axis, index..index, 1)),
        "delete_table_rows" | "delete_table_columns" => {
            let range = index("start_index")?..index("end_index")?;
            if (1..table.size(axis)).contains(&range.len()) {
                Ok((axis, range, 0))
            } else {
                Err(out_of_range(axis))
            }
        }
        _ => Err(mismatch()),
    }
}

fn out_of_range(axis: Axis) -> Refusal {
    match axis {
        Axis::Rows => Refusal::new(400, 1770026, "row operation over range"),
        Axis::Columns => Refusal::new(400, 1770027, "column operation over range"),
    }
}
