//! How much is tried for each part of a file. It starts with the least, and rises where the result was wrong.

use std::collections::{HashMap, HashSet};

use super::reword::{WAYS, Way};
use crate::document::merge::fingerprint;
use crate::document::tree::{Block, Document};

/// Each round costs a parse. A block runs out of ways long before this, unless its faults show one by one.
const MAX_ROUNDS: usize = 40;

/// A change that the file cannot take without losing some of its syntax or text.
#[derive(Debug, PartialEq, Eq)]
pub struct Misfit {
    pub line: usize,
    /// The first words of the block, as the document has them.
    pub excerpt: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Title,
    /// By its place in a pre-order walk of the wanted document.
    Block(usize),
}

pub struct Effort<'a> {
    wanted: &'a Document,
    /// In pre-order, each with the position of the outermost block that it is in.
    blocks: Vec<(&'a Block, usize)>,
    /// For each block of the file whose own content changes, by the index of its source: the ways that have failed.
    failures: HashMap<usize, usize>,
    title_failures: usize,
    /// The positions of the outermost blocks that are written anew, with all that they hold.
    renewed: HashSet<usize>,
    rounds: usize,
}

impl<'a> Effort<'a> {
    pub fn new(file: &Document, wanted: &'a Document) -> Effort<'a> {
        let old: Vec<_> = file.walk().collect();
        let changed = |block: &Block| {
            let index = block.index()?;
            let was = old.get(index)?;
            let is_same = block.kind == was.kind && block.text == was.text;
            let path = |block: &Block| block.kind.media().and_then(|media| media.path.clone());
            (!is_same && (fingerprint::own(block) != fingerprint::own(was) || path(block) != path(was)))
                .then_some((index, 0))
        };
        let outermost = wanted.blocks.iter().enumerate();
        Effort {
            wanted,
            blocks: outermost.flat_map(|(top, block)| block.walk().map(move |block| (block, top))).collect(),
            failures: wanted.walk().filter_map(changed).collect(),
            title_failures: 0,
            renewed: HashSet::new(),
            rounds: 0,
        }
    }

    pub fn utmost(wanted: &'a Document) -> Effort<'a> {
        Effort { title_failures: WAYS.len(), ..Effort::new(&Document::default(), wanted) }
    }

    pub fn is_changed(&self, block: &Block) -> bool {
        block.index().is_some_and(|index| self.failures.contains_key(&index))
    }

    /// `None` once a changed block has failed in every way, and is to be written anew.
    pub fn way(&self, block: &Block) -> Option<Way> {
        WAYS.get(block.index().and_then(|index| self.failures.get(&index)).copied().unwrap_or(0)).copied()
    }

    pub fn way_of_title(&self) -> Option<Way> {
        WAYS.get(self.title_failures).copied()
    }

    pub fn is_renewed(&self, outermost: &Block) -> bool {
        self.renewed.iter().any(|&top| std::ptr::eq(&self.wanted.blocks[top], outermost))
    }

    pub fn is_reworded(&self, part: Part) -> bool {
        let Part::Block(at) = part else { return false };
        let (block, top) = self.blocks[at];
        self.is_changed(block) && self.way(block).is_some() && !self.renewed.contains(&top)
    }

    /// Fails if nothing is left to try. A fault may spoil all that follows it, so those after the first can wait.
    pub fn raise(&mut self, wrong: &[Part]) -> Result<(), Misfit> {
        self.rounds += 1;
        let (mut reworded, mut others) = (HashSet::new(), Vec::new());
        let mut last = None;
        for &part in wrong {
            let at = match part {
                Part::Title if self.title_failures < WAYS.len() => {
                    self.title_failures += 1;
                    return Ok(());
                }
                Part::Title => 0,
                Part::Block(at) => at,
            };
            let starts_fault = last.replace(at).is_none_or(|last| last + 1 < at);
            if at < self.blocks.len() && self.is_reworded(Part::Block(at)) {
                reworded.extend(self.blocks[at].0.index());
            } else if starts_fault && at < self.blocks.len() {
                others.push(at);
            }
        }
        let mut has_risen = !reworded.is_empty();
        for index in reworded {
            *self.failures.entry(index).or_default() += 1;
        }
        if !has_risen {
            for at in others {
                has_risen |= self.raise_around(at);
            }
        }
        if has_risen && self.rounds < MAX_ROUNDS { Ok(()) } else { Err(self.misfit(wrong.first().copied())) }
    }

    /// For a block that is not itself being reworded. The fault is with an edit near it, or with its neighbours.
    fn raise_around(&mut self, at: usize) -> bool {
        let top = self.blocks[at].1;
        let before = (0..at).rev().take_while(|&other| self.blocks[other].1 + 1 >= top);
        let after = (at..self.blocks.len()).take_while(|&other| self.blocks[other].1 == top);
        if let Some(near) = before.chain(after).find(|&other| self.is_reworded(Part::Block(other)))
            && let Some(index) = self.blocks[near].0.index()
        {
            *self.failures.entry(index).or_default() += 1;
            return true;
        }
        let neighbours = [top, top.saturating_sub(1), (top + 1).min(self.wanted.blocks.len() - 1)];
        neighbours.into_iter().any(|top| self.renewed.insert(top))
    }

    fn misfit(&self, part: Option<Part>) -> Misfit {
        let Some(Part::Block(at)) = part else {
            return Misfit { line: 1, excerpt: self.wanted.title.to_string() };
        };
        let line = self.blocks[..=at].iter().rev().find_map(|(block, _)| block.line());
        Misfit { line: line.unwrap_or(1), excerpt: self.blocks[at].0.excerpt() }
    }
}
