//! Format 1 kept one list for each local path, whichever directory stood there, and no published one.

use std::collections::BTreeMap;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::entry::{Entry, Key};
use super::journal::Recalled;
use super::list::{self, List};
use super::record::{Agreement, PageRecord, Pairing};
use super::{directories, tree_born_at};
use crate::state::State;

/// Gives each record to the directory that made it. It stands for the published one too, as it did in a push.
pub fn migrate(state: &State, job: &[u8], root: &Path, directory: &str, published: &List) {
    let old = List::open(state, list::OF_DIRECTORY, &[job, root.as_os_str().as_bytes()].join(&0));
    if old.keys().is_empty() {
        return;
    }
    let mut lists = BTreeMap::new();
    for (document, PageRecord { place, agreed }) in old.records() {
        let owner = agreed.as_ref().and_then(|agreed| agreed.directory.clone());
        let own = lists.entry(owner.unwrap_or_else(|| directory.to_owned())).or_insert_with_key(|owner| {
            List::open(state, list::OF_DIRECTORY, &directories::key(job, root, owner))
        });
        let place = Pairing { tree: Some(tree_born_at(root)), ..place };
        let as_published = agreed.clone().map(|agreed| Agreement { directory: None, ..agreed });
        let recalled = Recalled::from(&old.journal(&document));
        for (list, agreed) in [(&*own, agreed), (published, as_published)] {
            if list.pairing(&document).is_none() {
                recalled.copy_to(&list.journal(&document));
                list.set(Key::Agreement(document.clone()), agreed.map(Entry::Agreement));
                list.pair(&document, place.clone());
            }
        }
    }
    for key in old.keys() {
        if matches!(key, Key::Creation(_) | Key::Sighting(_)) {
            published.set(key.clone(), old.get(&key));
        }
    }
    if published.is_kept() && lists.values().all(List::is_kept) {
        old.discard();
    }
}
