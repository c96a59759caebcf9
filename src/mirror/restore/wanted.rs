//! The tree that a backup stands for, as its target would hold it. Nothing here does I/O.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::job::Selection;
use crate::error::{Error, ErrorKind, Result};
use crate::exclude::composed;
use crate::lark::import::Conversion;
use crate::lark::{NodeType, Timestamp, Token};
use crate::manifest::{Entry, EntryKind, Manifest};
use crate::rel_path::RelPath;
use crate::sort;
use crate::state::restored::Subject;

/// What a pull calls a document that has no title, and so what it comes back as.
const UNTITLED: &str = "Untitled";

/// One item of the backup. They are kept in a list in which each follows its parent, and its elder siblings.
pub struct Wanted<'a> {
    /// The copy that it is made from.
    pub entry: &'a Entry,
    /// The entry's place in the manifest.
    pub index: usize,
    /// The copy that has its last name and place.
    pub latest: &'a Entry,
    pub parent: Option<usize>,
    pub depth: usize,
    /// In a wiki, a directory is no item of its own: its children go below this page, if that can be restored.
    pub page: Option<usize>,
    /// Its title, if it is the backed-up version of an item that is restored beside that item.
    pub second_copy: Option<Box<str>>,
}

impl Wanted<'_> {
    /// What the records of restores know it by.
    pub fn subject(&self) -> Subject {
        if self.second_copy.is_some() { self.version() } else { Subject::Item(self.entry.token.clone()) }
    }

    /// Names this one version of the item, so that it is brought back once.
    pub fn version(&self) -> Subject {
        let hash = self.entry.sha256.map(|digest| digest.to_string()).unwrap_or_default();
        Subject::Version { item: self.entry.token.clone(), hash }
    }

    /// The token that it has in the target if it was never lost.
    pub fn old_token(&self) -> Option<&Token> {
        self.second_copy.is_none().then_some(&self.entry.token)
    }

    pub fn is_folder(&self) -> bool {
        self.entry.kind == EntryKind::Folder
    }

    pub fn title(&self) -> &str {
        self.second_copy.as_deref().unwrap_or(or_untitled(&self.latest.title))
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

pub fn tree_of<'a>(
    manifest: &'a Manifest,
    is_into_wiki: bool,
    selection: &Selection,
) -> Result<Vec<Wanted<'a>>> {
    let entries = &manifest.entries;
    let mut items = copies_by_item(entries, &selection.paths);
    let latest = |copies: &Copies| &entries[copies.latest];
    leave_out_unwanted(&mut items, entries, selection);
    // The directory of each wiki page that has one, by the page's token.
    let mut directories: HashMap<&Token, &Copies> = HashMap::new();
    let mut has_page = HashSet::new();
    for (token, copies) in &items {
        if is_into_wiki
            && !latest(copies).is_folder()
            && let Some(dir) = latest(copies).node.as_ref().and_then(|node| items.get(node))
            && latest(dir).is_folder()
            && has_page.insert(dir.latest)
        {
            directories.insert(token, dir);
        }
    }

    let mut children: HashMap<Option<&Token>, Vec<&Copies>> = HashMap::new();
    for copies in items.values().filter(|copies| !has_page.contains(&copies.latest)) {
        let entry = latest(copies);
        if entry
            .parent
            .as_ref()
            .is_some_and(|parent| items.get(parent).is_none_or(|it| !latest(it).is_folder()))
        {
            return Err(malformed(&entry.path, "lies in no folder that it names"));
        }
        children.entry(entry.parent.as_ref()).or_default().push(copies);
    }

    let mut tree: Vec<Wanted> = Vec::with_capacity(items.len());
    let mut pending = Vec::new();
    let mut open = |pending: &mut Vec<_>, folder: Option<&'a Token>, parent: Option<usize>| {
        let mut below = children.remove(&folder).unwrap_or_default();
        sort::by_key(&mut below, |copies| Reverse((latest(copies).position, copies.latest)));
        pending.extend(below.into_iter().map(|copies| (copies, parent, None)));
    };
    open(&mut pending, None, None);
    while let Some((copies, parent, page)) = pending.pop() {
        let (place, depth) = (tree.len(), parent.map_or(0, |parent: usize| tree[parent].depth + 1));
        let (entry, index) = (&entries[copies.best], copies.best);
        tree.push(Wanted { entry, index, latest: latest(copies), parent, depth, page, second_copy: None });
        pending.extend(directories.get(&entry.token).map(|&dir| (dir, parent, Some(place))));
        open(&mut pending, Some(&entry.token), Some(place));
    }
    match children.values().flatten().map(|copies| copies.latest).min() {
        Some(stray) => Err(malformed(&entries[stray].path, "lies in a folder that lies in itself")),
        None => Ok(tree),
    }
}

