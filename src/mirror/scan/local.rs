//! Walks the local directory, following no link. A directory that cannot be read fails alone, unless it is the root.

use std::fs::DirEntry;
use std::io;
use std::path::{Path, PathBuf};

use super::tree_builder::TreeBuilder;
use crate::atomic;
use crate::error::{Error, Result};
use crate::exclude::Excludes;
use crate::fingerprint::Stat;
use crate::lark::paging::{MAX_ENTRIES, too_many_entries};
use crate::mirror::model::node::{Aside, Hash, Local, LocalFile};
use crate::mirror::model::snapshot::Tree;
use crate::mirror::remote::walk::check_depth;
use crate::rel_path::RelPath;

pub struct Walked {
    pub tree: Tree<Local>,
    /// Temporary files of ours, from a run that was killed or is still going.
    pub temporaries: Vec<PathBuf>,
}

/// `go_on` is asked before each directory.
pub fn walk(root: &Path, excludes: &Excludes, go_on: &dyn Fn() -> Result<()>) -> Result<Walked> {
    let (mut nodes, mut temporaries) = (TreeBuilder::default(), Vec::new());
    let mut pending = vec![RelPath::root()];
    while let Some(dir) = pending.pop() {
        go_on()?;
        let (node, children) = match read_dir(root, &dir, excludes, &mut temporaries) {
            Ok(children) => (Local::Dir, children),
            Err(error) if dir.is_root() => return Err(error),
            Err(_) if excludes.covers_all_in(&dir) => (Local::Aside(Aside::Excluded), Vec::new()),
            Err(error) => (Local::Aside(Aside::Unreadable(error)), Vec::new()),
        };
        if !dir.is_root() {
            nodes.add(dir, node);
        }
        for (path, child) in children {
            match child {
                Local::Dir => pending.push(path),
                child => nodes.add(path, child),
            }
        }
        if nodes.count() + pending.len() > MAX_ENTRIES {
            return Err(too_many_entries("the local directory"));
        }
    }
    Ok(Walked { tree: nodes.finish(), temporaries })
}

/// All of a directory or none of it, since what is missing would pass for deleted.
fn read_dir(
    root: &Path,
    dir: &RelPath,
    excludes: &Excludes,
    temporaries: &mut Vec<PathBuf>,
) -> Result<Vec<(RelPath, Local)>> {
    check_depth(dir, "the local directory")?;
    let location = dir.under(root);
    let unreadable = |cause: io::Error| {
        let error = Error::io("read the directory", &location, &cause);
        match dir.is_root() {
            true => error,
            false => error.with_hint("give this user access to that path, or leave it out with --exclude"),
        }
    };
    let mut children = Vec::new();
    for entry in location.read_dir().map_err(unreadable)?.take(MAX_ENTRIES + 1) {
        let entry = entry.map_err(unreadable)?;
        let Some(path) = dir.child(&entry.file_name().to_string_lossy()) else { continue };
        if atomic::is_temporary(path.name()) && entry.file_type().is_ok_and(|kind| kind.is_file()) {
            temporaries.push(entry.path());
            continue;
        }
        match node_of(&entry, &path, excludes) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {}
            node => children.push((path, node.map_err(unreadable)?)),
        }
    }
    excludes.check_rules_in(dir)?;
    Ok(children)
}

fn node_of(entry: &DirEntry, path: &RelPath, excludes: &Excludes) -> io::Result<Local> {
    let metadata = entry.metadata()?;
    Ok(if excludes.matches(path, metadata.is_dir()) {
        Local::Aside(Aside::Excluded)
    } else if entry.file_name().to_str().is_none() {
        Local::Aside(Aside::NotUtf8)
    } else if metadata.is_file() {
        Local::File(LocalFile { stat: Stat::of(&metadata), hash: Hash::Unknown })
    } else if metadata.is_dir() {
        Local::Dir
    } else if metadata.is_symlink() {
        Local::Aside(Aside::Symlink)
    } else {
        Local::Aside(Aside::SpecialFile)
    })
}
