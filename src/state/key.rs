//! What a job's stores are named after. The order of the parts is part of each file's name, so it must not change.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::directory;
use crate::auth::Account;

/// One directory and one folder or wiki, as one identity sees them.
#[derive(Clone)]
pub struct JobKey {
    pub(super) host: String,
    pub(super) viewer: String,
    pub(super) target: String,
    /// Pages stand below a wiki page, also for a command that takes that page for its target.
    target_of_pages: String,
    pub(super) root: PathBuf,
}

impl JobKey {
    pub fn new(account: &Account, target: String, target_of_pages: String, root: &Path) -> JobKey {
        let (host, viewer) = (account.hosts().open.clone(), account.viewer().to_string());
        JobKey { host, viewer, target, target_of_pages, root: root.to_owned() }
    }

    /// The same job in another directory.
    pub(super) fn at(&self, root: &Path) -> JobKey {
        JobKey { root: root.to_owned(), ..self.clone() }
    }

    /// For the second copies of pages that a restore puts beside the first.
    pub fn for_copies(self) -> JobKey {
        JobKey { target_of_pages: format!("copies in {}", self.target), ..self }
    }

    pub(super) fn for_pages(&self) -> JobKey {
        JobKey { target: self.target_of_pages.clone(), ..self.clone() }
    }

    /// For what holds of the target, whoever looks and from wherever.
    pub(super) fn of_target(&self) -> [&[u8]; 2] {
        [self.host.as_bytes(), self.target.as_bytes()]
    }

    pub(super) fn of_directory(&self) -> [&[u8]; 4] {
        [
            self.host.as_bytes(),
            self.target.as_bytes(),
            self.viewer.as_bytes(),
            self.root.as_os_str().as_bytes(),
        ]
    }

    pub(super) fn owner(&self) -> String {
        directory::owner(&self.root, &self.target)
    }
}
