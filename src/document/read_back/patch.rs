//! Which bytes of the file each change replaces, and with what.

use std::collections::HashMap;
use std::ops::Range;
use std::slice;

use super::splice::Splices;
use crate::document::markdown::inline::{self, Place};
use crate::document::markdown::render::{self, List, Writer};
use crate::document::markdown::{MarkdownFile, TitleFrom, view};
use crate::document::tree::{Block, Kind, Source, language};

/// How much is rewritten around a change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grain {
    Lines,
    Outermost,
    Body,
}

pub struct Patcher<'a, 'b> {
    pub file: &'a MarkdownFile,
    /// For each block that stays, by the index of its source: whether its own content changes.
    pub changed: &'a HashMap<usize, bool>,
    pub grain: Grain,
    pub splices: &'b mut Splices<'a>,
}

impl Patcher<'_, '_> {
    pub fn body(&mut self, new: &[Block]) {
        let (file, old) = (self.file, &self.file.document.blocks);
        let heading = file.layout.title.as_ref().filter(|_| file.title_from == TitleFrom::Heading);
        let text_end = file.text.trim_ascii_end().len().max(file.layout.body_start);
        match heading {
            _ if !old.is_empty() && self.grain != Grain::Body => self.children(old, new, "", None),
            _ if old.is_empty() && new.is_empty() => {}
            Some(heading) => {
                let end = if old.is_empty() { heading.bytes.end } else { text_end };
                self.splices
                    .replace(heading.bytes.end..end, format!("\n\n{}", write(new, "", List::default())));
            }
            None => {
                self.splices.open_body(write(new, "", List::default()));
                self.splices.replace(file.layout.body_start..file.text.len(), String::new());
            }
        }
    }

    /// `item` is the list item that these are the children of. There must be one, or else some `old` blocks.
    fn children(&mut self, old: &[Block], new: &[Block], prefix: &str, item: Option<&Block>) {
        let (mut old_at, mut new_at, mut number) = (0, 0, 0);
        loop {
            let added = &new
                [new_at..new_at + new[new_at..].iter().take_while(|block| block.source.is_none()).count()];
            let next = new.get(new_at + added.len());
            let stays = |block: &Block| next.is_some_and(|next| source(next).index == source(block).index);
            let removed =
                &old[old_at..old_at + old[old_at..].iter().take_while(|block| !stays(block)).count()];
            let (above, below) =
                (old_at.checked_sub(1).map(|index| &old[index]), old.get(old_at + removed.len()));
            if !(added.is_empty() && removed.is_empty()) {
                let list = List { number, ..self.list_style(old, old_at) };
                self.gap(Gap { above, removed, added, below, item }, prefix, list);
            }
            let (Some(old_block), Some(new_block)) = (below, next) else { return };
            let before = added.iter().fold(number, |number, block| view::number_of(&block.kind, number));
            number = view::number_of(&new_block.kind, before);
            let previous = (new_at + added.len()).checked_sub(1).map(|index| &new[index].kind);
            let starts_list = !previous.is_some_and(|previous| matches!(previous, Kind::Numbered(_)));
            let is_rewritten = self.block(old_block, new_block, prefix, before);
            if matches!(new_block.kind, Kind::Numbered(_)) && starts_list && !is_rewritten {
                self.renumber(old_block, number);
            }
            (old_at, new_at) = (old_at + removed.len() + 1, new_at + added.len() + 1);
        }
    }

