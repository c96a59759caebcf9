//! What is remembered of a page.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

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
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
}

/// A document that we are about to create. It has no idempotency key, so after a kill it is looked for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Creation {
    pub title: String,
    /// By the server's clock.
    pub at: Option<i64>,
}

/// A summary of the base, which tells an unchanged page without reading either the base or the document.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Agreement {
    pub title: String,
    /// The file's bytes, as the last run left them.
    pub file: Digest,
    /// Tells the directory that held the file from a later checkout at its path.
    pub directory: String,
    /// The file with its title, links and images. `None` while it has changes that the document lacks.
    pub source: Option<Digest>,
    /// `None` while the document has changes that the file lacks.
    pub revision: Option<Revision>,
    pub assets: Vec<Asset>,
    pub headings: Vec<Heading>,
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
    pub slug: String,
    pub block: String,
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
