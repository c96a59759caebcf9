//! Which bytes of the file each change replaces, and with what.

use std::collections::HashMap;
use std::ops::Range;
use std::{iter, slice};

use super::effort::{Effort, Misfit};
use super::gap::{Gap, write};
use super::openers::is_title_of;
use super::reword::{Edit, Way, reword};
use super::spacing::Spacing;
use super::splice::Splices;
use super::trace::{Passage, Token, tokens, tokens_of_code};
use super::{openers, tables};
use crate::document::markdown::inline::{self, InlineContext};
use crate::document::markdown::marks::{AFTER_NOTES, SEPARATOR};
use crate::document::markdown::render::{List, Writer};
use crate::document::markdown::{MarkdownFile, TitleFrom, front_matter, view};
use crate::document::merge::fingerprint;
use crate::document::merge::lookalikes::is_prose;
use crate::document::merge::sequence::{self, Pair};
use crate::document::tree::{Block, BlockKind, Document, Text, language};

pub struct Patcher<'a> {
    pub spacing: Spacing<'a>,
    pub effort: &'a Effort<'a>,
    pub splices: Splices<'a>,
    /// The file's blocks, by the index of their source.
    old: Vec<&'a Block>,
    in_cell: bool,
    /// The first block that had to be written anew, although its bytes say more than we would write.
    misfit: Option<Misfit>,
}

impl<'a> Patcher<'a> {
    pub fn new(file: &'a MarkdownFile, effort: &'a Effort<'a>) -> Patcher<'a> {
        let (spacing, splices, old) = (Spacing(file), Splices::new(file), file.document.walk().collect());
        Patcher { spacing, effort, splices, old, in_cell: false, misfit: None }
    }

    pub fn patch_file(mut self, wanted: &Document, stem: &str) -> Result<String, Misfit> {
        let old = &self.spacing.0.document.blocks;
        if old.is_empty() && !wanted.blocks.is_empty() {
            return Ok(self.rewrite_file(wanted, stem));
        }
        self.retitle(wanted, stem);
        self.children(old, &wanted.blocks, None);
        self.misfit.map_or_else(|| Ok(self.splices.apply()), Err)
    }

    pub fn rewrite_file(mut self, wanted: &Document, stem: &str) -> String {
        self.retitle(wanted, stem);
        let (file, written) = (self.spacing.0, write(&wanted.blocks, "", List::default()));
        let is_empty = file.document.blocks.is_empty();
        match &file.layout.title {
            Some(heading) if file.title_from == TitleFrom::Heading => {
                let end = if is_empty { heading.bytes.end } else { file.text.len() };
                self.splices.replace(heading.bytes.end..end, format!("\n\n{written}"));
            }
            _ if is_empty => self.splices.open_body(written),
            _ => self.splices.replace(file.layout.body_start..file.text.len(), written),
        }
        self.splices.apply()
    }

    fn retitle(&mut self, wanted: &Document, stem: &str) {
        let (file, title) = (self.spacing.0, view::title(&wanted.title));
        let heading = inline::render(&title, InlineContext::Heading).markdown;
        // A heading that came to open the file would be taken for its title.
        let opens_with_heading = wanted
            .blocks
            .first()
            .is_some_and(|first| first.kind == BlockKind::Heading(1) && !first.text.is_blank());
        if file.layout.title.is_some() && title == file.document.title {
            return;
        }
        let is_named = title.is_empty() || title == view::title(&Text::plain(stem));
        let mut in_body = file.layout.repeated_title.as_ref();
        match &file.layout.title {
            Some(source) if file.title_from == TitleFrom::FrontMatter => {
                let value = front_matter::value(&title.to_string(), &file.text[source.text.clone()]);
                self.splices.replace(source.text.clone(), value);
            }
            Some(source) => in_body = Some(source),
            None if is_named && (in_body.is_some() || !opens_with_heading) => return,
            None if title.is_empty() => self.splices.open_body(format!("# {stem}")),
            None => self.splices.open_body(format!("# {heading}")),
        }
        match (in_body, self.effort.way_of_title()) {
            (Some(source), Some(way)) => {
                let [old, new] = [&file.document.title, &title].map(|it| tokens(it, InlineContext::Heading));
                self.reword_bytes(source.text.clone(), None, &old, &new, way);
            }
            (Some(source), None) => self.splices.replace_text(source.text.clone(), heading),
            (None, _) => {}
        }
    }

    /// The block of the file that `new` is, or was made from.
    pub fn origin(&self, new: &Block) -> Option<&'a Block> {
        self.old.get(new.index()?).copied()
    }

