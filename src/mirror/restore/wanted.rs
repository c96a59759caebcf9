//! The tree that a backup stands for, as its target would hold it. Nothing here does I/O.

use std::cmp::Reverse;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, ErrorKind, Result};
use crate::lark::import::Conversion;
use crate::lark::{NodeType, Token};
use crate::manifest::{Entry, EntryKind, Manifest};
use crate::rel_path::RelPath;

/// What a pull calls a document that has no title, and so what it comes back as.
const UNTITLED: &str = "Untitled";

/// One item of the backup. They are kept in a list in which each follows its parent, and its elder siblings.
pub struct Wanted<'a> {
    pub entry: &'a Entry,
    /// The entry's place in the manifest.
    pub index: usize,
    pub parent: Option<usize>,
    pub depth: usize,
    /// In a wiki, a directory is no item of its own: its children go below this page, if that can be restored.
    pub page: Option<usize>,
}

impl Wanted<'_> {
    pub fn is_folder(&self) -> bool {
        self.entry.kind == EntryKind::Folder
    }

    pub fn title(&self) -> &str {
        or_untitled(&self.entry.title)
    }

    /// A wiki takes files and imports only from a Drive folder.
    pub fn needs_staging(&self) -> bool {
        matches!(self.entry.kind, EntryKind::File | EntryKind::Export)
    }

    /// The type of what restoring it makes.
    pub fn new_type(&self, is_into_wiki: bool) -> NodeType {
        match (self.entry.kind, self.entry.node_type) {
            (EntryKind::Folder, _) if is_into_wiki => NodeType::Docx,
            (EntryKind::Folder, _) => NodeType::Folder,
            (EntryKind::File | EntryKind::Asset, _) => NodeType::File,
            (EntryKind::Page, _) | (EntryKind::Export, NodeType::Doc) => NodeType::Docx,
            (EntryKind::Export, node_type) => node_type,
        }
    }
}

/// How an export becomes a document again. The service no longer makes documents of the old type `doc`.
pub fn conversion(entry: &Entry) -> Option<Conversion> {
    let wanted = if entry.node_type == NodeType::Doc { NodeType::Docx } else { entry.node_type };
    Conversion::offered_for(entry.path.name()).find(|offered| offered.node_type == wanted)
}

/// Equal for titles that the service could store alike.
pub fn title_key(title: &str) -> String {
    or_untitled(title).trim().nfc().collect()
}

fn or_untitled(title: &str) -> &str {
    if title.trim().is_empty() { UNTITLED } else { title }
}

pub fn tree_of(manifest: &Manifest, is_into_wiki: bool) -> Result<Vec<Wanted<'_>>> {
    let entries = &manifest.entries;
    let chosen = best_copies(entries);
    // The directory of each wiki page that has one, by the index of the page's own entry.
    let mut directories: HashMap<usize, usize> = HashMap::new();
    let mut has_page = vec![false; entries.len()];
    let mut documents: Vec<usize> =
        chosen.iter().filter(|(key, _)| !key.0).map(|(_, &index)| index).collect();
    documents.sort_unstable();
    for index in documents.into_iter().filter(|_| is_into_wiki) {
        let dir = entries[index].node.as_ref().and_then(|node| chosen.get(&(true, node)));
        if let Some(&dir) = dir.filter(|&&dir| !has_page[dir]) {
            has_page[dir] = true;
            directories.insert(index, dir);
        }
    }

    let mut children: HashMap<Option<usize>, Vec<usize>> = HashMap::new();
    for &index in chosen.values().filter(|&&index| !has_page[index]) {
        let parent_of = |index: usize| {
            let dir = entries[index].path.parent();
            let folder = manifest.get(&dir).filter(|folder| folder.kind == EntryKind::Folder);
            match folder.and_then(|folder| chosen.get(&(true, &folder.token))) {
                None if !dir.is_root() => {
                    Err(malformed(&entries[index].path, "lies in no folder that it names"))
                }
                folder => Ok(folder.copied()),
            }
        };
        let parent = match parent_of(index)? {
            // A README is the text of the directory that it lies in.
            Some(dir) if directories.get(&index) == Some(&dir) => parent_of(dir)?,
            parent => parent,
        };
        children.entry(parent).or_default().push(index);
    }

    let mut tree: Vec<Wanted> = Vec::with_capacity(chosen.len());
    let mut pending = Vec::new();
    let mut open = |pending: &mut Vec<_>, folder: Option<usize>, parent: Option<usize>| {
        let mut below = children.remove(&folder).unwrap_or_default();
        below.sort_unstable_by_key(|&index| Reverse((entries[index].position, index)));
        pending.extend(below.into_iter().map(|index| (index, parent, None)));
    };
    open(&mut pending, None, None);
    while let Some((index, parent, page)) = pending.pop() {
        let (place, depth) = (tree.len(), parent.map_or(0, |parent: usize| tree[parent].depth + 1));
        tree.push(Wanted { entry: &entries[index], index, parent, depth, page });
        pending.extend(directories.get(&index).map(|&dir| (dir, parent, Some(place))));
        open(&mut pending, Some(index), Some(place));
    }
    match children.values().flatten().min() {
        Some(&stray) => Err(malformed(&entries[stray].path, "lies in a folder that lies in itself")),
        None => Ok(tree),
    }
}

/// An item that was moved or renamed may still have a copy at its old path. Gives the index of the best copy of
/// each, by whether it is a folder and by its token.
fn best_copies(entries: &[Entry]) -> HashMap<(bool, &Token), usize> {
    let merit = |index: usize| {
        let entry = &entries[index];
        (
            !entry.gone,
            entry.time.map(|time| time.micros()),
            conversion(entry).is_some(),
            Reverse(entry.path.depth()),
        )
    };
    let mut chosen = HashMap::new();
    for (index, entry) in entries.iter().enumerate().filter(|(_, entry)| entry.kind != EntryKind::Asset) {
        let best = chosen.entry((entry.kind == EntryKind::Folder, &entry.token)).or_insert(index);
        if merit(index) > merit(*best) {
            *best = index;
        }
    }
    chosen
}

fn malformed(path: &RelPath, problem: &str) -> Error {
    Error::new(ErrorKind::InvalidManifest, format!("the manifest is damaged: {path:?} {problem}"))
        .with_hint("take the manifest from another copy of this backup")
}

/// For each item, whether one of `paths` names it or a directory above it. No paths name everything.
pub fn select(tree: &[Wanted], paths: &[RelPath]) -> Result<Vec<bool>> {
    let mut selected = vec![paths.is_empty(); tree.len()];
    let composed = |path: &RelPath| path.as_str().nfc().collect::<String>();
    for path in paths {
        let top = composed(path);
        let is_named = |wanted: &Wanted| {
            composed(&wanted.entry.path)
                .strip_prefix(&top)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let named: Vec<usize> = (0..tree.len()).filter(|&place| is_named(&tree[place])).collect();
        if named.is_empty() {
            return Err(Error::invalid("--path", format!("the backup has nothing to restore at {path:?}")).with_hint(
                "give the path as it is below --local-dir, with its extension; without --path, --preview lists them all",
            ));
        }
        named.into_iter().for_each(|place| selected[place] = true);
    }
    Ok(selected)
}
