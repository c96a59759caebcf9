//! Sends one file up, once: a write whose reply is lost is looked for before it is sent again.

use std::time::Duration;

use super::destination::{Checksums, Commit, Destination};
use super::{Source, Transfers};
use crate::error::{Error, ErrorKind, Reach, Recovery, Result};
use crate::fingerprint::{Digest, Hasher};
use crate::lark::tree::{LOOK_SECONDS, in_doubt, is_stored_as};
use crate::lark::upload::{MAX_WHOLE_SIZE, Parent, Slot, Stored};
use crate::lark::{Attempts, Entry, NodeType, Token, codes};
use crate::observer::Progress;

pub struct Uploaded {
    pub stored: Stored,
    pub digest: Digest,
    pub size: u64,
    /// The bytes landed, but not as the user meant.
    pub flaw: Option<Error>,
}

impl Transfers<'_> {
    pub fn upload(&self, source: &Source, destination: &Destination) -> Result<Uploaded> {
        self.upload_announcing(source, destination, &|_| {})
    }

    /// Gives `announce` the digest of what is about to land, before each request that could make it land.
    pub fn upload_announcing(
        &self,
        source: &Source,
        destination: &Destination,
        announce: &dyn Fn(Digest),
    ) -> Result<Uploaded> {
        let commit = |digest| {
            (destination.last_check)()?;
            self.client.note_checked();
            announce(digest);
            Ok(())
        };
        let size = source.stat.size;
        self.observer.progress(Progress::BytesExpected(size));
        let mut checksums = Checksums::Sent;
        let mut attempts = Attempts::default();
        let mut has_retried = false;
        let (stored, digest) = loop {
            let mut hasher = Hasher::default();
            let sent = match size {
                ..=MAX_WHOLE_SIZE => {
                    self.send_whole(source, &destination.slot, checksums, &mut hasher, &commit)
                }
                _ => self.send_blocks(source, destination, checksums, &mut hasher, &commit),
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
        slot: &Slot,
        checksums: Checksums,
        hasher: &mut Hasher,
        commit: Commit,
    ) -> Result<Stored> {
        let span = source.span(0, source.stat.size);
        let measured = source.measure(span, hasher)?;
        let checksum = (checksums == Checksums::Sent).then_some(measured);
        commit(hasher.digest())?;
        let stored = self.client.upload_whole(slot, span, checksum)?;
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
            (None, Parent::WikiPage(page)) => self
                .find_below_page(page, name, destination.existed)
                .map_err(|cause| in_doubt(lost, cause))?,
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
                ErrorKind::RemoteFileChanged,
                format!("another file named {name:?} has appeared on Drive"),
            )
            .with_hint("nothing was sent again, so as to make no duplicate; run again")),
        }
    }

    /// The files called `name` that are new below a wiki page, oldest first.
    fn find_below_page(
        &self,
        page: &Token,
        name: &str,
        existed: &dyn Fn(&Entry) -> bool,
    ) -> Result<Vec<Token>> {
        let space_id = self.client.wiki_node(page)?.space_id;
        for wait in LOOK_SECONDS {
            self.client.pause(Duration::from_secs(wait))?;
            let children = self.client.wiki_children(&space_id, Some(page))?.entries;
            let entries = children.into_iter().filter(|node| !node.is_shortcut).map(|node| Entry {
                token: node.object,
                name: node.title,
                node_type: node.object_type,
                created: node.created,
                modified: node.modified,
            });
            let is_ours = |entry: &Entry| {
                entry.node_type == NodeType::File && is_stored_as(name, &entry.name) && !existed(entry)
            };
            let found: Vec<_> = entries.filter(is_ours).map(|entry| entry.token).collect();
            if !found.is_empty() {
                return Ok(found);
            }
        }
        Ok(Vec::new())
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
            return Err(Error::new(ErrorKind::Api, message)
                .with_hint("this tenant cannot overwrite in place; `drive +push --on-duplicate-remote newest --delete-remote --yes` removes the older file")
                .with_reach(Reach::Batch));
        }
        if checksums == Checksums::Omitted && self.download(&stored.token, None)?.digest != digest {
            return Err(Error::new(ErrorKind::SizeMismatch, "Drive stored other bytes than were sent")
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
