//! The base that other checkouts go by. It follows what a file has said, and never what it has taken.

use std::collections::{HashMap, HashSet};

use super::base::{Base, Entry, of_title};
use crate::document::tree::Text;

impl Base {
    pub fn has_title(&self, title: &Text) -> bool {
        self.title.is_none_or(|own| own == of_title(title))
    }

    /// This published base, once a directory's own has gone from `before` to `after` by changes in its file.
    ///
    /// Where `before` differs from this one, it may hold a colleague's words. Those stay unpublished, also when the
    /// file edits or moves them, so that a checkout which lacks them does not delete them.
    pub fn follow(self, before: &Base, after: &Base) -> Base {
        if self == *before {
            return after.clone();
        }
        let published: HashSet<u64> = leaves(&self.blocks).into_iter().collect();
        let pulled = leaves(&before.blocks).into_iter().filter(|leaf| !published.contains(leaf)).collect();
        Base {
            title: if self.title == before.title { after.title } else { self.title },
            blocks: followed(&self.blocks, &before.blocks, &after.blocks, &pulled),
            weavings: Vec::new(),
            highlights: after.highlights.clone(),
            unfinished: after.unfinished.clone(),
        }
    }
}

fn followed(published: &[Entry], before: &[Entry], after: &[Entry], pulled: &HashSet<u64>) -> Vec<Entry> {
    let [known, old, new] = [published, before, after].map(by_id);
    // What the file has added, by the published block that it comes after.
    let mut added: HashMap<Option<&str>, Vec<Entry>> = HashMap::new();
    let mut previous = None;
    for entry in after {
        let is_pulled = || leaves(std::slice::from_ref(entry)).iter().any(|leaf| pulled.contains(leaf));
        if known.contains_key(&*entry.id) {
            previous = Some(&*entry.id);
        } else if !old.contains_key(&*entry.id) && !is_pulled() {
            added.entry(previous).or_default().push(entry.clone());
        }
    }
    let mut entries = added.remove(&None).unwrap_or_default();
    for entry in published {
        match (old.get(&*entry.id), new.get(&*entry.id)) {
            (Some(_), None) => {}
            (None, None) => entries.push(entry.clone()),
            (None, Some(&new)) => entries.push(new.clone()),
            (Some(old), Some(&new)) => {
                let is_edited = (old.file, old.document) != (new.file, new.document);
                let latest = if is_edited && old.document == entry.document { new } else { entry };
                let children = followed(&entry.children, &old.children, &new.children, pulled);
                entries.push(Entry { children, ..latest.clone() });
            }
        }
        entries.extend(added.remove(&Some(&*entry.id)).unwrap_or_default());
    }
    entries
}

fn by_id(entries: &[Entry]) -> HashMap<&str, &Entry> {
    entries.iter().map(|entry| (&*entry.id, entry)).collect()
}

/// The document's fingerprints of the blocks that have no children.
fn leaves(entries: &[Entry]) -> Vec<u64> {
    let of = |entry: &Entry| {
        if entry.children.is_empty() { vec![entry.document] } else { leaves(&entry.children) }
    };
    entries.iter().flat_map(of).collect()
}
