//! A pull's steps for its manifest, in the order that it takes them.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::listing::Listing;
use super::moves::{self, Mover};
use super::page_files::{self, CurrentPages};
use super::shifts::Shifts;
use super::{hidden, lacking, open, restored};
use crate::error::Result;
use crate::fingerprint::{Digest, Stat};
use crate::http::url;
use crate::input::link;
use crate::lark::Token;
use crate::manifest::{Change, Entry, EntryKind, LeftOut, Listed, Manifest, Pull};
use crate::mirror::model::node::{Hash, LocalFile};
use crate::mirror::model::policy::IfExists;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::pages::PagePlan;
use crate::mirror::plan::Plan;
use crate::mirror::report::item::Item;
use crate::mirror::report::outcome::RunOutcome;
use crate::pool;
use crate::rel_path::RelPath;
use crate::state::{BaseEdit, BaseTree};

pub struct Backup {
    pub manifest: Manifest,
    /// The tokens of the items and wiki pages that the source lists.
    listed: HashSet<Token>,
    /// Items that it does not list, and may still have.
    unseen: HashSet<Token>,
    /// What the backup lacks, and the listing does not show.
    left_out: Vec<LeftOut>,
    shifts: Shifts,
    /// The report of the shifts, once they are made.
    shifted: Vec<Item>,
}

impl Backup {
    /// `None` if the directory has no manifest, and is not to get one. From here on, a pull that is killed shows
    /// as unfinished.
    pub fn open(session: &Session, base: &BaseTree) -> Result<Option<Backup>> {
        let Some(mut manifest) = open::find(session, base)? else { return Ok(None) };
        if session.job.writes() && session.job.policy.is_pull() {
            manifest.save_and_log(&session.job.root, &session.disk.log)?;
        }
        let (listed, unseen, left_out, shifts, shifted) = Default::default();
        Ok(Some(Backup { manifest, listed, unseen, left_out, shifts, shifted }))
    }

    /// Clears the paths that other items have taken, before the pages are paired with their files.
    pub fn make_room(&mut self, session: &Session, snapshot: &mut Snapshot) -> Result<()> {
        let job = session.job;
        lacking::refuse_an_empty_source(snapshot, &self.manifest)?;
        self.listed = snapshot.listed_tokens().into_iter().cloned().collect();
        self.left_out = lacking::kept_out_by_links(snapshot, job.pages.is_some());
        let mut mover = Mover { manifest: &self.manifest, listed: &self.listed, shifts: &mut self.shifts };
        if !job.policy.delete {
            mover.clear_directories(snapshot, job.pages.is_some());
        }
        let Some(options) = &job.pages else { return Ok(()) };
        mover.hold_back_pages(snapshot, !job.policy.delete);
        if options.if_exists == IfExists::Overwrite
            || (options.if_exists == IfExists::Smart && !job.believe_cache)
        {
            page_files::discard_damaged(session, snapshot, &self.manifest, &self.listed, &mut self.shifts);
        }
        Ok(())
    }

    /// The manifest's pages and their directories, by which the planner knows them where their records are lost.
    pub fn pages(&self) -> Vec<&Entry> {
        self.manifest
            .entries
            .iter()
            .filter(|entry| entry.kind == EntryKind::Page || (entry.is_folder() && entry.node.is_some()))
            .collect()
    }

