//! The next manifest, from the last one and what a pull has seen. Items are known by their tokens, since a path
//! only says where a copy lies. Nothing here does I/O.

use std::collections::{HashMap, HashSet};

use super::entry::{Entry, EntryKind, LeftOut, Manifest};
use super::order::{Order, renumber};
use super::paths::ByPath;
use crate::lark::Token;
use crate::rel_path::RelPath;

/// An item that the source lists.
pub struct Listed {
    /// `sha256` is set where the item's present content is known, and `size` where the file at `path` holds it.
    pub entry: Entry,
    /// Why the backup lacks it, unless it holds a current copy after all. `None` if it is not meant to hold it.
    pub reason: Option<Box<str>>,
}

pub struct Pull<'a> {
    pub listed: Vec<Listed>,
    /// What the backup lacks besides the items that are listed.
    pub left_out: Vec<LeftOut>,
    /// The images and attachments that each page shows, for the pages that this pull has brought up to date.
    pub shown: &'a HashMap<Token, Vec<RelPath>>,
    /// The items that the source may still have, though it does not list them: they are excluded or hidden, or
    /// their folder could not be listed.
    pub unseen: &'a HashSet<Token>,
    pub is_on_disk: &'a dyn Fn(&Entry) -> bool,
}

/// The listing, by token. A wiki page is also found by its node, which is the token of its directory.
struct Listing<'a> {
    items: HashMap<&'a Token, &'a Entry>,
    pages: HashMap<&'a Token, &'a Entry>,
}

impl Manifest {
    /// Gives the paths of the last copies that have vanished from the directory.
    pub fn update(&mut self, pull: Pull) -> Vec<RelPath> {
        let entries = || pull.listed.iter().map(|listed| &listed.entry);
        let listing = Listing {
            items: entries().map(|entry| (&entry.token, entry)).collect(),
            pages: entries().filter_map(|entry| Some((entry.node.as_ref()?, entry))).collect(),
        };
        let (order_before, order_listed) = (Order::of(self.entries.iter()), Order::of(entries()));

        let mut in_place: HashMap<_, _> =
            entries().filter(|entry| entry.size.is_some()).map(|entry| (&entry.path, entry)).collect();
        let (mut files, mut folders, mut vanished) = (Vec::new(), Vec::new(), Vec::new());
        for mut entry in std::mem::take(&mut self.entries) {
            listing.describe(&mut entry, &pull);
            if entry.is_folder() {
                folders.push(entry);
            } else if let Some(now) = in_place.remove(&entry.path) {
                let is_same = (&now.token, now.sha256) == (&entry.token, entry.sha256);
                files.push(if is_same { entry } else { now.clone() });
            } else if (pull.is_on_disk)(&entry) || entry.kind == EntryKind::Asset {
                files.push(entry);
            } else if entry.gone {
                vanished.push(entry);
            }
        }
        files.extend(in_place.into_values().cloned());
        let current: HashSet<Token> =
            files.iter().filter(|file| listing.is_current(file)).map(|file| file.token.clone()).collect();
        for file in files.iter_mut().filter(|file| file.kind != EntryKind::Asset) {
            file.gone |= current.contains(&file.token) && !listing.is_current(file);
        }
        follow_pages(&mut files, &pull);

        let held: HashSet<Token> = files.iter().map(|file| file.token.clone()).collect();
        vanished.retain(|entry| !held.contains(&entry.token));
        folders.retain(|folder| !listing.items.contains_key(&folder.token));
        let folders = still_needed(folders, &files, pull.is_on_disk);
        let mut by_path = ByPath::default();
        for file in files {
            by_path.put_file(Box::new(file));
        }
        for folder in entries().filter(|entry| entry.is_folder()).cloned().chain(folders) {
            by_path.put_folder(Box::new(folder));
        }
        self.entries = by_path.into_entries();
        renumber(&mut self.entries, &order_before, &order_listed);
        self.update_left_out(pull, &current, &held);
        vanished.into_iter().map(|entry| entry.path).collect()
    }

