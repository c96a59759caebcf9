//! A listing may lag behind our own writes. To act on it then would delete a good file, upload a duplicate, or
//! bring back what we have just deleted.

use std::collections::HashMap;

use super::local_hashes;
use crate::error::{ErrorKind, Result};
use crate::lark::{NodeType, Token};
use crate::mirror::model::identified::Moves;
use crate::mirror::model::node::{Aside, Claim, Local, Remote, Waiting};
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::{Snapshot, Tree, is_covered, subtree};
use crate::mirror::remote::absence::{Answer, Question, ask_all};
use crate::rel_path::RelPath;
use crate::sort;
use crate::state::Agreed;
use crate::state::journal::{Note, Vacated, Written};

/// Leaves alone what a listing still shows in its old place.
pub fn doubt_recent_removals(session: &Session, snapshot: &mut Snapshot, vacated: &[Vacated]) {
    let (recent, old): (Vec<_>, Vec<_>) = vacated.iter().partition(|it| session.may_not_be_listed(it.at));
    session.journal.remove(old.into_iter().cloned().map(Note::Vacated));
    let is_still_shown = |Vacated { path, token, .. }: &&Vacated| match snapshot.remote.get(path) {
        Some(Remote::Aside(Aside::ListedTwice(_))) => true,
        Some(Remote::Aside(Aside::Unreadable(error))) => error.kind == ErrorKind::NotFound,
        node => node.and_then(Remote::token) == Some(token),
    };
    let stale = recent.into_iter().filter(is_still_shown).flat_map(|it| [Some(&it.path), it.to.as_ref()]);
    let paths: Tree<()> = stale.flatten().map(|path| (path.clone(), ())).collect();
    for path in paths.keys().filter(|path| !is_covered(&paths, &path.parent())) {
        leave_alone(session, snapshot, path.clone());
    }
}

/// Asks after what we wrote lately and no listing shows. Gives the paths of what is really gone, and leaves the
/// others alone.
pub fn prove_recent_writes_gone(
    session: &Session,
    snapshot: &mut Snapshot,
    written: &[Written],
) -> Result<Tree<()>> {
    let (recent, old): (Vec<_>, Vec<_>) = written.iter().partition(|it| session.may_not_be_listed(it.at));
    session.journal.remove(old.into_iter().cloned().map(Note::Written));
    let missing = unlisted(snapshot, recent);
    let mut gone = Tree::new();
    // Folders first: what a vanished folder held needs no call of its own.
    for (node_type, is_folder) in [(NodeType::Folder, true), (NodeType::File, false)] {
        let is_open = |it: &&Written| !is_covered(&gone, &it.path) && !snapshot.is_aside(&it.path);
        let asked: Vec<_> = missing.iter().filter(|it| it.is_folder == is_folder).filter(is_open).collect();
        let questions: Vec<_> = asked.iter().map(|it| Question::about(&it.token, node_type)).collect();
        for (Written { path, .. }, answer) in
            asked.into_iter().zip(ask_all(session.client, session.job.threads, &questions)?)
        {
            match answer {
                Answer::Gone => drop(gone.insert(path.clone(), ())),
                _ if snapshot.is_aside(path) => {}
                Answer::Unknown(error) if !error.kind.is_missing_scope() => {
                    snapshot.set_aside(Side::Remote, path.clone(), Aside::Unreadable(error))
                }
                // A file that may not be downloaded answers as a hidden one does.
                Answer::Found(_) | Answer::Hidden | Answer::Unknown(_) => {
                    leave_alone(session, snapshot, path.clone())
                }
            }
        }
    }
    for written in missing.iter().filter(|it| is_covered(&gone, &it.path)) {
        session.journal.forget_written(&written.token);
        session.note_progress();
    }
    Ok(gone)
}

/// Each under the path that the base has for it now, parents first.
fn unlisted(snapshot: &Snapshot, mut written: Vec<&Written>) -> Vec<Written> {
    written.retain(|it| snapshot.remote_token(&it.path) != Some(&it.token));
    if written.is_empty() {
        return Vec::new();
    }
    let listed = snapshot.listed_tokens();
    let paths: HashMap<&Token, &RelPath> =
        snapshot.base.iter().map(|(path, it)| (it.token(), path)).collect();
    let placed =
        |it: &Written| Written { path: (*paths.get(&it.token).unwrap_or(&&it.path)).clone(), ..it.clone() };
    let mut missing: Vec<_> =
        written.into_iter().filter(|it| !listed.contains(&it.token)).map(placed).collect();
    sort::by(&mut missing, |a, b| a.path.cmp(&b.path));
    missing
}

/// Sets `top` aside until Drive lists it, with a node for each path below it that the report must speak of.
pub fn leave_alone(session: &Session, snapshot: &mut Snapshot, top: RelPath) {
    let policy = &session.job.policy;
    let waiting =
        if policy.writes(Side::Remote) { waiting_below(session, snapshot, &top) } else { Vec::new() };
    snapshot.set_aside(Side::Remote, top, Aside::NotListedYet(Waiting::Nothing));
    snapshot
        .remote
        .extend(waiting.into_iter().map(|(path, what)| (path, Remote::Aside(Aside::NotListedYet(what)))));
}

fn waiting_below(session: &Session, snapshot: &mut Snapshot, top: &RelPath) -> Vec<(RelPath, Waiting)> {
    let paths: Vec<RelPath> = subtree(&snapshot.local, top).map(|(path, _)| path.clone()).collect();
    local_hashes::read(session, snapshot, &paths, &Moves::default());
    let here = subtree(&snapshot.local, top).filter_map(|(path, node)| {
        let agreed = snapshot.base.get(path);
        let waiting = match node {
            Local::File(_) if agreed.is_some_and(Agreed::is_export) => return None,
            Local::File(file) if file.stat.size == 0 => Waiting::UnchangedFile,
            Local::File(file)
                if file.hash.digest().is_some_and(|it| Some(it) == snapshot.base_digest(path)) =>
            {
                Waiting::UnchangedFile
            }
            Local::File(_) | Local::Claimed(_, Claim::Page) => Waiting::Change,
            Local::Dir if agreed.is_none() => Waiting::Change,
            _ => return None,
        };
        Some((path.clone(), waiting))
    });
    let deleted = subtree(&snapshot.base, top).filter(|(path, agreed)| {
        session.job.policy.delete
            && matches!(agreed, Agreed::File { .. })
            && !snapshot.local.contains_key(*path)
    });
    here.chain(deleted.map(|(path, _)| (path.clone(), Waiting::Change))).collect()
}
