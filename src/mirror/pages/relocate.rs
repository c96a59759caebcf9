//! Moves local files after their documents, and keeps the links and includes between files whole.

use std::collections::HashMap;
use std::mem;

use super::all_pages::AllPages;
use super::context::{PageContext, make_dirs};
use super::progress::PageProgress;
use super::report;
use crate::document::relink;
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{Digest, Stat};
use crate::mirror::apply::applied::Applied;
use crate::mirror::model::identified::Identified;
use crate::mirror::model::node::{Hash, LocalFile};
use crate::mirror::model::policy::Side;
use crate::mirror::plan::pages::inventory::{comparable, stem_of};
use crate::mirror::plan::pages::moves::{Moves, Renames};
use crate::mirror::plan::pages::step::Work;
use crate::mirror::report::item::{Action, Item};
use crate::page::{Disk, Source};
use crate::rel_path::RelPath;
use crate::site::{Files, href, includes_after_moves};

type Follow<'a> = &'a dyn Fn(&RelPath) -> RelPath;

/// Goes along with the directories and files that the engine has moved.
pub fn follow_engine(all: &mut AllPages, context: &PageContext, identified: &Identified) {
    let moves = &identified.moves;
    if moves.0.is_empty() || !context.writes() {
        return;
    }
    // What is still at its old path has not been moved after all.
    let follow = |path: &RelPath| if exists(context, path) { path.clone() } else { moves.follow(path) };
    // A link to what a person has moved is that person's to mend.
    let follow_ours = |path: &RelPath| Some(follow(path)).filter(|now| moves.local_origin(now) == *path);
    for (from, to) in all.renames.iter_mut().flat_map(|renames| &mut renames.paths) {
        (*from, *to) = (follow(from), follow(to));
    }
    carry(all, context, &follow, &|path| follow_ours(path).unwrap_or_else(|| path.clone()));
}

/// Makes the renames that the documents call for. A preview only notes them. Returns those that were made.
pub fn follow_documents(all: &mut AllPages, context: &PageContext, applied: &mut Applied) -> Moves {
    let steps =
        all.steps.iter().enumerate().filter(|(_, step)| matches!(step.work(), Work::Merge | Work::Fetch));
    let positions: HashMap<_, _> =
        steps.filter_map(|(position, it)| Some((it.token()?.clone(), position))).collect();
    context.session.runner.begin("Moving pages", all.renames.len());
    let (mut made, mut moved) = (Moves::default(), Vec::new());
    for Renames { document, paths } in mem::take(&mut all.renames) {
        let Some(&position) = positions.get(&document) else { continue };
        let step = &all.steps[position];
        match context.attempt(step, || rename_all(context, &mut made, &step.path, &paths)) {
            Ok(()) => moved.push(position),
            Err(error) => all.steps[position].fail(error),
        }
    }
    let follow = |path: &RelPath| made.follow(path);
    for &position in &moved {
        let step = &mut all.steps[position];
        // A title that comes from the file's name has changed with it.
        let name = moved_stem(step, &follow).name().to_owned();
        let has_own_title = all.sources.get(&step.path).is_some_and(|source| source.title().is_some());
        if !has_own_title && step.document().is_some_and(|it| comparable(&it.title) == comparable(&name)) {
            step.title = name;
        }
        let item = report::item(&context.session.job.policy, step, Action::MovedLocal, Side::Local);
        applied.items.push(Item { rel_path: follow(&step.path), from_path: Some(step.path.clone()), ..item });
    }
    if context.writes() && !moved.is_empty() {
        carry(all, context, &follow, &follow);
    }
    made
}

/// All of one page's renames, or none. All but that of its `file` are of directories.
fn rename_all(
    context: &PageContext,
    made: &mut Moves,
    file: &RelPath,
    paths: &[(RelPath, RelPath)],
) -> Result<()> {
    // It counted on an earlier rename, which has failed.
    if let Some((_, to)) = paths.iter().find(|(from, to)| made.ends_up_in(&to.parent(), from)) {
        return Err(Error::new(
            ErrorKind::PathTypeConflict,
            format!("it cannot move to {to:?}, which lies within it"),
        ));
    }
    // A plain file may have the name that the page's directory would have.
    let is_file = |path: &RelPath| made.follow(path).under(&context.session.job.root).is_file();
    let paths: Vec<_> = paths.iter().filter(|(from, _)| from == file || !is_file(from)).collect();
    let mut renamed = Vec::new();
    let outcome = paths.iter().try_for_each(|(from, to)| {
        let source = made.follow(from);
        made.add(from.clone(), to.clone());
        let target = made.follow(from);
        if context.writes() && source != target && exists(context, &source) {
            make_dirs(&context.session.disk, &target.parent())?;
            rename(context, &source, &target)?;
            renamed.push((source, target));
        }
        Ok(())
    });
    if outcome.is_err() {
        // Should this fail too, the next run knows the page by its content.
        renamed.iter().rev().for_each(|(source, target)| drop(rename(context, target, source)));
        paths.iter().for_each(|(from, _)| made.remove(from));
    }
    outcome
}

fn rename(context: &PageContext, from: &RelPath, to: &RelPath) -> Result<()> {
    let disk = &context.session.disk;
    let file = Stat::at(&disk.locate(from)?).map(|stat| LocalFile { stat, hash: Hash::Unknown });
    disk.rename(from, to, file.as_ref())
}

fn exists(context: &PageContext, path: &RelPath) -> bool {
    path.under(&context.session.job.root).symlink_metadata().is_ok()
}

/// Gives the steps their new paths, and records them. Each file's links go where `follow_link` says.
fn carry(all: &mut AllPages, context: &PageContext, follow: Follow, follow_link: Follow) {
    let mut sources = mem::take(all.sources.to_mut());
    for step in &mut all.steps {
        let from = step.path.clone();
        (step.path, step.stem) = (follow(&step.path), moved_stem(step, follow));
        step.unsettled_from = step.unsettled_from.as_ref().map(follow);
        if step.path != from && step.is_local && matches!(step.work(), Work::Merge) {
            context.place_moved(step);
        }
        let Some(source) = sources.remove(&from) else { continue };
        match mend_links(context, &all.plan.files, source, [&from, &step.path], follow_link) {
            Ok(source) => drop(all.sources.to_mut().insert(step.path.clone(), source)),
            Err(error) => step.fail(error.during("cannot make its links follow a move")),
        }
    }
}

/// On Drive a stem is no path of its own, and goes with the file.
fn moved_stem(step: &PageProgress, follow: Follow) -> RelPath {
    match stem_of(&step.path) {
        Some(stem) if stem == step.stem => stem_of(&follow(&step.path)).unwrap_or(stem),
        _ => follow(&step.stem),
    }
}

fn mend_links(
    context: &PageContext,
    files: &Files,
    source: Source,
    paths @ [from, to]: [&RelPath; 2],
    follow: Follow,
) -> Result<Source> {
    let disk: &dyn Disk = &context.session.disk;
    let relinked = relink(source.text(), &|link| href::after_moves(link, paths, follow));
    let text = relinked.as_deref().unwrap_or(source.text());
    let Some(text) = includes_after_moves(files, text, paths, follow).or(relinked) else {
        return if from == to { Ok(source) } else { Ok(Source::read(files, to)?) };
    };
    let mut part = disk.part(to)?;
    part.append(text.as_bytes())?;
    disk.install(part, Digest::of(&text), to, Some((source.stat, source.digest)))?;
    Ok(Source::read(files, to)?)
}
