//! What the stages that carry out the pages' steps have in common.

use super::addresses::Addresses;
use super::progress::PageProgress;
use crate::error::Result;
use crate::fingerprint::{Digest, Stat};
use crate::lark::Token;
use crate::mirror::apply::runner::Task;
use crate::mirror::disk::Disk;
use crate::mirror::model::node::{Hash, LocalFile};
use crate::mirror::model::page_options::PageOptions;
use crate::mirror::model::policy::{IfExists, Mode, OnConflict, Side};
use crate::mirror::model::session::Session;
use crate::page::{self, Flow, Pages, Setting};
use crate::rel_path::RelPath;
use crate::state::pages::{PageRecords, Pairing};
use crate::transfer::Part;

pub struct PageContext<'a> {
    pub session: &'a Session<'a>,
    pub options: &'a PageOptions,
    pub records: &'a PageRecords<'a>,
}

/// The run's mode, as it applies to pages.
pub fn mode(session: &Session, options: &PageOptions) -> Mode {
    match session.job.policy.mode {
        Mode::OneWay { to, .. } => Mode::OneWay { to, if_exists: options.if_exists },
        mode => mode,
    }
}

impl<'a> PageContext<'a> {
    /// `None` without `--pages`.
    pub fn open(session: &'a Session<'a>) -> Option<PageContext<'a>> {
        Some(PageContext { options: session.job.pages.as_ref()?, records: &session.page_records, session })
    }

    pub fn writes(&self) -> bool {
        self.session.job.writes()
    }

    pub fn pages<'b>(&'b self, links: &'b Addresses) -> Pages<'b> {
        let PageContext { session, options, records } = self;
        let (allow_loss, strict, preview) = (options.allow_loss, options.strict, session.job.preview);
        let options = page::Options {
            flow: flow(mode(session, options), session.job.policy.only),
            is_half_of_sync: session.job.policy.only.is_some(),
            allow_loss,
            no_diagrams: options.no_diagrams,
            strict,
            preview,
        };
        let (transfers, root) = (session.transfers, &session.job.root);
        Pages::new(Setting {
            transfers,
            records,
            root,
            files: links.files,
            disk: &session.disk,
            links,
            options,
        })
    }

    /// Records where a page is, with any other `change`.
    pub fn place(&self, step: &PageProgress, change: &dyn Fn(&mut Pairing)) {
        match self.pairing(step, change) {
            Some((document, pairing)) if step.is_local => self.records.place(document, pairing),
            Some((document, pairing)) => self.records.follow(document, pairing),
            None => {}
        }
    }

    /// Records where the run has moved a page's file.
    pub fn place_moved(&self, step: &PageProgress) {
        if let Some((document, pairing)) = self.pairing(step, &|_| {}) {
            self.records.follow(document, pairing);
        }
    }

    /// `None` if there is nothing to record.
    fn pairing<'b>(
        &self,
        step: &'b PageProgress,
        change: &dyn Fn(&mut Pairing),
    ) -> Option<(&'b Token, Pairing)> {
        if !self.writes() {
            return None;
        }
        let document = step.document()?;
        let old = self.records.get(&document.token).map(|record| record.place);
        let is_labelled =
            self.options.site.is_some() && step.is_directory() && step.title != step.stem.name();
        let mut place = Pairing {
            label: match step.unsettled_from {
                Some(_) => old.as_ref().and_then(|old| old.label.clone()),
                None => (is_labelled && step.is_local).then(|| step.title.clone()),
            },
            has_list: old.as_ref().is_some_and(|old| old.has_list),
            position: old.as_ref().and_then(|old| old.position),
            path: if step.planned.fault.is_some() { &step.stem } else { &step.path }.clone(),
            stem: step.unsettled_from.as_ref().unwrap_or(&step.stem).clone(),
            node: document.node.clone(),
            is_ours: step.planned.is_ours
                || step.created.is_some()
                || old.as_ref().is_some_and(|old| old.is_ours),
            written_at: old.as_ref().and_then(|old| old.written_at),
            empty_at: old.as_ref().and_then(|old| old.empty_at),
            url: step.url.clone().or(old.and_then(|old| old.url)),
            ..Pairing::default()
        };
        change(&mut place);
        Some((&document.token, place))
    }

    /// Runs one page's share of a stage, unless the run has stopped.
    pub fn attempt<T>(&self, step: &PageProgress, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.session.runner.attempt(&Task::at(&step.path), work)
    }
}

fn flow(mode: Mode, only: Option<Side>) -> Flow {
    let for_pages = |if_exists| match if_exists {
        IfExists::Smart => page::IfExists::Smart,
        IfExists::Overwrite => page::IfExists::Overwrite,
        IfExists::Skip => page::IfExists::Skip,
    };
    match mode {
        Mode::Compare => Flow::Compare,
        Mode::OneWay { to: Side::Remote, if_exists } => Flow::Up(for_pages(if_exists)),
        Mode::OneWay { to: Side::Local, if_exists } => Flow::Down(for_pages(if_exists)),
        Mode::TwoWay(_) if only == Some(Side::Local) => Flow::Down(page::IfExists::Smart),
        Mode::TwoWay(_) if only == Some(Side::Remote) => Flow::Up(page::IfExists::Smart),
        Mode::TwoWay(on_conflict) => Flow::Both(match on_conflict {
            OnConflict::LocalWins => page::OnConflict::LocalWins,
            OnConflict::RemoteWins => page::OnConflict::RemoteWins,
            OnConflict::KeepBoth => page::OnConflict::KeepBoth,
            OnConflict::Ask => page::OnConflict::Ask,
        }),
    }
}

pub fn as_read(stat: Stat, digest: Digest) -> LocalFile {
    LocalFile { stat, hash: Hash::Known(digest) }
}

/// Makes `dir`, and those above it, where they are missing.
pub fn make_dirs(disk: &Disk, dir: &RelPath) -> Result<()> {
    let dirs = dir.ancestors().chain([dir.clone()]).filter(|dir| disk.checked(dir).is_err());
    dirs.into_iter().try_for_each(|dir| disk.make_dir(&dir).map(drop))
}

impl page::Disk for Disk<'_> {
    fn part(&self, path: &RelPath) -> Result<Part> {
        make_dirs(self, &path.parent())?;
        Part::create(&self.checked(&path.parent())?, &self.locate(path)?)
    }

    fn install(&self, part: Part, digest: Digest, path: &RelPath, old: Option<(Stat, Digest)>) -> Result<()> {
        Disk::install(self, part, digest, path, old.map(|(stat, digest)| as_read(stat, digest)).as_ref())
    }
}
