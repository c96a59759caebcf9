//! Takes up a write that was cut off: what of it happened, and whether its last request did harm.

use super::snapshot::Snapshot;
use super::write::audit::{Audit, Damage, kept_revision, stray};
use super::write::tree::unrooted;
use crate::document::Document;
use crate::error::Result;
use crate::state::pages::{Effect, Intent, Stray};
use crate::transfer::Transfers;

pub struct Aftermath {
    /// The document as it was when the last request was sent, if it has changed since. A colleague may have edited
    /// what the earlier requests wrote, and only here can that still be recognised as ours.
    pub earlier: Option<Document>,
    /// The document as the write left it. What colleagues did later must not pass for ours.
    pub tree: Document,
    pub damage: Option<Damage>,
    /// Blocks of ours that a race may have put in the wrong place.
    pub strays: Vec<Stray>,
}

pub fn aftermath(transfers: Transfers, intent: Option<&Intent>, now: &Snapshot) -> Result<Aftermath> {
    let strays = intent.map_or_else(Vec::new, |intent| intent.strays.clone());
    let mut aftermath = Aftermath { earlier: None, tree: now.tree.clone(), damage: None, strays };
    let Some(intent) = intent.filter(|intent| now.revision > intent.revision) else { return Ok(aftermath) };
    // With one revision since, nobody can have come between the last look and the request.
    let may_have_raced = now.revision > intent.revision + 1;
    let (client, document) = (transfers.client, &now.document);
    let Some(seen) = kept_revision(client, document, intent.revision)? else {
        if may_have_raced && !matches!(intent.effect, Effect::Add { .. }) {
            transfers.observer.warn(&format!(
                "an earlier run stopped in an edit of document {document}, which can no longer be checked; \
                 if somebody was editing at that moment, see its history after revision {}",
                intent.revision
            ));
        }
        return Ok(aftermath);
    };
    if may_have_raced {
        let audit = Audit { client, document, intent, seen: &seen };
        let Some(landing) = audit.search(now.revision)? else {
            return Ok(Aftermath { tree: unrooted(seen), ..aftermath });
        };
        let added = if landing.revision > intent.revision + 1 {
            audit.added(&landing.before, &landing.after)
        } else {
            None
        };
        aftermath.strays.extend(added.into_iter().flatten().map(stray));
        aftermath.damage = audit.damage(&landing);
        aftermath.tree = unrooted(landing.after);
    }
    Ok(Aftermath { earlier: Some(unrooted(seen)), ..aftermath })
}