    fn gap(&mut self, Gap { above, removed, added, below, item }: Gap, prefix: &str, list: List) {
        let text = &self.file.text;
        let part = |above: &Block, below: &Block| {
            let is_tight =
                render::is_same_list(&above.kind, &below.kind) && (!list.is_loose || below.kind == Kind::Row);
            line_break(prefix, !is_tight)
        };
        if let (Some(first), Some(last)) = (added.first(), added.last()) {
            let written = write(added, prefix, list);
            match (above, removed.first().or(below), item) {
                (Some(above), ..) => {
                    let end = self.end_of(above);
                    let next =
                        below.filter(|_| removed.is_empty()).map(|below| (below, source(below).bytes.start));
                    let between = next.and_then(|(_, start)| text.get(end..start)).unwrap_or_default();
                    // Blocks that touched may not be able to touch what comes between them.
                    let after = match next {
                        Some((below, _)) if line_count(between) == 0 => part(last, below),
                        Some((below, _))
                            if line_count(between) == 1 && !render::is_same_list(&last.kind, &below.kind) =>
                        {
                            format!("\n{}", prefix.trim_end())
                        }
                        _ => String::new(),
                    };
                    self.splices.replace(end..end, format!("{}{written}{after}", part(above, first)));
                }
                (None, Some(next), _) => {
                    let start = source(next).bytes.start;
                    let after = below.map(|below| part(last, below)).unwrap_or_default();
                    self.splices.replace(start..start, written + &after);
                }
                (None, None, Some(item)) => {
                    let end = source(item).bytes.end;
                    self.splices.replace(
                        end..end,
                        line_break(prefix, !render::can_follow_text(&first.kind)) + &written,
                    );
                }
                (None, None, None) => {}
            }
        }
        let over = added.last().or(above);
        for (index, block) in removed.iter().enumerate() {
            let own = source(block).bytes.start..self.end_of(block);
            let next = removed.get(index + 1).or(below);
            let joins = |next: &Block| over.is_some_and(|over| render::is_same_list(&over.kind, &next.kind));
            let (before, after) = (self.space_before(own.start), self.space_after(own.end));
            // One of the two breaks around a block goes with it: the wider stays, unless a list closes up.
            let takes_after = match next {
                Some(_) if above.is_none() => true,
                Some(next) if index + 1 == removed.len() && added.is_empty() && removed.len() == 1 => {
                    let (lines_before, lines_after) =
                        (line_count(&text[before.clone()]), line_count(&text[after.clone()]));
                    if joins(next) { lines_after > lines_before } else { lines_after < lines_before }
                }
                _ => false,
            };
            let is_replaced = above.is_none() && !added.is_empty() && next.is_none();
            let bytes = match () {
                () if takes_after => own.start..after.end,
                () if is_replaced || above.is_none() && index > 0 && item.is_none() => own,
                () => before.start..own.end,
            };
            self.splices.replace(bytes, String::new());
        }
    }

    /// Only the first number of a list counts, so only that one is ever put right.
    fn renumber(&mut self, item: &Block, number: u32) {
        let bytes = &source(item).bytes;
        let written = &self.file.text[bytes.clone()];
        let digits = written.find(|c: char| !c.is_ascii_digit()).unwrap_or(0);
        if written[..digits].parse() != Ok(number) {
            self.splices.replace(bytes.start..bytes.start + digits, number.to_string());
        }
    }

