//! Sends one file up, once: a write whose reply is lost is looked for before it is sent again.

use super::{Source, Transfers};
use crate::error::{Error, Kind, Reach, Recovery, Result};
use crate::fingerprint::{Digest, Hasher};
use crate::lark::tree::in_doubt;
use crate::lark::upload::{MAX_WHOLE_SIZE, Parent, Slot, Stored};
use crate::lark::{Attempts, Entry, NodeType, Token, codes};
use crate::observer::Progress;

pub struct Destination<'a> {
    pub slot: Slot,
    /// Tells a namesake that was in the folder before this upload from one that the upload made.
    pub existed: &'a dyn Fn(&Entry) -> bool,
    /// Asked just before the request that takes effect; an error calls it off.
    pub last_check: &'a dyn Fn() -> Result<()>,
}

pub struct Uploaded {
    pub stored: Stored,
    pub digest: Digest,
    pub size: u64,
    /// The bytes landed, but not as the user meant.
    pub flaw: Option<Error>,
}

/// Whether the service checks our bytes against a checksum.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Checksums {
    Sent,
    /// Only the documentation vouches for the field. Where it is refused, a download checks the bytes instead.
    Omitted,
}

impl Transfers<'_> {
    pub fn upload(&self, source: &Source, destination: &Destination) -> Result<Uploaded> {
        let size = source.stat.size;
        self.observer.progress(Progress::BytesExpected(size));
        let mut checksums = Checksums::Sent;
        let mut attempts = Attempts::default();
        let mut has_retried = false;
        let (stored, digest) = loop {
            let mut hasher = Hasher::default();
            let sent = match size {
                ..=MAX_WHOLE_SIZE => self.send_whole(source, destination, checksums, &mut hasher),
                _ => self.send_blocks(source, destination, checksums, &mut hasher),
            };
            let error = match sent {
                Ok(stored) => break (stored, hasher.digest()),
                Err(error) => error,
            };
            if error.recovery == Recovery::Uncertain {
                if let Some(stored) = self.find_landed(destination, hasher.digest(), &error)? {
                    break (stored, hasher.digest());
                }
                self.client.back_off(&mut attempts, error)?;
                continue;
            }
            match error.code {
                _ if !has_retried && may_pass_next_time(&error) => has_retried = true,
                Some(codes::WRONG_CHECKSUM) if checksums == Checksums::Sent => checksums = Checksums::Omitted,
                _ => return Err(error),
            }
        };
        let flaw = self.inspect(source, &destination.slot, &stored, digest, checksums).err();
        Ok(Uploaded { stored, digest, size, flaw })
    }

    fn send_whole(
        &self,
        source: &Source,
        destination: &Destination,
        checksums: Checksums,
        hasher: &mut Hasher,
    ) -> Result<Stored> {
        let span = source.span(0, source.stat.size);
        let checksum = Some(source.measure(span, hasher)?).filter(|_| checksums == Checksums::Sent);
        (destination.last_check)()?;
        let stored = self.client.upload_whole(&destination.slot, span, checksum)?;
        self.observer.progress(Progress::BytesDone(span.length));
        Ok(stored)
    }

    /// The file that a request with no answer made, if it made one. Where that cannot be told, the error is `lost`.
    fn find_landed(&self, destination: &Destination, digest: Digest, lost: &Error) -> Result<Option<Stored>> {
        let Slot { parent, name, replaces } = &destination.slot;
        let find =
            |folder| match self.client.find_after_write(folder, name, NodeType::File, destination.existed) {
                Ok(namesakes) => Ok(namesakes.into_iter().map(|entry| entry.token).collect()),
                Err(cause) => Err(in_doubt(lost, cause)),
            };
        let candidates: Vec<Token> = match (replaces, parent) {
            (Some(token), _) => vec![token.clone()],
            (None, Parent::Root) => find(None)?,
            (None, Parent::Folder(folder)) => find(Some(folder))?,
            (None, Parent::WikiPage(_)) => {
                return Err(lost
                    .clone()
                    .with_hint("it may have been stored, so look before sending it again"));
            }
        };
        for token in candidates.iter().rev() {
            match self.download(token, None) {
                Ok(found) if found.digest == digest => {
                    return Ok(Some(Stored {
                        token: token.clone(),
                        version: None,
                        url: None,
                        at: found.read_at,
                    }));
                }
                Err(cause) if cause.kind.is_stop() || replaces.is_none() => {
                    return Err(in_doubt(lost, cause));
                }
                // A repeated overwrite only adds a version.
                _ => {}
            }
        }
        match replaces.is_some() || candidates.is_empty() {
            true => Ok(None),
            false => Err(Error::new(
                Kind::RemoteFileChanged,
                format!("another file named {name:?} has appeared on Drive"),
            )
            .with_hint("nothing was sent again, so as to make no duplicate; run again")),
        }
    }

    /// Checks what only shows afterwards.
    fn inspect(
        &self,
        source: &Source,
        slot: &Slot,
        stored: &Stored,
        digest: Digest,
        checksums: Checksums,
    ) -> Result<()> {
        if let Some(old) = slot.replaces.as_ref().filter(|old| **old != stored.token) {
            let message = format!("Drive made a second file, {}, instead of overwriting {old}", stored.token);
            return Err(Error::new(Kind::Api, message)
                .with_hint("this tenant cannot overwrite in place; `drive +push --on-duplicate-remote newest --delete-remote --yes` removes the older file")
                .with_reach(Reach::Batch));
        }
        if checksums == Checksums::Omitted && self.download(&stored.token, None)?.digest != digest {
            return Err(Error::new(Kind::SizeMismatch, "Drive stored other bytes than were sent")
                .with_hint("overwrite the file again"));
        }
        source
            .check_unchanged()
            .map_err(|error| error.with_hint("Drive holds its earlier content: overwrite it again"))
    }
}

fn may_pass_next_time(error: &Error) -> bool {
    matches!(error.code, Some(codes::WRONG_CHECKSUM | codes::WRONG_SIZE | codes::UPLOAD_EXPIRED))
        || matches!(error.recovery, Recovery::Resend { .. })
}
