//! A page's Markdown file, as it was read at the start of a run.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

use super::markers;
use super::media::{locate, spelled_path};
use crate::document::{
    BadMarkdown, Document, MAX_FILE_BYTES, MarkdownFile, Reference, ReferenceKind, TitleFrom, slug, slugs,
};
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{self, Digest, Hasher, Stat};
use crate::rel_path::RelPath;
use crate::state::pages::{Agreement, TextHash};

/// It keeps the text and not the blocks, since a run holds every page and converts only those that have changed.
#[derive(Clone)]
pub struct Source {
    pub digest: Digest,
    pub stat: Stat,
    text: String,
    pub(super) references: Vec<Reference>,
    /// The lines on which unresolved merge conflicts start.
    pub(super) conflicts: Vec<usize>,
    title: Option<String>,
    slugs: HashSet<String>,
    images: Vec<RelPath>,
    has_unpublished: bool,
}

impl Source {
    pub fn read(root: &Path, path: &RelPath) -> Result<Source> {
        let location = path.under(root);
        let file = fingerprint::open_regular(&location)?;
        let stat = Stat::at(&location).ok_or_else(|| fingerprint::changed(&location))?;
        let mut bytes = Vec::new();
        let read = file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|cause| Error::io("read", &location, &cause))?;
        if Stat::at(&location) != Some(stat) {
            return Err(fingerprint::changed(&location));
        }
        Ok(Source { stat, ..Source::of(bytes, root, path)? })
    }

    /// For text that is not on the disk yet.
    pub(super) fn of(bytes: Vec<u8>, root: &Path, path: &RelPath) -> Result<Source> {
        let digest = Digest::of(&bytes);
        let file = MarkdownFile::parse(bytes, "").map_err(|fault| invalid(path, &fault))?;
        let references = file.document.references();
        let dir = path.parent();
        let media_path = |Reference { target, .. }: &Reference| {
            locate(root, &dir, target).map_or_else(|_| spelled_path(&dir, target), |(path, _)| Some(path))
        };
        let media = references
            .iter()
            .filter(|reference| reference.kind != ReferenceKind::Link && !reference.is_embedded());
        Ok(Source {
            digest,
            stat: Stat::default(),
            title: (file.title_from != TitleFrom::Stem).then(|| file.document.title.to_string()),
            slugs: slugs(&file.document).into_iter().map(|(slug, _)| slug).collect(),
            images: media.filter_map(media_path).collect(),
            has_unpublished: !file.unpublished.is_empty(),
            conflicts: markers::conflicts(&file),
            references,
            text: file.text,
        })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// From the front matter, or the heading that opens the file.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// The images and attachments that it names inside the root, present or not.
    pub fn images(&self) -> Vec<RelPath> {
        self.images.clone()
    }

    pub(super) fn has_heading(&self, wanted: &str) -> bool {
        self.slugs.contains(wanted)
    }

    /// Whether a link with this fragment means the top of the page.
    pub(super) fn opens_with(&self, fragment: &str) -> bool {
        self.title().is_some_and(|title| slug(title) == fragment)
    }

    /// Tells it from another page with its title.
    pub fn words(&self) -> Option<Digest> {
        words_of(&MarkdownFile::parse(self.text.clone().into_bytes(), "").ok()?.document)
    }

    /// Whether the file may be older than what was last published, whatever line ends its checkout has given it.
    pub(super) fn may_be_older_than(&self, published: &Agreement) -> bool {
        let unix = self.text.replace("\r\n", "\n");
        let forms = [self.digest, Digest::of(unix.replace('\n', "\r\n")), Digest::of(unix)];
        // A record that has no dialect has no earlier versions either.
        let is_earlier =
            |form| published.dialect == 0 || published.earlier.contains(&TextHash::of_digest(form));
        !forms.contains(&published.file) && forms.into_iter().any(is_earlier)
    }

    /// Whether the document has had all that the file says, down to where its links lead.
    pub fn is_all_published(&self, agreed: &Agreement) -> bool {
        let sent: HashSet<_> = agreed.links.iter().map(|link| link.target).collect();
        let (links, media): (Vec<_>, Vec<_>) =
            self.references.iter().partition(|it| it.kind == ReferenceKind::Link);
        agreed.file == self.digest
            && agreed.source.is_some()
            && !self.has_unpublished
            && links.iter().all(|link| sent.contains(&TextHash::of(&link.target)))
            && media.len() == self.images.len()
            && self.images.iter().all(|image| agreed.assets.iter().any(|asset| asset.path == *image))
    }
}

/// A digest of the letters and digits of a body, which a file and its document have in common. `None` if it has none.
pub fn words_of(body: &Document) -> Option<Digest> {
    let mut hasher = None::<Hasher>;
    for block in body.walk() {
        let letters = block.text.to_string().replace(|letter: char| !letter.is_alphanumeric(), "");
        if !letters.is_empty() {
            hasher.get_or_insert_default().update(letters.as_bytes());
        }
    }
    hasher.map(|hasher| hasher.digest())
}

pub(super) fn invalid(path: &RelPath, fault: &BadMarkdown) -> Error {
    Error::new(ErrorKind::InvalidPage, fault.to_string()).during(path).with_hint(fault.hint())
}
