//! What a manifest says.

use serde::de::value::BorrowedStrDeserializer;
use serde::{Deserialize, Deserializer, Serialize, de};

use crate::fingerprint::Digest;
use crate::lark::{NodeType, Timestamp, Token};
use crate::rel_path::RelPath;

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    pub(super) format: u64,
    /// What was pulled.
    pub source: String,
    /// Whether the last pull did all that it set out to do.
    pub finished: bool,
    /// Sorted by path, each path once.
    pub entries: Vec<Entry>,
    pub left_out: Vec<LeftOut>,
    /// The one in the file on disk, by which a save knows that it has nothing to write.
    #[serde(default, deserialize_with = "digest")]
    pub(super) checksum: Option<Digest>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    #[serde(deserialize_with = "path")]
    pub path: RelPath,
    pub kind: EntryKind,
    /// Of the file, folder or document. A wiki page's directory has the page's node token, and an asset the
    /// token of its page's document.
    pub token: Token,
    /// In a wiki, the page. It ties a directory to the document whose children it holds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub node: Option<Token>,
    /// The token of the folder entry that the item was last listed in, wherever its copy lies. None at the top.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parent: Option<Token>,
    /// As the service last had it, which the path may only resemble.
    pub title: Box<str>,
    #[serde(rename = "type")]
    pub node_type: NodeType,
    /// In a wiki, the page's place among its siblings.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub position: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub url: Option<Box<str>>,
    /// The service's time for this content.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub modified: Option<Timestamp>,
    /// The same, given only if any later write would have changed it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time: Option<Timestamp>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<u64>,
    #[serde(default, deserialize_with = "digest", skip_serializing_if = "Option::is_none")]
    pub sha256: Option<Digest>,
    /// The source no longer has the item, or the backup has a newer copy of it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub gone: bool,
    /// For an item that is gone, the one in the source that a restore has made of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub restored_as: Option<Token>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum EntryKind {
    /// A Drive folder, or the directory for a wiki page's children.
    Folder,
    File,
    Export,
    Page,
    /// An image or attachment of a page.
    Asset,
}

/// Something in the source that the backup does not hold.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LeftOut {
    #[serde(deserialize_with = "path")]
    pub path: RelPath,
    /// In the words of the pull's report.
    pub reason: Box<str>,
    #[serde(default, rename = "type", skip_serializing_if = "Option::is_none")]
    pub node_type: Option<NodeType>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub token: Option<Token>,
}

impl Manifest {
    pub fn get(&self, path: &RelPath) -> Option<&Entry> {
        self.index_of(path).map(|index| &self.entries[index])
    }

    pub fn index_of(&self, path: &RelPath) -> Option<usize> {
        self.entries.binary_search_by(|entry| entry.path.cmp(path)).ok()
    }
}

impl Entry {
    /// An entry outside a wiki, with no content yet.
    pub fn new(path: RelPath, kind: EntryKind, token: Token, title: &str, node_type: NodeType) -> Entry {
        Entry {
            path,
            kind,
            token,
            node: None,
            parent: None,
            title: title.into(),
            node_type,
            position: None,
            url: None,
            modified: None,
            time: None,
            size: None,
            sha256: None,
            gone: false,
            restored_as: None,
        }
    }

    pub fn asset(path: RelPath, page: &Token) -> Entry {
        Entry::new(path.clone(), EntryKind::Asset, page.clone(), path.name(), NodeType::File)
    }

    pub fn is_folder(&self) -> bool {
        self.kind == EntryKind::Folder
    }

    /// What a suffix of its name is made from. A wiki page's copy and its directory share it.
    pub fn seed(&self) -> &Token {
        self.node.as_ref().unwrap_or(&self.token)
    }
}

impl LeftOut {
    /// Whether it is a part of the page with its token, which the backup holds otherwise.
    pub fn is_embedded(&self) -> bool {
        matches!(&*self.reason, "whiteboard" | "embedded_sheet" | "embedded_block")
    }
}

fn path<'de, D: Deserializer<'de>>(field: D) -> Result<RelPath, D::Error> {
    let text = String::deserialize(field)?;
    RelPath::parse(&text)
        .ok_or_else(|| de::Error::custom(format!("the path {text:?} does not lie inside the directory")))
}

/// A digest borrows its text, and a stream has none to lend.
fn digest<'de, D: Deserializer<'de>>(field: D) -> Result<Option<Digest>, D::Error> {
    Digest::deserialize(BorrowedStrDeserializer::new(&String::deserialize(field)?)).map(Some)
}
