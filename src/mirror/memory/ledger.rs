//! The one place where the base is changed. The intent of a write is recorded before it, and its result after.

use std::sync::Mutex;

use crate::mirror::model::identified::Corrections;
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::state::journal::{Journal, Note, Write};
use crate::state::{Agreed, Base, BaseEdit, BaseTree};

pub struct Ledger<'a> {
    base: Base<'a>,
    journal: &'a Journal<'a>,
    /// This run's edits, if anyone is to ask for them.
    edits: Option<Mutex<Vec<BaseEdit>>>,
}

impl<'a> Ledger<'a> {
    /// Only the holder of the directory's lock may open it.
    pub fn open(
        mut base: Base<'a>,
        journal: &'a Journal,
        corrections: &Corrections,
        keeps_edits: bool,
    ) -> Ledger<'a> {
        base.begin();
        let ledger = Ledger { base, journal, edits: keeps_edits.then(Mutex::default) };
        ledger.record(&corrections.base_edits);
        journal.close_intents(&corrections.closed_intents);
        ledger
    }

    pub fn intend(&self, path: &RelPath, write: Write) {
        self.journal.add([Note::Intent(path.clone(), write)]);
    }

    /// Records the result of the write that was intended at `path`, or with no edits that it did not happen.
    pub fn conclude(&self, path: &RelPath, edits: &[BaseEdit]) {
        self.record(edits);
        self.journal.close_intents([path]);
    }

    pub fn agree(&self, path: &RelPath, agreed: Agreed) {
        self.record(&[(path.clone(), Some(agreed))]);
    }

    pub fn forget(&self, path: &RelPath) {
        self.record(&[(path.clone(), None)]);
    }

    pub fn record(&self, edits: &[BaseEdit]) {
        self.base.record(edits);
        self.edits.iter().for_each(|kept| lock(kept).extend_from_slice(edits));
    }

    /// Gives `before` with this run's edits, if they were kept.
    pub fn close(self, before: &BaseTree) -> Option<BaseTree> {
        self.base.compact();
        let edits = std::mem::take(&mut *lock(self.edits.as_ref()?));
        let mut after = before.clone();
        for (path, agreed) in edits {
            match agreed {
                Some(agreed) => after.insert(path, agreed),
                None => after.remove(&path),
            };
        }
        Some(after)
    }
}
