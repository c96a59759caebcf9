//! Where each copy belongs. One whose item was renamed or moved follows it, and one whose path another item has
//! taken moves aside. Nothing here does I/O.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::shifts::{Shifts, directories_in_the_way};
use crate::exclude::IGNORE_FILE;
use crate::lark::{NodeType, Token};
use crate::manifest::{Entry, EntryKind, Manifest, suffixed};
use crate::mirror::model::node::{Aside, Claim, Local, Remote};
use crate::mirror::model::snapshot::{Snapshot, subtree, take_subtree};
use crate::mirror::plan::pages::inventory::{comparable, is_markdown, stem_of};
use crate::rel_path::{RelPath, local_name};
use crate::state::Agreed;

pub struct Mover<'a, 'b> {
    pub manifest: &'a Manifest,
    /// The tokens of the items and wiki pages that the source lists.
    pub listed: &'a HashSet<Token>,
    pub shifts: &'b mut Shifts,
}

impl<'a> Mover<'a, '_> {
    /// Moves aside each directory whose path has become another item's, with all in it.
    pub fn clear_directories(&mut self, snapshot: &mut Snapshot, has_pages: bool) {
        let (mut dirs, mut in_use) = (BTreeSet::new(), HashSet::new());
        for entry in &self.manifest.entries {
            dirs.insert(if entry.is_folder() { entry.path.clone() } else { entry.path.parent() });
            // The planner of pages reads their files where they are, and moves them itself.
            if entry.kind == EntryKind::Page && self.listed.contains(&entry.token) {
                in_use.extend(entry.path.ancestors());
            }
        }
        dirs.extend(dirs.iter().flat_map(RelPath::ancestors).collect::<Vec<_>>());
        let follows_pages = has_pages && snapshot.top.is_wiki();
        for dir in dirs.iter().filter(|dir| !in_use.contains(*dir)) {
            let folder = self.manifest.get(dir).filter(|entry| entry.is_folder());
            let is_taken = match (snapshot.remote.get(dir), folder) {
                (_, Some(folder)) if follows_pages && self.listed.contains(&folder.token) => false,
                (Some(Remote::Folder(token, _)), Some(folder)) => token.as_ref() != Some(&folder.token),
                (Some(Remote::Folder(..)) | None, _) => false,
                (Some(node), _) => node.stands_for_a_local_path(),
            };
            // A rule that excludes something in it might no longer match.
            let can_move = || subtree(&snapshot.local, dir).all(|(_, node)| node.aside().is_none());
            if is_taken && matches!(snapshot.local.get(dir), Some(Local::Dir)) && can_move() {
                let token = folder.map_or_else(|| Token::new(dir.as_str()), |folder| folder.token.clone());
                self.shifts.move_aside(snapshot, dir, &token, &token);
            }
        }
    }

    /// Takes the Markdown files of items that are gone from the planner of pages, which would pair them with their
    /// namesakes. With `keeps_all` unset, that goes only for those which have one.
    pub fn hold_back_pages(&mut self, snapshot: &mut Snapshot, keeps_all: bool) {
        let is_gone = |entry: &&Entry| entry.kind != EntryKind::Asset && !self.listed.contains(&entry.token);
        if !self.manifest.entries.iter().any(|entry| is_gone(&entry)) {
            return;
        }
        let mut titles = HashSet::new();
        for (path, document) in snapshot.documents().filter(|(_, it)| it.node_type == NodeType::Docx) {
            let parent = snapshot.remote_token(&path.parent()).cloned();
            titles.insert((parent, comparable(&local_name(&document.title, &document.token))));
        }
        // In a wiki, the scan's paths are by title, and need not be the local ones yet. So these go by their parents too.
        let wanted = snapshot.remote.iter().filter(|(_, node)| node.stands_for_a_local_path());
        let names: HashSet<_> = wanted
            .map(|(path, _)| (snapshot.remote_token(&path.parent()).cloned(), path.name().to_owned()))
            .collect();
        let live_dirs: HashSet<RelPath> = (self.manifest.entries.iter())
            .filter(|entry| self.listed.contains(&entry.token))
            .flat_map(|entry| entry.path.ancestors())
            .collect();
        // In reverse, so that a directory comes after all that it holds.
        for entry in self.manifest.entries.iter().rev().filter(is_gone) {
            let path = self.shifts.follow(&entry.path);
            let name = match snapshot.local.get(&path) {
                Some(Local::Dir) if snapshot.top.is_wiki() && !live_dirs.contains(&entry.path) => {
                    path.clone()
                }
                Some(Local::File(_) | Local::Claimed(..)) if is_markdown(&path) => {
                    stem_of(&path).unwrap_or_default()
                }
                _ => continue,
            };
            let parent = snapshot.remote_token(&path.parent()).cloned();
            let is_taken = [entry.parent.clone(), parent].into_iter().any(|parent| {
                titles.contains(&(parent.clone(), comparable(name.name())))
                    || names.contains(&(parent, path.name().to_owned()))
            });
            if is_taken {
                self.shifts.move_aside(snapshot, &entry.path, &entry.token, entry.seed());
            }
            if is_taken || keeps_all {
                let path = self.shifts.follow(&entry.path);
                take_subtree(&mut snapshot.local, &path);
                take_subtree(&mut snapshot.base, &path);
                snapshot.local.insert(path, Local::Aside(Aside::LastCopy));
            }
        }
    }

    /// The files and exports that lie elsewhere than the source has their items, each with that place.
    pub fn strays(&self, snapshot: &Snapshot) -> Vec<(&'a Entry, Option<RelPath>)> {
        let places = snapshot.remote.iter().filter(|(_, node)| node.stands_for_a_local_path());
        let places: HashMap<&Token, &RelPath> =
            places.filter_map(|(path, node)| Some((node.token()?, path))).collect();
        let mut strays = Vec::new();
        for entry in
            self.manifest.entries.iter().filter(|it| matches!(it.kind, EntryKind::File | EntryKind::Export))
        {
            let (path, place) = (self.shifts.follow(&entry.path), places.get(&entry.token).copied());
            let is_ours =
                matches!(snapshot.local.get(&path), Some(Local::File(_) | Local::Claimed(_, Claim::Export)));
            let extension = |path: &RelPath| path.name().rsplit('.').next().map(str::to_owned);
            let has_its_format =
                |place: &&RelPath| entry.kind == EntryKind::File || extension(place) == extension(&path);
            // An ignore file that moved would uncover what it protects.
            if is_ours && place != Some(&path) && path.name() != IGNORE_FILE {
                strays.push((entry, place.filter(has_its_format).cloned()));
            }
        }
        strays
    }
}

