//! Writing blocks at a new place. Those that the file already holds keep their own bytes.
//!
//! The ordinary writer lays the blocks out, with a stand-in for each stretch of old bytes. That gives the markers,
//! blank lines and indentation of the new place, into which the old bytes are then set.

use std::mem;

use super::openers::is_title_of;
use super::patch::{Patcher, keeps_its_form};
use super::spacing::{blanked, marker_width};
use super::tables;
use crate::document::markdown::render::List;
use crate::document::markdown::view;
use crate::document::merge::lookalikes::is_prose;
use crate::document::tree::{Block, BlockKind, Text};

/// A code point that Unicode reserves for a program's own use.
const STAND_IN: char = '\u{FDD1}';

/// Old bytes, of which each line after the first has lost its container's prefix.
struct Excerpt {
    text: String,
    is_one_line: bool,
}

/// What is to be set into the writer's text, in order.
#[derive(Default)]
struct Kept {
    excerpts: Vec<Excerpt>,
    /// For each table that is written anew, its columns and the rule that it had.
    rules: Vec<(usize, Option<String>)>,
}

impl Patcher<'_> {
    pub fn with_old_bytes(
        &mut self,
        blocks: &[Block],
        prefix: &str,
        write: &dyn Fn(&[Block]) -> String,
    ) -> String {
        let holds_stand_in = |block: &Block| {
            block.text.to_string().contains(STAND_IN)
                || block.kind.media().is_some_and(|it| it.label.contains(STAND_IN))
        };
        if Block::walk_all(blocks).any(holds_stand_in)
            || Block::walk_all(blocks).all(|it| it.source.is_none())
        {
            return write(blocks);
        }
        let mut kept = Kept::default();
        let mut layout = write(&self.stand_ins(blocks, false, &mut kept));
        let mut done = 0;
        for (columns, rule) in kept.rules {
            let ours = format!("|{}", " --- |".repeat(columns));
            let Some(at) = layout[done..].find(&ours).map(|at| done + at) else { break };
            let rule = rule.unwrap_or_else(|| ours.clone());
            layout.replace_range(at..at + ours.len(), &rule);
            done = at + rule.len();
        }
        let mut excerpts = kept.excerpts.into_iter();
        let mut text = String::new();
        for piece in layout.split_inclusive(STAND_IN) {
            text.push_str(piece.trim_end_matches(STAND_IN));
            let Some(excerpt) = excerpts.next() else { continue };
            let indent = match text.rfind('\n') {
                _ if !excerpt.text.contains('\n') => String::new(),
                Some(end) => blanked(&text[end + 1..]),
                None => format!("{prefix}{}", blanked(&text)),
            };
            for (number, line) in excerpt.text.split('\n').enumerate() {
                match number {
                    0 => text.push_str(line),
                    _ if excerpt.is_one_line => text.extend([" ", line.trim_start()]),
                    _ => text.extend(["\n", if line.is_empty() { indent.trim_end() } else { &indent }, line]),
                }
            }
        }
        text
    }

    fn stand_ins(&mut self, blocks: &[Block], in_cell: bool, kept: &mut Kept) -> Vec<Block> {
        let mut stand_ins = Vec::with_capacity(blocks.len());
        for (at, block) in blocks.iter().enumerate() {
            // The title of a fence comes along in the fence's own bytes.
            if !blocks.get(at + 1).is_some_and(|fence| is_title_of(block, fence))
                || self.effort.is_changed(block)
            {
                stand_ins.push(self.stand_in(block, in_cell, kept));
            }
        }
        stand_ins
    }

    fn stand_in(&mut self, new: &Block, in_cell: bool, kept: &mut Kept) -> Block {
        let stand_in = |kind| Block::new(kind, Text::plain(&STAND_IN.to_string()));
        let old = self.origin(new);
        if let Some(old) = old {
            // A tab's title cannot go anywhere without its content, which it does not hold.
            let is_title =
                old.children.is_empty() && old.source.as_ref().is_some_and(|source| source.is_label);
            let is_new_form = self.effort.is_renewed(new)
                || is_title
                || !keeps_its_form(old, new) && tables::is_html(self.spacing, old);
            if is_new_form && self.spacing.says_more(old) {
                self.refuse(old, new);
            }
            if is_title {
                return new.clone();
            }
        }
        if self.effort.is_renewed(new) {
            return new.clone();
        }
        let is_one_line = in_cell || matches!(new.kind, BlockKind::Heading(_));
        if let Some(text) = old.and_then(|old| self.whole(old, new)) {
            kept.excerpts.push(Excerpt { text, is_one_line: in_cell });
            return stand_in(match new.kind {
                BlockKind::Task { .. } | BlockKind::Bullet => BlockKind::Bullet,
                BlockKind::Numbered(number) => BlockKind::Numbered(number),
                _ => BlockKind::Paragraph,
            });
        }
        let mut block = new.with_children(Vec::new());
        if let Some(text) = old.and_then(|old| self.own_text(old, new)) {
            kept.excerpts.push(Excerpt { text, is_one_line });
            block = stand_in(mem::take(&mut block.kind));
        }
        let in_cell = in_cell || new.kind == BlockKind::Cell;
        if let BlockKind::Table { columns } = new.kind {
            kept.rules.push((columns, old.and_then(|old| tables::rule(self.spacing, old, new))));
        }
        block.children = self.stand_ins(&new.children, in_cell, kept);
        block
    }

    /// All of a block's bytes but a list's marker, if they mean the same in another place.
    fn whole(&mut self, old: &Block, new: &Block) -> Option<String> {
        let written = self.spacing.written(old);
        let is_indented_code = old.kind.is_fenced() && self.spacing.is_indented(old);
        if !keeps_its_form(old, new)
            || is_indented_code
            || matches!(old.kind, BlockKind::Row | BlockKind::Cell)
            || old.kind.is_item() && old.text.is_empty()
            || written.is_empty()
        {
            return None;
        }
        let mut marker = if old.kind.is_item() { marker_width(written).min(written.len()) } else { 0 };
        // An item of one line has nothing to line up with, so it keeps any further spaces after its marker.
        if new.children.is_empty()
            && !written.trim_end().contains(['\n', '\r'])
            && !self.effort.is_changed(new)
        {
            marker = written.find(' ').map_or(marker, |space| marker.min(space + 1));
        }
        let bytes = old.bytes().start + marker..self.spacing.end_of(old);

        let outer = self.splices.begin_copy();
        self.update(old, new, List::default());
        let text = self.splices.end_copy(outer, bytes.clone());
        Some(without_prefix(&text, &self.spacing.prefix_at(bytes.start)))
    }

    /// The bytes of a text that now belongs to another kind of block.
    fn own_text(&mut self, old: &Block, new: &Block) -> Option<String> {
        let bytes = old.source.as_ref()?.text.clone();
        let is_movable =
            |block: &Block| is_prose(block) && !block.text.is_empty() && !view::is_bare_equation(block);
        if bytes.is_empty() || !is_movable(old) || !is_movable(new) {
            return None;
        }
        let way = self.effort.way(new)?;
        let outer = self.splices.begin_copy();
        self.reword(old, new, way);
        let text = self.splices.end_copy(outer, bytes.clone());
        Some(without_prefix(&text, &self.spacing.prefix_at(bytes.start)))
    }
}

fn without_prefix(text: &str, prefix: &str) -> String {
    let mut lines = text.split('\n');
    let mut bare = lines.next().unwrap_or_default().to_owned();
    for line in lines {
        let spacing = line.bytes().take(prefix.len()).take_while(|byte| b" \t>".contains(byte)).count();
        bare.extend(["\n", &line[spacing..]]);
    }
    bare
}
