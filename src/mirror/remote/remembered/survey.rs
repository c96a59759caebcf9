//! Decides which remembered listings `--max-listing-age` may use: those that batch metadata confirms, less this
//! run's share of the oldest.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use super::item::{contents, is_wiki_directory};
use super::memory::Memory;
use crate::error::Result;
use crate::lark::metadata::{METADATA_BATCH, Metadata};
use crate::lark::{NodeType, Timestamp, Token};
use crate::mirror::model::policy::OnDuplicate;
use crate::sort;
use crate::state::listings::{Disagreement, KeptItem, KeptListing, Unfinished};

/// How far apart a listing's time and metadata's may lie for one and the same write.
const ROUNDING_SECS: u64 = 2;

/// What metadata said in this run, of the items where that was not what was expected.
pub type Surprises = HashMap<Token, Disagreement>;

/// The calls that it takes to ask about these listings.
pub fn cost<'a>(listings: impl Iterator<Item = &'a KeptListing>) -> usize {
    listings
        .flat_map(|listing| &listing.items)
        .filter(|item| has_metadata(item))
        .count()
        .div_ceil(METADATA_BATCH)
}

/// Spoils each listing that must be made again, and notes in `work` each that need not.
pub fn survey(memory: &mut Memory, age: Duration, work: &mut Unfinished) -> Result<Surprises> {
    let is_older = |key: &&String| memory.usable(key).is_some_and(|listing| listing.run < work.first_run);
    let older: Vec<String> = memory.listings.keys().filter(is_older).cloned().collect();
    let (expired, unasked): (Vec<_>, Vec<_>) = (older.iter())
        .filter(|key| !work.confirmed.contains(*key))
        .cloned()
        .partition(|key| is_expired(&memory.listings[key], age, memory.now()));
    memory.spoil(expired, "it is too old");

    let listings = || unasked.iter().map(|key| &memory.listings[key]);
    let mut surprises = Surprises::new();
    match cost(listings()) {
        // With no call, not even the service's time is known.
        calls if calls == 0 || calls >= listings().map(|listing| listing.pages).sum() => {
            memory.spoil(unasked, "that costs no more than asking about its items");
        }
        _ => ask(memory, &unasked, &mut work.confirmed, &mut surprises)?,
    }
    rotate(memory, older, age);
    Ok(surprises)
}

fn has_metadata(item: &KeptItem) -> bool {
    !matches!(item.node_type, NodeType::Shortcut | NodeType::Other) && !is_wiki_directory(item)
}

/// A listing from the future was dated by a clock that cannot be trusted.
fn is_expired(listing: &KeptListing, age: Duration, now: i64) -> bool {
    listing.at.is_none_or(|at| now.abs_diff(at) > age.as_secs() || at.saturating_sub(now) > 3600)
}

fn ask(
    memory: &mut Memory,
    keys: &[String],
    confirmed: &mut BTreeSet<String>,
    surprises: &mut Surprises,
) -> Result<()> {
    let session = memory.session;
    let questions: Vec<(&String, &KeptItem)> = (keys.iter())
        .flat_map(|key| {
            memory.listings[key].items.iter().filter(|item| has_metadata(item)).map(move |item| (key, item))
        })
        .collect();
    let (mut differing, mut answered, mut outcome) = (BTreeSet::new(), 0, Ok(()));
    for batch in questions.chunks(METADATA_BATCH) {
        let mut asked: Vec<_> = batch.iter().map(|(_, item)| (&item.token, item.node_type)).collect();
        asked.sort_unstable();
        asked.dedup_by_key(|(token, _)| *token);
        let answers = match session.client.metadata(&asked) {
            Ok(answers) => answers,
            Err(error) => {
                outcome = Err(error);
                break;
            }
        };
        for (key, item) in batch {
            let answer = answers.iter().find(|answer| answer.token == item.token);
            if !answer.is_some_and(|answer| is_expected(item, answer)) {
                // A folder's time proves nothing, but a new one is a reason to look inside.
                differing
                    .extend([(*key).clone()].into_iter().chain(contents(item).map(|source| source.key())));
                surprises.extend(answer.map(|answer| (item.token.clone(), disagreement_of(answer))));
            }
        }
        answered += batch.len();
    }
    let first_unanswered = questions.get(answered).map(|(key, _)| (*key).clone());
    let (done, left) = keys
        .split_at(keys.iter().position(|key| Some(key) == first_unanswered.as_ref()).unwrap_or(keys.len()));
    memory.spoil(differing, "batch metadata differs from it");
    memory.spoil(
        done.iter().filter(|key| has_refused_twins(memory, key)).cloned().collect::<Vec<_>>(),
        "it has duplicates",
    );
    confirmed.extend(done.iter().cloned());
    match outcome {
        Err(error) if error.kind.is_stop() => {
            if !done.is_empty() && memory.save_progress() {
                session.note_progress();
            }
            Err(error)
        }
        Err(error) => {
            let hint = error.hint.as_deref().map(|hint| format!(" ({hint})")).unwrap_or_default();
            session.observer.warn(&format!(
                "--max-listing-age needs batch metadata to notice edits, so this run lists afresh: {error}{hint}"
            ));
            memory.spoil(left.iter().cloned(), "its items could not be asked about");
            Ok(())
        }
        Ok(()) => Ok(()),
    }
}

