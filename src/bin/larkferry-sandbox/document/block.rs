//! A block with all that is below it. Revisions share the subtrees that an edit did not touch.

use std::ops::Range;
use std::sync::Arc;

use serde_json::Value;

use super::kind::BlockKind;
use super::table::Table;
use super::text::Text;
use crate::drive::mint;

#[derive(Clone, PartialEq)]
pub struct Block {
    pub id: String,
    pub kind: BlockKind,
    pub body: Body,
    /// The comments on the block as a whole.
    pub comment_ids: Vec<String>,
    pub children: Vec<Arc<Block>>,
    /// What stood for a local image in the content that this block was made from.
    pub marker: Option<String>,
}

#[derive(Clone, PartialEq)]
pub enum Body {
    Text(Text),
    Table(Table),
    /// Any other payload: its key, and its fields as a JSON object.
    Fields(String, Value),
}

/// A block as a walk meets it.
#[derive(Clone, Copy)]
pub struct Visit<'a> {
    pub block: &'a Block,
    /// Empty for the block at which the walk began.
    pub parent_id: &'a str,
    pub depth: usize,
}

impl Block {
    pub fn new(kind: BlockKind, body: Body) -> Block {
        Block { id: new_id(), kind, body, comment_ids: Vec::new(), children: Vec::new(), marker: None }
    }

    pub fn paragraph(content: &str) -> Block {
        Block::new(BlockKind::TEXT, Body::Text(Text::from_plain(content)))
    }

    pub fn with_fields(kind: BlockKind, fields: Value) -> Block {
        Block::new(kind, Body::Fields(kind.key().unwrap_or_default().to_owned(), fields))
    }

    pub fn holding(self, child: Block) -> Block {
        Block { children: vec![Arc::new(child)], ..self }
    }

    pub fn empty_cell() -> Arc<Block> {
        Arc::new(Block::with_fields(BlockKind::CELL, serde_json::json!({})).holding(Block::paragraph("")))
    }

    /// The service shows a file inside a view.
    pub fn in_view(self) -> Block {
        let view_type = self.fields()["view_type"].as_u64().unwrap_or(1);
        Block::with_fields(BlockKind::VIEW, serde_json::json!({"view_type": view_type})).holding(self)
    }

    pub fn key(&self) -> &str {
        match &self.body {
            Body::Fields(key, _) => key,
            _ => self.kind.key().unwrap_or_default(),
        }
    }

    pub fn text(&self) -> Option<&Text> {
        if let Body::Text(text) = &self.body { Some(text) } else { None }
    }

    pub fn text_mut(&mut self) -> Option<&mut Text> {
        if let Body::Text(text) = &mut self.body { Some(text) } else { None }
    }

    /// Null for a block of text or a table.
    pub fn fields(&self) -> &Value {
        if let Body::Fields(_, fields) = &self.body { fields } else { &Value::Null }
    }

    /// Of an image, a file or a whiteboard.
    pub fn token(&self) -> &str {
        self.fields()["token"].as_str().unwrap_or_default()
    }

    /// Its own text, an image's caption, a file's name or a diagram's source.
    pub fn plain(&self) -> String {
        if let Some(source) = self.diagram() {
            return source;
        }
        let label = self.fields()["caption"]["content"].as_str().or(self.fields()["name"].as_str());
        self.text().map_or_else(|| label.unwrap_or_default().to_owned(), Text::plain)
    }

    /// A heading folds its section. Any other text needs children to fold.
    pub fn can_fold(&self) -> bool {
        self.kind.heading_level().is_some() || self.text().is_some() && !self.children.is_empty()
    }

    pub fn is_folded(&self) -> bool {
        self.text().is_some_and(|text| text.style.get("folded") == Some(&Value::Bool(true)))
    }

    /// The comments on the block or on any of its text.
    pub fn anchors(&self) -> impl Iterator<Item = &String> {
        self.comment_ids.iter().chain(self.text().into_iter().flat_map(Text::comment_ids))
    }

    /// This block and all below it, each before its children.
    pub fn walk(&self) -> Vec<Visit<'_>> {
        let (mut visits, mut waiting) = (Vec::new(), vec![Visit { block: self, parent_id: "", depth: 0 }]);
        while let Some(visit @ Visit { block, depth, .. }) = waiting.pop() {
            visits.push(visit);
            let children = block.children.iter().rev();
            waiting.extend(children.map(|child| Visit {
                block: child,
                parent_id: &block.id,
                depth: depth + 1,
            }));
        }
        visits
    }

    /// The positions that lead from here to a block.
    pub fn path_to(&self, id: &str) -> Option<Vec<usize>> {
        if self.id == id {
            return Some(Vec::new());
        }
        self.children.iter().enumerate().find_map(|(index, child)| {
            let mut path = child.path_to(id)?;
            path.insert(0, index);
            Some(path)
        })
    }

    pub fn at(&self, path: &[usize]) -> &Block {
        path.iter().fold(self, |block, &index| &block.children[index])
    }

    pub fn at_mut(&mut self, path: &[usize]) -> &mut Block {
        path.iter().fold(self, |block, &index| Arc::make_mut(&mut block.children[index]))
    }

    pub fn find(&self, id: &str) -> Option<&Block> {
        self.path_to(id).map(|path| self.at(&path))
    }

    pub fn find_mut(&mut self, id: &str) -> Option<&mut Block> {
        self.path_to(id).map(|path| self.at_mut(&path))
    }

    /// The block on which a comment is anchored, unless its text is gone.
    pub fn anchor_of(&self, comment_id: &str) -> Option<&Block> {
        self.walk()
            .into_iter()
            .map(|visit| visit.block)
            .find(|block| block.anchors().any(|id| id == comment_id))
    }

    /// Among its children.
    pub fn position(&self, id: &str) -> Option<usize> {
        self.children.iter().position(|child| child.id == id)
    }

    /// The child at `start`, and if it is a heading all that comes under it.
    pub fn section(&self, start: usize) -> Range<usize> {
        let level_of = |index: usize| self.children[index].kind.heading_level();
        let Some(level) = level_of(start) else { return start..start + 1 };
        let ends_it = |&index: &usize| level_of(index).is_some_and(|other| other <= level);
        start..(start + 1..self.children.len()).find(ends_it).unwrap_or(self.children.len())
    }

    /// With new ids and no comments.
    pub fn duplicate(&self) -> Block {
        let children = self.children.iter().map(|child| Arc::new(child.duplicate())).collect();
        let mut copy = Block { children, ..Block::new(self.kind, self.body.clone()) };
        let elements = copy.text_mut().into_iter().flat_map(|text| &mut text.elements);
        elements.for_each(|element| element.style.comment_ids.clear());
        copy
    }
}

pub(super) fn new_id() -> String {
    format!("blk{}", mint::token())
}
