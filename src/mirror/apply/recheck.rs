//! Checks that a file on Drive is as it was listed, just before it is overwritten or deleted. Drive has no
//! conditional write, so an edit in the seconds after the check is not seen until `identify::races` looks back.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::error::{Error, ErrorKind, Result};
use crate::lark::metadata::METADATA_BATCH;
use crate::lark::{Client, NodeType, Timestamp, Token};
use crate::mirror::model::node::Remote;
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::Op;
use crate::mirror::plan::Plan;
use crate::mirror::remote::history::ends_the_run;
use crate::mirror::remote::source::Source;
use crate::pool::lock;

const GOOD_FOR: Duration = Duration::from_secs(5);
/// Metadata and listings are not known to round a time alike.
const ROUNDING_SECONDS: u64 = 1;

/// A file as the scan listed it.
#[derive(Clone)]
pub struct ListedFile {
    pub token: Token,
    pub modified: Option<Timestamp>,
    pub parent: Source,
}

#[derive(Default)]
pub struct Recheck<'a> {
    /// In the order of their steps, so that one call can serve the next writes too.
    upcoming: Vec<&'a Token>,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    in_metadata: Times,
    in_listings: Times,
    /// Metadata needs a scope of its own. Without it, listings serve.
    lacks_metadata: bool,
}

#[derive(Default)]
struct Times(HashMap<Token, (Instant, Option<Timestamp>)>);

#[derive(PartialEq, Eq)]
pub enum Presence {
    AsListed,
    Gone,
}

/// The files that a plan may overwrite or delete.
pub fn targets<'a>(snapshot: &'a Snapshot, plan: &'a Plan) -> impl Iterator<Item = &'a Token> {
    let destroys = |op: &Op| matches!(op, Op::Transfer(Side::Remote) | Op::Delete(Side::Remote));
    let nodes = plan
        .steps()
        .filter(move |step| step.op.may_be(&destroys))
        .filter_map(|step| snapshot.remote.get(&step.path));
    nodes.filter(|node| matches!(node, Remote::File(_) | Remote::Duplicate(_))).filter_map(Remote::token)
}

/// For a write that has waited: no earlier answer counts.
pub fn afresh(client: &Client, target: &ListedFile) -> Result<Presence> {
    Recheck::default().check(client, target)
}

impl<'a> Recheck<'a> {
    pub fn new(snapshot: &'a Snapshot, plan: &'a Plan) -> Recheck<'a> {
        Recheck { upcoming: targets(snapshot, plan).collect(), seen: Mutex::default() }
    }

    /// Fails if the file has been edited. Metadata shows edits, but not moves or deletions.
    pub fn check(
        &self,
        client: &Client,
        ListedFile { token, modified, parent }: &ListedFile,
    ) -> Result<Presence> {
        let seconds_from_listed = |now: Option<Timestamp>| {
            now.zip(*modified).map_or(0, |(now, then)| now.seconds().abs_diff(then.seconds()))
        };
        let mut seen = lock(&self.seen);
        if seen.in_metadata.of(token).is_none() && !seen.lacks_metadata {
            self.ask_metadata(client, &mut seen, token)?;
        }
        match seen.in_metadata.of(token).map(seconds_from_listed) {
            Some(0) => return Ok(Presence::AsListed),
            Some(seconds) if seconds > ROUNDING_SECONDS => return Err(changed()),
            _ => {}
        }
        if seen.in_listings.of(token).is_none() {
            let children = parent.children(client)?.entries.into_iter();
            seen.in_listings.note(children.map(|child| (child.entry.token, child.entry.modified)));
        }
        match seen.in_listings.of(token).map(seconds_from_listed) {
            None => Ok(Presence::Gone),
            Some(0) => Ok(Presence::AsListed),
            Some(_) => Err(changed()),
        }
    }

    fn ask_metadata(&self, client: &Client, seen: &mut Seen, token: &Token) -> Result<()> {
        // Threads do not reach their checks in order, so the batch also looks a little way back.
        let position = self.upcoming.iter().position(|upcoming| *upcoming == token).unwrap_or(0);
        let nearby = self.upcoming.iter().copied().skip(position.saturating_sub(32)).take(METADATA_BATCH - 1);
        let mut batch: Vec<_> = nearby.chain([token]).map(|token| (token, NodeType::File)).collect();
        batch.sort();
        batch.dedup();
        match client.metadata(&batch) {
            Ok(found) => seen
                .in_metadata
                .note(found.into_iter().filter(|it| it.modified.is_some()).map(|it| (it.token, it.modified))),
            Err(error) if ends_the_run(&error) => return Err(error),
            Err(_) => seen.lacks_metadata = true,
        }
        Ok(())
    }
}

impl Times {
    fn note(&mut self, times: impl Iterator<Item = (Token, Option<Timestamp>)>) {
        let now = Instant::now();
        self.0.extend(times.map(|(token, time)| (token, (now, time))));
    }

    fn of(&self, token: &Token) -> Option<Option<Timestamp>> {
        self.0.get(token).filter(|(asked, _)| asked.elapsed() < GOOD_FOR).map(|(_, time)| *time)
    }
}

impl Presence {
    /// What an overwrite of a deleted file does is not known.
    pub fn to_overwrite(&self) -> Result<()> {
        if *self == Presence::AsListed { Ok(()) } else { Err(changed()) }
    }
}

fn changed() -> Error {
    Error::new(ErrorKind::RemoteFileChanged, "the file changed on Drive during the run, so it was left alone")
        .with_hint("run again")
}
