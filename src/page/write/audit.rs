//! Finds one of our edits in a document's history, and what it destroyed that we had not seen.
//!
//! The service has no lock, so a colleague's change can land between our last look and our edit.

use std::collections::HashSet;

use serde_json::json;

use super::ledger::Ledger;
use super::tree::{
    by_id, children, gist, gist_of_new, id_of, ids_of, is_unchanged, is_wholly_unchanged, rooted,
};
use crate::document::{Block, BlockKind, Document, render};
use crate::error::{Error, ErrorKind, Result};
use crate::lark::blocks::Revision;
use crate::lark::{Client, Token};
use crate::page::snapshot::Snapshot;
use crate::state::pages::{Effect, Intent, Stray};

/// An edit lands within moments of the revision that it was sent at, and each look costs a listing.
const MAX_LOOKS: u64 = 8;

pub struct Audit<'a> {
    pub client: &'a Client,
    pub document: &'a Token,
    pub intent: &'a Intent,
    /// The document at the intent's revision.
    pub seen: &'a Block,
}

/// The document just before our edit, and just after it.
pub struct Landing {
    pub before: Block,
    pub after: Block,
    pub revision: Revision,
}

pub struct Damage {
    /// What our edit destroyed, as Markdown.
    text: String,
    revision: Revision,
    /// The blocks that it deleted in place of others.
    pub swept_away: Vec<String>,
}

impl Audit<'_> {
    /// For an edit that the service says made `revision`, which is not the next after ours.
    pub fn landing_at(&self, revision: Revision) -> Result<Landing> {
        let after = rooted(Snapshot::read_at(self.client, self.document, revision)?.tree);
        let looks = if matches!(self.intent.effect, Effect::Add { .. }) { 0 } else { MAX_LOOKS as usize };
        // One edit may count as several revisions.
        for earlier in (self.intent.revision + 1..revision).rev().take(looks) {
            if let Some(before) = kept_revision(self.client, self.document, earlier)?
                .filter(|before| self.explains(before, &after))
            {
                return Ok(Landing { before, after, revision });
            }
        }
        Ok(Landing { before: self.seen.clone(), after, revision })
    }

    /// For an edit whose reply never came.
    pub fn search(&self, latest: Revision) -> Result<Option<Landing>> {
        let sent_at = self.intent.revision;
        let nearest = (sent_at + 1..latest).take(MAX_LOOKS as usize);
        let mut before = self.seen.clone();
        for revision in nearest.chain((latest > sent_at).then_some(latest)) {
            let Some(after) = kept_revision(self.client, self.document, revision)? else { continue };
            if self.explains(&before, &after) {
                return Ok(Some(Landing { before, after, revision }));
            }
            before = after;
        }
        Ok(None)
    }

    /// The blocks that an addition put straight below its parent.
    pub fn added<'t>(&self, before: &Block, after: &'t Block) -> Option<Vec<&'t Block>> {
        let Effect::Add { parent, count, gist } = &self.intent.effect else { return None };
        let fresh = only_in(after, before, parent);
        fresh
            .windows(*count.max(&1))
            .find(|blocks| gist_of_new(blocks.iter().copied()) == *gist)
            .map(<[_]>::to_vec)
    }

    fn explains(&self, before: &Block, after: &Block) -> bool {
        match &self.intent.effect {
            Effect::Update(blocks) => {
                let (before, after) = (by_id(before), by_id(after));
                blocks.iter().any(|(id, written)| match (before.get(id.as_str()), after.get(id.as_str())) {
                    (Some(was), Some(is)) => gist(is) == *written && !is_unchanged(was, is),
                    _ => false,
                })
            }
            Effect::Add { .. } => self.added(before, after).is_some(),
            Effect::Delete { parent, positions, blocks } => {
                let gone: Vec<&str> = only_in(before, after, parent).into_iter().map(id_of).collect();
                let at_positions = children(before, parent).get(positions.clone()).map(ids_of);
                // Unless the service has moved the positions along with the blocks.
                at_positions.is_some_and(|ids| gone == ids)
                    || blocks.iter().any(|id| gone.contains(&id.as_str()))
            }
        }
    }

    pub fn damage(&self, Landing { before, after, revision }: &Landing) -> Option<Damage> {
        let seen = by_id(self.seen);
        let mut swept_away = Vec::new();
        let lost: Vec<Block> = match &self.intent.effect {
            Effect::Add { .. } => Vec::new(),
            Effect::Update(blocks) => {
                let (before, after) = (by_id(before), by_id(after));
                let overwritten = |id: &str| {
                    let was = *before.get(id)?;
                    let is_lost = !is_unchanged(seen.get(id)?, was) && !is_unchanged(was, after.get(id)?);
                    is_lost.then(|| was.with_children(Vec::new()))
                };
                blocks.iter().filter_map(|(id, _)| overwritten(id)).collect()
            }
            Effect::Delete { parent, blocks, .. } => {
                let planned: HashSet<&str> = blocks.iter().map(String::as_str).collect();
                let mut gone = only_in(before, after, parent);
                swept_away = gone.iter().map(|block| id_of(block).to_owned()).collect();
                swept_away.retain(|id| !planned.contains(id.as_str()));
                let is_as_seen =
                    |was: &Block| seen.get(id_of(was)).is_some_and(|seen| is_wholly_unchanged(seen, was));
                gone.retain(|was| !planned.contains(id_of(was)) || !is_as_seen(was));
                gone.into_iter().cloned().collect()
            }
        };
        (!lost.is_empty()).then(|| Damage {
            text: render(&lost.into_iter().flat_map(on_its_own).collect::<Vec<_>>()),
            revision: *revision,
            swept_away,
        })
    }
}

