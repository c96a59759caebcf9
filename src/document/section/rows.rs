//! Edits of a table's rows, which are selected and typed as `docs +fetch` prints them.

use std::ops::Range;

use super::locate::{Found, LINE_PREFIX, Locator};
use super::path::block_at;
use super::refusal::Fault;
use super::replacement::Replacement;
use crate::document::edit::Mode;
use crate::document::merge::take_over;
use crate::document::tree::{Block, BlockKind};

/// The rows that a match touches.
pub struct Rows<'a> {
    /// That of the table.
    pub path: &'a [usize],
    table: &'a Block,
    rows: Range<usize>,
    /// The match, without the space around it.
    bytes: Range<usize>,
}

impl<'a> Rows<'a> {
    /// `None` unless the edit is one of rows, as against one of a cell's text or of a table as a whole.
    pub fn of(locator: &Locator<'a>, found: &'a Found, mode: Mode, typed: &str) -> Option<Rows<'a>> {
        let is_table = |path: &&[usize]| {
            block_at(locator.view, path).is_some_and(|block| matches!(block.kind, BlockKind::Table { .. }))
        };
        let path = (1..=found.end.path.len()).map(|length| &found.end.path[..length]).find(is_table)?;
        let table = block_at(locator.view, path)?;
        let matched = &locator.markdown[found.bytes.clone()];
        let start = found.bytes.end - matched.trim_start_matches('\n').trim_start_matches(LINE_PREFIX).len();
        let bytes = start..(found.bytes.start + matched.trim_end().len()).max(start);
        let row_at = |at: usize| table.children.partition_point(|row| row.bytes().start <= at).checked_sub(1);
        let rows = row_at(bytes.start)?..row_at(bytes.end)? + 1;

        let holds_match =
            |block: &Block| block.bytes().start <= bytes.start && bytes.end <= block.bytes().end;
        let is_of_rows = if table.children[rows.start].children.iter().any(holds_match) {
            mode.inserts() && are_rows(typed)
        } else {
            bytes != table.bytes() || are_rows(typed)
        };
        is_of_rows.then_some(Rows { path, table, rows, bytes })
    }

    /// Edits the table, which is one of the `siblings`. All the `matches` are in it, in order.
    pub fn edit(
        matches: &[Rows],
        locator: &Locator,
        mode: Mode,
        replacement: Replacement,
        siblings: &mut Vec<Block>,
    ) -> Result<(), Fault> {
        let [first, ..] = matches else { return Ok(()) };
        let index = first.path[first.path.len() - 1];
        if mode.inserts() {
            return first.insert(mode, replacement, siblings, index);
        }
        // From the last to the first, so that no edit moves the place of one still to come.
        for group in matches.chunk_by(|above, below| below.rows.start < above.rows.end).rev() {
            let rows = group[0].rows.start..group[group.len() - 1].rows.end;
            let new = Rows::retyped(group, locator, &rows, replacement)?;
            splice(&mut siblings[index], rows, new);
        }
        if siblings[index].children.is_empty() {
            siblings.remove(index);
        }
        Ok(())
    }

    /// What is no row can go only before the first row or after the last, beside the table.
    fn insert(
        &self,
        mode: Mode,
        replacement: Replacement,
        siblings: &mut Vec<Block>,
        index: usize,
    ) -> Result<(), Fault> {
        let at = if mode == Mode::InsertBefore { self.rows.start } else { self.rows.end };
        let is_at_edge = at == 0 || at == self.table.children.len();
        if is_at_edge && !are_rows(replacement.typed) {
            let beside = index + usize::from(at > 0);
            siblings.splice(beside..beside, take_over(&[], replacement.blocks.to_vec()));
            return Ok(());
        }
        add(&mut siblings[index], at, replacement)
    }

    fn retyped(
        group: &[Rows],
        locator: &Locator,
        rows: &Range<usize>,
        replacement: Replacement,
    ) -> Result<Vec<Block>, Fault> {
        let table = group[0].table;
        let lines_of = |found: &Rows| {
            let (first, last) = (&table.children[found.rows.start], &table.children[found.rows.end - 1]);
            first.bytes().start..last.bytes().end.max(found.bytes.end)
        };
        let is_whole = |found: &Rows| {
            let rest = locator.retyped(lines_of(found), std::slice::from_ref(&found.bytes), "");
            matches!(rest.split_whitespace().collect::<String>().as_str(), "" | "|" | "||")
        };
        // The pipes at a row's ends may have been left out of the selection.
        let gives_whole_rows = replacement.typed.is_empty() || are_rows(replacement.typed);
        let taken = |found: &Rows| {
            if gives_whole_rows && is_whole(found) { lines_of(found) } else { found.bytes.clone() }
        };
        let bytes = lines_of(&group[0]).start..lines_of(&group[group.len() - 1]).end;
        let markdown = locator.retyped(bytes, &Vec::from_iter(group.iter().map(taken)), replacement.typed);
        let mut lines = Vec::from_iter(lines(&markdown));
        if rows.start == 0
            && let Some(at) = lines.iter().position(|line| is_delimiter(line))
        {
            lines.remove(at);
        }
        let is_row_wise = replacement.typed.contains('|');
        read(&lines, table, replacement)
            .map_err(|fault| if is_row_wise { fault } else { Fault::CrossesEdge("table cell") })
    }
}

/// Whether the text is rows with no table of their own, and so belongs in another.
pub fn are_rows(typed: &str) -> bool {
    let is_row =
        |line: &str| line.len() > 1 && line.starts_with('|') && line.ends_with('|') && !is_delimiter(line);
    !typed.trim().is_empty() && lines(typed).all(is_row)
}

/// Adds the rows that were typed.
pub fn add(table: &mut Block, at: usize, replacement: Replacement) -> Result<(), Fault> {
    let rows = read(&Vec::from_iter(lines(replacement.typed)), table, replacement)?;
    splice(table, at..at, rows);
    Ok(())
}

/// Puts `new` rows in the place of some, and keeps each cell that they repeat or only edit.
fn splice(table: &mut Block, rows: Range<usize>, new: Vec<Block>) {
    let old = table.with_children(table.children[rows.clone()].to_vec());
    let paired = take_over(&[old], vec![Block::holding(table.kind.clone(), new)]);
    table.children.splice(rows, paired.into_iter().flat_map(|table| table.children));
}

fn lines(markdown: &str) -> impl Iterator<Item = &str> {
    markdown.lines().map(|line| line.trim_start_matches(LINE_PREFIX).trim()).filter(|line| !line.is_empty())
}

fn is_delimiter(line: &str) -> bool {
    line.contains("--") && line.chars().all(|character| "|-: ".contains(character))
}

/// Each line is read as a table's head, since only there does Markdown neither add cells nor drop them.
fn read(lines: &[&str], table: &Block, replacement: Replacement) -> Result<Vec<Block>, Fault> {
    let columns = table.children.first().map_or(0, |row| row.children.len());
    let row = |line: &&str| {
        let mut parsed = replacement.read(&format!("{line}\n|{}", " --- |".repeat(columns)))?.pop()?;
        let is_row = parsed.kind == BlockKind::Table { columns } && !is_delimiter(line);
        if is_row { parsed.children.pop() } else { None }
    };
    lines.iter().map(row).collect::<Option<_>>().ok_or(Fault::NotRows { columns })
}
