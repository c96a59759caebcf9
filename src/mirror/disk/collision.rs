//! Tells a name that is taken from one that a disk which folds case only treats as taken.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{self, Stat};
use crate::lark::tree::is_stored_as;

/// What the rules ask of a disk, so that they can be tested on one that keeps case.
trait Names {
    /// Whether the disk resolves the name to anything.
    fn resolves(&self, location: &Path) -> bool;
    fn listed_beside(&self, location: &Path) -> Vec<String>;
}

struct RealDisk;

impl Names for RealDisk {
    fn resolves(&self, location: &Path) -> bool {
        location.symlink_metadata().is_ok()
    }

    fn listed_beside(&self, location: &Path) -> Vec<String> {
        let entries = location.parent().into_iter().flat_map(fs::read_dir).flatten().flatten();
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect()
    }
}

/// Checks that a file's absence means that someone deleted it. It does not if the disk could never have taken it,
/// because another spelling holds one of the `unscanned` paths that lead to it; nor if it is back, as when the scan
/// hit the moment in which an editor saves by renaming.
pub fn check_deleted(location: &Path, unscanned: &[PathBuf]) -> Result<()> {
    check_not_folded(&RealDisk, unscanned)?;
    Stat::at(location).map_or(Ok(()), |_| Err(in_the_way(location)))
}

pub fn explain_refusal(target: &Path, error: Error) -> Error {
    if RealDisk.resolves(target) { in_the_way(target) } else { error }
}

/// For a path that the scan found free, and that is not.
pub fn in_the_way(location: &Path) -> Error {
    why_taken(&RealDisk, location)
}

/// Whether the directory lists the entry under this very name, rather than in another case.
pub fn is_spelled_so(location: &Path) -> bool {
    is_listed(&RealDisk, location)
}

fn check_not_folded(disk: &dyn Names, locations: &[PathBuf]) -> Result<()> {
    let folded = locations.iter().find(|location| disk.resolves(location) && !is_listed(disk, location));
    folded.map_or(Ok(()), |location| Err(why_taken(disk, location)))
}

fn why_taken(disk: &dyn Names, location: &Path) -> Error {
    if is_listed(disk, location) {
        return fingerprint::changed(location);
    }
    let message = format!(
        "{} is taken by a name that differs only in a way that this file system ignores",
        location.display()
    );
    Error::new(ErrorKind::NameCollision, message).with_hint("rename one of the two on Drive, or exclude one")
}

fn is_listed(disk: &dyn Names, location: &Path) -> bool {
    let name = location.file_name().unwrap_or_default().to_string_lossy();
    disk.listed_beside(location).iter().any(|listed| is_stored_as(listed, &name))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Holds these paths, and finds them in any case.
    struct FoldingDisk(&'static [&'static str]);

    fn folded(path: &Path) -> String {
        path.to_string_lossy().to_lowercase()
    }

    impl Names for FoldingDisk {
        fn resolves(&self, location: &Path) -> bool {
            self.0.iter().any(|held| folded(Path::new(held)) == folded(location))
        }

        fn listed_beside(&self, location: &Path) -> Vec<String> {
            let is_beside = |held: &&Path| held.parent().map(folded) == location.parent().map(folded);
            let held = self.0.iter().map(Path::new).filter(is_beside);
            held.map(|held| held.file_name().unwrap().to_string_lossy().into_owned()).collect()
        }
    }

    const DISK: FoldingDisk = FoldingDisk(&["/r/Report.txt", "/r/Docs", "/r/Docs/a"]);

    #[test]
    fn a_name_in_another_case_collides_and_the_same_name_is_a_new_file() {
        let kind = |location| why_taken(&DISK, Path::new(location)).kind;
        assert_eq!([kind("/r/report.txt"), kind("/r/docs")], [ErrorKind::NameCollision; 2]);
        assert_eq!([kind("/r/Report.txt"), kind("/r/Docs/a")], [ErrorKind::LocalFileChanged; 2]);
    }

    #[test]
    fn a_file_that_the_disk_could_never_have_taken_does_not_count_as_deleted() {
        let refusal = |unscanned: &[&str]| {
            let locations: Vec<_> = unscanned.iter().map(PathBuf::from).collect();
            check_not_folded(&DISK, &locations).err().map(|error| error.kind)
        };
        assert_eq!(refusal(&["/r/report.txt"]), Some(ErrorKind::NameCollision));
        assert_eq!(refusal(&["/r/docs/b", "/r/docs"]), Some(ErrorKind::NameCollision));
        assert_eq!(refusal(&["/r/Docs/b"]), None);
        assert_eq!(refusal(&["/r/other/b", "/r/other"]), None);
    }
}
