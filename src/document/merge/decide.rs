//! What each side should become.

use std::collections::HashMap;
use std::ops::Range;

use super::base::{self, Base, Entry, Side, Weaving};
use super::blend::blend;
use super::fingerprint::{self, Node, all_agree, nodes, same_bytes};
use super::highlights::has_highlight;
use super::lift::lift;
use super::lineup::Lineup;
use super::repeats::{Disputed, UniquePhrases};
use super::rows::{self, Row, Standing};
use super::weave::{weave, weave_block};
use super::{flattened, moves, splits};
use crate::document::markdown::{placeholder, view};
use crate::document::tree::{Block, BlockKind, Document, Text};

/// Settling one dispute can raise another. After so many rounds, the winner takes the whole page.
const MAX_DISPUTES: usize = 16;

pub struct Merged {
    /// What the service should hold. Blocks that stay have their ids, and those written from the file their source.
    pub document: Document,
    /// What the file should say. Blocks that stay have their source, and those read from the document their ids.
    pub file: Document,
    pub changes_file: bool,
    pub conflicts: Vec<Conflict>,
    /// The conflicts around which both sides were left as they are.
    pub held_back: Vec<Conflict>,
    weavings: Vec<Weaving>,
    /// By the id of each entry whose block was both moved and edited.
    outlines: HashMap<String, u64>,
}

impl Base {
    /// Notes what a merge has combined, before either side is written. [`settle`](super::settle) goes by these notes.
    pub fn expect(&mut self, merged: &Merged) {
        fn note(entries: &mut [Entry], outlines: &HashMap<String, u64>) {
            for entry in entries {
                entry.merged_outline = outlines.get(&entry.id).copied();
                note(&mut entry.children, outlines);
            }
        }
        self.weavings = merged.weavings.clone();
        note(&mut self.blocks, &merged.outlines);
    }
}

/// A block, or the title, that the two sides changed in different ways.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// Absent for the title, and for a block that the file deleted.
    pub line: Option<usize>,
    pub excerpt: String,
    /// Whether both sides still have the block, and as one kind.
    pub is_in_place: bool,
}

/// Gives each side the other's changes since `base`. Each conflict is listed, and goes to the `winner`.
pub fn merge(base: &Base, file: &Document, document: &Document, winner: Side) -> Merged {
    Merger::new(winner, false).documents(base, file, document)
}

/// As `merge`, but neither side changes where there is a conflict, nor in the file's changed blocks next to it.
/// Those may say in another form what the conflicting block said.
pub fn merge_around_conflicts(base: &Base, file: &Document, document: &Document) -> Merged {
    Merger { holds_back: true, ..Merger::new(Side::Document, false) }.documents(base, file, document)
}

/// Makes the other side equal to `source`, and keeps as many of its blocks as it can.
pub fn overwrite(file: &Document, document: &Document, source: Side) -> Merged {
    Merger::new(source, true).documents(&Base::default(), file, document)
}

/// Whether the two say the same.
pub fn agree(file: &Document, document: &Document) -> bool {
    let theirs = view::of(&document.blocks);
    base::of_title(&file.title) == base::of_title(&document.title)
        && all_agree(&nodes(&Base::default().file_view(file, &theirs)), &nodes(&theirs))
}

/// The `new` blocks of a view, with the ids of those `old` ones that they are edits of.
pub fn take_over(old: &[Block], new: Vec<Block>) -> Vec<Block> {
    let new = Base::default().file_view(&Document { blocks: new, ..Document::default() }, old);
    Merger::new(Side::File, true).blocks(&Base::default(), &new, old).document
}

struct Merger {
    winner: Side,
    overwrites: bool,
    holds_back: bool,
    changes_file: bool,
    conflicts: Vec<Conflict>,
    held_back: Vec<Conflict>,
    weavings: Vec<Weaving>,
    outlines: HashMap<String, u64>,
    /// Set below a block that moves.
    is_moving: bool,
    disputed: Disputed,
    /// The file's text for each block that stays and has a highlight on either side, by its id.
    highlighted: HashMap<String, Text>,
}

/// The same children, as each side should have them.
#[derive(Default)]
struct Both {
    file: Vec<Block>,
    document: Vec<Block>,
}

