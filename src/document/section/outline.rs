//! Where things are in a document's Markdown: its sections, and the passages that comments are on.

use std::collections::HashMap;

use serde::Serialize;

use super::Rendered;
use super::path::block_at;
use crate::document::tree::{Block, BlockKind};

#[derive(Debug, Serialize)]
pub struct Section {
    /// As `--selection-by-title` takes it.
    pub heading: String,
    pub level: u8,
    pub block_id: Option<String>,
    /// Counted from 1. The section runs through `end_line`, and includes those below it.
    pub line: usize,
    pub end_line: usize,
    pub characters: usize,
}

/// What a comment is on now.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Passage {
    pub text: String,
    /// Of the first block that it is in.
    pub block_id: Option<String>,
    pub line: usize,
    /// The nearest one above it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heading: Option<String>,
}

impl Rendered<'_> {
    pub fn outline(&self) -> Vec<Section> {
        let (mut sections, lines) = (Vec::new(), self.line_starts());
        for found in self.locator().all_sections() {
            let Some(heading @ &Block { kind: BlockKind::Heading(level), .. }) =
                block_at(&self.view, &found.start.path)
            else {
                continue;
            };
            let markdown = &self.markdown[found.bytes.clone()];
            sections.push(Section {
                heading: self.markdown[heading.bytes()].to_owned(),
                level,
                block_id: heading.id.clone(),
                line: line_at(&lines, found.bytes.start),
                end_line: line_at(&lines, found.bytes.start + markdown.trim_end().len()),
                characters: markdown.chars().count(),
            });
        }
        sections
    }

    /// By the id of the comment.
    pub fn commented_passages(&self) -> HashMap<String, Passage> {
        let (mut passages, lines) = (HashMap::<String, Passage>::new(), self.line_starts());
        let mut heading = None;
        for block in Block::walk_all(&self.view) {
            if matches!(block.kind, BlockKind::Heading(_)) {
                heading = Some(&self.markdown[block.bytes()]);
            }
            let on_block = block.comments.iter().map(|id| (id, words_of(block)));
            let on_runs = block.text.runs.iter().flat_map(|run| {
                let own = run.unsaid.comments.iter().filter(|id| !block.comments.contains(id));
                own.map(|id| (id, run.text.clone()))
            });
            let mut begun = Vec::new();
            for (id, words) in on_block.chain(on_runs) {
                let passage = passages.entry(id.clone()).or_insert_with(|| Passage {
                    text: String::new(),
                    block_id: block.id.clone(),
                    line: line_at(&lines, block.bytes().start),
                    heading: heading.map(str::to_owned),
                });
                if !begun.contains(&id) && !passage.text.is_empty() {
                    passage.text.push('\n');
                }
                begun.push(id);
                passage.text.push_str(&words);
            }
        }
        passages
    }

    fn line_starts(&self) -> Vec<usize> {
        [0].into_iter().chain(self.markdown.match_indices('\n').map(|(at, _)| at + 1)).collect()
    }
}

fn line_at(line_starts: &[usize], byte: usize) -> usize {
    line_starts.partition_point(|&start| start <= byte)
}

fn words_of(block: &Block) -> String {
    if block.kind.has_text() { block.text.to_string() } else { block.excerpt() }
}
