//! The words that a reader sees, where the Markdown spells them, and what in either must be selected whole.

use std::collections::HashSet;
use std::ops::Range;

use super::path::{context_of, visit};
use crate::document::markdown::inline::{self, InlineContext};
use crate::document::markdown::{escape, view};
use crate::document::tree::{Block, BlockKind, Document};

/// Bytes of the Markdown, and the bytes of a block's words that they stand for.
pub type Stretches = Vec<(Range<usize>, Range<usize>)>;

pub struct Words {
    /// The words of each block, and then a line feed.
    pub text: String,
    /// Those bytes of `text`, with the block's path.
    pub blocks: Vec<(Range<usize>, Vec<usize>)>,
    pub joints_in_text: Joints,
    pub joints_in_markdown: Joints,
    /// For each block, in pre-order.
    stretches: Vec<Stretches>,
    /// For each byte of the Markdown, whether it is part of what the document says, and not just a mark.
    is_content: Vec<bool>,
}

/// The places between two bytes of one id, address or marker, where no match may start or end.
#[derive(Default)]
pub struct Joints(Vec<bool>);

impl Joints {
    pub fn allow(&self, bytes: &Range<usize>) -> bool {
        [bytes.start, bytes.end].iter().all(|&at| self.0.get(at) != Some(&true))
    }

    fn join(&mut self, bytes: Range<usize>) {
        if bytes.len() > 1 {
            self.0.resize(self.0.len().max(bytes.end), false);
            self.0[bytes.start + 1..bytes.end].fill(true);
        }
    }
}

impl Words {
    pub fn of(document: &Document, view: &[Block], markdown: &str) -> Words {
        let items: HashSet<_> =
            document.walk().filter(|block| block.kind.is_item()).map(|item| &item.id).collect();
        let mut words = Words {
            text: String::new(),
            blocks: Vec::new(),
            joints_in_text: Joints::default(),
            joints_in_markdown: Joints::default(),
            stretches: Vec::new(),
            is_content: vec![false; markdown.len()],
        };
        visit(view, &mut |path, siblings| {
            let block = &siblings[path[path.len() - 1]];
            let stretches = stretches_of(block, context_of(view, path), markdown);
            words.note_marks(block, &stretches, markdown);
            // In a cell, the view shows a list's item as a paragraph that opens with its marker.
            let has_marker = block.kind == BlockKind::Paragraph && items.contains(&block.id);
            words.note_words(block, path, &stretches, has_marker);
            words.stretches.push(stretches);
        });
        words
    }

    pub fn stretches(&self, block: &Block) -> &[(Range<usize>, Range<usize>)] {
        let index = block.source.as_ref().map(|source| source.index);
        index.and_then(|index| self.stretches.get(index)).map_or(&[], Vec::as_slice)
    }

    /// Whether some bytes of the Markdown hold more than marks.
    pub fn has_content(&self, bytes: &Range<usize>) -> bool {
        self.is_content.get(bytes.clone()).is_some_and(|bytes| bytes.contains(&true))
    }

    fn note_words(&mut self, block: &Block, path: &[usize], stretches: &Stretches, has_marker: bool) {
        let own = block.kind.media().map_or_else(|| block.text.to_string(), |media| media.label.clone());
        if own.is_empty() || stretches.is_empty() {
            return;
        }
        for (written, words) in stretches {
            self.is_content[written.clone()].fill(true);
            if written.len() != words.len() {
                self.joints_in_markdown.join(written.clone());
            }
        }
        let mut names = names_in(block);
        if has_marker && let Some(space) = own.find(' ') {
            names.push(0..space + 1);
            if let Some(written) = written_as(stretches, 0..space + 1) {
                self.is_content[written].fill(false);
            }
        }
        let start = self.text.len();
        for name in names {
            self.joints_in_text.join(start + name.start..start + name.end);
            if let Some(written) = written_as(stretches, name) {
                self.joints_in_markdown.join(written);
            }
        }
        self.blocks.push((start..start + own.len(), path.to_vec()));
        self.text.extend([&own, "\n"]);
    }

    fn note_marks(&mut self, block: &Block, stretches: &Stretches, markdown: &str) {
        let Some(source) = &block.source else { return };
        let start = source.bytes.start;
        let own = &markdown[source.bytes.clone()];
        let first_line = start..start + own.find('\n').unwrap_or(own.len());
        if block.kind.media().is_some() {
            self.note_inline_marks(source.bytes.clone(), stretches, markdown);
        } else if block.kind.has_text() {
            let marker = &markdown[start..source.text.start.clamp(start, first_line.end)];
            self.joints_in_markdown.join(start..start + marker.find(' ').unwrap_or(marker.len()));
            if let (BlockKind::Task { .. }, Some(at)) = (&block.kind, marker.find('[')) {
                self.note_name(start + at..start + marker.trim_end().len());
            }
            if !marker.starts_with("```") {
                self.note_inline_marks(source.text.clone(), stretches, markdown);
            }
        } else if matches!(block.kind, BlockKind::Other { .. })
            && let Some(at) = markdown[first_line.clone()].find('[')
        {
            self.note_name(start + at..first_line.end);
        }
    }

