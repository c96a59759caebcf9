//! How wide a table's columns are.

use unicode_width::UnicodeWidthStr;

use super::block::{Block, BlockKind};

/// The field of a table's properties, and of its [`Block::style`].
pub const FIELD: &str = "column_width";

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

/// The widths that a table of the service has, if someone has set them.
pub fn as_set(table: &Block) -> Option<Vec<u32>> {
    let BlockKind::Table { columns } = table.kind else { return None };
    let given = table.style.get(FIELD)?.as_array()?;
    let widths: Vec<u32> = given.iter().filter_map(super::elements::number).collect();
    (widths.len() == columns && widths.iter().any(|&width| width != DEFAULT)).then_some(widths)
}

/// Widths that fill the page in proportion to the content, for cells that go row by row. A table whose words do not
/// fit the page even so is wider, and scrolls.
pub fn by_content(cells: &[Block], columns: usize) -> Vec<u32> {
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
