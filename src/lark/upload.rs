//! The four upload calls.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Cursor, Read};
use std::os::unix::fs::FileExt;
use std::path::Path;

use adler2::Adler32;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::types::lenient_text;
use super::{Call, Client, Endpoint, Overlap, Repeat, Token, reply};
use crate::error::{Error, Result};
use crate::fingerprint::{self, CHUNK, Hasher};
use crate::http::Response;

const WHOLE: Endpoint = Endpoint::drive("upload_all", Overlap::Tolerated, Repeat::AfterRefusal);
const PREPARE: Endpoint = Endpoint::drive("upload_prepare", Overlap::Never, Repeat::Safe);
const BLOCK: Endpoint = Endpoint::drive("upload_part", Overlap::Never, Repeat::Safe);
const FINISH: Endpoint = Endpoint::drive("upload_finish", Overlap::Never, Repeat::AfterRefusal);

const WHOLE_PATH: &str = "/drive/v1/files/upload_all";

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
    /// The calls that a file of `size` bytes takes, for a dry run. A form's fields stand as its body.
    pub fn calls(&self, size: u64) -> Vec<Call<'static>> {
        match size {
            ..=MAX_WHOLE_SIZE => vec![Call::post(&WHOLE, WHOLE_PATH).json(&self.body(size))],
            _ => vec![self.prepare_call(size), block_call(), finish_call()],
        }
    }

    fn prepare_call(&self, size: u64) -> Call<'static> {
        Call::post(&PREPARE, "/drive/v1/files/upload_prepare").json(&self.body(size)).preparatory()
    }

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
        self.send_form(Call::post(&WHOLE, WHOLE_PATH), &fields, (span, checksum), stored)
    }

    pub fn prepare_upload(&self, slot: &Slot, size: u64) -> Result<BlockPlan> {
        self.data(&slot.prepare_call(size))
    }

    pub fn upload_block(
        &self,
        plan: &BlockPlan,
        index: u64,
        span: Span,
        checksum: Option<u32>,
    ) -> Result<()> {
        let fields = [("upload_id", plan.upload_id.as_str()), ("seq", &index.to_string())];
        self.send_form(block_call(), &fields, (span, checksum), reply::data::<IgnoredAny>).map(drop)
    }

    pub fn finish_upload(&self, plan: &BlockPlan) -> Result<Stored> {
        let body = json!({"upload_id": plan.upload_id, "block_num": plan.block_num});
        self.send(&finish_call().json(&body), stored)
    }

    /// Sends `call` with a form as its body: `fields`, the span's size and any checksum, and last the bytes.
    pub(super) fn send_form<T>(
        &self,
        call: Call,
        fields: &[(&str, &str)],
        (span, checksum): (Span, Option<u32>),
        read: fn(&mut Response) -> Result<T>,
    ) -> Result<T> {
        let (size, checksum) = (span.length.to_string(), checksum.map(|checksum| checksum.to_string()));
        let measures =
            [("size", size.as_str())].into_iter().chain(checksum.as_deref().map(|sum| ("checksum", sum)));
        // Only `file_name` names the file, so no name has to survive a header's quoting.
        let form =
            Form::new(&fields.iter().copied().chain(measures).collect::<Vec<_>>(), "file", "file", span);
        form.as_body_of(call, |call| self.send(call, read))
    }
}

/// A multipart body: text fields, and last one file.
pub struct Form<'a> {
    boundary: String,
    head: String,
    span: Span<'a>,
}

impl<'a> Form<'a> {
    pub fn new(fields: &[(&str, &str)], file_field: &str, file_name: &str, span: Span<'a>) -> Form<'a> {
        // Random, so that neither a name nor a file can hold it.
        let random = RandomState::new();
        let boundary = format!("larkferry{:016x}{:016x}", random.hash_one(0), random.hash_one(1));
        let quoted = |name: &str| name.replace('"', "%22").replace('\r', "%0D").replace('\n', "%0A");
        let opening =
            |name: &str| format!("--{boundary}\r\nContent-Disposition: form-data; name=\"{}\"", quoted(name));
        let mut head: String =
            fields.iter().map(|(name, value)| format!("{}\r\n\r\n{value}\r\n", opening(name))).collect();
        head += &format!("{}; filename=\"{}\"\r\n", opening(file_field), quoted(file_name));
        head += "Content-Type: application/octet-stream\r\n\r\n";
        Form { boundary, head, span }
    }

    /// Gives `send` the call with this form as its body.
    pub fn as_body_of<T>(&self, call: Call, send: impl FnOnce(&Call) -> T) -> T {
        let Form { boundary, head, span } = self;
        let tail = format!("\r\n--{boundary}--\r\n");
        let open = || Box::new(Cursor::new(head).chain(*span).chain(Cursor::new(&tail))) as Box<dyn Read>;
        let length = (head.len() + tail.len()) as u64 + span.length;
        send(&call.stream(format!("multipart/form-data; boundary={boundary}"), length, &open))
    }
}

fn block_call() -> Call<'static> {
    Call::post(&BLOCK, "/drive/v1/files/upload_part").preparatory()
}

fn finish_call() -> Call<'static> {
    Call::post(&FINISH, "/drive/v1/files/upload_finish")
}

pub(super) fn stored(response: &mut Response) -> Result<Stored> {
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
    /// Reads the span into `hasher`, and returns its Adler-32.
    pub fn checksum(mut self, hasher: &mut Hasher) -> Result<u32> {
        let mut checksum = Adler32::new();
        let mut chunk = vec![0; self.length.min(CHUNK as u64) as usize];
        while self.length > 0 {
            let length = self.take_into(&mut chunk)?;
            checksum.write_slice(&chunk[..length]);
            hasher.update(&chunk[..length]);
        }
        Ok(checksum.checksum())
    }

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
