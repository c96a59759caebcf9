//! The third stage: from three trees to a list of steps. Nothing here does I/O or reads a clock.

mod asides;
mod direction;
pub mod exports;
pub mod files;
mod follow;
pub mod guard;
pub mod pages;
#[cfg(test)]
mod properties;
mod stages;

pub use files::conflicts::{recover_edits, settle};
use files::{agreements, content, ignore_file, one_way, reuse, two_way};
pub use stages::{Handover, Plan};

use super::model::policy::{IfExists, Mode, Policy, Side};
use super::model::snapshot::Snapshot;
use super::model::step::{Op, Reason};
use crate::sort;

/// Decides each path on its own. For `+sync`, the moves have lined the trees up first.
pub fn decide(policy: &Policy, snapshot: &Snapshot) -> Plan {
    let mut plan = Plan::default();
    match policy.mode {
        Mode::Compare => {}
        Mode::OneWay { to: Side::Local, if_exists } => {
            one_way::pull(&mut plan, snapshot, if_exists, policy.delete);
            exports::pull(&mut plan, snapshot, if_exists, policy.delete);
            sort::by(&mut plan.deletions, |a, b| a.path.as_str().split('/').cmp(b.path.as_str().split('/')));
            reuse::local_bytes(&mut plan, snapshot);
        }
        Mode::OneWay { to: Side::Remote, if_exists } => one_way::push(&mut plan, snapshot, if_exists, policy),
        Mode::TwoWay(_) => {
            two_way::sync(&mut plan, snapshot, policy.delete);
            if policy.brings_exports() {
                exports::pull(&mut plan, snapshot, IfExists::Smart, policy.delete);
                // A sync reports only what has changed.
                plan.files.retain(|step| !matches!(step.op, Op::Skip(_, None)));
            }
        }
    }
    if let Mode::OneWay { to, .. } = policy.mode
        && policy.prunes_dirs
    {
        one_way::prune_dirs(&mut plan, snapshot, to);
    }
    // In a wiki the directories are pages, and a deletion is for good.
    if let Mode::OneWay { to, if_exists } = policy.mode
        && policy.delete
        && (to == Side::Local || !snapshot.top.is_wiki())
    {
        files::kind_changes::follow(&mut plan, snapshot, to, if_exists);
    }
    asides::account_for(&mut plan, policy, snapshot);
    if snapshot.top.is_wiki() {
        fit_to_wiki(&mut plan, snapshot);
    }
    for step in plan.files.iter_mut().chain(&mut plan.clearing).chain(&mut plan.deletions) {
        step.op.for_each_branch(&mut |op| ignore_file::protect(snapshot, &step.path, op));
    }
    if let Some(side) = policy.only {
        direction::keep_to(side, &mut plan);
    }
    sort::by(&mut plan.files, |a, b| a.path.cmp(&b.path));
    sort::by_key(&mut plan.folders, |step| (step.path.depth(), step.path.clone()));
    plan.base_edits = agreements::of(policy, snapshot);
    plan
}

/// A wiki's directories are pages, which their own planner makes and removes. And a wiki has no trash, so only
/// a file that is as the directory last held it is deleted there.
fn fit_to_wiki(plan: &mut Plan, snapshot: &Snapshot) {
    plan.folders.retain(|step| !matches!(step.op, Op::CreateDir(Side::Remote)));
    plan.dir_deletions.retain(|step| !matches!(step.op, Op::Delete(Side::Remote)));
    for step in plan.deletions.iter_mut().filter(|step| matches!(step.op, Op::Delete(Side::Remote))) {
        let Some(file) = snapshot.remote_file(&step.path) else { continue };
        let base = snapshot.base_digest(&step.path);
        step.op = content::by_content(file, [None, base], true, &|held| match base {
            Some(_) if held == base => Op::Delete(Side::Remote),
            _ => Op::Skip(Side::Remote, Some(Reason::CannotBeUndone)),
        });
    }
}
