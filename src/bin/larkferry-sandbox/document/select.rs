//! Finding and replacing selections in a document's Markdown, by its top-level blocks.

use std::ops::Range;
use std::sync::Arc;

use super::block::{Block, Body};
use super::parse;
use super::render::{self, Layout};
use super::text::{Element, Style};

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

/// In order of their starts. Ranges may overlap.
pub fn find(root: &Block, selection: Selection) -> Vec<Match> {
    let Layout { text: body, spans } = Layout::of(&root.children);
    match selection {
        Selection::Text(text) => find_text(&body, text)
            .into_iter()
            .map(|bytes| {
                let first = spans.partition_point(|span| span.start <= bytes.start) - 1;
                let last = spans.partition_point(|span| span.end < bytes.end);
                Match { bytes, blocks: first..last + 1, is_section: false }
            })
            .collect(),
        Selection::Title(title) => (0..spans.len())
            .filter(|&index| has_title(&root.children[index], title.trim()))
            .map(|index| {
                let blocks = root.section(index);
                Match { bytes: spans[index].start..spans[blocks.end - 1].end, blocks, is_section: true }
            })
            .collect(),
    }
}

/// Replaces each match that does not overlap the one before, and counts them.
pub fn replace(root: &mut Block, mut matches: Vec<Match>, markdown: &str) -> usize {
    matches.dedup_by(|next, kept| next.bytes.start < kept.bytes.end);
    let Layout { text: body, spans } = Layout::of(&root.children);
    // Matches that share a block are rewritten together, and the last first, so that indices hold.
    for group in matches.chunk_by(|one, next| next.blocks.start < one.blocks.end).rev() {
        let blocks = group[0].blocks.start..group[group.len() - 1].blocks.end;
        let (mut text, mut copied) = (String::new(), spans[blocks.start].start);
        for found in group {
            text.extend([&body[copied..found.bytes.start], markdown]);
            copied = found.bytes.end;
        }
        text.push_str(&body[copied..spans[blocks.end - 1].end]);
        let mut new = parse::blocks(&text);
        if blocks.len() == 1 && !group[0].is_section {
            keep_as_one(&mut new, &root.children[blocks.start].id);
        }
        root.children.splice(blocks, new);
    }
    matches.len()
}

/// A replacement inside a block does not split it: a blank line stays in its text.
fn keep_as_one(blocks: &mut Vec<Arc<Block>>, id: &str) {
    let Some((first, rest)) = blocks.split_first_mut() else { return };
    let first = Arc::make_mut(first);
    first.id = id.to_owned();
    if let (Body::Text(text), false) = (&mut first.body, rest.is_empty()) {
        text.push(Element::run(&format!("\n\n{}", Layout::of(rest).text), Style::default()));
        blocks.truncate(1);
    }
}

/// A title without `#` stands for a heading of any level.
fn has_title(block: &Block, title: &str) -> bool {
    let Some((level, text)) = block.kind.heading_level().zip(block.text()) else { return false };
    let after_marks = title.strip_prefix(&"#".repeat(level)).filter(|rest| rest.starts_with([' ', '\t']));
    after_marks.unwrap_or(title).trim() == render::inline(text)
}

fn find_text(body: &str, selection: &str) -> Vec<Range<usize>> {
    let occurrences = |text: &str| -> Vec<Range<usize>> {
        let text = text.replace(r"\.\.\.", "...");
        if text.is_empty() {
            return Vec::new();
        }
        body.match_indices(&text).map(|(start, _)| start..start + text.len()).collect()
    };
    let Some((start, end)) = selection.split_once("...") else { return occurrences(selection) };
    let ends = occurrences(end.trim());
    let reach_end = |start: Range<usize>| {
        ends.get(ends.partition_point(|end| end.start < start.end)).map(|end| start.start..end.end)
    };
    occurrences(start.trim()).into_iter().filter_map(reach_end).collect()
}
