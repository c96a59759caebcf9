//! From a step and its outcome to the items that report it.

use super::effect::{Effect, Exception};
use crate::error::{Error, ErrorKind, Result};
use crate::lark::Token;
use crate::mirror::model::node::{NodeKind, Remote};
use crate::mirror::model::policy::{Policy, Side};
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Phase, Reason};
use crate::mirror::report::item::{Action, Direction, Item, Novelty};
use crate::rel_path::names::short_id;
use crate::rel_path::{RelPath, descendants};

pub fn add_items(
    items: &mut Vec<Item>,
    policy: &Policy,
    snapshot: &Snapshot,
    path: &RelPath,
    op: &Op,
    outcome: Result<Effect>,
) {
    let (action, direction, phase) = intent(snapshot, path, op);
    let mut item = Item { direction: Some(direction), ..Item::new(path, action) };
    let is_there = match direction {
        Direction::Pull => snapshot.local.contains_key(path),
        Direction::Push => snapshot.has(Side::Remote, path),
        Direction::Conflict => true,
    };
    item.novelty = Novelty::of(is_there, snapshot.base.contains_key(path));
    item.is_folder =
        [Side::Local, Side::Remote].iter().any(|side| snapshot.kind(*side, path) == Some(NodeKind::Dir));
    add_subject(&mut item, policy, snapshot, op);
    match outcome {
        Ok(effect) => add_effect(&mut item, phase, effect),
        Err(error) => add_failure(&mut item, op, phase, &error),
    }
    if !policy.is_two_way() {
        item.direction = None;
    } else if item.action == Action::Skipped {
        item.file_token = None;
    }
    match op {
        _ if item.failure.is_some() => items.push(item),
        Op::Nothing | Op::EditRecovered(_) => {}
        // A local directory comes with what is in it, as it does in a pull.
        Op::CreateDir(Side::Local)
            if descendants(&snapshot.remote, path).any(|(_, node)| node.kind().is_some()) => {}
        Op::KeepBoth { conflict_copy } if item.action == Action::Downloaded => {
            let (direction, new_path) = (Some(Direction::Conflict), Some(conflict_copy.clone()));
            items.extend([Item { direction, new_path, ..Item::new(path, Action::RenamedLocal) }, item]);
        }
        _ => items.push(item),
    }
}

/// What the step is called if it succeeds, and the phase if it does not.
fn intent(snapshot: &Snapshot, path: &RelPath, op: &Op) -> (Action, Direction, Phase) {
    let is = |side, kind| snapshot.kind(side, path) == Some(kind);
    let (side, action, phase) = match *op {
        Op::CreateDir(Side::Local) => (Side::Local, Action::FolderCreated, Phase::Local),
        Op::CreateDir(Side::Remote) => (Side::Remote, Action::FolderCreated, Phase::CreateFolder),
        Op::Transfer(Side::Local)
        | Op::Unchanged(Side::Local)
        | Op::Export
        | Op::Reuse(_)
        | Op::KeepBoth { .. }
        | Op::Depends(_) => (Side::Local, Action::Downloaded, Phase::Download),
        Op::Transfer(_) | Op::Unchanged(_) if is(Side::Remote, NodeKind::File) => {
            (Side::Remote, Action::Overwritten, Phase::Upload)
        }
        Op::Transfer(_) | Op::Unchanged(_) | Op::UploadConflictCopy(_) => {
            (Side::Remote, Action::Uploaded, Phase::Upload)
        }
        Op::Move(ref moved) if moved.side == Side::Local => (Side::Local, Action::MovedLocal, Phase::Move),
        Op::Move(_) => (Side::Remote, Action::MovedRemote, Phase::Move),
        Op::Delete(Side::Local) if is(Side::Local, NodeKind::Dir) => {
            (Side::Local, Action::DirectoryDeleted, Phase::DeleteLocal)
        }
        Op::Delete(Side::Remote) if is(Side::Remote, NodeKind::Dir) => {
            (Side::Remote, Action::FolderDeleted, Phase::Delete)
        }
        Op::Delete(Side::Local) => (Side::Local, Action::DeletedLocal, Phase::DeleteLocal),
        Op::Delete(Side::Remote) => (Side::Remote, Action::DeletedRemote, Phase::Delete),
        Op::Skip(side, _) => (side, Action::Skipped, Phase::Local),
        Op::RecoverEdit(_) | Op::EditRecovered(_) => {
            return (Action::Downloaded, Direction::Conflict, Phase::Conflict);
        }
        Op::Conflict(_) | Op::Nothing => return (Action::Skipped, Direction::Conflict, Phase::Conflict),
        Op::Fail(Phase::Conflict, _) => return (Action::Failed, Direction::Conflict, Phase::Conflict),
        Op::Fail(phase @ (Phase::Download | Phase::List), _) => (Side::Local, Action::Failed, phase),
        Op::Fail(phase, _) => (Side::Remote, Action::Failed, phase),
    };
    (action, side.into(), phase)
}

