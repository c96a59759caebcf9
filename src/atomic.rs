//! Private files that are replaced whole or not at all.

use std::fs::{self, DirBuilder, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

/// The file by which any run knows a directory of ours: one with configuration, state, trash or backups.
pub const MARKER: &str = ".larkferry-private";
const PREFIX: &str = ".larkferry-";
const SUFFIX: &str = ".part";

/// A fresh name for a temporary file. It is short whatever the target's is, and no mirror transfers it.
pub fn temporary_in(dir: &Path) -> PathBuf {
    dir.join(format!("{PREFIX}{:016x}{SUFFIX}", RandomState::new().hash_one(dir)))
}

/// A private file that has no name, so that even a killed run leaves nothing behind.
pub fn unnamed_in(dir: &Path) -> io::Result<File> {
    let path = temporary_in(dir);
    let file = File::options().read(true).write(true).create_new(true).mode(0o600).open(&path)?;
    fs::remove_file(path).map(|()| file)
}

pub fn is_temporary(name: &str) -> bool {
    name.starts_with(PREFIX) && name.ends_with(SUFFIX)
}

/// Replaces `path` with a file of mode 0600. After a crash it holds either the old contents or the new.
pub fn write(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    write_boxed(path, Box::new(contents))
}

type Contents<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// Not generic, so that the binary holds one copy.
fn write_boxed(path: &Path, contents: Contents) -> io::Result<()> {
    let dir = path.parent().filter(|dir| !dir.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let temporary = temporary_in(dir);
    let mut file = BufWriter::new(File::options().write(true).create_new(true).mode(0o600).open(&temporary)?);
    contents(&mut file)
        .and_then(|()| file.flush())
        .and_then(|()| file.get_ref().sync_all())
        .and_then(|()| fs::rename(&temporary, path))
        .inspect_err(|_| drop(fs::remove_file(&temporary)))?;
    // The new file is in place whatever comes of this, and some file systems cannot sync a directory.
    let _ = File::open(dir).and_then(|dir| dir.sync_all());
    Ok(())
}

/// Makes a directory and its missing parents, with mode 0700.
pub fn create_private_dir(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)
}

pub fn mark_as_ours(dir: &Path) -> io::Result<()> {
    match File::options().write(true).create_new(true).mode(0o600).open(dir.join(MARKER)) {
        Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => Ok(()),
        made => made.map(drop),
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let scratch = tempfile::tempdir().unwrap();
        let dir = scratch.path().join("a/b");
        let path = dir.join("file");
        create_private_dir(&dir).unwrap();
        write(&path, |out| out.write_all(b"old")).unwrap();
        write(&path, |out| out.write_all(b"new").and(Err(io::ErrorKind::StorageFull.into()))).unwrap_err();

        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(&dir).unwrap().count(), 1);
        let mode = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o777;
        assert_eq!((mode(&dir), mode(&path)), (0o700, 0o600));
    }
}
