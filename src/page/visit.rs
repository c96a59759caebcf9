//! One page that may have changed: recover, merge, write up, write down, and record.

use std::cell::Cell;
use std::collections::HashSet;

use super::assets::{Assets, lacks_media};
use super::cache::DocumentCache;
use super::decide::{ConflictRule, Verdict, has_text};
use super::derived::HeldLinks;
use super::links::{Linker, Resolution, convert};
use super::recovery::{Aftermath, aftermath};
use super::setting::{Flow, IfExists, Page, PageOutcome, Setting};
use super::snapshot::Snapshot;
use super::source::{Source, invalid_at};
use super::write::audit::untouched;
use super::write::ledger::Ledger;
use super::write::plan::{Counts, Plan, WantedDocument};
use super::write::session::{Attempt, MAX_RACES, attempt};
use super::{changes, copies};
use crate::document::diff::unified;
use crate::document::{
    Base, Block, Conflict, Document, MarkdownFile, Merged, Misfit, Side, Text, TitleFrom, overwrite,
    read_back, render_page, rewrite_body, settle, widths,
};
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::rel_path::RelPath;
use crate::site::Expansion;
use crate::state::pages::{Draft, Intent, Journal, KnownMedia};

pub struct Visit<'a> {
    pub setting: &'a Setting<'a>,
    pub cache: &'a DocumentCache<'a>,
    pub page: &'a Page<'a>,
    pub journal: &'a Journal<'a>,
    pub assets: Assets<'a>,
    /// Set once an edit has landed, or an earlier run's has been accounted for.
    pub has_advanced: Cell<bool>,
    /// Whether the file holds no edit that the document lacks, whatever else it has to publish.
    pub is_unedited: bool,
}

/// The two sides of the page, and their base, as the visit goes on.
pub struct Sides {
    pub source: Source,
    pub resolution: Resolution,
    pub latest: Snapshot,
    pub base: Option<Base>,
}

