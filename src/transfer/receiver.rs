//! Joins the responses of one download, and lets in only those that are known to hold the file.

use super::sink::{Filling, Sink};
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::fingerprint::{CHUNK, Digest};
use crate::interrupt;
use crate::lark::download::{Content, not_the_file};
use crate::observer::{Observer, Progress};

#[derive(Clone, Copy, Debug)]
pub struct Fetched {
    pub digest: Digest,
    pub size: u64,
    /// When the reading began, by the server's clock.
    pub read_at: Option<i64>,
}

/// A finished download, and what the server called it.
pub struct Received {
    pub fetched: Fetched,
    pub content_type: Option<String>,
    /// As the server spelled it, and so not yet fit to be a path.
    pub file_name: Option<String>,
}

/// The bytes of one version that have come so far.
pub(super) struct Receiver<'a> {
    filling: Filling<'a>,
    observer: &'a dyn Observer,
    total: Option<u64>,
    read_at: Option<i64>,
    content_type: Option<String>,
    file_name: Option<String>,
    /// Whether they came in more than one response.
    pub is_joined: bool,
}

/// How a response's body ended.
pub(super) enum End {
    Whole,
    MoreToAskFor,
    Broken(Error),
    /// Nothing shows that the body is the file, or all of it, so none of it was taken.
    Doubted(Error),
}

impl<'a> Receiver<'a> {
    pub fn new(sink: Sink<'a>, observer: &'a dyn Observer) -> Receiver<'a> {
        Receiver {
            filling: Filling::new(sink),
            observer,
            total: None,
            read_at: None,
            content_type: None,
            file_name: None,
            is_joined: false,
        }
    }

    pub fn size(&self) -> u64 {
        self.filling.size()
    }

    pub fn read_at(&self) -> Option<i64> {
        self.read_at
    }

    pub fn finish(mut self) -> Result<Received> {
        let fetched = Fetched { digest: self.filling.finish()?, size: self.size(), read_at: self.read_at };
        Ok(Received { fetched, content_type: self.content_type, file_name: self.file_name })
    }

    /// Takes a response that is to hold a file. `announced` is its size, if an earlier reply gave one.
    pub fn receive_file(&mut self, mut content: Content, announced: Option<u64>) -> Result<End> {
        let has_announced_size = announced.is_some() && content.total == announced;
        if !content.is_from_the_service() && !has_announced_size {
            let cause = "it is not marked as a file, so something else may have come in its place";
            return Ok(End::Doubted(not_the_file(content.response, cause)));
        }
        if !content.shows_its_end() {
            content.total = announced;
        }
        if !content.shows_its_end() {
            let cause = "it does not state its length, so a part of the file would pass for the whole";
            return Ok(End::Doubted(not_the_file(content.response, cause)));
        }
        self.receive(content)
    }

    pub fn receive(&mut self, content: Content) -> Result<End> {
        if content.start == 0 {
            self.restart()?;
            (self.total, self.read_at) = (content.total, content.response.started_at());
            self.content_type = content.response.header("content-type").map(str::to_owned);
            self.file_name = content.response.file_name();
            self.observer.progress(Progress::BytesExpected(content.total.unwrap_or(0)));
        } else if content.start == self.size() && self.total.is_none_or(|total| content.total == Some(total))
        {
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
                Err(error) if error.kind.is_stop() => return Err(error),
                Err(error) => return Ok(End::Broken(error)),
            }
        }
        let size = self.size();
        Ok(match self.total {
            Some(total) if size < total && size > content.start => End::MoreToAskFor,
            Some(total) if size != total => {
                let message = format!("the download gave {size} bytes of a file of {total}");
                self.restart()?;
                End::Broken(
                    Error::new(ErrorKind::InvalidResponse, message).with_recovery(Recovery::Uncertain),
                )
            }
            _ => End::Whole,
        })
    }

    pub fn accept(&mut self, bytes: &[u8]) -> Result<()> {
        self.filling.append(bytes)?;
        self.observer.progress(Progress::BytesDone(bytes.len() as u64));
        Ok(())
    }

    pub fn restart(&mut self) -> Result<()> {
        self.is_joined = false;
        self.filling.restart()
    }
}

pub(super) fn overwritten() -> Error {
    Error::new(ErrorKind::RemoteFileChanged, "the file changed on Drive between two ranges of its download")
}
