//! One line of a report: what happened at one path.

use serde::Serialize;

use super::page_facts::PageFacts;
use crate::error::{Error, ErrorKind};
use crate::lark::{NodeType, Token};
use crate::mirror::model::policy::Side;
use crate::mirror::model::step::{Phase, Reason};
use crate::rel_path::RelPath;

#[derive(Debug, Serialize)]
pub struct Item {
    pub rel_path: RelPath,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file_token: Option<Token>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_id: Option<String>,
    pub action: Action,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub direction: Option<Direction>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from_path: Option<RelPath>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new_path: Option<RelPath>,
    /// The local file that the content was taken from, in place of a download.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reused_from: Option<RelPath>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exported_from: Option<NodeType>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size_bytes: Option<u64>,
    /// Where the local file that was replaced or deleted is kept.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kept_as: Option<Box<str>>,
    /// Both sides had this content already, so nothing was transferred.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub unchanged: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Reason>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    #[serde(skip)]
    pub novelty: Novelty,
    #[serde(skip)]
    pub is_folder: bool,
    #[serde(flatten)]
    pub page: Option<Box<PageFacts>>,
    #[serde(flatten)]
    pub failure: Option<Box<Failure>>,
}

#[derive(Debug, Serialize)]
pub struct Failure {
    #[serde(skip)]
    pub kind: ErrorKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    phase: Phase,
    error_class: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    code: Option<i64>,
    subtype: &'static str,
    retryable: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    log_id: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Downloaded,
    Uploaded,
    Overwritten,
    Skipped,
    Failed,
    FolderCreated,
    FolderDeleted,
    #[serde(rename = "folder_deleted")]
    DirectoryDeleted,
    DeletedLocal,
    DeletedRemote,
    AlreadyDeleted,
    DeleteFailed,
    MovedLocal,
    MovedRemote,
    RenamedLocal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    Pull,
    Push,
    Conflict,
}

/// What a copy is to the side that gets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Novelty {
    Replaces,
    New,
    /// That side had it, and has deleted it.
    ComesBack,
}

impl Novelty {
    pub fn of(is_there: bool, was_there: bool) -> Novelty {
        match (is_there, was_there) {
            (true, _) => Novelty::Replaces,
            (false, true) => Novelty::ComesBack,
            (false, false) => Novelty::New,
        }
    }
}

impl From<Side> for Direction {
    fn from(changed: Side) -> Direction {
        match changed {
            Side::Local => Direction::Pull,
            Side::Remote => Direction::Push,
        }
    }
}

impl Failure {
    pub fn new(phase: Phase, error: &Error) -> Failure {
        Failure {
            kind: error.kind,
            hint: error.hint.clone(),
            phase,
            error_class: error.kind.class(),
            code: error.code,
            subtype: error.kind.label().subtype,
            retryable: error.kind.is_retryable(),
            log_id: error.facts.log_id.clone(),
        }
    }
}

impl Item {
    pub fn new(path: &RelPath, action: Action) -> Item {
        Item {
            rel_path: path.clone(),
            file_token: None,
            source_id: None,
            action,
            direction: None,
            from_path: None,
            new_path: None,
            reused_from: None,
            exported_from: None,
            version: None,
            url: None,
            size_bytes: None,
            kept_as: None,
            unchanged: false,
            reason: None,
            error: None,
            novelty: Novelty::Replaces,
            is_folder: false,
            page: None,
            failure: None,
        }
    }

    pub fn fail(&mut self, phase: Phase, error: &Error) {
        let is_deletion = matches!(phase, Phase::Delete | Phase::DeleteLocal);
        self.action = if is_deletion { Action::DeleteFailed } else { Action::Failed };
        self.error = Some(error.message.clone());
        self.failure = Some(Box::new(Failure::new(phase, error)));
    }

    pub fn skip(&mut self, reason: Option<Reason>) {
        (self.action, self.reason) = (Action::Skipped, reason);
        self.error = match reason {
            Some(Reason::UserSkipped) => Some("user skipped".to_owned()),
            Some(Reason::Disappeared) => Some("local file disappeared during sync".to_owned()),
            _ => None,
        };
    }
}
