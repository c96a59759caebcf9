//! Brings one file down whole, going on by range after a break, and never joining two versions.

use super::receiver::{End, Fetched, Received, Receiver, overwritten};
use super::{Part, Sink, Transfers};
use crate::error::{Error, ErrorKind, Reach, Result};
use crate::fingerprint::Digest;
use crate::lark::download::{self, ByteRange};
use crate::lark::generic::Generic;
use crate::lark::{Attempts, Call, NodeType, Token};

/// What is asked for at a time of a file that the service will not send in one piece.
const WINDOW: u64 = 32 << 20;
/// A break after this many new bytes costs no retry, since the service resets long streams as a rule.
const HEADWAY: u64 = 1 << 20;
/// Below this size, a download costs little more than asking for the size.
const WORTH_A_PROBE: u64 = 1 << 20;

/// What is known of the bytes behind a call.
#[derive(Clone, Copy)]
pub(super) enum Original<'a> {
    /// They never change. The size is there if an earlier reply gave it.
    Fixed(Option<u64>),
    /// They are a file's newest version, which someone may replace between two ranges.
    Newest(&'a Token),
}

impl Transfers<'_> {
    /// Hashes a file as it passes, and keeps it in `part` if there is one.
    pub fn download(&self, file: &Token, part: Option<&mut Part>) -> Result<Fetched> {
        Ok(self.download_to(file, None, part.map_or(Sink::Discard, Sink::Part))?.fetched)
    }

    /// Whether a file on Drive has this content. A large one is first asked for its size.
    pub fn holds(&self, file: &Token, size: u64, digest: Digest) -> Result<bool> {
        if size > WORTH_A_PROBE && self.client.probe_file(file)?.is_some_and(|theirs| theirs != size) {
            return Ok(false);
        }
        Ok(self.download(file, None)?.digest == digest)
    }

    /// A file as it is now, or one `version` from its history.
    pub fn download_to(&self, file: &Token, version: Option<&str>, sink: Sink) -> Result<Received> {
        let original = version.map_or(Original::Newest(file), |_| Original::Fixed(None));
        self.receive_all(&download::call(file, version), original, sink)
    }

    /// The file that `call` answers with, which must be one that never changes, such as a document's image.
    pub fn download_by(&self, call: &Call, sink: Sink) -> Result<Received> {
        self.receive_all(call, Original::Fixed(None), sink)
    }

    pub(super) fn receive_all(&self, call: &Call, original: Original, sink: Sink) -> Result<Received> {
        let mut receiver = Receiver::new(sink, self.observer);
        self.fill(&mut receiver, call, original)?;
        receiver.finish()
    }

    pub(super) fn fill(&self, receiver: &mut Receiver, call: &Call, original: Original) -> Result<()> {
        let announced = if let Original::Fixed(size) = original { size } else { None };
        let mut attempts = Attempts::default();
        let (mut window, mut furthest, mut doubt) = (None, 0, None);
        loop {
            let start = receiver.size();
            let range = (start > 0 || window.is_some() || doubt.is_some())
                .then(|| ByteRange { start, last: window.map(|size| start + size - 1) });
            match self.client.download(call, range, |content| receiver.receive_file(content, announced)) {
                Ok(End::Whole) if !receiver.is_joined || self.may_join(original, receiver, window)? => {
                    return Ok(());
                }
                Ok(End::Whole) => {
                    self.wait_to_go_on(&mut attempts, overwritten())?;
                    receiver.restart()?;
                }
                // The answer to a range states the file's size, and only the service would give one.
                Ok(End::Doubted(error)) if range.is_none() => {
                    self.observer.trace(format_args!("asking again by range: {error}"));
                    doubt = Some(error);
                }
                Ok(End::Doubted(error)) => return Err(error),
                Ok(End::MoreToAskFor) if receiver.size() > start => {}
                Ok(End::MoreToAskFor) => {
                    let stuck = Error::new(ErrorKind::InvalidResponse, "the download keeps starting over");
                    self.client.back_off(&mut attempts, stuck)?;
                }
                Ok(End::Broken(error)) => {
                    self.observer.trace(format_args!("after {} bytes, {error}", receiver.size()));
                    if receiver.size() >= furthest + HEADWAY {
                        (attempts, furthest) = (Attempts::default(), receiver.size());
                    }
                    self.wait_to_go_on(&mut attempts, error)?;
                    if receiver.size() > 0 && !self.may_join(original, receiver, window)? {
                        receiver.restart()?;
                    }
                }
                Err(error) if window.is_none() && error.message.contains("size exceeds limit") => {
                    window = Some(WINDOW)
                }
                // The range was refused, with HTTP 416 or under a code of the service's own.
                Err(error) if matches!(error.kind, ErrorKind::Api | ErrorKind::InvalidParameters) => {
                    match start {
                        0 => return Err(doubt.unwrap_or(error)),
                        _ => {
                            self.client.back_off(&mut attempts, error)?;
                            receiver.restart()?;
                        }
                    }
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Keeps the body of any endpoint's reply. It cannot be asked for by range, so a break starts over.
    pub fn download_reply(&self, request: &Generic, sink: Sink) -> Result<Received> {
        let mut receiver = Receiver::new(sink, self.observer);
        self.client.generic_content(request, |content| {
            if content.is_a_proxys_page() {
                return Err(download::not_the_file(content.response, "a web page came in its place"));
            } else if !content.shows_its_end() {
                self.observer.warn("the reply does not state its length, so it may have been cut short");
            }
            match receiver.receive(content)? {
                End::Whole => Ok(()),
                End::MoreToAskFor => {
                    Err(Error::new(ErrorKind::InvalidResponse, "only a part of the file came"))
                }
                End::Broken(error) | End::Doubted(error) => Err(error),
            }
        })?;
        receiver.finish()
    }

    /// A file that keeps changing fails alone, since it says nothing of the service or of other files.
    fn wait_to_go_on(&self, attempts: &mut Attempts, error: Error) -> Result<()> {
        self.client.back_off(attempts, error).map_err(|error| match error.kind {
            ErrorKind::RemoteFileChanged => error.with_reach(Reach::Item),
            _ => error,
        })
    }

    /// Whether the file's last write surely came before our first byte. Nothing in a download shows one.
    fn may_join(&self, original: Original, receiver: &Receiver, window: Option<u64>) -> Result<bool> {
        let Original::Newest(file) = original else { return Ok(true) };
        match self.client.unchecked().metadata(&[(file, NodeType::File)]) {
            Ok(found) => Ok(found.iter().any(|metadata| {
                metadata.token == *file
                    && metadata.modified.is_some_and(|time| time.is_settled_at(receiver.read_at()))
            })),
            Err(error) if error.kind.is_stop() => Err(error),
            // To start over would only lead here again.
            Err(error) if window.is_some() => Err(error
                .during(
                    "the file comes only in ranges, and its metadata must show that they are of one version",
                )
                .with_reach(Reach::Item)),
            Err(_) => Ok(false),
        }
    }
}
