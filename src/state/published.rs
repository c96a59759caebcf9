//! What was last published to each file and folder of a target, from whichever directory. A checkout with no base of
//! its own goes by it. What a directory has taken from Drive is never in it, since other checkouts lack that.

use super::State;
use super::agreed::{Agreed, BaseEdit};
use super::store::{Layout, Store};
use crate::auth::Account;
use crate::rel_path::RelPath;

const LAYOUT: Layout = Layout { name: "published", format: 1 };

pub struct PublishedFiles<'a>(Store<'a, RelPath, Agreed>);

impl<'a> State<'a> {
    pub fn published_files(&'a self, account: &Account, source: &str) -> PublishedFiles<'a> {
        PublishedFiles(self.store(LAYOUT, &[account.hosts().open.as_bytes(), source.as_bytes()]))
    }
}

impl PublishedFiles<'_> {
    /// Readies the file to be read or added to. A damaged one goes whole, since a lost line may have replaced any
    /// record in it.
    pub fn mend(&self) {
        let contents = self.0.open();
        if contents.is_damaged {
            self.0.discard();
        } else if contents.needs_rewrite() {
            self.0.rewrite(None, |_| true);
        }
    }

    /// Shows each record, unless the file cannot be written and so may have missed a change.
    pub fn read(&self, visit: &mut dyn FnMut(RelPath, Agreed)) {
        if self.0.is_writable() {
            let contents = self.0.open();
            if !contents.is_damaged {
                contents.for_each(visit);
            }
        }
    }

    /// Exports travel the other way, and are passed over.
    pub fn record(&self, edits: &[BaseEdit]) {
        let published = edits.iter().filter(|(_, agreed)| !agreed.as_ref().is_some_and(Agreed::is_export));
        if !self.0.record(published.cloned()) {
            self.0.discard();
        }
    }

    pub fn compact(&self) {
        self.0.compact();
    }
}