/// A directory that could not move aside keeps its path, and the item that wants it has a suffix until it is free.
pub fn avoid_directories(snapshot: &mut Snapshot) {
    let holds_files =
        |dir: &RelPath| subtree(&snapshot.local, dir).any(|(_, node)| !matches!(node, Local::Dir));
    for path in directories_in_the_way(snapshot).filter(|dir| holds_files(dir)).cloned().collect::<Vec<_>>() {
        let Some(mut node) = snapshot.remote.remove(&path) else { continue };
        if let Some(file) = node.file_mut() {
            file.listed_name.get_or_insert_with(|| path.name().into());
        }
        let is_free = |other: &RelPath| !snapshot.remote.contains_key(other);
        let place = node.token().map_or(path.clone(), |token| suffixed(&path, token, &is_free));
        snapshot.remote.insert(place, node);
    }
}

pub fn line_up(shifts: &mut Shifts, snapshot: &mut Snapshot, strays: &[(&Entry, Option<RelPath>)]) {
    for (entry, _) in strays {
        let path = shifts.follow(&entry.path);
        if snapshot.remote.get(&path).is_some_and(Remote::stands_for_a_local_path) {
            adopt(snapshot, &path, entry);
            shifts.move_aside(snapshot, &entry.path, &entry.token, entry.seed());
        }
    }
    shifts.remove_emptied(snapshot);
    // Of several copies of one item, which format 1 may have, the latest follows it.
    let (superseded, latest): (Vec<_>, Vec<_>) = strays.iter().partition(|(entry, _)| entry.gone);
    for (entry, place) in latest.into_iter().chain(superseded) {
        let Some(place) = place else { continue };
        let is_blocked =
            |dir: RelPath| snapshot.local.get(&dir).is_some_and(|node| !matches!(node, Local::Dir));
        if snapshot.local.contains_key(place) || place.ancestors().any(is_blocked) {
            continue;
        }
        let path = shifts.follow(&entry.path);
        adopt(snapshot, &path, entry);
        // An export may hold its title, so that of a retitled document is taken anew.
        let is_retitled =
            snapshot.remote.get(place).and_then(Remote::document).is_some_and(|it| *it.title != *entry.title);
        if is_retitled && let Some(Agreed::Export { time, .. }) = snapshot.base.get_mut(&path) {
            *time = None;
        }
        shifts.move_to(snapshot, &entry.path, &entry.token, place);
    }
    shifts.remove_emptied(snapshot);
}

/// The snapshot has taken the file for whatever the source now has at its path, and the manifest knows better.
fn adopt(snapshot: &mut Snapshot, path: &RelPath, entry: &Entry) {
    let Some((file, agreed)) = snapshot.any_local_file(path).cloned().zip(entry.as_agreed()) else { return };
    let node = if agreed.is_export() { Local::Claimed(file, Claim::Export) } else { Local::File(file) };
    snapshot.local.insert(path.clone(), node);
    snapshot.base.insert(path.clone(), agreed);
}
