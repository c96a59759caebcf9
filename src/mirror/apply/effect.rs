//! What a step that ran has to add to its item.

use crate::error::{Error, ErrorKind};
use crate::lark::Token;
use crate::mirror::model::node::LocalFile;
use crate::mirror::model::step::Reason;
use crate::rel_path::RelPath;

#[derive(Default)]
pub struct Effect {
    pub token: Option<Token>,
    pub version: Option<String>,
    pub url: Option<String>,
    /// A step that was to reuse local bytes had to fetch them after all.
    pub could_not_reuse: bool,
    /// The conflict copy that the step made, which is still to be uploaded.
    pub conflict_copy: Option<Box<(RelPath, LocalFile)>>,
    pub exception: Option<Exception>,
}

/// A way in which a step ended other than as planned.
pub enum Exception {
    AlreadyDeleted,
    Skipped(Reason),
    /// The change was made, but the item has failed.
    Flawed(Error),
}

impl From<Exception> for Effect {
    fn from(exception: Exception) -> Effect {
        Effect { exception: Some(exception), ..Effect::default() }
    }
}

/// The planner makes steps only for what the snapshot has, so this would be a fault of ours.
pub fn unplanned(path: &RelPath) -> Error {
    Error::new(ErrorKind::InvalidResponse, format!("the plan does not know {path:?}"))
        .with_hint("run again, and please report this")
}
