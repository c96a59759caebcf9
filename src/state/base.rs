//! The file that holds the base. It belongs to one directory: under another's base, old files would look like
//! new edits.

use std::cmp::Reverse;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::agreed::{Agreed, BaseEdit, BaseTree};
use super::journal::{Note, Vacated, Write, Written};
use super::store::{self, Layout, Store};
use super::{State, directory};
use crate::fingerprint::Digest;
use crate::lark::{Timestamp, Token};
use crate::rel_path::RelPath;
use crate::sort;

pub const LAYOUT: Layout = Layout { name: "base", format: 1 };
/// How many bases are kept for the later directories at one path, beside that of the first.
const SUCCESSORS_KEPT: usize = 3;

/// A record as format 1 has it. The last two kinds, and `written_at`, are only read: they go to the journal.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Stored {
    File {
        token: Token,
        digest: Digest,
        #[serde(default, skip_serializing)]
        written_at: Option<i64>,
    },
    Folder {
        token: Token,
        #[serde(default, skip_serializing)]
        written_at: Option<i64>,
    },
    Export {
        token: Token,
        digest: Digest,
        time: Option<Timestamp>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        node: Option<Token>,
    },
    Waypoint {
        token: Token,
        from: RelPath,
    },
    Vacated {
        token: Token,
        to: Option<RelPath>,
        at: Option<i64>,
    },
}

/// What the file held.
#[derive(Default)]
pub struct Loaded {
    pub tree: BaseTree,
    /// Whether it told of any files, usable or not. An unmounted directory has a base that is not.
    pub had_files: bool,
    /// What an earlier release kept among the records.
    pub notes: Vec<Note>,
}

pub struct Base<'a> {
    store: Store<'a, RelPath, Stored>,
    /// If this directory has no base yet, that of the last one at its path.
    predecessor: Option<Store<'a, RelPath, Stored>>,
    /// The bases of other directories at this path that are no longer worth keeping.
    surplus: Vec<PathBuf>,
    owner: String,
    /// Whether the first directory at this path, if that was another, had anything.
    follows_files: bool,
    /// Whether the file is this directory's, whole, and open to changes.
    is_usable: bool,
    needs_rewrite: bool,
    has_begun: bool,
}

impl<'a> Base<'a> {
    /// The first directory at a path keeps its base in `first`, and each later one in a file of its own.
    pub(super) fn new(state: &'a State<'a>, first: Option<PathBuf>, owner: String) -> Base<'a> {
        let path = first.as_ref().map(|first| file_of(first, &owner));
        let (mut predecessor, mut surplus) = (None, Vec::new());
        if let (Some(first), Some(path)) = (&first, &path)
            && path != first
            && !path.exists()
        {
            let mut others = newest_first(state, &first.file_name().unwrap_or_default().to_string_lossy());
            predecessor = others.first().cloned();
            others.retain(|other| other != first);
            surplus = others.into_iter().skip(SUCCESSORS_KEPT - 1).collect();
        }
        let follows_files = path != first && first.is_some_and(|first| store::has_records(&first));
        let open = |path| Store::new(state, path, LAYOUT.format);
        let (store, predecessor) = (open(path), predecessor.map(Some).map(open));
        Base {
            store,
            predecessor,
            surplus,
            owner,
            follows_files,
            is_usable: false,
            needs_rewrite: false,
            has_begun: false,
        }
    }

    /// The newest base of this very directory, whatever it was paired with.
    pub(super) fn of_any_source(state: &'a State<'a>, root: &Path) -> BaseTree {
        for path in newest_first(state, LAYOUT.name) {
            if let Some(owner) = store::owner_of(&path).filter(|owner| directory::is_meant_by(owner, root)) {
                return Base::new(state, Some(path), owner).load(false).tree;
            }
        }
        BaseTree::new()
    }

    /// Of a base that is damaged or another directory's, only the exports are given: their digests vouch for
    /// them. `exports_only` saves the memory of the rest.
    pub fn load(&mut self, exports_only: bool) -> Loaded {
        let contents = self.predecessor.as_ref().unwrap_or(&self.store).open();
        let is_own = contents.file.owner == self.owner && !contents.file.is_damaged;
        self.is_usable = is_own && !exports_only && self.store.is_writable();
        self.needs_rewrite = contents.file.needs_rewrite();
        let (mut loaded, mut records) =
            (Loaded { had_files: self.follows_files, ..Loaded::default() }, Vec::new());
        contents.for_each(|path, stored| {
            loaded.had_files |= matches!(stored, Stored::File { .. } | Stored::Export { .. });
            let (agreed, note) = stored.split(&path);
            if is_own {
                loaded.notes.extend(note);
            }
            records.extend(agreed.filter(|it| self.is_usable || it.is_export()).map(|it| (path, it)));
        });
        self.needs_rewrite |= !loaded.notes.is_empty();
        Loaded { tree: records.into_iter().collect(), ..loaded }
    }

    /// Readies the file for this run's changes. Only the holder of the directory's lock may call it.
    pub fn begin(&mut self) {
        self.has_begun = true;
        let keeps = |stored: &Stored| match stored {
            Stored::File { .. } | Stored::Folder { .. } => self.is_usable,
            Stored::Export { .. } => true,
            Stored::Waypoint { .. } | Stored::Vacated { .. } => false,
        };
        if (!self.is_usable || self.needs_rewrite) && !self.store.rewrite(Some(&self.owner), keeps) {
            return self.store.discard();
        }
        if let Some(predecessor) = self.predecessor.take() {
            let mut exports = Vec::new();
            predecessor.open().for_each(|path, stored| {
                exports.extend(matches!(stored, Stored::Export { .. }).then_some((path, Some(stored))));
            });
            self.store.record(exports);
        }
        self.surplus.drain(..).for_each(|path| drop(fs::remove_file(path)));
    }

    /// For a run that is about to change either side, or has. If that cannot be recorded, no later run may go by a
    /// base from before it: what this run brought would look like an edit, and undo a real one.
    pub fn disown_unless_kept(&self, root: &Path, source: &str) {
        if !self.store.is_writable() {
            directory::note_missed_run(root, source, self.store.exists());
        }
    }

    pub fn record(&self, edits: &[BaseEdit]) {
        let stored = edits.iter().map(|(path, agreed)| (path.clone(), agreed.clone().map(Stored::from)));
        if !self.store.record(stored) {
            self.store.discard();
        }
    }

    /// Before `begin`, the file may be damaged, and to write it anew would hide that.
    pub fn compact(&self) {
        if self.has_begun {
            self.store.compact();
        }
    }
}

