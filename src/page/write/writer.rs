//! One edit of a document, from the read to the audit, for a caller that keeps no base.

use super::ledger::Ledger;
use super::plan::{Counts, Plan, WantedDocument};
use super::session::{Attempt, MAX_RACES, attempt};
use crate::document::Loss;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::blocks::Revision;
use crate::page::snapshot::Snapshot;
use crate::transfer::Transfers;

pub struct Writer<'a> {
    pub transfers: Transfers<'a>,
    pub allow_loss: bool,
    pub ledger: &'a dyn Ledger,
}

pub struct Written {
    pub counts: Counts,
    pub destroyed: Vec<Loss>,
    /// The refusal of each block that the ledger let the write go on without.
    pub left_out: Vec<Error>,
    pub revision_before: Revision,
    /// The document afterwards.
    pub snapshot: Snapshot,
}

impl Writer<'_> {
    /// `aim` is asked again if somebody changes the document before our first request.
    pub fn edit(
        &self,
        mut snapshot: Snapshot,
        aim: &mut dyn FnMut(&Snapshot) -> Result<WantedDocument>,
    ) -> Result<Written> {
        let client = self.transfers.client;
        let mut races = 0;
        loop {
            let target = aim(&snapshot)?;
            let plan = Plan::new(&snapshot, &target)?;
            let destroyed = if self.allow_loss { plan.losses(client)? } else { plan.refuse_losses(client)? };
            let Attempt { outcome, trail, latest, .. } =
                attempt(self.transfers, self.ledger, &snapshot, &target);
            if !trail.is_in_doubt {
                self.ledger.note_outcome(None);
            }
            let Err(error) = outcome else {
                let revision_before = snapshot.revision;
                return Ok(Written {
                    counts: plan.counts(),
                    destroyed,
                    left_out: trail.left_out,
                    revision_before,
                    snapshot: latest,
                });
            };
            races += 1;
            match error.kind {
                ErrorKind::BothChanged => return Err(error),
                _ if trail.has_written || trail.is_in_doubt => {
                    return Err(error.during("a part of the edit may have been written"));
                }
                ErrorKind::RemoteFileChanged if races <= MAX_RACES => snapshot = latest,
                _ => return Err(error),
            }
        }
    }
}
