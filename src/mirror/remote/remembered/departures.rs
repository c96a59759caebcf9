//! Items that have left a listing. Listings of different ages can all miss an item that keeps moving, so before
//! a run may delete or replace its local file, the service is asked whether the item still exists.

use std::collections::HashSet;

use super::memory::Memory;
use super::walk::Reached;
use crate::error::Result;
use crate::lark::{Client, NodeType, Token};
use crate::mirror::remote::absence::{self, Question};
use crate::state::listings::Departure;

/// The departed items that a listing shows again. They are accounted for once a pull has fetched them there.
pub fn found(memory: &Memory, reached: &Reached) -> HashSet<Token> {
    let listed = reached.listings(memory).flat_map(|(_, listing)| &listing.items).map(|item| &item.token);
    listed.filter(|token| memory.departures.contains_key(*token)).cloned().collect()
}

/// Settles the departures whose local files are now at stake. True if one of them calls for a fresh walk.
pub fn need_a_fresh_walk(memory: &mut Memory, reached: &Reached) -> Result<bool> {
    let policy = &memory.session.job.policy;
    let oldest_run = reached.listings(memory).map(|(_, listing)| listing.run).min().unwrap_or(memory.run);
    let found = found(memory, reached);
    let pages = memory.pages();
    let can_walk_at_once =
        memory.session.client.meter().calls_left().is_none_or(|left| left >= 2 * pages as u64);
    let is_urgent = |departure: &Departure| match departure.is_sought {
        true => can_walk_at_once,
        false => is_name_taken(memory, departure),
    };
    let (mut revisions, mut outcome) = (Vec::new(), Ok(false));
    for (token, departure) in &memory.departures {
        let is_ripe = oldest_run > departure.run;
        let revise = |is_sought| (token.clone(), Some(Departure { is_sought, ..departure.clone() }));
        if found.contains(token) {
            revisions.extend(departure.is_sought.then(|| revise(false)));
        } else if oldest_run == memory.run || (is_ripe && policy.is_pull() && !policy.delete) {
            revisions.push((token.clone(), None));
        } else if policy.is_pull() && (is_ripe || is_urgent(departure)) {
            match is_gone(memory.session.client, token, departure) {
                Ok(true) => revisions.push((token.clone(), None)),
                // A walk that is spread over several runs proves nothing, so the item is only asked about again.
                Ok(_) if departure.is_sought && !can_walk_at_once => {
                    revisions.push((token.clone(), Some(Departure { run: memory.run, ..departure.clone() })));
                }
                unsettled => {
                    outcome = unsettled.map(|_| true);
                    break;
                }
            }
        }
    }
    if !revisions.is_empty() {
        memory.session.note_progress();
    }
    memory.revise(revisions);
    if matches!(outcome, Ok(true)) {
        // One walk searches for all of them.
        let sought = |(token, departure): (&Token, &Departure)| {
            (token.clone(), Some(Departure { is_sought: true, ..departure.clone() }))
        };
        memory.spoil_all("an item has left its place, and no listing shows where it went");
        memory.revise(memory.departures.iter().map(sought).collect());
    }
    outcome
}

/// Whether another item would be pulled to the departed one's path.
fn is_name_taken(memory: &Memory, departure: &Departure) -> bool {
    let name = departure.name.to_lowercase();
    memory
        .usable(&departure.from)
        .is_some_and(|listing| listing.items.iter().any(|item| item.name.to_lowercase() == name))
}

/// An online document may answer for itself even from the trash. Then only a fresh walk shows that it is gone.
fn is_gone(client: &Client, token: &Token, departure: &Departure) -> Result<bool> {
    match (&departure.page, departure.node_type) {
        (_, NodeType::Shortcut) => Ok(true),
        (Some(page), _) => absence::is_gone(client, &Question::Page(page.clone())),
        (None, node_type) => absence::is_gone(client, &Question::about(token, node_type)),
    }
}
