//! What a restore is asked to do.

use std::path::PathBuf;

use serde::Deserialize;

use crate::input::link::LinkKind;
use crate::lark::Token;
use crate::mirror::remote::source::Source;
use crate::rel_path::RelPath;

pub struct Job<'a> {
    /// With its symlinks resolved.
    pub root: PathBuf,
    pub target: RestoreTarget,
    pub selection: Selection,
    /// Items at once.
    pub threads: usize,
    pub preview: bool,
    /// Makes a link for an item that the service gave none for.
    pub url_of: &'a (dyn Fn(LinkKind, &Token) -> Option<String> + Sync),
}

/// Which items of the backup are asked for.
#[derive(Default)]
pub struct Selection {
    /// Empty for the whole backup.
    pub paths: Vec<RelPath>,
    pub skips_gone: bool,
    pub if_exists: IfPresent,
}

/// What becomes of an item that the target has.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum IfPresent {
    #[default]
    Skip,
    Beside,
}

pub enum RestoreTarget {
    Folder(Token),
    WikiPage(Token),
    /// By its id.
    WikiSpace(Token),
}

impl Job<'_> {
    pub fn is_into_wiki(&self) -> bool {
        !matches!(self.target, RestoreTarget::Folder(_))
    }
}

impl RestoreTarget {
    /// Whether it is the source that a manifest names.
    pub fn is(&self, source: &str) -> bool {
        // With `--pages`, a page stands for its children.
        let children = |page: &Token| Source::WikiChildren(page.clone()).key();
        source == self.key() || matches!(self, RestoreTarget::WikiPage(page) if source == children(page))
    }

    /// As a pull from it is named, in the state directory and in a manifest.
    pub fn key(&self) -> String {
        self.source().key()
    }

    pub fn source(&self) -> Source {
        match self {
            RestoreTarget::Folder(token) => Source::Folder(token.clone()),
            RestoreTarget::WikiPage(token) => Source::WikiPage(token.clone()),
            RestoreTarget::WikiSpace(id) => Source::WikiLevel { space: id.to_string(), parent: None },
        }
    }
}
