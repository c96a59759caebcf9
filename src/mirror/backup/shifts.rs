//! The changes that line a backup up with its source. They are made in the snapshot when they are planned, and
//! on disk before the run's first transfer.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::Result;
use crate::lark::Token;
use crate::manifest::suffixed;
use crate::mirror::disk::Disk;
use crate::mirror::model::node::{Local, LocalFile, Remote};
use crate::mirror::model::snapshot::{Snapshot, move_subtree, subtree, take_subtree};
use crate::mirror::model::step::Phase;
use crate::mirror::report::item::{Action, Item};
use crate::rel_path::{RelPath, descendants};
use crate::state::BaseEdit;

#[derive(Default)]
pub struct Shifts {
    steps: Vec<Shift>,
    /// Where each file or directory that has been moved will be, by the path that the scan found it at.
    moved: BTreeMap<RelPath, (RelPath, Token)>,
    pub base_edits: Vec<BaseEdit>,
}

enum Shift {
    MakeDir(RelPath),
    /// Without a file, it is a directory.
    Move {
        origin: RelPath,
        from: RelPath,
        to: RelPath,
        file: Option<LocalFile>,
    },
    /// A damaged file goes to the trash, so that it is fetched anew.
    Discard(RelPath, LocalFile),
    RemoveDir(RelPath),
}

impl Shifts {
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Where what the scan found at `origin` will be.
    pub fn follow(&self, origin: &RelPath) -> RelPath {
        match origin.lineage().find_map(|step| self.moved.get_key_value(step)) {
            Some((from, (to, _))) => origin.moved(from, to),
            None => origin.clone(),
        }
    }

    /// Gives the item that the scan found at `origin` a suffix made from `seed`.
    pub fn move_aside(&mut self, snapshot: &mut Snapshot, origin: &RelPath, item: &Token, seed: &Token) {
        let is_free =
            |path: &RelPath| !snapshot.local.contains_key(path) && !snapshot.remote.contains_key(path);
        let to = suffixed(&self.follow(origin), seed, &is_free);
        self.move_to(snapshot, origin, item, &to);
    }

    pub fn move_to(&mut self, snapshot: &mut Snapshot, origin: &RelPath, item: &Token, to: &RelPath) {
        let from = self.follow(origin);
        for dir in to.ancestors() {
            if !snapshot.local.contains_key(&dir) {
                snapshot.local.insert(dir.clone(), Local::Dir);
                self.steps.push(Shift::MakeDir(dir));
            }
        }
        let file = snapshot.any_local_file(&from).cloned();
        for (path, agreed) in subtree(&snapshot.base, &from) {
            self.base_edits.extend([(path.clone(), None), (path.moved(&from, to), Some(agreed.clone()))]);
        }
        move_subtree(&mut snapshot.local, &from, to);
        move_subtree(&mut snapshot.base, &from, to);
        self.moved.insert(origin.clone(), (to.clone(), item.clone()));
        self.steps.push(Shift::Move { origin: origin.clone(), from, to: to.clone(), file });
    }

    pub fn discard(&mut self, snapshot: &mut Snapshot, path: &RelPath, file: LocalFile) {
        snapshot.local.remove(path);
        self.steps.push(Shift::Discard(path.clone(), file));
    }

    /// Removes the directories that the moves have emptied, and empty ones that are in the way, unless the source
    /// has them.
    pub fn remove_emptied(&mut self, snapshot: &mut Snapshot) {
        let left = self.steps.iter().filter_map(|step| match step {
            Shift::Move { from, .. } => Some(from.ancestors()),
            _ => None,
        });
        let mut dirs: BTreeSet<_> = left.flatten().collect();
        for top in directories_in_the_way(snapshot) {
            dirs.extend(subtree(&snapshot.local, top).map(|(path, _)| path.clone()));
        }
        for dir in dirs.into_iter().rev() {
            let is_empty = matches!(snapshot.local.get(&dir), Some(Local::Dir))
                && descendants(&snapshot.local, &dir).next().is_none();
            if is_empty && !matches!(snapshot.remote.get(&dir), Some(Remote::Folder(..))) {
                take_subtree(&mut snapshot.local, &dir);
                take_subtree(&mut snapshot.base, &dir);
                self.base_edits.push((dir.clone(), None));
                self.steps.push(Shift::RemoveDir(dir));
            }
        }
    }

    /// With no `disk` it is a preview. A step that fails leaves its path taken, which no later write can miss.
    pub fn make(&self, disk: Option<&Disk>) -> Vec<Item> {
        let mut items = BTreeMap::new();
        for step in &self.steps {
            let outcome = disk.map_or(Ok(()), |disk| step.make(disk));
            let (origin, mut item) = match step {
                Shift::Move { origin, to, .. } => {
                    let file_token = self.moved.get(origin).map(|(_, item)| item.clone());
                    (
                        origin,
                        Item {
                            from_path: Some(origin.clone()),
                            file_token,
                            ..Item::new(to, Action::MovedLocal)
                        },
                    )
                }
                _ if outcome.is_ok() => continue,
                Shift::MakeDir(path) | Shift::Discard(path, _) | Shift::RemoveDir(path) => {
                    (path, Item::new(path, Action::Failed))
                }
            };
            if let Err(error) = &outcome {
                item.fail(Phase::Local, error);
            }
            if items.get(origin).is_none_or(|earlier: &Item| earlier.failure.is_none()) {
                items.insert(origin, item);
            }
        }
        items.into_values().filter(|item| item.from_path.as_ref() != Some(&item.rel_path)).collect()
    }
}

/// The local directories at whose paths the source has a file or an export.
pub fn directories_in_the_way(snapshot: &Snapshot) -> impl Iterator<Item = &RelPath> {
    let is_wanted = |path: &RelPath| {
        snapshot
            .remote
            .get(path)
            .is_some_and(|node| node.stands_for_a_local_path() && !matches!(node, Remote::Folder(..)))
    };
    snapshot
        .local
        .iter()
        .filter(move |(path, node)| matches!(node, Local::Dir) && is_wanted(path))
        .map(|(path, _)| path)
}

impl Shift {
    fn make(&self, disk: &Disk) -> Result<()> {
        match self {
            Shift::MakeDir(dir) => disk.make_dir(dir).map(drop),
            Shift::Move { from, to, file, .. } => disk.rename(from, to, file.as_ref()),
            Shift::Discard(path, file) => disk.delete_file(path, file),
            Shift::RemoveDir(dir) => disk.delete_dir(dir).map(drop),
        }
    }
}
