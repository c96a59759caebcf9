//! One restore, from top to bottom.

use std::collections::HashSet;
use std::sync::Mutex;
use std::time::Duration;

use super::apply::Executor;
use super::backup;
use super::beside;
use super::budget::{self, Costs};
use super::holdings::Holdings;
use super::item::{Fate, Item};
use super::job::{IfPresent, Job};
use super::journal::Journal;
use super::plan::{self, Evidence, Plan, Verdict};
use super::staging::{CALLS_TO_REMOVE, Staging};
use super::wanted::{self, Wanted};
use super::writer::{Writer, ticket_lost};
use crate::auth::{Scope, scopes};
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt::{self, Cancellation};
use crate::lark::Client;
use crate::lark::Token;
use crate::manifest::{EntryKind, Inventory, LeftOut, Manifest};
use crate::mirror::apply::runner::{Cost, Runner, Task};
use crate::mirror::disk::lock::lock_root;
use crate::mirror::remote::absence::{Answer, Question, ask_all};
use crate::mirror::remote::lag;
use crate::observer::Progress;
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::state::restored::Step;
use crate::transfer::Transfers;

#[derive(Default)]
pub struct RestoreOutcome {
    /// Parents first, and siblings in their order.
    pub items: Vec<Item>,
    pub not_attempted: usize,
    /// What the source had and the backup does not.
    pub left_out: Vec<LeftOut>,
    /// Files in the directory that are no part of the backup.
    pub extra: Vec<RelPath>,
    /// For a preview: what the real run would spend.
    pub estimated_calls: u64,
    /// Why the run stopped short, or could not clear up after itself.
    pub stopped_by: Option<Error>,
}

/// An error means that the target was not changed.
pub fn run(job: &Job, transfers: Transfers) -> Result<RestoreOutcome> {
    let Transfers { observer, state, .. } = transfers;
    let cancellation = Cancellation::default();
    let client = &transfers.client.for_run(&cancellation, !job.preview);
    let transfers = Transfers { client, ..transfers };
    let _lock = (!job.preview).then(|| lock_root(&job.root, observer)).transpose()?;
    let manifest = backup::describe(job, transfers)?;
    let tree = wanted::tree_of(&manifest, job.is_into_wiki(), &job.selection)?;
    let selected = wanted::select(&manifest, &tree, &job.selection.paths)?;
    let inventory = Inventory::take(&job.root, &manifest)?;
    let key = job.target.source().job_key(client, &job.root);
    let _turn = if job.preview { None } else { state.take_turn(&key)? };
    let journal = Journal::open(state.restore_records(&key), !job.preview);

    let mut backup = Backup { manifest: &manifest, tree, selected, inventory: &inventory };
    let runner = Runner::new(client.meter(), &cancellation, observer, state.failures(&key));
    let planned = survey(job, transfers, &journal)
        .and_then(|(holdings, staging)| decide(job, client, &mut backup, holdings, staging, &journal));
    let outcome = match planned {
        Ok(planned) => restore(job, transfers, &backup, planned, &journal, (&runner, &cancellation)),
        Err(stop) if stop.kind == ErrorKind::CallBudget && !journal.has_advanced() => {
            let stop = budget::without_progress(stop, client.meter().calls() + 1, false);
            Ok(RestoreOutcome { stopped_by: Some(stop), ..RestoreOutcome::default() })
        }
        Err(stop) if stop.kind.is_stop() => {
            Ok(RestoreOutcome { stopped_by: Some(stop), ..RestoreOutcome::default() })
        }
        Err(error) => Err(error),
    };
    journal.close();
    if !job.preview {
        runner.finish();
    }
    let paths = &job.selection.paths;
    let is_asked_for =
        |path: &RelPath| paths.is_empty() || paths.iter().any(|top| wanted::lies_at(path, top));
    let chosen: HashSet<&Token> = backup
        .tree
        .iter()
        .zip(&backup.selected)
        .filter(|(_, is)| **is)
        .map(|(it, _)| &it.entry.token)
        .collect();
    let is_chosen = |item: &LeftOut| item.token.as_ref().is_some_and(|token| chosen.contains(token));
    Ok(RestoreOutcome {
        left_out: manifest
            .left_out
            .iter()
            .filter(|item| is_asked_for(&item.path) || is_chosen(item))
            .cloned()
            .collect(),
        extra: inventory.extra.iter().filter(|path| is_asked_for(path)).cloned().collect(),
        ..outcome?
    })
}

