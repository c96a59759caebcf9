//! Which directories have records for a target. A runner with a cache brings a new one each time, so most must go.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::PageRecords;
use super::entry::{Entry, Key};
use super::list::{self, List};
use super::record::Checkout;
use crate::state::directory;

/// Of the directories that are no longer where they were, the first and this many keep their records: they may
/// have been renamed, or lie on a disk that is not mounted.
const ABSENT_KEPT: usize = 3;

/// Names a directory's list. The path is no part of it where the directory is known without.
pub fn key(job: &[u8], root: &Path, directory: &str) -> Vec<u8> {
    let path = if directory::is_unmistakable(root) { &[] } else { root.as_os_str().as_bytes() };
    [job, directory.as_bytes(), path].join(&0)
}

impl PageRecords<'_> {
    /// Notes where this directory is, and drops the records of those that have long gone.
    pub(super) fn register(&self) {
        let key = String::from_utf8_lossy(&key(&self.job, &self.root, &self.directory)).into_owned();
        let root = self.root.to_string_lossy().into_owned();
        let mut checkouts = match self.published.get(&Key::Checkouts) {
            Some(Entry::Checkouts(checkouts)) => checkouts,
            _ => Vec::new(),
        };
        match checkouts.iter_mut().find(|checkout| checkout.key == key) {
            Some(checkout) => checkout.root = root,
            None => checkouts.push(Checkout { key, root, directory: self.directory.clone() }),
        }
        let is_absent = |at: &usize| {
            let Checkout { root, directory, .. } = &checkouts[*at];
            *directory != self.directory && !directory::is_meant_by(directory, Path::new(root))
        };
        let absent: Vec<usize> = (1..checkouts.len()).filter(is_absent).collect();
        for &at in absent.iter().rev().skip(ABSENT_KEPT) {
            List::open(self.state, list::OF_DIRECTORY, checkouts.remove(at).key.as_bytes()).discard();
        }
        self.published.set(Key::Checkouts, Some(Entry::Checkouts(checkouts)));
    }
}
