//! Runs the pages of a tree, one call for each, and tells those that have not changed without reading them.

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::assets::{Assets, restore_missing};
use super::cache::DocumentCache;
use super::derived::is_unedited;
use super::links::{Linker, Resolution};
use super::setting::{Flow, IfExists, Page, PageOutcome, Setting};
use super::snapshot::Snapshot;
use super::source::Source;
use super::unmade;
use super::visit::{Sides, Visit, base_of_empty};
use crate::document::Base;
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::pool::lock;
use crate::state::pages::{Agreement, Recalled};

pub struct Pages<'a> {
    pub(super) setting: Setting<'a>,
    pub(super) cache: DocumentCache<'a>,
    linked: Mutex<HashMap<Token, Linked>>,
    has_advanced: AtomicBool,
    old_warnings: AtomicUsize,
}

/// A page with links to headings, as its run left it.
struct Linked {
    resolution: Digest,
    latest: Option<Snapshot>,
    base: Option<Base>,
}

impl<'a> Pages<'a> {
    pub fn new(setting: Setting<'a>) -> Pages<'a> {
        Pages {
            setting,
            cache: DocumentCache::new(setting.transfers.client, setting.records),
            linked: Mutex::default(),
            has_advanced: AtomicBool::default(),
            old_warnings: AtomicUsize::default(),
        }
    }

    /// The same pages in another flow.
    pub fn with_flow(&self, flow: Flow) -> Pages<'a> {
        let mut setting = self.setting;
        setting.options.flow = flow;
        Pages::new(setting)
    }

    /// Notes a document that this run has just created, so that it need not be read.
    pub fn created(&self, document: &Token, title: &str) {
        self.setting.records.note_new(document, title);
        let base = base_of_empty(&Snapshot::of_new(document, title).tree);
        self.setting.records.journal(document).settle(Some(&base));
    }

    /// Fails if `--strict` would fail the page. It makes no call, so it can come before the document is created.
    pub fn check(&self, page: &Page) -> Result<()> {
        if self.setting.options.strict
            && let Some(source) = page.source
        {
            refuse_faults(&Linker::new(&self.setting, &self.cache).without_calls().resolve(page, source)?)?;
        }
        Ok(())
    }

    pub fn run(&self, page: &Page) -> Result<PageOutcome> {
        let Setting { options, transfers, .. } = self.setting;
        let agreed = self.agreement(page);
        let title = agreed.as_ref().map_or(page.title, |agreed| &agreed.title).to_owned();
        if self.is_skipped(page) {
            return Ok(PageOutcome { is_skipped: true, title, ..PageOutcome::default() });
        }
        let restored = match agreed.as_ref().zip(page.source) {
            Some((agreed, source)) if options.writes() && options.flow.goes_down() => {
                restore_missing(&self.setting, &agreed.assets, &source.images())?
            }
            _ => 0,
        };
        self.has_advanced.fetch_or(restored > 0, Ordering::Relaxed);
        let (source, resolution) = self.resolve(page)?;
        if options.flow.goes_up() {
            if options.strict {
                refuse_faults(&resolution)?;
            }
            if agreed.as_ref().is_some_and(|agreed| agreed.is_of(resolution.digest)) {
                self.old_warnings
                    .fetch_add(resolution.faults.len() + resolution.warnings.len(), Ordering::Relaxed);
            } else {
                resolution.faults.iter().for_each(|fault| transfers.observer.warn(&fault.to_string()));
                resolution.warnings.iter().for_each(|warning| transfers.observer.warn(&warning.to_string()));
            }
        }
        let Some(document) = page.document else {
            return unmade::preview(page, &resolution, &Linker::new(&self.setting, &self.cache), options);
        };
        let mut outcome = match self.read_if_changed(page, document, agreed, &resolution)? {
            Some(latest) => self.visit(page, Sides { source, resolution, latest, base: None })?,
            None => {
                self.note_links(page, &resolution, None, None);
                PageOutcome { title, ..PageOutcome::default() }
            }
        };
        outcome.down.changed += restored;
        Ok(outcome)
    }

