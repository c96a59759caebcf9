//! What is remembered between runs. All of it can be lost: damaged or unwritable state costs calls and a
//! warning, never a wrong answer.

mod agreed;
mod base;
mod checkpoint;
pub mod directory;
pub mod edits;
mod hashes;
pub mod journal;
mod key;
mod line;
mod links;
pub mod listings;
mod lock;
mod made;
pub mod pages;
mod published;
pub mod records_file;
mod renamed;
pub mod restored;
pub mod runs;
mod saved;
mod store;

use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once};
use std::time::Duration;

pub use agreed::{Agreed, BaseEdit, BaseTree};
pub use base::{Base, Loaded};
pub use checkpoint::{Checkpoint, Checkpoints};
pub use hashes::{Belief, Evidence, LocalHash, LocalHashes, RemoteHash, RemoteHashes};
use journal::Journal;
pub use key::JobKey;
pub use made::Made;
pub use published::PublishedFiles;
use store::{Layout, Store};

use crate::atomic;
use crate::auth::Account;
use crate::env::Env;
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Digest;
use crate::observer::Observer;
use crate::private::OwnFiles;
use crate::rel_path::RelPath;
use crate::{interrupt, pool};

const TURN: &str = "turn";
/// A run holds the directory's lock for one write at a time.
const LOCK_PATIENCE: Duration = Duration::from_secs(15);
const TURN_PATIENCE: Duration = Duration::from_secs(600);

const LOCAL_HASHES: Layout = Layout { name: "local", format: 1 };

/// The paths at which a job's tasks have failed, each with a number that is higher for a later failure.
pub type Failures<'a> = Store<'a, RelPath, u64>;

/// The state directory. Nothing in it is touched until a store is used.
pub struct State<'a> {
    dir: Option<PathBuf>,
    /// This directory, and all else that no transfer may read.
    pub own_files: OwnFiles,
    observer: &'a dyn Observer,
    unwritable_warning: Once,
    /// Our threads queue here for the lock. It says whether a wait for it was in vain, and is not worth repeating.
    has_timed_out: Mutex<bool>,
}

impl store::StateDir for State<'_> {
    fn warn(&self, message: &str) {
        self.observer.warn(message);
    }

    fn change(&self, change: &mut dyn FnMut() -> io::Result<()>) -> bool {
        self.write(change).is_some()
    }
}