    /// Unless they are the children of an `item`, there must be some `old` blocks to put new ones beside.
    fn children(&mut self, old: &[Block], new: &[Block], item: Option<&Block>) {
        let (staying, mut list) = (staying(self.spacing, old, new), List::default());
        let first = match old {
            [title, fence, ..] if is_title_of(title, fence) => Some(fence),
            _ => old.first(),
        };
        for (number, hunk) in sequence::gaps(&staying, old.len(), new.len()).enumerate() {
            let (above, below) = (old[..hunk.old.start].last(), old.get(hunk.old.end));
            let (removed, mut added) = (&old[hunk.old.clone()], &new[hunk.new]);
            if self.follows_notes(old, &hunk.old, added) {
                self.add_after_notes(std::mem::take(&mut added));
            }
            let prefix = &match (above, first, item) {
                (Some(above), ..) => self.spacing.prefix_after(above).to_owned(),
                (None, Some(first), _) if !first.kind.is_fenced() => {
                    self.spacing.prefix_at(first.bytes().start)
                }
                (None, Some(code), _) => self.spacing.0.prefix_beside(code).to_owned(),
                (None, None, item) => item.map(|item| self.spacing.prefix_within(item)).unwrap_or_default(),
            };
            let gap = Gap { above, removed, added, below, first, item, prefix, list };
            if !gap.is_empty() {
                list = self.spacing.list_near(old, hunk.old.start, list);
                let written = match above {
                    Some(row) if row.kind == BlockKind::Row && tables::is_html(self.spacing, row) => {
                        self.with_old_bytes(added, prefix, &tables::html_rows)
                    }
                    _ => self.with_old_bytes(added, prefix, &|blocks| write(blocks, prefix, list)),
                };
                Gap { list, ..gap }.splice(written, self.spacing, &mut self.splices);
                list = added.iter().fold(list, |list, block| list.followed_by(&block.kind));
            }
            let Some((old, new)) = staying.get(number).map(|&(at, to)| (&old[at], &new[to])) else { return };
            let near = self.spacing.list_near(slice::from_ref(old), 0, list);
            list = if self.update(old, new, near) {
                self.count_on(old, &new.kind, &gap, list)
            } else {
                near.followed_by(&new.kind)
            };
        }
    }

    /// Whether blocks that take the place of some `siblings` would come right after the last footnote.
    fn follows_notes(&self, siblings: &[Block], replaced: &Range<usize>, added: &[Block]) -> bool {
        let (top, place) = (&self.spacing.0.document.blocks, self.spacing.0.layout.notes);
        let end = top.len().saturating_sub(place.followed_by);
        let notes = end.saturating_sub(place.blocks)..end;
        let is_note = |new: &Block| top[notes.clone()].iter().any(|note| note.index() == new.index());
        std::ptr::eq(siblings, &top[..])
            && (notes.start + 1..=notes.end).contains(&replaced.start)
            && replaced.end >= notes.end
            && !added.is_empty()
            && !added.iter().any(is_note)
    }

