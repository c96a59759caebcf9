//! One edit of a document, from the read to the audit, for a caller that keeps no base.

use super::ledger::Ledger;
use super::plan::{Counts, Plan, WantedDocument};
use super::session::{Attempt, MAX_RACES, attempt};
use crate::error::{ErrorKind, Result};
use crate::lark::Token;
use crate::page::snapshot::Snapshot;
use crate::transfer::Transfers;

pub struct Writer<'a> {
    pub transfers: Transfers<'a>,
    pub allow_loss: bool,
    pub ledger: &'a dyn Ledger,
}

pub struct Written {
    pub counts: Counts,
    /// The document afterwards.
    pub snapshot: Snapshot,
}

impl Writer<'_> {
    /// `aim` is asked again if somebody changes the document before our first request.
    pub fn edit(
        &self,
        document: &Token,
        aim: &mut dyn FnMut(&Snapshot) -> Result<WantedDocument>,
    ) -> Result<Written> {
        let client = self.transfers.client;
        let mut snapshot = Snapshot::read(client, document)?;
        let mut races = 0;
        loop {
            let target = aim(&snapshot)?;
            let plan = Plan::new(&snapshot, &target)?;
            if !self.allow_loss {
                plan.refuse_losses(client)?;
            }
            let Attempt { outcome, trail, latest, .. } =
                attempt(self.transfers, self.ledger, &snapshot, &target);
            let Err(error) = outcome else { return Ok(Written { counts: plan.counts(), snapshot: latest }) };
            races += 1;
            match error.kind {
                ErrorKind::BothChanged => return Err(error),
                _ if trail.has_written || trail.is_in_doubt => {
                    let advice =
                        "read the document with `larkferry docs +fetch` before you send the edit again";
                    let hint =
                        error.hint.as_ref().map_or(advice.to_owned(), |hint| format!("{hint}; {advice}"));
                    return Err(error.during("a part of the edit may have been written").with_hint(hint));
                }
                ErrorKind::RemoteFileChanged if races <= MAX_RACES => snapshot = latest,
                _ => return Err(error),
            }
        }
    }
}
