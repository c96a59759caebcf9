//! Writing blocks at a new place. Those that the file already holds keep their own bytes.
//!
//! The ordinary writer lays the blocks out, with a stand-in for each stretch of old bytes. That gives the markers,
//! blank lines and indentation of the new place, into which the old bytes are then set.

use std::mem;

use super::gap::write;
use super::patch::{Patcher, keeps_its_form};
use super::spacing::{blanked, marker_width};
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

impl Patcher<'_> {
    pub fn write_moved(&mut self, blocks: &[Block], prefix: &str, list: List) -> String {
        self.with_old_bytes(blocks, prefix, &|blocks| write(blocks, prefix, list))
    }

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
        let mut excerpts = Vec::new();
        let stand_ins: Vec<Block> = blocks.iter().map(|it| self.stand_in(it, false, &mut excerpts)).collect();
        let (layout, mut excerpts) = (write(&stand_ins), excerpts.into_iter());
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

    fn stand_in(&mut self, new: &Block, in_cell: bool, excerpts: &mut Vec<Excerpt>) -> Block {
        let stand_in = |kind| Block::new(kind, Text::plain(&STAND_IN.to_string()));
        if self.effort.is_renewed(new) {
            return new.clone();
        }
        let old = self.origin(new);
        let is_one_line = in_cell || matches!(new.kind, BlockKind::Heading(_));
        if let Some(text) = old.and_then(|old| self.whole(old, new)) {
            excerpts.push(Excerpt { text, is_one_line: in_cell });
            return stand_in(match new.kind {
                BlockKind::Task { .. } | BlockKind::Bullet => BlockKind::Bullet,
                BlockKind::Numbered(number) => BlockKind::Numbered(number),
                _ => BlockKind::Paragraph,
            });
        }
        let mut block = new.with_children(Vec::new());
        if let Some(text) = old.and_then(|old| self.own_text(old, new)) {
            excerpts.push(Excerpt { text, is_one_line });
            block = stand_in(mem::take(&mut block.kind));
        }
        let in_cell = in_cell || new.kind == BlockKind::Cell;
        block.children = new.children.iter().map(|child| self.stand_in(child, in_cell, excerpts)).collect();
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
        let marker = if old.kind.is_item() { marker_width(written).min(written.len()) } else { 0 };
        let bytes = old.bytes().start + marker..old.bytes().end;
        let prefix = self.spacing.prefix_at(old.bytes().start);
        let outer = self.splices.begin_copy();
        self.update(old, new, &prefix, List::default());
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
