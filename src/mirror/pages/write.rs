//! Runs the pages side by side, each up, down or both ways.

use std::collections::BTreeSet;
use std::sync::Mutex;

use super::absence::{is_gone, is_recent};
use super::addresses::Site;
use super::context::{PageContext, make_dirs, mode};
use super::page_plan::{CALLS_TO_UPDATE, PagePlan};
use super::{delete, relocate, report};
use crate::error::Result;
use crate::input::link::LinkKind;
use crate::interrupt;
use crate::mirror::apply::applied::Applied;
use crate::mirror::apply::places::Places;
use crate::mirror::model::identified::Identified;
use crate::mirror::model::node::NodeKind;
use crate::mirror::model::policy::{IfExists, Mode, Side};
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::Phase;
use crate::mirror::plan::pages::inventory::{EXTENSION, beside};
use crate::mirror::plan::pages::step::{Step, Work};
use crate::mirror::report::diff::Diff;
use crate::mirror::report::item::Action;
use crate::observer::Progress;
use crate::page::{Page, PageOutcome, Pages};
use crate::pool::{self, lock};
use crate::rel_path::RelPath;
use crate::state::pages::PageRecord;

pub fn write(
    plan: &mut PagePlan,
    context: &PageContext,
    identified: &Identified,
    places: &Places,
) -> Applied {
    let session = context.session;
    let mut applied = Applied::default();
    let site = Site::of_tenant(session.client, context.records, plan.steps.iter().find_map(Step::token));
    site.iter().for_each(|site| plan.name_urls(site));
    let site = site.unwrap_or_else(|error| {
        session.cancellation.cancel(&error);
        Site::of_brand(session.client)
    });
    delete::vet(plan, context);
    look_into_directories(plan, context, &identified.snapshot);
    let made = relocate::follow_documents(plan, context, &mut applied);
    bring_records_up_to_date(plan, context);

    let mut addresses = plan.addresses(context, &site);
    for (path, url) in mirrored(context, &identified.snapshot, places, &site) {
        let as_on_disk =
            if context.writes() { made.follow(&path) } else { identified.moves.local_origin(&path) };
        addresses.add_other(as_on_disk, url);
    }
    addresses.add_snapshot(&identified.snapshot, &site);
    // A link to a page that this run cannot see stays as it is.
    for (document, PageRecord { place, .. }) in context.records.all() {
        if let Some(url) = place.url.filter(|_| identified.snapshot.is_aside(&place.path)) {
            addresses.add_page(&place.path, &place.stem, url, Some(document));
        }
    }
    let running: Vec<_> = plan.steps.iter().filter(|step| runs(step)).collect();
    let mut outcomes = run_steps(plan, context, &context.pages(&addresses), &running).into_iter();

    let (first, mut differences) = (applied.items.len(), Diff::default());
    for step in &plan.steps {
        let outcome = runs(step).then(|| outcomes.next()).flatten();
        differences.add_page(step, outcome.as_ref().and_then(|outcome| outcome.as_ref().ok()));
        describe(&mut applied, context, step, outcome);
    }
    for item in applied.items[first..].iter_mut().filter(|_| !context.writes()) {
        item.rel_path = made.follow(&identified.moves.follow(&item.rel_path));
    }
    plan.differences = differences;
    applied
}

fn runs(step: &Step) -> bool {
    matches!(step.work, Work::Merge | Work::Create | Work::Fetch)
        && !step.is_directory()
        && step.fault.is_none()
}

