//! Two ways to tell that a file is the same: its SHA-256, and the cheap facts that any write changes.

use std::fmt::{self, Debug, Display};
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::time::{Duration, SystemTime};

use rustix::fs::OFlags;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use sha2::{Digest as _, Sha256};

use crate::error::{Error, ErrorKind, Result};
use crate::interrupt;

pub const CHUNK: usize = 128 << 10;
/// The coarsest tick among file systems in use (FAT's).
const CLOCK_TICK: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Digest([u8; 32]);

#[derive(Clone, Default)]
pub struct Hasher(Sha256);

impl Hasher {
    pub fn update(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    /// The digest of all that has passed so far.
    pub fn digest(&self) -> Digest {
        Digest(self.0.clone().finalize().into())
    }
}

impl Digest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Digest {
        Digest(Sha256::digest(bytes).into())
    }

    /// Hashes the file at `path`, which must be as `stat` says from start to end.
    pub fn of_file(path: &Path, stat: Stat) -> Result<Digest> {
        let mut file = open_regular(path)?;
        let mut hasher = Hasher::default();
        let mut chunk = vec![0; stat.size.clamp(1, CHUNK as u64) as usize];
        let mut left = stat.size;
        while left > 0 {
            interrupt::check()?;
            let length = file.read(&mut chunk).map_err(|cause| Error::io("read", path, &cause))?;
            hasher.update(&chunk[..length]);
            if length == 0 || length as u64 > left {
                return Err(changed(path));
            }
            left -= length as u64;
        }
        match file.metadata() {
            Ok(metadata) if Stat::of(&metadata) == stat => Ok(hasher.digest()),
            _ => Err(changed(path)),
        }
    }

    /// Its first eight bytes.
    pub fn prefix(self) -> u64 {
        self.0.iter().take(8).fold(0, |prefix, &byte| prefix << 8 | u64::from(byte))
    }

    fn from_hex(hex: &str) -> Option<Digest> {
        let (pairs, []) = hex.as_bytes().as_chunks::<2>() else { return None };
        let nibble = |digit: u8| char::from(digit).to_digit(16);
        let bytes = pairs.iter().map(|&[high, low]| Some((nibble(high)? << 4 | nibble(low)?) as u8));
        bytes.collect::<Option<Vec<u8>>>()?.try_into().ok().map(Digest)
    }
}

impl Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
        f.write_str(&self.0.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect::<String>())
    }
}

impl Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_string()[..8])
    }
}

impl Serialize for Digest {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Digest {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Digest, D::Error> {
        Digest::from_hex(<&str>::deserialize(deserializer)?).ok_or_else(|| de::Error::custom("not a SHA-256"))
    }
}

/// Times are Unix nanoseconds. A program can put `mtime` back, but not `ctime`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stat {
    pub size: u64,
    pub mtime: i64,
    pub ctime: i64,
    pub inode: u64,
}

impl Stat {
    pub fn of(metadata: &Metadata) -> Stat {
        let nanos =
            |seconds: i64, fraction: i64| seconds.saturating_mul(1_000_000_000).saturating_add(fraction);
        Stat {
            size: metadata.len(),
            mtime: nanos(metadata.mtime(), metadata.mtime_nsec()),
            ctime: nanos(metadata.ctime(), metadata.ctime_nsec()),
            inode: metadata.ino(),
        }
    }

    /// `None` unless a regular file is there.
    pub fn at(path: &Path) -> Option<Stat> {
        path.symlink_metadata().ok().filter(Metadata::is_file).as_ref().map(Stat::of)
    }

    /// Whether any write after `moment` must change this stat. One in the same clock tick might not.
    pub fn is_settled_at(self, moment: SystemTime) -> bool {
        let cutoff = moment.duration_since(SystemTime::UNIX_EPOCH + CLOCK_TICK).unwrap_or_default();
        i128::from(self.mtime.max(self.ctime)) < cutoff.as_nanos() as i128
    }

    /// Equal but for `ctime`, which a rename or a new hard link changes too.
    pub fn resembles(self, other: Stat) -> bool {
        Stat { ctime: other.ctime, ..self } == other
    }
}

/// Opens a file for reading, but not a link or a pipe that has taken its place.
pub fn open_regular(path: &Path) -> Result<File> {
    let flags = (OFlags::NOFOLLOW | OFlags::NONBLOCK).bits() as i32;
    File::options().read(true).custom_flags(flags).open(path).map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => changed(path),
        _ => Error::io("read", path, &cause),
    })
}

pub fn changed(path: &Path) -> Error {
    Error::new(ErrorKind::LocalFileChanged, format!("{} changed during the run", path.display()))
        .with_hint("run again once it is at rest")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_digest_is_written_and_read_as_hex() {
        let hex = "15ce21e5e1a2bf3b95ab4885d9d183be93e62d793d609562c4749ad39c8c11bf";
        assert_eq!(Digest::of("boxcnDupB").to_string(), hex);
        assert_eq!(Digest::from_hex(hex), Some(Digest::of("boxcnDupB")));
        assert_eq!(Digest::from_hex(&hex[2..]), None);
    }

    #[test]
    fn a_stat_settles_two_seconds_after_both_its_times() {
        let at = |seconds| SystemTime::UNIX_EPOCH + Duration::from_secs(seconds);
        let restored_mtime = Stat { mtime: 0, ctime: 100_000_000_000, ..Stat::default() };
        assert!(!restored_mtime.is_settled_at(at(102)));
        assert!(restored_mtime.is_settled_at(at(103)));
    }
}