    /// Once all pages have run, points a page's links at the headings that those runs have made.
    pub fn patch_links(&self, page: &Page, outcome: &mut PageOutcome) -> Result<()> {
        let Some(document) = page.document else { return Ok(()) };
        let Some(linked) = lock(&self.linked).remove(document) else { return Ok(()) };
        let is_rewritten = page.source.is_none() || !outcome.down.is_zero();
        let rewritten = is_rewritten.then(|| Source::read(self.setting.files, page.path)).transpose()?;
        let page = &Page { source: rewritten.as_ref().or(page.source), ..*page };
        let (source, resolution) = self.resolve(page)?;
        if resolution.digest == linked.resolution {
            return Ok(());
        }
        let latest = linked.latest.map_or_else(|| self.cache.take(document, None, page.modified), Ok)?;
        let patched = self.visit(page, Sides { source, resolution, latest, base: linked.base })?;
        // A block that this run has added does not count again for its link.
        if outcome.up.is_zero() {
            outcome.up = patched.up;
        }
        outcome.down = outcome.down.plus(patched.down);
        outcome.conflict_copy = patched.conflict_copy.or(outcome.conflict_copy.take());
        Ok(())
    }

    /// The number of warnings that were not given again, because their pages had nothing new to publish.
    pub fn old_warnings(&self) -> usize {
        self.old_warnings.load(Ordering::Relaxed)
    }

    /// Whether any page has kept something that the next run will not pay for again.
    pub fn got_further(&self) -> bool {
        self.has_advanced.load(Ordering::Relaxed) || self.cache.has_confirmed()
    }

    /// What the page is compared with: this directory's own agreement, or else what was last published.
    pub(super) fn agreement(&self, page: &Page) -> Option<Agreement> {
        let (records, document) = (self.setting.records, page.document?);
        let mut agreed = records.agreement(document)?;
        let Some(source) = page.source else { return Some(agreed) };
        // The file has since come here as another checkout published it, so that is the better base.
        if agreed.file != source.digest
            && let Some(published) = records.last_published(document)
            && (published.file, published.source.is_some()) == (source.digest, true)
            && published.made_at > agreed.made_at
        {
            records.borrow(document);
            agreed = published;
        }
        if self.setting.options.writes() && !records.is_own(&agreed) && self.is_base_of(&agreed, source) {
            records.take_over(document);
        }
        Some(agreed)
    }

    /// In an old checkout, what the file lacks was not deleted from it. Only a push is told to publish it anyway.
    fn is_base_of(&self, agreed: &Agreement, source: &Source) -> bool {
        let Setting { records, options, .. } = self.setting;
        if records.is_own(agreed) || agreed.file == source.digest {
            return true;
        }
        !records.has_missed_a_run
            && ((matches!(options.flow, Flow::Up(_)) && !options.is_half_of_sync)
                || !source.may_be_older_than(agreed))
    }

    /// A document that we created and never finished does not count as existing.
    pub(super) fn is_skipped(&self, page: &Page) -> bool {
        let is_unfinished = |document| {
            self.setting
                .records
                .get(document)
                .is_some_and(|record| record.place.is_ours && record.agreed.is_none())
        };
        match self.setting.options.flow {
            Flow::Up(IfExists::Skip) => page.document.is_some_and(|document| !is_unfinished(document)),
            Flow::Down(IfExists::Skip) => page.source.is_some(),
            _ => false,
        }
    }

    /// A file that is still to be made counts as empty.
    fn resolve(&self, page: &Page) -> Result<(Source, Resolution)> {
        let source =
            page.source.cloned().map_or_else(|| Source::of(Vec::new(), self.setting.files, page.path), Ok)?;
        let resolution = Linker::new(&self.setting, &self.cache).resolve(page, &source)?;
        Ok((source, resolution))
    }

