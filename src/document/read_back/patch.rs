//! Which bytes of the file each change replaces, and with what.

use std::collections::HashMap;
use std::ops::Range;
use std::{iter, slice};

use super::Misfit;
use super::effort::Effort;
use super::gap::{Gap, write};
use super::reword::{Edit, Way, reword};
use super::spacing::Spacing;
use super::splice::Splices;
use super::trace::{Passage, Token, tokens, tokens_of_code};
use crate::document::markdown::inline::{self, InlineContext};
use crate::document::markdown::marks::SEPARATOR;
use crate::document::markdown::render::{List, Writer};
use crate::document::markdown::{MarkdownFile, TitleFrom, front_matter, target, view};
use crate::document::merge::fingerprint;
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
        self.children(old, &wanted.blocks, "", None);
        self.misfit.map_or_else(|| Ok(self.splices.apply()), Err)
    }

    pub fn rewrite_file(mut self, wanted: &Document, stem: &str) -> String {
        self.retitle(wanted, stem);
        let (file, written) = (self.spacing.0, write(&wanted.blocks, "", List::default()));
        let is_empty = file.document.blocks.is_empty();
        match file.layout.title.as_ref().filter(|_| file.title_from == TitleFrom::Heading) {
            Some(heading) => {
                let end = if is_empty { heading.bytes.end } else { file.text.len() };
                self.splices.replace(heading.bytes.end..end, format!("\n\n{written}"));
            }
            None if is_empty => self.splices.open_body(written),
            None => self.splices.replace(file.layout.body_start..file.text.len(), written),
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
        match (&file.layout.title, self.effort.way_of_title()) {
            (Some(_), _) if title == file.document.title => {}
            (Some(source), _) if file.title_from == TitleFrom::FrontMatter => {
                let value = front_matter::value(&title.to_string(), &file.text[source.text.clone()]);
                self.splices.replace(source.text.clone(), value);
            }
            (Some(source), Some(way)) => {
                let [old, new] = [&file.document.title, &title].map(|it| tokens(it, InlineContext::Heading));
                self.reword_bytes(source.text.clone(), None, &old, &new, way);
            }
            (Some(source), None) => self.splices.replace_text(source.text.clone(), heading),
            (None, _)
                if (title.is_empty() || title == view::title(&Text::plain(stem))) && !opens_with_heading => {}
            (None, _) if title.is_empty() => self.splices.open_body(format!("# {stem}")),
            (None, _) => self.splices.open_body(format!("# {heading}")),
        }
    }

    /// The block of the file that `new` is, or was made from.
    pub fn origin(&self, new: &Block) -> Option<&'a Block> {
        self.old.get(new.index()?).copied()
    }

    /// Unless they are the children of an `item`, there must be some `old` blocks to put new ones beside.
    fn children(&mut self, old: &[Block], new: &[Block], prefix: &str, item: Option<&Block>) {
        let (staying, mut list) = (staying(old, new), List::default());
        for (number, hunk) in sequence::gaps(&staying, old.len(), new.len()).enumerate() {
            let (above, below) = (old[..hunk.old.start].last(), old.get(hunk.old.end));
            let (removed, added) = (&old[hunk.old.clone()], &new[hunk.new]);
            let gap = Gap { above, removed, added, below, item, prefix, list };
            if !gap.is_empty() {
                list = self.spacing.list_near(old, hunk.old.start, list);
                let written = self.write_moved(added, prefix, list);
                Gap { list, ..gap }.splice(written, self.spacing, &mut self.splices);
                list = added.iter().fold(list, |list, block| list.followed_by(&block.kind));
            }
            let Some((old, new)) = staying.get(number).map(|&(at, to)| (&old[at], &new[to])) else { return };
            let near = self.spacing.list_near(slice::from_ref(old), 0, list);
            list = if self.update(old, new, prefix, near) {
                self.count_on(old, &new.kind, &gap, list)
            } else {
                near.followed_by(&new.kind)
            };
        }
    }

    /// Makes the bytes of `old` say `new`. False if they had to be written anew.
    pub fn update(&mut self, old: &Block, new: &Block, prefix: &str, list: List) -> bool {
        let is_in_place =
            !self.effort.is_renewed(new) && (!self.differs(old, new) || self.patch(old, new, prefix));
        if !is_in_place {
            self.rewrite(old, new, prefix, list);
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
    fn patch(&mut self, old: &Block, new: &Block, prefix: &str) -> bool {
        let has_room = match new.kind {
            BlockKind::Table { .. } => {
                new.children.first().map(Block::index) == old.children.first().map(Block::index)
            }
            BlockKind::Cell => {
                old.children.len() == new.children.len()
                    && staying(&old.children, &new.children).len() == new.children.len()
            }
            _ => new.kind.is_item() || old.children.is_empty() == new.children.is_empty(),
        };
        if !has_room || self.effort.is_changed(new) && !self.patch_own(old, new) {
            return false;
        }
        if !old.children.is_empty() || !new.children.is_empty() {
            let (inner, outer) = (self.spacing.prefix_within(old, prefix), self.in_cell);
            self.in_cell |= new.kind == BlockKind::Cell;
            self.children(&old.children, &new.children, &inner, new.kind.is_item().then_some(old));
            self.in_cell = outer;
        }
        true
    }

    fn patch_own(&mut self, old: &Block, new: &Block) -> bool {
        let Some(way) = self.effort.way(new) else { return false };
        let is_emptied_or_filled = old.text.is_empty() != new.text.is_empty();
        if is_emptied_or_filled || view::is_bare_equation(old) != view::is_bare_equation(new) {
            return false;
        }
        if old.kind != new.kind && !self.patch_kind(old, new) {
            return false;
        }
        self.reword(old, new, way);
        true
    }

    /// Changes the few bytes that tell two kinds of one form apart, such as a task's cross.
    fn patch_kind(&mut self, old: &Block, new: &Block) -> bool {
        let written = self.spacing.written(old);
        let opener = written.split(['\n', '\r']).next().unwrap_or_default();
        let find = |text: &str, part: &str| text.find(part).map(|at| at..at + part.len());
        let change = match (&old.kind, &new.kind) {
            (_, BlockKind::Numbered(_) | BlockKind::Code(None)) => return true,
            (_, BlockKind::Task { done }) => {
                opener.find('[').map(|at| (at + 1..at + 2, if *done { "x" } else { " " }.to_owned()))
            }
            (&BlockKind::Heading(was), &BlockKind::Heading(level)) if opener.starts_with('#') => {
                find(opener, &"#".repeat(was.into())).map(|marks| (marks, "#".repeat(level.into())))
            }
            (BlockKind::Callout(was), BlockKind::Callout(alert)) => {
                let (was, name) = (was.name().to_uppercase(), alert.name().to_uppercase());
                let in_lower_case = || Some((find(opener, &was.to_lowercase())?, name.to_lowercase()));
                find(opener, &was).map(|word| (word, name.clone())).or_else(in_lower_case)
            }
            (_, &BlockKind::Code(Some(number))) if !self.spacing.is_indented(old) => {
                let info = opener.trim_start_matches(['`', '~', ' ']);
                let start = opener.len() - info.len();
                let length = info.find([' ', ',', '{', ':']).unwrap_or(info.len());
                Some((start..start + length, language::name(number).to_owned()))
            }
            _ => match old.kind.media().zip(new.kind.media()) {
                Some((was, is))
                    if was.label.is_empty() && !is.label.is_empty() && !written.contains("[]") =>
                {
                    None
                }
                Some((was, is)) if target::of(was) == target::of(is) => return true,
                Some((was, is)) => find(written, &format!("({}", target::of(was)))
                    .map(|path| (path.start + 1..path.end, target::of(is))),
                None => None,
            },
        };
        let Some((bytes, text)) = change else { return false };
        let start = old.bytes().start;
        self.splices.replace_text(start + bytes.start..start + bytes.end, text);
        true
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
        let context = match new.kind {
            _ if self.in_cell => InlineContext::Cell,
            BlockKind::Heading(_) => InlineContext::Heading,
            BlockKind::Paragraph => InlineContext::Paragraph,
            _ => InlineContext::Item,
        };
        let [old, new] = [old, new].map(|block| tokens(&block.text, context));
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
        for Edit { bytes, text } in reword(&passage, old, new, way) {
            self.splices.replace_text(bytes, text);
        }
    }

    fn rewrite(&mut self, old: &Block, new: &Block, prefix: &str, list: List) {
        let bytes = old.bytes();
        match new.kind {
            BlockKind::Cell => {
                let cell = self.with_old_bytes(slice::from_ref(new), prefix, &|cell| {
                    let mut writer = Writer::within(prefix);
                    writer.cell(&cell[0]);
                    writer.markdown
                });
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
                if self.misfit.is_none() && self.spacing.says_more(old) {
                    self.misfit = Some(Misfit { line: old.line().unwrap_or(1), excerpt: new.excerpt() });
                }
                self.splices.replace(bytes, write(slice::from_ref(new), prefix, list));
            }
        }
    }
}

/// Whether the bytes of `old` can be edited into `new`.
pub fn keeps_its_form(old: &Block, new: &Block) -> bool {
    match (&old.kind, &new.kind) {
        (BlockKind::Numbered(_), BlockKind::Numbered(_))
        | (BlockKind::Heading(_), BlockKind::Heading(_))
        | (BlockKind::Callout(_), BlockKind::Callout(_)) => true,
        _ => fingerprint::class(old) == fingerprint::class(new),
    }
}

/// The blocks that keep their place. Any other that both lists have is moved.
fn staying(old: &[Block], new: &[Block]) -> Vec<Pair> {
    let places: HashMap<usize, usize> =
        new.iter().enumerate().filter_map(|(place, block)| Some((block.index()?, place))).collect();
    let pair = |(at, block): (usize, &Block)| Some((at, *places.get(&block.index()?)?));
    let pairs =
        old.iter().enumerate().filter_map(pair).filter(|&(at, to)| keeps_its_form(&old[at], &new[to]));
    sequence::rising(&pairs.collect::<Vec<_>>())
}
