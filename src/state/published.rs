//! What was last published to each file and folder of a target, from whichever directory. A checkout with no base of
//! its own goes by it. What a directory has taken from Drive is never in it, since other checkouts lack that.

use std::sync::Mutex;

use super::agreed::{Agreed, BaseEdit, BaseTree};
use super::key::JobKey;
use super::store::{Layout, Store};
use super::{RemoteHash, State};
use crate::lark::Token;
use crate::pool::lock;
use crate::rel_path::RelPath;

const LAYOUT: Layout = Layout { name: "published", format: 1 };

pub struct PublishedFiles<'a> {
    store: Store<'a, RelPath, Agreed>,
    /// `None` without `--records`.
    imported: Mutex<Option<Imported>>,
}

/// The records as a run with a records file has them, also where the state directory can keep nothing.
#[derive(Default)]
struct Imported {
    records: BaseTree,
    hashes: Vec<(Token, RemoteHash)>,
}

impl<'a> State<'a> {
    pub fn published_files(&'a self, job: &JobKey) -> PublishedFiles<'a> {
        PublishedFiles { store: self.store(LAYOUT, &job.of_target()), imported: Mutex::default() }
    }
}

impl PublishedFiles<'_> {
    /// Readies the file to be read or added to. A damaged one goes whole, since a lost line may have replaced any
    /// record in it.
    pub fn mend(&self) {
        let contents = self.store.open();
        if contents.file.is_damaged {
            self.store.discard();
        } else if contents.file.needs_rewrite() {
            self.store.rewrite(None, |_| true);
        }
    }

    /// For this run, the records of a records file stand in for those at their paths.
    pub fn import(&self, files: Vec<(RelPath, Agreed, Option<RemoteHash>)>) {
        let mut imported = Imported::default();
        self.mend();
        self.read(&mut |path, agreed| _ = imported.records.insert(path, agreed));
        for (path, agreed, hash) in files.into_iter().filter(|(_, agreed, _)| !agreed.is_export()) {
            imported.hashes.extend(hash.map(|hash| (agreed.token().clone(), hash)));
            imported.records.insert(path, agreed);
        }
        *lock(&self.imported) = Some(imported);
    }

    /// They are never stored, so that no other kind of run acts on that file's word.
    pub fn imported_hashes(&self, visit: &mut dyn FnMut(Token, RemoteHash)) {
        for (token, hash) in lock(&self.imported).iter().flat_map(|imported| &imported.hashes) {
            visit(token.clone(), hash.clone());
        }
    }

    /// Shows each record, unless the file cannot be written and so may have missed a change.
    pub fn read(&self, visit: &mut dyn FnMut(RelPath, Agreed)) {
        if let Some(imported) = lock(&self.imported).as_ref() {
            imported.records.iter().for_each(|(path, agreed)| visit(path.clone(), agreed.clone()));
        } else if self.store.is_writable() {
            let contents = self.store.open();
            if !contents.file.is_damaged {
                contents.for_each(visit);
            }
        }
    }

    /// Exports travel the other way, and are passed over.
    pub fn record(&self, edits: &[BaseEdit]) {
        let published = edits.iter().filter(|(_, agreed)| !agreed.as_ref().is_some_and(Agreed::is_export));
        if let Some(Imported { records, .. }) = lock(&self.imported).as_mut() {
            for (path, agreed) in published.clone().cloned() {
                match agreed {
                    Some(agreed) => records.insert(path, agreed),
                    None => records.remove(&path),
                };
            }
        }
        if !self.store.record(published.cloned()) {
            self.store.discard();
        }
    }

    pub fn compact(&self) {
        self.store.compact();
    }
}
