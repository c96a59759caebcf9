//! What the block API refuses to write.

use std::sync::Arc;

use serde_json::Value;

use super::block::{Block, Body};
use super::json::BAD_PARAMETER;
use super::kind::BlockKind;
use super::table::Table;
use super::text::{Element, Inline, Text};
use super::widget;
use crate::call::{Refusal, require};
use crate::http::encoding::{percent_decode, scheme};
use crate::settings::Settings;

type Checked = Result<(), Refusal>;

const LONGEST_TEXT: usize = 100_000;
const LONGEST_EQUATION: usize = 10_000;
const MOST_IMAGES: usize = 20;
const MOST_WIDGETS: usize = 20;
const MOST_FILES_OR_MENTIONS: usize = 200;
const LANGUAGES: u64 = 75;

fn valid(condition: bool, rule: &str) -> Checked {
    require(condition, 400, BAD_PARAMETER, &format!("invalid param: {rule}"))
}

/// `above` is the kinds of the blocks from the root down to the parent of `blocks`.
pub fn check_new(blocks: &[Arc<Block>], above: &mut Vec<BlockKind>, settings: &Settings) -> Checked {
    for block in blocks {
        require(block.kind.can_be_created(), 400, 1770029, "this type of block cannot be created")?;
        require(may_stand(block.kind, above, settings), 400, 1770030, "invalid parent children relation")?;
        let is_in_quote = above.last() == Some(&BlockKind::QUOTE_CONTAINER) && settings.quotes_hold_only_text;
        let is_text = matches!(block.body, Body::Text(_)) && block.kind != BlockKind::CODE;
        require(is_text || !is_in_quote, 400, 1770041, "open schema mismatch")?;
        require(above.len() <= settings.max_block_depth, 400, 1770005, "too many levels")?;
        require(
            !block.kind.needs_a_child() || !block.children.is_empty(),
            400,
            1770041,
            "the block needs a child",
        )?;
        valid(block.comment_ids.is_empty(), "a new block cannot carry comment_ids")?;
        match &block.body {
            Body::Text(text) => {
                check_elements(&text.elements, &Text::default(), settings)?;
                text.style.iter().try_for_each(|(name, value)| check_style(name, value, settings))?;
            }
            Body::Table(table) => check_new_table(table, block.children.len(), settings)?,
            Body::Fields(_, fields) => check_fields(block.kind, fields, settings)?,
        }
        above.push(block.kind);
        check_new(&block.children, above, settings)?;
        above.pop();
    }
    Ok(())
}

fn may_stand(kind: BlockKind, above: &[BlockKind], settings: &Settings) -> bool {
    let parent = above.last().copied().unwrap_or(BlockKind::PAGE);
    let is_bulky = matches!(kind, BlockKind::CODE | BlockKind::TABLE);
    parent.can_hold(kind)
        && !(kind == BlockKind::TABLE && above.contains(&BlockKind::CELL))
        && !(is_bulky && parent.is_list_item() && settings.list_items_refuse_code_and_tables)
}

fn check_new_table(table: &Table, cells: usize, settings: &Settings) -> Checked {
    valid(table.merge_info.is_empty(), "merge_info is read-only")?;
    check_table_size(table)?;
    valid(is_small(table) || !settings.new_tables_are_small, "a new table is at most 9 by 9")?;
    let widths = &table.column_width;
    valid(
        widths.is_empty() || widths.len() == table.column_size,
        "column_width has one entry for each column",
    )?;
    valid(widths.iter().all(|&width| width >= 50), "a column is at least 50 wide")?;
    require(cells == table.cell_count(), 400, 1770041, "the cells do not fit the table's size")
}

pub fn is_small(table: &Table) -> bool {
    table.row_size.max(table.column_size) <= 9
}

pub fn check_table_size(table: &Table) -> Checked {
    valid(table.cell_count() > 0, "a table has a row and a column at least")?;
    require(table.column_size <= 100, 400, 1770010, "too many table columns")?;
    require(table.cell_count() <= 2000, 400, 1770011, "too many table cells")
}

fn check_fields(kind: BlockKind, fields: &Value, settings: &Settings) -> Checked {
    match kind {
        BlockKind::IMAGE | BlockKind::FILE | BlockKind::BOARD => {
            valid(fields["token"].as_str().is_none_or(str::is_empty), "token is read-only")
        }
        BlockKind::CALLOUT => {
            let is_named = fields["emoji_id"].as_str().is_none_or(|name| name.is_ascii() && !name.is_empty());
            require(is_named, 400, 1770006, "schema mismatch: emoji_id is a name")?;
            valid(is_within(&fields["background_color"], 15), "background_color is 1 to 15")
        }
        BlockKind::WIDGET => {
            let is_named = fields["component_type_id"].as_str().is_some_and(|id| !id.is_empty());
            valid(is_named && !settings.widgets_refused, "component_type_id names no widget")?;
            valid(fields["record"].is_null() || widget::record(fields).is_some(), "record is JSON text")
        }
        _ => Ok(()),
    }
}

