//! Merging two edits of one text, word by word.
//!
//! A base holds fingerprints and no text, so the text that both sides started from is worked out. Where they differ
//! and only one of them has edited, the other still has the old words. So the old text is some choice, at each
//! difference, between ours and theirs, and its fingerprint tells which. The opposite choice has both edits.

use std::ops::Range;

use super::base::Entry;
use super::fingerprint::{self, words};
use super::sequence::{self, Hunk};
use crate::document::tree::{Block, BlockKind, Runs, Text};

/// The bytes that are hashed in the search for one old text. Edits that are not told apart by then are a conflict.
const BUDGET: usize = 2 << 20;
/// Stands between the texts of neighbouring blocks, so that splitting or joining them is an edit like any other.
const BETWEEN_BLOCKS: char = '\u{2029}';

/// The kind and the text with both sides' edits, unless they edited the same words.
pub fn weave_block(base: &Entry, ours: &Block, theirs: &Block) -> Option<(BlockKind, Text)> {
    if !ours.kind.has_text() || !theirs.kind.has_text() {
        return None;
    }
    let text_from = |was: &BlockKind| weave(&[(base, was)], &[&ours.text], &[&theirs.text])?.pop();
    // The service sometimes leaves the language out.
    if ours.kind == theirs.kind || theirs.kind == BlockKind::Code(None) {
        return Some((ours.kind.clone(), text_from(&ours.kind)?));
    }
    let with_our_kind = || Some((ours.kind.clone(), text_from(&theirs.kind)?));
    text_from(&ours.kind).map(|text| (theirs.kind.clone(), text)).or_else(with_our_kind)
}

/// The texts of some neighbouring blocks with both sides' edits. `base` has those blocks as they were.
pub fn weave(base: &[(&Entry, &BlockKind)], ours: &[&Text], theirs: &[&Text]) -> Option<Vec<Text>> {
    let is_old = |text: &Text| {
        let texts = parted(text);
        texts.len() == base.len()
            && texts.into_iter().zip(base).all(|(text, (entry, kind))| {
                let own = fingerprint::own(&Block::new((*kind).clone(), text));
                own == entry.file || own == entry.document
            })
    };
    let (ours, theirs) = (joined(ours), joined(theirs));
    let mut counts = Vec::new();
    for cut in [Cut::Phrases, Cut::Words, Cut::AfterEqualLength, Cut::BeforeEqualLength] {
        let differences = Differences::between(&ours, &theirs, cut);
        if cut != Cut::BeforeEqualLength && counts.contains(&differences.count()) {
            continue;
        }
        counts.push(differences.count());
        let mut search = Search { tries: (BUDGET / differences.bytes).max(8), differences, is_old: &is_old };
        if let Some(old) = search.run() {
            let new: Vec<bool> = old.iter().map(|is_theirs| !is_theirs).collect();
            return Some(parted(&search.differences.text(&new)));
        }
    }
    None
}

/// What counts as one difference. The fewer there are, the sooner the search ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cut {
    /// Words that differ, with the spaces between them.
    Phrases,
    Words,
    /// A word that one side replaced is apart from those that the other added after it.
    AfterEqualLength,
    /// Or before it.
    BeforeEqualLength,
}

/// Two texts as what they share, and what each has in between.
struct Differences {
    /// One more than there are differences.
    shared: Vec<Text>,
    /// Ours and theirs.
    differing: Vec<[Text; 2]>,
    /// What it costs to try one choice.
    bytes: usize,
}

