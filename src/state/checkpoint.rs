//! How far an upload in blocks has come, in one small file per upload.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::store::Versioned;
use super::{State, line};
use crate::atomic;
use crate::fingerprint::{Digest, Stat};
use crate::lark::upload::{BlockPlan, Slot};

pub const KIND: &str = "upload";
const FORMAT: u64 = 1;
/// How long the service keeps an unfinished upload.
const LIFETIME: Duration = Duration::from_secs(24 * 3600);

#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    pub slot: Slot,
    pub stat: Stat,
    pub plan: BlockPlan,
    pub blocks_sent: u64,
    /// Of the blocks sent, so that they are never joined to the rest of another version.
    pub digest_so_far: Digest,
}

impl Checkpoint {
    pub fn bytes_sent(&self) -> u64 {
        self.blocks_sent.saturating_mul(self.plan.block_size).min(self.stat.size)
    }
}

/// The checkpoint of one local file: a header line with the format, then one line of record.
pub struct Checkpoints<'a> {
    state: &'a State<'a>,
    /// `None` where there is no place, or a later version's file is in it.
    path: Option<PathBuf>,
}

impl<'a> Checkpoints<'a> {
    pub(super) fn new(state: &'a State<'a>, path: Option<PathBuf>) -> Checkpoints<'a> {
        Checkpoints { state, path: path.filter(|path| read(path).is_none_or(|(format, _)| format <= FORMAT)) }
    }

    pub fn load(&self) -> Option<Checkpoint> {
        let (_, record) = read(self.path.as_ref().filter(|path| !has_expired(path))?)?;
        serde_json::from_slice(line::verified(record.as_bytes())?).ok()
    }

    pub fn save(&self, checkpoint: &Checkpoint) {
        self.state.write(|| {
            let Some(path) = &self.path else { return Ok(()) };
            atomic::write(path, |out| {
                writeln!(out, "{{\"format\":{FORMAT}}}")?;
                line::write(out, checkpoint)
            })
        });
    }

    pub fn clear(&self) {
        if let Some(path) = &self.path {
            let _ = fs::remove_file(path);
        }
    }
}

fn read(path: &Path) -> Option<(u64, String)> {
    let text = fs::read_to_string(path).ok()?;
    let (header, record) = text.split_once('\n')?;
    Some((serde_json::from_str::<Versioned>(header).ok()?.format, record.to_owned()))
}

pub fn has_expired(path: &Path) -> bool {
    let modified = path.metadata().and_then(|metadata| metadata.modified());
    modified.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > LIFETIME))
}