    fn update_left_out(&mut self, pull: Pull, current: &HashSet<Token>, held: &HashSet<Token>) {
        // What a page embeds is known only when the page is read, and the rest from each listing.
        self.left_out.retain(|old| match &old.token {
            Some(page) if old.is_embedded() => held.contains(page) && !pull.shown.contains_key(page),
            _ => false,
        });
        self.left_out.extend(pull.left_out);
        for Listed { entry, reason } in pull.listed {
            if let Some(reason) = reason
                && !current.contains(&entry.token)
            {
                let (node_type, token) = (Some(entry.node_type), Some(entry.token));
                self.left_out.push(LeftOut { path: entry.path, reason, node_type, token });
            }
        }
        self.left_out.sort_unstable();
        self.left_out.dedup();
    }
}

impl Listing<'_> {
    /// Gives a copy the item's present name and place, whichever content it holds.
    fn describe(&self, copy: &mut Entry, pull: &Pull) {
        if copy.kind == EntryKind::Asset {
            return;
        }
        let listed = self.items.get(&copy.token);
        copy.gone = listed.is_none() && (copy.gone || !pull.unseen.contains(&copy.token));
        let Some(now) = listed.or(self.pages.get(&copy.token)) else { return };
        copy.title.clone_from(&now.title);
        copy.parent.clone_from(&now.parent);
        copy.node.clone_from(&now.node);
        copy.url.clone_from(&now.url);
        copy.position = now.position;
        if listed.is_some() {
            copy.node_type = now.node_type;
        }
        if now.sha256.is_some() && now.sha256 == copy.sha256 {
            let earlier = copy.time.filter(|&time| Some(time) == now.modified);
            (copy.modified, copy.time) = (now.modified, now.time.or(earlier));
        }
    }

    fn is_current(&self, copy: &Entry) -> bool {
        if copy.kind == EntryKind::Asset {
            return false;
        }
        let Some(now) = self.items.get(&copy.token) else { return false };
        (now.sha256.is_some() && now.sha256 == copy.sha256)
            || (copy.time.is_some() && copy.time == now.modified)
    }
}

/// An asset is gone once no page of the source shows it. Until then it keeps its entry even if its file is
/// missing, so that a check finds that out.
fn follow_pages(files: &mut Vec<Entry>, pull: &Pull) {
    let pages = files.iter().filter(|file| file.kind == EntryKind::Page);
    let live: HashSet<Token> = pages.filter(|page| !page.gone).map(|page| page.token.clone()).collect();
    let mut shown_by: HashMap<&RelPath, &Token> = HashMap::new();
    for (page, path) in pull.shown.iter().flat_map(|(page, paths)| paths.iter().map(move |path| (page, path)))
    {
        shown_by.entry(path).and_modify(|first| *first = page.min(first)).or_insert(page);
    }
    for asset in files.iter_mut().filter(|file| file.kind == EntryKind::Asset) {
        match shown_by.get(&asset.path) {
            Some(&page) => (asset.token, asset.gone) = (page.clone(), false),
            None => asset.gone |= pull.shown.contains_key(&asset.token) || !live.contains(&asset.token),
        }
    }
    files.retain(|file| file.kind != EntryKind::Asset || !file.gone || (pull.is_on_disk)(file));
}

/// Of the folders that are not listed, those that hold something of the backup, or still have their directory.
fn still_needed(unlisted: Vec<Entry>, files: &[Entry], is_on_disk: &dyn Fn(&Entry) -> bool) -> Vec<Entry> {
    let parents: HashMap<&Token, Option<&Token>> =
        unlisted.iter().map(|folder| (&folder.token, folder.parent.as_ref())).collect();
    let kept =
        unlisted.iter().filter(|folder| !folder.gone || is_on_disk(folder)).map(|folder| &folder.token);
    let mut pending: Vec<&Token> = files.iter().filter_map(|file| file.parent.as_ref()).chain(kept).collect();
    let mut needed = HashSet::new();
    while let Some(folder) = pending.pop() {
        if let Some(&above) = parents.get(folder)
            && needed.insert(folder.clone())
        {
            pending.extend(above);
        }
    }
    // Format 1 may have several entries for one folder.
    unlisted.into_iter().filter(|folder| needed.remove(&folder.token)).collect()
}
