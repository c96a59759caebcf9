//! In a pull, the local copy of an item that has moved stays until the item has arrived at its new place.

use std::collections::{HashMap, HashSet};

use crate::lark::Token;
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Reason, Step};
use crate::mirror::plan::stages::{Handover, Plan};
use crate::rel_path::RelPath;

/// `astray` are the items that have left a listing, may still exist, and are in no other.
pub fn keep(mut plan: Plan, snapshot: &Snapshot, astray: Vec<&Token>) -> Plan {
    spare(&mut plan, snapshot, astray);
    hand_over(&mut plan, snapshot);
    plan
}

/// The item whose local copy this step would remove, or replace by another item.
fn displaced_by<'a>(snapshot: &'a Snapshot, step: &Step) -> Option<&'a Token> {
    let held = snapshot.base.get(&step.path)?.token();
    let is_lost = step.op.is_work()
        && snapshot.listed_at(&step.path) != Some(held)
        && snapshot.any_local_file(&step.path).is_some();
    is_lost.then_some(held)
}

fn spare<'a>(plan: &mut Plan, snapshot: &'a Snapshot, mut astray: Vec<&'a Token>) {
    if astray.is_empty() {
        return;
    }
    let mut threats: HashMap<&Token, Vec<&mut Step>> = HashMap::new();
    for step in plan.files.iter_mut().chain(&mut plan.clearing).chain(&mut plan.deletions) {
        if let Some(token) = displaced_by(snapshot, step) {
            threats.entry(token).or_default().push(step);
        }
    }
    while let Some(token) = astray.pop() {
        for step in threats.remove(token).unwrap_or_default() {
            step.op = Op::Skip(Side::Local, Some(Reason::MayHaveMoved));
            // The item that was to take the path does not arrive, so its own old copy must stay too.
            astray.extend(snapshot.listed_at(&step.path));
        }
    }
}

/// Takes out of `plan.files` each step that must wait for another. In a ring, as when two files have swapped
/// names, one has to go first.
fn hand_over(plan: &mut Plan, snapshot: &Snapshot) {
    let displaced: HashSet<_> = plan.files.iter().filter_map(|step| displaced_by(snapshot, step)).collect();
    let arrivals: HashMap<&Token, &RelPath> = (plan.files.iter().filter(|step| step.op.is_work()))
        .filter_map(|step| Some((snapshot.listed_at(&step.path)?, &step.path)))
        .filter(|(token, _)| displaced.contains(token))
        .collect();
    let awaited = |step: &Step| Some((*arrivals.get(displaced_by(snapshot, step)?)?).clone());
    let mut waits: HashMap<RelPath, RelPath> =
        plan.files.iter().filter_map(|step| Some((step.path.clone(), awaited(step)?))).collect();
    if waits.is_empty() {
        return;
    }

    let mut order = Vec::new();
    for step in &plan.files {
        let (mut chain, mut path) = (Vec::new(), step.path.clone());
        while let Some(awaits) = waits.remove(&path) {
            chain.push((std::mem::replace(&mut path, awaits.clone()), awaits));
        }
        if chain.iter().any(|(waiting, _)| *waiting == path) {
            chain.pop();
        }
        order.extend(chain.into_iter().rev());
    }
    let waiting: HashSet<_> = order.iter().map(|(path, _)| path.clone()).collect();
    let steps = plan.files.extract_if(.., |step| waiting.contains(&step.path));
    let mut steps: HashMap<_, _> = steps.map(|step| (step.path.clone(), step)).collect();
    let handover = |(path, awaits)| Some(Handover { step: steps.remove(&path)?, awaits });
    plan.handovers = order.into_iter().filter_map(handover).collect();
}
