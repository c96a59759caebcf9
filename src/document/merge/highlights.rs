//! Sending what a file marks as `==highlighted==`.
//!
//! Colours are in no fingerprint, since a colleague's are not the file's business. So the base notes which highlights
//! came from the file, and only those that the file has since added or removed are written.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::base::Highlights;
use super::fingerprint::{mix, quick};
use super::lineup::Lineup;
use crate::document::markdown::view;
use crate::document::tree::{Block, Runs, Text};

struct Highlight {
    bytes: Range<usize>,
    words: String,
    colour: u32,
    /// Of its block's id, its words and its colour.
    key: u64,
}

impl Highlights {
    pub fn is_empty(&self) -> bool {
        self.sent.is_empty() && !self.has_unsent
    }

    /// Gives `document` the changes that the file has made. `texts` are the file's, by the ids of their blocks.
    pub fn send(&self, texts: &HashMap<String, Text>, document: &mut [Block]) {
        let sent: HashSet<u64> = self.sent.iter().copied().collect();
        let mut paint = |block: &mut Block| {
            let Some((id, text)) = block.id.as_ref().and_then(|id| texts.get_key_value(id)) else { return };
            // In a cell, the view puts a list's marker before the text.
            let shown = view::text(block, false).to_string();
            let Some(marker) = text.to_string().strip_suffix(&shown).map(str::len) else { return };
            let (ours, theirs) =
                (highlights(id, &text.slice(marker..usize::MAX)), highlights(id, &block.text));
            let wanted: HashSet<u64> = ours.iter().map(|it| it.key).collect();
            let removed = theirs.iter().filter(|it| sent.contains(&it.key) && !wanted.contains(&it.key));
            let removed: Vec<_> = removed.map(|it| (it.bytes.clone(), None)).collect();
            if !removed.is_empty() || !wanted.is_subset(&sent) {
                let added: Vec<_> = ours.into_iter().map(|it| (it.bytes, Some(it.colour))).collect();
                block.text = painted(&painted(&block.text, &removed), &added);
            }
        };
        for block in document {
            block.walk_mut(&mut paint);
        }
    }

    /// As they stand once the two sides are as in `lineup`.
    pub fn settled(&self, lineup: &Lineup) -> Highlights {
        let (sent, mut settled) =
            (HashSet::<u64>::from_iter(self.sent.iter().copied()), Highlights::default());
        for row in &lineup.rows {
            let Some((file, document)) = row.file.zip(row.document) else { continue };
            let Some(id) = &document.block.id else { continue };
            let [ours, theirs] = [file, document].map(|node| highlights(id, &node.block.text));
            if ours.is_empty() && theirs.is_empty() {
                continue;
            }
            let (runs, wanted) =
                (Runs::of(&document.block.text), HashSet::<u64>::from_iter(ours.iter().map(|it| it.key)));
            let has_same_text = file.block.text.to_string() == document.block.text.to_string();
            for Highlight { bytes, words, colour, key } in &ours {
                let is_shown = if has_same_text {
                    runs.within(bytes).all(|(.., run)| run.unsaid.background == Some(*colour))
                } else {
                    theirs.iter().any(|it| it.words == *words)
                };
                if is_shown || sent.contains(key) {
                    settled.sent.push(*key);
                } else {
                    settled.has_unsent |= has_same_text;
                }
            }
            for removed in theirs.iter().filter(|it| sent.contains(&it.key) && !wanted.contains(&it.key)) {
                settled.sent.push(removed.key);
                settled.has_unsent |= has_same_text;
            }
        }
        settled
    }
}

pub fn has_highlight(text: &Text) -> bool {
    text.runs.iter().any(|run| run.unsaid.background.is_some())
}

fn highlights(id: &str, text: &Text) -> Vec<Highlight> {
    let (mut found, mut end, mut repeats) = (Vec::new(), 0, HashMap::<u64, usize>::new());
    for runs in text.runs.chunk_by(|one, next| one.unsaid.background == next.unsaid.background) {
        let start = end;
        end += runs.iter().map(|run| run.text.len()).sum::<usize>();
        let Some(colour) = runs[0].unsaid.background else { continue };
        let words: String = runs.iter().map(|run| run.text.as_str()).collect();
        let key = mix(mix(quick(id), quick(&words)), colour.into());
        let count = repeats.entry(key).or_default();
        *count += 1;
        found.push(Highlight { bytes: start..end, words, colour, key: mix(key, *count as u64) });
    }
    found
}

/// The `stretches` are in order. A mention or an equation is not cut.
fn painted(text: &Text, stretches: &[(Range<usize>, Option<u32>)]) -> Text {
    let (runs, mut painted, mut done) = (Runs::of(text), Text::default(), 0);
    for (bytes, colour) in stretches {
        for (part, span, run) in runs.within(bytes) {
            let part = if run.is_whole() { span.clone() } else { part };
            if part.start < done {
                continue;
            }
            painted.append(runs.slice(&(done..part.start)));
            let mut run = run.part(part.start - span.start..part.end - span.start);
            run.unsaid.background = *colour;
            painted.push(run);
            done = part.end;
        }
    }
    painted.append(runs.slice(&(done..usize::MAX)));
    painted
}