    /// Without the comment, they would be read as more of that note, or as coming before the notes.
    fn add_after_notes(&mut self, added: &[Block]) {
        let file = self.spacing.0;
        let written = self.with_old_bytes(added, "", &|blocks| write(blocks, "", List::default()));
        let (at, text) = match file.layout.notes.comment_end {
            Some(end) => (end, format!("\n\n{written}")),
            None => (file.text.trim_end().len(), format!("\n\n{AFTER_NOTES}\n\n{written}")),
        };
        self.splices.replace(at..at, text);
    }

    /// Makes the bytes of `old` say `new`. False if they had to be written anew.
    pub fn update(&mut self, old: &Block, new: &Block, list: List) -> bool {
        let is_in_place = !self.effort.is_renewed(new) && (!self.differs(old, new) || self.patch(old, new));
        if !is_in_place {
            self.rewrite(old, new, list);
        }
        is_in_place
    }

    /// Keeps an item's number right. Only the first of a list counts, so no other is touched.
    fn count_on(&mut self, item: &Block, kind: &BlockKind, gap: &Gap, before: List) -> List {
        let list = before.followed_by(kind);
        let Some(number) = list.number else { return list };
        let (start, (digits, mark)) = (item.bytes().start, self.spacing.marker(item));
        if digits.is_empty() {
            return list;
        }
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
        new.index() != old.index()
            || self.effort.is_changed(new)
            || old.children.len() != new.children.len()
            || iter::zip(&old.children, &new.children).any(|(old, new)| self.differs(old, new))
    }

    /// Changes a block's own content and its children in place, if they have places of their own.
    fn patch(&mut self, old: &Block, new: &Block) -> bool {
        if matches!(new.kind, BlockKind::Callout(_))
            && old.children.is_empty()
            && !self.effort.is_changed(new)
        {
            self.fill(old, &new.children);
            return true;
        }
        let has_room = match new.kind {
            BlockKind::Cell => {
                let count = new.children.len();
                old.children.len() == count
                    && staying(self.spacing, &old.children, &new.children).len() == count
            }
            BlockKind::Quote if new.children.is_empty() => false,
            _ => new.kind.is_item() || !old.children.is_empty() || new.children.is_empty(),
        };
        if !has_room || self.effort.is_changed(new) && !self.patch_own(old, new) {
            return false;
        }
        let outer = self.in_cell;
        self.in_cell |= new.kind == BlockKind::Cell;
        self.children(&old.children, &new.children, new.kind.is_item().then_some(old));
        self.in_cell = outer;
        true
    }

    /// Puts blocks below the line that opens an empty callout.
    fn fill(&mut self, callout: &Block, blocks: &[Block]) {
        let (opener, prefix) = (self.spacing.written(callout), self.spacing.0.prefix_within(callout));
        let at = callout.bytes().start + opener.find(['\n', '\r']).unwrap_or(opener.len());
        let written = self.with_old_bytes(blocks, prefix, &|blocks| write(blocks, prefix, List::default()));
        self.splices.replace(at..at, format!("\n{prefix}{written}"));
    }

    fn patch_own(&mut self, old: &Block, new: &Block) -> bool {
        let (Some(source), Some(edits)) = (&old.source, openers::change_kind(self.spacing, old, new)) else {
            return false;
        };
        if view::is_bare_equation(old) != view::is_bare_equation(new) {
            return false;
        }
        let context = self.context(new);
        let written = |block: &Block| inline::render(&as_spelt(old, block), context).markdown;
        let whole = match self.effort.way(new) {
            _ if new.kind.is_item() && old.text.is_empty() && !new.text.is_empty() => {
                let line = self.spacing.written(old).split(['\n', '\r']).next().unwrap_or_default();
                let marker = line.trim_end_matches(SEPARATOR).trim_end().len();
                Edit {
                    bytes: source.bytes.start + marker..source.bytes.start + line.len(),
                    text: format!(" {}", written(new)),
                }
            }
            _ if new.kind.is_item() && new.text.is_empty() && !old.text.is_empty() => {
                Edit { bytes: source.text.clone(), text: SEPARATOR.to_owned() }
            }
            _ if old.text.is_empty() != new.text.is_empty() => return false,
            Some(way) => match openers::add_title(self.spacing, old, &written(new)) {
                Some(title) => title,
                None => {
                    self.reword(old, new, way);
                    self.make(edits);
                    return true;
                }
            },
            None if !is_prose(new) || view::is_bare_equation(new) || source.text.is_empty() => return false,
            None => {
                if self.spacing.say_more_than(source.text.clone(), &written(old), false) {
                    self.refuse(old, new);
                }
                Edit { bytes: source.text.clone(), text: written(new) }
            }
        };
        self.make(edits);
        self.make(vec![whole]);
        true
    }

