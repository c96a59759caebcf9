//! The cells of a table that have been merged in the browser. Markdown shows each of them by itself.

use super::block::{Block, BlockKind};
use super::elements::number;

/// The table's property, which is kept in its style. It has the spans of each cell.
pub const FIELD: &str = "merge_info";

impl Block {
    /// The cells that a merge hides below a neighbour.
    pub fn hidden_cells(&self) -> Vec<&Block> {
        let (&BlockKind::Table { columns: columns @ 1.. }, Some(spans)) =
            (&self.kind, self.style.get(FIELD).and_then(|spans| spans.as_array()))
        else {
            return Vec::new();
        };
        let mut is_hidden = vec![false; self.children.len()];
        for (first, spans) in spans.iter().enumerate().take(self.children.len()) {
            let [height, width] =
                ["row_span", "col_span"].map(|key| number(&spans[key]).unwrap_or(1) as usize);
            if is_hidden[first] {
                continue;
            }
            let width = width.min(columns - first % columns);
            for row in is_hidden[first..].chunks_mut(columns).take(height) {
                row.iter_mut().take(width).for_each(|cell| *cell = true);
            }
            is_hidden[first] = false;
        }
        self.children
            .iter()
            .zip(is_hidden)
            .filter(|(_, is_hidden)| *is_hidden)
            .map(|(cell, _)| cell)
            .collect()
    }
}
