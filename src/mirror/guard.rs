//! Stops a run that looks like an accident.

use serde::Serialize;

use super::plan::{Op, Plan};
use super::policy::{MaxDelete, Policy, Side};
use super::snapshot::{Kind as NodeKind, Snapshot};
use crate::error::{Error, Kind, Result};
use crate::rel_path::RelPath;
use crate::state::Agreed;

/// Up to this many deletions on a side never look like an accident.
const ALWAYS_ALLOWED: usize = 20;
const SAMPLE_PATHS: usize = 10;

#[derive(Serialize)]
struct Toll<'a> {
    side: &'static str,
    deletions: usize,
    files_before: usize,
    files_after: usize,
    paths: Vec<&'a RelPath>,
    max_delete: usize,
}

/// `base_had_files` holds for a stale base too: an unmounted directory has another inode.
pub fn check(policy: &Policy, snapshot: &Snapshot, plan: &Plan, base_had_files: bool) -> Result<()> {
    if !policy.delete {
        return Ok(());
    }
    let tolls = [Side::Local, Side::Remote].map(|side| (side, toll(snapshot, plan, side)));
    let enough = tolls.iter().map(|(_, toll)| toll.deletions).max().unwrap_or(0);
    for (side, toll) in tolls {
        let Toll { deletions, files_before, files_after, .. } = toll;
        let place = side.place();
        let message = match policy.max_delete {
            MaxDelete::AtMost(cap) if deletions > cap => {
                format!("the run would delete {deletions} file(s) {place}, and --max-delete allows {cap}")
            }
            MaxDelete::Guarded
                if policy.is_two_way()
                    && base_had_files
                    && files_before > 0
                    && is_bare(snapshot, side.other()) =>
            {
                format!(
                    "there is nothing {}, where the last run left files; {files_before} file(s) are {place}",
                    side.other().place()
                )
            }
            MaxDelete::Guarded if deletions > ALWAYS_ALLOWED && files_after * 2 < files_before => {
                format!(
                    "the run would delete {deletions} of the {files_before} files {place}, and leave {files_after}"
                )
            }
            _ => continue,
        };
        return Err(Error::new(Kind::TooManyDeletions, format!("{message}; nothing was changed"))
            .with_hint(format!("check that the directory is mounted and the token is right; if this is meant, add --max-delete {enough}"))
            .with_detail(&Toll { max_delete: enough, ..toll }));
    }
    Ok(())
}

fn toll<'a>(snapshot: &Snapshot, plan: &'a Plan, side: Side) -> Toll<'a> {
    let has_file = |path| snapshot.kind(side, path) == Some(NodeKind::File);
    let (mut deleted, mut created) = (Vec::new(), 0);
    for step in plan.steps() {
        match step.op {
            Op::Delete(from) if from == side && has_file(&step.path) => deleted.push(&step.path),
            Op::DeleteDuplicate(_) if side == Side::Remote => deleted.push(&step.path),
            Op::Copy(to) if to == side && !has_file(&step.path) => created += 1,
            _ => {}
        }
    }
    let duplicates = if side == Side::Remote { snapshot.duplicates.len() } else { 0 };
    let files_before = snapshot.file_count(side) + duplicates;
    let deletions = deleted.len();
    deleted.truncate(SAMPLE_PATHS);
    let side = if side == Side::Local { "local" } else { "remote" };
    Toll {
        side,
        deletions,
        files_before,
        files_after: (files_before + created).saturating_sub(deletions),
        paths: deleted,
        max_delete: deletions,
    }
}

fn is_bare(snapshot: &Snapshot, side: Side) -> bool {
    match side {
        Side::Local => snapshot.local.is_empty() && !snapshot.base.values().any(Agreed::is_export),
        Side::Remote => {
            snapshot.remote.is_empty() && snapshot.occupied.is_empty() && snapshot.unlisted.is_empty()
        }
    }
}
