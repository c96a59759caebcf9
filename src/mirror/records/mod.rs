//! `--records`: a push keeps what it has published in a file on Drive, for machines that have no state.
//!
//! The file is read before the scan, rewritten before the first write with what is about to be written, and again
//! at the end. Anyone who can edit its folder can forge it, so nothing in it is acted on that a listing does not show.

mod stored;

use std::collections::{BTreeMap, HashMap};

use stored::StoredFile;

use super::model::identified::Identified;
use super::model::session::Session;
use super::pages::{self, PagePlan};
use super::plan::Plan;
use super::report::outcome::RunOutcome;
use crate::error::Result;
use crate::fingerprint::Digest;
use crate::http::url;
use crate::interrupt::{self, Cancellation};
use crate::lark::Client;
use crate::rel_path::RelPath;
use crate::state::journal::{Notes, Write};
use crate::state::pages::PublishedPage;
use crate::state::records_file::{self, Line, Unusable};
use crate::transfer::Transfers;

/// To see that nobody has rewritten the file, and to rewrite it.
const CALLS_TO_SAVE: u64 = 2;

#[derive(Default)]
pub struct RecordsFile {
    /// `None` if the run is not to write one.
    stored: Option<StoredFile>,
    /// The uploads that earlier runs announced, and those of this one.
    uploads: BTreeMap<RelPath, Digest>,
}

impl RecordsFile {
    /// Gives the session the file's records.
    pub fn read(session: &Session) -> Result<RecordsFile> {
        let Some(folder) = &session.job.records else { return Ok(RecordsFile::default()) };
        let target = session.job.source.key();
        let (stored, bytes) = StoredFile::read(session.transfers, folder, records_file::name(&target))
            .map_err(|error| error.during(format_args!("cannot read the records in folder {folder}")))?;
        let warn =
            |problem: &str| session.observer.warn(&format!("the records file {} {problem}", stored.name));
        let lines = match bytes.map(|bytes| records_file::read(&target, &bytes)) {
            Some(Ok(lines)) => lines,
            Some(Err(Unusable::LaterFormat)) => {
                warn("is from a later larkferry; it is left as it is, and this run goes without it");
                return Ok(RecordsFile::default());
            }
            Some(Err(Unusable::Damaged)) => {
                warn(
                    "is damaged; this run goes without it, and writes it anew. Drive keeps its earlier versions",
                );
                Vec::new()
            }
            None => Vec::new(),
        };
        let (mut pages, mut pending, mut files, mut uploads) =
            (Vec::new(), Vec::new(), Vec::new(), BTreeMap::new());
        for line in lines {
            match line {
                Line::Page(page) => pages.push(without_foreign_links(session.client, *page)),
                Line::PendingPage(page) => pending.push(page),
                Line::File { path, agreed, hash } => files.push((path, agreed, hash)),
                Line::PendingFile { path, digest } => _ = uploads.insert(path, digest),
            }
        }
        session.page_records.import(stored.token(), pages, pending);
        session.published.import(files);
        Ok(RecordsFile { stored: session.job.writes().then_some(stored), uploads })
    }

    /// Before the first write and after the last.
    pub fn calls_to_save(&self) -> u64 {
        if self.stored.is_some() { 2 * CALLS_TO_SAVE } else { 0 }
    }

    /// After the scan. An upload that another machine announced is looked for as one of our own would be.
    pub fn prepare(&self, session: &Session, notes: &mut Notes) {
        if self.stored.is_some() {
            session.client.meter().reserve(CALLS_TO_SAVE);
        }
        for (path, &digest) in &self.uploads {
            notes.intents.entry(path.clone()).or_insert(Write::Overwrite { digest });
        }
    }

