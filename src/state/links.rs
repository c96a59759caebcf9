//! The links that were written or confirmed on this machine.

use std::path::Path;

use super::{Layout, State, Store, directory};
use crate::fingerprint::Digest;

const LAYOUT: Layout = Layout { name: "links", format: 1 };

/// A digest of each link, by its directory's identity: consent follows a rename, and never passes to a new clone.
pub struct ConfirmedLinks<'a>(Store<'a, String, Digest>);

impl<'a> State<'a> {
    pub fn confirmed_links(&'a self) -> ConfirmedLinks<'a> {
        ConfirmedLinks(self.store(LAYOUT, &[]))
    }
}

impl ConfirmedLinks<'_> {
    /// The link that was last confirmed for this directory.
    pub fn of(&self, root: &Path) -> Option<Digest> {
        let (identity, mut found) = (directory::identity(root), None);
        self.0.read(|directory, link| {
            if directory == identity {
                found = Some(link);
            }
        });
        found
    }

    pub fn confirm(&self, root: &Path, link: Digest) {
        self.0.put(directory::identity(root), link);
        self.0.compact();
    }
}