/// Where `owner` keeps its base, or would, given the file of the first directory at its path.
pub(super) fn file_of(first: &Path, owner: &str) -> PathBuf {
    let name = first.file_name().unwrap_or_default().to_string_lossy();
    let own = first.with_file_name(format!("{name}-{}", &Digest::of(owner).to_string()[..12]));
    if own.exists() || store::owner_of(first).is_some_and(|other| other != owner) {
        own
    } else {
        first.to_owned()
    }
}

fn newest_first(state: &State, prefix: &str) -> Vec<PathBuf> {
    let entries = state.dir.iter().flat_map(fs::read_dir).flatten().flatten();
    let mut paths: Vec<_> = entries
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix))
        .map(|entry| entry.path())
        .collect();
    sort::by_key(&mut paths, |path| Reverse(path.metadata().and_then(|metadata| metadata.modified()).ok()));
    paths
}

impl Stored {
    fn split(self, path: &RelPath) -> (Option<Agreed>, Option<Note>) {
        let path = || path.clone();
        let written = |token: &Token, is_folder, at: Option<i64>| {
            Some(Note::Written(Written { path: path(), token: token.clone(), is_folder, at: at? }))
        };
        match self {
            Stored::File { token, digest, written_at } => {
                let note = written(&token, false, written_at);
                (Some(Agreed::File { token, digest }), note)
            }
            Stored::Folder { token, written_at } => {
                let note = written(&token, true, written_at);
                (Some(Agreed::Folder { token }), note)
            }
            Stored::Export { token, digest, time, node } => {
                (Some(Agreed::Export { token, digest, time, node }), None)
            }
            Stored::Waypoint { token, from } => {
                (None, Some(Note::Intent(path(), Write::Move { token, from })))
            }
            Stored::Vacated { token, to, at } => {
                (None, at.map(|at| Note::Vacated(Vacated { path: path(), token, to, at })))
            }
        }
    }
}

impl From<Agreed> for Stored {
    fn from(agreed: Agreed) -> Stored {
        match agreed {
            Agreed::File { token, digest } => Stored::File { token, digest, written_at: None },
            Agreed::Folder { token } => Stored::Folder { token, written_at: None },
            Agreed::Export { token, digest, time, node } => Stored::Export { token, digest, time, node },
        }
    }
}
