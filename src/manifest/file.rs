//! The manifest on disk: one JSON object, with an entry on each line so that two of them diff well.
//!
//! The checksum is the SHA-256 of the text that comes before it, as we would write that text. So it covers
//! what the manifest says, and outlasts a tool that indents the file or changes its line endings.

use std::fs::{self, File, Permissions};
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::entry::{EntryKind, Manifest};
use super::location::{FILE_NAME, MAX_BYTES, mode_in};
use super::log::{self, Log};
use crate::atomic;
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{CHUNK, Digest, Hasher, open_regular};
use crate::sort;

/// Format 1 has no `parent`, `url` or `modified`, and no log.
const FORMAT: u64 = 2;
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();
const REPLACE_IT: &str = "take the manifest from another copy of this backup; or, while the source still \
    exists, delete it and run `larkferry drive +pull --manifest` again";

impl Manifest {
    /// With all that its log adds. `None` if the directory has none.
    pub fn load(root: &Path) -> Result<Option<Manifest>> {
        let Some(mut manifest) = Manifest::read(root)? else { return Ok(None) };
        if manifest.format == 1 {
            manifest.take_parents_from_paths();
        }
        if let Some(changes) = log::read(root, manifest.checksum)? {
            manifest.finished = false;
            manifest.apply(changes);
        }
        Ok(Some(manifest))
    }

    fn read(root: &Path) -> Result<Option<Manifest>> {
        let path = root.join(FILE_NAME);
        let refuse = |cause: &str| {
            Error::new(ErrorKind::InvalidManifest, format!("the manifest {} {cause}", path.display()))
                .with_hint(REPLACE_IT)
        };
        let later = |format: u64| {
            refuse(&format!("has format {format}, and this larkferry reads only up to {FORMAT}"))
                .with_hint("upgrade larkferry")
        };
        let unreadable = |cause: &io::Error| Error::io("read", &path, cause);
        match path.symlink_metadata() {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(cause) => return Err(unreadable(&cause)),
            Ok(found) if !found.is_file() => return Err(refuse("is not a regular file")),
            Ok(found) if found.len() > MAX_BYTES => {
                return Err(refuse("is damaged: it is larger than 1 GiB"));
            }
            Ok(_) => {}
        }
        let file = open_regular(&path)?;
        let text = || from_start(&file).map_err(|cause| unreadable(&cause));
        let mut manifest = match serde_json::from_reader::<_, Manifest>(text()?) {
            Ok(manifest) if manifest.format > FORMAT => return Err(later(manifest.format)),
            Ok(manifest) => manifest,
            Err(cause) if cause.is_io() => return Err(unreadable(&cause.into())),
            Err(cause) => {
                return Err(match format_of(text()?).filter(|&format| format > FORMAT) {
                    Some(format) => later(format),
                    None => refuse(&format!("is damaged: {cause}")),
                });
            }
        };
        manifest.sort();
        if let Some(flaw) = manifest.flaw() {
            return Err(refuse(&format!("is damaged: {flaw}")));
        }
        if manifest.checksum.is_some_and(|stated| stated != manifest.digest()) {
            return Err(refuse("is damaged: its checksum does not match what it says")
                .with_hint(format!("{REPLACE_IT}. To use it as it is, remove its \"checksum\" field")));
        }
        Ok(Some(manifest))
    }

    /// Saves it, and starts a log of what happens to the directory from here on.
    pub fn save_and_log(&mut self, root: &Path, log: &Log) -> Result<()> {
        log.open(root, self.write(root)?)
    }

    /// Saves it in place of any log, whose changes it must hold.
    pub fn save(&mut self, root: &Path) -> Result<()> {
        self.write(root)?;
        log::remove(root)
    }

    /// Replaces the file whole, unless it says this already. Gives its checksum.
    fn write(&mut self, root: &Path) -> Result<Digest> {
        self.format = FORMAT;
        let checksum = self.digest();
        if self.checksum == Some(checksum) {
            return Ok(checksum);
        }
        let path = root.join(FILE_NAME);
        let contents = |out: &mut dyn Write| {
            self.write_body(out)?;
            writeln!(out, "\"checksum\":\"{checksum}\"}}")
        };
        atomic::write(&path, contents).map_err(|cause| Error::io("write", &path, &cause))?;
        // Some file systems have no modes to set.
        let _ = fs::set_permissions(&path, Permissions::from_mode(mode_in(root)));
        self.checksum = Some(checksum);
        Ok(checksum)
    }

    fn sort(&mut self) {
        sort::by(&mut self.entries, |a, b| a.path.cmp(&b.path));
        self.left_out.sort_unstable();
    }

    fn flaw(&self) -> Option<String> {
        if self.format == 0 {
            return Some(format!("there is no format {}", self.format));
        }
        if let Some(pair) = self.entries.windows(2).find(|pair| pair[0].path == pair[1].path) {
            return Some(format!("it names {:?} twice", pair[0].path));
        }
        let mut files = self.entries.iter().filter(|entry| entry.kind != EntryKind::Folder);
        let bare = files.find(|file| file.size.is_none() || file.sha256.is_none())?;
        Some(format!("{:?} has no size or no sha256", bare.path))
    }

    fn digest(&self) -> Digest {
        let mut hashing = Hashing(Hasher::default());
        // Neither a hasher nor these types can fail to be written.
        let _ = self.write_body(&mut BufWriter::new(&mut hashing));
        hashing.0.digest()
    }

    fn write_body(&self, out: &mut dyn Write) -> io::Result<()> {
        let source = serde_json::to_string(&self.source)?;
        writeln!(out, "{{\"format\":{},\"source\":{source},\"finished\":{},", self.format, self.finished)?;
        write_list(out, "entries", &self.entries)?;
        write_list(out, "left_out", &self.left_out)
    }
}

fn write_list(out: &mut dyn Write, name: &str, items: &[impl Serialize]) -> io::Result<()> {
    write!(out, "\"{name}\":[")?;
    for (index, item) in items.iter().enumerate() {
        write!(out, "{}\n{}", if index == 0 { "" } else { "," }, serde_json::to_string(item)?)?;
    }
    writeln!(out, "\n],")
}

/// The file is streamed, since its text is as large as all that is kept of it.
fn from_start(mut file: &File) -> io::Result<BufReader<&File>> {
    file.rewind()?;
    let mut text = BufReader::with_capacity(CHUNK, file);
    if text.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
        text.consume(BYTE_ORDER_MARK.len());
    }
    Ok(text)
}

/// The format of a manifest whose other fields we may not know.
fn format_of(text: BufReader<&File>) -> Option<u64> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u64,
    }
    serde_json::from_reader::<_, Versioned>(text).ok().map(|versioned| versioned.format)
}

struct Hashing(Hasher);

impl Write for Hashing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
