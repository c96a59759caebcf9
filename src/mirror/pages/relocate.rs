//! Moves local files after their documents, and keeps the links between files whole.

use std::mem;

use super::desk::{Desk, make_dirs};
use super::href;
use super::page_plan::PagePlan;
use super::planner::inventory::{comparable, stem_of};
use super::planner::moves::{Moves, Renames};
use super::planner::step::{Step, Work};
use super::report;
use crate::document::relink;
use crate::error::Result;
use crate::fingerprint::{Digest, Stat};
use crate::mirror::applied::Applied;
use crate::mirror::identified::Identified;
use crate::mirror::item::{Action, Item};
use crate::mirror::node::{Hash, LocalFile};
use crate::mirror::policy::Side;
use crate::page::{Disk, Source};
use crate::rel_path::RelPath;

type Follow<'a> = &'a dyn Fn(&RelPath) -> RelPath;

/// Goes along with the directories and files that the engine has moved.
pub fn follow_engine(plan: &mut PagePlan, desk: &Desk, identified: &Identified) {
    let moves = &identified.moves;
    if moves.0.is_empty() || !desk.writes() {
        return;
    }
    // What is still at its old path has not been moved after all.
    let follow = |path: &RelPath| if exists(desk, path) { path.clone() } else { moves.follow(path) };
    // A link to what a person has moved is that person's to mend.
    let follow_ours = |path: &RelPath| Some(follow(path)).filter(|now| moves.local_origin(now) == *path);
    for (from, to) in plan.renames.iter_mut().flat_map(|renames| &mut renames.paths) {
        (*from, *to) = (follow(from), follow(to));
    }
    carry(plan, desk, &follow, &|path| follow_ours(path).unwrap_or_else(|| path.clone()));
}

/// Makes the renames that the documents call for. A preview only notes them. Returns those that were made.
pub fn follow_documents(plan: &mut PagePlan, desk: &Desk, applied: &mut Applied) -> Moves {
    let mut made = Moves::default();
    let mut moved = Vec::new();
    for Renames { document, paths } in mem::take(&mut plan.renames) {
        let Some(position) = plan.steps.iter().position(|step| step.token() == Some(&document)) else {
            continue;
        };
        let step = &mut plan.steps[position];
        if matches!(step.work, Work::Merge | Work::Fetch) {
            match desk.attempt(|| rename_all(desk, &made, paths)) {
                Ok(after) => moved.push((position, mem::replace(&mut made, after).follow(&step.path))),
                Err(error) => step.work = Work::Fail(error),
            }
        }
    }
    for (position, from) in moved.iter().map(|(position, from)| (*position, from.clone())) {
        let step = &mut plan.steps[position];
        let (rel_path, name) = (made.follow(&step.path), made.follow(&step.stem).name().to_owned());
        // A title that comes from the file's name has changed with it.
        let has_own_title = plan.sources.get(&step.path).is_some_and(|source| source.title().is_some());
        if !has_own_title
            && step.document.as_ref().is_some_and(|it| comparable(&it.title) == comparable(&name))
        {
            step.title = name;
        }
        let item = report::item(&desk.session.job.policy, step, Action::MovedLocal, Side::Local);
        applied.items.push(Item { rel_path, from_path: Some(from), ..item });
    }
    if desk.writes() && !moved.is_empty() {
        carry(plan, desk, &|path| made.follow(path), &|path| made.follow(path));
    }
    made
}

/// All of one page's renames, or none. Returns `made` with them added.
fn rename_all(desk: &Desk, made: &Moves, paths: Vec<(RelPath, RelPath)>) -> Result<Moves> {
    let disk = &desk.session.disk;
    let (mut after, mut renamed) = (made.clone(), Vec::<(RelPath, RelPath)>::new());
    for (from, to) in paths.into_iter().filter(|(from, to)| !made.ends_up_in(&to.parent(), from)) {
        let source = after.follow(&from);
        after.add(from.clone(), to);
        let target = after.follow(&from);
        if !desk.writes() || source == target || !exists(desk, &source) {
            continue;
        }
        if let Err(error) = make_dirs(disk, &target.parent()).and_then(|()| rename(desk, &source, &target)) {
            // Should this fail too, the next run knows the page by its content.
            renamed.iter().rev().for_each(|(source, target)| drop(rename(desk, target, source)));
            return Err(error);
        }
        renamed.push((source, target));
    }
    Ok(after)
}

fn rename(desk: &Desk, from: &RelPath, to: &RelPath) -> Result<()> {
    let disk = &desk.session.disk;
    let file = Stat::at(&disk.locate(from)?).map(|stat| LocalFile { stat, hash: Hash::Unknown });
    disk.rename(from, to, file.as_ref())
}

fn exists(desk: &Desk, path: &RelPath) -> bool {
    path.under(&desk.session.job.root).symlink_metadata().is_ok()
}

/// Gives the steps their new paths, and records them. Each file's links go where `follow_link` says.
fn carry(plan: &mut PagePlan, desk: &Desk, follow: Follow, follow_link: Follow) {
    let mut sources = mem::take(&mut plan.sources);
    for step in &mut plan.steps {
        let from = step.path.clone();
        (step.path, step.stem) = (follow(&step.path), moved_stem(step, follow));
        step.unsettled_from = step.unsettled_from.as_ref().map(follow);
        if step.path != from && step.is_local && matches!(step.work, Work::Merge) {
            desk.place(step, &|_| {});
        }
        let Some(source) = sources.remove(&from) else { continue };
        match mend_links(desk, source, [&from, &step.path], follow_link) {
            Ok(source) => drop(plan.sources.insert(step.path.clone(), source)),
            Err(error) => step.work = Work::Fail(error.during("cannot make its links follow a move")),
        }
    }
}

/// On Drive a stem is no path of its own, and goes with the file.
fn moved_stem(step: &Step, follow: Follow) -> RelPath {
    match stem_of(&step.path) {
        Some(stem) if stem == step.stem => stem_of(&follow(&step.path)).unwrap_or(stem),
        _ => follow(&step.stem),
    }
}

fn mend_links(
    desk: &Desk,
    source: Source,
    paths @ [from, to]: [&RelPath; 2],
    follow: Follow,
) -> Result<Source> {
    let (disk, root): (&dyn Disk, _) = (&desk.session.disk, &desk.session.job.root);
    let Some(text) = relink(source.text(), &|link| href::after_moves(link, paths, follow)) else {
        return if from == to { Ok(source) } else { Source::read(root, to) };
    };
    let mut part = disk.part(to)?;
    part.append(text.as_bytes())?;
    disk.install(part, Digest::of(&text), to, Some((source.stat, source.digest)))?;
    Source::read(root, to)
}
