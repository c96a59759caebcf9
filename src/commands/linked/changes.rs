//! The preview of a sync, told as what each side has changed.

use std::collections::{BTreeMap, HashSet};

use serde::Serialize;

use crate::cli::Args;
use crate::cli::table::mirror::EXIT_CODE;
use crate::error::{Error, ErrorKind};
use crate::lark::Token;
use crate::mirror::{Action, Direction, Item, Novelty};
use crate::rel_path::RelPath;

#[derive(Serialize)]
pub struct Change {
    pub rel_path: RelPath,
    pub side: ChangedSide,
    pub change: What,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from_path: Option<RelPath>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_folder: bool,
    /// A sync with no delete flag would put it back.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub comes_back: bool,
    #[serde(skip)]
    pub content: Content,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ChangedSide {
    Local,
    Remote,
    Both,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum What {
    New,
    Modified,
    Moved,
    Deleted,
    Conflict,
}

/// Where `diff` finds the lines.
pub enum Content {
    /// With its token, if Drive has it.
    File(Option<Token>),
    /// The preview has compared it already.
    Page(String),
    /// A folder, a move or an export.
    None,
}

/// In order of path. A conflict is one change, however many steps would settle it.
pub fn of(items: &[Item]) -> Vec<Change> {
    let in_conflict = || items.iter().filter(|item| item.direction == Some(Direction::Conflict));
    let conflicts: HashSet<_> = in_conflict().map(|item| &item.rel_path).collect();
    let copies: HashSet<_> = in_conflict().filter_map(|item| item.new_path.as_ref()).collect();
    let parents: HashSet<_> = items.iter().flat_map(|item| item.rel_path.ancestors()).collect();
    let mut changes: BTreeMap<_, Change> = BTreeMap::new();
    for item in items {
        let path = &item.rel_path;
        let is_implied =
            copies.contains(path) || (item.action == Action::FolderCreated && parents.contains(path));
        let Some(mut change) = change_of(item) else { continue };
        if is_implied {
            continue;
        }
        if conflicts.contains(path) {
            (change.side, change.change) = (ChangedSide::Both, What::Conflict);
        }
        let key = (path, change.side, change.change == What::Moved);
        match (changes.get_mut(&key).map(|known| &mut known.content), &change.content) {
            (Some(Content::Page(lines)), Content::Page(more)) => lines.push_str(more),
            _ => drop(changes.insert(key, change)),
        }
    }
    changes.into_values().collect()
}

fn change_of(item: &Item) -> Option<Change> {
    let (source, target) = match item.direction? {
        Direction::Push => (ChangedSide::Local, ChangedSide::Remote),
        Direction::Pull => (ChangedSide::Remote, ChangedSide::Local),
        Direction::Conflict => (ChangedSide::Both, ChangedSide::Both),
    };
    let (side, change) = match (item.action, item.novelty) {
        (Action::Skipped | Action::Failed | Action::DeleteFailed, _) => return None,
        _ if item.unchanged => return None,
        (Action::MovedLocal | Action::MovedRemote, _) => (source, What::Moved),
        (
            Action::DeletedLocal | Action::DeletedRemote | Action::FolderDeleted | Action::DirectoryDeleted,
            _,
        ) => (source, What::Deleted),
        (_, Novelty::ComesBack) => (target, What::Deleted),
        (_, Novelty::New) => (source, What::New),
        (_, Novelty::Replaces) => (source, What::Modified),
    };
    let content = match &item.page {
        _ if item.is_folder || change == What::Moved || item.exported_from.is_some() => Content::None,
        Some(page) => Content::Page(page.diff.clone()),
        None => Content::File(item.file_token.clone()),
    };
    let comes_back = item.novelty == Novelty::ComesBack && change == What::Deleted;
    let (rel_path, from_path) = (item.rel_path.clone(), item.from_path.clone());
    Some(Change { rel_path, side, change, from_path, is_folder: item.is_folder, comes_back, content })
}

/// The failure that `--exit-code` asks for.
pub fn difference(args: &Args, changes: usize) -> Option<Error> {
    (changes > 0 && args.switch(&EXIT_CODE))
        .then(|| Error::new(ErrorKind::Differs, format!("the two sides differ in {changes} path(s)")))
}

impl Change {
    pub fn name(&self) -> String {
        let slash = if self.is_folder { "/" } else { "" };
        match &self.from_path {
            Some(from) => format!("{from}{slash} -> {}{slash}", self.rel_path),
            None => format!("{}{slash}", self.rel_path),
        }
    }

    pub fn word(&self) -> &'static str {
        match self.change {
            What::New => "new",
            What::Modified => "modified",
            What::Moved => "moved",
            What::Deleted => "deleted",
            What::Conflict => "conflict",
        }
    }
}

impl ChangedSide {
    pub fn place(self) -> &'static str {
        match self {
            ChangedSide::Local => "here",
            ChangedSide::Remote => "on Drive",
            ChangedSide::Both => "on both sides",
        }
    }
}
