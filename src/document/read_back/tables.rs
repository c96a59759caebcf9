//! What a table's bytes say besides its cells: that it is HTML, and how its columns are aligned.

use std::ops::Range;

use super::spacing::Spacing;
use crate::document::markdown::render::Writer;
use crate::document::tree::Block;

pub fn is_html(spacing: Spacing, block: &Block) -> bool {
    let start = spacing.written(block).get(..3).unwrap_or_default().to_ascii_lowercase();
    ["<ta", "<tr", "<td", "<th"].contains(&&*start)
}

pub fn cell(cell: &Block) -> String {
    let mut writer = Writer::default();
    writer.cell(cell);
    writer.markdown
}

pub fn html_rows(rows: &[Block]) -> String {
    let row = |row: &Block| {
        let cells: String = row.children.iter().map(|it| format!("<td>{}</td>", cell(it))).collect();
        format!("<tr>{cells}</tr>")
    };
    rows.iter().map(row).collect()
}

/// The bytes between the tags of a cell in HTML.
pub fn inside_tags(spacing: Spacing, cell: &Block) -> Range<usize> {
    let (written, bytes) = (spacing.written(cell), cell.bytes());
    let start = written.find('>').map_or(0, |at| at + 1);
    bytes.start + start..bytes.start + written.rfind("</t").unwrap_or(written.len()).max(start)
}

/// The line below the head of `new`, in which each column that `old` had keeps its alignment.
pub fn rule(spacing: Spacing, old: &Block, new: &Block) -> Option<String> {
    let head = old.children.first()?;
    let line = spacing.0.text[head.bytes().end..spacing.end_of(head)]
        .trim_start_matches(['\r', '\n', ' ', '\t', '>']);
    let alignments: Vec<&str> = line.trim().trim_matches('|').split('|').map(str::trim).collect();
    let titles: Vec<String> = head.children.iter().map(Block::excerpt).collect();
    let cells = &new.children.first()?.children;
    let mut rule = "|".to_owned();
    for (column, cell) in cells.iter().enumerate() {
        let was = if cells.len() == titles.len() {
            Some(column)
        } else {
            titles.iter().position(|it| *it == cell.excerpt())
        };
        let alignment = was.and_then(|was| alignments.get(was)).filter(|it| it.contains('-'));
        rule.extend([" ", alignment.unwrap_or(&"---"), " |"]);
    }
    Some(rule)
}