struct Backup<'a> {
    manifest: &'a Manifest,
    tree: Vec<Wanted<'a>>,
    selected: Vec<bool>,
    inventory: &'a Inventory<'a>,
}

/// Lists the target at a moment when it shows all that earlier runs did, so that what it lacks is truly missing.
fn survey(job: &Job, transfers: Transfers, journal: &Journal) -> Result<(Holdings, Staging)> {
    let Transfers { client, observer, .. } = transfers;
    let wait = |duration: Duration| {
        observer.progress(Progress::Stage { name: "Waiting for the last run's writes to show", files: 0 });
        if duration.is_zero() { Ok(()) } else { client.pause(duration) }
    };
    journal.follow_imports(transfers)?;
    wait(journal.wait_for_unanswered())?;
    let listed_at = lag::now();
    let staging = Staging::find(client, journal, &job.target.key())?;
    let holdings = Holdings::list(client, observer, &job.target)?;
    let listed: HashSet<&Token> =
        holdings.all().chain(&staging.held).map(|held| &held.token).chain(&staging.folder).collect();
    let Some(left) = journal.wait_for_unlisted(listed_at, &|token| listed.contains(token)) else {
        return Ok((holdings, staging));
    };
    wait(left)?;
    Ok((Holdings::list(client, observer, &job.target)?, staging))
}

struct Planned {
    plan: Plan,
    holdings: Holdings,
    staging: Staging,
}

/// Plans again where only a plan tells what is present, or which listings must be made sure of.
fn decide(
    job: &Job,
    client: &Client,
    backup: &mut Backup,
    mut holdings: Holdings,
    staging: Staging,
    journal: &Journal,
) -> Result<Planned> {
    let is_into_source = job.target.is(&backup.manifest.source);
    let decide = |backup: &Backup, holdings: &Holdings| {
        plan::decide(&Evidence {
            tree: &backup.tree,
            selected: &backup.selected,
            holdings,
            staged: &staging.held,
            records: &journal.records(),
            is_into_source,
        })
    };
    let mut plan = decide(backup, &holdings);
    if job.selection.if_exists == IfPresent::Beside {
        beside::add_copies(&mut backup.tree, &mut backup.selected, &plan, &holdings);
        plan = decide(backup, &holdings);
    }
    if !holdings.paged.is_empty() {
        holdings.doubt_paging(client, &plan.added_to)?;
        plan = decide(backup, &holdings);
    }
    spare_hidden(client, job, &backup.tree, journal, &mut plan)?;
    Ok(Planned { plan, holdings, staging })
}

/// A file or document that was restricted must not come back for its whole folder to read.
fn spare_hidden(
    client: &Client,
    job: &Job,
    tree: &[Wanted],
    journal: &Journal,
    plan: &mut Plan,
) -> Result<()> {
    let (mut places, mut questions) = (std::mem::take(&mut plan.missing_at_home), Vec::new());
    for entry in places.iter().map(|&place| tree[place].entry) {
        questions.push(Question::Access(entry.token.clone(), vec![entry.node_type]));
    }
    // What an earlier restore made for an item may be hidden as well.
    for (place, wanted) in tree.iter().enumerate().filter(|(place, _)| plan.in_scope[*place]) {
        if let (Verdict::Create { .. }, Some(Step::Made(made))) =
            (&plan.verdicts[place], journal.step(&wanted.subject()))
        {
            places.push(place);
            questions.push(Question::Access(made.token, vec![wanted.new_type(job.is_into_wiki())]));
        }
    }
    for (place, answer) in places.into_iter().zip(ask_all(client, job.threads, &questions)?) {
        if matches!(answer, Answer::Hidden) {
            plan.verdicts[place] = Verdict::Hidden;
        }
    }
    Ok(())
}

