//! The base after a write.

use std::collections::{HashMap, HashSet};
use std::iter;
use std::ops::Range;

use super::base::{self, Base, Entry, Side, Weaving};
use super::fingerprint::{self, Node, nodes};
use super::lineup::Lineup;
use super::rows::{self, Row, Standing};
use super::{moves, sequence};
use crate::document::markdown::view;
use crate::document::tree::{Block, Document};

/// Records each block that both sides now hold alike, and drops each that both have deleted. Any other keeps its
/// entry, so a change that only one side has is still a change for the next run.
pub fn settle(base: &Base, file: &Document, document: &Document) -> Base {
    let shown = view::of(&document.blocks);
    let (title, ours) = (base::of_title(&file.title), base.file_view(file, &shown));
    let (ours, theirs) = (nodes(&ours), nodes(&shown));
    let mut lineup = Lineup::three_way(&base.blocks, &ours, &theirs);
    moves::follow(&mut lineup);
    let mut settling = Settling { lineup: &lineup, weavings: &base.weavings, unwritten: Vec::new() };
    Base {
        title: Some(title).filter(|&title| title == base::of_title(&document.title)).or(base.title),
        blocks: settling.entries(lineup.top.clone()),
        weavings: settling.unwritten,
        highlights: base.highlights.settled(&lineup),
        unfinished: unfinished(base, &lineup),
    }
}

/// While the file has changes left to send, the new blocks that both sides have though no write or pull has marked them.
fn unfinished(base: &Base, lineup: &Lineup) -> Vec<String> {
    let is_unsent = |row: &Row| {
        row.base.is_some()
            && row.has_changed(Side::File)
            && row.document.is_some_and(|document| row.file.is_none_or(|file| !file.agrees_wholly(document)))
    };
    if !lineup.rows.iter().any(is_unsent) {
        return Vec::new();
    }
    let (known, mut ids) = (base.ids(), base.unfinished.clone());
    for (file, document) in lineup.rows.iter().filter_map(|row| row.file.zip(row.document)) {
        if let (None, Some(id)) = (&file.block.id, &document.block.id)
            && !known.contains(id.as_str())
            && fingerprint::outline(file.block) == fingerprint::outline(document.block)
        {
            ids.push(id.clone());
        }
    }
    ids
}

struct Settling<'a> {
    lineup: &'a Lineup<'a>,
    weavings: &'a [Weaving],
    /// Those that neither side has got yet.
    unwritten: Vec<Weaving>,
}

impl Settling<'_> {
    fn entries(&mut self, siblings: Range<usize>) -> Vec<Entry> {
        siblings.clone().filter_map(|at| self.entry(at, &siblings)).collect()
    }

    fn entry(&mut self, at: usize, siblings: &Range<usize>) -> Option<Entry> {
        let row = self.lineup.rows[at];
        // A block that has moved on one side keeps its old place in the base, so that the move is still a change.
        match row.standing {
            Standing::Apart { is_origin: false, .. } => return None,
            Standing::Apart { by: None, .. } | Standing::Vacated => return row.base.cloned(),
            _ if row.file.is_none() && row.document.is_none() => return None,
            _ => {}
        }
        let woven = self.after_weaving(at, siblings);
        let (Some(file), Some(document)) = (row.file, row.document) else {
            let base = row.base?.clone();
            let (file, document) = woven.unwrap_or((base.file, base.document));
            return Some(Entry { file, document, ..base });
        };
        let id = document.block.id.clone()?;
        let outline = row.base.filter(|base| base.id == id).and_then(|base| base.merged_outline);
        let entry = |(ours, theirs), children| {
            let merged_outline = if file.deep == document.deep { None } else { outline };
            Some(Entry { id, class: file.class, file: ours, document: theirs, children, merged_outline })
        };
        let fingerprints = match (woven, row.base) {
            (Some(fingerprints), _) => fingerprints,
            // What the service took only as another kind of block has no children in common with the file's.
            _ if file.class != document.class && file.is_written_as(document) => {
                return entry((file.deep, document.deep), Vec::new());
            }
            _ if file.class != document.class => return row.base.cloned(),
            _ if file.agrees(document) && row.standing != Standing::Rivals => (file.own, document.own),
            (_, Some(base)) => (base.file, base.document),
            _ if rows::has_same_words(file.block, document.block) => (file.own, document.own),
            _ => return None,
        };
        entry(fingerprints, self.entries(self.lineup.below(at)))
    }

    /// The file's and the document's fingerprint for a block that has been merged word by word.
    fn after_weaving(&mut self, at: usize, siblings: &Range<usize>) -> Option<(u64, u64)> {
        let row = self.lineup.rows[at];
        let own = |row: &Row, side| row.on(side).map(|node| node.own);
        let (ours, theirs) = (own(&row, Side::File), own(&row, Side::Document));
        for weaving in self.weavings {
            let ours = ours.filter(|own| weaving.file.contains(own));
            let theirs = theirs.filter(|own| weaving.document.contains(own));
            if ours.or(theirs).is_none() {
                continue;
            }
            let reach = weaving.file.len() + weaving.document.len() - 2;
            let near = &self.lineup.rows
                [at.saturating_sub(reach).max(siblings.start)..siblings.end.min(at + reach + 1)];
            let has = |side, hash: &u64| near.iter().any(|row| own(row, side) == Some(*hash));
            let has_result =
                |side, other: &[u64]| weaving.merged.iter().all(|it| other.contains(it) || has(side, it));
            if has_result(Side::Document, &weaving.file) {
                // A run that stopped halfway may have left a block whose edit already stands in its new neighbour.
                return match (ours, theirs.filter(|own| !weaving.merged.contains(own))) {
                    (_, Some(theirs)) => Some((row.base?.file, theirs)),
                    (ours, None) => ours.map(|own| (own, own)),
                };
            }
            if has_result(Side::File, &[]) {
                return theirs.map(|own| (own, own));
            }
            if theirs.is_some() {
                if !self.unwritten.contains(weaving) {
                    self.unwritten.push(weaving.clone());
                }
                return row.base.map(|base| (base.file, base.document));
            }
        }
        None
    }
}

