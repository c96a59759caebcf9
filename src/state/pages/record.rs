//! What is remembered of a page.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::document::DIALECT;
use crate::fingerprint::Digest;
use crate::lark::blocks::Revision;
use crate::lark::{Timestamp, Token};
use crate::rel_path::RelPath;

#[derive(Clone, Debug)]
pub struct PageRecord {
    pub place: Pairing,
    /// `None` until the file and the document have been brought together once.
    pub agreed: Option<Agreement>,
}

/// Which file a document is paired with, and where the document is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pairing {
    pub path: RelPath,
    /// In a wiki, the page that shows the document.
    pub node: Option<Token>,
    pub url: Option<String>,
    /// Whether we created the document.
    pub is_ours: bool,
    /// When we created or moved it, by the server's clock.
    pub written_at: Option<i64>,
    /// Where the page stood in the tree when both sides last agreed on that: its path less `.md`, or the wiki
    /// directory whose text it is.
    pub stem: RelPath,
    /// The listed time at which a wiki directory's page was seen to have no text.
    pub empty_at: Option<Timestamp>,
    /// The title that a site gave to a directory with no text, if not its name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// Whether we have given such a directory's page the list of its sub-pages, or found that we cannot.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_list: bool,
    /// Its place among its siblings in a site's order, when a run last compared that with the wiki's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub position: Option<usize>,
    /// Whether a run has found the file gone, and left the document.
    #[serde(default)]
    pub is_gone: bool,
    /// Whether this rests on the word of a records file, which others can write.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_imported: bool,
    /// The checkouts that it belongs to. `PageRecords` fills in these two.
    #[serde(default)]
    pub tree: Option<TextHash>,
}

/// A directory that has records of its own.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checkout {
    /// That of its list.
    pub key: String,
    /// Where it was last seen.
    pub root: String,
    pub directory: String,
}

/// Stands for words that are only compared, so that a record need not hold them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TextHash(u64);

impl TextHash {
    pub fn of(text: impl AsRef<[u8]>) -> TextHash {
        TextHash::of_digest(Digest::of(text))
    }

    pub fn of_digest(digest: Digest) -> TextHash {
        TextHash(digest.prefix())
    }
}

/// A document that we are about to create. It has no idempotency key, so after a kill it is looked for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Creation {
    pub title: String,
    /// By the server's clock.
    pub at: Option<i64>,
    /// These two are as in a `Pairing`.
    #[serde(default)]
    pub is_imported: bool,
    #[serde(default)]
    pub tree: Option<TextHash>,
}

/// A summary of the base, which tells an unchanged page without reading either the base or the document.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Agreement {
    pub title: String,
    /// The file's bytes, as the last run left them.
    pub file: Digest,
    /// The directory that held the file. `None` in a published record, which is any checkout's.
    pub directory: Option<String>,
    /// The file with its title, links and images. `None` while it has changes that the document lacks.
    pub source: Option<Digest>,
    /// With no `source`, whether what the document lacks is all due to links, includes or the dialect.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub lacks_no_edit: bool,
    /// The version of the dialect by which the file was read, or 0 from before that was recorded.
    #[serde(default)]
    pub dialect: u32,
    /// `None` while the document has changes that the file lacks.
    pub revision: Option<Revision>,
    /// The document's revision at the time, which tells the later of two agreements.
    #[serde(default)]
    pub made_at: Revision,
    pub assets: Vec<Asset>,
    pub headings: Vec<Heading>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub links: Vec<SentLink>,
    /// In a published record, the files that were published before this one, oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub earlier: Vec<TextHash>,
}

impl Agreement {
    /// Whether the document has all that a file with this `source` digest has to say.
    pub fn is_of(&self, source: Digest) -> bool {
        self.source == Some(source) && self.dialect == DIALECT
    }
}

/// Where a relative link led.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SentLink {
    pub target: TextHash,
    pub url: String,
}

/// A local file that is an image or attachment of the page.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Asset {
    pub path: RelPath,
    pub token: Token,
    pub digest: Digest,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Heading {
    pub slug: Slug,
    pub block: String,
    /// Whether someone else has since given the heading another name.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_former: bool,
}

/// A heading's name in links. A records file holds no text, so it has the hash.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Value", into = "Value")]
pub enum Slug {
    Text(String),
    Hash(TextHash),
}

impl Slug {
    pub fn hash(&self) -> TextHash {
        match self {
            Slug::Text(text) => TextHash::of(text),
            Slug::Hash(hash) => *hash,
        }
    }
}

impl From<Value> for Slug {
    fn from(value: Value) -> Slug {
        match value {
            Value::String(text) => Slug::Text(text),
            number => Slug::Hash(TextHash(number.as_u64().unwrap_or_default())),
        }
    }
}

impl From<Slug> for Value {
    fn from(slug: Slug) -> Value {
        match slug {
            Slug::Text(text) => text.into(),
            Slug::Hash(TextHash(hash)) => hash.into(),
        }
    }
}

/// The document stays at `revision` for as long as a listing gives it this time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sighting {
    pub modified: Timestamp,
    pub revision: Revision,
}

/// What was learnt about a media token, at the price of a call.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct KnownMedia {
    pub digest: Digest,
    /// The block that we uploaded it for.
    pub block: Option<String>,
    /// A local file that held the same bytes.
    pub path: Option<RelPath>,
}

/// The file whose changes are being sent, which may have changed again by the time a later run needs it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Draft {
    pub text: String,
    pub title: String,
    /// What each relative link and each local image stood for. One that is absent was broken.
    pub links: BTreeMap<String, String>,
    pub media: BTreeMap<String, Digest>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub no_diagrams: bool,
}

/// The request that is about to be sent, in enough detail to find it in the document's history.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Intent {
    pub revision: Revision,
    pub effect: Effect,
    /// Blocks of this write that a race put in the wrong place, and that it has yet to delete.
    pub strays: Vec<Stray>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stray {
    pub block: String,
    /// Of what we sent.
    pub gist: Digest,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Effect {
    /// Each block, with a digest of what it will say.
    Update(Vec<(String, Digest)>),
    /// So many blocks straight below `parent`, with a digest of what they say.
    Add { parent: String, count: usize, gist: Digest },
    /// The service goes by the positions, at which we saw `blocks`.
    Delete { parent: String, positions: Range<usize>, blocks: Vec<String> },
}
