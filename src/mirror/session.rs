//! What the stages of one run share.

use std::time::SystemTime;

use super::Job;
use super::apply::Disk;
use super::snapshot::RemoteFile;
use crate::error::Result;
use crate::lark::Client;
use crate::observer::Observer;
use crate::rel_path::RelPath;
use crate::state::{Evidence, LocalHashes, RemoteHash, RemoteHashes, State};
use crate::transfer::{Fetched, Part, Transfers};

pub struct Session<'a> {
    pub job: &'a Job,
    pub client: &'a Client,
    pub observer: &'a dyn Observer,
    pub transfers: Transfers<'a>,
    pub disk: Disk<'a>,
    pub local_hashes: LocalHashes<'a>,
    pub remote_hashes: RemoteHashes<'a>,
    /// Before the scan, by our clock.
    pub started: SystemTime,
}

impl<'a> Session<'a> {
    pub fn new(
        job: &'a Job,
        client: &'a Client,
        state: &'a State,
        observer: &'a dyn Observer,
    ) -> Session<'a> {
        let started = SystemTime::now();
        Session {
            job,
            client,
            observer,
            transfers: Transfers { client, observer, state },
            disk: Disk::new(&job.root, started, job.backup_dir.as_deref()),
            local_hashes: state.local_hashes(&job.root),
            remote_hashes: state.remote_hashes(client.account(), &job.source.key()),
            started,
        }
    }

    pub fn server_time_at_start(&self) -> Option<i64> {
        self.client.server_time_before(self.started.elapsed().ok()?)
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
        Ok(fetched)
    }

    /// Gives a finished download Drive's time, and syncs it.
    pub fn seal(&self, part: &mut Part, path: &RelPath, file: &RemoteFile) -> Result<()> {
        if let Some(Err(error)) =
            file.modified.and_then(|time| time.to_system_time()).map(|time| part.set_time(time))
        {
            self.observer.warn(&format!("{path:?} does not have Drive's time: {error}"));
        }
        part.close()
    }
}
