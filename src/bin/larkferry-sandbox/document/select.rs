//! Finding and replacing selections in a document's body.

use std::ops::Range;

use super::{Block, Document, heading, split};

#[derive(Clone, Copy)]
pub enum Selection<'a> {
    /// Exact text, or `start...end`.
    Text(&'a str),
    Title(&'a str),
}

pub struct Match {
    bytes: Range<usize>,
    /// The blocks that it touches; never empty.
    pub blocks: Range<usize>,
    is_section: bool,
}

impl Document {
    /// In order of their starts. Ranges may overlap.
    pub fn find(&self, selection: Selection) -> Vec<Match> {
        let spans = self.spans();
        match selection {
            Selection::Text(text) => find_text(&self.body(), text)
                .into_iter()
                .map(|bytes| {
                    let first = spans.partition_point(|span| span.start <= bytes.start) - 1;
                    let last = spans.partition_point(|span| span.end < bytes.end);
                    Match { bytes, blocks: first..last + 1, is_section: false }
                })
                .collect(),
            Selection::Title(title) => (0..self.blocks.len())
                .filter(|&index| has_title(&self.blocks[index], title.trim()))
                .map(|index| {
                    let blocks = self.section(index);
                    Match { bytes: spans[index].start..spans[blocks.end - 1].end, blocks, is_section: true }
                })
                .collect(),
        }
    }

    /// Replaces each match that does not overlap the one before, and counts them.
    pub fn replace(&mut self, mut matches: Vec<Match>, markdown: &str) -> usize {
        matches.dedup_by(|next, kept| next.bytes.start < kept.bytes.end);
        let (body, spans) = (self.body(), self.spans());
        // Matches that share a block are rewritten together, and the last first, so that indices hold.
        for group in matches.chunk_by(|one, next| next.blocks.start < one.blocks.end).rev() {
            let blocks = group[0].blocks.start..group[group.len() - 1].blocks.end;
            let (mut text, mut copied) = (String::new(), spans[blocks.start].start);
            for found in group {
                text.extend([&body[copied..found.bytes.start], markdown]);
                copied = found.bytes.end;
            }
            text.push_str(&body[copied..spans[blocks.end - 1].end]);
            if blocks.len() == 1 && !group[0].is_section && !text.trim().is_empty() {
                self.blocks[blocks.start].text = text;
            } else {
                self.blocks.splice(blocks, split(&text));
            }
        }
        matches.len()
    }
}

/// A title without `#` stands for a heading of any level.
fn has_title(block: &Block, title: &str) -> bool {
    block.heading().is_some_and(|found| heading(title).map_or(found.1 == title, |wanted| found == wanted))
}

fn find_text(body: &str, selection: &str) -> Vec<Range<usize>> {
    let occurrences = |text: &str| -> Vec<Range<usize>> {
        let text = text.replace(r"\.\.\.", "...");
        body.match_indices(&text)
            .filter(|_| !text.is_empty())
            .map(|(start, _)| start..start + text.len())
            .collect()
    };
    let Some((start, end)) = selection.split_once("...") else { return occurrences(selection) };
    let ends = occurrences(end.trim());
    let reach_end = |start: Range<usize>| {
        ends.get(ends.partition_point(|end| end.start < start.end)).map(|end| start.start..end.end)
    };
    occurrences(start.trim()).into_iter().filter_map(reach_end).collect()
}
