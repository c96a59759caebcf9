//! Finding where a block has gone, among blocks that may stand anywhere.

use std::collections::{HashMap, VecDeque};

use super::fingerprint::outline;
use super::likeness::Vocabulary;
use crate::document::tree::{Block, BlockKind};

/// Only so many blocks are looked at for one that is sought, those with its rarest words first.
const MAX_CANDIDATES: usize = 32;

/// Blocks by their index. Each can be taken once.
pub struct Lookalikes {
    vocabularies: Vec<Option<Vocabulary>>,
    by_outline: HashMap<u64, VecDeque<usize>>,
    by_word: HashMap<u64, Vec<usize>>,
}

/// Whether the block is text that an editor can turn into a paragraph, a heading or an item.
pub fn is_prose(block: &Block) -> bool {
    block.kind.is_item() || matches!(block.kind, BlockKind::Paragraph | BlockKind::Heading(_))
}

impl Lookalikes {
    pub fn among(blocks: Vec<&Block>) -> Lookalikes {
        let mut all =
            Lookalikes { vocabularies: Vec::new(), by_outline: HashMap::new(), by_word: HashMap::new() };
        for (index, block) in blocks.into_iter().enumerate() {
            let vocabulary = Vocabulary::of(block);
            all.by_outline.entry(outline(block)).or_default().push_back(index);
            for word in vocabulary.distinct() {
                all.by_word.entry(word).or_default().push(index);
            }
            all.vocabularies.push(Some(vocabulary));
        }
        all
    }

    /// The first block with this [outline].
    pub fn take_same(&mut self, outline: u64, fits: &dyn Fn(usize) -> bool) -> Option<usize> {
        let same = self.by_outline.get_mut(&outline)?;
        while let Some(index) = same.pop_front() {
            if fits(index) && self.vocabularies[index].take().is_some() {
                return Some(index);
            }
        }
        None
    }

    /// The block that is most like this one, if any is nearly the same.
    pub fn take_like(&mut self, block: &Block, fits: &dyn Fn(usize) -> bool) -> Option<usize> {
        self.take_best(block, Vocabulary::nearness, fits)
    }

    /// The block that is most like this one, if any has a word in common with it.
    pub fn take_nearest(&mut self, block: &Block, fits: &dyn Fn(usize) -> bool) -> Option<usize> {
        self.take_best(block, |one, other| Some(one.share_with(other)), fits)
    }

    fn take_best(
        &mut self,
        block: &Block,
        nearness: fn(&Vocabulary, &Vocabulary) -> Option<u32>,
        fits: &dyn Fn(usize) -> bool,
    ) -> Option<usize> {
        let sought = Vocabulary::of(block);
        let mut holders: Vec<(usize, u64)> =
            sought.distinct().filter_map(|word| Some((self.by_word.get(&word)?.len(), word))).collect();
        holders.sort_unstable();
        let mut best: Option<(u32, usize)> = None;
        for &index in holders.iter().flat_map(|(_, word)| &self.by_word[word]).take(MAX_CANDIDATES) {
            let Some(nearness) = self.vocabularies[index].as_ref().and_then(|it| nearness(it, &sought))
            else {
                continue;
            };
            if best.is_none_or(|(so_far, _)| nearness > so_far) && fits(index) {
                best = Some((nearness, index));
            }
        }
        let (_, index) = best?;
        self.vocabularies[index] = None;
        Some(index)
    }
}
