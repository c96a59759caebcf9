//! Gets the bytes of an image or attachment to the service. It takes them only for one block, once that exists.

use std::fs;

use super::ledger::Ledger;
use super::tree::id_of;
use crate::atomic;
use crate::document::{self, Block, BlockKind};
use crate::error::{Error, ErrorKind, Result};
use crate::lark::Token;
use crate::lark::media::{Purpose, download_call};
use crate::page::media::{LocalMedia, Media};
use crate::page::pixels;
use crate::transfer::{Part, Sink, Transfers};

pub struct Uploads<'a> {
    pub transfers: Transfers<'a>,
    pub document: &'a Token,
    pub media: &'a Media,
    pub ledger: &'a dyn Ledger,
    /// How long the service keeps media that is not bound is not known, so a refusal ends this.
    pub may_reuse: bool,
}

impl Uploads<'_> {
    /// Gives `block` a token that it can be bound to, unless `present` has that token already.
    pub fn supply(&self, block: &mut Block, present: Option<&Block>) -> Result<()> {
        let (document, id) = (self.document, id_of(block).to_owned());
        let purpose = match block.kind {
            BlockKind::Image(_) => Purpose::Image { document, block: &id },
            _ => Purpose::Attachment { document, block: &id },
        };
        let Some(wanted) = block.kind.media_mut() else { return Ok(()) };
        let present = present.and_then(|present| present.kind.media());
        if let Some(present) =
            present.filter(|present| present.token.is_some() && present.token == wanted.token)
        {
            if let Some((width, height)) = present.width.zip(present.height) {
                wanted.scale_like(width, height);
            }
            return Ok(());
        }
        match (wanted.digest.and_then(|digest| self.media.get(&digest)), wanted.token.as_deref()) {
            (Some(file), _) => self.send(file, &file.name(), (&id, purpose), wanted),
            (None, Some(original)) => self.copy(&Token::new(original), (&id, purpose), wanted),
            (None, None) => {
                Err(Error::new(ErrorKind::InvalidPage, format!("{:?} has no file", wanted.label)))
            }
        }
    }

    fn send(
        &self,
        file: &LocalMedia,
        name: &str,
        to: (&str, Purpose),
        wanted: &mut document::Media,
    ) -> Result<()> {
        let (block, purpose) = to;
        let has_own_name = matches!(purpose, Purpose::Attachment { .. }) && !wanted.label.is_empty();
        if has_own_name {
            wanted.label = wanted.file_name();
        }
        let token = match self.ledger.earlier_upload(block, file.digest) {
            Some(token) if self.may_reuse => token,
            _ => {
                file.upload(self.transfers.client, if has_own_name { &wanted.label } else { name }, purpose)?
            }
        };
        self.ledger.note_upload(block, file.digest, &token);
        (wanted.token, wanted.digest) = (Some(token.to_string()), Some(file.digest));
        if let Some(pixels::Pixels { width, height }) = file.pixels() {
            wanted.scale_like(width, height);
        }
        Ok(())
    }

    /// For media that moves to a new block, and that we have no file of.
    fn copy(&self, original: &Token, to: (&str, Purpose), wanted: &mut document::Media) -> Result<()> {
        let dir = std::env::temp_dir();
        let location = atomic::temporary_in(&dir);
        // The empty file passes on its mode, so that other users cannot read the copy.
        atomic::write(&location, |_| Ok(())).map_err(|cause| Error::io("write in", &dir, &cause))?;
        let mut copy = || {
            let mut part = Part::create(&dir, &location)?;
            let received = self.transfers.download_by(&download_call(original), Sink::Part(&mut part))?;
            part.install_over(&location)?;
            self.send(
                &LocalMedia::open(&location)?,
                received.file_name.as_deref().unwrap_or("image"),
                to,
                wanted,
            )
        };
        let outcome = copy();
        let _ = fs::remove_file(&location);
        outcome
    }
}
