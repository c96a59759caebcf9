//! Runs the pages side by side, each up, down or both ways.

use std::collections::BTreeSet;
use std::sync::Mutex;

use super::absence::is_recent;
use super::addresses::{Addresses, Site};
use super::all_pages::AllPages;
use super::context::{PageContext, make_dirs, mode};
use super::page_plan::{CALLS_TO_UPDATE, PagePlan};
use super::progress::PageProgress;
use super::{delete, order, relocate, report, sub_pages};
use crate::error::Result;
use crate::input::link::LinkKind;
use crate::interrupt;
use crate::mirror::apply::applied::Applied;
use crate::mirror::apply::places::Places;
use crate::mirror::apply::runner::{Cost, Runner, Task};
use crate::mirror::model::identified::Identified;
use crate::mirror::model::node::NodeKind;
use crate::mirror::model::policy::{IfExists, Mode, Side};
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::Phase;
use crate::mirror::plan::pages::inventory::{EXTENSION, beside};
use crate::mirror::plan::pages::moves::Moves;
use crate::mirror::plan::pages::step::Work;
use crate::mirror::remote::absence::{self, Question, says_gone};
use crate::mirror::report::diff::Diff;
use crate::mirror::report::item::Action;
use crate::page::{Page, PageOutcome, Pages};
use crate::pool::{self, lock};
use crate::rel_path::RelPath;
use crate::state::pages::{PageRecord, PendingPage};

/// Also gives how the two sides differed.
pub fn write(
    all: &mut AllPages,
    context: &PageContext,
    identified: &Identified,
    places: &Places,
) -> (Applied, Diff) {
    let session = context.session;
    let mut applied = Applied::default();
    let site =
        Site::of_tenant(session.client, context.records, all.steps.iter().find_map(PageProgress::token));
    if let Ok(site) = &site {
        all.name_urls(site);
    }
    let site = site.unwrap_or_else(|error| {
        session.cancellation.cancel(&error);
        Site::of_brand(session.client)
    });
    delete::vet(all, context);
    look_into_directories(all, context, &identified.snapshot);
    let made = relocate::follow_documents(all, context, &mut applied);
    bring_records_up_to_date(all, context);
    if all.plan.is_wiki && all.plan.sends_files && all.plan.files.is_site() {
        if context.writes() {
            order::warn_of_strays(all, context);
        }
        applied.estimated_calls += sub_pages::update_lists(all, context);
    }

    let addresses = addresses(all, context, identified, places, &site, &made);
    let running: Vec<_> = all.steps.iter().filter(|step| runs(step)).collect();
    let mut outcomes = run_steps(all, context, &context.pages(&addresses), &running).into_iter();

    let (first, mut differences) = (applied.items.len(), Diff::default());
    for step in &all.steps {
        let outcome = if runs(step) { outcomes.next() } else { None };
        differences.add_page(step, outcome.as_ref().and_then(|outcome| outcome.as_ref().ok()));
        describe(&mut applied, context, step, outcome);
    }
    if !context.writes() {
        for item in &mut applied.items[first..] {
            item.rel_path = made.follow(&identified.moves.follow(&item.rel_path));
        }
    }
    (applied, differences)
}

/// What `write` would send, and the documents that would be made before it. It makes no call.
pub fn foresee(session: &Session, identified: &Identified, plan: &PagePlan) -> Vec<PendingPage> {
    let Some(context) = PageContext::open(session) else { return Vec::new() };
    let site = Site::of_tenant(session.client, context.records, None)
        .unwrap_or_else(|_| Site::of_brand(session.client));
    let mut all = AllPages::new(plan);
    all.name_urls(&site);
    let places = Places::new(&identified.snapshot);
    let addresses = addresses(&all, &context, identified, &places, &site, &Moves::default());
    let pages = context.pages(&addresses);
    let foreseen = pool::map(session.job.threads, &all.steps, |step| {
        let blocks = if runs(step) { pages.foresee(&all.page(step)) } else { None };
        (blocks.is_some() || matches!(step.work(), Work::Create)).then(|| PendingPage {
            document: step.token().cloned(),
            path: step.path.clone(),
            title: step.title.clone(),
            at: session.client.server_time(),
            blocks: blocks.unwrap_or_default(),
        })
    });
    foreseen.into_iter().flatten().collect()
}

