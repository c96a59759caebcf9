//! How wide a table's columns are.

use std::collections::HashSet;

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::block::{Block, BlockKind};
use super::elements::number;

/// The field of a table's properties, and of its [`Block::style`].
pub(super) const FIELD: &str = "column_width";

/// In pixels, as all that follows. What a page shows without scrolling.
const PAGE: u32 = 730;
/// What the service gives a column unless it is told otherwise.
const DEFAULT: u32 = 100;
const NARROWEST: u32 = 50;
const PADDING: u32 = 20;
/// A Chinese character takes two.
const CHARACTER: u32 = 8;
/// A longer word, such as an address, may be broken.
const LONGEST_WORD: u32 = 150;
const IMAGE: u32 = 240;

/// One for each column of a table.
pub fn of(table: &Block) -> Vec<u32> {
    let BlockKind::Table { columns } = table.kind else { return Vec::new() };
    let given = table.style.get(FIELD).and_then(Value::as_array).into_iter().flatten();
    let widths: Vec<u32> = given.filter_map(number).collect();
    if widths.len() == columns { widths } else { vec![DEFAULT; columns] }
}

/// The widths that a table has, if they were ever set.
fn as_set(table: &Block) -> Option<Vec<u32>> {
    Some(of(table)).filter(|widths| widths.iter().any(|&width| width != DEFAULT))
}

/// Those that were set, or else those that suit its content.
pub fn wanted(table: &Block) -> Vec<u32> {
    as_set(table).unwrap_or_else(|| by_content(&table.children, of(table).len()))
}

pub fn set(table: &mut Block, column: usize, width: u32) {
    let mut widths = of(table);
    widths[column] = width;
    table.style.insert(FIELD.to_owned(), widths.into());
}

/// Gives a table whose widths were never set those that suit its content. Any other block stays as it is.
pub fn fit(block: &mut Block) {
    if matches!(block.kind, BlockKind::Table { .. }) {
        block.style.insert(FIELD.to_owned(), wanted(block).into());
    }
}

/// Whether a table has other widths than its content would give it.
pub fn were_chosen(table: &Block) -> bool {
    as_set(table).is_some_and(|widths| widths != by_content(&table.children, widths.len()))
}

/// Gives the width of each column of `old` to the column of `new` that has most of its cells.
pub fn carry(old: &Block, new: &mut Block) {
    let now = columns(new);
    let (mut widths, mut best) = (by_content(&new.children, now.len()), vec![0; now.len()]);
    for (cells, width) in columns(old).iter().zip(of(old)) {
        let shared = now.iter().map(|column| column.intersection(cells).count()).enumerate();
        if let Some((column, count)) = shared.max_by_key(|&(_, count)| count)
            && count > best[column]
        {
            (widths[column], best[column]) = (width, count);
        }
    }
    new.style.insert(FIELD.to_owned(), widths.into());
}

/// The texts in each column.
fn columns(table: &Block) -> Vec<HashSet<String>> {
    let mut columns = vec![HashSet::new(); of(table).len()];
    for (column, cell) in (0..columns.len()).cycle().zip(&table.children) {
        columns[column].extend(cell.walk().filter(|it| !it.text.is_blank()).map(|it| it.text.to_string()));
    }
    columns
}

/// The first column that `wanted` gives another width than it has, with that width.
pub fn next_change(present: &Block, wanted: &Block) -> Option<(usize, u32)> {
    let (has, wanted) = (of(present), as_set(wanted)?);
    let column = has.iter().zip(&wanted).position(|(has, wanted)| has != wanted)?;
    (has.len() == wanted.len()).then(|| (column, wanted[column]))
}

/// Widths that fill the page in proportion to the content, for cells that go row by row. A table whose words do not
/// fit the page even so is wider, and scrolls.
pub(super) fn by_content(cells: &[Block], columns: usize) -> Vec<u32> {
    let (mut least, mut wanted) = (vec![NARROWEST; columns], vec![NARROWEST; columns]);
    for (column, cell) in (0..columns).cycle().zip(cells) {
        for block in cell.walk() {
            let text = block.text.to_string();
            let word = text.split_whitespace().map(pixels).max().unwrap_or(0);
            let line = text.lines().map(pixels).max().unwrap_or(0);
            let media = if block.kind.media().is_some() { IMAGE } else { 0 };
            least[column] = least[column].max(word.max(media).min(LONGEST_WORD));
            wanted[column] = wanted[column].max(line.max(media));
        }
    }
    let (least_total, wanted_total) = (least.iter().sum::<u32>(), wanted.iter().sum::<u32>());
    if wanted_total <= PAGE {
        return wanted.iter().map(|wanted| wanted * PAGE / wanted_total).collect();
    }
    let (spare, lacking) = (PAGE.saturating_sub(least_total), (wanted_total - least_total).max(1));
    least.iter().zip(wanted).map(|(least, wanted)| least + (wanted - least) * spare / lacking).collect()
}

fn pixels(text: &str) -> u32 {
    (text.width().min(PAGE as usize) as u32 * CHARACTER + PADDING).min(PAGE)
}
