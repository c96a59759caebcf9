//! What became of one item, and its line of the report.

use serde::Serialize;

use super::job::Job;
use super::wanted::Wanted;
use crate::error::{Error, ErrorKind};
use crate::input::link::LinkKind;
use crate::lark::import::cut_short;
use crate::lark::{NodeType, Token};
use crate::manifest::EntryKind;
use crate::mirror::model::step::Phase;
use crate::mirror::report::item::Failure;
use crate::rel_path::RelPath;
use crate::state::restored::{Content, Made};

#[derive(Clone)]
pub enum Fate {
    Present(Made),
    Restored(Made),
    /// A preview would make it.
    Previewed,
    Failed(Error),
    /// It is still there, where this identity may not see it.
    Hidden,
    BelowHidden,
    NotAttempted,
}

#[derive(Serialize)]
pub struct Item {
    pub rel_path: RelPath,
    pub action: Action,
    kind: EntryKind,
    title: Box<str>,
    #[serde(rename = "type")]
    node_type: NodeType,
    old_token: Token,
    #[serde(skip_serializing_if = "Option::is_none")]
    old_wiki_token: Option<Token>,
    #[serde(skip_serializing_if = "Option::is_none")]
    old_url: Option<Box<str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    token: Option<Token>,
    #[serde(skip_serializing_if = "Option::is_none")]
    wiki_token: Option<Token>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    #[serde(flatten)]
    pub failure: Option<Box<Failure>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Present,
    FolderCreated,
    /// An empty wiki page, which holds the children of a directory.
    PageCreated,
    Uploaded,
    Imported,
    Published,
    Skipped,
    Failed,
}

impl Fate {
    pub fn of_error(error: Error) -> Fate {
        if error.kind.is_stop() { Fate::NotAttempted } else { Fate::Failed(error) }
    }

    pub fn made(&self) -> Option<&Made> {
        match self {
            Fate::Present(made) | Fate::Restored(made) => Some(made),
            _ => None,
        }
    }
}

impl Item {
    /// `None` for an item that has no line of its own.
    pub fn of(job: &Job, wanted: &Wanted, fate: &Fate) -> Option<Item> {
        let entry = wanted.entry;
        let made = fate.made();
        let (action, error) = match (fate, made.and_then(shortfall)) {
            (Fate::BelowHidden | Fate::NotAttempted, _) => return None,
            (Fate::Failed(error), _) => (Action::Failed, Some(error.clone())),
            (_, Some(error)) => (Action::Failed, Some(error)),
            (Fate::Hidden, None) => (Action::Skipped, None),
            (Fate::Present(_), None) => (Action::Present, None),
            (Fate::Restored(_) | Fate::Previewed, None) => match entry.kind {
                EntryKind::Folder if job.is_into_wiki() => (Action::PageCreated, None),
                EntryKind::Folder => (Action::FolderCreated, None),
                EntryKind::File | EntryKind::Asset => (Action::Uploaded, None),
                EntryKind::Export => (Action::Imported, None),
                EntryKind::Page => (Action::Published, None),
            },
        };
        Some(Item {
            rel_path: entry.path.clone(),
            action,
            kind: entry.kind,
            title: wanted
                .second_copy
                .as_ref()
                .map_or_else(|| wanted.latest.title.clone(), |title| (**title).into()),
            node_type: entry.node_type,
            old_token: entry.token.clone(),
            old_wiki_token: entry.node.clone(),
            old_url: entry.url.clone(),
            token: made.map(|made| made.token.clone()),
            wiki_token: made.and_then(|made| made.node.clone()),
            url: made.and_then(|made| url(job, wanted, made)),
            reason: (action == Action::Skipped).then_some("hidden"),
            error: error.as_ref().map(Error::to_string),
            failure: error.map(|error| Box::new(Failure::new(phase(entry.kind, &error), &error))),
        })
    }
}

fn phase(kind: EntryKind, error: &Error) -> Phase {
    match kind {
        _ if matches!(error.kind, ErrorKind::BackupDamaged | ErrorKind::FileIo) => Phase::Local,
        EntryKind::Folder => Phase::CreateFolder,
        EntryKind::Page => Phase::Page,
        EntryKind::File | EntryKind::Export | EntryKind::Asset => Phase::Upload,
    }
}

pub fn url(job: &Job, wanted: &Wanted, made: &Made) -> Option<String> {
    made.url.clone().or_else(|| match &made.node {
        Some(node) => (job.url_of)(LinkKind::WikiPage, node),
        None if made.token == wanted.entry.token => {
            (job.url_of)(LinkKind::Item(wanted.entry.node_type), &made.token)
        }
        None => (job.url_of)(LinkKind::Item(wanted.new_type(false)), &made.token),
    })
}

/// What is there is not all that the backup has. Every run says so, since no run can mend it.
fn shortfall(made: &Made) -> Option<Error> {
    match &made.content {
        Content::CutShort(losses) => cut_short(losses),
        Content::OtherBytes => Some(
            Error::new(ErrorKind::SizeMismatch, "Drive was given other bytes than the backup should hold")
                .with_hint("run `drive +verify`, delete the file on Drive, and restore it again"),
        ),
        Content::Whole | Content::Unwritten | Content::Unread => None,
    }
}
