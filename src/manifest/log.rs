//! The log beside a manifest: what a pull has done to the directory since the manifest was written. A pull
//! removes it at its end, so a log that is there means that the last pull did not finish.
//!
//! ```text
//! {"extends":"CHECKSUM"}    of the manifest; beside any other, the log has been folded in already
//! {"will":[1,CHANGE]}       before the change is made
//! {"ended":[1,true]}        after it; without this line, the directory shows whether it was made
//! ```

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::entry::{Entry, EntryKind};
use super::location::{LOG_NAME, MAX_BYTES, mode_in};
use crate::error::{Error, Result};
use crate::fingerprint::{Digest, Stat, open_regular};
use crate::lark::Token;
use crate::pool::lock;
use crate::rel_path::RelPath;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    /// The file at the entry's path holds what the source gave.
    Landed(Box<Entry>),
    /// A page's file went from one content to another. That carries over to its entry only if the entry had the
    /// first, so that no damage is ever taken in.
    Rewritten {
        path: RelPath,
        from: Digest,
        to: Digest,
        size: u64,
    },
    Moved {
        from: RelPath,
        to: RelPath,
        is_dir: bool,
    },
    Removed(RelPath),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Line {
    Extends(Digest),
    Will(u64, Change),
    Ended(u64, bool),
}

/// Every change to the directory passes through it. Until it is opened, it only makes them.
#[derive(Default)]
pub struct Log(Mutex<Option<OpenLog>>);

struct OpenLog {
    path: PathBuf,
    file: File,
    next_number: u64,
    made: Vec<Change>,
    /// The item that is to arrive at each path.
    expected: HashMap<RelPath, Box<Entry>>,
    /// The pages, whose paths are known only when their turn comes.
    pages: HashMap<Token, Box<Entry>>,
    /// The page whose images arrive in each directory.
    asset_dirs: HashMap<RelPath, Token>,
}

impl Log {
    /// Starts afresh beside the manifest that has this checksum.
    pub(super) fn open(&self, root: &Path, manifest: Digest) -> Result<()> {
        let path = root.join(LOG_NAME);
        remove(root)?;
        let created = File::options().append(true).create_new(true).mode(mode_in(root)).open(&path);
        let file = created.map_err(|cause| Error::io("write", &path, &cause))?;
        let (made, expected, pages, asset_dirs) = Default::default();
        let mut log = OpenLog { path, file, next_number: 0, made, expected, pages, asset_dirs };
        log.append(&Line::Extends(manifest))?;
        *lock(&self.0) = Some(log);
        Ok(())
    }

    pub fn is_open(&self) -> bool {
        lock(&self.0).is_some()
    }

    pub fn is_empty(&self) -> bool {
        lock(&self.0).as_ref().is_none_or(|log| log.next_number == 0)
    }

    /// Ends a log that has nothing to add to the manifest.
    pub fn discard(&self, root: &Path) -> Result<()> {
        *lock(&self.0) = None;
        remove(root)
    }

    /// The changes that have been made since this was last asked.
    pub fn take_changes(&self) -> Vec<Change> {
        lock(&self.0).as_mut().map(|log| std::mem::take(&mut log.made)).unwrap_or_default()
    }

    /// Says which item the next file to be installed at its path is.
    pub fn expect(&self, item: Entry) {
        let Some(log) = &mut *lock(&self.0) else { return };
        match item.kind {
            EntryKind::Page => log.pages.insert(item.token.clone(), Box::new(item)),
            _ => log.expected.insert(item.path.clone(), Box::new(item)),
        };
    }

    /// Says where an expected page's images go, and its file if that is to be made. A file that is there already
    /// is merged into, so it holds what the source gave only if it did before.
    pub fn locate_page(&self, document: &Token, new_file: Option<&RelPath>, asset_dir: Option<RelPath>) {
        let Some(log) = &mut *lock(&self.0) else { return };
        log.asset_dirs.extend(asset_dir.map(|dir| (dir, document.clone())));
        if let (Some(path), Some(mut page)) = (new_file, log.pages.remove(document)) {
            page.path = path.clone();
            log.expected.insert(path.clone(), page);
        }
    }

    /// `install` puts a file of this digest and size at `path`, over one that holds `old` if that is known.
    pub fn installing(
        &self,
        path: &RelPath,
        (digest, size): (Digest, u64),
        old: Option<Digest>,
        install: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let item = lock(&self.0).as_mut().and_then(|log| log.take_expected(path));
        let change = match (item, old) {
            (Some(mut item), _) => {
                (item.size, item.sha256) = (Some(size), Some(digest));
                Change::Landed(item)
            }
            (None, Some(from)) => Change::Rewritten { path: path.clone(), from, to: digest, size },
            (None, None) => return install(),
        };
        self.making(change, old.is_some(), install)
    }

