//! The calls that return bytes, and how to tell those bytes from an error or from a page that a proxy wrote.

use super::{Call, Client, Endpoint, Overlap, Repeat, Token, reply};
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::http::Response;

const DOWNLOAD: Endpoint = Endpoint::drive("download", Overlap::Tolerated, Repeat::Safe);
pub(super) const WHITEBOARD: Endpoint = Endpoint::read("whiteboard_image", 5.0);
const MAX_ERROR_BODY: usize = 64 << 10;

/// From `start` through `last`, or to the end.
#[derive(Clone, Copy)]
pub struct ByteRange {
    pub start: u64,
    pub last: Option<u64>,
}

/// A response that is not an error.
pub struct Content<'a> {
    /// Where in the file it starts. A server may ignore a range and start at 0.
    pub start: u64,
    /// The length of the whole file, if the server said.
    pub total: Option<u64>,
    /// What had to be read to tell it from an error. The rest is still in `response`.
    pub head: Vec<u8>,
    pub response: &'a mut Response,
    /// A whiteboard's picture, which may be SVG, is known only by its content type.
    is_expected_picture: bool,
}

/// The download of a file as it is now, or of one `version` from its history.
pub fn call(file: &Token, version: Option<&str>) -> Call<'static> {
    for_bytes(&DOWNLOAD, format!("/drive/v1/files/{}/download", file.segment()))
        .optional_query("version", version)
}

pub(super) fn for_bytes(endpoint: &Endpoint, path: String) -> Call<'_> {
    Call::get(endpoint, path).header("Accept-Encoding", "identity")
}

impl Client {
    /// Sends a call that answers with a file, asking for `range` of it.
    pub fn download<T>(
        &self,
        call: &Call,
        range: Option<ByteRange>,
        mut read: impl FnMut(Content) -> Result<T>,
    ) -> Result<T> {
        let call = range.into_iter().fold(call.clone(), |call, ByteRange { start, last }| {
            let last = last.map_or_else(String::new, |last| last.to_string());
            call.header("Range", format!("bytes={start}-{last}"))
        });
        self.send(&call, |response| read(file_content(&call, response).map_err(explain_refusal)?))
    }

    /// Fails unless the file is there. Its metadata outlives it, so this asks for a byte.
    /// Gives its size, if the service states it.
    pub fn probe_file(&self, file: &Token) -> Result<Option<u64>> {
        self.download(&call(file, None), Some(ByteRange { start: 0, last: Some(0) }), |content| {
            Ok(content.total)
        })
    }
}

fn explain_refusal(error: Error) -> Error {
    match error.kind {
        ErrorKind::PermissionDenied if error.hint.is_none() => error.with_hint(
            "downloading is a separate right from viewing: see that the item is shared with this identity, and \
             ask its owner to allow downloads in its sharing settings",
        ),
        _ => error,
    }
}

/// For an endpoint that sends its files as attachments. A page, JSON or nothing at all in place of one is
/// somebody's message, whatever its status.
fn file_content<'a>(call: &Call, response: &'a mut Response) -> Result<Content<'a>> {
    let mut content = content(response)?;
    content.is_expected_picture = call.endpoint.name == WHITEBOARD.name && content.is_labelled("image/");
    if content.is_from_the_service() {
        return Ok(content);
    }
    let opening =
        content.head.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&content.head).trim_ascii_start();
    let stand_in = match opening.first() {
        None => "an empty reply",
        Some(first) if *first == b'<' || content.is_labelled("text/html") => "a web page",
        Some(first) if *first == b'{' || content.is_labelled("/json") => "JSON",
        Some(_) => return Ok(content),
    };
    Err(not_the_file(content.response, &format!("{stand_in} came in place of the file")))
}

pub fn not_the_file(response: &Response, cause: &str) -> Error {
    reply::unintelligible(response, &cause).with_recovery(Recovery::None)
}

/// For any endpoint: whatever is not an error.
pub(super) fn content(response: &mut Response) -> Result<Content<'_>> {
    // A user's own JSON file may look like an error, but it comes as an attachment.
    let is_attachment = matches!(response.status, 200 | 206) && response.has_header("content-disposition");
    let head = if is_attachment { Vec::new() } else { response.read_up_to(MAX_ERROR_BODY)? };
    if response.header("content-encoding").is_some_and(|encoding| !encoding.eq_ignore_ascii_case("identity"))
    {
        return Err(reply::unintelligible(response, &"its content is compressed"));
    }
    let (start, total) = match response.status {
        200 if !reply::is_error(&head) => (0, response.length()),
        206 => response
            .header("content-range")
            .and_then(start_and_total)
            .map(|(start, total)| (start, Some(total)))
            .ok_or_else(|| reply::unintelligible(response, &"it does not say which range it holds"))?,
        _ => return Err(reply::failure(response, &head)),
    };
    Ok(Content { start, total, head, response, is_expected_picture: false })
}

impl Content<'_> {
    /// A proxy's own page is neither an attachment nor a range.
    pub fn is_from_the_service(&self) -> bool {
        self.is_expected_picture
            || self.response.status == 206
            || self.response.has_header("content-disposition")
    }

    /// No endpoint answers with a web page that is not an attachment.
    pub fn is_a_proxys_page(&self) -> bool {
        !self.is_from_the_service() && self.is_labelled("text/html")
    }

    fn is_labelled(&self, format: &str) -> bool {
        self.response.header("content-type").is_some_and(|label| label.to_lowercase().contains(format))
    }

    /// Whether a body that was cut short would show it.
    pub fn shows_its_end(&self) -> bool {
        self.total.is_some() || self.response.shows_its_end()
    }
}

/// Reads `bytes START-LAST/TOTAL`.
fn start_and_total(header: &str) -> Option<(u64, u64)> {
    let (range, total) = header.strip_prefix("bytes ")?.split_once('/')?;
    Some((range.split_once('-')?.0.parse().ok()?, total.parse().ok()?))
}
