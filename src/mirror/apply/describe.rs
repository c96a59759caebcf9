//! From a step and its outcome to the items that report it.

use super::{Effect, Twist};
use crate::error::{Error, Kind, Result};
use crate::lark::Token;
use crate::mirror::item::{Action, Direction, Item};
use crate::mirror::plan::{Op, Phase, Reason, Step};
use crate::mirror::policy::{Policy, Side};
use crate::mirror::snapshot::{Kind as NodeKind, Origin, Remote, Snapshot};
use crate::rel_path::descendants;
use crate::rel_path::names::short_id;

pub fn items(policy: &Policy, snapshot: &Snapshot, step: &Step, outcome: Result<Effect>) -> Vec<Item> {
    let (action, direction, phase) = intent(snapshot, step);
    let mut item = Item { direction: Some(direction), ..Item::new(&step.path, action) };
    add_subject(&mut item, policy, snapshot, step);
    match outcome {
        Ok(effect) => add_effect(&mut item, phase, effect),
        Err(error) => add_failure(&mut item, step, phase, &error),
    }
    if !policy.is_two_way() {
        item.direction = None;
    } else if item.action == Action::Skipped {
        item.file_token = None;
    }
    match &step.op {
        _ if item.failure.is_some() => vec![item],
        // A local directory comes with what is in it, as it does in a pull.
        Op::CreateDir(Side::Local) if descendants(&snapshot.remote, &step.path).next().is_some() => vec![],
        Op::KeepBoth { copy } if item.action == Action::Downloaded => {
            let renamed = Item::new(&step.path, Action::RenamedLocal);
            vec![Item { direction: Some(Direction::Conflict), new_path: Some(copy.clone()), ..renamed }, item]
        }
        _ => vec![item],
    }
}

/// What the step is called if it succeeds, and the phase if it does not.
fn intent(snapshot: &Snapshot, step: &Step) -> (Action, Direction, Phase) {
    let is = |side, kind| snapshot.kind(side, &step.path) == Some(kind);
    let by_side = |side, local, remote| if side == Side::Local { local } else { remote };
    let (side, (action, phase)) = match step.op {
        Op::CreateDir(side) => (
            side,
            by_side(
                side,
                (Action::FolderCreated, Phase::Local),
                (Action::FolderCreated, Phase::CreateFolder),
            ),
        ),
        Op::Copy(Side::Local) | Op::Unchanged(Side::Local) | Op::KeepBoth { .. } => {
            (Side::Local, (Action::Downloaded, Phase::Download))
        }
        Op::Copy(_) | Op::Unchanged(_) if is(Side::Remote, NodeKind::File) => {
            (Side::Remote, (Action::Overwritten, Phase::Upload))
        }
        Op::Copy(_) | Op::Unchanged(_) | Op::UploadCopy { .. } => {
            (Side::Remote, (Action::Uploaded, Phase::Upload))
        }
        Op::Move(ref moved) => (
            moved.side,
            by_side(moved.side, (Action::MovedLocal, Phase::Move), (Action::MovedRemote, Phase::Move)),
        ),
        Op::Delete(side) if is(side, NodeKind::Dir) => (
            side,
            by_side(
                side,
                (Action::FolderDeleted, Phase::DeleteLocal),
                (Action::FolderDeleted, Phase::Delete),
            ),
        ),
        Op::Delete(Side::Local) => (Side::Local, (Action::DeletedLocal, Phase::DeleteLocal)),
        Op::Delete(Side::Remote) | Op::DeleteDuplicate(_) => {
            (Side::Remote, (Action::DeletedRemote, Phase::Delete))
        }
        Op::Skip(side, _) => (side, (Action::Skipped, Phase::Local)),
        Op::Conflict => return (Action::Skipped, Direction::Conflict, Phase::Conflict),
        Op::Fail(Phase::Conflict, _) => return (Action::Failed, Direction::Conflict, Phase::Conflict),
        Op::Fail(Phase::Download, _) => (Side::Local, (Action::Failed, Phase::Download)),
        Op::Fail(phase, _) => (Side::Remote, (Action::Failed, phase)),
    };
    (action, side.into(), phase)
}

/// What the plan knew of the path.
fn add_subject(item: &mut Item, policy: &Policy, snapshot: &Snapshot, step: &Step) {
    item.file_token = match &step.op {
        Op::Delete(Side::Local) | Op::CreateDir(_) => None,
        Op::Copy(Side::Remote) if snapshot.remote_file(&step.path).is_none() => None,
        Op::DeleteDuplicate(file) => Some(file.token.clone()),
        _ => snapshot.remote.get(&step.path).and_then(Remote::token).cloned(),
    };
    match snapshot.remote_file(&step.path).map(|file| file.origin) {
        Some(Origin::Duplicate) => {
            item.source_id = item.file_token.take().map(|token| format!("hash_{}", short_id(&token)))
        }
        Some(Origin::Export(node_type, _)) => item.exported_from = Some(node_type),
        Some(Origin::Plain) | None => {}
    }
    match &step.op {
        Op::Move(moved) => item.from_path = Some(moved.from.clone()),
        Op::Unchanged(_) => item.unchanged = true,
        Op::Skip(_, reason) => item.skip(*reason),
        Op::Conflict => item.skip(Some(Reason::UserSkipped)),
        _ => {}
    }
    if !policy.writes(Side::Local) && !matches!(step.op, Op::DeleteDuplicate(_)) {
        item.size_bytes = snapshot.local_file(&step.path).map(|file| file.stat.size).filter(|&size| size > 0);
    }
}

fn add_effect(item: &mut Item, phase: Phase, effect: Effect) {
    item.file_token = effect.token.or(item.file_token.take());
    item.version = effect.version.filter(|_| item.action == Action::Overwritten);
    item.url = effect.url;
    match effect.twist {
        None => {}
        Some(Twist::AlreadyDeleted) => item.action = Action::AlreadyDeleted,
        Some(Twist::Flawed(error)) => item.fail(phase, &error),
        Some(Twist::Skipped(reason)) => {
            if reason == Reason::Disappeared && item.action != Action::Uploaded {
                item.direction = Some(Direction::Conflict);
            }
            item.skip(Some(reason));
        }
    }
}

fn add_failure(item: &mut Item, step: &Step, phase: Phase, error: &Error) {
    if let Some(token) = error.facts.file_token.as_deref().filter(|_| phase == Phase::Upload) {
        item.file_token = Some(Token::new(token));
    }
    let is_local = matches!(
        error.kind,
        Kind::FileIo | Kind::LocalFileChanged | Kind::NameCollision | Kind::PathTypeConflict
    );
    match step.op {
        Op::KeepBoth { .. } if is_local => {
            item.direction = Some(Direction::Conflict);
            item.fail(Phase::Conflict, error);
        }
        Op::Copy(Side::Local) if is_local => item.fail(Phase::Local, error),
        _ => item.fail(phase, error),
    }
}