fn restore(
    job: &Job,
    transfers: Transfers,
    backup: &Backup,
    Planned { plan, holdings, staging }: Planned,
    journal: &Journal,
    (runner, cancellation): (&Runner, &Cancellation),
) -> Result<RestoreOutcome> {
    let (Transfers { client, observer, .. }, Backup { tree, inventory, .. }) = (transfers, backup);
    let holdings = &holdings;
    if !job.preview {
        client.account().require(&scopes_for(job, tree, &plan))?;
    }
    if let count @ 1.. = holdings.unread.len() {
        observer.warn(&format!(
            "{count} folder(s) or page(s) in the target cannot be listed; an item that was moved there counts as missing"
        ));
    }
    settle_records(transfers, tree, &plan, journal);
    let costs = Costs::of(tree, &plan, job.is_into_wiki(), staging.folder.is_some());
    let surveyed = client.meter().calls();

    let is_work = |place: &usize| {
        plan.in_scope[*place]
            && tree[*place].page.is_none()
            && !matches!(plan.verdicts[*place], Verdict::Present(_))
    };
    runner.begin("Restoring", (0..tree.len()).filter(is_work).count());
    let known = Mutex::new(holdings.all().chain(&staging.held).map(|held| held.token.clone()).collect());
    let writer = Writer { transfers, inventory, holdings, journal, staging: Mutex::new(staging), known };
    let executor =
        Executor { tree, plan: &plan, writer: &writer, costs: &costs, runner, preview: job.preview };
    let mut fates = executor.run(job.threads);
    executor.write_pages(job, &mut fates);
    if job.selection.if_exists == IfPresent::Beside {
        note_as_own_copies(tree, &fates, journal);
    }
    let cleared =
        if job.preview { Ok(()) } else { clear_staging(&writer, cancellation, runner, tree, &fates) };

    let mut outcome = RestoreOutcome {
        estimated_calls: surveyed.saturating_add(costs.total()),
        ..RestoreOutcome::default()
    };
    for (place, wanted) in tree.iter().enumerate().filter(|(place, _)| plan.in_scope[*place]) {
        // A directory is reported only if it needed a page of its own.
        let has_own_page = |page: usize| {
            let has_failed = matches!(fates[page], Fate::Failed(_));
            has_failed && matches!(fates[place], Fate::Present(_) | Fate::Restored(_) | Fate::Previewed)
        };
        if wanted.page.is_none_or(has_own_page) {
            outcome.not_attempted += usize::from(matches!(fates[place], Fate::NotAttempted));
            outcome.items.extend(Item::of(job, wanted, &fates[place]));
        }
    }
    // A signal that came after the last step has stopped nothing.
    let signal = if outcome.not_attempted > 0 { interrupt::check().err() } else { None };
    outcome.stopped_by = match signal.or(cancellation.cause()).or(cleared.err()) {
        Some(stop)
            if stop.kind == ErrorKind::CallBudget
                && !journal.has_advanced()
                && !runner.has_new_failures() =>
        {
            Some(budget::without_progress(stop, runner.smallest_budget(), true))
        }
        stop => stop,
    };
    Ok(outcome)
}