impl Visit<'_> {
    /// Brings the base up to what a write that was cut off had done, and audits its last request.
    pub fn recover(&self, sides: &mut Sides, draft: Option<Draft>, intent: Option<Intent>) -> Result<()> {
        if draft.is_none() && intent.is_none() {
            return Ok(());
        }
        let Aftermath { mut earlier, mut tree, damage, strays } =
            aftermath(self.setting.transfers, intent.as_ref(), &sides.latest)?;
        if let Some((base, draft)) = sides.base.as_mut().zip(draft) {
            let file = convert(&draft, self.page.path)?.document;
            for tree in earlier.iter_mut().chain([&mut tree]) {
                self.assets.identify(tree);
                *base = settle(base, &file, tree);
            }
            base.claim(&tree, &untouched(&strays, &tree));
            damage.iter().flat_map(|damage| &damage.swept_away).for_each(|id| base.forget(id));
        }
        if !self.setting.options.writes() {
            return Ok(());
        }
        let report = damage.map(|damage| damage.report(self)).transpose()?;
        self.journal.settle(sides.base.as_ref());
        self.has_advanced.set(intent.is_some_and(|intent| intent.revision < sides.latest.revision));
        report.map_or(Ok(()), Err)
    }

    pub fn run(&self, sides: &mut Sides) -> Result<PageOutcome> {
        let Setting { options, transfers, .. } = *self.setting;
        let observer = options.writes().then_some(transfers.observer);
        let rule = ConflictRule {
            flow: options.flow,
            path: self.page.path,
            observer,
            answer: Cell::new(None),
            is_unedited: self.is_unedited,
        };
        self.linker().spell_as_in(&sides.latest.tree, self.page.path, &mut sides.resolution.draft);
        let held = self.links_to_hold(sides)?;
        held.apply(&sides.source, &mut sides.resolution);
        let mut file = self.convert(&sides.resolution.draft, sides)?;
        let mut left_out = Vec::new();
        let mut outcome = PageOutcome::default();
        let mut races = 0;
        let (merged, mut ours) = loop {
            let Some(Verdict { merged, has_conflict, needs_copy }) =
                self.decide(&rule, sides, &file.document)?
            else {
                return Ok(PageOutcome { is_skipped: true, title: self.page.title.to_owned(), ..outcome });
            };
            outcome.has_conflict = has_conflict;
            if let Some(base) = &mut sides.base {
                base.expect(&merged);
            }
            let upward = self.plan_up(sides, &merged, &mut outcome)?;
            if needs_copy {
                outcome.conflict_copy =
                    Some(copies::save(self.setting, self.page.path, sides.source.text())?);
            }
            let target = match upward {
                Some(target) if options.writes() => target,
                _ => break (merged, sides.latest.tree.clone()),
            };
            match self.write_up(sides, &mut file, &target, &mut left_out) {
                Ok(ours) => break (merged, ours),
                Err(error) if error.kind == ErrorKind::RemoteFileChanged && races < MAX_RACES => races += 1,
                Err(error) => return Err(error),
            }
        };
        outcome.title = sides.latest.tree.title.to_string();
        for Conflict { line, .. } in &merged.held_back {
            transfers.observer.warn(&format!(
                "{}: this part keeps its earlier form in the document, where someone has edited it",
                self.name_line(line.unwrap_or(1))
            ));
        }
        // What went up is recorded before the file is touched, since that may fail.
        if options.writes() && options.flow.goes_up() && self.page.source.is_some() {
            self.publish(sides, &file.document, &mut ours);
        }
        let may_gain = merged.changes_file
            || self.page.source.is_none()
            || options.flow.goes_down() && lacks_media(&file.document, &sides.latest.tree);
        if !matches!(options.flow, Flow::Up(_)) && may_gain {
            file = self.write_down(sides, &file, merged.file, &held, &mut outcome)?;
        }
        if options.writes() {
            self.record(sides, &file.document, &mut ours);
        }
        left_out.append(&mut self.assets.refusals.borrow_mut());
        let Some(error) = left_out.into_iter().reduce(and_also) else { return Ok(outcome) };
        // The next run must not take the page for finished.
        if options.writes() {
            self.setting.records.withdraw(&sides.latest.document);
        }
        Err(error)
    }

    /// A file's name stands in for a title that it lacks, but is not given to a document that has none either.
    fn convert(&self, draft: &Draft, sides: &Sides) -> Result<MarkdownFile> {
        let mut file = convert(draft, self.page.path)?;
        let was_untitled = sides.base.as_ref().is_some_and(Base::is_untitled);
        if file.title_from == TitleFrom::Stem && (sides.latest.tree.title.is_blank() || was_untitled) {
            file.document.title = Text::default();
        }
        Ok(file)
    }

    fn decide(&self, rule: &ConflictRule, sides: &mut Sides, file: &Document) -> Result<Option<Verdict>> {
        let overwrites = matches!(rule.flow, Flow::Up(IfExists::Overwrite) | Flow::Down(IfExists::Overwrite));
        if overwrites || sides.base.is_none() {
            self.assets.match_up(&sides.latest.tree, file, &sides.resolution.media_paths)?;
        }
        self.assets.identify(&mut sides.latest.tree);
        if self.page.source.is_some() {
            return rule.decide(sides.base.as_ref(), file, &sides.latest.tree);
        }
        let merged = overwrite(file, &sides.latest.tree, Side::Document);
        Ok(Some(Verdict::calm(merged)))
    }

    /// `None` if there is nothing to send.
    fn plan_up(
        &self,
        sides: &Sides,
        merged: &Merged,
        outcome: &mut PageOutcome,
    ) -> Result<Option<WantedDocument>> {
        let options = self.setting.options;
        let mut tree = merged.document.clone();
        // Before the dialect had a version, tables were published without widths.
        let published = self.setting.records.last_published(&sides.latest.document);
        if options.flow.goes_up() && published.is_some_and(|published| published.dialect == 0) {
            tree.walk_mut(&mut widths::fit);
        }
        if matches!(options.flow, Flow::Down(_)) || tree == sides.latest.tree {
            return Ok(None);
        }
        let target = WantedDocument { tree, media: sides.resolution.media.clone() };
        let plan = Plan::new(&sides.latest, &target).map_err(|error| error.during(self.page.path))?;
        if options.flow.goes_up() && !options.allow_loss {
            plan.refuse_losses(self.setting.transfers.client)?;
        }
        // After a race, the plan holds only what is left.
        if outcome.up.is_zero() {
            self.warn_of_hidden_text(&sides.latest.tree, &target.tree);
            outcome.up = plan.counts();
        }
        if options.preview {
            let shown = |tree| shown(tree, &sides.resolution.draft, &self.linker(), self.page.path);
            let label = format!("{} (document)", self.page.path);
            outcome.diff = unified(&shown(&sides.latest.tree), &shown(&target.tree), [&label, &label]);
            outcome.calls = plan.calls();
        }
        Ok(Some(target))
    }

    fn warn_of_hidden_text(&self, present: &Document, target: &Document) {
        let hidden: HashSet<_> = present.walk().flat_map(Block::hidden_cells).map(|cell| &cell.id).collect();
        for block in target.walk().filter(|cell| hidden.contains(&cell.id)).flat_map(|cell| &cell.children) {
            if let Some(line) = block.line()
                && !block.is_blank()
            {
                let (place, words) = (self.name_line(line), block.excerpt());
                self.setting.transfers.observer.warn(&format!(
                    "{place}: {words:?} is in a cell that is merged with its neighbour in the document, so nobody sees it there"
                ));
            }
        }
    }

    /// Returns what was read with our edits applied. After a failure, the base holds what did get written.
    fn write_up(
        &self,
        sides: &mut Sides,
        file: &mut MarkdownFile,
        target: &WantedDocument,
        left_out: &mut Vec<Error>,
    ) -> Result<Document> {
        self.setting.records.withdraw(&sides.latest.document);
        if sides.base.is_none() && !has_text(&sides.latest.tree) {
            sides.base = Some(base_of_empty(&sides.latest.tree));
        }
        if let Some(base) = &sides.base {
            self.journal.begin(base, sides.resolution.draft.clone());
        }
        let Attempt { outcome, trail, latest, ours, target } =
            attempt(self.setting.transfers, self, &sides.latest, target);
        sides.latest = latest;
        self.has_advanced.set(self.has_advanced.get() || trail.has_written);
        self.assets.identify(&mut sides.latest.tree);
        if outcome.is_ok() {
            file.document.mark_written(&target);
            *left_out = trail.left_out;
        } else if !trail.is_in_doubt {
            if let Some(base) = &mut sides.base {
                *base = settle(base, &file.document, &ours);
                *base = settle(base, &file.document, &sides.latest.tree);
                base.claim(&sides.latest.tree, &untouched(&trail.strays, &sides.latest.tree));
                trail.swept_away.iter().for_each(|id| base.forget(id));
            }
            self.journal.settle(sides.base.as_ref());
        }
        outcome.map(|()| ours)
    }

    /// Returns the file as it then is.
    fn write_down(
        &self,
        sides: &mut Sides,
        old: &MarkdownFile,
        mut target: Document,
        held: &HeldLinks,
        outcome: &mut PageOutcome,
    ) -> Result<MarkdownFile> {
        let Page { path, source, title, .. } = *self.page;
        outcome.calls += self.assets.bring_down(&mut target, &sides.resolution.media_paths)?;
        let shorten = |url: &str| self.linker().shorten(path, url);
        let text = match source {
            Some(_) => match read_back(old, &target, title, &shorten) {
                Ok(text) => text,
                Err(_) if self.setting.options.flow == Flow::Down(IfExists::Overwrite) => {
                    rewrite_body(old, &target, title, &shorten)
                }
                Err(misfit) => return Err(cannot_take(path, &sides.source, &misfit)),
            },
            None => render_page(&target, &shorten),
        };
        let files = self.setting.files;
        let text =
            Expansion::fold(files, path, sides.source.expansion.as_ref(), text).map_err(|problem| {
                invalid_at(path, &problem).with_hint(
                    "make the same edit in the included file, or undo it with `+push --if-exists overwrite`",
                )
            })?;
        let new_source = Source::of(text.into_bytes(), files, path)?;
        let mut resolution = self.linker().resolve(self.page, &new_source)?;
        self.linker().spell_as_in(&sides.latest.tree, path, &mut resolution.draft);
        held.apply(&new_source, &mut resolution);
        let mut new = self.convert(&resolution.draft, sides)?;
        new.document.mark_read_back(&target);
        if source.is_some() && new.text == old.text {
            return Ok(new);
        }
        outcome.down = changes::between(&old.document, &new.document);
        if source.is_none() {
            outcome.down.changed = 0;
        } else if outcome.down.is_zero() {
            outcome.down = Counts { changed: 1, ..Counts::default() };
        }
        if self.setting.options.writes() {
            self.setting.write_file(path, new_source.text(), source)?;
        } else if self.setting.options.preview {
            let label = format!("{path} (file)");
            outcome.diff += &unified(sides.source.text(), new_source.text(), [&label, &label]);
        }
        (sides.source, sides.resolution) = (new_source, resolution);
        Ok(new)
    }

    fn linker(&self) -> Linker<'_> {
        Linker::new(self.setting, self.cache)
    }
}