/// `made` are the renames that the pages have called for.
fn addresses<'a>(
    all: &'a AllPages,
    context: &'a PageContext,
    identified: &Identified,
    places: &Places,
    site: &Site,
    made: &Moves,
) -> Addresses<'a> {
    let mut addresses = all.addresses(context.records, context.options.link_base.as_deref(), site);
    for (path, url) in mirrored(context, &identified.snapshot, places, site) {
        let as_on_disk =
            if context.writes() { made.follow(&path) } else { identified.moves.local_origin(&path) };
        addresses.add_other(as_on_disk, url);
    }
    addresses.add_snapshot(&identified.snapshot, site);
    // A link to a page that this run cannot see stays as it is.
    for (document, PageRecord { place, .. }) in context.records.all() {
        if let Some(url) = place.url
            && identified.snapshot.is_aside(&place.path)
        {
            addresses.add_page(&place.path, &place.stem, url, Some(document));
        }
    }
    addresses
}

fn runs(step: &PageProgress) -> bool {
    matches!(step.work(), Work::Merge | Work::Create | Work::Fetch)
        && !step.is_directory()
        && step.planned.fault.is_none()
}

/// A wiki directory's page gets a file once someone has written in it. Its text is never sent, since it has none.
fn look_into_directories(all: &mut AllPages, context: &PageContext, snapshot: &Snapshot) {
    let session = context.session;
    let reads = match mode(session, context.options) {
        Mode::OneWay { to, if_exists } => to == Side::Local && if_exists != IfExists::Skip,
        Mode::Compare => true,
        Mode::TwoWay(_) => session.job.policy.writes(Side::Local),
    };
    let has_text = |step: &PageProgress| {
        if !step.is_local && context.writes() {
            make_dirs(&session.disk, &step.path)?;
        }
        if !reads {
            return Ok(false);
        }
        let Some(document) = step.document() else { return Ok(false) };
        let empty_at = context.records.get(&document.token).and_then(|record| record.place.empty_at);
        if empty_at.is_some() && empty_at == document.modified {
            return Ok(false);
        } else if !session.client.is_empty_document(&document.token)? {
            return Ok(true);
        }
        let settled = document.modified.filter(|time| time.is_settled_at(session.server_time_at_start()));
        context.place(step, &|place| place.empty_at = settled);
        if settled.is_some() && context.writes() {
            session.note_progress();
        }
        Ok(false)
    };
    let has_none =
        |step: &PageProgress| step.is_directory() && matches!(step.work(), Work::Merge | Work::Fetch);
    session.runner.begin("Checking pages", all.steps.iter().filter(|step| has_none(step)).count());
    for step in all.steps.iter_mut().filter(|step| has_none(step)) {
        let file = beside(&step.stem, EXTENSION);
        match context.attempt(step, || has_text(step)) {
            Ok(true) if !snapshot.is_aside(&file) && !session.job.excludes.matches(&file, false) => {
                step.instead =
                    Some(if session.job.policy.writes(Side::Local) { Work::Fetch } else { Work::OnlyRemote });
                (step.path, step.is_local) = (file, false);
            }
            Ok(_) => {}
            Err(error) => step.fail(error),
        }
    }
}

fn bring_records_up_to_date(all: &AllPages, context: &PageContext) {
    if !context.writes() {
        return;
    }
    all.plan.forgotten.iter().for_each(|document| context.records.remove(document));
    // A page that is still to arrive is recorded when its turn comes, or it would seem to have been deleted.
    let is_present = |step: &&PageProgress| {
        matches!(step.work(), Work::Merge | Work::Create | Work::Fetch)
            && (step.is_local || step.is_directory())
    };
    all.steps.iter().filter(is_present).for_each(|step| context.place(step, &|_| {}));

    // A new file that has failed may yet turn out to be one of them.
    if !all.steps.iter().any(|step| step.document().is_none() && matches!(step.work(), Work::Fail(_))) {
        let gone = all.steps.iter().filter(|step| !step.is_local && matches!(step.work(), Work::Skip(_)));
        gone.filter_map(PageProgress::token).for_each(|it| context.records.note_gone(it));
    }

    let unpaired = all.steps.iter().filter(|step| step.document().is_none() || !is_present(step));
    let unpaired: BTreeSet<_> = unpaired.map(|step| &step.path).collect();
    for (path, creation) in context.records.intended() {
        if !unpaired.contains(&path) && !is_recent(context.session, creation.at) {
            context.records.intend(&path, None);
        }
    }
}

