//! A map in a file: a header, a snapshot, and a journal of later changes that survives `kill -9`.
//!
//! ```text
//! {"format":1,"records":2,"owner":""}
//! CHECKSUM [KEY,VALUE]      the snapshot: as many lines as `records` says, each key once
//! CHECKSUM [KEY,VALUE]
//! CHECKSUM [KEY,null]       the journal: the last line for a key decides, and null removes it
//! ```
//!
//! The snapshot is streamed and never held, since it may be as large as the trees themselves.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::line;
use crate::atomic;

/// The record of a long page is one line.
const MAX_LINE: u64 = 64 << 20;

/// One kind of state file. Its record type must read what each earlier format of it wrote.
#[derive(Clone, Copy)]
pub struct Layout {
    /// Opens the file's name.
    pub name: &'static str,
    pub format: u64,
}

#[derive(Default, Serialize, Deserialize)]
struct Header {
    format: u64,
    #[serde(default)]
    records: u64,
    #[serde(default)]
    owner: String,
}

/// What a file's first line says of its format, whatever else a later version puts there.
#[derive(Deserialize)]
pub struct Versioned {
    pub format: u64,
}

/// What a store needs of the directory that it lies in.
pub trait StateDir: Sync {
    fn warn(&self, message: &str);
    /// Runs `change` while no other run writes there. False if it failed.
    fn change(&self, change: &mut dyn FnMut() -> io::Result<()>) -> bool;
}

pub struct Store<'a, K, V> {
    state: &'a dyn StateDir,
    path: Option<PathBuf>,
    format: u64,
    /// The file is from a later version, or a write to it has failed.
    is_read_only: AtomicBool,
    needs_compaction: AtomicBool,
    records: PhantomData<fn() -> (K, V)>,
}

/// A file that has been checked from end to end.
pub struct Contents<K, V> {
    pub file: Checked,
    journal: BTreeMap<K, Option<V>>,
}

/// What does not depend on the type of the records.
#[derive(Default)]
pub struct Checked {
    pub owner: String,
    /// Lines are missing or altered, other than a last one that a kill may have torn.
    pub is_damaged: bool,
    is_later_format: bool,
    is_earlier_format: bool,
    is_torn: bool,
    /// Positioned at the snapshot, with its number of lines.
    snapshot: Option<(BufReader<File>, u64)>,
}

impl<'a, K, V> Store<'a, K, V> {
    pub(super) fn new(state: &'a dyn StateDir, path: Option<PathBuf>, format: u64) -> Store<'a, K, V> {
        Store {
            state,
            path,
            format,
            is_read_only: AtomicBool::new(false),
            needs_compaction: AtomicBool::new(false),
            records: PhantomData,
        }
    }
}

impl<K: Ord + Serialize + DeserializeOwned, V: Serialize + DeserializeOwned> Store<'_, K, V> {
    /// Shows each record of a store whose records each stand on their own, and mends it if it is damaged.
    pub fn read(&self, visit: impl FnMut(K, V)) {
        let contents = self.open();
        let needs_mending = contents.file.is_damaged || contents.file.needs_rewrite();
        contents.for_each(visit);
        if needs_mending {
            self.rewrite(None, |_| true);
        }
    }

    pub(super) fn open(&self) -> Contents<K, V> {
        let Some(path) = &self.path else { return Contents::empty() };
        let contents = Contents::check(path, self.format);
        let warn = |problem: &str| self.state.warn(&format!("the state file {} {problem}", path.display()));
        if contents.file.is_later_format {
            warn("is from a later larkferry; it is left as it is, and this run goes without it");
            self.is_read_only.store(true, Ordering::Relaxed);
        } else if contents.file.is_damaged {
            warn("is damaged; this run finds out again what it held");
        }
        self.needs_compaction.store(!contents.journal.is_empty(), Ordering::Relaxed);
        contents
    }

    pub fn put(&self, key: K, value: V) {
        self.record([(key, Some(value))]);
    }

    pub fn remove(&self, key: K) {
        self.record([(key, None)]);
    }

    /// Journals changes, in one write. False if they could not be kept.
    pub fn record(&self, changes: impl IntoIterator<Item = (K, Option<V>)>) -> bool {
        let mut changes = changes.into_iter().peekable();
        if changes.peek().is_none() {
            return true;
        }
        self.append(&mut changes)
    }

    /// Not generic over the changes, so that the binary holds one copy for each kind of store.
    fn append(&self, changes: &mut dyn Iterator<Item = (K, Option<V>)>) -> bool {
        self.needs_compaction.store(true, Ordering::Relaxed);
        self.change(|path| {
            let mut journal = open_journal(path, self.format)?;
            for change in changes {
                line::write(&mut journal, &change)?;
            }
            journal.flush()
        })
    }

    /// Folds the journal into the snapshot, if there is one.
    pub fn compact(&self) {
        if self.needs_compaction.load(Ordering::Relaxed) {
            self.rewrite(None, |_| true);
        }
    }

    /// Writes the file anew from what it holds now, so that another run's records survive.
    pub(super) fn rewrite(&self, owner: Option<&str>, keep: impl Fn(&V) -> bool) -> bool {
        self.needs_compaction.store(false, Ordering::Relaxed);
        self.change(|path| {
            let mut contents = Contents::<K, V>::check(path, self.format);
            if contents.file.is_later_format {
                return Ok(());
            }
            let owner = owner.map_or_else(|| std::mem::take(&mut contents.file.owner), str::to_owned);
            let mut records = 0;
            contents.for_each(|_, value| records += u64::from(keep(&value)));
            atomic::write(path, |out| {
                let mut written = write_header(out, self.format, records, owner);
                Contents::<K, V>::check(path, self.format).for_each(|key, value| {
                    if written.is_ok() && keep(&value) {
                        written = line::write(out, &(key, value));
                    }
                });
                written
            })
        })
    }

