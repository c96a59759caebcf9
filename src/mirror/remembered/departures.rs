//! Items that have left a listing. Listings of different ages can all miss an item that keeps moving, so before
//! a run may delete or replace its local file, the service is asked whether the item still exists.

use std::collections::HashSet;

use super::memory::Memory;
use super::walk::Reached;
use crate::error::Result;
use crate::lark::{Client, NodeType, Token, wiki};
use crate::state::listings::Departure;

#[derive(PartialEq)]
enum Fate {
    Gone,
    /// It exists, or the service would not say.
    MayExist,
    /// An online document on Drive, which answers for itself even from the trash.
    CannotBeAsked,
}

/// Settles the departures whose local files are now at stake. True if one of them calls for a fresh walk.
pub fn need_a_fresh_walk(memory: &mut Memory, reached: &Reached) -> Result<bool> {
    let policy = &memory.session.job.policy;
    let oldest_run = reached.listings(memory).map(|(_, listing)| listing.run).min().unwrap_or(memory.run);
    let listed: HashSet<&Token> = (reached.listings(memory))
        .flat_map(|(_, listing)| listing.items.iter().map(|item| &item.token))
        .filter(|token| memory.departures.contains_key(*token))
        .collect();
    let (mut settled, mut outcome) = (Vec::new(), Ok(false));
    for (token, departure) in &memory.departures {
        let is_ripe = oldest_run > departure.run;
        if listed.contains(token)
            || oldest_run == memory.run
            || (is_ripe && policy.is_pull() && !policy.delete)
        {
            settled.push(token.clone());
        } else if policy.is_pull() && (is_ripe || is_name_taken(memory, departure)) {
            outcome = fate(memory.session.client, token, departure)
                .map(|fate| fate == Fate::MayExist || (fate == Fate::CannotBeAsked && !is_ripe));
            settled.extend(outcome.is_ok().then(|| token.clone()));
            if !matches!(outcome, Ok(false)) {
                break;
            }
        }
    }
    if matches!(outcome, Ok(true)) {
        memory.spoil_all("an item has left its place, and no listing shows where it went");
        // A walk that begins after all of them is the best proof that there is, for all of them.
        settled = memory.departures.keys().cloned().collect();
    }
    if !settled.is_empty() {
        memory.session.note_progress();
    }
    memory.settle(settled);
    outcome
}

/// Whether another item would be pulled to the departed one's path.
fn is_name_taken(memory: &Memory, departure: &Departure) -> bool {
    let name = departure.name.to_lowercase();
    memory
        .usable(&departure.from)
        .is_some_and(|listing| listing.items.iter().any(|item| item.name.to_lowercase() == name))
}

fn fate(client: &Client, token: &Token, departure: &Departure) -> Result<Fate> {
    let is_gone = match (&departure.page, departure.node_type) {
        (_, NodeType::Shortcut) => true,
        (Some(page), _) => match client.wiki_node(page) {
            Err(error) if error.kind.is_stop() => return Err(error),
            found => found.is_err_and(|error| wiki::is_missing(&error)),
        },
        (None, NodeType::File | NodeType::Folder) => client.is_gone(token, departure.node_type)?,
        (None, _) => return Ok(Fate::CannotBeAsked),
    };
    Ok(if is_gone { Fate::Gone } else { Fate::MayExist })
}