    /// Follows the items that were renamed or moved, and asks after those that are no longer listed. Gives what
    /// the base is to learn.
    pub fn line_up(&mut self, session: &Session, snapshot: &mut Snapshot) -> Result<Vec<BaseEdit>> {
        let job = session.job;
        self.unseen = lacking::set_aside(snapshot, &self.manifest, &self.listed);
        // What another source held is gone from this one, whoever may see it.
        if job.source.is_named(&self.manifest.source) {
            self.left_out.extend(hidden::ask_after(
                session,
                snapshot,
                &self.manifest,
                &self.listed,
                &mut self.unseen,
            )?);
        }
        // With a delete flag the planner replaces and deletes, and fetches a moved item before it does.
        if !job.policy.delete {
            moves::avoid_directories(snapshot);
            let mover = Mover { manifest: &self.manifest, listed: &self.listed, shifts: &mut self.shifts };
            let strays = mover.strays(snapshot);
            // Until they are moved, nothing else knows where to read them.
            let moving: Vec<_> =
                strays.iter().filter(|(_, place)| place.is_some()).map(|(it, _)| &it.path).collect();
            let hashes = pool::map(job.threads, &moving, |origin| {
                let stat = snapshot.any_local_file(&self.shifts.follow(origin)).map(|file| file.stat);
                Digest::of_file(&origin.under(&job.root), stat.unwrap_or_default())
                    .map_or_else(Hash::Failed, Hash::Known)
            });
            for (origin, hash) in moving.into_iter().zip(hashes) {
                snapshot.set_local_hash(&self.shifts.follow(origin), hash);
            }
            moves::line_up(&mut self.shifts, snapshot, &strays);
        }
        Ok(std::mem::take(&mut self.shifts.base_edits))
    }

    /// Makes the shifts, and tells the log what the plan is about to bring.
    pub fn begin(
        &mut self,
        session: &Session,
        snapshot: &Snapshot,
        plan: &Plan,
        pages: &PagePlan,
    ) -> Result<()> {
        let (job, log) = (session.job, &session.disk.log);
        self.shifted = self.shifts.make(job.writes().then_some(&session.disk));
        if !job.writes() {
            return Ok(());
        }
        let arriving: HashSet<&RelPath> =
            plan.steps().filter(|step| step.op.is_work()).map(|step| &step.path).collect();
        let has_work = !arriving.is_empty() || pages.has_work() || !self.shifts.is_empty();
        if !has_work && job.pages.is_none() {
            return Ok(());
        }
        let (listed, passed_by) = self.listing(session, snapshot, pages, &HashMap::new());
        let is_expected = |entry: &&Entry| entry.kind == EntryKind::Page || arriving.contains(&entry.path);
        let expected: Vec<Entry> =
            listed.iter().map(|item| &item.entry).filter(is_expected).cloned().collect();
        if has_work {
            self.manifest.apply(log.take_changes());
            self.update(session, listed, passed_by, &CurrentPages::default());
            self.manifest.finished = false;
            self.manifest.save_and_log(&job.root, log)?;
        }
        for entry in expected {
            log.expect(entry);
        }
        Ok(())
    }

    /// `found` is what the run's steps have found files on Drive to hold.
    pub fn finish(
        mut self,
        session: &Session,
        snapshot: &Snapshot,
        pages: &PagePlan,
        mut found: HashMap<Token, Digest>,
        outcome: &mut RunOutcome,
    ) -> Result<()> {
        let (job, log) = (session.job, &session.disk.log);
        if job.writes() {
            let changes = log.take_changes();
            let renamed = learn(&changes, &mut found);
            self.manifest.apply(changes);
            let current = match job.pages {
                Some(_) => page_files::current(session, &mut self.manifest, &outcome.items),
                None => CurrentPages::default(),
            };
            found.extend(current.digests.clone());
            self.drop_needless_copies(session, &found);
            let (mut listed, passed_by) = self.listing(session, snapshot, pages, &found);
            for (from, to) in &renamed {
                for entry in listed.iter_mut().map(|item| &mut item.entry) {
                    if entry.path == *from || entry.path.below(from).is_some() {
                        entry.path = entry.path.moved(from, to);
                    }
                }
            }
            self.update(session, listed, passed_by, &current);
            let has_failed = outcome.unread.is_some()
                || outcome.items.iter().chain(&self.shifted).any(|item| item.failure.is_some());
            self.manifest.finished =
                !has_failed && outcome.not_attempted == 0 && outcome.stopped_by.is_none();
            self.manifest.save(&job.root)?;
            log.discard(&job.root)?;
            lacking::report(session.observer, &self.manifest, outcome);
        }
        outcome.items.splice(0..0, self.shifted);
        Ok(())
    }

