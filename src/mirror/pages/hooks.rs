//! The points at which the engine hands over to the pages. Every run passes them, with or without `--pages`.

use std::collections::{BTreeMap, BTreeSet};

use super::all_pages::AllPages;
use super::backed_up::Unrecorded;
use super::context::{self, PageContext};
use super::filtered::{self, PagePaths};
use super::local::LocalPages;
use super::page_plan::PagePlan;
use super::strict;
use super::survey::{Survey, survey};
use super::{absence, arrange, claims, delete, namesakes, order, relocate, write};
use crate::error::Result;
use crate::manifest::Entry;
use crate::mirror::apply::applied::Applied;
use crate::mirror::apply::places::Places;
use crate::mirror::model::identified::Identified;
use crate::mirror::model::policy::Mode;
use crate::mirror::model::policy::{Policy, Side};
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::Reason;
use crate::mirror::plan::pages::decide;
use crate::mirror::plan::pages::step::{Step, Work};
use crate::mirror::remote::walk::PagedFolder;
use crate::mirror::report::diff::Diff;
use crate::mirror::report::left_out::{LeftOut, LeftOutReason};
use crate::rel_path::{RelPath, descendants};

/// The steps for the pages, before the engine's own findings are known.
pub struct Found(PagePlan, PagePaths);

impl Found {
    pub fn paths(&self) -> &PagePaths {
        &self.1
    }

    /// The pages that have no document, each after the directory that it is to be made in.
    pub fn creations(&self) -> Vec<(RelPath, RelPath)> {
        let new = self.0.steps.iter().filter(|step| matches!(step.work, Work::Create));
        new.flat_map(|step| [&step.stem, &step.path].map(|path| (step.stem.parent(), path.clone()))).collect()
    }
}

/// Decides what happens to each page, and takes from the snapshot all that belongs to one. `backed_up` are the
/// pages of a manifest.
pub fn identify(
    session: &Session,
    mut snapshot: Snapshot,
    paged: &mut [(RelPath, PagedFolder)],
    backed_up: &[&Entry],
) -> Result<(Snapshot, Found)> {
    let Some(PageContext { options, records, .. }) = PageContext::open(session) else {
        session.page_records.inherit(&BTreeMap::new(), false);
        let recorded = session.page_records.all();
        let left_out = claims::leave_pages_alone(&mut snapshot, &recorded);
        let documents = recorded.into_iter().map(|(document, _)| document).collect();
        return Ok((
            snapshot,
            Found(PagePlan { left_out, documents, ..PagePlan::default() }, PagePaths::default()),
        ));
    };
    let (job, is_wiki) = (session.job, snapshot.top.is_wiki());
    let Survey { mut inventory, local, assets, published } = survey(session, options, &snapshot, records)?;
    if job.policy.writes(Side::Remote) {
        local.problems().for_each(|problem| session.observer.warn(&problem.to_string()));
    }
    let LocalPages { files, sources, drafts, outline, .. } = local;
    let unrecorded = Unrecorded::stand_in(&mut inventory, &sources, backed_up);
    let unlisted = absence::unlisted_documents(session, &snapshot, records, &inventory)?;
    inventory.documents.splice(0..0, unlisted);
    namesakes::read_words(session.client, &sources, &mut inventory)?;

    let policy = Policy { mode: context::mode(session, options), ..job.policy.clone() };
    let is_excluded = |step: &Step| {
        let why = job.excludes.covering(&step.path, step.is_directory());
        why.is_some_and(|why| !why.lets_in() || policy.writes(Side::Remote))
    };
    for agreed in records.all().into_iter().filter_map(|(_, record)| record.agreed) {
        agreed.assets.iter().for_each(|asset| session.disk.note_held_by_drive(asset.digest));
        if agreed.source.is_some() {
            session.disk.note_held_by_drive(agreed.file);
        }
    }
    let mut decisions = decide(&inventory, &policy, &is_excluded);
    claims::spare_drafts(&mut decisions.steps, &drafts);
    let paths = filtered::narrow(session, &snapshot, &mut decisions);
    let intended: BTreeSet<_> = records.intended().into_iter().map(|(path, _)| path).collect();
    for step in decisions.steps.iter_mut().filter(|step| step.recorded_at.is_none()) {
        step.is_ours = intended.contains(&step.path);
    }

    if is_wiki {
        claims::line_up_wiki(&mut snapshot, &decisions);
        claims::spare_renamed(&mut snapshot, &decisions);
        for (dir, _) in paged {
            *dir = decisions.layout.local_path(dir);
        }
    }
    let mut left_out =
        claims::claim_markdown(&mut snapshot, &policy, options.if_exists, &mut decisions.steps);
    left_out.extend(drafts.iter().map(|path| LeftOut::new(path, LeftOutReason::Draft)));
    assets.claim(&mut snapshot);
    published.iter().for_each(|published| claims::withhold_the_rest(&mut snapshot, &policy, published));
    claims::take_out_departing(&mut snapshot, &policy, &decisions.steps);
    let plan = PagePlan {
        left_out,
        is_wiki,
        sends_files: policy.writes(Side::Remote),
        were_recorded: !inventory.records.is_empty(),
        order: match files.is_site() {
            true => order::of_site(&decisions.steps, &outline),
            false => (0..decisions.steps.len()).collect(),
        },
        steps: decisions.steps,
        files,
        drafts,
        renames: decisions.layout.renames,
        forgotten: decisions.forgotten,
        documents: inventory.documents.into_iter().map(|document| document.token).collect(),
        sources,
        unrecorded,
    };
    Ok((snapshot, Found(plan, paths)))
}