/// A wiki directory's page gets a file once someone has written in it. Its text is never sent, since it has none.
fn look_into_directories(plan: &mut PagePlan, context: &PageContext, snapshot: &Snapshot) {
    let session = context.session;
    let reads = match mode(session, context.options) {
        Mode::OneWay { to, if_exists } => to == Side::Local && if_exists != IfExists::Skip,
        Mode::Compare | Mode::TwoWay(_) => true,
    };
    let has_text = |step: &Step| {
        if !step.is_local && context.writes() {
            make_dirs(&session.disk, &step.path)?;
        }
        let Some(document) = step.document.as_ref().filter(|_| reads) else { return Ok(false) };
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
    for step in
        plan.steps.iter_mut().filter(|it| it.is_directory() && matches!(it.work, Work::Merge | Work::Fetch))
    {
        let file = beside(&step.stem, EXTENSION);
        match context.attempt(|| has_text(step)) {
            Ok(true) if !snapshot.is_aside(&file) && !session.job.excludes.matches(&file, false) => {
                step.work =
                    if session.job.policy.writes(Side::Local) { Work::Fetch } else { Work::OnlyRemote };
                (step.path, step.is_local) = (file, false);
            }
            Ok(_) => {}
            Err(error) => step.work = Work::Fail(error),
        }
    }
}

fn bring_records_up_to_date(plan: &PagePlan, context: &PageContext) {
    if !context.writes() {
        return;
    }
    plan.forgotten.iter().for_each(|document| context.records.remove(document));
    // A page that is still to arrive is recorded when its turn comes, or it would seem to have been deleted.
    let is_present = |step: &&Step| {
        matches!(step.work, Work::Merge | Work::Create | Work::Fetch)
            && (step.is_local || step.is_directory())
    };
    plan.steps.iter().filter(is_present).for_each(|step| context.place(step, &|_| {}));

    // A new file that has failed may yet turn out to be one of them.
    if !plan.steps.iter().any(|step| step.document.is_none() && matches!(step.work, Work::Fail(_))) {
        let is_gone = |step: &&Step| !step.is_local && matches!(step.work, Work::Skip(_));
        plan.steps
            .iter()
            .filter(is_gone)
            .filter_map(Step::token)
            .for_each(|it| context.records.note_gone(it));
    }

    let unpaired = plan.steps.iter().filter(|step| step.document.is_none() || !is_present(step));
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
    plan: &PagePlan,
    context: &PageContext,
    pages: &Pages,
    steps: &[&Step],
) -> Vec<Result<PageOutcome>> {
    let session = context.session;
    for step in steps.iter().filter(|step| matches!(step.work, Work::Create)) {
        step.token().into_iter().for_each(|document| pages.created(document, &step.title));
    }
    session.observer.progress(Progress::Stage { name: "Pages", files: steps.len() });
    let last_calls = Mutex::new(());
    let run = |position: usize, page: &Page| {
        // Pages that shared the end of a budget could each be read, and none be written.
        let is_scarce = |left| left < 2 * CALLS_TO_UPDATE * session.job.threads as u64;
        let _alone = session.client.meter().calls_left().is_some_and(is_scarce).then(|| lock(&last_calls));
        let step = steps[position];
        // An unchanged page needs no call, so it can be told so even after the run has stopped.
        let may_start = match step.is_local {
            true => interrupt::check(),
            false => session.cancellation.check().inspect(|()| context.place(step, &|_| {})),
        };
        let outcome = may_start
            .and_then(|()| plan.unrecorded.run(context, pages, page))
            .inspect_err(|error| session.cancellation.cancel_if_fatal(error));
        session.observer.progress(Progress::FilesDone(1));
        outcome
    };
    let all: Vec<_> = steps.iter().map(|step| plan.page(step)).collect();
    let outcomes = run_all(pages, &all, session.job.threads, &run);
    if pages.got_further() {
        session.note_progress();
    }
    outcomes
}

/// Runs each page by `run`, and then mends the links to headings, whose blocks the first round has made.
pub fn run_all(
    pages: &Pages,
    all: &[Page],
    threads: usize,
    run: &(dyn Fn(usize, &Page) -> Result<PageOutcome> + Sync),
) -> Vec<Result<PageOutcome>> {
    let positions: Vec<_> = (0..all.len()).collect();
    let outcomes = pool::map(threads, &positions, |&position| Mutex::new(run(position, &all[position])));
    pool::map(threads, &positions, |&position| {
        let mut outcome = lock(&outcomes[position]);
        if let Ok(Err(error)) = outcome.as_mut().map(|outcome| pages.patch_links(&all[position], outcome)) {
            *outcome = Err(error);
        }
    });
    outcomes.into_iter().map(|outcome| outcome.into_inner().unwrap_or_else(|it| it.into_inner())).collect()
}

fn describe(applied: &mut Applied, context: &PageContext, step: &Step, outcome: Option<Result<PageOutcome>>) {
    let (session, policy) = (context.session, &context.session.job.policy);
    let error = match (outcome, &step.work) {
        (Some(Ok(outcome)), _) => return applied.add_page(policy, step, outcome),
        // A listing may go on showing a document that has just been deleted.
        (Some(Err(error)), Work::Fetch) if is_gone(&error) && has_vanished(context, step) => return,
        (Some(Err(error)), _) => error,
        (None, Work::Fail(error)) => error.clone(),
        (None, &Work::Skip(reason)) => return applied.keep_page(session, step, reason),
        (None, Work::Create) if step.is_directory() => {
            return applied.items.push(report::item(policy, step, Action::FolderCreated, Side::Remote));
        }
        (None, _) => match &step.fault {
            Some(error) => error.clone(),
            None => return,
        },
    };
    session.cancellation.cancel_if_fatal(&error);
    // In a sync, only a new page can be the other half of a rename.
    applied.withholds_deletions |= !policy.is_two_way() || step.recorded_at.is_none();
    applied.fail_page(policy, step, Phase::Page, &error);
}

/// What was not found may have been only one of its images.
fn has_vanished(context: &PageContext, step: &Step) -> bool {
    step.token()
        .is_some_and(|it| context.session.client.latest_revision(it).is_err_and(|error| is_gone(&error)))
}