    pub fn moving(
        &self,
        from: &RelPath,
        to: &RelPath,
        is_dir: bool,
        rename: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        self.making(Change::Moved { from: from.clone(), to: to.clone(), is_dir }, true, rename)
    }

    pub fn removing(&self, path: &RelPath, remove: impl FnOnce() -> Result<()>) -> Result<()> {
        self.making(Change::Removed(path.clone()), false, remove)
    }

    /// A change that `outdates_an_entry` must not outlast its line in a power cut, or the backup would call a
    /// sound file damaged.
    fn making(
        &self,
        change: Change,
        outdates_an_entry: bool,
        make: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let number = match lock(&self.0).as_mut() {
            Some(log) => Some(log.announce(&change, outdates_an_entry)?),
            None => None,
        };
        let outcome = make();
        if let (Some(log), Some(number)) = (lock(&self.0).as_mut(), number) {
            // Without this line a reader looks at the directory, and comes to the same answer.
            let _ = log.append(&Line::Ended(number, outcome.is_ok()));
            if outcome.is_ok() {
                log.made.push(change);
            }
        }
        outcome
    }
}

impl OpenLog {
    fn take_expected(&mut self, path: &RelPath) -> Option<Box<Entry>> {
        let asset = || Some(Box::new(Entry::asset(path.clone(), self.asset_dirs.get(&path.parent())?)));
        self.expected.remove(path).or_else(asset)
    }

    fn announce(&mut self, change: &Change, syncs: bool) -> Result<u64> {
        self.next_number += 1;
        self.append(&Line::Will(self.next_number, change.clone()))?;
        if syncs {
            self.file.sync_data().map_err(|cause| Error::io("write", &self.path, &cause))?;
        }
        Ok(self.next_number)
    }

    /// The line feed comes first, so that a line which a full disk has cut spoils no other.
    fn append(&mut self, line: &Line) -> Result<()> {
        let text = serde_json::to_string(line).map_err(io::Error::from);
        text.and_then(|text| self.file.write_all(format!("\n{text}").as_bytes()))
            .map_err(|cause| Error::io("write", &self.path, &cause))
    }
}

pub(super) fn remove(root: &Path) -> Result<()> {
    let path = root.join(LOG_NAME);
    match fs::remove_file(&path) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::io("delete", &path, &cause)),
        _ => Ok(()),
    }
}

/// The changes that the manifest with this checksum lacks, in their order. `None` if there is no log.
pub(super) fn read(root: &Path, manifest: Option<Digest>) -> Result<Option<Vec<Change>>> {
    let path = root.join(LOG_NAME);
    if path.symlink_metadata().is_err() {
        return Ok(None);
    }
    let mut announced = BTreeMap::new();
    for line in BufReader::new(open_regular(&path)?.take(MAX_BYTES)).split(b'\n') {
        let line = line.map_err(|cause| Error::io("read", &path, &cause))?;
        match serde_json::from_slice(&line) {
            Ok(Line::Will(_, Change::Landed(entry))) if entry.size.and(entry.sha256).is_none() => {}
            Ok(Line::Extends(other)) if manifest.is_some_and(|ours| ours != other) => break,
            Ok(Line::Will(number, change)) => drop(announced.insert(number, (change, None))),
            Ok(Line::Ended(number, was_made)) => {
                announced.entry(number).and_modify(|(_, ending)| *ending = Some(was_made));
            }
            // A line that was cut leaves its file as one that the manifest does not name.
            Ok(Line::Extends(_)) | Err(_) => {}
        }
    }
    let mut made = Vec::new();
    for (change, ending) in announced.into_values() {
        if ending.unwrap_or_else(|| change.shows_in(root)) {
            made.push(change);
        }
    }
    Ok(Some(made))
}

impl Change {
    fn shows_in(&self, root: &Path) -> bool {
        let exists = |path: &RelPath| path.under(root).symlink_metadata().is_ok();
        let content = |path: &RelPath| {
            let location = path.under(root);
            Digest::of_file(&location, Stat::at(&location)?).ok()
        };
        match self {
            Change::Landed(entry) => content(&entry.path) == entry.sha256,
            Change::Rewritten { path, to, .. } => content(path) == Some(*to),
            Change::Moved { from, to, .. } => exists(to) && !exists(from),
            Change::Removed(path) => !exists(path),
        }
    }
}
