//! What the stages of one run share.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::SystemTime;

use super::job::Job;
use super::node::RemoteFile;
use super::policy::Side;
use crate::error::Result;
use crate::exclude::Measures;
use crate::fingerprint::Stat;
use crate::interrupt::Cancellation;
use crate::lark::{Client, Timestamp};
use crate::mirror::apply::runner::Runner;
use crate::mirror::disk::Disk;
use crate::mirror::remote::lag;
use crate::observer::Observer;
use crate::rel_path::RelPath;
use crate::state::journal::Journal;
use crate::state::pages::PageRecords;
use crate::state::{Evidence, JobKey, LocalHashes, PublishedFiles, RemoteHash, RemoteHashes, State};
use crate::transfer::{Fetched, Part, Transfers};

pub struct Session<'a> {
    pub job: &'a Job,
    /// It makes no call once the run is cancelled.
    pub client: &'a Client,
    pub cancellation: &'a Cancellation,
    pub state: &'a State<'a>,
    pub key: JobKey,
    pub observer: &'a dyn Observer,
    pub transfers: Transfers<'a>,
    pub disk: Disk<'a>,
    pub local_hashes: LocalHashes<'a>,
    pub remote_hashes: RemoteHashes<'a>,
    pub published: PublishedFiles<'a>,
    pub journal: Journal<'a>,
    pub page_records: PageRecords<'a>,
    pub runner: Runner<'a>,
    /// Before the scan, by our clock.
    pub started: SystemTime,
    got_further: AtomicBool,
    calls_to_get_further: AtomicU64,
}

impl<'a> Session<'a> {
    pub fn new(
        job: &'a Job,
        client: &'a Client,
        cancellation: &'a Cancellation,
        state: &'a State,
        observer: &'a dyn Observer,
    ) -> Session<'a> {
        let (started, key) = (SystemTime::now(), job.source.job_key(client, &job.root));
        state.follow_rename(&key);
        Session {
            job,
            client,
            cancellation,
            state,
            observer,
            transfers: Transfers { client, observer, state },
            disk: Disk::new(&job.root, &job.excludes, &job.trash).writable_if(job.writes()),
            local_hashes: state.local_hashes(&job.root),
            remote_hashes: state.remote_hashes(&key),
            published: state.published_files(&key),
            journal: state.journal(&key),
            page_records: state.page_records(&key),
            runner: Runner::new(client.meter(), cancellation, observer, state.failures(&key)),
            key,
            started,
            calls_to_get_further: AtomicU64::new(0),
            got_further: AtomicBool::new(false),
        }
    }

    /// Notes that something was done or learnt that the next run will not pay for again.
    pub fn note_progress(&self) {
        self.got_further.store(true, Ordering::Relaxed);
    }

    pub fn got_further(&self) -> bool {
        self.got_further.load(Ordering::Relaxed) || self.runner.has_new_failures()
    }

    /// Notes the smallest budget with which the stage that begins would get somewhere.
    pub fn note_need(&self, calls: u64) {
        self.calls_to_get_further.store(calls, Ordering::Relaxed);
    }

    pub fn calls_to_get_further(&self) -> u64 {
        self.calls_to_get_further.load(Ordering::Relaxed)
    }

    pub fn server_time_at_start(&self) -> Option<i64> {
        self.client.server_time_before(self.started.elapsed().ok()?)
    }

    /// A file's age is the source's, or else the target's. Each side's goes by its own clock.
    pub fn measures(&self, local: Option<Stat>, remote: Option<Timestamp>) -> Measures {
        let now =
            self.started.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs().cast_signed();
        let here = local.map(|stat| now - stat.mtime.div_euclid(1_000_000_000));
        let there = remote.zip(self.server_time_at_start()).map(|(time, now)| now - time.seconds());
        let age_secs = if self.job.policy.writes(Side::Remote) { here.or(there) } else { there.or(here) };
        Measures { age_secs, size: local.map(|stat| stat.size) }
    }

    /// Whether this run's listings may not show a write that was made at this time, by the server's clock.
    pub fn may_not_be_listed(&self, written_at: i64) -> bool {
        self.server_time_at_start().is_none_or(|listed_at| lag::may_hide(written_at, listed_at))
    }

    /// Downloads a file and remembers its hash, unless another write could still share its listed time.
    pub fn download(&self, path: &RelPath, file: &RemoteFile, part: Option<&mut Part>) -> Result<Fetched> {
        let fetched = self.transfers.download(&file.token, part)?;
        let Fetched { digest, size, read_at } = fetched;
        let settled = file.modified.filter(|time| time.is_settled_at(read_at));
        let known = settled.map(|time| RemoteHash {
            digest,
            size,
            evidence: Evidence::Settled { time },
            path: path.clone(),
        });
        self.remote_hashes.record([(file.token.clone(), known)]);
        self.note_progress();
        Ok(fetched)
    }

    /// Gives a finished download Drive's time, and syncs it.
    pub fn seal(&self, part: &mut Part, path: &RelPath, modified: Option<Timestamp>) -> Result<()> {
        if let Some(Err(error)) = modified.and_then(Timestamp::to_system_time).map(|time| part.set_time(time))
        {
            self.observer.warn(&format!("{path:?} does not have Drive's time: {error}"));
        }
        part.close()
    }

    pub fn compact_state(&self) {
        self.local_hashes.compact();
        self.remote_hashes.compact();
        self.published.compact();
        self.journal.compact();
        if self.job.writes() {
            self.runner.finish();
            self.state.sweep();
        }
    }
}
