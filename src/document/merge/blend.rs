//! Changing a text's words while keeping what Markdown does not show: comment anchors, colours and mentions.

use std::collections::BTreeSet;
use std::ops::Range;

use super::fingerprint::words;
use super::sequence::{self, Hunk};
use crate::document::tree::{Part, Run, Runs, Text, Unsaid};

/// `wanted`, with whatever `old` had on the words that survive. `shown` is `old` as the author of `wanted` saw it.
///
/// A comment stays on its surviving words and on what replaces some of them. With none left, it goes to whatever
/// took their place, or else to the whole text.
pub fn blend(old: &Text, shown: &Text, wanted: &Text) -> Text {
    let (shown_plain, new_plain) = (shown.to_string(), wanted.to_string());
    let (old, shown, new) = (Runs::of(old), Runs::of(shown), Runs::of(wanted));
    let stretches = stretches(&shown_plain, &new_plain);
    let mut survivors = BTreeSet::new();
    for (hunk, _) in stretches.iter().filter(|(_, is_kept)| *is_kept) {
        let is_worded = |part: &Range<usize>| !shown_plain[part.clone()].trim().is_empty();
        survivors.extend(
            old.within(&hunk.old)
                .filter(|(part, ..)| is_worded(part))
                .flat_map(|(.., run)| &run.unsaid.comments),
        );
    }

    let mut blended = Text::default();
    let mut equation_end = 0;
    for (hunk, is_kept) in &stretches {
        let heir = (!is_kept).then(|| heir_of(&old, &hunk.old, &survivors));
        for (part, span, run) in new.within(&hunk.new) {
            let was =
                hunk.old.start + part.start - hunk.new.start..hunk.old.start + part.end - hunk.new.start;
            match &heir {
                _ if part.start < equation_end => {}
                _ if run.style.maths => {
                    let like = heir.clone().unwrap_or_else(|| heir_of(&old, &was, &BTreeSet::new()));
                    blended.push(inherit(run.text.clone(), run, &like));
                    equation_end = span.end;
                }
                Some(heir) => blended.push(inherit(new_plain[part].to_owned(), run, heir)),
                None => old.within(&was).for_each(|kept| blended.push(survivor(kept, &shown, run))),
            }
        }
    }
    let anchored: BTreeSet<_> = blended.runs.iter().flat_map(|run| run.unsaid.comments.clone()).collect();
    let comments: BTreeSet<_> =
        old.within(&(0..usize::MAX)).flat_map(|(.., run)| &run.unsaid.comments).collect();
    for homeless in comments.into_iter().filter(|id| !anchored.contains(*id)) {
        blended.runs.iter_mut().for_each(|run| run.unsaid.comments.push(homeless.clone()));
    }
    blended
}

/// Covers both texts with byte ranges, and says of each whether its words are kept.
pub fn stretches(old: &str, new: &str) -> Vec<(Hunk, bool)> {
    let [old_words, new_words] = [old, new].map(|text| words(text).collect::<Vec<_>>());
    let [old_numbers, new_numbers] = sequence::numbered([&old_words, &new_words]);
    let pairs = sequence::common(&old_numbers, &new_numbers);
    let mut stretches: Vec<(Hunk, bool)> = Vec::new();
    let mut add = |old: &[&str], new: &[&str], is_kept: bool| {
        let [old_length, new_length] =
            [old, new].map(|words| words.iter().map(|word| word.len()).sum::<usize>());
        let (old_at, new_at) = stretches.last().map_or((0, 0), |(last, _)| (last.old.end, last.new.end));
        let (old, new) = (old_at..old_at + old_length, new_at..new_at + new_length);
        match stretches.last_mut() {
            _ if old.is_empty() && new.is_empty() => {}
            Some((last, true)) if is_kept => (last.old.end, last.new.end) = (old.end, new.end),
            _ => stretches.push((Hunk { old, new }, is_kept)),
        }
    };
    for (index, gap) in sequence::gaps(&pairs, old_words.len(), new_words.len()).enumerate() {
        add(&old_words[gap.old], &new_words[gap.new], false);
        if let Some(&(old, new)) = pairs.get(index) {
            add(&old_words[old..=old], &new_words[new..=new], true);
        }
    }
    stretches
}

/// A run with what the words that replace `bytes` inherit: what all of those had, or else both neighbours.
fn heir_of(old: &Runs, bytes: &Range<usize>, survivors: &BTreeSet<&String>) -> Run {
    let replaced: Vec<_> = old.within(bytes).map(|(.., run)| run).collect();
    let neighbours = bytes.start.checked_sub(1).and_then(|before| old.at(before)).zip(old.at(bytes.end));
    let neighbours = neighbours.map_or(Vec::new(), |(before, after)| vec![before, after]);
    let models = if replaced.is_empty() { &neighbours } else { &replaced };
    let Some(first) = models.first() else { return Run::default() };
    let all = |is_same: &dyn Fn(&Unsaid) -> bool| models.iter().all(|run| is_same(&run.unsaid));
    let moves_on = |id: &&String| !survivors.contains(id) || all(&|other| other.comments.contains(id));
    let held: BTreeSet<_> = replaced.iter().flat_map(|run| &run.unsaid.comments).collect();
    let mut comments: BTreeSet<_> = held.into_iter().filter(moves_on).collect();
    if let [before, after] = neighbours[..] {
        comments.extend(before.unsaid.comments.iter().filter(|id| after.unsaid.comments.contains(id)));
    }
    let unsaid = Unsaid {
        colour: first.unsaid.colour.filter(|&colour| all(&|other| other.colour == Some(colour))),
        background: first.unsaid.background.filter(|&colour| all(&|other| other.background == Some(colour))),
        comments: comments.into_iter().cloned().collect(),
        element: None,
        written: first
            .unsaid
            .written
            .clone()
            .filter(|written| all(&|other| other.written.as_ref() == Some(written))),
    };
    Run { text: String::new(), style: first.style.clone(), unsaid }
}

fn inherit(text: String, wanted: &Run, heir: &Run) -> Run {
    let mut unsaid = heir.unsaid.clone();
    if heir.style.link != wanted.style.link {
        unsaid.written = None;
    }
    Run { text, style: wanted.style.clone(), unsaid }
}

fn survivor((part, span, old): Part, shown: &Runs, wanted: &Run) -> Run {
    let mut run = old.part(part.start - span.start..part.end - span.start);
    run.unsaid.element.take_if(|element| !element.can_be_written());
    let is_cut_equation = old.style.maths && part != span;
    if is_cut_equation || shown.at(part.start).is_none_or(|shown| shown.style != wanted.style) {
        if wanted.style.link != old.style.link {
            (run.unsaid.element, run.unsaid.written) = (None, None);
        }
        run.style = wanted.style.clone();
    }
    run
}
