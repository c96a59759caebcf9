//! The one answer to "does this path travel?". It weighs larkferry's own files, the built-in private names, the
//! ignore files at any depth, and whatever a command adds as `Sources`.

mod arrival;
mod file;
mod filters;
mod misread;
mod rules;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use file::GIT_IGNORE_FILE;
pub use file::IGNORE_FILE;
use file::{IgnoreFile, IgnoreFiles};
pub use filters::{Filters, Includes, ListedPaths, Measures};
use misread::Doubt;
pub use rules::composed;
use rules::{Rule, Rules};

use crate::env::Env;
use crate::error::Result;
use crate::fingerprint::Digest;
use crate::manifest;
use crate::pool::lock;
use crate::private::names::{self, Private};
use crate::private::{self, OwnFiles};
use crate::rel_path::RelPath;

/// Given a path and whether it is a directory, says whether to pass it by.
pub type Filter = Box<dyn Fn(&RelPath, bool) -> bool + Send + Sync>;

/// What a command adds to the ignore files. Of the patterns, a later field outranks an earlier one.
#[derive(Default)]
pub struct Sources {
    /// What a site does not publish. These and git's ignore files count where no pattern of ours speaks.
    pub site: Option<Vec<String>>,
    /// Patterns that came with the directory, and so cannot lift a built-in rule.
    pub saved: Vec<String>,
    /// The values of `--exclude`.
    pub typed: Vec<String>,
    /// No pattern takes back what these pass by.
    pub filters: Vec<Filter>,
    /// A directory of ours that the environment does not name.
    pub backup_dir: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exclusion {
    /// One of larkferry's own files.
    Own,
    /// By a pattern or a filter.
    Ignored,
    /// By a site's conventions, or by git.
    NotOfSite,
    Private(Private),
    /// In a backup, by an ignore file that came from Drive.
    IgnoredByDrive,
}

#[derive(Default)]
pub struct Excludes {
    /// `None` where there is no disk to look at.
    root: Option<PathBuf>,
    own_paths: Vec<RelPath>,
    typed: Rules,
    saved: Rules,
    site: Option<Rules>,
    /// Git's ignore files above the root, the nearest first.
    above: Vec<Rules>,
    filters: Vec<Filter>,
    doubts: Vec<Doubt>,
    /// Each directory's files are read once, when either side first asks about a path in it.
    files: Mutex<HashMap<RelPath, Result<Arc<IgnoreFiles>>>>,
    /// In a backup, what Drive's ignore files hold.
    drives: OnceLock<HashMap<RelPath, Digest>>,
}

impl Exclusion {
    /// Whether only the local side is protected. Such a path is never sent or deleted, but Drive's is still fetched.
    pub fn lets_in(self) -> bool {
        matches!(self, Exclusion::Private(Private::Credentials) | Exclusion::IgnoredByDrive)
    }
}

impl Excludes {
    /// Refuses an `--exclude` value that matches none of `paths` only because it is read otherwise than it was meant.
    pub fn check_spelling(&self, paths: &mut dyn Iterator<Item = (&RelPath, bool)>) -> Result<()> {
        Doubt::check_all(&self.doubts, &|path, is_dir| self.matches(path, is_dir), paths)
    }

    /// `root` has its symlinks resolved.
    pub fn load(env: &Env, root: &Path, sources: Sources) -> Result<Excludes> {
        let mut own = OwnFiles::locate(env);
        sources.backup_dir.iter().for_each(|dir| own.add(dir));
        let within_root = |path: &PathBuf| RelPath::parse(path.strip_prefix(root).ok()?.to_str()?);
        let excludes = Excludes {
            root: Some(root.to_owned()),
            above: if sources.site.is_some() { file::gits_above(root)? } else { Vec::new() },
            own_paths: own.paths().iter().filter_map(within_root).collect(),
            doubts: sources.typed.iter().filter_map(|typed| Doubt::of(env, root, typed)).collect(),
            ..Excludes::of(sources)
        };
        excludes.check_rules_in(&RelPath::root())?;
        Ok(excludes)
    }

    /// Reads no file.
    pub fn of(sources: Sources) -> Excludes {
        Excludes {
            typed: Rules::of_values(&sources.typed),
            saved: Rules::of_values(&sources.saved).untrusted(),
            site: sources.site.map(|patterns| Rules::of_values(&patterns)),
            filters: sources.filters,
            ..Excludes::default()
        }
    }

    /// For a backup, before the scan: an ignore file that is as Drive had it must not narrow what is fetched.
    pub fn note_drives_files(&self, files: HashMap<RelPath, Digest>) {
        self.drives.get_or_init(|| files);
    }

    /// Whether a scan passes `path` by on both sides. Asked from the top down, as `why` is.
    pub fn matches(&self, path: &RelPath, is_dir: bool) -> bool {
        self.why(path, is_dir).is_some_and(|why| !why.lets_in())
    }

    /// As `matches`, for the title of a wiki page. A site's conventions are about the names of files.
    pub fn matches_title(&self, path: &RelPath, is_dir: bool) -> bool {
        self.why(path, is_dir).is_some_and(|why| !why.lets_in() && why != Exclusion::NotOfSite)
    }