    /// Before the first write. A run that is killed then leaves enough for the next to make nothing twice.
    pub fn announce(
        &mut self,
        session: &Session,
        identified: &Identified,
        plan: &Plan,
        pages: &PagePlan,
    ) -> Result<()> {
        if self.stored.is_none() {
            return Ok(());
        }
        let (snapshot, pages) = (&identified.snapshot, pages::foresee(session, identified, pages));
        self.uploads.retain(|path, digest| {
            if let Some(agreed) = snapshot.base.get(path).filter(|agreed| agreed.digest() == Some(*digest)) {
                session.published.record(&[(path.clone(), Some(agreed.clone()))]);
                return false;
            }
            snapshot.is_aside(path)
                || snapshot.remote_file(path).is_some_and(|file| file.hash.digest().is_none())
        });
        let mut has_work = !pages.is_empty();
        for step in plan.steps().filter(|step| step.op.is_work()) {
            let Some(file) = snapshot.local_file(&step.path) else { continue };
            let read = || Digest::of_file(&step.path.under(&session.job.root), file.stat).ok();
            self.uploads.extend(file.hash.digest().or_else(read).map(|digest| (step.path.clone(), digest)));
            has_work = true;
        }
        session.page_records.announce(pages);
        if has_work { self.save(session, session.transfers, false) } else { Ok(()) }
    }

    /// Also after a run that has stopped, so that the next one goes on from there.
    pub fn finish(mut self, session: &Session, outcome: RunOutcome) -> RunOutcome {
        session.client.meter().reserve(0);
        let client = session.client.for_run(&Cancellation::default(), session.job.writes());
        let (transfers, stop) = (Transfers { client: &client, ..session.transfers }, interrupt::check());
        match interrupt::despite_a_stop(|| self.save(session, transfers, true)) {
            // The stop may have broken off the connections. The next run then goes by what this one announced.
            Err(_) if stop.is_err() => {
                RunOutcome { stopped_by: outcome.stopped_by.or(stop.err()), ..outcome }
            }
            Err(error) if !error.kind.is_stop() => RunOutcome { stopped_by: Some(error), ..outcome },
            saved => RunOutcome { stopped_by: outcome.stopped_by.or(saved.err()), ..outcome },
        }
    }

    fn save(&mut self, session: &Session, transfers: Transfers, has_ended: bool) -> Result<()> {
        let (Some(stored), records) = (&mut self.stored, &session.page_records) else { return Ok(()) };
        let pages = records.export().into_iter().map(|page| without_foreign_links(session.client, page));
        let mut lines: Vec<_> = pages.map(|page| Line::Page(Box::new(page))).collect();
        lines.extend(records.export_pending(has_ended).into_iter().map(Line::PendingPage));

        let mut hashes = HashMap::new();
        session.published.imported_hashes(&mut |token, known| _ = hashes.insert(token, known));
        session.remote_hashes.read(|token, known| _ = hashes.insert(token, known));
        let mut uploads = self.uploads.clone();
        session.published.read(&mut |path, agreed| {
            if uploads.get(&path).copied() == agreed.digest() {
                uploads.remove(&path);
            }
            // In a wiki, directories are pages.
            if agreed.digest().is_none() && session.job.source.is_wiki() {
                return;
            }
            let hash = hashes.remove(agreed.token()).filter(|known| Some(known.digest) == agreed.digest());
            lines.push(Line::File { path, agreed, hash });
        });
        lines.extend(uploads.into_iter().map(|(path, digest)| Line::PendingFile { path, digest }));

        let text = records_file::write(&session.job.source.key(), &lines);
        if stored.holds(&text) || (lines.is_empty() && stored.token().is_none()) {
            return Ok(());
        }
        let replaced = stored.replace(transfers, &text, &session.job.root);
        replaced.map_err(|error| error.during(format_args!("cannot write the records file {}", stored.name)))
    }
}

/// A page's links are made from these addresses, so a forged one would lead its readers elsewhere.
fn without_foreign_links(client: &Client, mut page: PublishedPage) -> PublishedPage {
    let is_the_services = |link: &str| client.account().hosts().is_of_the_service(url::origin(link));
    page.place.url.take_if(|link| !is_the_services(link));
    if let Some(agreed) = &mut page.agreed {
        agreed.links.retain(|link| is_the_services(&link.url));
    }
    page
}
