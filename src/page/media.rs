//! Local images and attachments. `site` decides which files may be read as such.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};

use super::pixels::{self, Pixels};
use crate::atomic;
use crate::document::{Reference, ReferenceKind, percent_decode};
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{self, Digest, Stat};
use crate::lark::media::Purpose;
use crate::lark::{Client, Token};
use crate::rel_path::RelPath;
use crate::rel_path::names::MAX_REMOTE_BYTES;
use crate::site::Files;
use crate::transfer::Source;

/// A file as it was when it was hashed. It is not held open, since a page may have thousands.
#[derive(Clone)]
pub struct LocalMedia {
    content: Content,
    pub digest: Digest,
    pixels: Option<Pixels>,
    is_known_format: bool,
}

#[derive(Clone)]
enum Content {
    File {
        location: PathBuf,
        stat: Stat,
    },
    /// From a `data:` URL.
    Bytes(Vec<u8>),
}

/// The files that a document's new blocks need, by the digests that those blocks hold.
#[derive(Clone, Default)]
pub struct Media {
    files: HashMap<Digest, LocalMedia>,
}

impl LocalMedia {
    pub fn open(location: &Path) -> Result<LocalMedia> {
        let unfit =
            |problem| Error::new(ErrorKind::InvalidArgument, format!("{} {problem}", location.display()));
        let stat = Stat::at(location).ok_or_else(|| unfit("is not a file"))?;
        if stat.size == 0 {
            return Err(unfit("is empty"));
        }
        let mut header = Vec::new();
        let read =
            fingerprint::open_regular(location)?.take(pixels::HEADER_BYTES as u64).read_to_end(&mut header);
        read.map_err(|cause| Error::io("read", location, &cause))?;
        Ok(LocalMedia {
            content: Content::File { location: location.to_owned(), stat },
            digest: Digest::of_file(location, stat)?,
            pixels: pixels::measure(&header),
            is_known_format: pixels::format(&header).is_some(),
        })
    }

    /// `None` if the URL holds nothing, or is not validly encoded.
    fn embedded(url: &str) -> Option<LocalMedia> {
        let (media_type, data) = url.split_once(',')?;
        let data = percent_decode(data);
        let bytes = if media_type.ends_with(";base64") {
            BASE64_STANDARD_NO_PAD.decode(data.replace(|c: char| c == '=' || c.is_whitespace(), "")).ok()?
        } else {
            data.into_bytes()
        };
        (!bytes.is_empty()).then(|| LocalMedia {
            digest: Digest::of(&bytes),
            pixels: pixels::measure(&bytes),
            is_known_format: pixels::format(&bytes).is_some(),
            content: Content::Bytes(bytes),
        })
    }

    pub fn pixels(&self) -> Option<Pixels> {
        self.pixels
    }

    pub fn is_known_format(&self) -> bool {
        self.is_known_format
    }

    pub fn name(&self) -> String {
        match &self.content {
            Content::File { location, .. } => {
                location.file_name().unwrap_or_default().to_string_lossy().into_owned()
            }
            Content::Bytes(bytes) => format!("image.{}", pixels::format(bytes).unwrap_or("svg")),
        }
    }

    pub fn upload(&self, client: &Client, name: &str, purpose: Purpose) -> Result<Token> {
        let source = match &self.content {
            Content::File { location, stat } => Source::open(location, *stat)?,
            Content::Bytes(bytes) => {
                let dir = std::env::temp_dir();
                let file = atomic::unnamed_in(&dir).and_then(|mut file| file.write_all(bytes).map(|()| file));
                Source::unnamed(file.map_err(|cause| Error::io("write in", &dir, &cause))?, name)?
            }
        };
        let name = &name[name.ceil_char_boundary(name.len().saturating_sub(MAX_REMOTE_BYTES))..];
        let stored = client.upload_media(name, purpose, source.span(0, u64::MAX))?;
        match &self.content {
            Content::File { location, .. } if stored.digest != self.digest => {
                Err(fingerprint::changed(location))
            }
            _ => Ok(stored.token),
        }
    }
}

/// What became of one reference to a local file.
pub(super) enum Added {
    File {
        /// Absent for a `data:` URL, and for a file outside the root.
        path: Option<RelPath>,
        digest: Digest,
        warning: Option<&'static str>,
    },
    /// It stays as text, for this reason.
    Unusable(&'static str),
}

impl Media {
    pub fn insert(&mut self, file: LocalMedia) -> Digest {
        self.files.entry(file.digest).or_insert(file).digest
    }

    pub(super) fn get(&self, digest: &Digest) -> Option<&LocalMedia> {
        self.files.get(digest)
    }

    /// Reads the file that `reference` names in `page`. One that is there but cannot be read is an error.
    pub(super) fn add(
        &mut self,
        files: &Files,
        page: &RelPath,
        source: &super::Source,
        reference: &Reference,
    ) -> Result<Added> {
        let (path, file) = if reference.is_embedded() {
            let Some(file) = LocalMedia::embedded(&reference.target) else {
                return Ok(Added::Unusable("is not validly encoded"));
            };
            (None, file)
        } else {
            match source.find_media(files, page, reference) {
                Ok(found) => (found.path, LocalMedia::open(&found.location)?),
                Err(refusal) => return Ok(Added::Unusable(files.explain(refusal))),
            }
        };
        let warning = (reference.kind == ReferenceKind::Image && !file.is_known_format)
            .then_some("is not PNG, JPEG, GIF, WebP, BMP or TIFF, so the document may not show it");
        Ok(Added::File { path, digest: self.insert(file), warning })
    }
}

pub(super) const STAYS_TEXT: &str = ", so it stays as text";

pub(super) fn describe(reference: &Reference, problem: &str) -> String {
    let noun = match reference.kind {
        ReferenceKind::Link => "link",
        ReferenceKind::Image => "image",
        ReferenceKind::Attachment => "attachment",
    };
    if reference.is_embedded() {
        return format!("the {noun} in a data: URL {problem}");
    }
    format!("the {noun} {:?} {problem}", reference.target)
}
