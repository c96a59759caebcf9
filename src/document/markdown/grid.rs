//! An HTML table as a grid. Its rows may be ragged and its cells may span, and a document's may not.

use std::collections::HashSet;

use super::limits::{self, Problem};
use super::view;
use crate::document::tree::{Block, BlockKind, Source};

#[derive(Default)]
pub struct Grid {
    /// For each column, how many more rows a cell from above covers.
    covered: Vec<usize>,
    hidden: HashSet<usize>,
}

impl Grid {
    /// Puts a cell in its column, with empty ones where others span. Returns how many cells the row has gained.
    pub fn place(&mut self, row: &mut Block, cell: Block, columns: usize, rows: usize) -> usize {
        let is_cell = |block: &&Block| block.kind == BlockKind::Cell;
        let first = row.children.iter().take(limits::MAX_COLUMNS + 1).filter(is_cell).count();
        if first == 0 {
            self.covered.iter_mut().for_each(|covered| *covered = covered.saturating_sub(1));
        }
        let covered = self.covered.iter().skip(first).take_while(|&&covered| covered > 0).count();
        let span = first + covered..first + covered + columns;
        self.covered.resize(self.covered.len().max(span.end), 0);
        self.covered[span].fill(rows);
        let (before, after) = (empty_cell(&cell, cell.bytes().start), empty_cell(&cell, cell.bytes().end));
        row.children.extend(std::iter::repeat_n(before, covered).chain([cell]));
        row.children.extend(std::iter::repeat_n(after, columns - 1));
        covered + columns
    }

    pub fn hide(&mut self, column: usize) {
        self.hidden.insert(column);
    }

    /// The table, after its caption and whatever else stood outside its cells.
    pub fn finish(self, mut table: Block) -> Result<Vec<Block>, Problem> {
        let (mut blocks, mut rows) = (Vec::new(), Vec::new());
        for mut child in std::mem::take(&mut table.children) {
            if child.kind != BlockKind::Row {
                blocks.push(child);
                continue;
            }
            blocks.extend(child.children.extract_if(.., |block| block.kind != BlockKind::Cell));
            let cells = std::mem::take(&mut child.children).into_iter().enumerate();
            child.children =
                cells.filter(|(column, _)| !self.hidden.contains(column)).map(|(_, cell)| cell).collect();
            if !child.children.is_empty() {
                rows.push(child);
            }
        }
        let Some(columns) = rows.iter().map(|row| row.children.len()).max() else { return Ok(blocks) };
        if let Some(problem) = limits::of_table(columns, rows.len()) {
            return Err(problem);
        }
        for row in &mut rows {
            let empty = empty_cell(row, row.bytes().end);
            row.children.resize(columns, empty);
        }
        blocks.append(&mut view::of(&[Block {
            kind: BlockKind::Table { columns },
            children: rows,
            ..table
        }]));
        Ok(blocks)
    }
}

fn empty_cell(near: &Block, at: usize) -> Block {
    let source = Source { bytes: at..at, text: at..at, line: near.line().unwrap_or(1), ..Source::default() };
    Block { kind: BlockKind::Cell, source: Some(source), ..Block::default() }
}