/// What the plan knew of the path.
fn add_subject(item: &mut Item, policy: &Policy, snapshot: &Snapshot, op: &Op) {
    let path = item.rel_path.clone();
    let is_about_the_remote_node = !matches!(op, Op::Delete(Side::Local) | Op::CreateDir(_));
    match snapshot.remote.get(&path) {
        Some(Remote::File(file)) if file.has_namesakes => {
            item.source_id = Some(format!("hash_{}", short_id(&file.token)))
        }
        Some(Remote::Duplicate(duplicate)) if matches!(op, Op::Delete(Side::Remote)) => {
            item.file_token = Some(duplicate.file.token.clone());
            item.rel_path = path.parent().child(&duplicate.namesake).unwrap_or(path);
            return;
        }
        Some(Remote::Document(document)) if policy.brings_exports() && document.format.is_some() => {
            (item.file_token, item.exported_from) = (Some(document.token.clone()), Some(document.node_type));
        }
        _ if is_about_the_remote_node => item.file_token = snapshot.remote_token(&path).cloned(),
        _ => {}
    }
    match op {
        Op::Move(moved) => item.from_path = Some(moved.from.clone()),
        Op::Reuse(reuse) => item.reused_from = Some(reuse.from.clone()),
        Op::RecoverEdit(overwrite) => item.from_path = Some(overwrite.path.clone()),
        Op::Unchanged(_) => item.unchanged = true,
        Op::Skip(_, reason) => item.skip(*reason),
        Op::Conflict(_) => item.skip(Some(Reason::UserSkipped)),
        _ => {}
    }
    if !policy.writes(Side::Local) {
        item.size_bytes = snapshot.local_file(&path).map(|file| file.stat.size).filter(|&size| size > 0);
    }
}

fn add_effect(item: &mut Item, phase: Phase, effect: Effect) {
    item.file_token = effect.token.or(item.file_token.take());
    item.version = if item.action == Action::Overwritten { effect.version } else { None };
    item.url = effect.url;
    if effect.could_not_reuse {
        item.reused_from = None;
    }
    match effect.exception {
        None => {}
        Some(Exception::AlreadyDeleted) => item.action = Action::AlreadyDeleted,
        Some(Exception::Flawed(error)) => item.fail(phase, &error),
        Some(Exception::Skipped(reason)) => {
            if reason == Reason::Disappeared && item.action != Action::Uploaded {
                item.direction = Some(Direction::Conflict);
            }
            item.skip(Some(reason));
        }
    }
}

fn add_failure(item: &mut Item, op: &Op, phase: Phase, error: &Error) {
    if phase == Phase::Upload
        && let Some(token) = error.facts.file_token.as_deref()
    {
        item.file_token = Some(Token::new(token));
    }
    item.reused_from = None;
    let is_local = matches!(
        error.kind,
        ErrorKind::FileIo
            | ErrorKind::LocalFileChanged
            | ErrorKind::NameCollision
            | ErrorKind::PathTypeConflict
    );
    match op {
        Op::KeepBoth { .. } if is_local => {
            item.direction = Some(Direction::Conflict);
            item.fail(Phase::Conflict, error);
        }
        Op::Transfer(Side::Local) | Op::Export | Op::Reuse(_) if is_local => item.fail(Phase::Local, error),
        _ => item.fail(phase, error),
    }
}
