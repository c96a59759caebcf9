//! Keeps the record of one edit as its requests go out, so that it can be finished or undone.

use std::cell::RefCell;

use super::writer::Rescue;
use crate::error::Result;
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::lark::blocks::{FIRST_REVISION, Revision};
use crate::page::Ledger;
use crate::state::edits::{EditRecord, EditRecords, EditStage, Unfinished};
use crate::state::pages::Intent;

pub struct EditJournal<'a> {
    records: &'a EditRecords<'a>,
    rescue: Rescue<'a>,
    /// The document's records as they were found.
    found: Vec<EditRecord>,
    /// Which of them this command began, and did not finish.
    resumed: Option<usize>,
    progress: RefCell<Progress>,
}

struct Progress {
    unfinished: Unfinished,
    before: Option<Revision>,
    revisions: Vec<Revision>,
    /// Left by earlier runs.
    in_doubt: Vec<Intent>,
    /// The request of this run that is on its way.
    pending: Option<Intent>,
}

impl<'a> EditJournal<'a> {
    pub fn open(records: &'a EditRecords<'a>, rescue: Rescue<'a>, command: Digest) -> Self {
        let found = records.of(rescue.document);
        let resumed =
            found.iter().position(|record| record.unfinished().is_some_and(|it| it.command == command));
        let earlier = resumed.map(|index| &found[index]);
        let unfinished = earlier.and_then(EditRecord::unfinished).cloned();
        let progress = Progress {
            unfinished: unfinished.unwrap_or(Unfinished {
                command,
                base: FIRST_REVISION,
                uploads: Vec::new(),
            }),
            before: earlier.map(|record| record.before),
            revisions: earlier.map(|record| record.revisions.clone()).unwrap_or_default(),
            in_doubt: earlier.map(|record| record.in_doubt.clone()).unwrap_or_default(),
            pending: None,
        };
        EditJournal { records, rescue, found, resumed, progress: RefCell::new(progress) }
    }

    /// The revision that the edit was written against, once some of it may be in the document.
    pub fn base_of_unfinished(&self) -> Option<Revision> {
        let progress = self.progress.borrow();
        progress.has_begun().then_some(progress.unfinished.base)
    }

    /// The revision before the edit's first request, in this run or an earlier one.
    pub fn revision_before(&self) -> Option<Revision> {
        self.progress.borrow().before
    }

    pub fn set_base(&self, base: Revision) {
        self.progress.borrow_mut().unfinished.base = base;
    }

    pub fn finish(&self) {
        if self.progress.borrow().has_begun() {
            self.save(EditStage::Finished);
        }
        self.records.compact();
    }

    fn update(&self, change: impl FnOnce(&mut Progress)) {
        change(&mut self.progress.borrow_mut());
        let progress = self.progress.borrow();
        if progress.has_begun() {
            self.save(EditStage::Unfinished(progress.unfinished.clone()));
        } else {
            // A request that was refused is no edit, so the one before it is still the last.
            self.records.put(self.rescue.document, self.found.clone());
        }
    }

    fn save(&self, stage: EditStage) {
        let progress = self.progress.borrow();
        let Some(before) = progress.before else { return };
        let mut others = self.found.clone();
        if let Some(index) = self.resumed {
            others.remove(index);
        }
        let record = EditRecord {
            stage,
            before,
            revisions: progress.revisions.clone(),
            in_doubt: progress.in_doubt.iter().chain(&progress.pending).cloned().collect(),
        };
        self.records.put_last(self.rescue.document, &others, record);
    }
}

impl Progress {
    fn has_begun(&self) -> bool {
        !self.revisions.is_empty() || !self.in_doubt.is_empty() || self.pending.is_some()
    }
}

impl Ledger for EditJournal<'_> {
    fn rescue(&self, markdown: &str) -> Result<String> {
        self.rescue.rescue(markdown)
    }

    fn intend(&self, intent: &Intent) {
        self.update(|progress| {
            if progress.revisions.is_empty() && progress.in_doubt.is_empty() {
                progress.before = Some(intent.revision);
            }
            progress.pending = Some(intent.clone());
        });
    }

    fn note_outcome(&self, made: Option<Revision>) {
        if self.progress.borrow().pending.is_some() {
            self.update(|progress| {
                progress.pending = None;
                progress.revisions.extend(made);
            });
        }
    }

    fn note_upload(&self, block: &str, digest: Digest, token: &Token) {
        self.update(|progress| {
            progress.unfinished.uploads.retain(|(other, ..)| other != block);
            progress.unfinished.uploads.push((block.to_owned(), digest, token.clone()));
        });
    }

    fn earlier_upload(&self, block: &str, digest: Digest) -> Option<Token> {
        let progress = self.progress.borrow();
        let upload =
            progress.unfinished.uploads.iter().find(|upload| upload.0 == block && upload.1 == digest);
        upload.map(|(.., token)| token.clone())
    }
}
