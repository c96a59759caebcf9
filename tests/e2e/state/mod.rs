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

/// Replaces the only store of its kind by a sample of one record, in which each pair's first text becomes its second.
pub fn install_sample(world: &World, name: &str, replacements: &[(&str, &str)]) {
    let sample = crate::support::sample(name);
    let (header, line) = sample.trim_end().split_once('\n').unwrap();
    let mut record = line.split_once(' ').unwrap().1.to_owned();
    for (old, new) in replacements {
        record = record.replace(old, new);
    }
    let checksum = adler2::adler32_slice(record.as_bytes());
    fs::write(store(world, name.rsplit_once('-').unwrap().0), format!("{header}\n{checksum:08x} {record}\n"))
        .unwrap();
}

/// A local hash is remembered only for a file whose ctime is over two seconds old, and no call can set that.
fn let_local_files_settle() {
    thread::sleep(Duration::from_millis(3100));
}
