//! Blocks from and to the service's JSON. Reading is lenient: what is not understood is kept as [`BlockKind::Other`].

use std::collections::HashMap;
use std::fmt;

use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::block::{Alert, Block, BlockKind, Document, MAX_DEPTH, Media};
use super::elements::{number, string, strings, url};
use super::rich::Text;
use super::{diagram, merges, widths};

const ROOT: u32 = 1;

/// A list of blocks that is not a whole tree. Blocks are deleted by position, so none of it can be trusted.
#[derive(Debug, PartialEq, Eq)]
pub enum BadTree {
    NoRoot,
    MissingChild(String),
    TooDeep,
}

impl fmt::Display for BadTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            BadTree::NoRoot => f.write_str("the list of blocks does not start with the document's root"),
            BadTree::MissingChild(id) => {
                write!(f, "block {id:?} is missing from the list, or has two parents")
            }
            BadTree::TooDeep => write!(f, "the document nests blocks more than {MAX_DEPTH} deep"),
        }
    }
}

impl Document {
    /// Builds the tree from all the items of a block listing, each with its id.
    /// Each is parsed only when its turn comes.
    pub fn from_items(mut items: impl Iterator<Item = (String, Box<RawValue>)>) -> Result<Document, BadTree> {
        let root = items
            .next()
            .and_then(|(_, root)| parse(&root))
            .filter(|root| number(&root["block_type"]) == Some(ROOT))
            .ok_or(BadTree::NoRoot)?;
        let mut unplaced = items.collect();
        Ok(Document {
            id: string(&root["block_id"]),
            title: Text::from_json(&root["page"]["elements"]),
            blocks: children_of(&root, &mut unplaced, 1)?,
        })
    }
}

#[cfg(test)]
impl Document {
    pub fn from_values(items: Vec<Value>) -> Result<Document, BadTree> {
        let listed = |item: Value| {
            (string(&item["block_id"]).unwrap(), serde_json::value::to_raw_value(&item).unwrap())
        };
        Document::from_items(items.into_iter().map(listed))
    }
}

fn parse(item: &RawValue) -> Option<Value> {
    serde_json::from_str(item.get()).ok()
}

fn children_of(
    parent: &Value,
    unplaced: &mut HashMap<String, Box<RawValue>>,
    depth: usize,
) -> Result<Vec<Block>, BadTree> {
    let listed = if parent["children"].is_array() { &parent["children"] } else { &parent["table"]["cells"] };
    let (mut children, mut count) = (Vec::<Block>::new(), 0_u32);
    for id in strings(listed) {
        // The deepest container that a file may have holds blocks too, and those may be framed.
        if depth > MAX_DEPTH + 2 {
            return Err(BadTree::TooDeep);
        }
        let item = unplaced.remove(&id).and_then(|item| parse(&item)).ok_or(BadTree::MissingChild(id))?;
        let below = children_of(&item, unplaced, depth + 1)?;
        let counts_on = item["ordered"]["style"]["sequence"] == "auto";
        let mut block = Block { children: below, ..Block::from_json(item) };
        // A list that is made in the browser can go on after other blocks, where Markdown's would start again.
        if let BlockKind::Numbered(number) = &mut block.kind {
            let follows_item =
                children.last().is_some_and(|last| matches!(last.kind, BlockKind::Numbered(_)));
            if counts_on && !follows_item && count > 0 {
                *number = Some(count.saturating_add(1));
            }
            count = number.unwrap_or(if follows_item { count.saturating_add(1) } else { 1 });
        }
        if let BlockKind::Table { columns } = block.kind
            && !is_grid(&block.children, columns)
        {
            block.kind = BlockKind::Other { number: block.kind.number() };
        }
        children.push(block);
    }
    Ok(children)
}

fn is_grid(cells: &[Block], columns: usize) -> bool {
    !cells.is_empty()
        && cells.len().is_multiple_of(columns)
        && cells.iter().all(|cell| cell.kind == BlockKind::Cell)
}

