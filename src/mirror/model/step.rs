//! What a plan is made of.

use serde::Serialize;

use super::node::LocalFile;
use super::policy::Side;
use crate::error::Error;
use crate::fingerprint::Digest;
use crate::rel_path::RelPath;
use crate::state::BaseEdit;
use crate::state::journal::Overwrite;

#[derive(Debug)]
pub struct Step {
    pub path: RelPath,
    pub op: Op,
}

/// A side that an operation names is the one that it changes.
#[derive(Debug)]
pub enum Op {
    CreateDir(Side),
    Transfer(Side),
    Export,
    /// Takes the content from another local file, and from the service only if that file has changed.
    Reuse(Box<Reuse>),
    Move(Box<Move>),
    /// Gives the local file the name `conflict_copy`, and downloads the remote one in its place.
    KeepBoth {
        conflict_copy: RelPath,
    },
    /// Downloads the version that our overwrite buried. The step's path is its conflict copy.
    RecoverEdit(Box<Overwrite>),
    /// Forgets a buried version, since both sides have its conflict copy already.
    EditRecovered(Box<Overwrite>),
    /// Uploads the conflict copy that `KeepBoth` or `RecoverEdit` has just made.
    UploadConflictCopy(Box<LocalFile>),
    Delete(Side),
    /// A transfer that would change nothing.
    Unchanged(Side),
    /// Both sides agree, and no item says so.
    Nothing,
    Skip(Side, Option<Reason>),
    /// Both sides changed. `settle` says what is done about it; nothing, if the user skips it.
    Conflict(Option<Box<Op>>),
    Fail(Phase, Error),
    /// The step's precondition is to learn what Drive holds.
    Depends(Box<Branches>),
}

#[derive(Debug)]
pub struct Reuse {
    pub from: RelPath,
    pub digest: Digest,
    /// The plan deletes that file, so it is moved, and needs no room for a copy.
    pub takes_it: bool,
}

#[derive(Debug)]
pub struct Move {
    /// The side that follows.
    pub side: Side,
    pub from: RelPath,
    /// Where the item stands on Drive between the call that moves it and the one that renames it.
    pub via: Option<RelPath>,
    /// What the base gains and loses once the move is made.
    pub base_edits: Vec<BaseEdit>,
}

/// What to do for each content that a file on Drive may turn out to have.
#[derive(Debug)]
pub struct Branches {
    /// The first whose digest it has is taken.
    pub known: Vec<(Digest, Op)>,
    pub otherwise: Op,
    /// What it is presumed to have, which is what the guard and a preview's estimate go by.
    pub presumed: Option<Digest>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    EmptyFile,
    IgnoreRules,
    NotListedYet,
    NotEmpty,
    Disappeared,
    UserSkipped,
    Hidden,
    /// A listing that lacks it is older than its absence, so it may just have moved.
    MayHaveMoved,
    /// A deletion in a wiki is for good, and the file is not known to be one that the directory held.
    CannotBeUndone,
    /// The rest are for pages. A page's file is gone, and no delete flag was given.
    FileGone,
    /// Its document is gone, but the file holds text that was never published.
    Unpublished,
    NotPublishedHere,
    EditedSince,
    HasChildren,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    Select,
    List,
    Download,
    Local,
    DeleteLocal,
    CreateFolder,
    Upload,
    Delete,
    Conflict,
    Move,
    Page,
}

impl Step {
    pub fn new(path: &RelPath, op: Op) -> Step {
        Step { path: path.clone(), op }
    }
}

impl Branches {
    pub fn choose(&self, content: Option<Digest>) -> &Op {
        self.known.iter().find(|(digest, _)| Some(*digest) == content).map_or(&self.otherwise, |(_, op)| op)
    }
}

impl Op {
    /// What is done if the evidence turns out as presumed.
    pub fn expected(&self) -> &Op {
        match self {
            Op::Depends(branches) => branches.choose(branches.presumed).expected(),
            Op::Conflict(Some(op)) => op,
            op => op,
        }
    }

    /// Whether `test` holds for anything that may be done.
    pub fn may_be(&self, test: &dyn Fn(&Op) -> bool) -> bool {
        match self {
            Op::Depends(branches) => {
                branches.otherwise.may_be(test) || branches.known.iter().any(|(_, op)| op.may_be(test))
            }
            Op::Conflict(Some(op)) => test(op),
            op => test(op),
        }
    }

    /// Shows the operation, or each of its branches, to `change`.
    pub fn for_each_branch(&mut self, change: &mut dyn FnMut(&mut Op)) {
        match self {
            Op::Depends(branches) => {
                branches.known.iter_mut().for_each(|(_, op)| change(op));
                change(&mut branches.otherwise);
            }
            op => change(op),
        }
    }

    /// For `--verbose`.
    pub fn verb(&self) -> &'static str {
        match self {
            Op::CreateDir(Side::Local) => "make the directory",
            Op::CreateDir(Side::Remote) => "create the folder",
            Op::Transfer(Side::Local) => "download",
            Op::Transfer(Side::Remote) | Op::UploadConflictCopy(_) => "upload",
            Op::Export => "export",
            Op::Reuse(_) => "copy from a local file",
            Op::Move(_) => "follow a move",
            Op::KeepBoth { .. } => "keep both versions",
            Op::RecoverEdit(_) | Op::EditRecovered(_) => {
                "bring back an edit that an earlier upload overwrote"
            }
            Op::Delete(Side::Local) => "delete here",
            Op::Delete(Side::Remote) => "delete on Drive",
            _ => "leave as it is",
        }
    }

    /// Whether it reads or writes anything.
    pub fn is_work(&self) -> bool {
        !matches!(self, Op::Unchanged(_) | Op::Nothing | Op::Skip(..) | Op::Conflict(None) | Op::Fail(..))
    }
}
