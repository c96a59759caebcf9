//! Gives every page a document in the right place, before any is written, so that links between them resolve.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use super::absence::is_recent;
use super::addresses::Site;
use super::context::PageContext;
use super::page_plan::PagePlan;
use super::report;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::wiki::{NewNode, WikiNode};
use crate::lark::{Entry, NodeType, Token};
use crate::mirror::apply::applied::Applied;
use crate::mirror::apply::places::Places;
use crate::mirror::model::identified::Identified;
use crate::mirror::model::node::Local;
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::plan::pages::inventory::{Document, Sighting};
use crate::mirror::plan::pages::moves::Moves;
use crate::mirror::plan::pages::step::{Step, Work};
use crate::mirror::remote::source::Source;
use crate::mirror::remote::tasks;
use crate::mirror::report::item::Action;
use crate::observer::Progress;
use crate::pool::{self, lock};
use crate::rel_path::RelPath;
use crate::state::pages::Creation;

struct Arranger<'a> {
    context: &'a PageContext<'a>,

    places: &'a Places<'a>,
    /// `None` on Drive.
    space: Option<&'a str>,
    /// The documents that were listed, and those that this run has made.
    known: Mutex<BTreeSet<Token>>,
    /// The files for which a killed run has just asked for a document, which a listing may not show yet.
    awaited: BTreeSet<RelPath>,
}

pub fn arrange(
    plan: &mut PagePlan,
    context: &PageContext,
    identified: &Identified,
    places: &Places,
) -> Applied {
    let session = context.session;
    if context.options.strict {
        refuse_broken_links(plan, context, &identified.snapshot);
    }
    let intended = context.records.intended().into_iter();
    let arranger = Arranger {
        context,
        places,
        space: if let Source::WikiLevel { space, .. } = &identified.snapshot.top {
            Some(space)
        } else {
            None
        },
        known: Mutex::new(plan.documents.clone()),
        awaited: intended
            .filter(|(_, creation)| is_recent(session, creation.at))
            .map(|(path, _)| path)
            .collect(),
    };
    // The service makes one document at a time in a folder. A wiki page needs its parent in place first, by where
    // both will end up: until then the parent may still lie below it.
    let moves = Moves::after(&plan.renames);
    let mut levels: BTreeMap<usize, BTreeMap<RelPath, Vec<usize>>> = BTreeMap::new();
    let mut files = 0;
    for (position, step) in plan.steps.iter().enumerate().filter(|(_, step)| is_arranged(step)) {
        let level = if plan.is_wiki { moves.follow(&step.stem).depth() } else { 0 };
        levels.entry(level).or_default().entry(step.stem.parent()).or_default().push(position);
        files += 1;
    }
    if files > 0 {
        session.observer.progress(Progress::Stage { name: "Placing pages", files });
    }
    let mut applied = Applied::default();
    for siblings in levels.into_values().map(|level| level.into_values().collect::<Vec<_>>()) {
        let arrange_all = |positions: &Vec<usize>| -> Vec<_> {
            positions
                .iter()
                .map(|&position| (position, arranger.arrange(plan.steps[position].clone())))
                .collect()
        };
        for (position, step) in pool::map(session.job.threads, &siblings, arrange_all).into_iter().flatten() {
            describe(&mut applied, context, &step);
            plan.steps[position] = step;
        }
    }
    applied
}

fn is_arranged(step: &Step) -> bool {
    match step.work {
        Work::Create => true,
        Work::Merge | Work::Fetch | Work::Skip(_) => step.moves_document || step.retitles,
        _ => false,
    }
}

/// A creation, and a failure, are reported when the page is written.
fn describe(applied: &mut Applied, context: &PageContext, step: &Step) {
    let item = |action| report::item(&context.session.job.policy, step, action, Side::Remote);
    applied.estimated_calls += [matches!(step.work, Work::Create), step.moves_document, step.retitles]
        .map(u64::from)
        .iter()
        .sum::<u64>();
    match step.work {
        Work::Fail(_) => {}
        _ if step.moves_document || step.retitles => {
            let mut moved = item(Action::MovedRemote);
            moved.from_path = step.recorded_at.clone().filter(|from| *from != step.path);
            applied.items.push(moved);
        }
        _ => {}
    }
}

/// Under `--strict` a new page with a broken link gets no document, which breaks the links to it in turn.
fn refuse_broken_links(plan: &mut PagePlan, context: &PageContext, snapshot: &Snapshot) {
    let site = Site::of_brand(context.session.client);
    plan.name_urls(&site);
    loop {
        let mut addresses = plan.addresses(context, &site);
        let mirrored = snapshot.local.iter().filter(|(_, node)| node.kind().is_some()).map(|(path, _)| path);
        mirrored.chain([&RelPath::root()]).for_each(|path| addresses.add_other(path.clone(), String::new()));
        let pages = context.pages(&addresses);
        let is_new = |step: &Step| matches!(step.work, Work::Create) && step.fault.is_none();
        let new = plan.steps.iter().enumerate().filter(|(_, step)| is_new(step));
        let faults =
            new.filter_map(|(position, step)| Some((position, pages.check(&plan.page(step)).err()?)));
        let faults: Vec<_> = faults.collect();
        if faults.is_empty() {
            return plan.steps.iter_mut().for_each(|step| step.url = None);
        }
        for (position, error) in faults {
            let step = &mut plan.steps[position];
            step.work = Work::Fail(error);
            if plan.is_wiki && matches!(snapshot.local.get(&step.stem), Some(Local::Dir)) {
                step.create_without_text();
            }
        }
    }
}

