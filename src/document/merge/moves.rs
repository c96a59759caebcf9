//! Following a block that one side has moved, or made into another kind, while the other side changed it.
//!
//! Among siblings, a move looks like a deletion and an addition. That gives the right result by itself, unless the
//! other side has edited or moved the block too. Only those are followed.

use std::collections::{HashMap, HashSet};

use super::base::{Entry, Side};
use super::fingerprint::{Node, outline};
use super::lineup::Lineup;
use super::lookalikes::{Lookalikes, is_prose};
use super::phrases::sentences;
use super::rows::{Row, Standing};
use crate::document::tree::{Block, BlockKind};

pub fn follow(lineup: &mut Lineup) {
    let (mut departures, mut additions) = (Vec::new(), Vec::new());
    lineup.walk(lineup.top.clone(), &mut |at| {
        let row = lineup.rows[at];
        if row.file.or(row.document).is_some_and(|node| node.block.kind == BlockKind::Cell) {
            return false;
        }
        match (row.base, row.file, row.document) {
            (None, ..) => additions.push(at),
            (Some(_), None, None) => departures.push(at),
            (Some(_), Some(_), None) if row.has_changed(Side::File) => departures.push(at),
            (Some(_), None, Some(_)) if row.has_changed(Side::Document) => departures.push(at),
            _ => {}
        }
        true
    });
    if departures.is_empty() || additions.is_empty() {
        return;
    }
    let [file, document] = [Side::File, Side::Document].map(|side| Arrivals::on(side, lineup, &additions));
    let mut search = Search { lineup, file, document, taken: HashSet::new() };
    for from in departures {
        if !search.taken.contains(&from) {
            search.follow(from);
        }
    }
}

/// Whether the edits of two blocks can be merged into one.
pub fn can_merge(ours: &Node, theirs: &Node) -> bool {
    let holds_alike = ours.block.kind.is_item() && theirs.block.kind.is_item()
        || ours.children.is_empty() && theirs.children.is_empty();
    ours.class == theirs.class || is_prose(ours.block) && is_prose(theirs.block) && holds_alike
}

/// The rows in which one side has a block that the base does not have there.
struct Arrivals<'a> {
    rows: Vec<(usize, &'a Node<'a>)>,
    by_id: HashMap<&'a str, usize>,
    by_fingerprint: HashMap<u64, Vec<usize>>,
    lookalikes: Lookalikes,
}

impl<'a> Arrivals<'a> {
    fn on(side: Side, lineup: &Lineup<'a>, additions: &[usize]) -> Arrivals<'a> {
        let rows: Vec<_> = additions.iter().filter_map(|&at| Some((at, lineup.rows[at].on(side)?))).collect();
        let (mut by_id, mut by_fingerprint) = (HashMap::new(), HashMap::<u64, Vec<usize>>::new());
        for (index, (_, node)) in rows.iter().enumerate().rev() {
            by_id.extend(node.block.id.as_deref().map(|id| (id, index)));
            by_fingerprint.entry(node.deep).or_default().push(index);
        }
        let lookalikes = Lookalikes::among(rows.iter().map(|(_, node)| node.block).collect());
        Arrivals { rows, by_id, by_fingerprint, lookalikes }
    }

    /// The row that holds the block of `entry`: unchanged, as a merge has left it, or much like `model`.
    fn find(
        &mut self,
        entry: &Entry,
        side: Side,
        model: Option<&Node>,
        is_free: &dyn Fn(usize) -> bool,
    ) -> Option<usize> {
        let rows = &self.rows;
        let fits = |index: usize| {
            let (at, node) = rows[index];
            is_free(at) && model.is_none_or(|model| could_become(model.block, node.block))
        };
        // A rule or an empty item is no more the block that was here than any other is.
        let is_telling = |index: usize| fits(index) && !rows[index].1.block.excerpt().is_empty();
        let mut found = self.by_id.get(&*entry.id).copied().filter(|&index| fits(index));
        found = found.or_else(|| self.lookalikes.take_same(entry.merged_outline?, &fits));
        let unchanged = self.by_fingerprint.entry(entry.deep(side)).or_default();
        while found.is_none()
            && let Some(index) = unchanged.pop()
        {
            found = is_telling(index).then_some(index);
        }
        found = found.or_else(|| self.lookalikes.take_same(outline(model?.block), &is_telling));
        if let (None, Some(model)) = (found, model) {
            let said = sentences(model.block);
            let has_a_sentence =
                |index: usize| fits(index) && !sentences(rows[index].1.block).is_disjoint(&said);
            found = self.lookalikes.take_nearest(model.block, &has_a_sentence);
        }
        found = found.or_else(|| self.lookalikes.take_like(model?.block, &fits));
        Some(self.rows[found?].0)
    }
}

fn could_become(old: &Block, new: &Block) -> bool {
    match (&old.kind, &new.kind) {
        (BlockKind::Row, BlockKind::Row) => old.children.len() == new.children.len(),
        (BlockKind::Row, _) | (_, BlockKind::Row) => false,
        (BlockKind::Quote | BlockKind::Callout(_), BlockKind::Quote | BlockKind::Callout(_)) => true,
        _ => old.kind.number() == new.kind.number() || old.kind.has_text() && new.kind.has_text(),
    }
}

struct Search<'a, 'b> {
    lineup: &'b mut Lineup<'a>,
    file: Arrivals<'a>,
    document: Arrivals<'a>,
    /// The rows that a move has been found for, and all that were below them.
    taken: HashSet<usize>,
}

impl<'a> Search<'a, '_> {
    fn follow(&mut self, from: usize) {
        let origin = self.lineup.rows[from];
        let Some(entry) = origin.base else { return };
        match (origin.file, origin.document) {
            (None, None) => self.follow_both(from, entry),
            (None, Some(kept)) => self.follow_one(from, entry, Side::File, kept),
            (Some(kept), _) => self.follow_one(from, entry, Side::Document, kept),
        }
    }

