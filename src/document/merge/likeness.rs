//! How much one block looks like an edit of another, by their words.

use std::collections::HashMap;

use super::fingerprint::{mix, quick, words};
use crate::document::tree::Block;

/// The share of words in common from which one block counts as an edit of another.
const ALIKE: u32 = 40;
/// Half of that is enough for two blocks that share a word which none of their siblings has.
const ALIKE_WITH_A_RARE_WORD: u32 = ALIKE / 2;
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
struct Vocabulary(Vec<u64>);

impl Vocabulary {
    fn of(block: &Block) -> Vocabulary {
        /// Enough to know a block by, and it bounds the cost of a comparison.
        const SAMPLE: usize = 128;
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
        hashes.truncate(SAMPLE);
        Vocabulary(hashes)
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
