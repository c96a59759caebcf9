//! The one place where the base is changed. The intent of a write is recorded before it, and its result after.

use crate::mirror::model::identified::Corrections;
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::rel_path::RelPath;
use crate::state::journal::{Note, Write};
use crate::state::{Agreed, Base, BaseEdit};

pub struct Ledger<'a> {
    base: &'a Base<'a>,
    session: &'a Session<'a>,
}

impl<'a> Ledger<'a> {
    /// Only the holder of the directory's lock may open it.
    pub fn open(base: &'a mut Base, session: &'a Session, corrections: &Corrections) -> Ledger<'a> {
        base.begin();
        let ledger = Ledger { base, session };
        ledger.record_arrivals(&corrections.base_edits);
        session.journal.close_intents(&corrections.closed_intents);
        ledger
    }

    pub fn intend(&self, path: &RelPath, write: Write) {
        self.session.journal.add([Note::Intent(path.clone(), write)]);
    }

    /// Records the result of the write that was intended at `path`, or with no edits that it did not happen.
    pub fn conclude(&self, path: &RelPath, edits: &[BaseEdit]) {
        self.record(edits);
        self.session.journal.close_intents([path]);
    }

    pub fn conclude_arrival(&self, path: &RelPath, edits: &[BaseEdit]) {
        self.record_arrivals(edits);
        self.session.journal.close_intents([path]);
    }

    /// Before the first change to either side.
    pub fn expect_changes(&self) {
        let job = self.session.job;
        self.base.disown_unless_kept(&job.root, &job.source.key());
    }

    pub fn agree(&self, path: &RelPath, agreed: Agreed) {
        self.record(&[(path.clone(), Some(agreed))]);
    }

    pub fn forget(&self, path: &RelPath) {
        self.record(&[(path.clone(), None)]);
    }

    /// In a run that writes to Drive, what the two sides agree on counts as published too.
    pub fn record(&self, edits: &[BaseEdit]) {
        self.record_arrivals(edits);
        if self.session.job.policy.writes(Side::Remote) {
            self.session.published.record(edits);
        }
    }

    /// For what the directory has taken from Drive, which other checkouts lack.
    pub fn record_arrivals(&self, edits: &[BaseEdit]) {
        self.base.record(edits);
    }

    pub fn close(self) {
        self.base.compact();
    }
}
