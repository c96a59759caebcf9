//! The fourth stage: stops a run that looks like an accident.

use serde::Serialize;

use super::Plan;
use crate::error::{Error, ErrorKind};
use crate::mirror::model::job::Job;
use crate::mirror::model::node::{Aside, Claim, Local, NodeKind, Remote};
use crate::mirror::model::policy::{MaxDelete, Side};
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::Op;
use crate::private::is_own_name;
use crate::rel_path::RelPath;

/// Up to this many deletions on a side never look like an accident.
const ALWAYS_ALLOWED: usize = 20;
/// The same, for a one-way run whose source has become empty.
const ALLOWED_WHEN_EMPTY: usize = 3;
const SAMPLE_PATHS: usize = 10;

/// What a plan does to the number of files, or of pages, on one side.
#[derive(Default)]
pub struct Turnover {
    pub before: usize,
    pub created: usize,
    pub deleted: Vec<RelPath>,
}

#[derive(Serialize)]
struct Detail<'a> {
    side: &'static str,
    deletions: usize,
    files_before: usize,
    files_after: usize,
    paths: &'a [RelPath],
    max_delete: usize,
}

/// Why the run must not happen, if it must not. `base_had_files` holds for another directory's base too, which is
/// what an unmounted one finds.
pub fn refusal(
    job: &Job,
    snapshot: &Snapshot,
    plan: &Plan,
    of_pages: &dyn Fn(Side) -> Turnover,
    base_had_files: bool,
) -> Option<Error> {
    let policy = &job.policy;
    if (policy.delete || policy.writes(Side::Remote))
        && let Err(error) = job.excludes.check_spelling(&mut paths(snapshot))
    {
        return Some(error);
    } else if !policy.delete {
        return None;
    }
    let sides =
        [Side::Local, Side::Remote].map(|side| (side, turnover(snapshot, plan, side, of_pages(side))));
    let enough = sides.iter().map(|(_, turnover)| turnover.deleted.len()).max().unwrap_or(0);
    sides.iter().find_map(|(side, Turnover { before, created, deleted })| {
        let (deletions, files_before, place) = (deleted.len(), *before, side.place());
        let files_after = (files_before + created).saturating_sub(deletions);
        let is_unmounted = || {
            base_had_files
                && match policy.is_two_way() {
                    true => files_before > 0 && is_bare(snapshot, side.other()) && of_pages(side.other()).before == 0,
                    false => deletions > ALLOWED_WHEN_EMPTY && is_empty(snapshot, side.other()) && of_pages(side.other()).before == 0,
                }
        };
        let message = match policy.max_delete {
            MaxDelete::AtMost(cap) if deletions > cap => {
                format!("the run would delete {deletions} file(s) {place}, and --max-delete allows {cap}")
            }
            MaxDelete::Guarded if is_unmounted() => format!(
                "there is nothing {}, where the last run left files; {files_before} file(s) are {place}",
                side.other().place()
            ),
            MaxDelete::Guarded if deletions > ALWAYS_ALLOWED && files_after * 2 < files_before => {
                format!("the run would delete {deletions} of the {files_before} files {place}, and leave {files_after}")
            }
            _ => return None,
        };
        let side = if *side == Side::Local { "local" } else { "remote" };
        let paths = &deleted[..deletions.min(SAMPLE_PATHS)];
        let hint = format!("check that the directory is mounted and the token is right; if this is meant, add --max-delete {enough}");
        let error = Error::new(ErrorKind::TooManyDeletions, format!("{message}; nothing was changed")).with_hint(hint);
        Some(error.with_detail(&Detail { side, deletions, files_before, files_after, paths, max_delete: enough }))
    })
}

/// The files and pages that the plan deletes on each side.
pub fn deletions(
    snapshot: &Snapshot,
    plan: &Plan,
    of_pages: &dyn Fn(Side) -> Turnover,
) -> [(Side, Vec<RelPath>); 2] {
    [Side::Local, Side::Remote].map(|side| (side, turnover(snapshot, plan, side, of_pages(side)).deleted))
}

/// Adds the files to what `turnover` says of the pages.
fn turnover(snapshot: &Snapshot, plan: &Plan, side: Side, mut turnover: Turnover) -> Turnover {
    for step in plan.steps() {
        let kind = snapshot.kind(side, &step.path);
        let is_new = || {
            kind != Some(NodeKind::File)
                && (side == Side::Remote || snapshot.any_local_file(&step.path).is_none())
        };
        match *step.op.expected() {
            Op::Delete(from) if from == side && kind != Some(NodeKind::Dir) => {
                turnover.deleted.push(step.path.clone())
            }
            Op::Transfer(to) if to == side && is_new() => turnover.created += 1,
            Op::Export | Op::Reuse(_) if side == Side::Local && is_new() => turnover.created += 1,
            _ => {}
        }
    }
    let is_local_file = |node: &&Local| matches!(node, Local::File(_) | Local::Claimed(_, Claim::Export));
    turnover.before += match side {
        Side::Local => snapshot.local.values().filter(is_local_file).count(),
        Side::Remote => snapshot
            .remote
            .values()
            .filter(|node| matches!(node, Remote::File(_) | Remote::Duplicate(_)))
            .count(),
    };
    turnover
}

/// A freshly mounted or unmounted directory may well hold a link, an excluded path, or `lost+found`.
fn is_bare(snapshot: &Snapshot, side: Side) -> bool {
    match side {
        Side::Local => snapshot.local.values().all(|node| node.aside().is_some()),
        Side::Remote => snapshot
            .remote
            .values()
            .all(|node| matches!(node, Remote::Aside(Aside::Excluded | Aside::Private))),
    }
}

/// Before any filter: a source that only holds what is excluded is the right one, and has been cleared.
fn is_empty(snapshot: &Snapshot, side: Side) -> bool {
    match side {
        Side::Local => {
            snapshot.local.keys().all(|path| is_own_name(path.name()) || path.as_str() == "lost+found")
        }
        Side::Remote => snapshot.remote.values().all(|node| matches!(node, Remote::Aside(Aside::Hidden))),
    }
}

/// Of both sides, each with whether it may be a directory.
fn paths(snapshot: &Snapshot) -> impl Iterator<Item = (&RelPath, bool)> {
    let local = snapshot.local.iter().map(|(path, node)| (path, node.any_file().is_none()));
    local.chain(snapshot.remote.iter().map(|(path, node)| (path, node.file().is_none())))
}