fn is_expected(item: &KeptItem, answer: &Metadata) -> bool {
    let (title, modified) = match item.disagreement.as_deref() {
        Some(disagreement) if disagreement.is_lasting => (&disagreement.title, disagreement.modified),
        _ => (&item.name, item.modified),
    };
    *title == answer.title && modified.map(Timestamp::seconds) == answer.modified.map(Timestamp::seconds)
}

fn disagreement_of(answer: &Metadata) -> Disagreement {
    Disagreement { title: answer.title.clone(), modified: answer.modified, is_lasting: false }
}

/// What to expect of metadata for an item that has just been listed. The two sources are not known to agree, so
/// a difference that outlasts two listings, or is a matter of rounding, is expected from then on.
pub fn disagreement_for(
    item: &KeptItem,
    before: Option<&KeptItem>,
    surprise: Option<&Disagreement>,
) -> Option<Box<Disagreement>> {
    let earlier = before
        .filter(|old| (&old.name, old.modified) == (&item.name, item.modified))
        .and_then(|old| old.disagreement.clone());
    let Some(Disagreement { title, modified, .. }) = surprise else { return earlier };
    let gap = modified.zip(item.modified).map(|(asked, listed)| asked.seconds().abs_diff(listed.seconds()));
    let is_lasting = match (gap, *title == item.name) {
        (Some(0), true) => return None,
        (Some(..=ROUNDING_SECS), true) => true,
        _ => earlier.is_some_and(|earlier| (&earlier.title, earlier.modified) == (title, *modified)),
    };
    Some(Box::new(Disagreement { title: title.clone(), modified: *modified, is_lasting }))
}

/// Duplicates fail the run, and metadata would not show that someone has deleted one of them.
fn has_refused_twins(memory: &Memory, key: &str) -> bool {
    let items = memory.listings[key].items.iter();
    let mut names = BTreeSet::new();
    matches!(memory.session.job.policy.on_duplicate, OnDuplicate::Fail | OnDuplicate::Skip)
        && items
            .filter(|item| item.page.is_none() && matches!(item.node_type, NodeType::File | NodeType::Folder))
            .any(|item| !names.insert(&item.name))
}

/// Spoils the oldest listings, at the pace that gets through all of them once in `age`.
fn rotate(memory: &mut Memory, mut keys: Vec<String>, age: Duration) {
    let (now, age_secs) = (memory.now(), age.as_secs().cast_signed());
    let total = memory.pages();
    let secs_per_page = age_secs as f64 / total.max(1) as f64;
    let until = memory
        .progress
        .rotated_until
        .unwrap_or(now)
        .clamp(now.saturating_sub(age_secs), now.saturating_add(age_secs));
    let share = ((now - until) as f64 / secs_per_page).ceil().max(0.0);

    keys.retain(|key| memory.usable(key).is_some());
    sort::by_key(&mut keys, |key| memory.listings[key].at);
    let mut pages = 0;
    keys.retain(|key| {
        let listing = &memory.listings[key];
        let is_due = (pages as f64) < share || is_expired(listing, age, now);
        pages += if is_due { listing.pages } else { 0 };
        is_due
    });
    memory.progress.rotated_until = Some(until + (share * secs_per_page) as i64);
    memory.spoil(keys, "it is among the oldest");
}
