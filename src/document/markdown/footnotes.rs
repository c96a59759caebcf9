//! A document has no footnotes. So `[^label]` is shown as `[1]`, and the notes stand at the end, in that order.

use std::collections::HashMap;

use super::view;
use crate::document::tree::{Block, BlockKind, Document, Run, Source, Spelling, Text, Written};

#[derive(Default)]
pub struct Footnotes {
    numbers: HashMap<String, usize>,
    /// Each label, with a block that holds the note.
    notes: Vec<(String, Block)>,
    /// Where the [comment](super::marks::AFTER_NOTES) ends that gives the notes their place, if the file has it.
    pub comment_end: Option<usize>,
}

/// Where the notes stand among the outermost blocks of a file.
#[derive(Clone, Copy, Debug)]
pub struct NotesPlace {
    pub blocks: usize,
    pub followed_by: usize,
    pub comment_end: Option<usize>,
}

impl Footnotes {
    /// The words that stand for a reference.
    pub fn refer(&mut self, label: &str) -> String {
        format!("[{}]", self.number(label))
    }

    pub fn define(&mut self, label: String, note: Block) {
        self.notes.push((label, note));
    }

    fn number(&mut self, label: &str) -> usize {
        let next = self.numbers.len() + 1;
        *self.numbers.entry(label.to_lowercase()).or_insert(next)
    }

    pub fn add_to(self, body: &mut Vec<Block>, markdown: &str) -> NotesPlace {
        let comment_end = self.comment_end;
        let mut notes = self.into_blocks(markdown);
        let at = body.partition_point(|block| comment_end.is_none_or(|end| block.bytes().start < end));
        let mut rest = body.split_off(at);
        let place = NotesPlace { blocks: notes.len(), followed_by: rest.len(), comment_end };
        body.append(&mut notes);
        body.append(&mut rest);
        place
    }

    /// A note that nothing refers to is shown too.
    fn into_blocks(mut self, markdown: &str) -> Vec<Block> {
        let mut numbered = vec![Vec::new(); self.numbers.len() + self.notes.len()];
        for (label, note) in std::mem::take(&mut self.notes) {
            let number = self.number(&label);
            numbered[number - 1].append(&mut shown(note, number, markdown));
        }
        numbered.into_iter().flatten().collect()
    }
}

impl Document {
    /// Has them written as the text that they show, for when the file that they held together is not kept.
    pub(in crate::document) fn forget_footnotes(&mut self) {
        self.walk_mut(&mut |block| {
            for written in block.text.runs.iter_mut().filter_map(|run| run.unsaid.written.as_mut()) {
                written.spelling.take_if(|spelling| spelling.markdown.starts_with("[^"));
            }
        });
    }
}

fn shown(note: Block, number: usize, markdown: &str) -> Vec<Block> {
    let (Some(source), mut blocks) = (note.source, note.children) else { return Vec::new() };
    let marker = markdown[source.bytes.clone()].split_inclusive("]:").next().unwrap_or_default();
    let is_words = |first: &Block| {
        first.kind == BlockKind::Paragraph && first.children.is_empty() && !view::is_bare_equation(first)
    };
    if !blocks.first().is_some_and(is_words) {
        let bytes = source.bytes.start..source.bytes.start + marker.len();
        blocks.insert(
            0,
            Block { source: Some(Source { text: bytes.clone(), bytes, ..source }), ..Block::default() },
        );
    }
    let (first, words) = (&mut blocks[0], format!("[{number}]"));
    let mut label = Run { text: words.clone(), ..Run::default() };
    let spelling = Some(Spelling { words, markdown: marker.to_owned() });
    label.unsaid.written = Some(Box::new(Written { spelling, ..Written::default() }));
    let mut text = Text { runs: vec![label] };
    text.append(Text::plain(" "));
    text.append(std::mem::take(&mut first.text));
    first.text = text.trimmed_end();
    if let Some(own) = &mut first.source {
        (own.bytes.start, own.text.start, own.line) = (source.bytes.start, source.bytes.start, source.line);
    }
    blocks
}
