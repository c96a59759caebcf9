//! Blocks as the block API writes them: a flat list, in which each names its children.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::block::{Block, Body, new_id};
use super::kind::BlockKind;
use super::table::Table;
use super::text::{Element, Inline, Style, Text};
use super::widget;
use crate::call::{Refusal, require};
use crate::settings::Settings;

pub const BAD_PARAMETER: i64 = 1770001;

pub fn bad_parameter(reason: impl ToString) -> Refusal {
    Refusal::new(400, BAD_PARAMETER, format!("invalid param: {}", reason.to_string()))
}

/// Trees that were read from a flat list.
pub struct Forest {
    pub tops: Vec<Arc<Block>>,
    /// The id that each block had in the list, and the one that it has now.
    pub renamed: Vec<(String, String)>,
}

/// Every block of the list must be reached exactly once from `top_ids`.
pub fn read_forest(list: &[Value], top_ids: &[String], max_depth: usize) -> Result<Forest, Refusal> {
    let mut unplaced = HashMap::new();
    for value in list {
        let id = value["block_id"].as_str().ok_or_else(|| bad_parameter("a block has no block_id"))?;
        require(unplaced.insert(id, value).is_none(), 400, 1770019, "repeated block_id")?;
    }
    let mut renamed = Vec::new();
    let tops = read_children(top_ids, &mut unplaced, &mut renamed, max_depth)?;
    require(unplaced.is_empty(), 400, 1770041, "open schema mismatch: a block has no parent")?;
    Ok(Forest { tops, renamed })
}

fn read_children(
    ids: &[String],
    unplaced: &mut HashMap<&str, &Value>,
    renamed: &mut Vec<(String, String)>,
    levels_left: usize,
) -> Result<Vec<Arc<Block>>, Refusal> {
    let mut blocks = Vec::new();
    for id in ids {
        require(levels_left > 0, 400, 1770005, "too many levels")?;
        let value = unplaced.remove(id.as_str());
        let value = value.ok_or_else(|| {
            Refusal::new(400, 1770006, "schema mismatch: a child is missing or has two parents")
        })?;
        let mut block = read_block(value)?;
        renamed.push((id.clone(), block.id.clone()));
        block.children = read_children(&strings(&value["children"])?, unplaced, renamed, levels_left - 1)?;
        blocks.push(Arc::new(block));
    }
    Ok(blocks)
}

/// With a new id and no children.
pub fn read_block(value: &Value) -> Result<Block, Refusal> {
    let kind = BlockKind::deserialize(&value["block_type"]).map_err(bad_parameter)?;
    let mut payloads = value.as_object().into_iter().flatten().filter(|(_, payload)| payload.is_object());
    let key = kind.key().or_else(|| payloads.next().map(|(key, _)| key.as_str())).unwrap_or("undefined");
    let payload = &value[key];
    let body = match kind {
        _ if !payload.is_object() => {
            return Err(bad_parameter(format!("the block lacks its payload, {key}")));
        }
        BlockKind::TABLE => Body::Table(Table::deserialize(&payload["property"]).map_err(bad_parameter)?),
        _ if kind.has_text() => Body::Text(Text {
            elements: read_elements(&payload["elements"])?,
            style: payload["style"].as_object().cloned().unwrap_or_default(),
        }),
        _ => Body::Fields(key.to_owned(), payload.clone()),
    };
    let comment_ids = strings(&value["comment_ids"])?;
    Ok(Block { id: new_id(), kind, body, comment_ids, children: Vec::new(), marker: None })
}

pub fn read_elements(list: &Value) -> Result<Vec<Element>, Refusal> {
    let list = list.as_array().filter(|list| !list.is_empty());
    list.ok_or_else(|| bad_parameter("elements must not be empty"))?.iter().map(read_element).collect()
}

fn read_element(value: &Value) -> Result<Element, Refusal> {
    let mut entries = value.as_object().into_iter().flatten();
    let (Some((key, Value::Object(fields))), None) = (entries.next(), entries.next()) else {
        return Err(bad_parameter("an element has exactly one key"));
    };
    let mut fields = fields.clone();
    let style = fields.remove("text_element_style").unwrap_or_default();
    let style = Option::<Style>::deserialize(style).map_err(bad_parameter)?.unwrap_or_default();
    let content = || String::deserialize(&value[key]["content"]).map_err(bad_parameter);
    let inline = match key.as_str() {
        "text_run" => Inline::Run(content()?),
        "equation" => Inline::Equation(content()?),
        _ => Inline::Other(key.clone(), fields),
    };
    Ok(Element { inline, style })
}

pub fn strings(list: &Value) -> Result<Vec<String>, Refusal> {
    Option::deserialize(list).map(Option::unwrap_or_default).map_err(bad_parameter)
}

/// As a read shows it, with the defaults spelled out.
pub fn describe(block: &Block, parent_id: &str, settings: &Settings) -> Value {
    let children = Value::from_iter(block.children.iter().map(|child| child.id.as_str()));
    let mut value = json!({"block_id": block.id, "parent_id": parent_id, "block_type": block.kind});
    value[block.key()] = match &block.body {
        Body::Text(text) => describe_text(block.kind, text, settings),
        Body::Table(table) => json!({"property": table.spelled_out(), "cells": children}),
        Body::Fields(_, fields) => match block.kind {
            BlockKind::IMAGE => {
                with_defaults(fields, json!({"token": "", "width": 100, "height": 100, "align": 2}))
            }
            BlockKind::FILE => with_defaults(fields, json!({"token": "", "name": ""})),
            BlockKind::WIDGET => widget::as_read(fields),
            _ => fields.clone(),
        },
    };
    if !block.children.is_empty() {
        value["children"] = children;
    }
    if !block.comment_ids.is_empty() {
        value["comment_ids"] = json!(block.comment_ids);
    }
    value
}

fn describe_text(kind: BlockKind, text: &Text, settings: &Settings) -> Value {
    let defaults = match kind {
        BlockKind::CODE => json!({"language": 1, "wrap": false}),
        BlockKind::TODO => json!({"align": 1, "done": false, "folded": false}),
        _ => json!({"align": 1, "folded": false}),
    };
    let mut style = with_defaults(&text.style.clone().into(), defaults);
    if let Some(style) = style.as_object_mut() {
        style.retain(|name, _| match name.as_str() {
            "language" => !settings.code_language_hidden,
            "sequence" => !settings.list_start_hidden,
            _ => true,
        });
    }
    let mut payload = json!({"style": style});
    payload["elements"] = text.elements.iter().map(|element| describe_element(element, settings)).collect();
    payload
}

fn describe_element(element: &Element, settings: &Settings) -> Value {
    let (key, mut fields) = match &element.inline {
        Inline::Run(content) => ("text_run", json!({"content": content})),
        Inline::Equation(content) if settings.equations_end_in_newline && !content.ends_with('\n') => {
            ("equation", json!({"content": format!("{content}\n")}))
        }
        Inline::Equation(content) => ("equation", json!({"content": content})),
        Inline::Other(key, fields) => (key.as_str(), fields.clone().into()),
    };
    fields["text_element_style"] = json!(element.style);
    Map::from_iter([(key.to_owned(), fields)]).into()
}

fn with_defaults(fields: &Value, mut defaults: Value) -> Value {
    for (name, value) in fields.as_object().into_iter().flatten() {
        defaults[name] = value.clone();
    }
    defaults
}
