//! The documents that a run has read. A link to a heading needs another page's blocks, and each is read only once.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::headings::Headings;
use super::snapshot::Snapshot;
use crate::document::Document;
use crate::error::Result;
use crate::lark::blocks::Revision;
use crate::lark::{Client, Timestamp, Token};
use crate::pool::lock;
use crate::state::pages::{Heading, PageRecords, Sighting};

pub struct DocumentCache<'a> {
    client: &'a Client,
    records: &'a PageRecords<'a>,
    slots: Mutex<HashMap<Token, Arc<Mutex<Slot>>>>,
    has_confirmed: AtomicBool,
}

#[derive(Default)]
struct Slot {
    /// Read for a link's sake, and kept until its own page runs.
    waiting: Option<Snapshot>,
    /// As this run has read or written them.
    headings: Option<Arc<Headings>>,
    /// As the document's record has them, until it is read.
    recorded: Option<Arc<Headings>>,
}

impl<'a> DocumentCache<'a> {
    pub fn new(client: &'a Client, records: &'a PageRecords<'a>) -> DocumentCache<'a> {
        DocumentCache { client, records, slots: Mutex::default(), has_confirmed: AtomicBool::default() }
    }

    /// Whether the document is still at `revision`. Its listed time may show that, and else a call does.
    /// The second value is the revision that the call gave.
    pub fn is_at(
        &self,
        document: &Token,
        revision: Revision,
        modified: Option<Timestamp>,
    ) -> Result<(bool, Option<Revision>)> {
        let is_sighted = || {
            modified.is_some_and(|modified| {
                self.records.sighting(document) == Some(Sighting { modified, revision })
            })
        };
        if is_sighted() {
            return Ok((true, None));
        }
        let latest = self.latest_revision(document, modified)?;
        self.has_confirmed.fetch_or(is_sighted(), Ordering::Relaxed);
        Ok((latest == revision, Some(latest)))
    }

    /// Whether a call has shown a document to be unchanged, so that the next run need not ask.
    pub fn has_confirmed(&self) -> bool {
        self.has_confirmed.load(Ordering::Relaxed)
    }

    /// `revision` is the latest, if the caller has just asked for it.
    pub fn take(
        &self,
        document: &Token,
        revision: Option<Revision>,
        modified: Option<Timestamp>,
    ) -> Result<Snapshot> {
        let slot = self.slot(document);
        let mut slot = lock(&slot);
        match slot.waiting.take().filter(|waiting| revision.is_none_or(|latest| latest == waiting.revision)) {
            Some(snapshot) => Ok(snapshot),
            None => self.read(&mut slot, document, revision, modified),
        }
    }

    /// The document's headings, as far as they are known without a call.
    pub fn known_headings(&self, document: &Token) -> Option<Arc<Headings>> {
        let slot = self.slot(document);
        let mut slot = lock(&slot);
        if slot.headings.is_none() && slot.recorded.is_none() {
            slot.recorded = Some(Arc::new(Headings::new(self.records.agreement(document)?.headings)));
        }
        slot.headings.clone().or_else(|| slot.recorded.clone())
    }

    /// The headings that the document has now.
    pub fn read_headings(&self, document: &Token) -> Result<Arc<Headings>> {
        let slot = self.slot(document);
        let mut slot = lock(&slot);
        if slot.headings.is_none() {
            slot.waiting = Some(self.read(&mut slot, document, None, None)?);
        }
        Ok(slot.headings.clone().unwrap_or_default())
    }

    /// Notes the headings of a document that we have written, and returns them. A name that we have changed is gone.
    pub fn note_headings(
        &self,
        document: &Token,
        tree: &Document,
        mut anchored: Vec<Heading>,
    ) -> Vec<Heading> {
        let slot = self.slot(document);
        let mut slot = lock(&slot);
        let mut former = slot.headings.as_ref().map_or_else(Vec::new, |read| read.all().to_vec());
        let named_anew: HashSet<_> = anchored.iter().map(|heading| &heading.block).collect();
        former.retain(|heading| heading.is_former && !named_anew.contains(&heading.block));
        anchored.append(&mut former);
        slot.headings.insert(Arc::new(Headings::of(tree, anchored))).all().to_vec()
    }

    fn read(
        &self,
        slot: &mut Slot,
        document: &Token,
        revision: Option<Revision>,
        modified: Option<Timestamp>,
    ) -> Result<Snapshot> {
        let snapshot = match (self.records.take_new(document), revision) {
            (Some(title), None) => Snapshot::of_new(document, &title),
            (_, Some(revision)) => Snapshot::read_since(self.client, document, revision)?,
            (None, None) => {
                Snapshot::read_since(self.client, document, self.latest_revision(document, modified)?)?
            }
        };
        let recorded = self.records.agreement(document).map_or_else(Vec::new, |agreed| agreed.headings);
        slot.headings = Some(Arc::new(Headings::of(&snapshot.tree, recorded)));
        Ok(snapshot)
    }

    fn latest_revision(&self, document: &Token, modified: Option<Timestamp>) -> Result<Revision> {
        let asked_at = self.client.server_time();
        let revision = self.client.latest_revision(document)?;
        // Until the time has settled, another edit could still share it.
        if let Some(modified) = modified.filter(|modified| modified.is_settled_at(asked_at)) {
            self.records.sight(document, Sighting { modified, revision });
        }
        Ok(revision)
    }

    fn slot(&self, document: &Token) -> Arc<Mutex<Slot>> {
        Arc::clone(lock(&self.slots).entry(document.clone()).or_default())
    }
}