    /// `None` if the flow has nothing to carry.
    fn read_if_changed(
        &self,
        page: &Page,
        document: &Token,
        agreed: Option<Agreement>,
        resolution: &Resolution,
    ) -> Result<Option<Snapshot>> {
        let options = self.setting.options;
        let Some((agreed, _)) =
            agreed.zip(page.source).filter(|(agreed, source)| self.is_base_of(agreed, source))
        else {
            return self.cache.take(document, None, page.modified).map(Some);
        };
        let is_file_as_agreed = agreed.is_of(resolution.digest)
            && self.setting.records.pending(document, page.path, page.title).is_empty();
        let (is_idle, latest) = match (options.flow, agreed.revision) {
            (Flow::Up(IfExists::Smart | IfExists::Skip), _) => (is_file_as_agreed, None),
            (flow, Some(revision)) if is_file_as_agreed || flow == Flow::Down(IfExists::Smart) => {
                self.cache.is_at(document, revision, page.modified)?
            }
            _ => (false, None),
        };
        if !is_idle {
            return self.cache.take(document, latest, page.modified).map(Some);
        }
        Ok(None)
    }

    /// `sides.base` stands in for the journal's, where no state can be kept.
    fn visit(&self, page: &Page, mut sides: Sides) -> Result<PageOutcome> {
        let records = self.setting.records;
        let document = sides.latest.document.clone();
        let (journal, agreed) = (records.journal(&document), records.agreement(&document));
        let Recalled { base, draft, intent, media } = journal.recall();
        let is_usable = page
            .source
            .is_some_and(|source| agreed.as_ref().is_none_or(|agreed| self.is_base_of(agreed, source)));
        if !is_usable || self.setting.options.flow == Flow::Up(IfExists::Overwrite) {
            journal.start_afresh();
        }
        if is_usable && base.is_some() {
            sides.base = base;
        }
        let is_unedited =
            agreed.as_ref().is_some_and(|agreed| is_unedited(agreed, &sides.source, &sides.resolution));
        let assets = agreed.map_or_else(Vec::new, |agreed| agreed.assets);
        let assets = Assets::new(&self.setting, page.path, &journal, media, &assets);
        let visit = Visit {
            setting: &self.setting,
            cache: &self.cache,
            page,
            journal: &journal,
            assets,
            has_advanced: Cell::new(false),
            is_unedited,
        };
        let outcome = visit
            .recover(&mut sides, draft, intent)
            .and_then(|()| visit.account_for(&mut sides, &records.pending(&document, page.path, page.title)))
            .and_then(|()| visit.run(&mut sides));
        let is_recorded =
            self.setting.options.writes() && outcome.as_ref().is_ok_and(|outcome| !outcome.is_skipped);
        let has_advanced = is_recorded || visit.has_advanced.get() || visit.assets.has_learnt.get();
        self.has_advanced.fetch_or(has_advanced, Ordering::Relaxed);
        let outcome = outcome?;
        self.note_links(page, &sides.resolution, Some(sides.latest), sides.base);
        Ok(outcome)
    }

    fn note_links(&self, page: &Page, resolution: &Resolution, latest: Option<Snapshot>, base: Option<Base>) {
        let options = self.setting.options;
        let may_change = resolution.may_change && options.writes() && options.flow.goes_up();
        if may_change && let Some(document) = page.document {
            lock(&self.linked)
                .insert(document.clone(), Linked { resolution: resolution.digest, latest, base });
        }
    }
}

fn refuse_faults(resolution: &Resolution) -> Result<()> {
    if resolution.faults.is_empty() {
        return Ok(());
    }
    let problems: Vec<_> = resolution.faults.iter().map(|fault| fault.problem.to_string()).collect();
    Err(Error::new(ErrorKind::InvalidPage, problems.join("; "))
        .with_hint("mend the file there, or leave out --strict"))
}