impl Damage {
    /// Saves the text, and returns the failure that says so. If it cannot be saved, the error holds it.
    pub fn report(&self, ledger: &dyn Ledger) -> Result<Error> {
        let what = format!(
            "somebody changed the document just before our edit, which destroyed some of its text in revision {}",
            self.revision
        );
        let detail = json!({"destroyed": self.text});
        let place = ledger.rescue(&self.text).map_err(|error| error.during(&what).with_detail(&detail))?;
        Ok(Error::new(ErrorKind::BothChanged, format!("{what}; that text is saved in {place}"))
            .with_hint("put back what should stay, from there or from the document's history")
            .with_detail(&detail))
    }
}

/// For a request whose reply never came. `None` if it is not in the document's history.
pub fn revision_made_by(client: &Client, intent: &Intent, now: &Snapshot) -> Result<Option<Revision>> {
    let document = &now.document;
    let Some(seen) = kept_revision(client, document, intent.revision)? else { return Ok(None) };
    let last = now.revision.min(intent.revision + MAX_LOOKS);
    Ok(Audit { client, document, intent, seen: &seen }.search(last)?.map(|landing| landing.revision))
}

pub fn stray(block: &Block) -> Stray {
    Stray { block: id_of(block).to_owned(), gist: gist_of_new([block].into_iter()) }
}

/// Those that nobody has written in since, and that may therefore be deleted.
pub fn untouched(strays: &[Stray], tree: &Document) -> Vec<String> {
    let is_untouched = |known: &&Stray| tree.find(&known.block).is_some_and(|block| stray(block) == **known);
    strays.iter().filter(is_untouched).map(|stray| stray.block.clone()).collect()
}

/// `None` for a revision that the service does not keep.
pub fn kept_revision(client: &Client, document: &Token, revision: Revision) -> Result<Option<Block>> {
    match Snapshot::read_at(client, document, revision) {
        Ok(snapshot) => Ok(Some(rooted(snapshot.tree))),
        Err(error) if matches!(error.kind, ErrorKind::InvalidParameters | ErrorKind::RemoteFileChanged) => {
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

/// The children of `parent` that `tree` has and `other` has not.
fn only_in<'a>(tree: &'a Block, other: &Block, parent: &str) -> Vec<&'a Block> {
    let others: HashSet<&str> = children(other, parent).iter().map(id_of).collect();
    children(tree, parent).iter().filter(|block| !others.contains(id_of(block))).collect()
}

/// A cell and a title have no Markdown away from their places.
fn on_its_own(block: Block) -> Vec<Block> {
    match block.kind {
        BlockKind::Cell => block.children,
        BlockKind::Other { .. } if !block.text.is_empty() => {
            vec![Block::new(BlockKind::Heading(1), block.text)]
        }
        _ => vec![block],
    }
}