    /// As `why`, for a path that no walk has led to.
    pub fn covering(&self, path: &RelPath, is_dir: bool) -> Option<Exclusion> {
        let above = path.ancestors().filter_map(|dir| self.why(&dir, true));
        above.chain(self.why(path, is_dir)).min_by_key(|why| why.lets_in())
    }

    /// Says nothing of the directories above `path`.
    pub fn why(&self, path: &RelPath, is_dir: bool) -> Option<Exclusion> {
        if self.is_own(path, is_dir) {
            return Some(Exclusion::Own);
        }
        let Ok(files) = self.files_for(path) else { return Some(Exclusion::Ignored) };
        let spelled = composed(path.as_str());
        let deciding =
            |with_drives| self.ranked(&files, with_drives).flat_map(|rules| rules.matching(&spelled, is_dir));
        if deciding(false).next().is_some_and(Rule::excludes)
            || self.filters.iter().any(|passes_by| passes_by(path, is_dir))
        {
            return Some(Exclusion::Ignored);
        }
        if deciding(false).next().is_none() && self.is_not_of_site(&files, &spelled, is_dir) {
            return Some(Exclusion::NotOfSite);
        }
        if let Some(private) = names::by_name(path.name())
            && !deciding(false).take_while(|rule| !rule.excludes()).any(|rule| rule.lifts_privacy)
        {
            return Some(Exclusion::Private(private));
        }
        if self.has_drives_files() && deciding(true).next().is_some_and(Rule::excludes) {
            return Some(Exclusion::IgnoredByDrive);
        }
        None
    }

    /// False for nearly every path, and at far less cost than `why`.
    pub fn may_be_private(&self, path: &RelPath) -> bool {
        self.has_drives_files() || names::by_name(path.name()).is_some()
    }

    /// Fails if an ignore file that applies in `dir` cannot be read. All in it then counts as excluded.
    pub fn check_rules_in(&self, dir: &RelPath) -> Result<()> {
        self.files_in(dir).map(drop)
    }

    /// Whether a rule such as `/cache/**` leaves nothing to find in `dir`, which is not the root.
    pub fn covers_all_in(&self, dir: &RelPath) -> bool {
        let Ok(files) = self.files_in(&dir.parent()) else { return false };
        let any_child = format!("{}/name", composed(dir.as_str()));
        let mut unopposed = self.ranked(&files, false).take_while(|rules| !rules.has_negation());
        unopposed.any(|rules| rules.matching(&any_child, false).any(Rule::takes_any_name))
    }

    fn is_own(&self, path: &RelPath, is_dir: bool) -> bool {
        private::is_own_name(path.name())
            || manifest::is_own(path)
            || self.own_paths.contains(path)
            || (is_dir && self.root.as_ref().is_some_and(|root| private::is_marked(&path.under(root))))
    }

    fn is_not_of_site(&self, files: &IgnoreFiles, path: &str, is_dir: bool) -> bool {
        let Some(conventions) = &self.site else { return false };
        let gits = files.iter().filter(|file| !file.is_ours()).map(|file| &file.rules).chain(&self.above);
        conventions.matching(path, is_dir).next().is_some_and(Rule::excludes)
            || gits.flat_map(|rules| rules.matching(path, is_dir)).next().is_some_and(Rule::excludes)
    }

    fn has_drives_files(&self) -> bool {
        self.drives.get().is_some_and(|files| !files.is_empty())
    }

    /// Every list of our own rules, the strongest first.
    fn ranked<'a>(&'a self, files: &'a IgnoreFiles, with_drives: bool) -> impl Iterator<Item = &'a Rules> {
        let is_drives = |file: &IgnoreFile| {
            self.drives
                .get()
                .and_then(|drives| drives.get(&file.path))
                .is_some_and(|it| Some(*it) == file.digest)
        };
        let files = files
            .iter()
            .filter(move |file| file.is_ours() && (with_drives || !is_drives(file)))
            .map(|file| &file.rules);
        let all = [&self.typed, &self.saved].into_iter().chain(files);
        all.filter(|rules| !rules.is_empty())
    }

    /// Asked for every path of both sides, so it does not build the directory's path if it need not.
    fn files_for(&self, path: &RelPath) -> Result<Arc<IgnoreFiles>> {
        let known = lock(&self.files).get(path.lineage().nth(1).unwrap_or_default()).cloned();
        known.unwrap_or_else(|| self.files_in(&path.parent()))
    }

    fn files_in(&self, dir: &RelPath) -> Result<Arc<IgnoreFiles>> {
        if let Some(known) = lock(&self.files).get(dir) {
            return known.clone();
        }
        let read = self.read_files_in(dir);
        lock(&self.files).entry(dir.clone()).or_insert(read).clone()
    }

    fn read_files_in(&self, dir: &RelPath) -> Result<Arc<IgnoreFiles>> {
        let mut files = if dir.is_root() { Arc::default() } else { self.files_in(&dir.parent())? };
        let Some(root) = &self.root else { return Ok(files) };
        let names: &[&str] =
            if self.site.is_some() { &[GIT_IGNORE_FILE, IGNORE_FILE] } else { &[IGNORE_FILE] };
        for path in names.iter().filter_map(|name| dir.child(name)) {
            if let Some(file) = IgnoreFile::read(root, path)? {
                file.add_to(Arc::make_mut(&mut files));
            }
        }
        Ok(files)
    }
}
