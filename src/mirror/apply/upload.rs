//! The step that sends a file to Drive.

use super::remote::{DriveWriter, creation};
use std::cell::Cell;

use super::effect::{Effect, Exception, unplanned};
use super::recheck::{self};
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{Digest, Stat};
use crate::lark::upload::{Parent, Slot};
use crate::mirror::model::node::{Hash, LocalFile, RemoteFile};
use crate::mirror::remote::source::Source;
use crate::rel_path::RelPath;
use crate::state::journal::{Note, Overwrite, Write};
use crate::state::{Agreed, Evidence, LocalHash, RemoteHash};
use crate::transfer::{self, Destination, Transfers, Uploaded};

impl DriveWriter<'_> {
    /// `replaced` is what the file on Drive holds, if there is one and that is known.
    pub fn upload(
        &self,
        path: &RelPath,
        file: Option<&LocalFile>,
        replaced: Option<Digest>,
    ) -> Result<Effect> {
        let session = self.session;
        let file = file.ok_or_else(|| unplanned(path))?;
        // A file that has grown since the scan, as a log does, is all the more to be sent.
        let location = session.disk.locate(path)?;
        let file = &match Stat::at(&location) {
            Some(stat) if stat != file.stat && stat.size > 0 => LocalFile { stat, hash: Hash::Unknown },
            _ => file.clone(),
        };
        let source = transfer::Source::open(&location, file.stat)?;
        let old = self.snapshot.remote_file(path);
        let target = old.map(|old| self.target(path, old)).transpose()?;
        let client = match target.clone() {
            Some(target) => {
                session.client.checking(move |client| recheck::afresh(client, &target)?.to_overwrite())
            }
            None => session.client.clone(),
        };
        let is_first_attempt = Cell::new(true);
        let destination = Destination {
            slot: self.slot(path, old)?,
            existed: &|entry| self.was_listed(path, entry),
            last_check: &|| match &target {
                Some(target) if is_first_attempt.replace(false) => {
                    self.recheck.check(session.client, target)?.to_overwrite()
                }
                Some(target) => recheck::afresh(session.client, target)?.to_overwrite(),
                None => Ok(()),
            },
        };
        let watch = |digest, version| {
            let (token, replaced_time) = (old?.token.clone(), old?.modified?);
            let overwrite = Overwrite {
                path: path.clone(),
                token,
                digest,
                version,
                replaced_time,
                replaced_digest: replaced,
                buried: None,
            };
            Some(Note::Overwrite(overwrite))
        };
        let has_announced = Cell::new(false);
        let announce = |digest| {
            if !self.can_send() {
                return;
            }
            has_announced.set(true);
            session.journal.add(watch(digest, None));
            self.ledger.intend(
                path,
                if old.is_some() { Write::Overwrite { digest } } else { creation(Some(digest)) },
            );
        };
        let sent = Transfers { client: &client, ..session.transfers }.upload_announcing(
            &source,
            &destination,
            &announce,
        );
        let uploaded = sent.inspect_err(|error| {
            if has_announced.get() {
                self.abandon(path, error)
            }
        })?;
        session.journal.add(watch(uploaded.digest, uploaded.stored.version.clone()));
        self.remember(path, file, old, &uploaded);
        let Uploaded { stored, flaw, .. } = uploaded;
        let (token, exception) = (Some(stored.token), flaw.map(Exception::Flawed));
        Ok(Effect { token, version: stored.version, url: stored.url, exception, ..Effect::default() })
    }

    fn slot(&self, path: &RelPath, old: Option<&RemoteFile>) -> Result<Slot> {
        let parent = match self.places.parent_of(path)? {
            Source::Folder(folder) => Parent::Folder(folder),
            Source::WikiLevel { parent: Some(page), .. } => Parent::WikiPage(page),
            _ => {
                return Err(Error::new(
                    ErrorKind::InvalidParameters,
                    "a file cannot be uploaded to the top of a wiki space",
                )
                .with_hint("move it into a directory, exclude it, or give a page with --wiki-token"));
            }
        };
        let name = old.and_then(|old| old.listed_name.as_deref()).unwrap_or(path.name()).to_owned();
        Ok(Slot { parent, name, replaces: old.map(|old| old.token.clone()) })
    }

    fn remember(&self, path: &RelPath, file: &LocalFile, old: Option<&RemoteFile>, uploaded: &Uploaded) {
        let (session, &Uploaded { ref stored, digest, size, ref flaw }) = (self.session, uploaded);
        // Drive holds what we sent, unless the flaw is that it does not.
        let is_stored = flaw.as_ref().is_none_or(|flaw| flaw.kind != ErrorKind::SizeMismatch);
        let is_in_place = old.is_some_and(|old| old.token == stored.token);
        let version = stored.version.clone();
        let evidence = match stored.at {
            Some(at) if is_stored && is_in_place => Some(Evidence::Overwrote { at, version }),
            Some(at) if is_stored => Some(Evidence::Created { at, version }),
            _ => None,
        };
        let known = evidence.map(|evidence| RemoteHash { digest, size, evidence, path: path.clone() });
        session.remote_hashes.record([(stored.token.clone(), known)]);
        let is_agreed = is_stored && (old.is_none() || is_in_place);
        if is_agreed {
            self.note_written(path, &stored.token, false);
        }
        let agreed =
            is_agreed.then(|| (path.clone(), Some(Agreed::File { token: stored.token.clone(), digest })));
        self.ledger.conclude(path, agreed.as_slice());
        if flaw.is_none()
            && !matches!(file.hash, Hash::Known(it) if it == digest)
            && file.stat.is_settled_at(session.started)
        {
            session.local_hashes.put(path.clone(), LocalHash { stat: file.stat, digest });
        }
    }
}