impl Arranger<'_> {
    fn arrange(&self, mut step: Step) -> Step {
        let outcome = self.context.attempt(|| match step.work {
            _ if !self.context.writes() => Ok(()),
            Work::Create => self.create(&mut step),
            _ => self.move_document(&step),
        });
        match outcome {
            Ok(()) => {
                step.token().filter(|_| step.moves_document).into_iter().for_each(|it| self.places.remove(it))
            }
            Err(error) => step.work = Work::Fail(error),
        }
        self.context.session.observer.progress(Progress::FilesDone(1));
        step
    }

    /// The folder or wiki page that a page belongs in. `None` is the top of a space.
    fn parent(&self, step: &Step) -> Result<Option<Token>> {
        let dir = step.stem.parent();
        match self.places.folder(&dir) {
            None if !dir.is_root() => {
                Err(Error::new(ErrorKind::ParentMissing, format!("{dir:?} has not been created")))
            }
            parent => Ok(parent),
        }
    }

    fn create(&self, step: &mut Step) -> Result<()> {
        let PageContext { session, records, .. } = self.context;
        let parent = self.parent(step)?;
        let may_exist = self.awaited.contains(&step.path) && step.former.is_none();
        if let Some(former) = step.former.take() {
            records.remove(&former);
        }
        let found = if may_exist { self.find(parent.as_ref(), &step.title)? } else { None };
        if found.is_some() && step.fault.is_none() {
            step.work = Work::Merge;
        }
        let (token, node) = found.map_or_else(|| self.create_document(parent.as_ref(), step), Ok)?;
        lock(&self.known).insert(token.clone());
        match &node {
            Some(node) => self.places.add(&step.stem, node.clone()),
            None => self.places.add(&step.path, token.clone()),
        }
        let (title, sighting) = (step.title.clone(), Sighting::Missed);
        step.document = Some(Document::unlisted(token, title, node, sighting));
        step.is_ours = true;
        self.context.place(step, &|_| {});
        session.note_progress();
        Ok(())
    }

    /// Gives the tokens of the document and of its wiki page. No call has an idempotency key, so the intent
    /// is recorded first, and stays until listings can be trusted to show the document.
    fn create_document(&self, parent: Option<&Token>, step: &Step) -> Result<(Token, Option<Token>)> {
        let (client, records, title) = (self.context.session.client, &self.context.records, &step.title);
        let has_budget = client.meter().calls_left() != Some(0);
        records.intend(
            &step.path,
            has_budget.then(|| Creation { title: title.clone(), at: client.server_time(), tree: None }),
        );
        let created = match self.space {
            None => {
                client.create_document(parent, title, &|it| self.is_known(&it.token)).map(|it| (it, None))
            }
            Some(space) => client
                .create_wiki_node(NewNode::docx(space, parent, title), &|it| self.is_known(&it.object))
                .map(tokens),
        };
        let may_exist =
            |kind: ErrorKind| kind.is_stop() || kind.is_retryable() || kind == ErrorKind::InvalidResponse;
        if created.as_ref().is_err_and(|error| !may_exist(error.kind)) {
            records.intend(&step.path, None);
        }
        created
    }

    fn find(&self, parent: Option<&Token>, title: &str) -> Result<Option<(Token, Option<Token>)>> {
        let client = self.context.session.client;
        let Some(space) = self.space else {
            let is_known = |entry: &Entry| self.is_known(&entry.token);
            let found = client.find_after_write(parent, title, NodeType::Docx, &is_known)?.pop();
            return Ok(found.map(|entry| (entry.token, None)));
        };
        Ok(client
            .find_new_node(NewNode::docx(space, parent, title), &|it| self.is_known(&it.object))?
            .map(tokens))
    }

    fn is_known(&self, document: &Token) -> bool {
        lock(&self.known).contains(document)
    }

    fn move_document(&self, step: &Step) -> Result<()> {
        let client = self.context.session.client;
        let Some(Document { token, node, .. }) = &step.document else { return Ok(()) };
        let parent = if step.moves_document { self.parent(step)? } else { None };
        match (self.space.zip(node.as_ref()), parent) {
            (Some((space, node)), parent) => {
                if step.moves_document {
                    client.move_wiki_node(space, node, parent.as_ref())?;
                }
                if step.retitles {
                    client.retitle_wiki_node(space, node, step.stem.name())?;
                }
            }
            (None, Some(folder)) => {
                tasks::complete(client, client.move_to(token, NodeType::Docx, &folder)?, || {
                    client.holds(&folder, token)
                })?;
            }
            (None, None) => {}
        }

        self.places.add(&step.path, node.as_ref().unwrap_or(token).clone());
        self.context.place(step, &|place| place.written_at = client.server_time());
        self.context.session.note_progress();
        Ok(())
    }
}

fn tokens(page: WikiNode) -> (Token, Option<Token>) {
    (page.object, Some(page.token))
}