impl Merger {
    fn new(winner: Side, overwrites: bool) -> Merger {
        Merger {
            winner,
            overwrites,
            holds_back: false,
            held_back: Vec::new(),
            changes_file: false,
            conflicts: Vec::new(),
            weavings: Vec::new(),
            outlines: HashMap::new(),
            is_moving: false,
            disputed: Disputed::default(),
            highlighted: HashMap::new(),
        }
    }

    fn documents(mut self, base: &Base, file: &Document, document: &Document) -> Merged {
        let (file_title, title) = self.titles(base.title, &file.title, &document.title);
        let mut shown = view::of(&document.blocks);
        // A source marks a block as the file's.
        shown.iter_mut().for_each(|block| block.walk_mut(&mut |block| block.source = None));
        let both = self.blocks(base, &base.file_view(file, &shown), &shown);
        let mut blocks = lift(&document.blocks, &shown, &both.document);
        if !self.overwrites || self.winner == Side::File {
            base.highlights.send(&self.highlighted, &mut blocks);
        }
        Merged {
            document: Document { id: document.id.clone(), title, blocks },
            file: Document { id: None, title: file_title, blocks: both.file },
            changes_file: self.changes_file,
            conflicts: self.conflicts,
            held_back: self.held_back,
            weavings: self.weavings,
            outlines: self.outlines,
        }
    }

    fn titles(&mut self, base: Option<u64>, file: &Text, document: &Text) -> (Text, Text) {
        let (ours, theirs) = (base::of_title(file), base::of_title(document));
        let conflict = || Conflict {
            line: None,
            excerpt: format!("the title, {:?}", file.to_string()),
            is_in_place: true,
        };
        let source = if ours == theirs {
            None
        } else if document.is_blank() {
            // A file always has a title, if only its name.
            (!self.overwrites || self.winner == Side::File).then_some(Side::File)
        } else {
            self.source(base != Some(ours), base != Some(theirs), conflict)
        };
        self.changes_file |= source == Some(Side::Document);
        match source {
            None => (file.clone(), document.clone()),
            Some(Side::File) => (file.clone(), blend(document, &Text::plain(&document.to_string()), file)),
            Some(Side::Document) => (view::title(document), document.clone()),
        }
    }

    /// The side whose version both should have, unless neither has changed.
    fn source(
        &mut self,
        in_file: bool,
        in_document: bool,
        conflict: impl FnOnce() -> Conflict,
    ) -> Option<Side> {
        match (in_file, in_document) {
            _ if self.overwrites => Some(self.winner),
            (false, false) => None,
            (true, false) => Some(Side::File),
            (false, true) => Some(Side::Document),
            (true, true) => {
                self.conflicts.push(conflict());
                Some(self.winner)
            }
        }
    }

    fn blocks(&mut self, base: &Base, file: &[Block], document: &[Block]) -> Both {
        let (ours, theirs) = (nodes(file), nodes(document));
        if self.overwrites {
            let lineup = Lineup::two_way(&ours, &theirs);
            return self.siblings(&lineup, lineup.top.clone());
        }
        let mut lineup = Lineup::three_way(&base.blocks, &ours, &theirs);
        moves::follow(&mut lineup);
        let unique = UniquePhrases::of(base, &lineup, file, document);
        let (conflicts, changes_file) = (self.conflicts.clone(), self.changes_file);
        for _ in 0..MAX_DISPUTES {
            let both = self.siblings(&lineup, lineup.top.clone());
            if !unique.dispute(&both.document, self.winner, &mut self.disputed) {
                return both;
            }
            *self = Merger {
                holds_back: self.holds_back,
                changes_file,
                conflicts: conflicts.clone(),
                disputed: std::mem::take(&mut self.disputed),
                ..Merger::new(self.winner, false)
            };
        }
        let disputed = lineup.rows.iter().filter(|row| self.disputed.has(row));
        self.conflicts.extend(disputed.map(|&row| Conflict { is_in_place: false, ..conflict(row) }));
        (self.overwrites, self.holds_back) = (true, false);
        self.blocks(base, file, document)
    }

