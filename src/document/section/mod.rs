//! The edits of `--mode`, made on the block tree. One matcher serves preview, count, write and comment anchor.

mod apply;
mod locate;
mod outline;
mod path;
mod phrase;
mod refusal;
mod replacement;
mod retype;
mod rows;
mod span;
#[cfg(test)]
mod tests;
mod words;

use std::ops::Range;

use super::edit::selection::Selection;
use super::edit::{Edit, Mode};
use super::markdown::render::{List, Writer};
use super::markdown::view;
use super::merge::lift::lift;
use super::tree::{Block, BlockKind, Document, Run, Text};
use locate::{Found, Locator};
pub use outline::{Passage, Section};
use path::block_at;
pub use refusal::BadSelection;
use refusal::Fault;
use replacement::Replacement;

/// The replacement is repeated for every match, so the result could outgrow memory.
const MAX_ADDED_BYTES: usize = 64 << 20;

/// A document with its Markdown, and the way from one to the other.
pub struct Rendered<'a> {
    /// The body, without the title.
    pub markdown: String,
    document: &'a Document,
    /// Each block's source is its place in `markdown`.
    view: Vec<Block>,
}

impl<'a> Rendered<'a> {
    pub fn of(document: &'a Document) -> Rendered<'a> {
        let mut view = view::of(&document.blocks);
        let mut writer = Writer::default();
        writer.blocks(&view, List::default());
        let mut sources = std::mem::take(&mut writer.sources).into_iter();
        view.iter_mut().for_each(|block| block.walk_mut(&mut |block| block.source = sources.next()));
        Rendered { markdown: writer.finish(), document, view }
    }

    /// The bytes of the Markdown that the edit's selection matches.
    pub fn find(&self, edit: &Edit) -> Vec<Range<usize>> {
        matches(&self.locator(), edit).into_iter().map(|found| found.bytes).collect()
    }

    /// The Markdown of the one section under a heading such as `## Plan`.
    pub fn section(&self, title: &str) -> Result<&str, BadSelection> {
        let selection = Selection::Title(title.trim().to_owned());
        match &self.locator().find(&selection)[..] {
            [found] => Ok(&self.markdown[found.bytes.clone()]),
            found => Err(self.miscount(&selection, found)),
        }
    }

    /// For each match of `text`, the id of the innermost block that holds its start.
    pub fn anchors(&self, text: &str) -> Result<Vec<String>, BadSelection> {
        let selection = Selection::Text(text.to_owned());
        let found = self.locator().find(&selection);
        if found.is_empty() {
            return Err(self.miscount(&selection, &found));
        }
        let id = |found: &Found| {
            let mut ids =
                block_at(&self.view, &found.start.path)?.walk().filter_map(|block| block.id.clone());
            ids.find(|id| !view::is_around(id))
        };
        Ok(found.iter().filter_map(id).collect())
    }

    /// What the document should become. `content` is the edit's Markdown, parsed and resolved.
    pub fn apply(&self, edit: &Edit, content: Vec<Block>) -> Result<Document, BadSelection> {
        let blocks = view::of(&content);
        let replacement = match edit.mode {
            Mode::DeleteRange => Replacement { typed: "", blocks: &[] },
            _ => Replacement { typed: edit.markdown.trim_end_matches(['\r', '\n']), blocks: &blocks },
        };
        let refuse = |fault, found: &[Found]| self.refuse(edit.selection.as_ref(), fault, found);
        let wanted = match &edit.selection {
            None => {
                apply::to_whole(&self.view, edit.mode, replacement).map_err(|fault| refuse(fault, &[]))?
            }
            Some(selection) => {
                let locator = self.locator();
                let found = matches(&locator, edit);
                if found.is_empty() || found.len() > 1 && edit.mode != Mode::ReplaceAll {
                    return Err(self.miscount(selection, &found));
                }
                if found.len().saturating_mul(edit.markdown.len()) > MAX_ADDED_BYTES {
                    return Err(refuse(Fault::TooLarge(found.len()), &found));
                }
                apply::to_matches(&locator, edit, replacement, &found)
                    .map_err(|(fault, found)| refuse(fault, std::slice::from_ref(found)))?
            }
        };
        let mut blocks = lift(&self.document.blocks, &self.view, &wanted);
        if edit.mode == Mode::Overwrite && blocks != self.document.blocks {
            blocks.retain(|block| !(block.is_blank() && block.children.is_empty()));
        }
        let new_title = edit.new_title.as_deref().filter(|title| *title != self.document.title.to_string());
        let title = new_title.map_or_else(|| self.document.title.clone(), Text::plain);
        Ok(Document { id: self.document.id.clone(), title, blocks })
    }

    fn locator(&self) -> Locator<'_> {
        Locator::new(self.document, &self.view, &self.markdown)
    }

    fn miscount(&self, selection: &Selection, found: &[Found]) -> BadSelection {
        match found.len() {
            0 => BadSelection::nearest(selection, &self.markdown),
            count => self.refuse(Some(selection), Fault::Several(count), found),
        }
    }

    fn refuse(&self, selection: Option<&Selection>, fault: Fault, found: &[Found]) -> BadSelection {
        let ranges: Vec<_> = found.iter().map(|found| found.bytes.clone()).collect();
        BadSelection::new(selection, fault, &ranges, &self.markdown)
    }
}

fn matches(locator: &Locator, edit: &Edit) -> Vec<Found> {
    let mut found = edit.selection.as_ref().map_or(Vec::new(), |selection| locator.find(selection));
    if edit.mode == Mode::ReplaceAll {
        found.retain(|found| !is_a_name(locator, found));
        found.dedup_by(|found, kept| found.bytes.start < kept.bytes.end);
    }
    found
}

/// Whether a match is the name of an attachment or of a mentioned document. Those are not the author's words, and
/// cannot change without destroying what they name.
fn is_a_name(locator: &Locator, found: &Found) -> bool {
    let (Some(from), Some(to)) = (found.start.offset, found.end.offset) else { return false };
    let Some(block) = block_at(locator.view, &found.start.path) else { return false };
    let is_title = |run: &Run| run.unsaid.element.is_some() && run.style.link.is_some();
    let is_titled = match &block.text.slice(from..to).runs[..] {
        [run] => is_title(run) && (found.is_bare || found.bytes.len() == run.text.len()),
        _ => false,
    };
    found.is_in_one_text() && (is_titled || matches!(block.kind, BlockKind::Attachment(_)))
}