    /// `number` is that of the block before. Returns whether the block was rewritten whole.
    fn block(&mut self, old: &Block, new: &Block, prefix: &str, number: u32) -> bool {
        let Source { bytes, text, index, .. } = source(old);
        let is_changed = self.changed.get(index) == Some(&true);
        let written = &self.file.text[bytes.clone()];
        if !self.differs(old, new) {
            return false;
        }
        let is_patchable = match new.kind {
            _ if self.grain == Grain::Outermost => false,
            Kind::Table { .. } => new.children.first().map(source) == old.children.first().map(source),
            Kind::Cell | Kind::Code(_) => false,
            _ if is_changed => {
                !text.is_empty()
                    && !new.text.is_empty()
                    && !render::is_bare_equation(new)
                    && !render::is_bare_equation(old)
            }
            _ => new.kind.is_item() || !old.children.is_empty() && !new.children.is_empty(),
        };
        if !is_patchable {
            match new.kind {
                Kind::Cell => self.cell(bytes, new),
                Kind::Code(language) => {
                    self.code(bytes, new, prefix, language.filter(|_| old.kind != new.kind))
                }
                _ => {
                    let list = List { number, ..self.list_style(slice::from_ref(old), 0) };
                    self.splices.replace(bytes.clone(), write(slice::from_ref(new), prefix, list));
                }
            }
            return true;
        }
        if let (Kind::Task { done }, true, Some(at)) = (&new.kind, old.kind != new.kind, written.find('[')) {
            let at = bytes.start + at + 1;
            self.splices.replace(at..at + 1, if *done { "x" } else { " " }.to_owned());
        }
        if is_changed && !self.says_the_same(old, new) {
            let place = match new.kind {
                Kind::Heading(_) => Place::Heading,
                Kind::Paragraph => Place::Paragraph,
                _ => Place::Item,
            };
            self.splices.replace_text(text.clone(), inline::render(&new.text, place).markdown);
        }
        let inner = match new.kind {
            Kind::Table { .. } | Kind::Row => prefix.to_owned(),
            _ => old.children.first().and_then(|child| self.prefix_of(child)).unwrap_or_else(|| {
                if new.kind.is_item() {
                    format!("{prefix}{}", " ".repeat(marker_width(written)))
                } else {
                    format!("{prefix}> ")
                }
            }),
        };
        self.children(&old.children, &new.children, &inner, new.kind.is_item().then_some(old));
        false
    }

    /// Whether a task was only ticked, which leaves its words as they are written.
    fn says_the_same(&self, old: &Block, new: &Block) -> bool {
        let written = |block: &Block| inline::render(&block.text, Place::Item).markdown;
        old.kind != new.kind && written(old) == written(new)
    }

    fn differs(&self, old: &Block, new: &Block) -> bool {
        new.source
            .as_ref()
            .is_none_or(|own| own.index != source(old).index || self.changed.get(&own.index) == Some(&true))
            || old.children.len() != new.children.len()
            || std::iter::zip(&old.children, &new.children).any(|(old, new)| self.differs(old, new))
    }

    fn cell(&mut self, bytes: &Range<usize>, new: &Block) {
        let mut writer = Writer::default();
        writer.cell(new);
        // An empty cell's place is just before its closing pipe.
        let pad = if bytes.is_empty() { " " } else { "" };
        self.splices.replace_text(bytes.clone(), writer.markdown + pad);
    }

    /// Unless there is a `new_language`, keeps the info string, which may say more than the service's number does.
    fn code(&mut self, bytes: &Range<usize>, new: &Block, prefix: &str, new_language: Option<u8>) {
        let opener = self.file.text[bytes.clone()].split(['\n', '\r']).next().unwrap_or_default();
        let info = opener.trim_start_matches(['`', '~']);
        let is_fenced = opener.len() - info.len() >= 3 && !info.contains('`');
        let mut writer = Writer { prefix: prefix.to_owned(), ..Writer::default() };
        let info = new_language.map(language::name).or(is_fenced.then_some(info)).unwrap_or_default();
        writer.fence(info, &new.text.to_string(), 0);
        let indent = if is_fenced { 0 } else { self.indent_before(bytes.start, prefix) };
        self.splices.replace(bytes.start - indent..bytes.end, writer.markdown);
    }

    /// The white space between a line's prefix and the indented code at `start`.
    fn indent_before(&self, start: usize, prefix: &str) -> usize {
        let line = self.line_before(start);
        (line.len() - line.trim_ascii_end().len()).min(line.len().saturating_sub(prefix.len()))
    }

    fn line_before(&self, offset: usize) -> &str {
        let body = &self.file.text[self.file.layout.body_start.min(offset)..offset];
        &body[body.rfind(['\n', '\r']).map_or(0, |end| end + 1)..]
    }

    /// What the lines beside a block start with, if it starts a line itself and is not indented code.
    fn prefix_of(&self, block: &Block) -> Option<String> {
        let line = self.line_before(source(block).bytes.start);
        (!matches!(block.kind, Kind::Code(_)) && line.trim_matches([' ', '\t', '>']).is_empty())
            .then(|| line.to_owned())
    }