impl Block {
    /// One block, without its children.
    pub fn from_json(item: Value) -> Block {
        let mut kind = kind_of(number(&item["block_type"]).unwrap_or(999));
        let payload = &item[kind.payload_key().as_str()];
        let mut style = payload["style"].as_object().cloned().unwrap_or_default();
        let mut take = |key: &str| style.remove(key).unwrap_or_default();
        match &mut kind {
            BlockKind::Numbered(start) => *start = take("sequence").as_str().and_then(|it| it.parse().ok()),
            BlockKind::Code(language) => {
                *language = number(&take("language")).and_then(|it| it.try_into().ok())
            }
            BlockKind::Task { done } => *done = take("done") == true,
            BlockKind::Callout(alert) => *alert = alert_of(payload),
            BlockKind::Attachment(file) => *file = media(payload, &payload["name"]),
            BlockKind::Image(image) => *image = media(payload, &payload["caption"]["content"]),
            BlockKind::Table { columns } => {
                *columns = number(&payload["property"]["column_size"]).unwrap_or(0) as usize;
                for field in [widths::FIELD, merges::FIELD] {
                    style.insert(field.to_owned(), payload["property"][field].clone());
                }
            }
            BlockKind::SubPages(page) => *page = string(&payload["wiki_token"]).unwrap_or_default(),
            _ => {}
        }
        let block = diagram::from_json(&item["add_ons"]).unwrap_or_else(|| Block {
            text: if kind.has_text() { Text::from_json(&payload["elements"]) } else { Text::default() },
            kind,
            style,
            says: url(&item["iframe"]["component"]["url"]).or_else(|| string(&item["jira_issue"]["key"])),
            ..Block::default()
        });
        Block { id: string(&item["block_id"]), comments: strings(&item["comment_ids"]).collect(), ..block }
    }

    /// The block's type and payload, as a request that creates it gives them. Media are bound afterwards.
    pub fn to_json(&self) -> Value {
        let mut style = self.style.clone();
        match self.kind {
            BlockKind::Numbered(Some(start)) => style.insert("sequence".into(), start.to_string().into()),
            BlockKind::Code(Some(language)) => style.insert("language".into(), language.into()),
            BlockKind::Task { done } => style.insert("done".into(), done.into()),
            _ => None,
        };
        let payload = match &self.kind {
            BlockKind::Diagram => diagram::to_json(self),
            BlockKind::SubPages(page) => json!({"wiki_token": page}),
            kind if kind.has_text() && style.is_empty() => json!({"elements": self.text.to_json()}),
            kind if kind.has_text() => json!({"elements": self.text.to_json(), "style": style}),
            BlockKind::Callout(alert) => {
                let (colour, emoji) = look_of(*alert);
                json!({"background_color": colour, "border_color": colour, "emoji_id": emoji})
            }
            BlockKind::Attachment(_) => json!({"token": ""}),
            BlockKind::Table { columns } => {
                let rows = self.children.len() / columns.max(&1);
                let widths = widths::wanted(self);
                json!({"property": {"row_size": rows, "column_size": columns, "header_row": true, widths::FIELD: widths}})
            }
            _ => json!({}),
        };
        json!({"block_type": self.kind.number(), self.kind.payload_key(): payload})
    }
}

/// The kind with this number, before its payload is read.
fn kind_of(block_type: u32) -> BlockKind {
    let known = [
        BlockKind::Paragraph,
        BlockKind::Bullet,
        BlockKind::Numbered(None),
        BlockKind::Code(None),
        BlockKind::QuoteLine,
        BlockKind::Task { done: false },
        BlockKind::Callout(Alert::Note),
        BlockKind::Divider,
        BlockKind::Attachment(Media::default()),
        BlockKind::Image(Media::default()),
        BlockKind::Table { columns: 0 },
        BlockKind::Cell,
        BlockKind::Frame,
        BlockKind::Quote,
        BlockKind::SubPages(String::new()),
    ];
    let mut kinds = known.into_iter().chain((1..=9).map(BlockKind::Heading));
    kinds.find(|kind| kind.number() == block_type).unwrap_or(BlockKind::Other { number: block_type })
}

fn look_of(alert: Alert) -> (u32, &'static str) {
    match alert {
        Alert::Note => (5, "memo"),
        Alert::Tip => (4, "bulb"),
        Alert::Important => (6, "exclamation"),
        Alert::Warning => (3, "rotating_light"),
        Alert::Caution => (1, "x"),
    }
}

/// Goes by the colour before the emoji, which the service may swap for another. Colours 8 to 14 are darker forms of 1 to 7.
fn alert_of(callout: &Value) -> Alert {
    let colour = number(&callout["background_color"]).filter(|&colour| colour < 15).map(|colour| colour % 7);
    let by_emoji = Alert::ALL.into_iter().find(|&alert| callout["emoji_id"] == look_of(alert).1);
    let by_colour = Alert::ALL.into_iter().find(|&alert| colour == Some(look_of(alert).0));
    by_colour.or(by_emoji).unwrap_or(Alert::Note)
}

fn media(payload: &Value, label: &Value) -> Media {
    Media {
        label: string(label).unwrap_or_default(),
        token: string(&payload["token"]),
        width: number(&payload["width"]),
        height: number(&payload["height"]),
        ..Media::default()
    }
}