    fn siblings(&mut self, lineup: &Lineup, rows: Range<usize>) -> Both {
        if !self.holds_back {
            return self.stretch(lineup, rows);
        }
        let is_changed =
            |row: &Row| row.has_changed(Side::File) && !matches!(row.standing, Standing::Apart { .. });
        let (mut both, mut start) = (Both::default(), rows.start);
        for alike in lineup.rows[rows].chunk_by(|one, next| is_changed(one) == is_changed(next)) {
            let conflicts = self.conflicts.len();
            let mut merged = self.stretch(lineup, start..start + alike.len());
            if self.conflicts.len() > conflicts && alike.iter().all(is_changed) {
                let line = alike.iter().find_map(|row| row.file?.block.line());
                self.held_back
                    .extend(self.conflicts.drain(conflicts..).take(1).map(|it| Conflict { line, ..it }));
                let blocks =
                    |side| alike.iter().filter_map(|row| Some(row.on(side)?.block.clone())).collect();
                merged = Both { file: blocks(Side::File), document: blocks(Side::Document) };
            }
            both.file.append(&mut merged.file);
            both.document.append(&mut merged.document);
            start += alike.len();
        }
        both
    }

    fn stretch(&mut self, lineup: &Lineup, rows: Range<usize>) -> Both {
        let (mut both, mut next) = (Both::default(), rows.start);
        for group in splits::groups(&lineup.rows[rows.clone()]) {
            let group = rows.start + group.start..rows.start + group.end;
            for at in next..group.start {
                self.row(lineup, at, &mut both);
            }
            next = group.end;
            self.group(lineup, group, &mut both);
        }
        for at in next..rows.end {
            self.row(lineup, at, &mut both);
        }
        both
    }

    fn row(&mut self, lineup: &Lineup, at: usize, both: &mut Both) {
        let row = lineup.rows[at];
        match (row.standing, row.file.zip(row.document)) {
            _ if self.disputed.is_leftover(&row) => {
                self.conflicts.push(Conflict { is_in_place: false, ..conflict(row) });
                self.changes_file = true;
            }
            (Standing::Rivals, _) if self.disputed.are_strangers(&row) => {
                for side in [Side::File, Side::Document] {
                    let mut taken = self.whole(lineup, at, side);
                    both.file.append(&mut taken.file);
                    both.document.append(&mut taken.document);
                }
                self.changes_file = true;
            }
            (Standing::Apart { here, by, .. }, _) => self.moved(lineup, at, here, by, both),
            (Standing::Together, Some((file, document))) if is_editable(row, file, document) => {
                self.edit(lineup, at, both)
            }
            _ if row.file.is_none() && row.document.is_none() => {}
            _ => self.replace(lineup, at, both),
        }
    }

    /// For one of the two places of a block: the one where the side `here` has it.
    fn moved(&mut self, lineup: &Lineup, at: usize, here: Side, by: Option<Side>, both: &mut Both) {
        let row = lineup.rows[at];
        let Some((file, document)) = row.file.zip(row.document) else { return };
        let by = if self.disputed.has_any_in(&row) { None } else { by };
        if by.unwrap_or(self.winner) != here {
            return;
        }
        let (conflicts, was_moving) = (self.conflicts.len(), std::mem::replace(&mut self.is_moving, true));
        let mut moved = Both::default();
        if moves::can_merge(file, document) {
            self.edit(lineup, at, &mut moved);
        } else {
            self.replace(lineup, at, &mut moved);
        }
        self.is_moving = was_moving;
        if by.is_none() && self.conflicts.len() == conflicts {
            self.conflicts.push(conflict(row));
        }
        match here {
            Side::File => moved.document.iter_mut().for_each(renew),
            Side::Document => self.changes_file = true,
        }
        both.file.append(&mut moved.file);
        both.document.append(&mut moved.document);
    }

