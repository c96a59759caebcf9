//! What two sequences have in common, in time near their length.

use std::collections::{HashMap, HashSet};
use std::iter;
use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};

/// A diff of whole documents can take quadratic time, so this many items are compared at once. The result is
/// always right, but may not be the shortest where several changes are each longer than this.
pub const WINDOW: usize = 512;

/// Indexes into the old and the new sequence. In a list of pairs, both rise.
pub type Pair = (usize, usize);

/// A stretch of the old sequence, and the stretch of the new that stands in its place.
#[derive(Clone, Debug)]
pub struct Hunk {
    pub old: Range<usize>,
    pub new: Range<usize>,
}

/// Pairs equal items, as many as it can find.
pub fn common(old: &[u64], new: &[u64]) -> Vec<Pair> {
    if old.len().max(new.len()) <= WINDOW {
        return by_windows(old, new);
    }
    // What the other side lacks can pair with nothing, and would only mislead a window.
    let shared = |items: &[u64], other: &[u64]| -> (Vec<usize>, Vec<u64>) {
        let other: HashSet<_> = other.iter().collect();
        items.iter().copied().enumerate().filter(|(_, item)| other.contains(item)).unzip()
    };
    let ((old_places, old), (new_places, new)) = (shared(old, new), shared(new, old));
    common_of_many(&old, &new).into_iter().map(|(old, new)| (old_places[old], new_places[new])).collect()
}

fn by_windows(old: &[u64], new: &[u64]) -> Vec<Pair> {
    between(&hunks(old, new), old.len(), new.len())
}

fn common_of_many(old: &[u64], new: &[u64]) -> Vec<Pair> {
    let pairs = by_windows(old, new);
    if pairs.len() == old.len().min(new.len()) {
        return pairs;
    }
    // Windows lose their way after a long insertion, and items that occur once find it again.
    let anchored = refine(rising(&unique(old, new)), old.len(), new.len(), &mut |gap| {
        by_windows(&old[gap.old.clone()], &new[gap.new.clone()])
    });
    if anchored.len() > pairs.len() { anchored } else { pairs }
}

/// Pairs the items that each sequence has exactly once, in whatever order. Sorted by their old index.
pub fn unique(old: &[u64], new: &[u64]) -> Vec<Pair> {
    let places = |items: &[u64]| {
        let mut places: HashMap<u64, Option<usize>> = HashMap::with_capacity(items.len());
        for (index, &item) in items.iter().enumerate() {
            places.entry(item).and_modify(|place| *place = None).or_insert(Some(index));
        }
        places
    };
    let (in_old, in_new) = (places(old), places(new));
    old.iter().filter_map(|item| Some((in_old[item]?, (*in_new.get(item)?)?))).collect()
}

/// The most pairs that are in the same order on both sides. They come sorted by their old index.
pub fn rising(pairs: &[Pair]) -> Vec<Pair> {
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(pairs.len()));
    for (index, &(_, new)) in pairs.iter().enumerate() {
        let length = ends.partition_point(|&end| pairs[end].1 < new);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let mut chain: Vec<_> =
        iter::successors(ends.last().copied(), |&index| before[index]).map(|index| pairs[index]).collect();
    chain.reverse();
    chain
}

/// The stretches between pairs, one before each and one after the last. Some are empty.
pub fn gaps(pairs: &[Pair], old_length: usize, new_length: usize) -> impl Iterator<Item = Hunk> {
    let starts = iter::once((0, 0)).chain(pairs.iter().map(|&(old, new)| (old + 1, new + 1)));
    let ends = pairs.iter().copied().chain([(old_length, new_length)]);
    starts.zip(ends).map(|(start, end)| Hunk { old: start.0..end.0, new: start.1..end.1 })
}

/// Adds the pairs that `find` sees in each gap that has items on both sides. It counts from the gap's start.
pub fn refine(
    pairs: Vec<Pair>,
    old_length: usize,
    new_length: usize,
    find: &mut dyn FnMut(&Hunk) -> Vec<Pair>,
) -> Vec<Pair> {
    let mut refined = Vec::with_capacity(pairs.len());
    for (index, gap) in gaps(&pairs, old_length, new_length).enumerate() {
        if !gap.old.is_empty() && !gap.new.is_empty() {
            refined
                .extend(find(&gap).into_iter().map(|(old, new)| (gap.old.start + old, gap.new.start + new)));
        }
        refined.extend(pairs.get(index));
    }
    refined
}

