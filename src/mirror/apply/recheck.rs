//! Checks that a file on Drive is as it was listed, just before it is overwritten or deleted. Drive has no
//! conditional write, so an edit in the seconds after the check is still overwritten; it stays in the file's history.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::error::{Error, Kind, Result};
use crate::lark::metadata::METADATA_BATCH;
use crate::lark::{Client, NodeType, Timestamp, Token};
use crate::mirror::plan::{Op, Plan};
use crate::mirror::policy::Side;
use crate::mirror::snapshot::{RemoteFile, Snapshot};
use crate::pool::lock;

const GOOD_FOR: Duration = Duration::from_secs(5);

pub struct Recheck<'a> {
    client: &'a Client,
    /// In the order of their steps, so that one call can serve the next writes too.
    upcoming: Vec<&'a Token>,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    times: HashMap<Token, (Instant, Option<Timestamp>)>,
    /// Metadata needs a scope of its own. Without it, listings serve.
    lacks_metadata: bool,
}

#[derive(PartialEq, Eq)]
pub enum Presence {
    AsListed,
    Gone,
}

/// The files that a plan overwrites or deletes.
pub fn targets<'a>(snapshot: &'a Snapshot, plan: &'a Plan) -> impl Iterator<Item = &'a Token> {
    plan.steps().filter_map(|step| match &step.op {
        Op::Copy(Side::Remote) | Op::Delete(Side::Remote) => Some(&snapshot.remote_file(&step.path)?.token),
        Op::DeleteDuplicate(file) => Some(&file.token),
        _ => None,
    })
}

impl<'a> Recheck<'a> {
    pub fn new(client: &'a Client, snapshot: &'a Snapshot, plan: &'a Plan) -> Recheck<'a> {
        Recheck { client, upcoming: targets(snapshot, plan).collect(), seen: Mutex::default() }
    }

    /// Fails if the file has been edited. Metadata shows edits, but not moves or deletions.
    pub fn check(&self, file: &RemoteFile, parent: &Token) -> Result<Presence> {
        let mut seen = lock(&self.seen);
        if seen.time_of(&file.token).is_none() && !seen.lacks_metadata {
            self.ask_metadata(&mut seen, &file.token)?;
        }
        if seen.time_of(&file.token).is_none() {
            let listing = self.client.list(parent)?;
            seen.note(listing.entries.into_iter().map(|entry| (entry.token, entry.modified)));
        }
        match seen.time_of(&file.token) {
            None => Ok(Presence::Gone),
            Some(now)
                if now.zip(file.modified).is_some_and(|(now, then)| now.seconds() != then.seconds()) =>
            {
                Err(changed())
            }
            Some(_) => Ok(Presence::AsListed),
        }
    }

    fn ask_metadata(&self, seen: &mut Seen, token: &Token) -> Result<()> {
        // Threads do not reach their checks in order, so the batch also looks a little way back.
        let position = self.upcoming.iter().position(|upcoming| *upcoming == token).unwrap_or(0);
        let mut batch: Vec<_> = (self.upcoming.iter().skip(position.saturating_sub(32)).take(METADATA_BATCH))
            .map(|token| (*token, NodeType::File))
            .collect();
        batch.sort();
        batch.dedup();
        match self.client.metadata(&batch) {
            Ok(found) => seen
                .note(found.into_iter().filter(|it| it.modified.is_some()).map(|it| (it.token, it.modified))),
            Err(error) if error.kind.is_stop() || error.kind == Kind::QuotaExceeded => return Err(error),
            Err(_) => seen.lacks_metadata = true,
        }
        Ok(())
    }
}

impl Seen {
    fn note(&mut self, times: impl Iterator<Item = (Token, Option<Timestamp>)>) {
        let now = Instant::now();
        self.times.extend(times.map(|(token, time)| (token, (now, time))));
    }

    fn time_of(&self, token: &Token) -> Option<Option<Timestamp>> {
        self.times.get(token).filter(|(asked, _)| asked.elapsed() < GOOD_FOR).map(|(_, time)| *time)
    }
}

pub fn changed() -> Error {
    Error::new(Kind::RemoteFileChanged, "the file changed on Drive during the run, so it was left alone")
        .with_hint("run again")
}
