//! An online document as a row of top-level blocks, each holding Markdown.

pub mod select;
pub mod xml;

use std::ops::Range;

use crate::drive::{Id, mint};
use crate::state::State;

const SEPARATOR: &str = "\n\n";

#[derive(Clone)]
pub struct Block {
    pub id: String,
    pub text: String,
}

impl Block {
    pub fn new(text: String) -> Block {
        Block { id: format!("blk{}", mint::token()), text }
    }

    pub fn heading(&self) -> Option<(usize, &str)> {
        heading(self.text.lines().next()?)
    }
}

#[derive(Clone, Default)]
pub struct Document {
    pub revision: usize,
    pub blocks: Vec<Block>,
}

impl Document {
    /// A copy to read or edit. The blocks keep their ids unless a control route has replaced the text.
    pub fn load(state: &mut State, id: Id) -> Document {
        let (node, known) = (&state.drive[id], state.documents.entry(id).or_default());
        if known.revision != node.versions.len() {
            let blocks = split(&String::from_utf8_lossy(&node.content()));
            *known = Document { revision: node.versions.len(), blocks };
        }
        known.clone()
    }

    /// Gives the new revision.
    pub fn save(self, state: &mut State, id: Id) -> usize {
        state.drive.write(id, self.body().into(), state.clock.now_ms());
        let revision = state.drive[id].versions.len();
        state.documents.insert(id, Document { revision, ..self });
        revision
    }

    pub fn body(&self) -> String {
        self.blocks.iter().map(|block| block.text.as_str()).collect::<Vec<_>>().join(SEPARATOR)
    }

    pub fn position(&self, block_id: &str) -> Option<usize> {
        self.blocks.iter().position(|block| block.id == block_id)
    }

    /// The block at `start`, and if it is a heading all that comes under it.
    pub fn section(&self, start: usize) -> Range<usize> {
        let Some((level, _)) = self.blocks[start].heading() else { return start..start + 1 };
        let ends_it = |&index: &usize| self.blocks[index].heading().is_some_and(|(other, _)| other <= level);
        start..(start + 1..self.blocks.len()).find(ends_it).unwrap_or(self.blocks.len())
    }

    /// Where each block lies in the body.
    fn spans(&self) -> Vec<Range<usize>> {
        let place = |next: &mut usize, block: &Block| {
            let span = *next..*next + block.text.len();
            *next = span.end + SEPARATOR.len();
            Some(span)
        };
        self.blocks.iter().scan(0, place).collect()
    }
}

/// Blocks end at headings and at blank lines, but not within a code fence.
pub fn split(markdown: &str) -> Vec<Block> {
    let mut groups = vec![Vec::new()];
    let mut open_fence: Option<&str> = None;
    for line in markdown.split('\n') {
        match open_fence {
            Some(opener) if fence(line).is_some_and(|run| run.starts_with(opener) && run == line.trim()) => {
                open_fence = None;
            }
            Some(_) => {}
            None if line.trim().is_empty() || heading(line).is_some() => {
                groups.extend([vec![line], Vec::new()]);
                continue;
            }
            None => open_fence = fence(line),
        }
        if let Some(group) = groups.last_mut() {
            group.push(line);
        }
    }
    groups
        .iter()
        .map(|lines| lines.join("\n"))
        .filter(|text| !text.trim().is_empty())
        .map(Block::new)
        .collect()
}

/// The level and the text.
fn heading(line: &str) -> Option<(usize, &str)> {
    let line = unindent(line)?;
    let text = line.trim_start_matches('#');
    let level = line.len() - text.len();
    ((1..=6).contains(&level) && (text.is_empty() || text.starts_with([' ', '\t'])))
        .then(|| (level, text.trim()))
}

/// The run of backticks or tildes with which a fence line starts.
fn fence(line: &str) -> Option<&str> {
    let line = unindent(line)?;
    let mark = line.chars().next().filter(|mark| matches!(mark, '`' | '~'))?;
    line.strip_suffix(line.trim_start_matches(mark)).filter(|run| run.len() >= 3)
}

fn unindent(line: &str) -> Option<&str> {
    (!line.starts_with("    ")).then(|| line.trim_start_matches(' '))
}
