//! Deletes the pages whose other side is gone. In a wiki that cannot be undone.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::addresses::Addresses;
use super::all_pages::AllPages;
use super::context::{PageContext, as_read};
use super::progress::PageProgress;
use super::report;
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Stat;
use crate::lark::blocks::Revision;
use crate::lark::metadata::METADATA_BATCH;
use crate::lark::{Client, NodeType, Token};
use crate::mirror::apply::applied::Applied;
use crate::mirror::apply::places::Places;
use crate::mirror::model::policy::Side;
use crate::mirror::model::step::{Phase, Reason};
use crate::mirror::plan::pages::inventory::{Document, assets_of};
use crate::mirror::plan::pages::step::Work;
use crate::mirror::remote::absence::{self, Answer, Question, says_gone};
use crate::mirror::remote::source::Source;
use crate::mirror::remote::tree::{self, Deletion, TreeItem};
use crate::mirror::report::item::Action;
use crate::rel_path::RelPath;

/// A deletion, and the look that comes just before it.
const CALLS: u64 = 2;

/// Finds out which documents may go, before the pages are written: in a sync, one that someone has edited comes
/// back, and so do those above it.
pub fn vet(all: &mut AllPages, context: &PageContext) {
    let addresses = Addresses::new(&all.sources, &all.plan.files, None);
    let pages = context.pages(&addresses);
    let mut parents = BTreeSet::new();
    let is_doomed = |step: &PageProgress| matches!(step.work(), Work::DeleteDocument);
    let doomed = all.steps.iter().filter(|step| is_doomed(step)).filter_map(PageProgress::token);
    let foreign = of_other_owners(context, doomed.collect());
    context.session.runner.begin("Checking pages", all.steps.iter().filter(|step| is_doomed(step)).count());
    for step in all.steps.iter_mut().rev().filter(|step| is_doomed(step)) {
        let Some(Document { token, modified, .. }) = step.document() else { continue };
        let comes_back =
            context.session.job.policy.writes(Side::Local) && !all.plan.drafts.contains(&step.path);
        let keep = |reason| if comes_back { Work::Fetch } else { Work::Skip(reason) };
        let check = || pages.check_removable(token, *modified);
        step.instead = Some(if parents.contains(&step.stem) {
            keep(Reason::HasChildren)
        } else if let Some(doubt) = foreign.get(token) {
            doubt.clone().map_or_else(|| keep(Reason::NotPublishedHere), Work::Fail)
        } else {
            match context.attempt(step, check) {
                Ok(revision) => {
                    step.removable_at = Some(revision);
                    continue;
                }
                Err(error) if says_gone(&error) => continue,
                Err(error) if error.kind == ErrorKind::RemoteFileChanged => keep(Reason::EditedSince),
                Err(error) => Work::Fail(error),
            }
        });
        if all.plan.is_wiki {
            parents.insert(step.stem.parent());
        }
    }
}

/// Whoever can write a records file can call any document ours. Its word counts only for those of its own owner.
/// Gives the others, each with the error that kept its owner from being known, if one did.
fn of_other_owners(context: &PageContext, mut documents: Vec<&Token>) -> HashMap<Token, Option<Error>> {
    documents.retain(|document| context.records.get(document).is_some_and(|record| record.place.is_imported));
    let mut foreign: HashMap<_, _> = documents.iter().map(|&document| (document.clone(), None)).collect();
    let Some(file) = context.records.imported_from() else { return foreign };
    for batch in documents.chunks(METADATA_BATCH - 1) {
        let items = batch.iter().map(|&document| (document, NodeType::Docx)).chain([(&file, NodeType::File)]);
        match context.session.client.metadata(&items.collect::<Vec<_>>()) {
            Ok(described) => {
                let owner = described.iter().find(|it| it.token == file).and_then(|it| it.owner.as_ref());
                for item in described.iter().filter(|it| owner.is_some() && it.owner.as_ref() == owner) {
                    foreign.remove(&item.token);
                }
            }
            Err(error) => {
                let error = error.during("cannot tell who owns its document");
                foreign.extend(batch.iter().map(|&document| (document.clone(), Some(error.clone()))));
            }
        }
    }
    foreign
}

