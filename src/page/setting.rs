//! What the tree of pages tells one page, and what it hears back.

use std::path::Path;

use super::source::Source;
use super::write::plan::Counts;
use crate::error::Result;
use crate::fingerprint::{Digest, Stat};
use crate::lark::{Timestamp, Token};
use crate::rel_path::RelPath;
use crate::site::Files;
use crate::state::pages::PageRecords;
use crate::transfer::{Part, Transfers};

#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub transfers: Transfers<'a>,
    pub records: &'a PageRecords<'a>,
    pub root: &'a Path,
    pub files: &'a Files,
    pub disk: &'a dyn Disk,
    pub links: &'a dyn Links,
    pub options: Options,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub flow: Flow,
    /// The flow goes one way, but an old checkout is not published over a newer one.
    pub is_half_of_sync: bool,
    pub allow_loss: bool,
    /// A `mermaid` fence is code.
    pub no_diagrams: bool,
    /// A broken link or image fails its page.
    pub strict: bool,
    pub preview: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Compare,
    Up(IfExists),
    Down(IfExists),
    Both(OnConflict),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfExists {
    Smart,
    Overwrite,
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnConflict {
    LocalWins,
    RemoteWins,
    KeepBoth,
    Ask,
}

/// A file and the document that it is paired with.
#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub path: &'a RelPath,
    /// `None` if the file is to be made.
    pub source: Option<&'a Source>,
    /// It counts where the file itself gives none.
    pub title: &'a str,
    /// `None` if the document is not created, because nothing is written.
    pub document: Option<&'a Token>,
    /// The document's time, as it was listed.
    pub modified: Option<Timestamp>,
}

#[derive(Debug, Default)]
pub struct PageOutcome {
    pub up: Counts,
    pub down: Counts,
    pub is_skipped: bool,
    pub has_conflict: bool,
    pub conflict_copy: Option<RelPath>,
    /// These two are given by a preview.
    pub diff: String,
    pub calls: u64,
    /// The document's, afterwards.
    pub title: String,
}

/// Links between the files of a tree, and their URLs. Neither side holds a `#fragment`.
pub trait Links: Sync {
    /// `href` is as it was written. An empty one means `from` itself. With `by_name` it stood in `[[…]]`.
    fn destination(&self, from: &RelPath, href: &str, by_name: bool) -> Destination<'_>;

    /// The relative link for a URL, whatever its host or query, and the document if it is that of a page.
    fn href(&self, from: &RelPath, url: &str) -> Option<(String, Option<Token>)>;

    /// Whether the URL is that of an item on Drive which this run's listings do not show.
    fn is_unlisted(&self, url: &str) -> bool;
}

pub enum Destination<'a> {
    Page {
        url: String,
        document: Option<Token>,
        source: Option<&'a Source>,
    },
    Url(String),
    /// A page of a site that has no document, through no fault of the pages that link to it.
    Unpublished,
    /// Neither a page nor anything mirrored. `web` is where `--link-base` makes it lead.
    Nowhere {
        path: Option<RelPath>,
        web: Option<String>,
    },
}

/// Writes below the root.
pub trait Disk: Sync {
    /// A part from which a file beside `path` can be made. Missing directories are made too.
    fn part(&self, path: &RelPath) -> Result<Part>;

    /// Puts `part`, which holds `digest`, where nothing is, or over a file that must still be as `old` says.
    fn install(&self, part: Part, digest: Digest, path: &RelPath, old: Option<(Stat, Digest)>) -> Result<()>;
}

impl Flow {
    pub(super) fn goes_up(self) -> bool {
        matches!(self, Flow::Up(_) | Flow::Both(_))
    }

    pub(super) fn goes_down(self) -> bool {
        matches!(self, Flow::Down(_) | Flow::Both(_))
    }
}

impl Options {
    pub(super) fn writes(self) -> bool {
        !self.preview && self.flow != Flow::Compare
    }
}

impl Setting<'_> {
    pub(super) fn write_file(&self, path: &RelPath, text: &str, old: Option<&Source>) -> Result<()> {
        let mut part = self.disk.part(path)?;
        part.append(text.as_bytes())?;
        self.disk.install(part, Digest::of(text), path, old.map(|old| (old.stat, old.digest)))
    }

    /// Whether a regular file with these bytes is at `path`.
    pub(super) fn holds(&self, path: &RelPath, digest: Digest) -> bool {
        let location = path.under(self.root);
        Stat::at(&location)
            .is_some_and(|stat| Digest::of_file(&location, stat).is_ok_and(|found| found == digest))
    }

    pub(super) fn is_free(&self, path: &RelPath) -> bool {
        path.under(self.root).symlink_metadata().is_err()
    }
}