/// The entries of one item, which may have a copy in each format, and in format 1 under each name that it has had.
struct Copies {
    latest: usize,
    /// The latest of those that can be restored.
    best: usize,
}

/// Of two copies that nothing else tells apart, the one that was asked for counts as the later.
fn copies_by_item<'a>(entries: &'a [Entry], asked_for: &[RelPath]) -> BTreeMap<&'a Token, Copies> {
    let recency = |index: usize| {
        let entry = &entries[index];
        (!entry.gone, entry.modified.or(entry.time).map(Timestamp::micros), asked_for.contains(&entry.path))
    };
    let can_be_restored = |entry: &Entry| entry.kind != EntryKind::Export || conversion(entry).is_some();
    let merit = |index: usize| (can_be_restored(&entries[index]), recency(index));
    let mut items = BTreeMap::new();
    for (index, entry) in entries.iter().enumerate().filter(|(_, entry)| entry.kind != EntryKind::Asset) {
        let copies = items.entry(&entry.token).or_insert(Copies { latest: index, best: index });
        if recency(index) > recency(copies.latest) {
            copies.latest = index;
        }
        if merit(index) > merit(copies.best) {
            copies.best = index;
        }
    }
    items
}

/// Drops the items that are gone if that is asked for, and those that were restored as another item of the backup,
/// unless they are asked for. A folder stays for the sake of what is in it.
fn leave_out_unwanted(items: &mut BTreeMap<&Token, Copies>, entries: &[Entry], selection: &Selection) {
    let is_wanted = |copies: &&Copies| {
        let entry = &entries[copies.latest];
        let has_successor = entry.restored_as.as_ref().is_some_and(|new| items.contains_key(new));
        let is_asked_for = || selection.paths.iter().any(|top| lies_at(&entry.path, top));
        !entry.gone || (!selection.skips_gone && (!has_successor || is_asked_for()))
    };
    let mut pending: Vec<_> = items.values().filter(is_wanted).collect();
    let mut needed = HashSet::new();
    while let Some(copies) = pending.pop() {
        if needed.insert(copies.latest) {
            pending.extend(entries[copies.latest].parent.as_ref().and_then(|parent| items.get(parent)));
        }
    }
    items.retain(|_, copies| needed.contains(&copies.latest));
}

/// Whether `path` is `top` or lies below it, in whichever Unicode form a shell has completed that.
pub fn lies_at(path: &RelPath, top: &RelPath) -> bool {
    let (path, top) = (composed(path.as_str()), composed(top.as_str()));
    path.strip_prefix(&*top).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn malformed(path: &RelPath, problem: &str) -> Error {
    Error::new(ErrorKind::InvalidManifest, format!("the manifest is damaged: {path:?} {problem}"))
        .with_hint("take the manifest from another copy of this backup")
}

/// For each item, whether one of `paths` names a copy of it, or a directory or folder that holds one. No paths
/// name everything.
pub fn select(manifest: &Manifest, tree: &[Wanted], paths: &[RelPath]) -> Result<Vec<bool>> {
    let mut named = HashSet::new();
    for path in paths {
        let is_named = |other: &RelPath| lies_at(other, path);
        let items =
            manifest.entries.iter().filter(|entry| entry.kind != EntryKind::Asset && is_named(&entry.path));
        let tokens: Vec<_> = items.map(|entry| &entry.token).collect();
        if tokens.is_empty() {
            let hint = match manifest.left_out.iter().find(|item| is_named(&item.path)) {
                Some(item) => format!("the last pull left out {:?}: {}", item.path, item.reason.replace('_', " ")),
                None => "give the path as it is below --local-dir, with its extension; without --path, --preview lists them all".into(),
            };
            return Err(Error::invalid("--path", format!("the backup has nothing to restore at {path:?}"))
                .with_hint(hint));
        }
        named.extend(tokens);
    }
    let mut selected = Vec::with_capacity(tree.len());
    for wanted in tree {
        let is_in_named_folder = wanted.parent.is_some_and(|parent| selected[parent]);
        selected.push(paths.is_empty() || is_in_named_folder || named.contains(&wanted.entry.token));
    }
    Ok(selected)
}
