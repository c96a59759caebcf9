//! Gives every page a document in the right place, before any is written, so that links between them resolve.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use super::absence::is_recent;
use super::all_pages::AllPages;
use super::context::PageContext;
use super::progress::PageProgress;
use super::report;
use crate::error::Result;
use crate::lark::{Entry, NodeType, Token};
use crate::mirror::apply::applied::Applied;
use crate::mirror::apply::places::Places;
use crate::mirror::apply::runner::{Addition, Lane, Task};
use crate::mirror::model::policy::Side;
use crate::mirror::plan::pages::inventory::{Document, Sighting};
use crate::mirror::plan::pages::moves::Moves;
use crate::mirror::plan::pages::step::{Step, Work};
use crate::mirror::remote::source::Source;
use crate::mirror::remote::tree::{self, Created, NewItem, TreeItem};
use crate::mirror::report::item::Action;
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::state::pages::Creation;

struct Arranger<'a> {
    context: &'a PageContext<'a>,
    places: &'a Places<'a>,
    top: &'a Source,
    /// The documents that were listed, and those that this run has made.
    known: Mutex<BTreeSet<Token>>,
    /// The files for which a killed run has just asked for a document, which a listing may not show yet.
    awaited: BTreeSet<RelPath>,
}

pub fn arrange(all: &mut AllPages, context: &PageContext, top: &Source, places: &Places) -> Applied {
    let (session, runner) = (context.session, &context.session.runner);
    let awaited =
        context.records.intended().into_iter().filter(|(_, creation)| is_recent(session, creation.at));
    let awaited = awaited.map(|(path, _)| path).collect();
    let arranger = Arranger { context, places, top, known: Mutex::new(all.plan.documents.clone()), awaited };

    // The service makes one document at a time in a folder. A wiki page needs its parent in place first, by where
    // both will end up: until then the parent may still lie below it.
    let moves = Moves::after(&all.renames);
    let mut levels: BTreeMap<usize, BTreeMap<RelPath, Vec<usize>>> = BTreeMap::new();
    for &position in all.plan.order.iter().filter(|&&position| is_arranged(&all.steps[position])) {
        let step = &all.steps[position];
        let level = if top.is_wiki() { moves.follow(&step.stem).depth() } else { 0 };
        levels.entry(level).or_default().entry(step.stem.parent()).or_default().push(position);
    }
    runner.begin("Placing pages", all.steps.iter().filter(|step| is_arranged(step)).count());
    let paths: Vec<RelPath> = all.steps.iter().map(|step| step.path.clone()).collect();
    let steps: Vec<_> = all.steps.iter_mut().map(Mutex::new).collect();
    let mut applied = Applied::default();
    for mut level in levels.into_values() {
        if !top.is_wiki() {
            level.values_mut().for_each(|siblings| runner.order(siblings, &|position| &paths[position]));
        }
        let lanes = level.values().cloned().map(Lane::from).collect();
        runner.in_lanes(session.job.threads, lanes, &|position| &paths[position], &|position| {
            arranger.arrange(&mut lock(&steps[position]));
            Vec::new()
        });
        for position in level.into_values().flatten() {
            describe(&mut applied, context, &lock(&steps[position]));
        }
    }
    applied
}

fn is_arranged(step: &PageProgress) -> bool {
    match step.work() {
        Work::Create => true,
        Work::Merge | Work::Fetch | Work::Skip(_) => step.planned.moves_document || step.planned.retitles,
        _ => false,
    }
}

/// A creation, and a failure, are reported when the page is written.
fn describe(applied: &mut Applied, context: &PageContext, step: &PageProgress) {
    let Step { moves_document, retitles, ref recorded_at, .. } = *step.planned;
    applied.estimated_calls +=
        u64::from(matches!(step.work(), Work::Create)) + u64::from(moves_document) + u64::from(retitles);
    if (moves_document || retitles) && !matches!(step.work(), Work::Fail(_)) {
        let mut moved = report::item(&context.session.job.policy, step, Action::MovedRemote, Side::Remote);
        moved.from_path = recorded_at.clone().filter(|from| *from != step.path);
        applied.items.push(moved);
    }
}

impl Arranger<'_> {
    fn arrange(&self, step: &mut PageProgress) {
        let (path, is_new) = (step.path.clone(), matches!(step.work(), Work::Create));
        let adds = is_new.then(|| Addition { dir: step.stem.parent(), is_document: true });
        let outcome = self.context.session.runner.attempt(&Task { adds, ..Task::at(&path) }, || {
            if !self.context.writes() {
                Ok(())
            } else if is_new {
                self.create(step)
            } else {
                self.move_document(step)
            }
        });
        if let Err(error) = outcome {
            step.fail(error);
        } else if step.planned.moves_document
            && let Some(token) = step.token()
        {
            self.places.remove(token);
        }
    }

    fn create(&self, step: &mut PageProgress) -> Result<()> {
        let PageContext { session, records, .. } = self.context;
        let parent = &self.places.parent_of(&step.stem)?;
        let existed = &|entry: &Entry| lock(&self.known).contains(&entry.token);
        let new = NewItem { parent, title: &step.title, is_folder: false, existed };
        let mut found = None;
        if let Some(former) = &step.planned.former {
            records.remove(former);
        } else if self.awaited.contains(&step.path) {
            found = tree::find_created(session.client, new)?;
        }
        if found.is_some() && step.planned.fault.is_none() {
            step.instead = Some(Work::Merge);
        }
        let Created { token, node, .. } = found.map_or_else(|| self.create_document(&step.path, new), Ok)?;
        lock(&self.known).insert(token.clone());
        match &node {
            Some(node) => self.places.add(&step.stem, node.clone()),
            None => self.places.add(&step.path, token.clone()),
        }
        let (title, sighting) = (step.title.clone(), Sighting::Missed);
        step.created = Some(Document::unlisted(token, title, node, sighting));
        self.context.place(step, &|_| {});
        session.note_progress();
        Ok(())
    }

    /// No call has an idempotency key, so the intent is recorded first, and stays until listings can be trusted to
    /// show the document.
    fn create_document(&self, path: &RelPath, new: NewItem) -> Result<Created> {
        let (client, records) = (self.context.session.client, &self.context.records);
        let has_budget = client.meter().calls_left() != Some(0);
        records.intend(
            path,
            has_budget.then(|| Creation {
                title: new.title.to_owned(),
                at: client.server_time(),
                ..Creation::default()
            }),
        );
        let created = tree::create(client, new);
        if created.as_ref().is_err_and(|error| !tree::may_have_landed(error)) {
            records.intend(path, None);
        }
        created
    }

    fn move_document(&self, step: &PageProgress) -> Result<()> {
        let client = self.context.session.client;
        let Some(Document { token, node, .. }) = step.document() else { return Ok(()) };
        let item = TreeItem { token, node: node.as_ref(), node_type: NodeType::Docx };
        if step.planned.moves_document {
            tree::move_to(client, item, &self.places.parent_of(&step.stem)?)?;
        }
        if step.planned.retitles {
            tree::rename(client, self.top, item, &step.title)?;
        }
        self.places.add(&step.path, node.as_ref().unwrap_or(token).clone());
        self.context.place(step, &|place| place.written_at = client.server_time());
        self.context.session.note_progress();
        Ok(())
    }
}
