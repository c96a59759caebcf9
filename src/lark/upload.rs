//! The four upload calls.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Cursor, Read};
use std::os::unix::fs::FileExt;
use std::path::Path;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::types::lenient_text;
use super::{Call, Client, Endpoint, Overlap, Repeat, Token, reply};
use crate::error::{Error, Result};
use crate::fingerprint;
use crate::http::Response;

const WHOLE: Endpoint = Endpoint::drive("upload_all", Overlap::Tolerated, Repeat::AfterRefusal);
const PREPARE: Endpoint = Endpoint::drive("upload_prepare", Overlap::Never, Repeat::Safe);
const BLOCK: Endpoint = Endpoint::drive("upload_part", Overlap::Never, Repeat::Safe);
const FINISH: Endpoint = Endpoint::drive("upload_finish", Overlap::Never, Repeat::AfterRefusal);

/// The most that one request may carry.
pub const MAX_WHOLE_SIZE: u64 = 20 << 20;

/// Where an upload goes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Slot {
    pub parent: Parent,
    /// An overwrite renames the file to this, so it should be the name that Drive lists.
    pub name: String,
    /// The file to overwrite in place.
    pub replaces: Option<Token>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Parent {
    /// The top of the identity's own Drive.
    Root,
    Folder(Token),
    WikiPage(Token),
}

impl Slot {
    /// The fields that announce a file of `size` bytes.
    pub fn body(&self, size: u64) -> serde_json::Value {
        let (parent_type, parent_node) = self.parent.fields();
        let mut body = json!({"file_name": self.name, "parent_type": parent_type, "parent_node": parent_node, "size": size});
        if let Some(token) = &self.replaces {
            body["file_token"] = token.as_str().into();
        }
        body
    }
}

impl Parent {
    /// The `parent_type` and `parent_node` of a request.
    pub fn fields(&self) -> (&'static str, &str) {
        match self {
            Parent::Root => ("explorer", ""),
            Parent::Folder(token) => ("explorer", token.as_str()),
            Parent::WikiPage(token) => ("wiki", token.as_str()),
        }
    }
}

/// A stretch of a local file.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub file: &'a File,
    pub path: &'a Path,
    pub offset: u64,
    pub length: u64,
}

/// What the service says of a file that it has stored.
#[derive(Clone, Debug)]
pub struct Stored {
    pub token: Token,
    pub version: Option<String>,
    pub url: Option<String>,
    /// The reply's `Date`.
    pub at: Option<i64>,
}

/// The server's terms for an upload in blocks. They hold for 24 hours.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BlockPlan {
    pub upload_id: String,
    pub block_size: u64,
    pub block_num: u64,
}

impl Client {
    /// `checksum` is the span's Adler-32.
    pub fn upload_whole(&self, slot: &Slot, span: Span, checksum: Option<u32>) -> Result<Stored> {
        let (parent_type, parent_node) = slot.parent.fields();
        let mut fields = vec![
            ("file_name", slot.name.as_str()),
            ("parent_type", parent_type),
            ("parent_node", parent_node),
        ];
        fields.extend(slot.replaces.as_ref().map(|token| ("file_token", token.as_str())));
        self.send_form(&WHOLE, "upload_all", &fields, (span, checksum), stored)
    }

    pub fn prepare_upload(&self, slot: &Slot, size: u64) -> Result<BlockPlan> {
        self.data(&Call::post(&PREPARE, "/drive/v1/files/upload_prepare").json(&slot.body(size)))
    }

    pub fn upload_block(
        &self,
        plan: &BlockPlan,
        index: u64,
        span: Span,
        checksum: Option<u32>,
    ) -> Result<()> {
        let fields = [("upload_id", plan.upload_id.as_str()), ("seq", &index.to_string())];
        self.send_form(&BLOCK, "upload_part", &fields, (span, checksum), reply::data::<IgnoredAny>).map(drop)
    }

    pub fn finish_upload(&self, plan: &BlockPlan) -> Result<Stored> {
        let body = json!({"upload_id": plan.upload_id, "block_num": plan.block_num});
        self.send(&Call::post(&FINISH, "/drive/v1/files/upload_finish").json(&body), stored)
    }

    fn send_form<T>(
        &self,
        endpoint: &Endpoint,
        verb: &str,
        fields: &[(&str, &str)],
        (span, checksum): (Span, Option<u32>),
        read: fn(&mut Response) -> Result<T>,
    ) -> Result<T> {
        // Random, so that neither a name nor a file can hold it.
        let random = RandomState::new();
        let boundary = format!("larkferry{:016x}{:016x}", random.hash_one(0), random.hash_one(1));
        let opening = |name: &str| format!("--{boundary}\r\nContent-Disposition: form-data; name=\"{name}\"");
        let field = |name: &str, value: &str| format!("{}\r\n\r\n{value}\r\n", opening(name));

        let mut head: String = fields.iter().map(|(name, value)| field(name, value)).collect();
        head += &field("size", &span.length.to_string());
        head.extend(checksum.map(|checksum| field("checksum", &checksum.to_string())));
        // Only `file_name` names the file, so no name has to survive a header's quoting.
        head += &format!(
            "{}; filename=\"file\"\r\nContent-Type: application/octet-stream\r\n\r\n",
            opening("file")
        );
        let tail = format!("\r\n--{boundary}--\r\n");

        let open = || Box::new(Cursor::new(&head).chain(span).chain(Cursor::new(&tail))) as Box<dyn Read>;
        let length = (head.len() + tail.len()) as u64 + span.length;
        let call = Call::post(endpoint, format!("/drive/v1/files/{verb}"));
        self.send(&call.stream(format!("multipart/form-data; boundary={boundary}"), length, &open), read)
    }
}

fn stored(response: &mut Response) -> Result<Stored> {
    #[derive(Deserialize)]
    struct Reply {
        file_token: Option<String>,
        #[serde(default, deserialize_with = "lenient_text")]
        version: Option<String>,
        #[serde(default, deserialize_with = "lenient_text")]
        data_version: Option<String>,
        #[serde(default, deserialize_with = "lenient_text")]
        url: Option<String>,
    }
    let Reply { file_token, version, data_version, url } = reply::data(response)?;
    let token =
        Token::non_empty(file_token).ok_or_else(|| reply::unintelligible(response, &"it names no file"))?;
    Ok(Stored { token, version: version.or(data_version), url, at: response.date() })
}

impl Span<'_> {
    /// Takes bytes from the front of the span. A file that ends too soon has changed.
    pub fn take_into(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let length = self.length.min(buffer.len() as u64) as usize;
        self.file.read_exact_at(&mut buffer[..length], self.offset).map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => fingerprint::changed(self.path),
            _ => Error::io("read", self.path, &cause),
        })?;
        self.offset += length as u64;
        self.length -= length as u64;
        Ok(length)
    }
}

impl Read for Span<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.take_into(buffer).map_err(io::Error::other)
    }
}
