//! Which bytes of the file each change replaces, and with what.

use std::collections::HashSet;
use std::{iter, slice};

use super::gap::{Gap, write};
use super::spacing::Spacing;
use super::splice::Splices;
use crate::document::markdown::inline::{self, InlineContext};
use crate::document::markdown::marks::SEPARATOR;
use crate::document::markdown::render::{List, Writer};
use crate::document::markdown::{TitleFrom, view};
use crate::document::tree::{Block, BlockKind, language};

/// How much is rewritten around a change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grain {
    Lines,
    /// Each outermost block that holds a change, or stands beside one that comes or goes.
    Outermost,
    Body,
}

pub struct Patcher<'a, 'b> {
    pub spacing: Spacing<'a>,
    /// The blocks that stay but whose own content changes, by the index of their source.
    pub changed: &'a HashSet<usize>,
    pub grain: Grain,
    pub splices: &'b mut Splices<'a>,
}

impl Patcher<'_, '_> {
    pub fn body(&mut self, new: &[Block]) {
        let file = self.spacing.0;
        let old = &file.document.blocks;
        if !old.is_empty() && self.grain != Grain::Body || old.is_empty() && new.is_empty() {
            return self.children(old, new, "", None);
        }
        let written = write(new, "", List::default());
        match file.layout.title.as_ref().filter(|_| file.title_from == TitleFrom::Heading) {
            Some(heading) => {
                let end = if old.is_empty() { heading.bytes.end } else { file.text.len() };
                self.splices.replace(heading.bytes.end..end, format!("\n\n{written}"));
            }
            None if old.is_empty() => self.splices.open_body(written),
            None => self.splices.replace(file.layout.body_start..file.text.len(), written),
        }
    }

    /// Unless they are the children of an `item`, there must be some `old` blocks to put new ones beside.
    fn children(&mut self, old: &[Block], new: &[Block], prefix: &str, item: Option<&Block>) {
        let (mut old_at, mut new_at, mut list) = (0, 0, List::default());
        loop {
            let added =
                &new[new_at..][..new[new_at..].iter().take_while(|block| block.source.is_none()).count()];
            let next = new.get(new_at + added.len());
            let goes = |block: &&Block| next.is_none_or(|next| index(next) != index(block));
            let removed = &old[old_at..][..old[old_at..].iter().take_while(goes).count()];
            let (above, below) = (old[..old_at].last(), old.get(old_at + removed.len()));
            let gap = Gap { above, removed, added, below, item, prefix, list };
            if !gap.is_empty() {
                list = self.spacing.list_near(old, old_at, list);
                Gap { list, ..gap }.splice(self.spacing, self.splices);
                list = added.iter().fold(list, |list, block| list.followed_by(&block.kind));
            }
            let (Some(old_block), Some(new_block)) = (below, next) else { return };
            (old_at, new_at) = (old_at + removed.len() + 1, new_at + added.len() + 1);
            let is_beside_gap = !gap.is_empty() || old.get(old_at).map(index) != new.get(new_at).map(index);
            let differs = self.differs(old_block, new_block);
            if self.grain == Grain::Outermost && is_beside_gap
                || differs && !self.patch(old_block, new_block, prefix)
            {
                list = self.spacing.list_near(slice::from_ref(old_block), 0, list);
                self.rewrite(old_block, new_block, prefix, list);
                list = list.followed_by(&new_block.kind);
            } else {
                list = self.count_on(old_block, &new_block.kind, &gap, list);
            }
        }
    }

    /// Keeps an item's number right. Only the first of a list counts, so no other is touched.
    fn count_on(&mut self, item: &Block, kind: &BlockKind, gap: &Gap, before: List) -> List {
        let list = before.followed_by(kind);
        let Some(number) = list.number else { return list };
        let (start, (digits, mark)) = (item.bytes().start, self.spacing.marker(item));
        let joins = before.number.is_some() && mark == before.after_number;
        let must_part = joins && !gap.is_empty() && before.number != number.checked_sub(1);
        if must_part {
            self.splices.replace(start..start, format!("{SEPARATOR}{}", gap.line_break(true)));
        }
        if (must_part || !joins) && digits.parse() != Ok(number) {
            self.splices.replace(start..start + digits.len(), number.to_string());
        }
        List { after_number: mark, ..list }
    }