/// The link to each plain file and folder that the remote side has, or would have after a preview.
fn mirrored(
    context: &PageContext,
    snapshot: &Snapshot,
    places: &Places,
    site: &Site,
) -> Vec<(RelPath, String)> {
    let job = context.session.job;
    let will_be_made = job.preview && job.policy.writes(Side::Remote);
    let folder = if snapshot.top.is_wiki() { LinkKind::WikiPage } else { LinkKind::FOLDER };
    let root = RelPath::root();
    let local = snapshot.local.iter().filter_map(|(path, node)| Some((path, node.kind()?)));
    let remote = snapshot.remote.iter().filter_map(|(path, node)| Some((path, node.kind()?)));
    let links = local.chain(remote).chain([(&root, NodeKind::Dir)]).filter_map(|(path, kind)| {
        let (kind, token) = match kind {
            NodeKind::File => (LinkKind::FILE, places.file(path)),
            NodeKind::Dir => (folder, places.folder(path)),
        };
        (token.is_some() || will_be_made).then(|| (path.clone(), site.link(kind, token.as_ref())))
    });
    links.collect()
}

fn run_steps(
    all: &AllPages,
    context: &PageContext,
    pages: &Pages,
    steps: &[&PageProgress],
) -> Vec<Result<PageOutcome>> {
    let session = context.session;
    for step in steps.iter().filter(|step| matches!(step.work(), Work::Create)) {
        if let Some(document) = step.token() {
            pages.created(document, &step.title);
        }
    }
    let run = |position: usize, page: &Page| {
        let step = steps[position];
        let task = Task { cost: Cost::AtMost(2 * CALLS_TO_UPDATE), ..Task::at(&step.path) };
        // An unchanged page needs no call, so it can be told so even after the run has stopped.
        session.runner.attempt_even_if_stopped(&task, || {
            if step.is_local {
                interrupt::check()?;
            } else {
                session.cancellation.check()?;
                context.place(step, &|_| {});
            }
            all.plan.unrecorded.run(context, pages, page)
        })
    };
    let running: Vec<_> = steps.iter().map(|step| all.page(step)).collect();
    let outcomes = run_all(&session.runner, session.job.threads, pages, &running, &run);
    if let count @ 1.. = pages.old_warnings() {
        let advice = "`larkferry drive +check` lists those that are problems";
        session
            .observer
            .warn(&format!("{count} warning(s) about unchanged pages are not repeated; {advice}"));
    }
    if pages.got_further() {
        session.note_progress();
    }
    outcomes
}

/// Runs each page by `run`, and then mends the links to headings, whose blocks the first round has made.
pub fn run_all(
    runner: &Runner,
    threads: usize,
    pages: &Pages,
    all: &[Page],
    run: &(dyn Fn(usize, &Page) -> Result<PageOutcome> + Sync),
) -> Vec<Result<PageOutcome>> {
    let positions: Vec<_> = (0..all.len()).collect();
    runner.begin("Pages", all.len());
    let outcomes = runner.side_by_side(threads, all.len(), &|position| all[position].path, &|position| {
        Mutex::new(run(position, &all[position]))
    });
    pool::map(threads, &positions, |&position| {
        let mut outcome = lock(&outcomes[position]);
        if let Ok(Err(error)) = outcome.as_mut().map(|outcome| pages.patch_links(&all[position], outcome)) {
            *outcome = Err(error);
        }
    });
    outcomes.into_iter().map(|outcome| outcome.into_inner().unwrap_or_else(|it| it.into_inner())).collect()
}

fn describe(
    applied: &mut Applied,
    context: &PageContext,
    step: &PageProgress,
    outcome: Option<Result<PageOutcome>>,
) {
    let (session, policy) = (context.session, &context.session.job.policy);
    let error = match (outcome, step.work()) {
        (Some(Ok(outcome)), _) => return applied.add_page(policy, step, outcome),
        // A listing may go on showing a document that has just been deleted.
        (Some(Err(error)), Work::Fetch) if says_gone(&error) && has_vanished(context, step) => return,
        (Some(Err(error)), _) => error,
        (None, Work::Fail(error)) => error.clone(),
        (None, &Work::Skip(reason)) => return applied.keep_page(session, step, reason),
        (None, Work::Create) if step.is_directory() => {
            return applied.items.push(report::item(policy, step, Action::FolderCreated, Side::Remote));
        }
        (None, _) => match &step.planned.fault {
            Some(error) => error.clone(),
            None => return,
        },
    };
    session.cancellation.cancel_if_fatal(&error);
    // In a sync, only a new page can be the other half of a rename.
    applied.withholds_deletions |= !policy.is_two_way() || step.planned.recorded_at.is_none();
    applied.fail_page(policy, step, Phase::Page, &error);
}

/// What was not found may have been only one of its images.
fn has_vanished(context: &PageContext, step: &PageProgress) -> bool {
    step.token().is_some_and(|it| {
        absence::is_gone(context.session.client, &Question::Docx(it.clone())).unwrap_or(false)
    })
}
