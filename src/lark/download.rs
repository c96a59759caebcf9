//! The calls that return bytes, and how to tell those bytes from an error.

use super::{Call, Client, Endpoint, Overlap, Repeat, Token, reply};
use crate::error::{Kind, Result};
use crate::http::Response;

const DOWNLOAD: Endpoint = Endpoint::drive("download", Overlap::Tolerated, Repeat::Safe);
const MAX_ERROR_BODY: usize = 64 << 10;

/// From `start` through `last`, or to the end.
#[derive(Clone, Copy)]
pub struct ByteRange {
    pub start: u64,
    pub last: Option<u64>,
}

/// A response that is known to hold content.
pub struct Content<'a> {
    /// Where in the file it starts. A server may ignore a range and start at 0.
    pub start: u64,
    /// The length of the whole file, if the server said.
    pub total: Option<u64>,
    /// What had to be read to tell it from an error. The rest is still in `response`.
    pub head: Vec<u8>,
    pub response: &'a mut Response,
}

impl Client {
    pub fn download<T>(
        &self,
        file: &Token,
        range: Option<ByteRange>,
        mut read: impl FnMut(Content) -> Result<T>,
    ) -> Result<T> {
        let mut call = for_bytes(&DOWNLOAD, format!("/drive/v1/files/{}/download", file.segment()));
        if let Some(ByteRange { start, last }) = range {
            call = call.header(
                "Range",
                format!("bytes={start}-{}", last.map_or_else(String::new, |last| last.to_string())),
            );
        }
        self.send(&call, |response| read(content(response)?))
    }

    /// Whether the service says that a file is not there. Its metadata outlives it, so this asks for a byte.
    pub(super) fn is_file_gone(&self, file: &Token) -> Result<bool> {
        match self.download(file, Some(ByteRange { start: 0, last: Some(0) }), |_| Ok(())) {
            Err(error) if error.kind.is_stop() => Err(error),
            outcome => Ok(outcome.is_err_and(|error| error.kind == Kind::NotFound)),
        }
    }
}

pub(super) fn for_bytes(endpoint: &Endpoint, path: String) -> Call<'_> {
    Call::get(endpoint, path).header("Accept-Encoding", "identity")
}

pub(super) fn content(response: &mut Response) -> Result<Content<'_>> {
    // A user's own JSON file may look like an error, but it comes as an attachment.
    let is_attachment = matches!(response.status, 200 | 206) && response.has_header("content-disposition");
    let head = if is_attachment { Vec::new() } else { response.read_up_to(MAX_ERROR_BODY)? };
    if response.header("content-encoding").is_some_and(|encoding| !encoding.eq_ignore_ascii_case("identity"))
    {
        return Err(reply::unintelligible(response, &"its content is compressed"));
    }
    let (start, total) = match response.status {
        200 if !reply::is_error(&head) => {
            (0, response.header("content-length").and_then(|length| length.parse().ok()))
        }
        206 => response
            .header("content-range")
            .and_then(start_and_total)
            .map(|(start, total)| (start, Some(total)))
            .ok_or_else(|| reply::unintelligible(response, &"it does not say which range it holds"))?,
        _ => return Err(reply::failure(response, &head)),
    };
    Ok(Content { start, total, head, response })
}

/// Reads `bytes START-LAST/TOTAL`.
fn start_and_total(header: &str) -> Option<(u64, u64)> {
    let (range, total) = header.strip_prefix("bytes ")?.split_once('/')?;
    Some((range.split_once('-')?.0.parse().ok()?, total.parse().ok()?))
}
