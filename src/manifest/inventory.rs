//! What a directory holds, set against its manifest. No link is followed, so no entry can lead out of the root.

use std::collections::{BTreeMap, HashMap};
use std::fs::{DirEntry, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::thread;

use unicode_normalization::UnicodeNormalization;

use super::entry::{Entry, EntryKind, Manifest};
use super::location::is_own;
use crate::atomic;
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{Digest, Stat};
use crate::lark::Token;
use crate::observer::{Observer, Progress};
use crate::pool;
use crate::rel_path::RelPath;

pub struct Inventory<'a> {
    root: &'a Path,
    entries: &'a [Entry],
    /// For each entry. The walk keeps no tree of its own, which would double the memory.
    found: Vec<Found>,
    /// Entries whose names an archive or a file system has put in another Unicode form.
    respelled: HashMap<usize, RelPath>,
    unreadable: BTreeMap<RelPath, Error>,
    /// The entries of each page's assets.
    assets: HashMap<&'a Token, Vec<usize>>,
    /// Files and links that the manifest does not name, sorted.
    pub extra: Vec<RelPath>,
}

#[derive(Clone, Copy)]
enum Found {
    Nothing,
    File(Stat),
    Other,
}

/// Why a file is not what its entry says.
pub struct Flaw {
    pub reason: Reason,
    pub error: Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Missing,
    NotAFile,
    WrongSize,
    WrongContent,
    Unreadable,
}

impl Reason {
    pub fn as_str(self) -> &'static str {
        match self {
            Reason::Missing => "missing",
            Reason::NotAFile => "not_a_file",
            Reason::WrongSize => "wrong_size",
            Reason::WrongContent => "wrong_content",
            Reason::Unreadable => "unreadable",
        }
    }
}

