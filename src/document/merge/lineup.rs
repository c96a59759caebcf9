//! The rows of a whole page, at every depth.

use std::collections::HashSet;
use std::ops::Range;

use super::base::{Entry, Side};
use super::fingerprint::Node;
use super::rows::{self, Row, Standing};

/// Rows by their index. Siblings stand together, and after their parent.
pub struct Lineup<'a> {
    pub rows: Vec<Row<'a>>,
    pub top: Range<usize>,
    below: Vec<Range<usize>>,
    /// For each row, the first of its siblings.
    firsts: Vec<usize>,
    has_base: bool,
}

impl<'a> Lineup<'a> {
    pub fn three_way(base: &'a [Entry], file: &'a [Node<'a>], document: &'a [Node<'a>]) -> Lineup<'a> {
        let mut lineup =
            Lineup { rows: Vec::new(), top: 0..0, below: Vec::new(), firsts: Vec::new(), has_base: true };
        lineup.top = lineup.add(base, file, document);
        lineup
    }

    pub fn two_way(file: &'a [Node<'a>], document: &'a [Node<'a>]) -> Lineup<'a> {
        let mut lineup =
            Lineup { rows: Vec::new(), top: 0..0, below: Vec::new(), firsts: Vec::new(), has_base: false };
        lineup.top = lineup.add(&[], file, document);
        lineup
    }

    pub fn below(&self, row: usize) -> Range<usize> {
        self.below[row].clone()
    }

    pub fn are_siblings(&self, one: usize, other: usize) -> bool {
        self.firsts[one] == self.firsts[other]
    }

    /// Visits `rows`, and those below each for which `visit` says so.
    pub fn walk(&self, rows: Range<usize>, visit: &mut dyn FnMut(usize) -> bool) {
        for row in rows {
            if visit(row) {
                self.walk(self.below(row), visit);
            }
        }
    }

    /// Whether a block has moved into or out of one that only one side has.
    pub fn holds_a_move(&self, at: usize) -> bool {
        let mut holds = false;
        if self.rows[at].file.is_none() || self.rows[at].document.is_none() {
            self.walk(self.below(at), &mut |below| {
                holds |= matches!(self.rows[below].standing, Standing::Apart { .. });
                !holds
            });
        }
        holds
    }

    /// As [`Row::has_changed`], but an edit that has gone elsewhere with its block does not count.
    pub fn has_changed_in_place(&self, at: usize, side: Side) -> bool {
        let row = self.rows[at];
        let (Some(base), Some(node), true) = (row.base, row.on(side), self.holds_a_move(at)) else {
            return row.has_changed(side);
        };
        let stays = |&below: &usize| self.rows[below].standing == Standing::Together;
        node.own != base.own(side)
            || self.below(at).filter(stays).any(|below| self.has_changed_in_place(below, side))
    }

    /// Puts another row in the place of one, and lines its children up afresh.
    pub fn set(&mut self, at: usize, row: Row<'a>) {
        self.rows[at] = row;
        let children = |node: Option<&'a Node<'a>>| node.map_or(&[][..], |node| &node.children);
        let base = row.base.map_or(&[][..], |base| &base.children);
        let (file, document) = (children(row.file), children(row.document));
        let is_whole = !self.has_base && (row.file.is_none() || row.document.is_none());
        let is_leaf = base.is_empty() && file.is_empty() && document.is_empty();
        self.below[at] = if is_whole || is_leaf { 0..0 } else { self.add(base, file, document) };
    }

    fn add(&mut self, base: &'a [Entry], file: &'a [Node<'a>], document: &'a [Node<'a>]) -> Range<usize> {
        let rows = match self.has_base {
            true => with_vacated(base, rows::three_way(base, file, document)),
            false => rows::two_way(file, document),
        };
        let added = self.rows.len()..self.rows.len() + rows.len();
        self.rows.resize(added.end, Row::default());
        self.below.resize(added.end, 0..0);
        self.firsts.resize(added.end, added.start);
        for (at, row) in added.clone().zip(rows) {
            self.set(at, row);
        }
        added
    }
}

/// Adds a row for each block that neither side has here any more, since both may have it elsewhere.
fn with_vacated<'a>(base: &'a [Entry], rows: Vec<Row<'a>>) -> Vec<Row<'a>> {
    let id_of = |row: &Row<'a>| match (row.base, row.file, row.document) {
        (Some(base), ..) => Some(&*base.id),
        (None, Some(file), Some(document)) if file.agrees_wholly(document) => document.block.id.as_deref(),
        _ => None,
    };
    let present: HashSet<&str> = rows.iter().filter_map(id_of).collect();
    if base.iter().all(|entry| present.contains(&*entry.id)) {
        return rows;
    }
    let vacated = |entry: &'a Entry| Row { base: Some(entry), ..Row::default() };
    let (mut all, mut entries) = (Vec::new(), base.iter().peekable());
    for row in rows {
        while let Some(entry) = entries.next_if(|entry| !present.contains(&*entry.id)) {
            all.push(vacated(entry));
        }
        entries.next_if(|_| row.base.is_some());
        all.push(row);
    }
    all.extend(entries.filter(|entry| !present.contains(&*entry.id)).map(vacated));
    all
}
