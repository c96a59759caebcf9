//! The next manifest, from the last one and what a pull saw. Nothing here does I/O.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::entry::{Entry, EntryKind, LeftOut, Manifest};
use crate::lark::{NodeType, Token};
use crate::rel_path::RelPath;

/// Why something that was listed, and was meant to be pulled, is not in the backup.
const NOT_PULLED: &str = "not_pulled";

/// What a pull saw, and how it left the directory.
pub struct Pull<'a> {
    pub source: String,
    pub finished: bool,
    /// All that the source has and that was given a path, in any order. `size`, `sha256` and `time` are set only
    /// where the local file is now known to hold the item's content: not after a failure, a skip or a stop.
    pub listed: Vec<Entry>,
    pub left_out: Vec<LeftOut>,
    /// Whether the pull cannot tell what the source has at a path: it is excluded, hidden, or in a folder that
    /// was not listed.
    pub is_unseen: &'a dyn Fn(&RelPath) -> bool,
    /// Whether the file or directory of an earlier entry is still there. Asked only of those that were not
    /// pulled again.
    pub is_on_disk: &'a dyn Fn(&Entry) -> bool,
}

impl Manifest {
    /// One that stands in for a manifest that the directory lacks.
    pub fn of(entries: Vec<Entry>) -> Manifest {
        Manifest { entries, finished: true, ..Manifest::default() }.completed()
    }

    pub fn after(self, pull: Pull) -> Manifest {
        let Pull { source, finished, mut listed, mut left_out, is_unseen, is_on_disk } = pull;
        let places = places_by_directory(&self.entries);
        listed.sort_unstable_by(|a, b| a.path.cmp(&b.path));
        // An image that several pages show is listed by each.
        listed.dedup_by(|a, b| a.path == b.path);
        let passed_by: HashSet<Token> = left_out.iter().filter_map(|item| item.token.clone()).collect();

        let mut kept = Vec::new();
        for old in self.entries {
            let now = listed.binary_search_by(|new| new.path.cmp(&old.path)).ok().map(|at| &mut listed[at]);
            match now {
                Some(new) if new.is_held() => {}
                _ if !is_on_disk(&old) => {}
                Some(new) if new.token == old.token => {
                    (new.time, new.size, new.sha256) = (old.time, old.size, old.sha256);
                }
                None if is_unseen(&old.path) || passed_by.contains(&old.token) => kept.push(old),
                _ => kept.push(Entry { gone: true, ..old }),
            }
        }
        left_out.extend(listed.extract_if(.., |new| !new.is_held()).map(|new| LeftOut {
            path: new.path,
            reason: NOT_PULLED.into(),
            node_type: Some(new.node_type),
            token: Some(new.token),
        }));
        left_out.extend(self.left_out.into_iter().filter(|old| is_unseen(&old.path)));

        let live = places_by_directory(&listed);
        listed.append(&mut kept);
        renumber(&mut listed, &places, &live);
        Manifest { source, finished, entries: listed, left_out, ..self }.completed()
    }

    /// Sorts it, and gives an entry to each directory that holds an item and that the source does not have, such
    /// as one that a page was moved to on disk. Its path stands in for a token.
    fn completed(mut self) -> Manifest {
        self.sort();
        let items = self.entries.iter().filter(|entry| entry.kind != EntryKind::Asset);
        let unnamed: BTreeSet<RelPath> =
            items.flat_map(|item| item.path.ancestors()).filter(|dir| self.get(dir).is_none()).collect();
        self.entries.extend(unnamed.iter().map(|dir| Entry {
            gone: true,
            ..Entry::new(
                dir.clone(),
                EntryKind::Folder,
                Token::new(dir.as_str()),
                dir.name(),
                NodeType::Folder,
            )
        }));
        self.sort();
        self.left_out.dedup();
        self
    }
}

impl Entry {
    fn is_held(&self) -> bool {
        self.kind == EntryKind::Folder || (self.size.is_some() && self.sha256.is_some())
    }

    /// A `README.md` that is the text of its directory's page has no place among that page's children.
    fn place(&self, directories: &HashMap<RelPath, Token>) -> Option<(RelPath, u32, Token)> {
        let (dir, node) = (self.path.parent(), self.node.clone()?);
        let dir = if directories.get(&dir) == Some(&node) { dir.parent() } else { dir };
        Some((dir, self.position?, node))
    }
}

/// The wiki pages of each directory, in their order.
type Places = BTreeMap<RelPath, Vec<Token>>;

fn directories(entries: &[Entry]) -> HashMap<RelPath, Token> {
    let folders = entries.iter().filter(|entry| entry.kind == EntryKind::Folder);
    folders.filter_map(|folder| Some((folder.path.clone(), folder.node.clone()?))).collect()
}

fn places_by_directory(entries: &[Entry]) -> Places {
    let directories = directories(entries);
    let mut pages: Vec<_> = entries.iter().filter_map(|entry| entry.place(&directories)).collect();
    pages.sort_unstable();
    pages.dedup();
    let mut places = Places::new();
    for (dir, _, node) in pages {
        places.entry(dir).or_default().push(node);
    }
    places
}

/// A listing closes the gap that a deleted page leaves. Each page that only the backup still has is put back
/// behind the one that it used to follow.
fn renumber(entries: &mut [Entry], before: &Places, live: &Places) {
    let mut positions = HashMap::new();
    for (dir, present) in places_by_directory(entries) {
        let mut order = live.get(&dir).cloned().unwrap_or_default();
        let mut next = 0;
        for node in before.get(&dir).into_iter().flatten() {
            match order.iter().position(|placed| placed == node) {
                Some(at) => next = at + 1,
                None if present.contains(node) => {
                    order.insert(next, node.clone());
                    next += 1;
                }
                None => {}
            }
        }
        positions.extend(order.into_iter().zip(0..).map(|(node, at)| ((dir.clone(), node), at)));
    }
    let directories = directories(entries);
    for entry in entries {
        if let Some((dir, _, node)) = entry.place(&directories) {
            entry.position = positions.get(&(dir, node)).copied().or(entry.position);
        }
    }
}
