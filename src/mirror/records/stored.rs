//! Finds, reads and replaces the records file in its Drive folder.

use std::io::{self, Write};
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Digest;
use crate::input::spool;
use crate::lark::upload::{Parent, Slot};
use crate::lark::{Client, NodeType, Timestamp, Token};
use crate::transfer::{Destination, Sink, Source, Transfers};

/// A larger file counts as damaged. A page of 100 blocks takes about 12 kB.
const MAX_BYTES: usize = 256 << 20;

/// The file as this run last saw it.
pub struct StoredFile {
    folder: Token,
    pub name: String,
    seen: Option<(Token, Digest)>,
}

/// Keeps a download, unless it is too large.
#[derive(Default)]
struct Bounded {
    bytes: Vec<u8>,
    length: usize,
}

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.length += bytes.len();
        if self.length <= MAX_BYTES {
            self.bytes.extend_from_slice(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl StoredFile {
    /// Also gives its bytes, if there is such a file.
    pub fn read(transfers: Transfers, folder: &Token, name: String) -> Result<(StoredFile, Option<Vec<u8>>)> {
        let mut stored = StoredFile { folder: folder.clone(), name, seen: None };
        let Some(token) = stored.find(transfers.client)? else { return Ok((stored, None)) };
        let mut content = Bounded::default();
        match transfers.download_to(&token, None, Sink::Stream(&mut content)) {
            // A listing may go on showing a file that has just been deleted.
            Err(error) if error.kind == ErrorKind::NotFound => return Ok((stored, None)),
            received => stored.seen = Some((token, received?.fetched.digest)),
        }
        Ok((stored, Some(content.bytes)))
    }

    pub fn token(&self) -> Option<Token> {
        self.seen.as_ref().map(|(token, _)| token.clone())
    }

    pub fn holds(&self, text: &str) -> bool {
        self.seen.as_ref().is_some_and(|(_, digest)| *digest == Digest::of(text))
    }

    /// Drive has no conditional write, so the file is read once more just before.
    pub fn replace(&mut self, transfers: Transfers, text: &str, root: &Path) -> Result<()> {
        let source = Source::unnamed(spool::bytes(text.as_bytes(), root)?, &self.name)?;
        let slot = Slot {
            parent: Parent::Folder(self.folder.clone()),
            name: self.name.clone(),
            replaces: self.token(),
        };
        let destination =
            Destination { slot, existed: &|_| false, last_check: &|| self.check_unchanged(transfers) };
        let uploaded = transfers.upload(&source, &destination)?;
        if let Some(flaw) = uploaded.flaw.filter(|flaw| flaw.kind == ErrorKind::SizeMismatch) {
            return Err(flaw);
        }
        self.seen = Some((uploaded.stored.token, uploaded.digest));
        Ok(())
    }

    fn check_unchanged(&self, transfers: Transfers) -> Result<()> {
        let is_unchanged = match &self.seen {
            Some((token, digest)) => match transfers.download(token, None) {
                Err(error) if error.kind == ErrorKind::NotFound => false,
                fetched => fetched?.digest == *digest,
            },
            None => self.find(transfers.client)?.is_none(),
        };
        if is_unchanged {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Locked, "another run has rewritten it since this one read it")
            .with_hint("let one run publish at a time, and run this one again"))
    }

    /// Of namesakes, which two first runs can make, the one that was written last.
    fn find(&self, client: &Client) -> Result<Option<Token>> {
        let entries = client.list(&self.folder)?.entries.into_iter();
        let files = entries.filter(|entry| entry.node_type == NodeType::File && entry.name == self.name);
        Ok(files.max_by_key(|entry| entry.modified.map(Timestamp::micros)).map(|entry| entry.token))
    }
}