    /// `kept` is the block as the side that did not move it has it.
    fn follow_one(&mut self, from: usize, entry: &'a Entry, mover: Side, kept: &'a Node<'a>) {
        // A run that was killed may have made the block at its new place, and not yet deleted it at the old one.
        // That copy then has no row, so it goes too, and the move starts again.
        let is_begun = |node: &Node| {
            let made = outline(node.block);
            mover == Side::File && (made == outline(kept.block) || Some(made) == entry.merged_outline)
        };
        let (rows, taken) = (&self.lineup.rows, &self.taken);
        let is_free = |at: usize| !taken.contains(&at) && rows[at].on(mover.other()).is_none_or(is_begun);
        let arrivals = if mover == Side::File { &mut self.file } else { &mut self.document };
        let Some(to) = arrivals.find(entry, mover, Some(kept), &is_free) else { return };
        let arrival = self.lineup.rows[to];
        let Some(moved) = arrival.on(mover) else { return };
        let (file, document) = if mover == Side::File { (moved, kept) } else { (kept, moved) };
        let row = Row { base: Some(entry), file: Some(file), document: Some(document), ..Row::default() };
        let by = can_merge(file, document).then_some(mover);
        self.set(from, Row { standing: Standing::Apart { here: mover.other(), by, is_origin: true }, ..row });
        self.set(to, Row { standing: Standing::Apart { here: mover, by, is_origin: false }, ..row });
    }

    fn follow_both(&mut self, from: usize, entry: &'a Entry) {
        let (rows, taken) = (&self.lineup.rows, &self.taken);
        let is_free = |at: usize| !taken.contains(&at);
        let mut theirs = self.document.find(entry, Side::Document, None, &is_free);
        let mut ours = theirs.filter(|&at| rows[at].file.is_some());
        ours = ours
            .or_else(|| self.file.find(entry, Side::File, theirs.and_then(|at| rows[at].document), &is_free));
        theirs = ours.filter(|&at| rows[at].document.is_some()).or(theirs);
        theirs =
            theirs.or_else(|| self.document.find(entry, Side::Document, Some(rows[ours?].file?), &is_free));
        let (Some(ours), Some(theirs)) = (ours, theirs) else { return };
        if ours != theirs && rows[theirs].file.is_some() {
            return;
        }
        let row = Row {
            base: Some(entry),
            file: rows[ours].file,
            document: rows[theirs].document,
            ..Row::default()
        };
        if self.is_one_place(ours, theirs) {
            self.set(from, Row::default());
            self.set(theirs, Row::default());
            return self.set(ours, row);
        }
        self.set(from, Row { base: Some(entry), standing: Standing::Vacated, ..Row::default() });
        for (at, here) in [(ours, Side::File), (theirs, Side::Document)] {
            self.set(at, Row { standing: Standing::Apart { here, by: None, is_origin: false }, ..row });
        }
    }

    /// Whether two rows are siblings with no block between them that both sides have.
    fn is_one_place(&self, one: usize, other: usize) -> bool {
        let (first, last) = (one.min(other), one.max(other));
        let is_shared = |row: &Row| row.file.is_some() && row.document.is_some();
        first == last
            || self.lineup.are_siblings(first, last)
                && !self.lineup.rows[first + 1..last].iter().any(is_shared)
    }

    fn set(&mut self, at: usize, row: Row<'a>) {
        let taken = &mut self.taken;
        self.lineup.walk(at..at + 1, &mut |below| {
            taken.insert(below);
            true
        });
        self.lineup.set(at, row);
    }
}
