//! A local file on its way up.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{self, Digest, Hasher, Stat};
use crate::lark::upload::Span;

pub struct Source {
    file: File,
    pub(super) path: PathBuf,
    pub(super) stat: Stat,
    /// If not, `path` is only what errors call it.
    pub(super) is_named: bool,
}

impl Source {
    /// Opens the regular file at `path`, which must still be as `stat` says.
    pub fn open(path: &Path, stat: Stat) -> Result<Source> {
        refuse_empty(path, stat)?;
        let source =
            Source { file: fingerprint::open_regular(path)?, path: path.to_owned(), stat, is_named: true };
        source.check_unchanged()?;
        Ok(source)
    }

    /// A file that has no name and that nobody else can write to, such as spooled stdin. `label` names it in errors.
    pub fn unnamed(file: File, label: &str) -> Result<Source> {
        let path = PathBuf::from(label);
        let stat = Stat::of(&file.metadata().map_err(|cause| Error::io("read", &path, &cause))?);
        refuse_empty(&path, stat)?;
        Ok(Source { file, path, stat, is_named: false })
    }

    /// Looks at both the open file and its path, since editors save by renaming another file over it.
    pub fn check_unchanged(&self) -> Result<()> {
        let open = self.file.metadata().ok().as_ref().map(Stat::of);
        match open == Some(self.stat) && (!self.is_named || Stat::at(&self.path) == open) {
            true => Ok(()),
            false => Err(fingerprint::changed(&self.path)),
        }
    }

    pub fn size(&self) -> u64 {
        self.stat.size
    }

    pub fn digest(&self) -> Result<Digest> {
        let mut hasher = Hasher::default();
        self.measure(self.span(0, self.size()), &mut hasher)?;
        Ok(hasher.digest())
    }

    /// Up to `length` bytes from `offset`.
    pub fn span(&self, offset: u64, length: u64) -> Span<'_> {
        Span {
            file: &self.file,
            path: &self.path,
            offset,
            length: length.min(self.stat.size.saturating_sub(offset)),
        }
    }

    /// Reads a span ahead of sending it, and returns the Adler-32 by which the service will check that it got
    /// the bytes that `hasher` saw.
    pub fn measure(&self, span: Span, hasher: &mut Hasher) -> Result<u32> {
        let checksum = span.checksum(hasher)?;
        self.check_unchanged()?;
        Ok(checksum)
    }
}

fn refuse_empty(path: &Path, stat: Stat) -> Result<()> {
    if stat.size > 0 {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::EmptyFile,
        format!("{} is empty, and Drive refuses empty files", path.display()),
    )
    .with_hint("give it some content, or leave it out"))
}