/// A list of sub-pages stands only in a wiki page, and names that page's own token. The older kind may name none.
pub fn check_sub_page_list(block: &Block, page_token: Option<&str>, settings: &Settings) -> Checked {
    let named = block.fields()["wiki_token"].as_str();
    let is_fit = match block.kind {
        BlockKind::SUB_PAGE_LIST => named == page_token,
        BlockKind::WIKI_CATALOG => named.is_none() || named == page_token,
        _ => return Ok(()),
    };
    valid(is_fit && page_token.is_some() && !settings.sub_page_lists_refused, "wiki_token is not this page's")
}

pub fn check_widgets(count: usize) -> Checked {
    require(count <= MOST_WIDGETS, 400, 1770035, "too many resources in one request")
}

/// One entry of a block's `style`.
pub fn check_style(name: &str, value: &Value, settings: &Settings) -> Checked {
    let is_valid = match name {
        "align" => is_within(value, 3),
        "language" => is_within(value, LANGUAGES),
        "done" | "folded" | "wrap" => value.is_boolean(),
        "sequence" => value.is_string() && !settings.list_start_refused,
        _ => true,
    };
    valid(is_valid, &format!("style.{name} cannot be {value}"))
}

fn is_within(number: &Value, most: u64) -> bool {
    number.is_null() || number.as_u64().is_some_and(|number| (1..=most).contains(&number))
}

/// `before` is the text that they replace. Only what it holds may be carried over.
pub fn check_elements(elements: &[Element], before: &Text, settings: &Settings) -> Checked {
    let length: usize = elements.iter().map(|element| element.plain().encode_utf16().count()).sum();
    require(length <= LONGEST_TEXT, 400, 1770033, "the text is too long")?;
    for Element { inline, style } in elements {
        let is_known = |id| before.comment_ids().any(|known| known == id);
        valid(style.comment_ids.iter().all(is_known), "comment_ids cannot be added")?;
        valid(style.text_color.is_none_or(|color| (1..=7).contains(&color)), "text_color is 1 to 7")?;
        valid(
            style.background_color.is_none_or(|color| (1..=15).contains(&color)),
            "background_color is 1 to 15",
        )?;
        if let Some(link) = &style.link {
            valid(matches!(inline, Inline::Run(_)), "only a text_run can be a link")?;
            require(takes_link(&link.url, settings), 400, 1770006, "schema mismatch: the link is not valid")?;
        }
        check_inline(inline, before)?;
    }
    Ok(())
}

fn check_inline(inline: &Inline, before: &Text) -> Checked {
    match inline {
        Inline::Run(_) => Ok(()),
        Inline::Equation(content) => {
            valid(!content.is_empty(), "an equation must not be empty")?;
            require(content.chars().count() <= LONGEST_EQUATION, 400, 1770033, "the equation is too long")
        }
        Inline::Other(key, _) => {
            let is_kept = before.elements.iter().any(|element| element.inline == *inline);
            let can_be_new =
                ["mention_doc", "mention_user", "reminder", "link_preview"].contains(&key.as_str());
            require(
                can_be_new || is_kept && key != "undefined",
                400,
                1770024,
                "this element cannot be written",
            )
        }
    }
}

fn takes_link(url: &str, settings: &Settings) -> bool {
    let url = percent_decode(url);
    scheme(&url).is_some_and(|scheme| scheme != "mailto" || !settings.mailto_refused)
}

/// How many of each costly thing one request holds.
pub fn check_resources(images: usize, files: usize, mentions: usize) -> Checked {
    let fits = images <= MOST_IMAGES && files.max(mentions) <= MOST_FILES_OR_MENTIONS;
    require(fits, 400, 1770035, "too many resources in one request")
}

pub fn check_document(root: &Block, settings: &Settings) -> Checked {
    let visits = root.walk();
    require(visits.len() <= settings.max_blocks, 400, 1770004, "too many blocks in the document")?;
    let is_roomy = visits.iter().all(|visit| visit.block.children.len() <= settings.max_block_children);
    require(is_roomy, 400, 1770007, "too many children in a block")
}
