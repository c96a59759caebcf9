//! What a write would destroy that Markdown cannot bring back.

use std::collections::{HashMap, HashSet};
use std::fmt;

use serde::Serialize;

use super::likeness::share_words;
use crate::document::markdown::placeholder;
use crate::document::tree::{Block, BlockKind, Document, Element, Run, Text};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Loss {
    pub kind: LossKind,
    /// That of the comment, or else of the block.
    pub id: String,
    /// The words that a comment is on, the label of media, or the type of a block or element.
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum LossKind {
    /// Its anchor, whether or not it is resolved.
    Comment,
    Image,
    Attachment,
    Block,
    /// A reminder or the like, inside a text.
    Element,
    /// Its words stay, but only as text.
    Mention,
    /// A table that is made again has each cell by itself.
    MergedCells,
}

/// In the order of the document. Media whose digest is known exist elsewhere, and are no loss.
pub fn losses(current: &Document, target: &Document) -> Vec<Loss> {
    let kept: HashMap<&str, &Block> =
        target.walk().filter_map(|block| Some((block.id.as_deref()?, block))).collect();
    let mut safe: HashSet<&str> = target.walk().flat_map(Block::comment_ids).collect();
    let mut losses = Vec::new();
    let mut unmade = unmade_mentions(current, target);
    let is_new_table = |block: &&Block| block.id.is_none() && matches!(block.kind, BlockKind::Table { .. });
    let new_tables: Vec<&Block> = target.walk().filter(is_new_table).collect();
    for block in current.walk() {
        let id = block.id.as_deref().unwrap_or_default();
        let after = kept.get(id);
        let mut lose = |kind, id: &str, name| losses.push(Loss { kind, id: id.to_owned(), name });
        match &block.kind {
            BlockKind::Other { number } if after.is_none() => {
                lose(LossKind::Block, id, placeholder::name(*number))
            }
            BlockKind::Table { .. } if after.is_none() && loses_its_merges(block, &new_tables) => {
                lose(LossKind::MergedCells, id, block.excerpt())
            }
            BlockKind::Image(media) | BlockKind::Attachment(media)
                if media.token.is_some() && media.digest.is_none() =>
            {
                let kind = if matches!(block.kind, BlockKind::Image(_)) {
                    LossKind::Image
                } else {
                    LossKind::Attachment
                };
                if after.and_then(|after| after.kind.media()).is_none_or(|after| after.token != media.token) {
                    lose(kind, id, media.label.clone());
                }
            }
            _ => {}
        }
        if after.is_none_or(|after| after.text != block.text) {
            let mut left = after.map_or(Vec::new(), |after| elements(&after.text));
            for element in elements(&block.text) {
                match left.iter().position(|left| *left == element) {
                    Some(index) => drop(left.remove(index)),
                    None => lose(LossKind::Element, id, element.key.clone()),
                }
            }
            let is_kept =
                |run: &Run| after.is_some_and(|after| after.mentions().any(|it| it.text == run.text));
            for mention in block.mentions().filter(|run| !is_kept(run) && unmade.remove(&*run.text)) {
                lose(LossKind::Mention, id, mention.text.clone());
            }
        }
        for comment in block.comment_ids().filter(|comment| safe.insert(comment)) {
            lose(LossKind::Comment, comment, quote(block, comment));
        }
    }
    losses
}

/// Whoever deletes a table for good means its merges to go too.
fn loses_its_merges(table: &Block, new_tables: &[&Block]) -> bool {
    !table.hidden_cells().is_empty() && new_tables.iter().any(|new| share_words(table, new))
}

/// The words of the mentions that the write leaves fewer of, while it adds those words as text.
fn unmade_mentions<'a>(current: &'a Document, target: &Document) -> HashSet<&'a str> {
    let mut lacking: HashMap<&str, (isize, &Run)> = HashMap::new();
    for mention in current.walk().flat_map(Block::mentions) {
        lacking.entry(&mention.text).or_insert((0, mention)).0 += 1;
    }
    for mention in target.walk().flat_map(Block::mentions) {
        if let Some((count, _)) = lacking.get_mut(&*mention.text) {
            *count -= 1;
        }
    }
    // A link to a document says all that its mention does.
    let as_text = |document: &Document, mention: &Run| {
        let runs =
            document.walk().flat_map(|block| &block.text.runs).filter(|run| run.unsaid.element.is_none());
        runs.map(|run| run.text.matches(&mention.text).count()).sum::<usize>()
    };
    lacking.retain(|_, (count, it)| {
        *count > 0 && it.style.link.is_none() && as_text(target, it) > as_text(current, it)
    });
    lacking.into_keys().collect()
}

fn elements(text: &Text) -> Vec<&Element> {
    text.runs
        .iter()
        .filter_map(|run| run.unsaid.element.as_deref())
        .filter(|element| !element.is_mention())
        .collect()
}

fn quote(block: &Block, comment: &str) -> String {
    let runs = block.text.runs.iter().filter(|run| run.unsaid.comments.iter().any(|id| id == comment));
    let quoted = Block::new(BlockKind::Paragraph, Text { runs: runs.cloned().collect() });
    if quoted.is_blank() { block.excerpt() } else { quoted.excerpt() }
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Loss { id, name, .. } = self;
        match self.kind {
            LossKind::Comment => write!(f, "the anchor of comment {id} on {name:?}"),
            LossKind::Image if name.is_empty() => write!(f, "the image in block {id}"),
            LossKind::Image => write!(f, "the image {name:?} in block {id}"),
            LossKind::Attachment => write!(f, "the attachment {name:?} in block {id}"),
            LossKind::Block => write!(f, "the {name} {id}"),
            LossKind::Mention => write!(f, "the mention {name} in block {id}"),
            LossKind::MergedCells => write!(f, "the merging of cells in the table {name:?} in block {id}"),
            LossKind::Element => write!(f, "the {name} element in block {id}"),
        }
    }
}
