//! Which local files belong to pages, and are kept from the file planner.

use std::collections::{BTreeMap, BTreeSet};

use crate::lark::Token;
use crate::mirror::model::node::{Aside, Claim, Local, Remote};
use crate::mirror::model::snapshot::{Snapshot, take_subtree};
use crate::mirror::plan::pages::inventory::{assets_of, covers, is_markdown, stem_of};
use crate::page::{Source, is_conflict_copy};
use crate::rel_path::{RelPath, descendants};
use crate::state::pages::PageRecord;

/// The pages' files that could be read, by their paths.
pub type Sources = BTreeMap<RelPath, Source>;

/// Images and attachments. None of them need exist.
#[derive(Default)]
pub struct Assets {
    files: BTreeSet<RelPath>,
    /// Each `STEM.assets`, with all in it: a killed pull leaves files there that no record names.
    dirs: BTreeSet<RelPath>,
    /// In a site, the only directories that hold anything to publish.
    needed_dirs: Option<BTreeSet<RelPath>>,
}

impl Assets {
    pub fn recorded(records: &[(Token, PageRecord)]) -> Assets {
        let agreements = records.iter().filter_map(|(_, record)| record.agreed.as_ref());
        Assets {
            files: agreements.flat_map(|agreed| &agreed.assets).map(|asset| asset.path.clone()).collect(),
            dirs: records.iter().filter_map(|(_, record)| assets_of(&record.place.path)).collect(),
            needed_dirs: None,
        }
    }

    pub fn add_dirs_beside<'a>(&mut self, pages: impl Iterator<Item = &'a RelPath>) {
        self.dirs.extend(pages.filter_map(assets_of));
    }

    pub fn add_those_in(&mut self, sources: &Sources) {
        self.files.extend(sources.values().flat_map(Source::images));
    }

    /// For a site, of which only `published` travels. An image that a page also links to is a plain file as well.
    pub fn narrow_to(&mut self, published: &BTreeSet<RelPath>, staying: &mut dyn Iterator<Item = &RelPath>) {
        self.files.retain(|path| !published.contains(path));
        let mut needed: BTreeSet<_> = staying.flat_map(RelPath::ancestors).collect();
        needed.extend(published.iter().flat_map(RelPath::ancestors));
        needed.retain(|dir| !self.is_in_dir(dir));
        self.needed_dirs = Some(needed);
    }

    pub fn is_in_dir(&self, path: &RelPath) -> bool {
        covers(&self.dirs, path)
    }

    pub fn contains(&self, path: &RelPath) -> bool {
        self.files.contains(path) || self.is_in_dir(path)
    }

    /// Takes them from the file planner, on both sides, and the directories that hold nothing else.
    pub fn claim(&self, snapshot: &mut Snapshot) {
        let bare_dirs = self.bare_dirs(snapshot);
        let in_dirs = snapshot.local.keys().filter(|path| self.is_in_dir(path));
        for path in in_dirs.chain(&self.files).cloned().collect::<Vec<_>>() {
            claim(snapshot, &path);
        }
        for dir in &self.dirs {
            if matches!(snapshot.remote.get(dir), Some(Remote::Folder(..))) && !holds_documents(snapshot, dir)
            {
                take_subtree(&mut snapshot.remote, dir);
                take_subtree(&mut snapshot.base, dir);
                snapshot.remote.insert(dir.clone(), Remote::Aside(Aside::PartOfPage));
            }
        }
        for dir in
            bare_dirs.iter().filter(|dir| !matches!(snapshot.remote.get(*dir), Some(Remote::Folder(..))))
        {
            snapshot.local.remove(dir);
        }
    }

    /// The local directories that hold images or attachments, and nothing that is mirrored.
    pub fn bare_dirs(&self, snapshot: &Snapshot) -> BTreeSet<RelPath> {
        if let Some(needed) = &self.needed_dirs {
            let is_bare =
                |(dir, node): &(&RelPath, &Local)| matches!(node, Local::Dir) && !needed.contains(*dir);
            return snapshot.local.iter().filter(is_bare).map(|(dir, _)| dir.clone()).collect();
        }
        let (mut bare, mut mirrored) = (BTreeSet::new(), BTreeSet::new());
        for (path, node) in &snapshot.local {
            match node {
                Local::Dir if self.is_in_dir(path) => bare.extend([path.clone()]),
                Local::Dir | Local::Aside(_) => {}
                _ if self.is_in_dir(path) || (self.contains(path) && !is_page(path, false)) => {
                    bare.extend(path.ancestors())
                }
                _ => mirrored.extend(path.ancestors()),
            }
        }
        &bare - &mirrored
    }
}

/// Whether a file of this name is the text of a page, unless it lies among a page's images.
pub fn is_page(path: &RelPath, is_site: bool) -> bool {
    (is_markdown(path) || is_site && stem_of(path).is_some()) && !is_conflict_copy(path.name())
}

/// Keeps the file planner from the local file at `path`, and from any file that Drive has there.
pub fn claim(snapshot: &mut Snapshot, path: &RelPath) {
    snapshot.claim(path, Claim::Page);
    if snapshot.remote_file(path).is_some() && !snapshot.local.contains_key(path) {
        snapshot.remote.insert(path.clone(), Remote::Aside(Aside::PartOfPage));
    }
    if !matches!(snapshot.local.get(path), Some(Local::Dir)) {
        snapshot.base.remove(path);
    }
}

fn holds_documents(snapshot: &Snapshot, dir: &RelPath) -> bool {
    descendants(&snapshot.remote, dir).any(|(_, node)| node.document().is_some())
}
