//! The ignore files of one directory, and of those above it.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::rules::Rules;
use crate::error::{Error, Result};
use crate::fingerprint::{Digest, Stat};
use crate::input::text::read_file_keeping_line_ends;
use crate::private::FOREIGN_RULES;
use crate::rel_path::RelPath;

pub const IGNORE_FILE: &str = ".larkignore";
pub const GIT_IGNORE_FILE: &str = ".gitignore";

pub struct IgnoreFile {
    pub path: RelPath,
    pub rules: Rules,
    pub digest: Option<Digest>,
}

/// The files that apply in one directory. The first that has a matching rule decides.
pub type IgnoreFiles = Vec<Arc<IgnoreFile>>;

impl IgnoreFile {
    /// `None` if there is none. One that cannot be read is an error, since to go on without it would transfer or
    /// delete what it protects.
    pub fn read(root: &Path, path: RelPath) -> Result<Option<IgnoreFile>> {
        let location = path.under(root);
        let Some(text) = read_text(&location)? else { return Ok(None) };
        let mut rules = Rules::of_file(&text, path.depth() - 1);
        if path.name() != IGNORE_FILE {
            rules = rules.untrusted();
        } else if let Some(foreign) = read_text(&location.with_file_name(FOREIGN_RULES))? {
            rules.distrust(&Rules::of_file(&foreign, 0));
        }
        let digest = Stat::at(&location).and_then(|stat| Digest::of_file(&location, stat).ok());
        Ok(Some(IgnoreFile { path, rules, digest }))
    }

    pub fn is_ours(&self) -> bool {
        self.path.name() == IGNORE_FILE
    }

    /// A deeper file outranks one above it.
    pub fn add_to(self, files: &mut IgnoreFiles) {
        files.insert(0, Arc::new(self));
    }
}

/// Git's ignore files between `root` and the top of its repository, the nearest first.
pub fn gits_above(root: &Path) -> Result<Vec<Rules>> {
    let Some(levels) = root.ancestors().position(|dir| dir.join(".git").exists()) else {
        return Ok(Vec::new());
    };
    let mut all = Vec::new();
    for dir in root.ancestors().skip(1).take(levels) {
        let way = root.strip_prefix(dir).unwrap_or(root).to_string_lossy();
        all.extend(
            read_text(&dir.join(GIT_IGNORE_FILE))?.map(|text| Rules::of_file(&text, 0).seen_from_above(&way)),
        );
    }
    Ok(all)
}

fn read_text(location: &Path) -> Result<Option<String>> {
    use io::ErrorKind::{InvalidFilename, NotADirectory, NotFound};
    let text = match location.metadata() {
        Ok(found) if found.is_file() => read_file_keeping_line_ends(location),
        // A folder on Drive may have that name, and a pipe would never end.
        Ok(_) => return Ok(None),
        Err(cause)
            if matches!(cause.kind(), NotFound | NotADirectory | InvalidFilename)
                && !location.is_symlink() =>
        {
            return Ok(None);
        }
        Err(cause) => Err(cause),
    };
    text.map(Some)
        .map_err(|cause| Error::invalid(IGNORE_FILE, format!("cannot read {}: {cause}", location.display())))
}