    fn differs(&self, old: &Block, new: &Block) -> bool {
        index(new) != index(old)
            || self.is_changed(old)
            || old.children.len() != new.children.len()
            || iter::zip(&old.children, &new.children).any(|(old, new)| self.differs(old, new))
    }

    fn is_changed(&self, block: &Block) -> bool {
        index(block).is_some_and(|index| self.changed.contains(&index))
    }

    /// Changes a block's text and children in place, if they have places of their own.
    fn patch(&mut self, old: &Block, new: &Block, prefix: &str) -> bool {
        let text = old.source.as_ref().map_or(0..0, |source| source.text.clone());
        let is_patchable = match new.kind {
            _ if self.grain == Grain::Outermost => false,
            BlockKind::Table { .. } => new.children.first().map(index) == old.children.first().map(index),
            BlockKind::Cell | BlockKind::Code(_) | BlockKind::Diagram => false,
            _ if self.is_changed(old) => {
                !(text.is_empty()
                    || new.text.is_empty()
                    || view::is_bare_equation(old)
                    || view::is_bare_equation(new))
            }
            _ => new.kind.is_item() || !old.children.is_empty() && !new.children.is_empty(),
        };
        if !is_patchable {
            return false;
        }
        if let (BlockKind::Task { done }, Some(at)) = (&new.kind, self.spacing.written(old).find('['))
            && old.kind != new.kind
        {
            let at = old.bytes().start + at + 1;
            self.splices.replace(at..at + 1, if *done { "x" } else { " " }.to_owned());
        }
        if self.is_changed(old) {
            let place = match new.kind {
                BlockKind::Heading(_) => InlineContext::Heading,
                BlockKind::Paragraph => InlineContext::Paragraph,
                _ => InlineContext::Item,
            };
            let [before, after] = [old, new].map(|block| inline::render(&block.text, place).markdown);
            if before != after {
                self.splices.replace_text(text, after);
            }
        }
        let inner = self.spacing.prefix_within(old, prefix);
        self.children(&old.children, &new.children, &inner, new.kind.is_item().then_some(old));
        true
    }

    fn rewrite(&mut self, old: &Block, new: &Block, prefix: &str, list: List) {
        let (bytes, mut writer) = (old.bytes(), Writer::within(prefix));
        match new.kind {
            BlockKind::Cell => {
                writer.cell(new);
                // An empty cell's place is just before its closing pipe.
                let pad = if bytes.is_empty() { " " } else { "" };
                self.splices.replace_text(bytes, writer.markdown + pad);
            }
            BlockKind::Code(number) => {
                let opener = self.spacing.written(old).split(['\n', '\r']).next().unwrap_or_default();
                let info = opener.trim_start_matches(['`', '~']);
                let is_fenced = opener.len() - info.len() >= 3;
                // The info string may say more than the service's number does.
                let kept = Some(info).filter(|info| is_fenced && !info.contains('`'));
                let new_language = number.filter(|_| old.kind != new.kind).map(language::name);
                writer.fence(new_language.or(kept).unwrap_or_default(), &new.text.to_string(), 0);
                let line = self.spacing.line_before(bytes.start);
                let indent =
                    (line.len() - line.trim_ascii_end().len()).min(line.len().saturating_sub(prefix.len()));
                self.splices.replace(bytes.start - indent..bytes.end, writer.markdown);
            }
            _ => self.splices.replace(bytes, write(slice::from_ref(new), prefix, list)),
        }
    }
}

fn index(block: &Block) -> Option<usize> {
    block.source.as_ref().map(|source| source.index)
}