/// A document as Markdown, with the names that the file at `page` has for its images.
pub fn shown(tree: &Document, draft: &Draft, linker: &Linker, page: &RelPath) -> String {
    let mut tree = tree.clone();
    let name = |digest: Digest| draft.media.iter().find(|(_, known)| **known == digest);
    tree.walk_mut(&mut |block| {
        if let Some(media) = block.kind.media_mut() {
            media.path = media.digest.and_then(name).map(|(path, _)| path.clone());
        }
    });
    render_page(&tree, &|url| linker.shorten(page, url))
}

fn and_also(mut first: Error, next: Error) -> Error {
    first.message = format!("{}; {}", first.message, next.message);
    first
}

fn cannot_take(path: &RelPath, source: &Source, Misfit { line, excerpt }: &Misfit) -> Error {
    let message = format!(
        "the document's change at {excerpt:?} cannot be written here without losing some of the file's syntax or text"
    );
    invalid_at(path, &source.problem_at(path, *line, &message)).with_hint(
        "make the same change in the file by hand, or let `+pull --if-exists overwrite` write the file anew",
    )
}

/// The base of a document that has a title and no text, against which all text is new.
pub fn base_of_empty(document: &Document) -> Base {
    let empty = Document { title: document.title.clone(), ..Document::default() };
    settle(&Base::default(), &empty, document)
}

impl Ledger for Visit<'_> {
    fn rescue(&self, markdown: &str) -> Result<String> {
        copies::save(self.setting, self.page.path, markdown).map(|path| path.to_string())
    }

    fn intend(&self, intent: &Intent) {
        self.journal.intend(intent);
    }

    fn note_upload(&self, block: &str, digest: Digest, token: &Token) {
        self.assets.learn(token, KnownMedia { digest, block: Some(block.to_owned()), path: None });
    }

    fn earlier_upload(&self, block: &str, digest: Digest) -> Option<Token> {
        self.assets.uploaded_for(block, digest)
    }

    fn may_leave_out(&self) -> bool {
        true
    }

    fn name_line(&self, line: usize) -> String {
        let expansion = self.page.source.and_then(|source| source.expansion.as_ref());
        let (file, line) = expansion.map_or((self.page.path.as_str(), line), |it| it.origin(line));
        format!("{file}:{line}")
    }
}