fn between(hunks: &[Hunk], old_length: usize, new_length: usize) -> Vec<Pair> {
    let starts = iter::once((0, 0)).chain(hunks.iter().map(|hunk| (hunk.old.end, hunk.new.end)));
    let ends = hunks.iter().map(|hunk| (hunk.old.start, hunk.new.start)).chain([(old_length, new_length)]);
    starts.zip(ends).flat_map(|(start, end)| (start.0..end.0).zip(start.1..end.1)).collect()
}

/// Where the sequences differ.
pub fn hunks(old: &[u64], new: &[u64]) -> Vec<Hunk> {
    let same_end = iter::zip(old.iter().rev(), new.iter().rev()).take_while(|(a, b)| a == b).count();
    let (old, new) = (&old[..old.len() - same_end], &new[..new.len() - same_end]);
    let mut hunks: Vec<Hunk> = Vec::new();
    loop {
        let (old_at, new_at) = hunks.last().map_or((0, 0), |hunk| (hunk.old.end, hunk.new.end));
        let same = iter::zip(&old[old_at..], &new[new_at..]).take_while(|(a, b)| a == b).count();
        let mut found = hunks_in_window(old, old_at + same, new, new_at + same);
        match found.len() {
            0 => return hunks,
            1 => {}
            // The last may be no more than the window's edge, so the next window looks at it again.
            several => found.truncate(several - 1),
        }
        hunks.append(&mut found);
    }
}

fn hunks_in_window(old: &[u64], old_at: usize, new: &[u64], new_at: usize) -> Vec<Hunk> {
    if old_at == old.len() && new_at == new.len() {
        return Vec::new();
    }
    let mut input = InternedInput::default();
    input.update_before(old[old_at..].iter().copied().take(WINDOW));
    input.update_after(new[new_at..].iter().copied().take(WINDOW));
    let shifted = |items: Range<u32>, by: usize| items.start as usize + by..items.end as usize + by;
    Diff::compute(Algorithm::Myers, &input)
        .hunks()
        .map(|hunk| Hunk { old: shifted(hunk.before, old_at), new: shifted(hunk.after, new_at) })
        .collect()
}

/// Numbers strings so that equal ones, and only those, get the same number.
pub fn numbered(sequences: [&[&str]; 2]) -> [Vec<u64>; 2] {
    let mut numbers: HashMap<&str, u64> = HashMap::new();
    sequences.map(|items| {
        let number = |item| {
            let next = numbers.len() as u64;
            *numbers.entry(item).or_insert(next)
        };
        items.iter().copied().map(number).collect()
    })
}

/// The pairs with the highest total score, found a small window at a time. A score of 0 forbids a pair.
pub fn best(old_length: usize, new_length: usize, score: &dyn Fn(usize, usize) -> u32) -> Vec<Pair> {
    const SIDE: usize = 24;
    let (mut pairs, mut old_at, mut new_at) = (Vec::new(), 0, 0);
    while old_at < old_length && new_at < new_length {
        let (rows, columns) = ((old_length - old_at).min(SIDE), (new_length - new_at).min(SIDE));
        let mut found = best_in_window(rows, columns, &|old, new| score(old_at + old, new_at + new));
        let (old_left, new_left) = (old_length - old_at - rows, new_length - new_at - columns);
        // Near a window's edge, the better partner may lie beyond it.
        if old_left + new_left > 0 {
            found.truncate(found.len().div_ceil(2));
        }
        pairs.extend(found.iter().map(|(old, new)| (old_at + old, new_at + new)));
        match found.last() {
            _ if old_left + new_left == 0 => break,
            Some((old, new)) => (old_at, new_at) = (old_at + old + 1, new_at + new + 1),
            None if old_left > new_left => old_at += rows,
            None => new_at += columns,
        }
    }
    pairs
}

fn best_in_window(rows: usize, columns: usize, score: &dyn Fn(usize, usize) -> u32) -> Vec<Pair> {
    // The best total from each place on, and whether it pairs the two items there.
    let mut totals = vec![(0, false); (rows + 1) * (columns + 1)];
    let at = |old: usize, new: usize| old * (columns + 1) + new;
    for old in (0..rows).rev() {
        for new in (0..columns).rev() {
            let passed = (totals[at(old + 1, new)].0.max(totals[at(old, new + 1)].0), false);
            let score = score(old, new);
            totals[at(old, new)] = passed.max((totals[at(old + 1, new + 1)].0 + score, score > 0));
        }
    }
    let (mut pairs, mut old, mut new) = (Vec::new(), 0, 0);
    while old < rows && new < columns {
        if totals[at(old, new)].1 {
            pairs.push((old, new));
            (old, new) = (old + 1, new + 1);
        } else if totals[at(old + 1, new)].0 >= totals[at(old, new + 1)].0 {
            old += 1;
        } else {
            new += 1;
        }
    }
    pairs
}
