//! Creating a document, and adding and deleting blocks. Both go by position among a parent's children.

use std::collections::HashSet;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::access::{Edit, edit, no_such_block, resolve_mentions};
use super::reading::describe_document;
use crate::api;
use crate::call::{Call, Format, Identity, Refusal, Reply, require, success};
use crate::document::json::{self, BAD_PARAMETER, Forest, bad_parameter};
use crate::document::{Block, BlockKind, Body, rules};
use crate::drive::{Id, NodeKind, Right};
use crate::state::State;

pub fn create(state: &mut State, call: &Call) -> Reply {
    #[derive(Deserialize)]
    struct NewDocument {
        title: Option<String>,
    }
    let NewDocument { title } = call.body(Format::Json, BAD_PARAMETER)?;
    let is_fit = title.as_ref().is_none_or(|title| (1..=800).contains(&title.chars().count()));
    require(is_fit, 400, BAD_PARAMETER, "title is 1 to 800 characters")?;
    let folder =
        call.field("folder_token").map_or(Ok(state.drive.root()), |token| open_folder(state, call, token))?;
    let id = api::create(state, call.identity, folder, &title.unwrap_or_default(), NodeKind::Docx);
    let id = id.map_err(|_| Refusal::new(400, 1770037, "the folder is full"))?;
    success(describe_document(state, id))
}

fn open_folder(state: &State, call: &Call, token: &str) -> Result<Id, Refusal> {
    let drive = &state.drive;
    require(drive.find_page(token).is_none(), 500, 1771006, "mount folder failed")?;
    let id = drive
        .find_live(token, NodeKind::Folder)
        .ok_or_else(|| Refusal::new(404, 1770039, "folder not found"))?;
    let is_foreign =
        call.identity == Identity::Bot && drive[id].creator != Some(Identity::Bot) && id != drive.root();
    let may_create = drive.allows(id, call.identity, Right::Edit)
        && !(is_foreign && state.settings.bots_create_in_own_folders_only);
    require(may_create, 403, 1770040, "no folder permission").map(|()| id)
}

pub fn add(state: &mut State, call: &Call) -> Reply {
    edit(state, call, |edit| {
        let list = edit.call.fields["children"].as_array().filter(|list| !list.is_empty());
        let list = list.ok_or_else(|| bad_parameter("children must not be empty"))?;
        require(list.len() <= 50, 400, 99992402, "field validation failed: at most 50 children")?;
        let blocks: Result<_, _> = list.iter().map(|value| read_flat(value).map(Arc::new)).collect();
        insert(edit, blocks?)
    })
}

/// A block that needs children is given empty ones.
fn read_flat(value: &Value) -> Result<Block, Refusal> {
    require(
        json::strings(&value["children"])?.is_empty(),
        400,
        BAD_PARAMETER,
        "these blocks cannot have children",
    )?;
    let mut block = json::read_block(value)?;
    if let Body::Table(table) = &block.body {
        require(rules::is_small(table), 400, BAD_PARAMETER, "a new table is at most 9 by 9")?;
        block.children = (0..table.cell_count()).map(|_| Block::empty_cell()).collect();
    }
    let needs_a_paragraph = matches!(block.kind, BlockKind::CALLOUT | BlockKind::QUOTE_CONTAINER);
    Ok(if needs_a_paragraph { block.holding(Block::paragraph("")) } else { block })
}

pub fn add_tree(state: &mut State, call: &Call) -> Reply {
    edit(state, call, |edit| {
        let top_ids = json::strings(&edit.call.fields["children_id"])?;
        let list =
            edit.call.fields["descendants"].as_array().filter(|list| !list.is_empty() && !top_ids.is_empty());
        let list = list.ok_or_else(|| bad_parameter("children_id and descendants must not be empty"))?;
        require(list.len() <= 1000, 400, 99992402, "field validation failed: at most 1000 descendants")?;
        let names_no_parent = |block: &Value| block["parent_id"].as_str().is_none_or(str::is_empty);
        require(list.iter().all(names_no_parent), 400, BAD_PARAMETER, "parent_id is read-only")?;
        let Forest { tops, renamed } =
            json::read_forest(list, &top_ids, edit.state.settings.max_block_depth)?;
        let has_widget = tops.iter().flat_map(|top| top.walk()).any(|it| it.block.kind == BlockKind::WIDGET);
        let is_refused = has_widget && edit.state.settings.trees_refuse_widgets;
        require(!is_refused, 400, 1770029, "this type of block cannot be created")?;
        let mut data = insert(edit, tops)?;
        // Backwards, since the service promises no order.
        let relations =
            renamed.iter().rev().map(|(given, real)| json!({"temporary_block_id": given, "block_id": real}));
        data["block_id_relations"] = relations.collect();
        Ok(data)
    })
}