/// Records what the listing has shown. A namesake is then known by its token, and no later twin can pass for it.
fn settle_records(transfers: Transfers, tree: &[Wanted], plan: &Plan, journal: &Journal) {
    for (wanted, verdict) in tree.iter().zip(&plan.verdicts) {
        let old = &wanted.subject();
        let step = journal.step(old);
        match verdict {
            Verdict::Present(made)
                if step.is_none()
                    && wanted
                        .old_token()
                        .is_some_and(|old| made.as_parent() == old || made.token == *old) => {}
            Verdict::Present(_) if step.is_none() && wanted.page.is_some() => {}
            Verdict::Move(_) if matches!(step, Some(Step::Made(_))) => {}
            Verdict::Present(made) | Verdict::Move(made) => {
                if step == Some(Step::ImportSent) {
                    transfers.observer.warn(&ticket_lost(&wanted.entry.path));
                }
                journal.note_seen(old, made);
            }
            Verdict::Create { .. } => journal.forget(old),
            Verdict::Hidden | Verdict::Fail(_) => {}
        }
    }
}

/// An item that has just come back is the backed-up version, so the same command must put none beside it.
fn note_as_own_copies(tree: &[Wanted], fates: &[Fate], journal: &Journal) {
    for (wanted, fate) in tree.iter().zip(fates).filter(|(it, _)| it.second_copy.is_none() && !it.is_folder())
    {
        if let (Fate::Restored(_), Some(step)) = (fate, journal.step(&wanted.subject())) {
            journal.note(&wanted.version(), step);
        }
    }
}

/// Asked before the first write, so that a missing scope does not leave half a tree.
fn scopes_for(job: &Job, tree: &[Wanted], plan: &Plan) -> Vec<Scope> {
    let mut needed = Vec::new();
    for kind in [EntryKind::Folder, EntryKind::File, EntryKind::Export, EntryKind::Page] {
        let is_missing = |place: usize| {
            let wanted = &tree[place];
            let is_of_kind = wanted.entry.kind == kind && wanted.page.is_none();
            is_of_kind && plan.in_scope[place] && matches!(plan.verdicts[place], Verdict::Create { .. })
        };
        if !(0..tree.len()).any(is_missing) {
            continue;
        }
        needed.extend_from_slice(match kind {
            EntryKind::Folder => &[],
            EntryKind::File | EntryKind::Asset => &[scopes::UPLOAD],
            EntryKind::Export => &[scopes::MEDIA_UPLOAD, scopes::IMPORT],
            EntryKind::Page => &[scopes::DOCX_READ, scopes::DOCX_WRITE],
        });
        needed.extend_from_slice(match (kind, job.is_into_wiki()) {
            (EntryKind::Folder, false) => &[scopes::CREATE_FOLDER],
            (EntryKind::Page, false) => &[scopes::DOCX_CREATE],
            (_, false) => &[],
            (EntryKind::Folder | EntryKind::Page, true) => &[scopes::WIKI_CREATE],
            (_, true) => {
                &[scopes::LIST, scopes::CREATE_FOLDER, scopes::DELETE, scopes::WIKI_MOVE, scopes::WIKI_SPACE]
            }
        });
    }
    needed
}

/// The staging folder stays while an item may be in it that a listing does not show yet.
fn clear_staging(
    writer: &Writer,
    cancellation: &Cancellation,
    runner: &Runner,
    tree: &[Wanted],
    fates: &[Fate],
) -> Result<()> {
    let (staging, Transfers { client, observer, .. }) = (lock(&writer.staging), writer.transfers);
    if staging.folder.is_none() {
        return Ok(());
    }
    cancellation.check()?;
    let is_on_its_way = |wanted: &Wanted| match writer.journal.step(&wanted.subject()) {
        Some(Step::Made(made)) => made.node.is_none(),
        step => step.is_some(),
    };
    let arrived =
        fates.iter().filter_map(Fate::made).filter(|made| made.node.is_some()).map(|made| made.token.clone());
    let root = RelPath::root();
    let task = Task { cost: Cost::AtLeast(CALLS_TO_REMOVE), ..Task::at(&root) };
    if tree.iter().filter(|wanted| wanted.needs_staging()).any(is_on_its_way)
        || !runner.attempt(&task, || staging.remove(client, writer.journal, arrived.collect()))?
    {
        observer.warn(&format!(
            "the staging folder {} is left at the top of this identity's Drive, since it is not empty",
            staging.name()
        ));
    }
    Ok(())
}