/// Drops what the engine has since set aside, and the moves that come with its moving a whole folder. Keeps the
/// wiki pages that its files need.
pub fn plan(session: &Session, identified: &Identified, Found(mut plan, _): Found) -> PagePlan {
    let Identified { snapshot, moves, .. } = identified;
    for step in &mut plan.steps {
        let is_reported = matches!(step.work, Work::Fail(_) | Work::Skip(_));
        if snapshot.is_aside(&moves.follow(&if is_reported { step.stem.parent() } else { step.path.clone() }))
        {
            step.leave_alone();
        }
        let is_doomed = matches!(step.work, Work::DeleteFile | Work::Skip(Reason::Unpublished));
        if is_doomed && plan.is_wiki && plan.sends_files && holds_news(snapshot, &step.stem) {
            step.work = Work::Create;
        }
        let listed_in = step.document.as_ref().and_then(|document| document.listed_in());
        if !plan.is_wiki
            && listed_in.is_some_and(|dir| moves.follow(&dir) == moves.follow(&step.stem.parent()))
        {
            step.moves_document = false;
        }
    }
    plan.renames
        .retain(|renames| renames.paths.iter().any(|(from, to)| moves.follow(from) != moves.follow(to)));
    if session.job.policy.mode != Mode::Compare
        && session.job.pages.as_ref().is_some_and(|options| options.strict)
        && let Some(context) = PageContext::open(session)
    {
        strict::refuse_broken_links(&mut plan, &context, identified);
    }
    plan
}

/// Whether the file planner will send a file in `dir`, which then needs its wiki page.
fn holds_news(snapshot: &Snapshot, dir: &RelPath) -> bool {
    let mut files = descendants(&snapshot.local, dir).filter_map(|(path, node)| Some((path, node.file()?)));
    files.any(|(path, file)| file.hash.digest().is_none_or(|it| snapshot.base_digest(path) != Some(it)))
}

/// Carries out the steps for the pages, in stages between the engine's own.
pub struct PageRun<'a> {
    /// `None` without `--pages`.
    context: Option<PageContext<'a>>,
    identified: &'a Identified,
    places: &'a Places<'a>,
    all: AllPages<'a>,
    differences: Diff,
}

impl<'a> PageRun<'a> {
    pub fn new(
        session: &'a Session,
        identified: &'a Identified,
        places: &'a Places,
        plan: &'a PagePlan,
    ) -> PageRun<'a> {
        PageRun {
            context: PageContext::open(session),
            identified,
            places,
            all: AllPages::new(plan),
            differences: Diff::default(),
        }
    }

    /// Creates the missing documents, and moves those that follow their files.
    pub fn arrange(&mut self) -> Applied {
        let Some(context) = &self.context else { return Applied::default() };
        relocate::follow_engine(&mut self.all, context, self.identified);
        arrange::arrange(&mut self.all, context, &self.identified.snapshot.top, self.places)
    }

    /// Moves the files that follow their documents, and carries the text of each page.
    pub fn write(&mut self) -> Applied {
        let Some(context) = &self.context else { return Applied::default() };
        let applied;
        (applied, self.differences) = write::write(&mut self.all, context, self.identified, self.places);
        if context.writes() {
            context.records.compact();
        }
        applied
    }

    pub fn deletions(&self) -> usize {
        self.all
            .steps
            .iter()
            .filter(|step| matches!(step.work(), Work::DeleteFile | Work::DeleteDocument))
            .count()
    }

    pub fn delete(&self) -> Applied {
        match &self.context {
            Some(context) if self.deletions() > 0 => {
                delete::delete(&self.all, context, &self.identified.snapshot.top, self.places)
            }
            _ => Applied::default(),
        }
    }

    /// How the two sides differed before the pages were written.
    pub fn into_differences(self) -> Diff {
        self.differences
    }
}

/// For `+status`, where writing the pages only reads them.
pub fn compare(session: &Session, identified: &Identified, plan: &PagePlan) -> Diff {
    let places = Places::new(&identified.snapshot);
    let mut run = PageRun::new(session, identified, &places, plan);
    let Applied { items, not_attempted, .. } = run.write();
    let mut diff = run.into_differences();
    diff.failed = items.into_iter().filter(|item| item.failure.is_some()).collect();
    diff.not_attempted = not_attempted;
    diff
}
