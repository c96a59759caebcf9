//! Adding and removing whole blocks between two that stay.

use super::openers::{is_title_of, title_with_its_marks};
use super::spacing::Spacing;
use super::splice::Splices;
use super::tables::is_html;
use crate::document::markdown::render::{self, List, Writer};
use crate::document::tree::{Block, BlockKind};

/// `added` are blocks of the target, and all the others are the file's.
pub struct Gap<'a> {
    pub above: Option<&'a Block>,
    pub removed: &'a [Block],
    pub added: &'a [Block],
    pub below: Option<&'a Block>,
    /// The first of all the siblings, by its bytes.
    pub first: Option<&'a Block>,
    /// The list item that all these are children of.
    pub item: Option<&'a Block>,
    pub prefix: &'a str,
    pub list: List,
}

impl Gap<'_> {
    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty()
    }

    /// `written` is the Markdown of the added blocks.
    pub fn splice(&self, written: String, spacing: Spacing, splices: &mut Splices) {
        self.add(written, spacing, splices);
        for (index, block) in self.removed.iter().enumerate() {
            let next = self.removed.get(index + 1).or(self.below);
            if self.removed.get(index + 1).is_some_and(|fence| is_title_of(block, fence)) {
                continue;
            }
            if index + 1 == self.removed.len()
                && next.is_some()
                && let Some(title) = title_with_its_marks(spacing, block)
            {
                splices.replace_text(title, String::new());
                continue;
            }
            let own = block.bytes().start..spacing.end_of(block);
            let (before, after) = (spacing.before(own.start), spacing.after(own.end));
            // One of the two breaks around a block goes with it. The wider stays, unless a list closes up.
            let takes_after = match (self.above, next) {
                (None, next) => next.is_some(),
                (Some(above), Some(next)) if self.added.is_empty() && self.removed.len() == 1 => {
                    let (before, after) = (spacing.breaks(before.clone()), spacing.breaks(after.clone()));
                    if render::is_same_list(&above.kind, &next.kind) {
                        after > before
                    } else {
                        after < before
                    }
                }
                _ => false,
            };
            let is_replaced = self.above.is_none() && !self.added.is_empty();
            let start = if takes_after || is_replaced { own.start } else { before.start };
            let bytes = start..if takes_after { after.end } else { own.end };
            splices.replace(bytes, String::new());
        }
        self.close(spacing, splices);
    }

    fn add(&self, written: String, spacing: Spacing, splices: &mut Splices) {
        let (Some(first), Some(last)) = (self.added.first(), self.added.last()) else { return };
        if let Some(row) = self.above.filter(|above| is_html(spacing, above) && above.kind == BlockKind::Row)
        {
            return splices.replace(row.bytes().end..row.bytes().end, written);
        }

        let (at, text) = match (self.above, self.first, self.item) {
            (Some(above), ..) => (spacing.end_of(above), self.part(above, first) + &written),
            (None, Some(next), _) => (
                next.bytes().start,
                written + &self.below.map(|below| self.part(last, below)).unwrap_or_default(),
            ),
            (None, None, Some(item)) => {
                (item.bytes().end, self.line_break(!render::can_follow_text(&first.kind)) + &written)
            }
            (None, None, None) => return,
        };
        splices.replace(at..at, text);
    }

    /// The block below may have touched the one before it, and not be able to touch its new neighbour.
    fn close(&self, spacing: Spacing, splices: &mut Splices) {
        let (Some(above), Some(below)) = (self.above, self.below) else { return };
        let (last, end) =
            (self.added.last().unwrap_or(above), spacing.end_of(self.removed.last().unwrap_or(above)));
        let is_wider_before = self.added.is_empty()
            && matches!(self.removed, [only] if spacing.breaks(spacing.before(only.bytes().start)) > 1);
        if below.bytes().start < end || below.kind == BlockKind::Row {
            return;
        }
        match spacing.breaks(end..below.bytes().start) {
            _ if is_wider_before => {}
            0 if !self.added.is_empty()
                || self.removed.last().is_some_and(|it| it.line() == below.line()) =>
            {
                splices.replace(end..end, self.part(last, below))
            }
            1 if !render::is_same_list(&last.kind, &below.kind) => {
                splices.replace(end..end, format!("\n{}", self.prefix.trim_end()));
            }
            _ => {}
        }
    }

    fn part(&self, above: &Block, below: &Block) -> String {
        let may_touch = !self.list.is_loose || below.kind == BlockKind::Row;
        self.line_break(!(may_touch && render::is_same_list(&above.kind, &below.kind)))
    }

    pub fn line_break(&self, blank: bool) -> String {
        let mut writer = Writer::within(self.prefix);
        writer.part(blank);
        writer.markdown
    }
}

pub fn write(blocks: &[Block], prefix: &str, list: List) -> String {
    let mut writer = Writer::within(prefix);
    writer.blocks(blocks, list);
    writer.markdown
}
