//! Deletes the pages whose other side is gone. In a wiki that cannot be undone.

use std::collections::{BTreeSet, HashSet};

use super::absence::is_gone;
use super::addresses::Addresses;
use super::context::{PageContext, as_read};
use super::page_plan::PagePlan;
use super::report;
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Stat;
use crate::lark::blocks::Revision;
use crate::lark::{Client, NodeType, Token};
use crate::mirror::apply::applied::Applied;
use crate::mirror::apply::places::Places;
use crate::mirror::model::policy::Side;
use crate::mirror::model::step::{Phase, Reason};
use crate::mirror::plan::pages::inventory::{Document, assets_of};
use crate::mirror::plan::pages::step::{Step, Work};
use crate::mirror::remote::source::Source;
use crate::mirror::remote::tasks;
use crate::mirror::report::item::Action;
use crate::rel_path::RelPath;

/// A deletion, and the look that comes just before it.
const CALLS: u64 = 2;

/// Finds out which documents may go, before the pages are written: in a sync, one that someone has edited comes
/// back, and so do those above it.
pub fn vet(plan: &mut PagePlan, context: &PageContext) {
    let addresses = Addresses::new(&plan.sources, None);
    let pages = context.pages(&addresses);
    let keep =
        |reason| if context.session.job.policy.is_two_way() { Work::Fetch } else { Work::Skip(reason) };
    let mut parents = BTreeSet::new();
    for step in plan.steps.iter_mut().rev().filter(|step| matches!(step.work, Work::DeleteDocument)) {
        let Some(Document { token, modified, .. }) = &step.document else { continue };
        let check = || pages.check_removable(token, *modified);
        step.work = match (!parents.contains(&step.stem)).then(|| context.attempt(check)) {
            None => keep(Reason::HasChildren),
            Some(Ok(revision)) => {
                plan.removable.insert(token.clone(), revision);
                continue;
            }
            Some(Err(error)) if is_gone(&error) => continue,
            Some(Err(error)) if error.kind == ErrorKind::RemoteFileChanged => keep(Reason::EditedSince),
            Some(Err(error)) => Work::Fail(error),
        };
        parents.extend(plan.is_wiki.then(|| step.stem.parent()));
    }
}

/// Goes from the bottom up.
pub fn delete(plan: &PagePlan, context: &PageContext, top: &Source, places: &Places) -> Applied {
    let (session, policy) = (context.session, &context.session.job.policy);
    let mut applied = Applied::default();
    let staying = plan.steps.iter().filter(|step| !matches!(step.work, Work::DeleteFile));
    let shown = staying.filter_map(|step| plan.sources.get(&step.path)).flat_map(|it| it.images()).collect();
    for step in plan.steps.iter().rev() {
        let (side, phase, outcome) = match step.work {
            Work::DeleteFile => (
                Side::Local,
                Phase::DeleteLocal,
                context.attempt(|| delete_file(plan, context, step, &shown)),
            ),
            Work::DeleteDocument => {
                applied.estimated_calls += CALLS;
                (
                    Side::Remote,
                    Phase::Delete,
                    context.attempt(|| delete_document(plan, context, top, step, places)),
                )
            }
            _ => continue,
        };
        match outcome {
            // What is left in the directory is no longer that page's.
            Ok(Action::Skipped) if side == Side::Local => {
                step.former.iter().for_each(|it| context.records.remove(it))
            }
            Ok(Action::Skipped) => applied.keep_page(session, step, Reason::HasChildren),
            Ok(action) => {
                step.token().into_iter().for_each(|document| places.remove(document));
                applied.items.push(report::item(policy, step, action, side));
                if let Some(record) = step.token().or(step.former.as_ref()).filter(|_| context.writes()) {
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
    plan: &PagePlan,
    context: &PageContext,
    step: &Step,
    shown: &BTreeSet<RelPath>,
) -> Result<Action> {
    let disk = &context.session.disk;
    let Some(source) = plan.sources.get(&step.path) else {
        let is_deleted = !context.writes() || disk.delete_dir(&step.path)?;
        return Ok(if is_deleted { Action::FolderDeleted } else { Action::Skipped });
    };
    if !context.writes() {
        return Ok(Action::DeletedLocal);
    }
    let dir = assets_of(&step.path).unwrap_or_default();
    let agreed = step.former.as_ref().and_then(|document| context.records.agreement(document));
    let assets = agreed.into_iter().flat_map(|agreed| agreed.assets);
    disk.delete_file(&step.path, &as_read(source.stat, source.digest))?;
    for asset in assets.filter(|asset| asset.path.parent() == dir && !shown.contains(&asset.path)) {
        let Some(stat) = Stat::at(&disk.locate(&asset.path).unwrap_or_default()) else { continue };
        match disk.delete_file(&asset.path, &as_read(stat, asset.digest)) {
            Err(error) if error.kind != ErrorKind::LocalFileChanged => return Err(error),
            _ => {}
        }
    }
    for dir in [Some(&dir), plan.is_wiki.then_some(&step.stem)].into_iter().flatten() {
        if disk.checked(dir).is_ok() {
            disk.delete_dir(dir)?;
        }
    }
    Ok(Action::DeletedLocal)
}

fn delete_document(
    plan: &PagePlan,
    context: &PageContext,
    top: &Source,
    step: &Step,
    places: &Places,
) -> Result<Action> {
    let client = context.session.client;
    let vetted = step.document.as_ref().and_then(|it| Some((it, *plan.removable.get(&it.token)?)));
    let Some((Document { token, node, .. }, revision)) = vetted else { return Ok(Action::AlreadyDeleted) };
    let page = if let Source::WikiLevel { space, .. } = top {
        node.as_ref().map(|node| (space, node))
    } else {
        None
    };
    let document = token.clone();
    let check = move |client: &Client| check_untouched(client, &document, revision);
    let deleted = || {
        if page.map_or(Ok(false), |(space, node)| has_children(context, space, node, &places.departed()))? {
            return Ok(Action::Skipped);
        } else if !context.writes() {
            return Ok(Action::DeletedRemote);
        }
        check(client)?;
        let client = client.checking(check.clone());
        let was_there = match page {
            Some((space, node)) => client.delete_wiki_node(space, node)?,
            None => {
                let has_gone = || Ok(client.latest_revision(token).is_err_and(|error| is_gone(&error)));
                let started = client.delete(token, NodeType::Docx)?;
                started
                    .map(|completion| tasks::complete(&client, completion, has_gone))
                    .transpose()?
                    .is_some()
            }
        };
        Ok(if was_there { Action::DeletedRemote } else { Action::AlreadyDeleted })
    };
    deleted().or_else(|error| if is_gone(&error) { Ok(Action::AlreadyDeleted) } else { Err(error) })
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
        match client.wiki_node(&child.token) {
            Ok(child) if child.parent.as_ref() == Some(node) => return Ok(true),
            Err(error) if !is_gone(&error) => return Err(error),
            _ => {}
        }
    }
    Ok(false)
}
