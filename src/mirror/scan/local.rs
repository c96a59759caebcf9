//! Walks the local directory, following no link.

use std::fs::DirEntry;
use std::io;
use std::path::{Path, PathBuf};

use super::check_depth;
use crate::atomic;
use crate::error::{Error, Result};
use crate::fingerprint::Stat;
use crate::lark::paging::{MAX_ENTRIES, too_many_entries};
use crate::mirror::exclude::Excludes;
use crate::mirror::snapshot::{Hash, Local, LocalFile};
use crate::rel_path::RelPath;

#[derive(Default)]
pub struct LocalScan {
    pub nodes: Vec<(RelPath, Local)>,
    pub excluded: Vec<RelPath>,
    /// Symlinks, sockets, pipes and devices.
    pub special: Vec<RelPath>,
    /// Names that are not UTF-8, spelled as nearly as text can.
    pub unnameable: Vec<RelPath>,
    pub temporaries: Vec<PathBuf>,
}

/// `go_on` is asked before each directory.
pub fn walk(root: &Path, excludes: &Excludes, go_on: impl Fn() -> Result<()>) -> Result<LocalScan> {
    let mut scan = LocalScan::default();
    let mut pending = vec![RelPath::root()];
    while let Some(dir) = pending.pop() {
        go_on()?;
        check_depth(&dir, "the local directory")?;
        let location = dir.under(root);
        // What an unreadable directory holds would pass for deleted.
        let unreadable = |cause: io::Error| Error::io("read the directory", &location, &cause);
        for entry in location.read_dir().map_err(unreadable)? {
            pending.extend(entry.and_then(|entry| scan.add(&dir, &entry, excludes)).map_err(unreadable)?);
            if scan.nodes.len() > MAX_ENTRIES {
                return Err(too_many_entries("the local directory"));
            }
        }
    }
    Ok(scan)
}

impl LocalScan {
    /// Returns the entry's path if it is a directory to walk.
    fn add(&mut self, dir: &RelPath, entry: &DirEntry, excludes: &Excludes) -> io::Result<Option<RelPath>> {
        let name = entry.file_name();
        let Some(path) = dir.child(&name.to_string_lossy()) else { return Ok(None) };
        let metadata = match entry.metadata() {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            metadata => metadata?,
        };
        if metadata.is_file() && atomic::is_temporary(path.name()) {
            self.temporaries.push(entry.path());
        } else if excludes.matches(&path, metadata.is_dir()) {
            self.excluded.push(path);
        } else if name.to_str().is_none() {
            self.unnameable.push(path);
        } else if metadata.is_file() {
            self.nodes
                .push((path, Local::File(LocalFile { stat: Stat::of(&metadata), hash: Hash::Unknown })));
        } else if metadata.is_dir() {
            self.nodes.push((path.clone(), Local::Dir));
            return Ok(Some(path));
        } else {
            self.special.push(path);
        }
        Ok(None)
    }
}