    /// Where a block ends. A table's head takes in the rule below it.
    fn end_of(&self, block: &Block) -> usize {
        let end = source(block).bytes.end;
        let next = self.space_after(end).end;
        let rule = self.file.text[next..].split(['\n', '\r']).next().unwrap_or_default();
        let is_rule =
            block.kind == Kind::Row && rule.contains('-') && rule.chars().all(|c| "|-: \t".contains(c));
        if is_rule { next + rule.len() } else { end }
    }

    /// The line breaks and prefixes before `offset`, back to the end of the last line that says something.
    fn space_before(&self, offset: usize) -> Range<usize> {
        let floor = self.file.layout.body_start.min(offset);
        let start = floor + self.file.text[floor..offset].trim_end_matches(is_spacing).len();
        self.file.text[start..offset].find(['\n', '\r']).map_or(offset, |first| start + first)..offset
    }

    /// The line breaks after `offset`, up to where the next block starts in its line.
    fn space_after(&self, offset: usize) -> Range<usize> {
        let rest = &self.file.text[offset..];
        let space = &rest[..rest.len() - rest.trim_start_matches(is_spacing).len()];
        let line_start = space.rfind(['\n', '\r']).map_or(space.len(), |last| last + 1);
        // Marks beyond those of this block's own line open a quote.
        let depth =
            self.line_before(offset).chars().take_while(|&c| is_spacing(c)).filter(|&c| c == '>').count();
        let opener = space[line_start..].match_indices('>').nth(depth).map(|(at, _)| line_start + at);
        offset..offset + opener.unwrap_or(space.len())
    }

    /// How the list beside the place `at` among `siblings` is written.
    fn list_style(&self, siblings: &[Block], at: usize) -> List {
        let near = &siblings[at.saturating_sub(2)..(at + 2).min(siblings.len())];
        let mut list = List::default();
        for item in near.iter().rev().filter(|block| block.kind.is_item()) {
            let written =
                self.file.text[source(item).bytes.clone()].trim_start_matches(|c: char| c.is_ascii_digit());
            match written.chars().next() {
                Some(mark @ ('.' | ')')) => list.after_number = mark,
                Some(mark @ ('-' | '*' | '+')) => list.bullet = mark,
                _ => {}
            }
        }
        list.is_loose = near.windows(2).any(|pair| {
            let between = self.file.text.get(source(&pair[0]).bytes.end..source(&pair[1]).bytes.start);
            render::is_same_list(&pair[0].kind, &pair[1].kind)
                && pair[0].kind.is_item()
                && between.is_some_and(|between| line_count(between) > 1)
        });
        list
    }
}

/// What changes between two blocks that stay.
struct Gap<'a> {
    above: Option<&'a Block>,
    removed: &'a [Block],
    added: &'a [Block],
    below: Option<&'a Block>,
    item: Option<&'a Block>,
}

fn source(block: &Block) -> &Source {
    static NONE: Source = Source { bytes: 0..0, text: 0..0, line: 0, index: usize::MAX };
    block.source.as_ref().unwrap_or(&NONE)
}

fn write(blocks: &[Block], prefix: &str, list: List) -> String {
    let mut writer = Writer { prefix: prefix.to_owned(), ..Writer::default() };
    writer.blocks(blocks, list);
    writer.markdown
}

fn line_break(prefix: &str, blank: bool) -> String {
    let mut writer = Writer { prefix: prefix.to_owned(), ..Writer::default() };
    writer.part(blank);
    writer.markdown
}

fn is_spacing(character: char) -> bool {
    character.is_ascii_whitespace() || character == '>'
}

fn line_count(text: &str) -> usize {
    text.matches('\n').count().max(text.matches('\r').count())
}

/// The width of `- ` or `10. `, by which an item's children are indented.
fn marker_width(item: &str) -> usize {
    let marker = item.find([' ', '\t', '\n', '\r']).unwrap_or(item.len());
    let spaces = item[marker..].len() - item[marker..].trim_start_matches(' ').len();
    marker + if (1..=4).contains(&spaces) { spaces } else { 1 }
}
