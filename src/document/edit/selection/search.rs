//! Two searches that the standard library lacks.

use crate::document::markdown::events;

/// A text with each run of line feeds shrunk to one, and the way back to the original's offsets.
pub struct Squeezed {
    pub text: String,
    /// For each run that shrank: the offset just after it here, and the bytes dropped up to there.
    dropped: Vec<(usize, usize)>,
}

impl Squeezed {
    pub fn new(original: &str) -> Squeezed {
        let mut text = String::with_capacity(original.len());
        let mut dropped = Vec::new();
        let mut copied = 0;
        for run in events::runs(original, '\n').filter(|run| run.len() > 1) {
            text.push_str(&original[copied..=run.start]);
            copied = run.end;
            dropped.push((text.len(), copied - text.len()));
        }
        text.push_str(&original[copied..]);
        Squeezed { text, dropped }
    }

    pub fn original(&self, offset: usize) -> usize {
        let runs_before = self.dropped.partition_point(|&(after, _)| after <= offset);
        offset + self.dropped[..runs_before].last().map_or(0, |&(_, bytes)| bytes)
    }
}

/// Every offset at which `needle` starts, overlapping ones too, in one pass (Knuth-Morris-Pratt).
/// Calling `str::find` from each offset would cost the needle's length every time. An empty needle is nowhere.
pub fn occurrences(text: &str, needle: &str) -> impl Iterator<Item = usize> {
    let needle = needle.as_bytes();
    let advance = move |borders: &[usize], mut matched: usize, byte: u8| {
        while matched > 0 && needle.get(matched) != Some(&byte) {
            matched = borders[matched - 1];
        }
        matched + usize::from(needle.get(matched) == Some(&byte))
    };
    let mut borders = vec![0; needle.len()];
    for at in 1..needle.len() {
        borders[at] = advance(&borders, borders[at - 1], needle[at]);
    }
    let mut matched = 0;
    text.bytes().enumerate().filter_map(move |(at, byte)| {
        matched = advance(&borders, matched, byte);
        (matched > 0 && matched == needle.len()).then(|| at + 1 - matched)
    })
}