    /// A file that was moved aside for one with the same bytes is no last copy. Some tools replace files so, daily.
    fn drop_needless_copies(&mut self, session: &Session, found: &HashMap<Token, Digest>) {
        let manifest = &self.manifest;
        self.shifted.retain(|item| {
            let old = manifest
                .get(&item.rel_path)
                .filter(|old| old.sha256.is_some() && !self.listed.contains(&old.token));
            let new = item.from_path.as_ref().and_then(|path| manifest.get(path));
            let is_needless = old.zip(new).is_some_and(|(old, new)| {
                !self.unseen.contains(&old.token)
                    && old.sha256 == new.sha256
                    && found.get(&new.token) == new.sha256.as_ref()
            });
            !(is_needless && old.is_some_and(|old| remove(session, old).is_ok()))
        });
        self.manifest.apply(session.disk.log.take_changes());
    }

    fn listing(
        &self,
        session: &Session,
        snapshot: &Snapshot,
        pages: &PagePlan,
        found: &HashMap<Token, Digest>,
    ) -> (Vec<Listed>, Vec<LeftOut>) {
        let client = session.client;
        let recorded =
            || self.manifest.entries.iter().find_map(|entry| Some(url::origin(entry.url.as_ref()?)));
        let site = client.listed_site().or_else(recorded).unwrap_or(link::site(client.account().app().brand));
        let pages = session.job.pages.as_ref().map(|_| pages.without_files());
        let listing = Listing { snapshot, pages, found, site, started: session.server_time_at_start() };
        let mut listed = listing.items();
        // The snapshot then has files at paths that they never reached.
        if self.shifted.iter().any(|item| item.failure.is_some()) {
            for item in &mut listed {
                item.entry.size = None;
            }
        }
        (listed, listing.passed_by())
    }

    fn update(
        &mut self,
        session: &Session,
        listed: Vec<Listed>,
        mut left_out: Vec<LeftOut>,
        pages: &CurrentPages,
    ) {
        left_out.extend(self.left_out.iter().chain(&pages.embedded).cloned());
        let is_on_disk = &|entry: &Entry| is_on_disk(&session.job.root, entry);
        let pull = Pull { listed, left_out, shown: &pages.shown, unseen: &self.unseen, is_on_disk };
        let vanished = self.manifest.update(pull);
        restored::note_successors(session, &mut self.manifest, &self.listed);
        self.manifest.source = session.job.source.key();
        lacking::warn_of_vanished(session.observer, &vanished);
    }
}

/// Adds what has landed to `found`. Gives the directories that were renamed, which the snapshot does not know.
fn learn(changes: &[Change], found: &mut HashMap<Token, Digest>) -> Vec<(RelPath, RelPath)> {
    let mut renamed = Vec::new();
    for change in changes {
        match change {
            Change::Landed(entry) if entry.kind != EntryKind::Asset => {
                found.extend(entry.sha256.map(|digest| (entry.token.clone(), digest)));
            }
            Change::Moved { from, to, is_dir: true } => renamed.push((from.clone(), to.clone())),
            _ => {}
        }
    }
    renamed
}

/// Fails unless the file still holds what the entry says.
fn remove(session: &Session, entry: &Entry) -> Result<()> {
    let stat = Stat::at(&entry.path.under(&session.job.root)).unwrap_or_default();
    session
        .disk
        .delete_file(&entry.path, &LocalFile { stat, hash: entry.sha256.map_or(Hash::Unknown, Hash::Known) })
}

/// What cannot be looked at is taken to be there, or one unreadable directory would empty the manifest.
fn is_on_disk(root: &Path, entry: &Entry) -> bool {
    match entry.path.under(root).symlink_metadata() {
        Ok(found) => found.is_dir() == entry.is_folder(),
        Err(cause) => cause.kind() == std::io::ErrorKind::PermissionDenied,
    }
}