    /// Looks at what lies between the stretches: emphasis, tags and addresses.
    fn note_inline_marks(&mut self, bytes: Range<usize>, stretches: &Stretches, markdown: &str) {
        let mut at = bytes.start;
        for next in stretches.iter().map(|(written, _)| written.clone()).chain(Some(bytes.end..bytes.end)) {
            while at < next.start {
                let marks = &markdown.as_bytes()[at..next.start];
                let length = match marks {
                    [b']', b'(', address @ ..] => {
                        let length = address_length(address);
                        self.note_name(at + 2..at + 2 + length);
                        2 + length
                    }
                    [b'<', ..] => marks.iter().position(|&byte| byte == b'>').map_or(1, |end| end + 1),
                    _ => marks.iter().take_while(|&&byte| byte == marks[0]).count(),
                };
                if marks[0] != b']' {
                    self.joints_in_markdown.join(at..at + length);
                }
                at += length;
            }
            at = at.max(next.end);
        }
    }

    /// For what is no word, but can be selected as a whole.
    fn note_name(&mut self, written: Range<usize>) {
        self.is_content[written.clone()].fill(true);
        self.joints_in_markdown.join(written);
    }
}

/// The bytes of a block's words that stand for something else: a mention, an address, an attachment.
fn names_in(block: &Block) -> Vec<Range<usize>> {
    if let BlockKind::Attachment(file) = &block.kind {
        return Vec::from_iter(Some(0..file.label.len()));
    }
    let (mut names, mut start) = (Vec::new(), 0);
    for run in &block.text.runs {
        let is_address = run.style.link.as_ref().is_some_and(|link| link.ends_with(&run.text))
            && run.text.contains(['.', ':']);
        if run.unsaid.element.is_some() || is_address {
            names.push(start..start + run.text.len());
        }
        start += run.text.len();
    }
    names
}

/// Up to the parenthesis that closes it.
fn address_length(written: &[u8]) -> usize {
    let mut at = 0;
    while at < written.len() && written[at] != b')' {
        at += if written[at] == b'\\' { 2 } else { 1 };
    }
    at.min(written.len())
}

fn stretches_of(block: &Block, context: InlineContext, markdown: &str) -> Stretches {
    let Some(source) = &block.source else { return Vec::new() };
    let written = &markdown[source.text.clone()];
    let (start, stretches) = if let Some(media) = block.kind.media() {
        let own = &markdown[source.bytes.clone()];
        let label = escape::label(&media.label, context == InlineContext::Cell);
        let Some(at) = own.find(&format!("[{label}]")) else { return Vec::new() };
        (source.bytes.start + at + 1, of_label(&label, &media.label))
    } else if !block.kind.has_text() {
        return Vec::new();
    } else if markdown[source.bytes.start..source.text.start].starts_with("```") {
        (source.text.start, of_fence(written, &block.text.to_string()))
    } else if view::is_bare_equation(block) && context != InlineContext::Cell {
        (source.text.start, vec![(2..written.len() - 2, 0..block.text.len())])
    } else {
        (source.text.start, inline::of_block(block, context).stretches)
    };
    stretches.into_iter().map(|(own, words)| (start + own.start..start + own.end, words)).collect()
}

/// Each line of fenced text is written after a prefix.
fn of_fence(written: &str, text: &str) -> Stretches {
    let (mut written_end, mut text_end) = (0, 0);
    let pair = |(written, line): (&str, &str)| {
        (written_end, text_end) = (written_end + written.len(), text_end + line.len());
        (written_end - line.len()..written_end, text_end - line.len()..text_end)
    };
    written.split_inclusive('\n').zip(text.split_inclusive('\n')).map(pair).collect()
}

/// Each character of a label is written as itself, after a backslash, or as an entity.
fn of_label(written: &str, label: &str) -> Stretches {
    let (mut stretches, mut start) = (Vec::new(), 0);
    for (at, character) in label.char_indices() {
        let rest = &written[start..];
        let length = if character.is_ascii_control() {
            rest.find(';').map_or(0, |end| end + 1)
        } else {
            let is_escaped = rest.strip_prefix('\\').is_some_and(|rest| rest.starts_with(character));
            usize::from(is_escaped) + character.len_utf8()
        };
        let end = written.floor_char_boundary(start + length);
        stretches.push((start..end, at..at + character.len_utf8()));
        start = end;
    }
    stretches
}

/// The bytes of the Markdown that spell some of a block's words.
fn written_as(stretches: &Stretches, words: Range<usize>) -> Option<Range<usize>> {
    Some(start_in(stretches, Toward::Markdown, words.start)?..end_in(stretches, Toward::Markdown, words.end)?)
}

#[derive(Clone, Copy)]
pub enum Toward {
    Words,
    Markdown,
}

impl Toward {
    fn sides(self, (written, words): &(Range<usize>, Range<usize>)) -> (&Range<usize>, &Range<usize>) {
        match self {
            Toward::Words => (written, words),
            Toward::Markdown => (words, written),
        }
    }
}

/// Carries the start of a range over the stretches. One that falls in a mark moves on to the next character.
pub fn start_in(stretches: &[(Range<usize>, Range<usize>)], toward: Toward, at: usize) -> Option<usize> {
    let index = stretches.partition_point(|stretch| toward.sides(stretch).0.end <= at);
    let (from, to) = toward.sides(stretches.get(index)?);
    Some(to.start + if from.len() == to.len() { at.saturating_sub(from.start) } else { 0 })
}

/// Likewise an end, which moves back. A character that is written as several counts only if all are in the range.
pub fn end_in(stretches: &[(Range<usize>, Range<usize>)], toward: Toward, at: usize) -> Option<usize> {
    let index = stretches.partition_point(|stretch| toward.sides(stretch).0.start < at).checked_sub(1)?;
    let (from, to) = toward.sides(&stretches[index]);
    Some(match from.end.saturating_sub(at) {
        0 => to.end,
        short if from.len() == to.len() => to.end - short,
        _ => to.start,
    })
}
