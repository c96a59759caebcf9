//! One file, folder or online document.

use std::collections::BTreeSet;

use serde::de::IntoDeserializer;
use serde::de::value::Error;
use serde::{Deserialize, Serialize};

use super::{Id, Thread};
use crate::call::Identity;
use crate::http::Bytes;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NodeKind {
    #[default]
    File,
    Folder,
    Docx,
    Doc,
    Sheet,
    Bitable,
    Mindnote,
    Slides,
    Shortcut,
    /// Stands for the types that the service may add and that no client knows.
    Novelty,
}

impl NodeKind {
    pub fn parse(name: &str) -> Option<NodeKind> {
        NodeKind::deserialize(IntoDeserializer::<Error>::into_deserializer(name)).ok()
    }

    /// The first segment of the path in a link.
    pub fn link_segment(self) -> &'static str {
        match self {
            NodeKind::File | NodeKind::Shortcut | NodeKind::Novelty => "file",
            NodeKind::Folder => "drive/folder",
            NodeKind::Docx => "docx",
            NodeKind::Doc => "doc",
            NodeKind::Sheet => "sheets",
            NodeKind::Bitable => "base",
            NodeKind::Mindnote => "mindnotes",
            NodeKind::Slides => "slides",
        }
    }
}

#[derive(Default)]
pub struct Node {
    pub token: String,
    pub name: String,
    pub kind: NodeKind,
    pub parent: Option<Id>,
    /// Those not deleted, by name and then by age.
    pub children: BTreeSet<(String, Id)>,
    /// Rises with each node that is created or moved.
    pub arrival: u64,
    /// `None` is a colleague.
    pub creator: Option<Identity>,
    pub created_ms: i64,
    pub modified_ms: i64,
    pub deleted: bool,
    /// Oldest first.
    pub versions: Vec<Version>,
    /// What a shortcut points at.
    pub target: Option<Id>,
    pub denial: Option<Denial>,
    pub members: Vec<Member>,
    pub threads: Vec<Thread>,
    /// Its token as a wiki page; on the top of a space, the space's id.
    pub wiki_token: Option<String>,
    /// The `job_status` with which its exports end, if they fail.
    pub export_failure: Option<i64>,
}

impl Node {
    pub fn is_live(&self, kind: NodeKind) -> bool {
        self.kind == kind && !self.deleted
    }

    pub fn content(&self) -> Bytes {
        self.versions.last().map(|version| version.content.clone()).unwrap_or_default()
    }
}

pub struct Version {
    pub id: String,
    pub name: String,
    pub content: Bytes,
    pub time_ms: i64,
    pub cause: Cause,
}

/// Numbered as the history endpoint numbers them.
#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    Upload = 1,
    Rename = 2,
    Revert = 4,
}

/// Someone whom a node was shared with.
#[derive(Clone, Serialize, Deserialize)]
pub struct Member {
    pub member_type: String,
    pub member_id: String,
    pub perm: String,
}

/// A right withheld on a node and on everything below it.
#[derive(Clone, Copy)]
pub struct Denial {
    pub right: Right,
    /// `None` is everyone.
    pub from: Option<Identity>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Right {
    /// To find the node in its folder's listing. The others depend on this one.
    See,
    /// To list or inspect it. Downloading and editing depend on this one.
    Read,
    Download,
    Edit,
}

impl Denial {
    pub fn blocks(self, identity: Identity, wanted: Right) -> bool {
        let covered = match self.right {
            Right::See => true,
            Right::Read => wanted != Right::See,
            Right::Download | Right::Edit => wanted == self.right,
        };
        covered && self.from.is_none_or(|from| from == identity)
    }
}
