//! What a run is asked to do.

use std::path::PathBuf;
use std::time::Duration;

use super::page_options::PageOptions;
use super::policy::{Mode, Policy, Side};
use crate::exclude::{Excludes, Filters};
use crate::lark::Token;
use crate::mirror::remote::source::Source;
use crate::trash::Trash;

pub struct Job {
    /// With its symlinks resolved.
    pub root: PathBuf,
    pub source: Source,
    pub policy: Policy,
    pub excludes: Excludes,
    pub filters: Filters,
    pub pages: Option<PageOptions>,
    pub trash: Trash,
    /// The Drive folder in which a push keeps what it has published.
    pub records: Option<Token>,
    /// Whether a pull starts a manifest. One that is there is kept current anyway.
    pub manifest: bool,
    /// Whether the source may be another than the one that the directory's manifest names.
    pub allows_other_target: bool,
    /// Whether something that is left out would surprise the user, as in a push or with `--export all`.
    pub wants_everything: bool,
    /// Transfers at once.
    pub threads: usize,
    /// What `--max-calls` allows.
    pub budget: Option<u64>,
    pub max_listing_age: Option<Duration>,
    pub believe_cache: bool,
    pub preview: bool,
    /// In a preview, the target is one that the real run would make first.
    pub is_target_missing: bool,
    /// A person is shown the deletions, and asked.
    pub asks_to_delete: bool,
}

impl Job {
    /// Whether the run may change either side.
    pub fn writes(&self) -> bool {
        self.policy.mode != Mode::Compare && !self.preview
    }

    pub fn writes_to(&self, side: Side) -> bool {
        self.writes() && self.policy.writes(side)
    }
}
