//! Where each page belongs in the local directory, and which side follows when the two disagree.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::inventory::{
    Document, EXTENSION, File, Inventory, Record, assets_of, beside, comparable, extension_of, stem_of,
};
use super::moves::{Moves, Renames};
use super::pairing::Pairs;
use crate::fingerprint::Digest;
use crate::mirror::model::policy::{IfExists, Mode, Policy, Side};
use crate::rel_path::names::{MAX_LOCAL_BYTES, alternatives};
use crate::rel_path::{RelPath, local_name};
use crate::site::INDEX_NAMES;
use crate::sort;

/// All paths are spelled as the directory is now, before the renames.
#[derive(Default)]
pub struct Layout {
    /// For each document.
    pub placements: Vec<Placement>,
    /// In an order in which they can be made.
    pub renames: Vec<Renames>,
    /// The local directory for each path at which the scan put the children of a wiki page.
    dirs: BTreeMap<RelPath, RelPath>,
}

/// The place of a document's page.
pub struct Placement {
    pub stem: RelPath,
    /// Its file, or the directory that has no text.
    pub path: RelPath,
    pub parent: Difference,
    /// Only for a directory with no text, whose name is its title.
    pub name: Difference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    None,
    /// This side is made to agree with the other.
    MendedOn(Side),
    /// The run may not write the side that is behind.
    Left,
}

struct Placing<'a> {
    inventory: &'a Inventory,
    policy: &'a Policy,
    layout: Layout,
    moves: Moves,
    /// The stems of the pages, and the directories of other wiki pages.
    stems: BTreeSet<RelPath>,
    /// Each recorded stem that is now another.
    renamed: HashMap<&'a RelPath, &'a RelPath>,
    /// Files that would be taken for the text of their directory.
    index_files: BTreeSet<RelPath>,
}

pub fn lay_out(inventory: &Inventory, pairs: &Pairs, policy: &Policy) -> Layout {
    let file_of = |document: usize| pairs.file_of[document].map(|file| &inventory.files[file]);
    let renamed = inventory.documents.iter().enumerate().filter_map(|(position, document)| {
        Some((&inventory.records.get(&document.token)?.stem, &file_of(position)?.stem))
    });
    let without_file_beside =
        inventory.files.iter().filter(|file| stem_of(&file.path).as_ref() != Some(&file.stem));
    let mut placing = Placing {
        inventory,
        policy,
        layout: Layout::default(),
        moves: Moves::default(),
        stems: inventory.files.iter().map(|file| file.stem.clone()).collect(),
        renamed: if inventory.is_wiki { renamed.collect() } else { Default::default() },
        index_files: without_file_beside
            .flat_map(|file| INDEX_NAMES.iter().filter_map(|name| file.stem.child(name)))
            .collect(),
    };
    let mut other_parents: Vec<_> = inventory.other_parents.iter().collect();
    sort::by_key(&mut other_parents, |dir| dir.depth());
    let mut other_parents = other_parents.into_iter().peekable();
    for (position, document) in inventory.documents.iter().enumerate() {
        let depth = document.listed_in().map_or(0, |dir| dir.depth() + 1);
        while let Some(dir) = other_parents.next_if(|dir| dir.depth() <= depth) {
            placing.place_other_parent(dir);
        }
        let record = inventory.records.get(&document.token);
        let placement = match file_of(position) {
            Some(file) => placing.place_pair(file, document, record),
            None => placing.place_alone(document, record),
        };
        placing.layout.dirs.extend(document.children().map(|dir| (dir.clone(), placement.stem.clone())));
        placing.layout.placements.push(placement);
    }
    other_parents.for_each(|dir| placing.place_other_parent(dir));
    placing.layout
}

impl Layout {
    /// The local path for one at which the scan put something.
    pub fn local_path(&self, scanned: &RelPath) -> RelPath {
        match scanned.lineage().find_map(|step| self.dirs.get_key_value(step)) {
            Some((from, to)) => scanned.moved(from, to),
            None => scanned.clone(),
        }
    }
}

