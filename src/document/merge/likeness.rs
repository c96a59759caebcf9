//! How much one block looks like an edit of another, by their words.

use std::collections::HashMap;

use super::fingerprint::{mix, quick, words};
use crate::document::tree::Block;

/// The share of words in common from which one block counts as an edit of another.
const ALIKE: u32 = 40;
/// Half of that is enough for two blocks that share a word which none of their siblings has.
const ALIKE_WITH_A_RARE_WORD: u32 = ALIKE / 2;
/// The share from which two blocks count as one, wherever they stand.
const NEARLY_THE_SAME: u32 = 60;
/// One rare word outweighs any share of common ones.
const WORTH_OF_A_RARE_WORD: u32 = 100;

/// The words of two lists of siblings, the old and the new.
pub struct Likeness {
    old: Vec<Vocabulary>,
    new: Vec<Vocabulary>,
    /// For each word, the number of old and of new blocks that have it.
    holders: HashMap<u64, [usize; 2]>,
}

impl Likeness {
    /// An old block that is gone has no words.
    pub fn among<'a>(
        old: impl Iterator<Item = Option<&'a Block>>,
        new: impl Iterator<Item = &'a Block>,
    ) -> Likeness {
        let old: Vec<_> = old.map(|block| block.map(Vocabulary::of).unwrap_or_default()).collect();
        let new: Vec<_> = new.map(Vocabulary::of).collect();
        let mut holders: HashMap<u64, [usize; 2]> = HashMap::new();
        for (side, vocabularies) in [&old, &new].into_iter().enumerate() {
            for repeats in vocabularies.iter().flat_map(|vocabulary| vocabulary.0.chunk_by(u64::eq)) {
                holders.entry(repeats[0]).or_default()[side] += 1;
            }
        }
        Likeness { old, new, holders }
    }

    /// 0 for strangers, and otherwise the higher the more alike.
    pub fn of(&self, old: usize, new: usize) -> u32 {
        let (old, new) = (&self.old[old], &self.new[new]);
        let shared = old.shared_with(new);
        let share = (200 * shared.len() / (old.0.len() + new.0.len()).max(1)) as u32;
        let has_rare_word = || shared.iter().any(|word| self.holders[word] == [1, 1]);
        match share {
            ALIKE_WITH_A_RARE_WORD.. if has_rare_word() => share + WORTH_OF_A_RARE_WORD,
            ALIKE.. => share,
            _ => 0,
        }
    }
}

/// The words in a block and below it, as sorted hashes.
#[derive(Default)]
pub struct Vocabulary(Vec<u64>);

impl Vocabulary {
    pub fn of(block: &Block) -> Vocabulary {
        /// Enough to know a block by, and it bounds the cost of a comparison.
        const SAMPLE: usize = 128;
        let mut all = Vocabulary::of_all(block);
        all.0.truncate(SAMPLE);
        all
    }

    pub fn of_all(block: &Block) -> Vocabulary {
        let mut hashes = Vec::new();
        for block in block.walk() {
            let media = block.kind.media();
            let text = media.map_or_else(|| block.text.to_string(), |media| media.label.clone());
            hashes.extend(
                words(&text)
                    .filter(|word| word.starts_with(char::is_alphanumeric))
                    .map(|word| mix(quick(word), 0)),
            );
            let bytes =
                media.and_then(|media| media.digest.map(|digest| digest.to_string()).or(media.token.clone()));
            hashes.extend(bytes.iter().flat_map(|bytes| [mix(quick(bytes), 0); 8]));
        }
        hashes.sort_unstable();
        Vocabulary(hashes)
    }

    pub fn distinct(&self) -> impl Iterator<Item = u64> {
        self.0.chunk_by(u64::eq).map(|repeats| repeats[0])
    }

    /// The share of words in common, in per cent.
    pub fn share_with(&self, other: &Vocabulary) -> u32 {
        (200 * self.shared_with(other).len() / (self.0.len() + other.0.len()).max(1)) as u32
    }

    /// The share of words in common, if the two are nearly the same.
    pub fn nearness(&self, other: &Vocabulary) -> Option<u32> {
        let share = self.share_with(other);
        (share >= NEARLY_THE_SAME).then_some(share)
    }

    /// One word is too little to tell by.
    pub fn is_all_in(&self, other: &Vocabulary) -> bool {
        self.0.len() > 1 && self.shared_with(other).len() == self.0.len()
    }

    pub fn is_mostly_in(&self, other: &Vocabulary) -> bool {
        2 * self.shared_with(other).len() > self.0.len()
    }

    pub fn without(mut self, other: &Vocabulary) -> Vocabulary {
        let mut shared = self.shared_with(other).into_iter().peekable();
        self.0.retain(|word| shared.next_if_eq(word).is_none());
        self
    }

    fn shared_with(&self, other: &Vocabulary) -> Vec<u64> {
        let (mut ours, mut theirs, mut shared) = (0, 0, Vec::new());
        while let (Some(a), Some(b)) = (self.0.get(ours), other.0.get(theirs)) {
            shared.extend((a == b).then_some(a));
            (ours, theirs) = (ours + usize::from(a <= b), theirs + usize::from(b <= a));
        }
        shared
    }
}

/// Whether two texts differ in so few characters that one looks like a correction of the other.
pub fn differ_by_a_slip(one: &str, other: &str) -> bool {
    let start = one.chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
    let end = one.chars().rev().zip(other.chars().rev()).take_while(|(a, b)| a == b).count();
    let lengths = [one, other].map(|text| text.chars().count());
    let same = (start + end).min(lengths[0]).min(lengths[1]);
    same > 0 && 5 * same >= 4 * lengths[0].max(lengths[1])
}

/// Whether most of the words of one block are in the other, as when it was moved, split or joined.
pub fn share_words(one: &Block, other: &Block) -> bool {
    let [one, other] = [one, other].map(Vocabulary::of_all);
    one.is_mostly_in(&other) || other.is_mostly_in(&one)
}
