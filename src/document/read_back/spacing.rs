//! How a file lays its blocks out, so that new lines can look like their neighbours.

use std::ops::Range;

use crate::document::markdown::MarkdownFile;
use crate::document::markdown::render::{self, List};
use crate::document::tree::{Block, BlockKind};

#[derive(Clone, Copy)]
pub struct Spacing<'a>(pub &'a MarkdownFile);

impl<'a> Spacing<'a> {
    pub fn written(self, block: &Block) -> &'a str {
        &self.0.text[block.bytes()]
    }

    /// What stands in the line before `offset`.
    pub fn line_before(self, offset: usize) -> &'a str {
        let body = &self.0.text[self.0.layout.body_start.min(offset)..offset];
        &body[body.rfind(['\n', '\r']).map_or(0, |end| end + 1)..]
    }

    /// What a further line starts with, if its text is to stand below that at `offset`.
    pub fn prefix_at(self, offset: usize) -> String {
        blanked(self.line_before(offset))
    }

    /// Whether a block of code has no fence.
    pub fn is_indented(self, code: &Block) -> bool {
        !["```", "~~~", "<"].iter().any(|opener| self.written(code).starts_with(opener))
    }

    /// Whether a block's bytes hold anything that would be lost if it were written anew.
    pub fn says_more(self, block: &Block) -> bool {
        let has_numbers = block.walk().any(|inner| inner.kind.is_item());
        self.say_more_than(block.bytes(), &render::render(std::slice::from_ref(block)), has_numbers)
    }

    /// Another spelling of the same marks does not count, and comments and definitions are kept anyway.
    pub fn say_more_than(self, bytes: Range<usize>, ours: &str, has_numbers: bool) -> bool {
        let (text, asides) = (&self.0.text, &self.0.layout.asides);
        let (mut written, mut at) = (String::new(), bytes.start);
        let first = asides.partition_point(|aside| aside.start < bytes.start);
        for aside in asides[first..].iter().take_while(|aside| aside.start < bytes.end) {
            written.push_str(text.get(at..aside.start).unwrap_or_default());
            at = aside.end;
        }
        written.push_str(text.get(at..bytes.end).unwrap_or_default());
        let is_telling = |it: &char| {
            !(it.is_whitespace() || "\\_*-+>#=`~|.)".contains(*it) || has_numbers && it.is_ascii_digit())
        };
        let mut ours = ours.chars();
        !written.chars().filter(is_telling).all(|theirs| ours.any(|it| it.eq_ignore_ascii_case(&theirs)))
    }

    /// What the lines of a block start with that is put after `above`.
    pub fn prefix_after(self, above: &Block) -> &'a str {
        // What stands between two notes can only be more of the first.
        if self.written(above).starts_with("[^") && self.written(above).contains("]:") {
            return self.0.prefix_within(above);
        }
        let line = self.line_before(above.bytes().start);
        let is_plain =
            !above.kind.is_fenced() && above.source.as_ref().is_some_and(|source| !source.is_label);
        if is_plain && line.chars().all(is_spacing) { line } else { self.0.prefix_beside(above) }
    }

    /// What the lines of the first child of an item start with.
    pub fn prefix_within(self, item: &Block) -> String {
        format!("{}{}", self.prefix_at(item.bytes().start), " ".repeat(marker_width(self.written(item))))
    }

    /// Where a block ends, with the comments and attributes that follow it in its line. A table's head takes in its rule.
    pub fn end_of(self, block: &Block) -> usize {
        let mut end = block.bytes().end;
        if block.kind != BlockKind::Row {
            let parts = &self.0.unpublished;
            for part in &parts[parts.partition_point(|part| part.bytes.start < end)..] {
                let between = self.0.text.get(end..part.bytes.start);
                if !between.is_some_and(|between| between.trim_matches([' ', '\t']).is_empty()) {
                    break;
                }
                end = part.bytes.end;
            }
            return end;
        }
        let next = self.after(end).end;
        let rule = self.0.text[next..].split(['\n', '\r']).next().unwrap_or_default();
        let is_rule =
            self.breaks(end..next) == 1 && rule.contains('-') && rule.chars().all(|c| "|-: \t".contains(c));
        if is_rule { next + rule.len() } else { end }
    }

    /// The line breaks and prefixes before `offset`, back to the end of the last line that says something.
    pub fn before(self, offset: usize) -> Range<usize> {
        let floor = self.0.layout.body_start.min(offset);
        let start = floor + self.0.text[floor..offset].trim_end_matches(is_spacing).len();
        self.0.text[start..offset].find(['\n', '\r']).map_or(offset, |first| start + first)..offset
    }

    /// The line breaks after `offset`, up to where the next block starts in its line.
    pub fn after(self, offset: usize) -> Range<usize> {
        let rest = &self.0.text[offset..];
        let space = &rest[..rest.len() - rest.trim_start_matches(is_spacing).len()];
        let line_start = space.rfind(['\n', '\r']).map_or(space.len(), |last| last + 1);
        // Marks beyond those of this block's own line open a quote.
        let depth =
            self.line_before(offset).chars().take_while(|&c| is_spacing(c)).filter(|&c| c == '>').count();
        let opener = space[line_start..].match_indices('>').nth(depth).map(|(at, _)| line_start + at);
        offset..offset + opener.unwrap_or(space.len())
    }

    /// How many lines end in a range.
    pub fn breaks(self, bytes: Range<usize>) -> usize {
        let text = self.0.text.get(bytes).unwrap_or_default();
        text.matches('\n').count().max(text.matches('\r').count())
    }

    /// The digits that an item starts with, if any, and its mark.
    pub fn marker(self, item: &Block) -> (&'a str, char) {
        let written = self.written(item);
        let (digits, rest) = written.split_at(written.find(|c: char| !c.is_ascii_digit()).unwrap_or(0));
        (digits, rest.chars().next().unwrap_or('-'))
    }

    /// `list`, written like the items around the place `at` among `siblings`.
    pub fn list_near(self, siblings: &[Block], at: usize, mut list: List) -> List {
        let near = &siblings[at.saturating_sub(2)..(at + 2).min(siblings.len())];
        let (above, below) = near.split_at(at.min(2).min(near.len()));
        for item in below.iter().rev().chain(above).filter(|block| block.kind.is_item()) {
            match self.marker(item).1 {
                mark @ ('.' | ')') if list.number.is_none() => list.after_number = mark,
                mark @ ('-' | '*' | '+') => list.bullet = mark,
                _ => {}
            }
        }
        list.is_loose = near.windows(2).any(|pair| {
            pair[0].kind.is_item()
                && render::is_same_list(&pair[0].kind, &pair[1].kind)
                && self.breaks(pair[0].bytes().end..pair[1].bytes().start) > 1
        });
        list
    }
}

/// The start of a line, with spaces for the markers that only a first line has.
pub fn blanked(line: &str) -> String {
    line.chars().map(|character| if is_spacing(character) { character } else { ' ' }).collect()
}

fn is_spacing(character: char) -> bool {
    character.is_ascii_whitespace() || character == '>'
}

/// The width of `- ` or `10. `, by which an item's children are indented.
pub fn marker_width(item: &str) -> usize {
    let marker = item.find([' ', '\t', '\n', '\r']).unwrap_or(item.len());
    let spaces = item[marker..].len() - item[marker..].trim_start_matches(' ').len();
    marker + if (1..=4).contains(&spaces) { spaces } else { 1 }
}
