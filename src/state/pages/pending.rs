//! The writes that a run with a records file has announced, and how far they have come.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::document::{Base, Pending};
use crate::lark::Token;
use crate::rel_path::RelPath;

/// A write that a run has announced, and has not seen through.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct PendingPage {
    /// `None` if it was still to be created.
    pub document: Option<Token>,
    pub path: RelPath,
    pub title: String,
    /// By the server's clock.
    pub at: Option<i64>,
    pub blocks: Pending,
}

/// What a run with a records file knows beyond the state directory.
#[derive(Default)]
pub struct Exchange {
    /// `None` if there is none yet.
    pub(super) file: Option<Token>,
    pub(super) documents: BTreeSet<Token>,
    /// The published bases, since the state directory may not be able to keep them.
    pub(super) bases: BTreeMap<Token, Base>,
    pub(super) earlier: Vec<PendingPage>,
    pub(super) announced: Vec<PendingPage>,
    pub(super) begun: BTreeSet<Token>,
    pub(super) finished: BTreeSet<Token>,
}