    /// For a block that both sides have, and that can be changed in place.
    fn edit(&mut self, lineup: &Lineup, at: usize, both: &mut Both) {
        let row = lineup.rows[at];
        let Some((file, document)) = row.file.zip(row.document) else { return };
        let mut woven = None;
        let source = match row.base {
            _ if file.agrees(document) => None,
            _ if self.disputed.has(&row) => self.source(true, true, || conflict(row)),
            Some(base) => {
                let (in_file, in_document) = (file.own != base.file, document.own != base.document);
                if in_file && in_document && !self.overwrites {
                    woven = weave_block(base, file.block, document.block);
                }
                if woven.is_some() { None } else { self.source(in_file, in_document, || conflict(row)) }
            }
            None if self.overwrites => Some(self.winner),
            None if rows::has_same_words(file.block, document.block) => None,
            None => Some(Side::File),
        };
        let below = self.siblings(lineup, lineup.below(at));
        let (mut ours, mut theirs) =
            (file.block.with_children(below.file), document.block.with_children(below.document));
        match (woven, source) {
            (Some((kind, text)), _) => {
                (ours.kind, theirs.kind) = (kind.clone(), kind);
                self.give_both(text, &mut ours, &mut theirs);
                let merged = vec![fingerprint::own(&theirs)];
                self.weavings.push(Weaving { file: vec![file.own], document: vec![document.own], merged });
            }
            (None, None) => {}
            (None, Some(Side::File)) => {
                (theirs.kind, theirs.text, theirs.source) =
                    (ours.kind.clone(), ours.text.clone(), ours.source.clone())
            }
            (None, Some(Side::Document)) => {
                match (ours.kind.media_mut(), theirs.kind.media()) {
                    (Some(ours), Some(theirs)) if same_bytes(ours, theirs) => {
                        ours.label = theirs.label.clone()
                    }
                    _ => ours.kind = theirs.kind.clone(),
                }
                ours.id = theirs.id.clone();
                ours.text = blend(&ours.text, &ours.text, &theirs.text);
                self.changes_file = true;
            }
        }
        // Each side may have deleted the rows that the other kept.
        if matches!(ours.kind, BlockKind::Table { .. }) && ours.children.is_empty() {
            self.changes_file = true;
            return;
        }
        let is_made_again = fingerprint::class(&theirs) != document.class;
        if is_made_again {
            renew(&mut theirs);
        }
        if let Some(base) = row.base
            && (self.is_moving || is_made_again || theirs.kind == BlockKind::Diagram)
        {
            self.outlines.insert(base.id.clone(), fingerprint::outline(&theirs));
        }
        if let Some(id) = &theirs.id
            && (has_highlight(&ours.text) || has_highlight(&document.block.text))
        {
            self.highlighted.insert(id.clone(), ours.text.clone());
        }
        both.file.push(ours);
        both.document.push(theirs);
    }

    fn give_both(&mut self, text: Text, ours: &mut Block, theirs: &mut Block) {
        (ours.id, ours.text) = (theirs.id.clone(), blend(&ours.text, &ours.text, &text));
        theirs.text = text;
        self.changes_file = true;
    }

    /// For blocks that one side has split or joined. Their words are merged as one text, or are one conflict.
    fn group(&mut self, lineup: &Lineup, group: Range<usize>, both: &mut Both) {
        let rows = &lineup.rows[group.clone()];
        let on = |side| rows.iter().filter_map(move |row| row.on(side));
        let [ours, theirs] = [Side::File, Side::Document]
            .map(|side| on(side).map(|node| &node.block.text).collect::<Vec<_>>());
        let base: Vec<_> =
            rows.iter().filter_map(|row| Some((row.base?, &row.document.or(row.file)?.block.kind))).collect();
        let is_shared = |row: &&Row| row.file.is_some() && row.document.is_some();
        let staying: Vec<&Row> = rows.iter().filter(|row| row.base.is_none() || is_shared(row)).collect();
        let is_disputed = rows.iter().any(|row| self.disputed.is_leftover(row) || self.disputed.has(row));
        let woven = if is_disputed { None } else { weave(&base, &ours, &theirs) };
        let Some(texts) = woven.filter(|texts| texts.len() == staying.len()) else {
            self.conflicts.extend(rows.iter().find(is_shared).copied().map(conflict));
            let overwrote = std::mem::replace(&mut self.overwrites, true);
            for at in group {
                self.row(lineup, at, both);
            }
            self.overwrites = overwrote;
            return;
        };
        let mut merged = Vec::new();
        for (row, text) in staying.into_iter().zip(texts) {
            let Some((file, document)) = row.file.or(row.document).zip(row.document.or(row.file)) else {
                continue;
            };
            let (mut ours, mut theirs) =
                (file.block.clone(), Block { source: None, ..document.block.clone() });
            self.give_both(text, &mut ours, &mut theirs);
            // The old text was found under the document's kind, so the file's is either that or an edit.
            theirs.kind = ours.kind.clone();
            if fingerprint::class(&theirs) != document.class {
                renew(&mut theirs);
            }
            merged.push(fingerprint::own(&theirs));
            both.file.push(ours);
            both.document.push(theirs);
        }
        let [file, document] =
            [Side::File, Side::Document].map(|side| on(side).map(|node| node.own).collect());
        self.weavings.push(Weaving { file, document, merged });
    }

