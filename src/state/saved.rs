//! What `+download` and its like last saved over each file, so that they need not keep it when they replace it.

use std::path::Path;

use super::State;
use super::store::{Layout, Store};
use crate::fingerprint::Digest;

impl State<'_> {
    /// Notes what is about to be saved at `path`, and gives what was saved there before. These commands need no
    /// state directory, so one that cannot be written is not warned of.
    pub fn swap_saved(&self, path: &Path, digest: Digest) -> Option<Digest> {
        drop(self.lock().ok()?);
        let store: Store<String, Digest> = self.store(Layout { name: "saved", format: 1 }, &[]);
        let (path, mut earlier, mut changes) = (path.display().to_string(), None, Vec::new());
        store.read(|other, digest| {
            if other == path {
                earlier = Some(digest);
            } else if !Path::new(&other).exists() {
                changes.push((other, None));
            }
        });
        changes.push((path, Some(digest)));
        store.record(changes);
        store.compact();
        earlier
    }
}
