//! The file on Drive that `--records` keeps: what was last published to one target.
//!
//! ```text
//! {"format":1,"target":"folder TOKEN","sha256":"…"}     the digest is that of all further lines
//! {"page":{…}}                                          then one line for each record
//! ```

use serde::{Deserialize, Serialize};

use super::pages::{PendingPage, PublishedPage};
use super::store::Versioned;
use super::{Agreed, RemoteHash};
use crate::fingerprint::Digest;
use crate::private::RECORDS_PREFIX;
use crate::rel_path::RelPath;

const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    format: u64,
    target: String,
    sha256: Digest,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Line {
    Page(Box<PublishedPage>),
    PendingPage(PendingPage),
    /// A plain file or a folder.
    File {
        path: RelPath,
        agreed: Agreed,
        hash: Option<RemoteHash>,
    },
    /// What a run was about to upload.
    PendingFile {
        path: RelPath,
        digest: Digest,
    },
}

#[derive(Debug, PartialEq, Eq)]
pub enum Unusable {
    Damaged,
    LaterFormat,
}

pub fn name(target: &str) -> String {
    format!("{RECORDS_PREFIX}{}.jsonl", &Digest::of(target).to_string()[..12])
}

pub fn write(target: &str, lines: &[Line]) -> String {
    let body: String =
        lines.iter().map(|line| serde_json::to_string(line).unwrap_or_default() + "\n").collect();
    let header = Header { format: FORMAT, target: target.to_owned(), sha256: Digest::of(&body) };
    serde_json::to_string(&header).unwrap_or_default() + "\n" + &body
}

/// A line that makes no sense, in a file that is otherwise whole, costs only its own record.
pub fn read(target: &str, bytes: &[u8]) -> Result<Vec<Line>, Unusable> {
    let (first, body) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
    let Versioned { format } = serde_json::from_slice(first).map_err(|_| Unusable::Damaged)?;
    if format > FORMAT {
        return Err(Unusable::LaterFormat);
    }
    let header: Header = serde_json::from_slice(first).map_err(|_| Unusable::Damaged)?;
    if (header.format, &*header.target, header.sha256) != (FORMAT, target, Digest::of(body)) {
        return Err(Unusable::Damaged);
    }
    Ok(body.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok()).collect())
}
