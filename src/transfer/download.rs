//! Brings one file down whole, going on by range after a break, and never joining two versions.

use super::{Part, Transfers};
use crate::error::{Error, Kind, Reach, Recovery, Result};
use crate::fingerprint::{CHUNK, Digest, Hasher};
use crate::interrupt;
use crate::lark::download::{ByteRange, Content};
use crate::lark::generic::Generic;
use crate::lark::{Attempts, NodeType, Token};
use crate::observer::{Observer, Progress};

/// What is asked for at a time of a file that the service will not send in one piece.
const WINDOW: u64 = 32 << 20;
/// A break after this many new bytes costs no retry, since the service resets long streams as a rule.
const HEADWAY: u64 = 1 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Fetched {
    pub digest: Digest,
    pub size: u64,
    /// When the reading began, by the server's clock.
    pub read_at: Option<i64>,
}

/// The bytes of one version that have come so far.
pub(super) struct Receiver<'a> {
    part: Option<&'a mut Part>,
    observer: &'a dyn Observer,
    hasher: Hasher,
    size: u64,
    total: Option<u64>,
    read_at: Option<i64>,
    /// Whether they came in more than one response.
    is_joined: bool,
}

/// How a response's body ended.
enum End {
    Whole,
    MoreToAskFor,
    Broken(Error),
}

impl Transfers<'_> {
    /// Hashes a file as it passes, and keeps it in `part` if there is one.
    pub fn download(&self, file: &Token, part: Option<&mut Part>) -> Result<Fetched> {
        let mut receiver = Receiver::new(part, self.observer);
        let mut attempts = Attempts::default();
        let (mut window, mut furthest) = (None, 0);
        loop {
            let start = receiver.size;
            let range = (start > 0 || window.is_some())
                .then(|| ByteRange { start, last: window.map(|size| start + size - 1) });
            match self.client.download(file, range, |content| receiver.receive(content)) {
                Ok(End::Whole) if !receiver.is_joined || self.may_join(file, &receiver, window)? => {
                    return Ok(receiver.fetched());
                }
                Ok(End::Whole) => {
                    self.wait_to_go_on(&mut attempts, overwritten())?;
                    receiver.restart()?;
                }
                Ok(End::MoreToAskFor) if receiver.size > start => {}
                Ok(End::MoreToAskFor) => {
                    let stuck = Error::new(Kind::InvalidResponse, "the download keeps starting over");
                    self.client.back_off(&mut attempts, stuck)?;
                }
                Ok(End::Broken(error)) => {
                    if receiver.size >= furthest + HEADWAY {
                        (attempts, furthest) = (Attempts::default(), receiver.size);
                    }
                    self.wait_to_go_on(&mut attempts, error)?;
                    if receiver.size > 0 && !self.may_join(file, &receiver, window)? {
                        receiver.restart()?;
                    }
                }
                Err(error) if window.is_none() && error.message.contains("size exceeds limit") => {
                    window = Some(WINDOW)
                }
                // The range was refused, with HTTP 416 or under a code of the service's own.
                Err(error) if start > 0 && matches!(error.kind, Kind::Api | Kind::InvalidParameters) => {
                    self.client.back_off(&mut attempts, error)?;
                    receiver.restart()?;
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Keeps the body of any endpoint's reply, and returns its content type too.
    pub fn save_reply(&self, request: &Generic, part: &mut Part) -> Result<(Fetched, Option<String>)> {
        let mut receiver = Receiver::new(Some(part), self.observer);
        let content_type = self.client.generic_content(request, |content| receiver.receive_whole(content))?;
        Ok((receiver.fetched(), content_type))
    }

    /// A file that keeps changing fails alone, since it says nothing of the service or of other files.
    fn wait_to_go_on(&self, attempts: &mut Attempts, error: Error) -> Result<()> {
        self.client.back_off(attempts, error).map_err(|error| match error.kind {
            Kind::RemoteFileChanged => error.with_reach(Reach::Item),
            _ => error,
        })
    }

    /// Whether the file's last write surely came before our first byte. Nothing in a download shows one.
    fn may_join(&self, file: &Token, receiver: &Receiver, window: Option<u64>) -> Result<bool> {
        match self.client.metadata(&[(file, NodeType::File)]) {
            Ok(found) => Ok(found.iter().any(|metadata| {
                metadata.token == *file
                    && metadata.modified.is_some_and(|time| time.is_settled_at(receiver.read_at))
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

fn overwritten() -> Error {
    Error::new(Kind::RemoteFileChanged, "the file changed on Drive between two ranges of its download")
}

impl<'a> Receiver<'a> {
    pub(super) fn new(part: Option<&'a mut Part>, observer: &'a dyn Observer) -> Receiver<'a> {
        Receiver {
            part,
            observer,
            hasher: Hasher::default(),
            size: 0,
            total: None,
            read_at: None,
            is_joined: false,
        }
    }

    pub(super) fn fetched(&self) -> Fetched {
        Fetched { digest: self.hasher.digest(), size: self.size, read_at: self.read_at }
    }

    /// For content that cannot be asked for by range, so that a break starts over. Returns the content type.
    pub(super) fn receive_whole(&mut self, content: Content) -> Result<Option<String>> {
        let content_type = content.response.header("content-type").map(str::to_owned);
        match self.receive(content)? {
            End::Whole => Ok(content_type),
            End::MoreToAskFor => Err(Error::new(Kind::InvalidResponse, "only a part of the file came")),
            End::Broken(error) => Err(error),
        }
    }

    fn receive(&mut self, content: Content) -> Result<End> {
        if content.start == 0 {
            self.restart()?;
            (self.total, self.read_at) = (content.total, content.response.started_at());
            self.observer.progress(Progress::BytesExpected(content.total.unwrap_or(0)));
        } else if content.start == self.size && self.total.is_none_or(|total| content.total == Some(total)) {
            (self.total, self.is_joined) = (content.total, true);
        } else {
            self.restart()?;
            return Ok(End::Broken(overwritten()));
        }
        self.accept(&content.head)?;
        let mut chunk = vec![0; CHUNK];
        loop {
            interrupt::check()?;
            match content.response.read(&mut chunk) {
                Ok(0) => break,
                Ok(length) => self.accept(&chunk[..length])?,
                Err(error) => return Ok(End::Broken(error)),
            }
        }
        Ok(match self.total {
            Some(total) if self.size < total && self.size > content.start => End::MoreToAskFor,
            Some(total) if self.size != total => {
                let message = format!("the download gave {} bytes of a file of {total}", self.size);
                self.restart()?;
                End::Broken(Error::new(Kind::InvalidResponse, message).with_recovery(Recovery::Uncertain))
            }
            _ => End::Whole,
        })
    }

    pub(super) fn accept(&mut self, bytes: &[u8]) -> Result<()> {
        if let Some(part) = &mut self.part {
            part.append(bytes)?;
        }
        self.hasher.update(bytes);
        self.size += bytes.len() as u64;
        self.observer.progress(Progress::BytesDone(bytes.len() as u64));
        Ok(())
    }

    fn restart(&mut self) -> Result<()> {
        if let Some(part) = self.part.as_mut().filter(|_| self.size > 0) {
            part.clear()?;
        }
        (self.hasher, self.size, self.is_joined) = (Hasher::default(), 0, false);
        Ok(())
    }
}