/// Goes from the bottom up.
pub fn delete(all: &AllPages, context: &PageContext, top: &Source, places: &Places) -> Applied {
    let (session, policy) = (context.session, &context.session.job.policy);
    let mut applied = Applied::default();
    let staying = all.steps.iter().filter(|step| !matches!(step.work(), Work::DeleteFile));
    let shown = staying.filter_map(|step| all.sources.get(&step.path)).flat_map(|it| it.images()).collect();
    for step in all.steps.iter().rev() {
        let (side, phase, outcome) = match step.work() {
            Work::DeleteFile => (
                Side::Local,
                Phase::DeleteLocal,
                context.attempt(step, || delete_file(all, context, step, &shown)),
            ),
            Work::DeleteDocument => {
                applied.estimated_calls += CALLS;
                (
                    Side::Remote,
                    Phase::Delete,
                    context.attempt(step, || delete_document(context, top, step, places)),
                )
            }
            _ => continue,
        };
        match outcome {
            // What is left in the directory is no longer that page's.
            Ok(Action::Skipped) if side == Side::Local => {
                step.planned.former.iter().for_each(|it| context.records.remove(it))
            }
            Ok(Action::Skipped) => applied.keep_page(session, step, Reason::HasChildren),
            Ok(action) => {
                if let Some(document) = step.token() {
                    places.remove(document);
                }
                applied.items.push(report::item(policy, step, action, side));
                if context.writes()
                    && let Some(record) = step.token().or(step.planned.former.as_ref())
                {
                    context.records.remove(record);
                    session.note_progress();
                }
            }
            Err(error) => applied.fail_page(policy, step, phase, &error),
        }
    }
    applied
}

/// Takes along the images that arrived with it, unless they have changed or are `shown` by another page.
fn delete_file(
    all: &AllPages,
    context: &PageContext,
    step: &PageProgress,
    shown: &BTreeSet<RelPath>,
) -> Result<Action> {
    let disk = &context.session.disk;
    let Some(source) = all.sources.get(&step.path) else {
        let is_deleted = !context.writes() || disk.delete_dir(&step.path)?;
        return Ok(if is_deleted { Action::DirectoryDeleted } else { Action::Skipped });
    };
    if !context.writes() {
        return Ok(Action::DeletedLocal);
    }
    let dir = assets_of(&step.path).unwrap_or_default();
    let agreed = step.planned.former.as_ref().and_then(|document| context.records.agreement(document));
    let assets = agreed.into_iter().flat_map(|agreed| agreed.assets);
    disk.delete_file(&step.path, &as_read(source.stat, source.digest))?;
    for asset in assets.filter(|asset| asset.path.parent() == dir && !shown.contains(&asset.path)) {
        let Some(stat) = Stat::at(&disk.locate(&asset.path).unwrap_or_default()) else { continue };
        match disk.delete_file(&asset.path, &as_read(stat, asset.digest)) {
            Err(error) if error.kind != ErrorKind::LocalFileChanged => return Err(error),
            _ => {}
        }
    }
    for dir in [Some(&dir), all.plan.is_wiki.then_some(&step.stem)].into_iter().flatten() {
        if disk.checked(dir).is_ok() {
            disk.delete_dir(dir)?;
        }
    }
    Ok(Action::DeletedLocal)
}

fn delete_document(
    context: &PageContext,
    top: &Source,
    step: &PageProgress,
    places: &Places,
) -> Result<Action> {
    let client = context.session.client;
    let Some((Document { token, node, .. }, revision)) = step.document().zip(step.removable_at) else {
        return Ok(Action::AlreadyDeleted);
    };
    let document = token.clone();
    let check = move |client: &Client| check_untouched(client, &document, revision);
    let delete = || {
        if let Some((space, node)) = top.space().zip(node.as_ref())
            && has_children(context, space, node, &places.departed())?
        {
            return Ok(Deletion::NotEmpty);
        } else if !context.writes() {
            return Ok(Deletion::Done);
        }
        check(client)?;
        let item = TreeItem { token, node: node.as_ref(), node_type: NodeType::Docx };
        tree::delete(&client.checking(check.clone()), top, item)
    };
    match delete() {
        Ok(Deletion::Done) => Ok(Action::DeletedRemote),
        Ok(Deletion::NotEmpty) => Ok(Action::Skipped),
        Err(error) if !says_gone(&error) => Err(error),
        Ok(Deletion::WasGone) | Err(_) => Ok(Action::AlreadyDeleted),
    }
}

fn check_untouched(client: &Client, document: &Token, revision: Revision) -> Result<()> {
    if client.latest_revision(document)? == revision {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::RemoteFileChanged,
        "someone has just edited the document, so it was not deleted",
    ))
}

/// A listing may lag, so a child that we did not take away ourselves is asked where it is.
fn has_children(context: &PageContext, space: &str, node: &Token, departed: &HashSet<Token>) -> Result<bool> {
    let client = context.session.client;
    for child in client.wiki_children(space, Some(node))?.entries {
        // A preview has deleted none of the plain files.
        let is_to_go = !context.writes() && child.object_type == NodeType::File;
        if child.is_shortcut {
            return Ok(true);
        } else if is_to_go || departed.contains(&child.object) {
            continue;
        }
        match absence::ask(client, &Question::Page(child.token))? {
            Answer::Found(Some(child)) if child.parent.as_ref() == Some(node) => return Ok(true),
            Answer::Hidden => return Ok(true),
            Answer::Unknown(error) => return Err(error),
            Answer::Gone | Answer::Found(_) => {}
        }
    }
    Ok(false)
}