impl<'a> State<'a> {
    pub fn new(env: &Env, observer: &'a dyn Observer) -> State<'a> {
        State {
            dir: env.state_dir(),
            own_files: OwnFiles::locate(env),
            observer,
            unwritable_warning: Once::new(),
            has_timed_out: Mutex::new(false),
        }
    }

    pub fn local_hashes(&'a self, root: &Path) -> LocalHashes<'a> {
        Store::new(self, self.path_of_local_hashes(root), LOCAL_HASHES.format)
    }

    fn path_of_local_hashes(&self, root: &Path) -> Option<PathBuf> {
        self.path(LOCAL_HASHES.name, &[root.as_os_str().as_bytes()])
    }

    /// Not keyed by the local directory, so a fresh checkout gains from them too.
    pub fn remote_hashes(&'a self, job: &JobKey) -> RemoteHashes<'a> {
        self.store(Layout { name: "remote", format: 1 }, &job.of_target())
    }

    pub fn base(&'a self, job: &JobKey) -> Base<'a> {
        Base::new(self, self.path(base::LAYOUT.name, &job.of_directory()), job.owner())
    }

    /// The newest base of this very directory, whatever it was paired with.
    pub fn recorded_for(&'a self, root: &Path) -> BaseTree {
        Base::of_any_source(self, root)
    }

    pub fn journal(&'a self, job: &JobKey) -> Journal<'a> {
        let recent = self.store(journal::RECENT_WRITES, &job.of_target());
        Journal::new(self.store(journal::LAYOUT, &job.of_directory()), recent, job.owner())
    }

    pub fn failures(&'a self, job: &JobKey) -> Failures<'a> {
        self.store(Layout { name: "failed", format: 1 }, &job.of_directory())
    }

    /// Waits until no other run on this machine writes to the job's target, or both would make what they find
    /// missing. The turn lasts until the file is dropped. There is none where no state can be kept.
    pub fn take_turn(&self, job: &JobKey) -> Result<Option<File>> {
        self.wait_for_turn(&job.for_pages().of_target(), &job.target)
    }

    /// The same for one name in `parent`, which does not hold up the runs that make something else there.
    pub fn take_turn_at(&self, account: &Account, parent: &str, name: &str) -> Result<Option<File>> {
        self.wait_for_turn(&[account.hosts().open.as_bytes(), parent.as_bytes(), name.as_bytes()], parent)
    }

    fn wait_for_turn(&self, key: &[&[u8]], target: &str) -> Result<Option<File>> {
        let Some(file) = self.path(TURN, key).and_then(|path| self.open_lock(&path).ok()) else {
            return Ok(None);
        };
        let has_turn = |patience| lock::wait_for(&file, patience).unwrap_or(true);
        if !has_turn(Duration::from_secs(2)) {
            self.observer.note(&format!("waiting for another run that writes to the {target}"));
            if !has_turn(TURN_PATIENCE) {
                interrupt::check()?;
                let message = format!("another larkferry run is still writing to the {target}");
                return Err(
                    Error::new(ErrorKind::Locked, message).with_hint("try again when it has finished")
                );
            }
        }
        Ok(Some(file))
    }

    pub fn checkpoints(&'a self, account: &Account, file: &Path) -> Checkpoints<'a> {
        let viewer = account.viewer();
        let key = [account.hosts().open.as_bytes(), viewer.as_bytes(), file.as_os_str().as_bytes()];
        Checkpoints::new(self, self.path(checkpoint::KIND, &key))
    }

    fn store<K, V>(&'a self, layout: Layout, key: &[&[u8]]) -> Store<'a, K, V> {
        Store::new(self, self.path(layout.name, key), layout.format)
    }

    fn path(&self, kind: &str, key: &[&[u8]]) -> Option<PathBuf> {
        let name = Digest::of(key.join(&0)).to_string();
        Some(self.dir.as_ref()?.join(format!("{kind}-{}", &name[..32])))
    }

    /// Runs `change` while no other run writes to the directory. A failure is a warning, given once.
    fn write<T>(&self, change: impl FnOnce() -> io::Result<T>) -> Option<T> {
        let outcome = self.lock().and_then(|_lock| change());
        if let Err(cause) = &outcome {
            let place = self.dir.as_ref().map_or_else(String::new, |dir| format!(" in {}", dir.display()));
            self.unwritable_warning.call_once(|| {
                self.observer.warn(&format!(
                    "cannot keep state{place}: {cause}. Later runs will cost more calls, and +sync will treat each as \
                     its first; set LARKFERRY_STATE_DIR to a writable directory"
                ));
            });
        }
        outcome.ok()
    }

    fn lock(&self) -> io::Result<(File, MutexGuard<'_, bool>)> {
        let dir = self.dir.as_ref().ok_or_else(|| io::Error::other("there is no home directory"))?;
        let mut has_timed_out = pool::lock(&self.has_timed_out);
        let file = self.open_lock(&dir.join("lock"))?;
        *has_timed_out = !lock::wait_for(&file, if *has_timed_out { Duration::ZERO } else { LOCK_PATIENCE })?;
        if *has_timed_out {
            return Err(io::Error::other("another larkferry run holds its lock, and may be suspended"));
        }
        Ok((file, has_timed_out))
    }

    fn open_lock(&self, path: &Path) -> io::Result<File> {
        let open = || File::options().append(true).create(true).mode(0o600).open(path);
        let dir = path.parent().unwrap_or(path);
        open().or_else(|_| {
            atomic::create_private_dir(dir).and_then(|()| atomic::mark_as_ours(dir)).and_then(|()| open())
        })
    }

    /// Removes what no run will use: the temporary files of killed runs, and uploads that have expired.
    pub fn sweep(&self) {
        let Some(dir) = self.dir.as_ref().filter(|dir| dir.is_dir()) else { return };
        let Ok(_lock) = self.lock() else { return };
        let _ = atomic::mark_as_ours(dir);
        for entry in dir.read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name();
            let name = name.to_string_lossy();
            if atomic::is_temporary(&name)
                || (name.starts_with(checkpoint::KIND) && checkpoint::has_expired(&entry.path()))
                || (name.starts_with(TURN) && is_old_and_free(&entry.path()))
            {
                let _ = std::fs::remove_file(entry.path());
            }
        }
    }
}

/// Each name that was ever uploaded has a turn's file. A run that opens one just as it is removed takes no turn.
fn is_old_and_free(turn: &Path) -> bool {
    checkpoint::has_expired(turn) && File::open(turn).is_ok_and(|file| file.try_lock().is_ok())
}
