//! The shape of a table. Its cells are its block's children, row by row.

use std::ops::Range;

use serde::{Deserialize, Serialize};

const DEFAULT_WIDTH: u32 = 100;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Table {
    pub row_size: usize,
    pub column_size: usize,
    #[serde(default)]
    pub column_width: Vec<u32>,
    #[serde(default)]
    pub header_row: bool,
    #[serde(default)]
    pub header_column: bool,
    /// One for each cell, or none if no cell is merged.
    #[serde(default)]
    pub merge_info: Vec<Span>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Span {
    row_span: u32,
    col_span: u32,
}

#[derive(Clone, Copy)]
pub enum Axis {
    Rows,
    Columns,
}

impl Table {
    pub fn cell_count(&self) -> usize {
        self.row_size.saturating_mul(self.column_size)
    }

    pub fn size(&self, axis: Axis) -> usize {
        match axis {
            Axis::Rows => self.row_size,
            Axis::Columns => self.column_size,
        }
    }

    /// With the widths and spans that a read shows.
    pub fn spelled_out(&self) -> Table {
        let mut table = self.clone();
        table.column_width.resize(self.column_size, DEFAULT_WIDTH);
        table.merge_info.resize(self.cell_count(), Span { row_span: 1, col_span: 1 });
        table
    }

    /// Puts `added` new rows or columns in the place of those in `range`.
    pub fn splice<C>(
        &mut self,
        cells: &mut Vec<C>,
        axis: Axis,
        range: Range<usize>,
        added: usize,
        new: fn() -> C,
    ) {
        let width = self.column_size;
        let fresh = |count| (0..count).map(|_| new());
        match axis {
            Axis::Rows => {
                cells.splice(range.start * width..range.end * width, fresh(added * width));
                self.row_size = self.row_size - range.len() + added;
            }
            Axis::Columns => {
                for start in (0..self.row_size).rev().map(|row| row * width) {
                    cells.splice(start + range.start..start + range.end, fresh(added));
                }
                self.column_size = width - range.len() + added;
                self.column_width.resize(width, DEFAULT_WIDTH);
                self.column_width.splice(range, vec![DEFAULT_WIDTH; added]);
            }
        }
        self.merge_info.clear();
    }
}