impl Differences {
    fn between(ours: &Text, theirs: &Text, cut: Cut) -> Differences {
        let runs = [ours, theirs].map(Runs::of);
        let pieces = [ours, theirs].map(pieces);
        let [our_keys, their_keys] = [0, 1].map(|side| {
            let key = |piece: &Range<usize>| fingerprint::of_text(&runs[side].slice(piece));
            pieces[side].iter().map(key).collect::<Vec<_>>()
        });
        let slice = |side: usize, at: Range<usize>| match &pieces[side][at] {
            [] => Text::default(),
            some => runs[side].slice(&(some[0].start..some[some.len() - 1].end)),
        };
        let (mut shared, mut differing, mut done) = (Vec::new(), Vec::new(), 0);
        let mut hunks: Vec<Hunk> = Vec::new();
        for hunk in sequence::hunks(&our_keys, &their_keys) {
            match hunks.last_mut() {
                Some(last) if cut == Cut::Phrases && slice(0, last.old.end..hunk.old.start).is_blank() => {
                    (last.old.end, last.new.end) = (hunk.old.end, hunk.new.end);
                }
                _ => hunks.push(hunk),
            }
        }
        for hunk in hunks {
            shared.push(slice(0, done..hunk.old.start));
            done = hunk.old.end;
            let (sides, equal) = ([hunk.old.clone(), hunk.new.clone()], hunk.old.len().min(hunk.new.len()));
            let middles = sides
                .clone()
                .map(|it| if cut == Cut::BeforeEqualLength { it.end - equal } else { it.start + equal });
            let is_at_space = |side: usize| {
                let beside = middles[side] - usize::from(cut == Cut::BeforeEqualLength);
                slice(side, beside..beside + 1).is_blank()
            };
            if matches!(cut, Cut::AfterEqualLength | Cut::BeforeEqualLength)
                && equal > 0
                && (0..2).any(|side| sides[side].len() > equal && is_at_space(side))
            {
                differing.push([0, 1].map(|side| slice(side, sides[side].start..middles[side])));
                shared.push(Text::default());
                differing.push([0, 1].map(|side| slice(side, middles[side]..sides[side].end)));
            } else {
                differing.push([slice(0, hunk.old), slice(1, hunk.new)]);
            }
        }
        shared.push(slice(0, done..our_keys.len()));
        Differences { bytes: ours.len().max(theirs.len()) + 64 * shared.len(), shared, differing }
    }

    fn count(&self) -> usize {
        self.differing.len()
    }

    /// `choice` says for each difference whether their words are taken.
    fn text(&self, choice: &[bool]) -> Text {
        let mut text = self.shared[0].clone();
        for ((both, &is_theirs), after) in self.differing.iter().zip(choice).zip(&self.shared[1..]) {
            text.append(both[usize::from(is_theirs)].clone());
            text.append(after.clone());
        }
        text
    }
}

struct Search<'a> {
    differences: Differences,
    is_old: &'a dyn Fn(&Text) -> bool,
    tries: usize,
}

impl Search<'_> {
    /// People edit in stretches, so the choices that change sides least often come first.
    fn run(&mut self) -> Option<Vec<bool>> {
        let mut starts =
            (0..self.differences.count().max(1)).flat_map(|changes| [(false, changes), (true, changes)]);
        starts.find_map(|(first, changes)| self.complete(&mut vec![first], changes))
    }

    /// The choice that starts with `begun`, changes sides so many more times, and gives the old text.
    fn complete(&mut self, begun: &mut Vec<bool>, changes: usize) -> Option<Vec<bool>> {
        let (start, count) = (begun.len(), self.differences.count());
        let side = begun[start - 1];
        if changes == 0 {
            self.tries = self.tries.checked_sub(1)?;
            begun.resize(count.max(start), side);
            return (self.is_old)(&self.differences.text(begun)).then(|| begun.clone());
        }
        for change in start..=count - changes {
            if self.tries == 0 {
                break;
            }
            begun.truncate(start);
            begun.resize(change, side);
            begun.push(!side);
            if let Some(old) = self.complete(begun, changes - 1) {
                return Some(old);
            }
        }
        None
    }
}

/// The bytes of each word or other character. An equation is one piece.
fn pieces(text: &Text) -> Vec<Range<usize>> {
    let (mut pieces, mut at) = (Vec::new(), 0);
    for runs in text.runs.chunk_by(|left, right| !left.style.maths && !right.style.maths) {
        let plain: String = runs.iter().map(|run| run.text.as_str()).collect();
        let whole = runs[0].style.maths;
        for length in if whole { vec![plain.len()] } else { words(&plain).map(str::len).collect() } {
            pieces.push(at..at + length);
            at += length;
        }
    }
    pieces
}

fn joined(texts: &[&Text]) -> Text {
    let mut joined = Text::default();
    for (index, &text) in texts.iter().enumerate() {
        if index > 0 {
            joined.append(Text::plain(&BETWEEN_BLOCKS.to_string()));
        }
        joined.append(text.clone());
    }
    joined
}

fn parted(text: &Text) -> Vec<Text> {
    let (runs, mut at) = (Runs::of(text), 0);
    let part = |plain: &str| {
        let bytes = at..at + plain.len();
        at = bytes.end + BETWEEN_BLOCKS.len_utf8();
        runs.slice(&bytes).trimmed_end()
    };
    text.to_string().split(BETWEEN_BLOCKS).map(part).collect()
}
