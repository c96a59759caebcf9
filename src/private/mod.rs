//! What never travels by itself. larkferry's own files, which are its configuration, secrets, state, trash and
//! backups, are never read for a transfer, an image, an attachment or an include. `names` has the rest.

pub mod names;

use std::path::{Path, PathBuf};

use crate::atomic::{self, MARKER};
use crate::auth;
use crate::env::Env;
use crate::input::path::resolve_links;

/// The trash of a directory, on a machine that has no other.
pub const LOCAL_TRASH: &str = ".larkferry-trash";
/// Beside an ignore file, those of its lines that came from Drive and would let a private path travel.
pub const FOREIGN_RULES: &str = ".larkferry-from-drive";
/// Says that a run has changed the directory and could not record that.
pub const UNRECORDED: &str = ".larkferry-unrecorded";
/// A directory's target and saved flags.
pub const LINK_FILE: &str = ".larkferry.json";

/// Opens the name of a records file, which may lie in the very folder that it tells of.
pub const RECORDS_PREFIX: &str = ".larkferry-records-";

/// These are ours at any depth, on both sides.
const NAMES: &[&str] = &[MARKER, LINK_FILE, LOCAL_TRASH, FOREIGN_RULES, UNRECORDED];

#[derive(Clone, Default)]
pub struct OwnFiles {
    /// With their symlinks resolved. They need not exist.
    paths: Vec<PathBuf>,
}

impl OwnFiles {
    /// Those in use, and those that a job with other variables would use.
    pub fn locate(env: &Env) -> OwnFiles {
        let mut own = OwnFiles::default();
        for dir in env.config_dirs().iter().chain(&env.lark_cli_dirs()) {
            own.add(dir);
            auth::config::credential_files(env, dir).iter().for_each(|file| own.add(file));
        }
        env.state_dirs().iter().chain(&env.trash_dirs()).for_each(|dir| own.add(dir));
        own
    }

    pub fn add(&mut self, path: &Path) {
        self.paths.push(resolve_links(path).unwrap_or_else(|_| path.to_owned()));
    }

    /// Whether the file at `real`, a path with no symlink in it, is ours or lies in a directory of ours. The
    /// directories down to `workplace` do not count, since the user has pointed us there.
    pub fn covers(&self, real: &Path, workplace: &Path) -> bool {
        let mut steps = real.ancestors().take_while(|step| !workplace.starts_with(step));
        steps.any(|step| self.is_own(step))
    }

    /// As `covers`, and also for a private name: whether a page must not have this file as an image, an attachment
    /// or an include. No ignore rule lifts that, since someone else may have written the page.
    pub fn forbids(&self, real: &Path, workplace: &Path) -> bool {
        // A pull saves a page's attachments there under their own names, and the page must keep them.
        let is_attachment = real.parent().and_then(Path::extension).is_some_and(|ending| ending == "assets");
        let steps =
            real.ancestors().skip(is_attachment.into()).take_while(|step| !workplace.starts_with(step));
        let mut steps = steps.filter_map(|step| step.file_name()?.to_str());
        self.covers(real, workplace) || steps.any(|name| names::by_name(name).is_some())
    }

    /// Whether this very file or directory is ours.
    pub fn is_own(&self, real: &Path) -> bool {
        real.file_name().and_then(|name| name.to_str()).is_some_and(is_own_name)
            || self.paths.iter().any(|path| path == real)
            || is_marked(real)
    }

    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }
}

/// Some disks ignore case.
pub fn is_own_name(name: &str) -> bool {
    atomic::is_temporary(name)
        || name.starts_with(RECORDS_PREFIX)
        || NAMES.iter().any(|own| own.eq_ignore_ascii_case(name))
}

pub fn is_marked(dir: &Path) -> bool {
    dir.join(MARKER).symlink_metadata().is_ok()
}