impl<'a> Inventory<'a> {
    /// Fails only if the root cannot be read.
    pub fn take(root: &'a Path, manifest: &'a Manifest) -> Result<Inventory<'a>> {
        let entries = &manifest.entries[..];
        let mut inventory = Inventory {
            root,
            entries,
            found: vec![Found::Nothing; entries.len()],
            respelled: HashMap::new(),
            unreadable: BTreeMap::new(),
            assets: HashMap::new(),
            extra: Vec::new(),
        };
        for (index, asset) in entries.iter().enumerate().filter(|(_, entry)| entry.kind == EntryKind::Asset) {
            inventory.assets.entry(&asset.token).or_default().push(index);
        }
        let (mut pending, mut strangers) = (vec![RelPath::root()], Vec::new());
        while let Some(dir) = pending.pop() {
            let location = dir.under(root);
            let read = location.read_dir().and_then(|mut children| {
                children.try_for_each(|child| {
                    let Some((path, metadata)) = describe(&dir, &child?)? else { return Ok(()) };
                    let found =
                        if metadata.is_file() { Found::File(Stat::of(&metadata)) } else { Found::Other };
                    match manifest.index_of(&path) {
                        Some(index) if metadata.is_dir() || entries[index].kind != EntryKind::Folder => {
                            inventory.found[index] = found;
                        }
                        _ if metadata.is_dir() => {}
                        _ => strangers.push((path.clone(), found)),
                    }
                    pending.extend(metadata.is_dir().then_some(path));
                    Ok(())
                })
            });
            match read.map_err(|cause| Error::io("read the directory", &location, &cause)) {
                Err(error) if dir.is_root() => return Err(error),
                Err(error) => drop(inventory.unreadable.insert(dir, error)),
                Ok(()) => {}
            }
        }
        inventory.match_respelled(strangers);
        Ok(inventory)
    }

    fn match_respelled(&mut self, strangers: Vec<(RelPath, Found)>) {
        let composed = |path: &RelPath| path.as_str().nfc().collect::<String>();
        let mut unfound: HashMap<String, usize> = (self.entries.iter().enumerate())
            .filter(|&(index, entry)| {
                entry.kind != EntryKind::Folder && matches!(self.found[index], Found::Nothing)
            })
            .filter(|(_, entry)| !entry.path.as_str().is_ascii())
            .map(|(index, entry)| (composed(&entry.path), index))
            .collect();
        for (path, found) in strangers {
            match unfound.remove(&composed(&path)) {
                Some(index) => {
                    self.found[index] = found;
                    self.respelled.insert(index, path);
                }
                None => self.extra.push(path),
            }
        }
        self.extra.sort_unstable();
    }

    /// Where the entry with this index is on disk.
    pub fn path(&self, index: usize) -> &RelPath {
        self.respelled.get(&index).unwrap_or(&self.entries[index].path)
    }

    /// Reads the file of the entry with this index, and gives it as it was when it proved whole.
    pub fn check(&self, index: usize) -> Result<(PathBuf, Stat), Flaw> {
        let (entry, path) = (&self.entries[index], self.path(index));
        let unreadable = |error| Flaw { reason: Reason::Unreadable, error };
        let flaw = |reason, what: &str| {
            let error = Error::new(ErrorKind::BackupDamaged, format!("{path:?} {what}")).with_hint(
                "take the file from another copy of the backup, or pull again if the source still has it",
            );
            Flaw { reason, error }
        };
        let stat = match self.found[index] {
            Found::File(stat) => stat,
            Found::Other => return Err(flaw(Reason::NotAFile, "is not a regular file")),
            Found::Nothing => {
                let cause = path.lineage().find_map(|above| self.unreadable.get(above)).cloned();
                return Err(
                    cause.map_or_else(|| flaw(Reason::Missing, "is missing from the backup"), unreadable)
                );
            }
        };
        if let Some(size) = entry.size.filter(|&size| size != stat.size) {
            return Err(flaw(
                Reason::WrongSize,
                &format!("has {} bytes, and was pulled with {size}", stat.size),
            ));
        }
        let location = path.under(self.root);
        match Some(Digest::of_file(&location, stat).map_err(unreadable)?) == entry.sha256 {
            true => Ok((location, stat)),
            false => Err(flaw(Reason::WrongContent, "does not have the content that was pulled")),
        }
    }

    /// Reads a page's file, and its images and attachments.
    pub fn check_page(&self, index: usize) -> Result<()> {
        let page = &self.entries[index];
        // An image that the page no longer shows is gone, while the page is not.
        let is_shown = |asset: &&usize| page.gone || !self.entries[**asset].gone;
        let assets = self.assets.get(&page.token).into_iter().flatten().filter(is_shown);
        [index]
            .iter()
            .chain(assets)
            .try_for_each(|&index| self.check(index).map(drop).map_err(|flaw| flaw.error))
    }

    /// Reads every file, on all cores. A directory holds nothing that the manifest does not, so none is missed.
    pub fn check_all(&self, observer: &dyn Observer) -> Vec<(&'a Entry, Flaw)> {
        let files: Vec<usize> =
            (0..self.entries.len()).filter(|&at| self.entries[at].kind != EntryKind::Folder).collect();
        let size = |&index: &usize| self.entries[index].size.unwrap_or(0);
        observer.progress(Progress::Stage { name: "Verifying", files: files.len() });
        observer.progress(Progress::BytesExpected(files.iter().map(size).fold(0, u64::saturating_add)));
        let flaw = |index: &usize| {
            let checked = self.check(*index);
            observer.progress(Progress::FilesDone(1));
            observer.progress(Progress::BytesDone(size(index)));
            checked.err().map(|flaw| (&self.entries[*index], flaw))
        };
        pool::map(thread::available_parallelism().map_or(1, usize::from), &files, flaw)
            .into_iter()
            .flatten()
            .collect()
    }
}

/// `None` for our own files, and for one that has just been removed.
fn describe(dir: &RelPath, child: &DirEntry) -> io::Result<Option<(RelPath, Metadata)>> {
    let Some(path) = dir.child(&child.file_name().to_string_lossy()) else { return Ok(None) };
    match child.metadata() {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        _ if is_own(&path) || atomic::is_temporary(path.name()) => Ok(None),
        metadata => Ok(Some((path, metadata?))),
    }
}