impl Placing<'_> {
    fn place_other_parent(&mut self, scanned: &RelPath) {
        let wanted = scanned.placed_in(&self.layout.local_path(&scanned.parent()));
        let others = alternatives(wanted.name(), Digest::of(scanned.as_str()), MAX_LOCAL_BYTES);
        let mut dirs =
            [wanted.clone()].into_iter().chain(others.filter_map(|name| wanted.parent().child(&name)));
        let dir = dirs.find(|dir| self.stems.insert(dir.clone())).unwrap_or_default();
        self.layout.dirs.insert(scanned.clone(), dir);
    }

    fn place_pair(&mut self, file: &File, document: &Document, record: Option<&Record>) -> Placement {
        let (stem, path) = (file.stem.clone(), file.path.clone());
        let mut placement = Placement { stem, path, parent: Difference::None, name: Difference::None };
        let (Some(record), Some(listed_in)) = (record, document.listed_in()) else { return placement };
        let (local_dir, remote_dir) = (file.stem.parent(), self.layout.local_path(&listed_in));
        if local_dir != remote_dir {
            placement.parent = self.settle(record, local_dir != self.agreed_dir(record));
        }
        if placement.parent == Difference::MendedOn(Side::Local)
            && self.moves.ends_up_in(&remote_dir, &file.stem)
        {
            // Each side has put one page below the other.
            placement.parent = if self.policy.is_two_way() && self.policy.writes(Side::Remote) {
                Difference::MendedOn(Side::Remote)
            } else {
                Difference::Left
            };
        }
        let is_named = |title: &str| comparable(file.stem.name()) == comparable(title);
        if !file.has_text() && !record.has_text() && comparable(&file.title) != comparable(&document.title) {
            let agreed = record.label.as_deref().unwrap_or(record.stem.name());
            placement.name = match self.settle(record, file.title != agreed) {
                // A label is not the directory's name, so someone's new title is no reason to rename it.
                _ if !is_named(&file.title) && file.title == agreed => Difference::None,
                Difference::MendedOn(Side::Local) if !is_named(&file.title) => Difference::Left,
                difference => difference,
            };
        }
        // A file that is named after its title goes on being so.
        let follows_title = file.has_text()
            && record.title.as_ref().is_some_and(|agreed| *agreed == file.title && is_named(agreed))
            && !is_named(&document.title)
            && self.settle(record, false) == Difference::MendedOn(Side::Local);

        let is_moved = placement.parent == Difference::MendedOn(Side::Local);
        let is_renamed = follows_title || placement.name == Difference::MendedOn(Side::Local);
        if is_moved || is_renamed {
            let dir = if is_moved { remote_dir } else { local_dir };
            let name = if is_renamed { &document.title } else { file.stem.name() };
            let to = self.take_stem(&dir, name, document, Some(&file.stem));
            self.move_locally(file, document, to);
        }
        placement
    }

    /// The page comes back where its file was, or else arrives under its title.
    fn place_alone(&mut self, document: &Document, record: Option<&Record>) -> Placement {
        let dir = match (document.listed_in(), record) {
            (Some(listed_in), _) => self.layout.local_path(&listed_in),
            (None, record) => record.map(|record| self.agreed_dir(record)).unwrap_or_default(),
        };
        let name = record.map_or(document.title.as_str(), |record| record.stem.name());
        let stem = self.take_stem(&dir, name, document, None);
        let path = match record {
            Some(record) if !record.has_text() => stem.clone(),
            Some(record) if record.path.parent() == record.stem => record.path.placed_in(&stem),
            Some(record) => beside(&stem, extension_of(&record.path)),
            None => beside(&stem, EXTENSION),
        };
        Placement { stem, path, parent: Difference::None, name: Difference::None }
    }

    /// The directory that held the page when both sides last agreed, under the name that it has now.
    fn agreed_dir(&self, record: &Record) -> RelPath {
        let dir = record.stem.parent();
        self.renamed.get(&dir).map_or(dir, |&now| now.clone())
    }

    /// What to do about a difference. A move loses nothing, so in a sync the local one wins over another.
    fn settle(&self, record: &Record, has_changed_locally: bool) -> Difference {
        let behind = if has_changed_locally { Side::Remote } else { Side::Local };
        match self.policy.mode {
            _ if record.is_just_moved && !has_changed_locally => Difference::Left,
            Mode::OneWay { to, if_exists: IfExists::Overwrite } => Difference::MendedOn(to),
            Mode::OneWay { to, if_exists: IfExists::Smart } if to == behind => Difference::MendedOn(to),
            Mode::TwoWay(_) if self.policy.writes(behind) => Difference::MendedOn(behind),
            Mode::TwoWay(_) | Mode::OneWay { .. } | Mode::Compare => Difference::Left,
        }
    }

    /// The stem for a page called `name` in `dir`, suffixed if that is not free. A page's `own` stem is.
    fn take_stem(
        &mut self,
        dir: &RelPath,
        name: &str,
        document: &Document,
        own: Option<&RelPath>,
    ) -> RelPath {
        let name = Some(name.trim()).filter(|name| !name.is_empty()).unwrap_or("Untitled");
        let wanted = local_name(&format!("{name}{EXTENSION}"), &document.token);
        let others = alternatives(&wanted, Digest::of(document.token.as_str()), MAX_LOCAL_BYTES);
        // A directory is renamed after the files have arrived, when it is too late for one to make way.
        let moves_dir = own.is_some_and(|own| self.has_dir(own, document));
        let is_free = |path: &RelPath, stem: &RelPath| {
            let Inventory { taken, is_wiki, wiki_files, .. } = self.inventory;
            let is_arriving =
                document.listed_in().is_some_and(|dir| wiki_files.contains(&stem.placed_in(&dir)));
            let is_stem_taken =
                self.stems.contains(stem) || (*is_wiki && taken.contains(stem)) || (moves_dir && is_arriving);
            !(is_stem_taken || taken.contains(path) || self.index_files.contains(path))
        };
        let stem = [wanted.clone()].into_iter().chain(others).find_map(|name| {
            let path = dir.child(&name)?;
            stem_of(&path).filter(|stem| own == Some(stem) || is_free(&path, stem))
        });
        // The last of the names holds the whole digest of the token, so one of them is free.
        let stem = stem.unwrap_or_default();
        self.stems.insert(stem.clone());
        stem
    }

    /// Whether the page has a directory, or is about to get one. Else its stem may be the path of a plain file.
    fn has_dir(&self, stem: &RelPath, document: &Document) -> bool {
        self.inventory.is_wiki && (self.inventory.dirs.contains(stem) || document.children().is_some())
    }

    fn move_locally(&mut self, file: &File, document: &Document, to: RelPath) {
        let mut paths = Vec::new();
        if stem_of(&file.path).as_ref() == Some(&file.stem) {
            let path = beside(&to, extension_of(&file.path));
            paths.push((file.path.clone(), path.clone()));
            paths.extend(assets_of(&file.path).zip(assets_of(&path)));
        }
        if self.has_dir(&file.stem, document) {
            paths.push((file.stem.clone(), to.clone()));
        }
        if to != file.stem {
            paths.iter().for_each(|(from, to)| self.moves.add(from.clone(), to.clone()));
            self.layout.renames.push(Renames { document: document.token.clone(), paths });
        }
    }
}