    /// Whether changes can be expected to be kept.
    pub(super) fn is_writable(&self) -> bool {
        self.change(|path| match File::options().append(true).open(path) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(cause),
            _ => Ok(()),
        })
    }

    pub(super) fn exists(&self) -> bool {
        self.path.as_ref().is_some_and(|path| path.exists())
    }

    /// For a store that would mislead once it has missed a change.
    pub(super) fn discard(&self) {
        if let Some(path) =
            self.path.as_ref().filter(|path| !Contents::<K, V>::check(path, self.format).file.is_later_format)
        {
            let _ = fs::remove_file(path);
        }
    }

    fn change(&self, change: impl FnOnce(&Path) -> io::Result<()>) -> bool {
        let mut change = Some(change);
        let is_kept = !self.is_read_only.load(Ordering::Relaxed)
            && self.state.change(&mut || {
                self.path.as_deref().zip(change.take()).map_or(Ok(()), |(path, change)| change(path))
            });
        self.is_read_only.fetch_or(!is_kept, Ordering::Relaxed);
        is_kept
    }
}

/// Whom a file says that it belongs to.
pub(super) fn owner_of(path: &Path) -> Option<String> {
    Some(header_of(path)?.owner).filter(|owner| !owner.is_empty())
}

pub(super) fn has_records(path: &Path) -> bool {
    header_of(path).is_some_and(|header| header.records > 0)
}

fn header_of(path: &Path) -> Option<Header> {
    let mut line = Vec::new();
    next_line(&mut BufReader::new(File::open(path).ok()?), &mut line).ok()?;
    serde_json::from_slice(&line).ok()
}

fn open_journal(path: &Path, format: u64) -> io::Result<io::BufWriter<File>> {
    if !path.exists() {
        atomic::write(path, |out| write_header(out, format, 0, String::new()))?;
    }
    Ok(io::BufWriter::with_capacity(64 << 10, File::options().append(true).open(path)?))
}

fn write_header(out: &mut dyn Write, format: u64, records: u64, owner: String) -> io::Result<()> {
    writeln!(out, "{}", serde_json::to_string(&Header { format, records, owner })?)
}

/// `None` if the JSON is no change to a record.
type TakeChange<'a> = &'a mut dyn FnMut(&[u8]) -> Option<()>;

impl Checked {
    fn of(path: &Path, newest_format: u64, take: TakeChange) -> Checked {
        let mut checked = Checked::default();
        match File::open(path) {
            Ok(file) => {
                checked.is_damaged |=
                    checked.scan(BufReader::with_capacity(64 << 10, file), newest_format, take).is_err()
            }
            // Another run may have made the file since.
            Err(cause) => checked.is_damaged = cause.kind() != io::ErrorKind::NotFound && path.exists(),
        }
        checked
    }

    /// Verifies the snapshot and offers each line of the journal to `take`.
    fn scan(&mut self, mut file: BufReader<File>, newest_format: u64, take: TakeChange) -> io::Result<()> {
        let mut line = Vec::new();
        next_line(&mut file, &mut line)?;
        let Versioned { format } = serde_json::from_slice(&line)?;
        if format > newest_format {
            self.is_later_format = true;
            return Ok(());
        }
        let header: Header = serde_json::from_slice(&line)?;
        self.is_earlier_format = format < newest_format;
        self.is_damaged = format == 0 || !line.ends_with(b"\n");
        let snapshot_start = line.len() as u64;
        let mut lines = 0;
        while lines < header.records && next_line(&mut file, &mut line)? {
            self.is_damaged |= line::verified(&line).is_none();
            lines += 1;
        }
        self.is_damaged |= lines < header.records;
        while next_line(&mut file, &mut line)? {
            match line::verified(&line).and_then(&mut *take) {
                Some(()) => {}
                None if line.ends_with(b"\n") => self.is_damaged = true,
                // A kill tore it, or another run is still writing it. What follows would not be a line.
                None => {
                    self.is_torn = true;
                    break;
                }
            }
        }
        file.seek(SeekFrom::Start(snapshot_start))?;
        (self.owner, self.snapshot) = (header.owner, Some((file, lines)));
        Ok(())
    }

    /// Whether the file must be written anew before anything is appended to it.
    pub(super) fn needs_rewrite(&self) -> bool {
        self.is_torn || self.is_earlier_format
    }
}

impl<K: Ord + DeserializeOwned, V: DeserializeOwned> Contents<K, V> {
    fn empty() -> Contents<K, V> {
        Contents { file: Checked::default(), journal: BTreeMap::new() }
    }

    fn check(path: &Path, newest_format: u64) -> Contents<K, V> {
        let mut journal = BTreeMap::new();
        let file = Checked::of(path, newest_format, &mut |json| {
            let (key, value) = serde_json::from_slice(json).ok()?;
            journal.insert(key, value);
            Some(())
        });
        Contents { file, journal }
    }

    pub(super) fn for_each(self, mut visit: impl FnMut(K, V)) {
        if let Some((mut file, lines)) = self.file.snapshot {
            let mut line = Vec::new();
            for _ in 0..lines {
                let json = next_line(&mut file, &mut line).ok().and_then(|_| line::verified(&line));
                match json.and_then(|json| serde_json::from_slice(json).ok()) {
                    Some((key, Some(value))) if !self.journal.contains_key(&key) => visit(key, value),
                    _ => {}
                }
            }
        }
        for (key, value) in self.journal {
            if let Some(value) = value {
                visit(key, value);
            }
        }
    }
}

/// False at the end of the file.
fn next_line(file: &mut BufReader<File>, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    Ok(file.take(MAX_LINE).read_until(b'\n', line)? > 0)
}
