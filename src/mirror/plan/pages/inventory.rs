//! All that the planner of pages is told.

use std::collections::{BTreeMap, BTreeSet};

use unicode_normalization::UnicodeNormalization;

use crate::error::Error;
use crate::fingerprint::Digest;
use crate::lark::{Timestamp, Token};
use crate::rel_path::RelPath;
use crate::rel_path::names::with_control_pictures;
pub use crate::site::stem_of;
use crate::site::{INDEX_NAMES, SITE_INDEX_NAMES};

pub const EXTENSION: &str = ".md";

#[derive(Default)]
pub struct Inventory {
    pub is_wiki: bool,
    pub files: Vec<File>,
    /// Each after those above it, and the older of two siblings first.
    pub documents: Vec<Document>,
    pub records: BTreeMap<Token, Record>,
    /// Where the scan put the children of wiki pages that are not docx documents.
    pub other_parents: Vec<RelPath>,
    /// Where the scan put what it could not list.
    pub unlisted: Vec<RelPath>,
    /// Local paths that are left alone, with all below them.
    pub aside: BTreeSet<RelPath>,
    /// Local paths that a new file or directory must not take.
    pub taken: BTreeSet<RelPath>,
    /// The local directories.
    pub dirs: BTreeSet<RelPath>,
    /// Where the scan put the plain files of a wiki. One may have the title of a page beside it.
    pub wiki_files: BTreeSet<RelPath>,
}

/// The local side of a page: a Markdown file, or a directory of a wiki that has no text.
pub struct File {
    pub path: RelPath,
    /// The page's place in the tree: its path less `.md`, or the wiki directory whose text it is.
    pub stem: RelPath,
    pub title: String,
    /// The title to look for instead, as when a killed run may have created the document under another.
    pub listed_as: Option<String>,
    pub text: Text,
    /// Whether its directory needs a wiki page even with no page in it: it holds plain files, or nothing.
    pub holds_files: bool,
    pub words: Words,
}

/// What a body says. It is read only where titles leave a doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Words {
    NotRead,
    Unreadable,
    /// Their digest, unless there are none.
    Known(Option<Digest>),
}

pub enum Text {
    Read(Digest),
    Unreadable(Error),
    Absent,
}

#[derive(Clone, Debug)]
pub struct Document {
    pub token: Token,
    pub title: String,
    /// Its wiki page.
    pub node: Option<Token>,
    pub created: Option<Timestamp>,
    /// `None` where it cannot vouch that the document is unchanged.
    pub modified: Option<Timestamp>,
    pub sighting: Sighting,
    pub words: Words,
}

#[derive(Clone, Debug)]
pub enum Sighting {
    /// Where the scan put it, and its children. Those are paths by title, which the local ones need not match.
    Listed { at: RelPath, children: Option<RelPath> },
    /// The scan missed it, but it is still in the tree.
    Missed,
    /// The service says "no permission".
    Hidden,
    /// It may lie in a part of the tree that could not be listed.
    Unknown,
    /// Asking after it failed.
    Failed(Error),
}

/// What both sides of a page last agreed on.
#[derive(Default)]
pub struct Record {
    pub path: RelPath,
    pub stem: RelPath,
    /// These two are known once the page has been written or read.
    pub title: Option<String>,
    pub digest: Option<Digest>,
    /// Whether the file at `path` holds no text that the document never had.
    pub is_all_published: bool,
    /// The title that a site gave to a directory with no text, if not its name.
    pub label: Option<String>,
    /// Whether we published it.
    pub is_ours: bool,
    /// False if its file was in an earlier directory at this path, so that nobody need have deleted it.
    pub is_from_here: bool,
    /// Whether an earlier run already found its file gone.
    pub is_gone: bool,
    /// Whether we moved or retitled it so lately that a listing may not show it yet.
    pub is_just_moved: bool,
}

impl File {
    pub fn has_text(&self) -> bool {
        !matches!(self.text, Text::Absent)
    }

    pub fn digest(&self) -> Option<Digest> {
        if let Text::Read(digest) = self.text { Some(digest) } else { None }
    }
}

impl Document {
    pub fn unlisted(token: Token, title: String, node: Option<Token>, sighting: Sighting) -> Document {
        Document { token, title, node, created: None, modified: None, sighting, words: Words::NotRead }
    }

    pub fn listed_in(&self) -> Option<RelPath> {
        if let Sighting::Listed { at, .. } = &self.sighting { Some(at.parent()) } else { None }
    }

    pub fn children(&self) -> Option<&RelPath> {
        if let Sighting::Listed { children, .. } = &self.sighting { children.as_ref() } else { None }
    }
}

impl Record {
    pub fn has_text(&self) -> bool {
        stem_of(&self.path).is_some() && self.path != self.stem
    }
}

/// Whether `path`, or a directory above it, is in `paths`.
pub fn covers(paths: &BTreeSet<RelPath>, path: &RelPath) -> bool {
    !paths.is_empty() && path.lineage().any(|step| paths.contains(step))
}

pub fn is_markdown(path: &RelPath) -> bool {
    stem_of(path).is_some() && extension_of(path) == EXTENSION
}

/// The extension of a page's file, which stays when the file is moved or brought back.
pub fn extension_of(file: &RelPath) -> &'static str {
    if file.as_str().ends_with(".mdx") { ".mdx" } else { EXTENSION }
}

/// The path that is `stem` with an ending.
pub fn beside(stem: &RelPath, ending: &str) -> RelPath {
    RelPath::parse(&format!("{stem}{ending}")).unwrap_or_default()
}

/// The files that can be the text of a wiki directory, the best first.
pub fn texts_of(dir: &RelPath, is_site: bool) -> impl Iterator<Item = RelPath> {
    let names = if is_site { SITE_INDEX_NAMES } else { INDEX_NAMES };
    [beside(dir, EXTENSION), beside(dir, ".mdx")]
        .into_iter()
        .chain(names.iter().filter_map(|name| dir.child(name)))
}

/// Where the images of the page in `file` arrive.
pub fn assets_of(file: &RelPath) -> Option<RelPath> {
    Some(beside(&stem_of(file)?, ".assets"))
}

/// Equal for two titles, or a title and a file's stem, that differ only as a keyboard or a disk makes them.
pub fn comparable(title: &str) -> String {
    with_control_pictures(title.trim()).nfc().collect()
}