    /// For a block that one side lacks, or has as another kind. It is taken whole or not at all.
    fn replace(&mut self, lineup: &Lineup, at: usize, both: &mut Both) {
        let row = lineup.rows[at];
        let is_disputed = self.disputed.has_any_in(&row);
        let [in_file, in_document] =
            [Side::File, Side::Document].map(|side| is_disputed || lineup.has_changed_in_place(at, side));
        let source = self.source(in_file, in_document, || conflict(row));
        if source == Some(Side::Document)
            && let Some((file, document)) = row.file.zip(row.document)
            && row
                .base
                .is_some_and(|base| base.class == file.class && document.block.id.as_ref() == Some(&base.id))
            && let Some(edited) = flattened::with_words_of(file.block, document.block)
        {
            both.file.push(edited);
            both.document.push(document.block.clone());
            self.changes_file = true;
            return;
        }
        let taken = self.whole(lineup, at, source.unwrap_or(Side::File));
        both.file.extend(taken.file);
        match source {
            Some(_) => both.document.extend(taken.document),
            None => both.document.extend(row.document.map(|node| node.block.clone())),
        }
        self.changes_file |= source == Some(Side::Document);
    }

    /// One side's block for both. What has moved into it is merged, and what has moved out of it is left out.
    fn whole(&mut self, lineup: &Lineup, at: usize, side: Side) -> Both {
        let Some(node) = lineup.rows[at].on(side) else { return Both::default() };
        let (mut ours, mut theirs) = (node.block.clone(), node.block.clone());
        if lineup.holds_a_move(at) {
            let mut below = Both::default();
            for child in lineup.below(at) {
                if let Standing::Apart { .. } = lineup.rows[child].standing {
                    self.row(lineup, child, &mut below);
                } else {
                    let mut taken = self.whole(lineup, child, side);
                    below.file.append(&mut taken.file);
                    below.document.append(&mut taken.document);
                }
            }
            (ours.children, theirs.children) = (below.file, below.document);
        }
        if side == Side::File {
            unplace(&mut theirs);
        }
        Both { file: vec![ours], document: vec![theirs] }
    }
}

/// A block that one side has made into another kind of text can still take the other side's words.
fn is_editable(row: Row, file: &Node, document: &Node) -> bool {
    let is_text_alone = file.children.is_empty() && document.children.is_empty();
    let have_both_changed =
        row.base.is_some() && row.has_changed(Side::File) && row.has_changed(Side::Document);
    file.class == document.class || is_text_alone && have_both_changed && moves::can_merge(file, document)
}

/// Makes a block of the file a new one, although a line in it may name a block that is elsewhere in the document.
fn unplace(block: &mut Block) {
    block.walk_mut(&mut |block| {
        if matches!(block.kind, BlockKind::Other { .. }) {
            placeholder::make_ordinary(block);
        }
    });
}

/// The service can neither move a block nor change its type, so it is made again.
fn renew(block: &mut Block) {
    unplace(block);
    block.walk_mut(&mut |block| block.id = None);
}

fn conflict(row: Row) -> Conflict {
    let excerpt = row.file.or(row.document).map(|node| node.block.excerpt());
    Conflict {
        line: row.file.and_then(|file| file.block.line()),
        excerpt: excerpt.unwrap_or_default(),
        is_in_place: row.file.zip(row.document).is_some_and(|(file, document)| file.class == document.class),
    }
}