    fn make(&mut self, edits: Vec<Edit>) {
        for Edit { bytes, text } in edits {
            self.splices.replace_text(bytes, text);
        }
    }

    pub fn refuse(&mut self, old: &Block, new: &Block) {
        self.misfit.get_or_insert_with(|| Misfit { line: old.line().unwrap_or(1), excerpt: new.excerpt() });
    }

    fn context(&self, block: &Block) -> InlineContext {
        match block.kind {
            _ if self.in_cell => InlineContext::Cell,
            BlockKind::Heading(_) => InlineContext::Heading,
            BlockKind::Paragraph => InlineContext::Paragraph,
            _ => InlineContext::Item,
        }
    }

    /// Changes the words that differ in a block's own text, or in its label.
    pub fn reword(&mut self, old: &Block, new: &Block, way: Way) {
        let Some(source) = &old.source else { return };
        if let Some((was, is)) = old.kind.media().zip(new.kind.media()) {
            let mut bytes = source.bytes.clone();
            if was.label.is_empty() {
                let at = bytes.start + self.spacing.written(old).find("[]").map_or(0, |at| at + 1);
                bytes = at..at;
            }
            let [old, new] = [was, is].map(|media| tokens(&Text::plain(&media.label), InlineContext::Item));
            return self.reword_bytes(bytes, None, &old, &new, way);
        }
        let is_fenced =
            self.spacing.written(old).starts_with("```") || self.spacing.written(old).starts_with("~~~");
        if old.kind.is_fenced() || view::is_bare_equation(old) && view::is_bare_equation(new) {
            let mut bytes = if source.text.is_empty() { source.bytes.clone() } else { source.text.clone() };
            if is_fenced && bytes.start == source.bytes.start {
                bytes.start += self.spacing.written(old).find('\n').unwrap_or(0);
            }
            let prefix = self.spacing.prefix_at(source.bytes.start);
            let [old, new] = [old, new].map(|block| tokens_of_code(&block.text.to_string()));
            return self.reword_bytes(bytes, Some(&prefix), &old, &new, way);
        }
        let [old, new] = [old, new].map(|block| tokens(&as_spelt(old, block), self.context(new)));
        self.reword_bytes(source.text.clone(), None, &old, &new, way);
    }

    fn reword_bytes(
        &mut self,
        bytes: Range<usize>,
        code_prefix: Option<&str>,
        old: &[Token],
        new: &[Token],
        way: Way,
    ) {
        let passage = Passage { file: &self.spacing.0.text, bytes, code_prefix };
        self.make(reword(&passage, old, new, way));
    }

