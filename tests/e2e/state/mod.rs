//! What is remembered between runs: the calls that it saves, and the changes that it must not hide.

mod budget;
mod calls;
mod changes;
mod damage;
mod formats;
mod signals;

use std::fs;
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use crate::support::World;

/// The one `base`, `journal`, `local`, `remote` or `upload` file.
#[track_caller]
pub fn store(world: &World, kind: &str) -> PathBuf {
    let paths = fs::read_dir(&world.state_dir).unwrap().map(|entry| entry.unwrap().path());
    let is_match =
        |path: &PathBuf| path.file_name().unwrap().to_str().unwrap().starts_with(&format!("{kind}-"));
    let [path] = paths.filter(is_match).collect::<Vec<_>>().try_into().unwrap();
    path
}

/// A local hash is remembered only for a file whose ctime is over two seconds old, and no call can set that.
fn let_local_files_settle() {
    thread::sleep(Duration::from_millis(3100));
}