impl Base {
    /// Records blocks that we put into the document, but not where the file has them, with all that is below them.
    /// The file then counts as having deleted them.
    pub fn claim(&mut self, document: &Document, ids: &[String]) {
        let named = document.walk().filter(|block| block.id.as_ref().is_some_and(|id| ids.contains(id)));
        let ours = named.flat_map(Block::walk).flat_map(|block| [block.id.clone(), view::id_around(block)]);
        let ours: Vec<String> = ours.flatten().collect();
        self.blocks =
            claimed(&self.blocks, &nodes(&view::of(&document.blocks)), &ours.iter().cloned().collect());
        self.unfinished.extend(ours);
    }
}

fn claimed(base: &[Entry], document: &[Node], ours: &HashSet<String>) -> Vec<Entry> {
    let claim = |node: &Node| {
        let id = node
            .block
            .id
            .clone()
            .filter(|id| ours.contains(id) && base.iter().all(|entry| entry.id != *id))?;
        Some(Entry {
            id,
            class: node.class,
            // No block of the file may pass for it unchanged, or those that lie between would seem to have moved.
            file: !node.own,
            document: node.own,
            children: claimed(&[], &node.children, ours),
            merged_outline: None,
        })
    };
    let pairs = rows::by_id(base, document);
    let mut entries = Vec::with_capacity(base.len());
    for (index, gap) in sequence::gaps(&pairs, base.len(), document.len()).enumerate() {
        entries.extend(base[gap.old].iter().cloned().chain(document[gap.new].iter().filter_map(claim)));
        entries.extend(pairs.get(index).map(|&(entry, node)| Entry {
            children: claimed(&base[entry].children, &document[node].children, ours),
            ..base[entry].clone()
        }));
    }
    entries
}

/// Without these marks, a block that came out a little different on the other side would look like a new edit.
impl Document {
    /// Marks this file's blocks that were sent as `target`, which by now has the ids of its new blocks.
    pub fn mark_written(&mut self, target: &Document) {
        let written =
            target.walk().filter_map(|block| Some((block.source.as_ref()?.index, block.id.as_ref()?)));
        let written: HashMap<usize, &String> = written.collect();
        self.walk_mut(&mut |block| {
            let id = block.source.as_ref().and_then(|source| written.get(&source.index));
            mark(block, id.copied());
        });
    }

    /// Marks the blocks of a file that has just been read back from `target`, and parsed again.
    pub fn mark_read_back(&mut self, target: &Document) {
        fn mark_all(blocks: &mut [Block], target: &[Block]) {
            if blocks.len() == target.len() {
                for (block, target) in iter::zip(blocks, target) {
                    let is_same = fingerprint::class(block) == fingerprint::class(target);
                    mark(block, if is_same { target.id.as_ref() } else { None });
                    mark_all(&mut block.children, &target.children);
                }
            }
        }
        mark_all(&mut self.blocks, &target.blocks);
    }
}

/// A line that stands for a block keeps the id that it names.
fn mark(block: &mut Block, id: Option<&String>) {
    if block.id.is_none() {
        block.id = id.cloned();
    }
}