    fn rewrite(&mut self, old: &Block, new: &Block, list: List) {
        let (bytes, prefix) = (old.bytes(), self.spacing.0.prefix_beside(old));
        match new.kind {
            BlockKind::Cell => {
                let cell =
                    self.with_old_bytes(slice::from_ref(new), prefix, &|cells| tables::cell(&cells[0]));
                if tables::is_html(self.spacing, old) {
                    return self.splices.replace_text(tables::inside_tags(self.spacing, old), cell);
                }
                // An empty cell's place is just before its closing pipe.
                let pad = if bytes.is_empty() { " " } else { "" };
                self.splices.replace_text(bytes, cell + pad);
            }
            BlockKind::Code(number) if !self.spacing.written(old).starts_with('<') => {
                let opener = self.spacing.written(old).split(['\n', '\r']).next().unwrap_or_default();
                let info = opener.trim_start_matches(['`', '~']);
                // The info string may say more than the service's number does.
                let kept = if self.spacing.is_indented(old) || info.contains('`') { "" } else { info };
                let language = match number {
                    Some(number) if old.kind != new.kind => language::name(number),
                    _ => kept,
                };
                let mut writer = Writer::within(prefix);
                writer.fence(language, &new.text.to_string(), 0);
                let line = self.spacing.line_before(bytes.start);
                let indent =
                    (line.len() - line.trim_ascii_end().len()).min(line.len().saturating_sub(prefix.len()));
                self.splices.replace(bytes.start - indent..bytes.end, writer.markdown);
            }
            _ => {
                if self.spacing.says_more(old) {
                    self.refuse(old, new);
                }
                self.splices.replace(bytes, write(slice::from_ref(new), prefix, list));
            }
        }
    }
}

/// The text of `block` as it is written in the place of `old`. A title is bold without any marks.
fn as_spelt(old: &Block, block: &Block) -> Text {
    let mut text = block.text.clone();
    if old.source.as_ref().is_some_and(|source| source.is_label) {
        text.runs.iter_mut().for_each(|run| run.style.bold = false);
    }
    text
}

/// Whether the bytes of `old` can be edited into `new`.
pub fn keeps_its_form(old: &Block, new: &Block) -> bool {
    match (&old.kind, &new.kind) {
        (BlockKind::Numbered(_), BlockKind::Numbered(_))
        | (BlockKind::Heading(_), BlockKind::Heading(_))
        | (BlockKind::Callout(_), BlockKind::Callout(_)) => true,
        // The first row is the head, with the rule below it.
        (BlockKind::Table { .. }, _)
            if old.children.first().map(Block::index) != new.children.first().map(Block::index) =>
        {
            false
        }
        _ => fingerprint::class(old) == fingerprint::class(new),
    }
}

/// The blocks that keep their place. Any other that both lists have is moved.
fn staying(spacing: Spacing, old: &[Block], new: &[Block]) -> Vec<Pair> {
    let places: HashMap<usize, usize> =
        new.iter().enumerate().filter_map(|(place, block)| Some((block.index()?, place))).collect();
    let pair = |(at, block): (usize, &Block)| Some((at, *places.get(&block.index()?)?));
    let pairs =
        old.iter().enumerate().filter_map(pair).filter(|&(at, to)| keeps_its_form(&old[at], &new[to]));
    // A title that is parted from its fence becomes a line of its own.
    let is_parted = |&(at, to): &Pair| {
        old.get(at + 1).is_some_and(|fence| {
            is_title_of(&old[at], fence) && new.get(to + 1).and_then(Block::index) != fence.index()
        })
    };
    let pairs: Vec<Pair> = pairs.filter(|pair| !is_parted(pair)).collect();
    let most = sequence::rising(&pairs);
    if most.len() == pairs.len() {
        return most;
    }
    // Of two blocks that change places, the one to move is that which needs no new marker or indent.
    let is_bound = |&(at, _): &Pair| {
        let block = &old[at];
        block.kind.is_item()
            || block.source.as_ref().is_some_and(|source| source.is_label)
            || !spacing.line_before(block.bytes().start).is_empty()
    };
    let bound = sequence::rising(&pairs.iter().copied().filter(is_bound).collect::<Vec<_>>());
    let fits =
        |&(at, to): &Pair| bound.partition_point(|it| it.0 < at) == bound.partition_point(|it| it.1 < to);
    let around = sequence::rising(&pairs.into_iter().filter(fits).collect::<Vec<_>>());
    if around.len() == most.len() { around } else { most }
}
