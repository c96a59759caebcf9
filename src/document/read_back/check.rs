//! Whether a file that was edited says what it was meant to.

use super::effort::{Effort, Part};
use super::trace::in_plain_markdown;
use crate::document::markdown::inline::{self, InlineContext};
use crate::document::markdown::{Resolved, placeholder, view};
use crate::document::merge::fingerprint::{self, mix, quick};
use crate::document::merge::sequence;
use crate::document::tree::{Block, BlockKind, Document, Run};

/// The title, and then each block in pre-order.
pub struct Check(Vec<Line>);

struct Line {
    /// Of its depth, class and words.
    outline: u64,
    /// Of its spaces, styles and links too.
    detail: u64,
}

impl Check {
    pub fn of(wanted: &Document) -> Check {
        Check(lines(wanted.clone()))
    }

    /// The parts that `read` has otherwise. It is `None` if the file could not be parsed.
    pub fn misread(&self, read: Option<Document>, effort: &Effort) -> Vec<Part> {
        let mut read = read.map_or_else(Vec::new, lines);
        // Where the document has no title, the file goes by its name.
        if let Some(title) = read.first_mut()
            && self.0[0].outline == quick("")
        {
            title.outline = quick("");
        }
        let [expected, found] =
            [&self.0, &read].map(|lines| lines.iter().map(|line| line.outline).collect::<Vec<_>>());
        let part = |line: usize| line.checked_sub(1).map_or(Part::Title, Part::Block);
        let (pairs, mut wrong) = (sequence::common(&expected, &found), Vec::new());
        for (index, gap) in sequence::gaps(&pairs, expected.len(), found.len()).enumerate() {
            if gap.old.is_empty() && !gap.new.is_empty() {
                wrong.push(part(gap.old.start.saturating_sub(1)));
            }
            wrong.extend(gap.old.map(part));
            // What is written anew is as near as Markdown can come, so only edited bytes are held to every detail.
            if let Some(&(old, new)) = pairs.get(index)
                && self.0[old].detail != read[new].detail
                && effort.is_reworded(part(old))
            {
                wrong.push(part(old));
            }
        }
        wrong
    }

    #[cfg(test)]
    pub fn outline(&self) -> Vec<u64> {
        self.0.iter().map(|line| line.outline).collect()
    }
}

/// They are the same whether or not the document's references were resolved.
fn lines(mut document: Document) -> Vec<Line> {
    fn add(blocks: &[Block], depth: u64, lines: &mut Vec<Line>) {
        for block in blocks {
            let class =
                fingerprint::class(block) ^ u64::from(block.kind == BlockKind::Task { done: true }) << 63;
            let words: String =
                block.text.runs.iter().flat_map(|run| shown(run).split_whitespace()).collect();
            lines.push(Line { outline: mix(mix(depth, class), quick(&words)), detail: detail(block) });
            add(&block.children, depth + 1, lines);
        }
    }
    document.resolve(&mut |_| Resolved::Missing);
    document.walk_mut(&mut |block| {
        // The file may have been read without diagrams.
        block.make_diagram_code();
        if matches!(block.kind, BlockKind::Other { .. }) {
            placeholder::make_ordinary(block);
        }
    });
    view::drop_implied_numbers(&mut document.blocks);
    let title = quick(&view::title(&document.title).to_string());
    let mut lines = vec![Line { outline: title, detail: title }];
    add(&document.blocks, 0, &mut lines);
    lines
}

/// A footnote goes by its label, since its number changes when another is deleted.
fn shown(run: &Run) -> &str {
    match run.unsaid.written.as_ref().and_then(|written| written.spelling.as_ref()) {
        Some(spelling) if spelling.markdown.starts_with("[^") && spelling.words == run.text => {
            spelling.markdown.trim_end_matches(':')
        }
        _ => &run.text,
    }
}

fn detail(block: &Block) -> u64 {
    match block.kind {
        _ if block.kind.is_fenced() => quick(&block.text.to_string()),
        _ => quick(&inline::render(&in_plain_markdown(&block.text), InlineContext::Item).markdown),
    }
}