fn insert(edit: &mut Edit, mut blocks: Vec<Arc<Block>>) -> Result<Value, Refusal> {
    let (settings, parent_id) = (&edit.state.settings, &edit.call.part);
    let path = edit.root.path_to(parent_id).ok_or_else(no_such_block)?;
    let parent = edit.root.at(&path);
    require(parent.kind.is_open(), 400, 1770028, "this block cannot be given children")?;
    let index = insertion_index(edit, parent)?;
    let mut above = (0..=path.len()).map(|depth| edit.root.at(&path[..depth]).kind).collect();
    rules::check_new(&blocks, &mut above, settings)?;
    let drive = &edit.state.drive;
    let page_token = drive.find(&edit.call.token).and_then(|id| drive[id].wiki_token.as_deref());
    let mut kinds = Vec::new();
    for visit in blocks.iter().flat_map(|block| block.walk()) {
        rules::check_sub_page_list(visit.block, page_token, settings)?;
        kinds.push(visit.block.kind);
    }
    let count = |wanted| kinds.iter().filter(|&&kind| kind == wanted).count();
    rules::check_widgets(count(BlockKind::WIDGET))?;
    rules::check_resources(count(BlockKind::IMAGE), count(BlockKind::FILE), settle(edit, &mut blocks)?)?;
    let children: Vec<_> = blocks.iter().map(|block| json::describe(block, parent_id, settings)).collect();
    edit.root.at_mut(&path).children.splice(index..index, blocks);
    Ok(json!({"children": children}))
}

/// Just after the nearest block before the index that is still there.
fn insertion_index(edit: &Edit, parent: &Block) -> Result<usize, Refusal> {
    let index = Option::<i64>::deserialize(&edit.call.fields["index"]).map_err(bad_parameter)?;
    let Some(index) = index.filter(|&index| index != -1) else { return Ok(parent.children.len()) };
    let siblings = &edit.indexed.find(&parent.id).unwrap_or(parent).children;
    let before = usize::try_from(index).ok().and_then(|index| siblings.get(..index));
    let before = before.ok_or_else(|| bad_parameter("index is out of range"))?;
    Ok(before
        .iter()
        .rev()
        .find_map(|sibling| parent.position(&sibling.id))
        .map_or(0, |position| position + 1))
}

/// Does to new blocks what the service does, and counts the documents that they mention.
fn settle(edit: &Edit, blocks: &mut [Arc<Block>]) -> Result<usize, Refusal> {
    let mut mentions = 0;
    for block in blocks.iter_mut().map(Arc::make_mut) {
        mentions += settle(edit, &mut block.children)?;
        let settings = &edit.state.settings;
        let stays_open = !block.can_fold() || settings.new_blocks_are_unfolded;
        if let Body::Table(table) = &mut block.body
            && settings.column_widths_ignored
        {
            table.column_width.clear();
        }
        if let Some(text) = block.text_mut() {
            if stays_open {
                text.style.remove("folded");
            }
            mentions += resolve_mentions(edit.state, edit.call.identity, &mut text.elements)?;
        } else if block.kind == BlockKind::FILE {
            *block = block.clone().in_view();
        }
    }
    Ok(mentions)
}

pub fn delete(state: &mut State, call: &Call) -> Reply {
    edit(state, call, |edit| {
        #[derive(Deserialize)]
        struct Span {
            start_index: usize,
            end_index: usize,
        }
        let Span { start_index, end_index } = edit.call.body(Format::Json, BAD_PARAMETER)?;
        let siblings = &edit.indexed.find(&edit.call.part).ok_or_else(no_such_block)?.children;
        let doomed = siblings.get(start_index..end_index).filter(|doomed| !doomed.is_empty());
        let doomed = doomed.ok_or_else(|| bad_parameter("the indexes are out of range"))?;
        let doomed: HashSet<_> = doomed.iter().map(|block| &block.id).collect();
        let parent = edit.root.find_mut(&edit.call.part).ok_or_else(no_such_block)?;
        let kept: Vec<_> =
            parent.children.iter().filter(|child| !doomed.contains(&child.id)).cloned().collect();
        let is_allowed = parent.kind.is_open() && !(kept.is_empty() && parent.kind.needs_a_child());
        require(is_allowed, 400, 1770031, "these children cannot be deleted")?;
        parent.children = kept;
        Ok(json!({}))
    })
}
