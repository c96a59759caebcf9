//! Absence needs proof. A listing can skip an entry between two pages, or lag behind our own writes, and to
//! act on it then would delete a good file or upload a duplicate.

use std::collections::HashSet;

use super::local;
use crate::error::Result;
use crate::lark::{NodeType, Token};
use crate::mirror::Session;
use crate::mirror::policy::Side;
use crate::mirror::scan::PagedFolder;
use crate::mirror::snapshot::{Local, Remote, Snapshot, Tree, Unlisted, is_covered, subtree};
use crate::pool;
use crate::rel_path::RelPath;
use crate::state::Agreed;

/// For how many seconds after our write a listing is not believed when it lacks the item.
const WRITE_LAG: i64 = 600;
/// The same, when it shows an item that we moved away or deleted. A person may have put it back, so the
/// doubt is short.
const REMOVAL_LAG: i64 = 60;

/// Sets aside each path that the run would act on as absent from Drive, but that is not proven to be.
pub fn prove_absences(
    session: &Session,
    snapshot: &mut Snapshot,
    paged: &[(RelPath, PagedFolder)],
) -> Result<()> {
    let policy = &session.job.policy;
    doubt_recent_removals(session, snapshot);
    if !policy.writes(Side::Remote) && !policy.delete {
        return Ok(());
    }
    for path in skipped_by_paging(session, snapshot, paged)? {
        leave_alone(session, snapshot, path);
    }
    // Folders first: what a vanished folder held needs no call of its own.
    let mut gone = Tree::new();
    for node_type in [NodeType::Folder, NodeType::File] {
        let mut written = recently_written(session, snapshot);
        written.retain(|(path, _, its_type)| *its_type == node_type && !is_covered(&gone, path));
        let proofs = pool::map(session.job.threads, &written, |(_, token, _)| {
            session.client.is_gone(token, node_type)
        });
        for ((path, ..), proof) in written.into_iter().zip(proofs) {
            match proof? {
                true => drop(gone.insert(path, ())),
                false => leave_alone(session, snapshot, path),
            }
        }
    }
    Ok(())
}

/// Takes the notes of our recent moves and deletions out of the base, and leaves alone what a listing still
/// shows in its old place.
fn doubt_recent_removals(session: &Session, snapshot: &mut Snapshot) {
    let notes: Vec<_> =
        snapshot.base.extract_if(.., |_, agreed| matches!(agreed, Agreed::Vacated { .. })).collect();
    for (path, note) in notes {
        let Agreed::Vacated { token, to, at } = note else { continue };
        if !is_within(session, at, REMOVAL_LAG) {
            snapshot.base_edits.push((path, None));
        } else if snapshot.remote.get(&path).and_then(Remote::token) == Some(&token) {
            std::iter::once(path).chain(to).for_each(|path| leave_alone(session, snapshot, path));
        }
    }
}

fn is_within(session: &Session, moment: Option<i64>, seconds: i64) -> bool {
    moment.is_some_and(|moment| {
        session.client.server_time().is_none_or(|now| now.saturating_sub(moment) <= seconds)
    })
}

/// Lists again each paged folder that lacks a local entry. If that shows anything new, none of its absences counts.
fn skipped_by_paging(
    session: &Session,
    snapshot: &Snapshot,
    paged: &[(RelPath, PagedFolder)],
) -> Result<Vec<RelPath>> {
    if paged.is_empty() {
        return Ok(Vec::new());
    }
    // An empty file that is new is never sent, so it must not cost a second listing on every run.
    let may_be_deleted = |path| session.job.policy.is_pull() || snapshot.base.contains_key(path);
    let is_inert =
        |path, node: &Local| node.file().is_some_and(|file| file.stat.size == 0) && !may_be_deleted(path);
    let mut absent: Tree<Vec<RelPath>> = Tree::new();
    for (path, node) in &snapshot.local {
        if !snapshot.remote.contains_key(path) && !is_inert(path, node) {
            absent.entry(path.parent()).or_default().push(path.clone());
        }
    }
    let mut unproven = Vec::new();
    for (folder, first) in paged {
        let Some(paths) = absent.remove(folder) else { continue };
        let second = first.source.children(session.client)?;
        if second.entries.iter().any(|child| !first.seen.contains(&child.entry.token)) {
            unproven.extend(paths);
        }
    }
    Ok(unproven)
}

/// What we wrote lately and no listing shows, as path, token and type.
fn recently_written(session: &Session, snapshot: &Snapshot) -> Vec<(RelPath, Token, NodeType)> {
    let mut missing = Vec::new();
    for (path, agreed) in &snapshot.base {
        if let Agreed::File { token, written_at, .. } | Agreed::Folder { token, written_at } = agreed
            && is_within(session, *written_at, WRITE_LAG)
            && snapshot.remote.get(path).and_then(Remote::token) != Some(token)
        {
            let node_type =
                if matches!(agreed, Agreed::Folder { .. }) { NodeType::Folder } else { NodeType::File };
            missing.push((path.clone(), token.clone(), node_type));
        }
    }
    if !missing.is_empty() {
        let losers = snapshot.duplicates.iter().map(|(_, file)| &file.token);
        let listed: HashSet<&Token> =
            snapshot.remote.values().filter_map(Remote::token).chain(losers).collect();
        missing.retain(|(_, token, _)| !listed.contains(token));
    }
    missing
}

fn leave_alone(session: &Session, snapshot: &mut Snapshot, top: RelPath) {
    let paths: Vec<RelPath> = subtree(&snapshot.local, &top).map(|(path, _)| path.clone()).collect();
    local::hash(session, snapshot, &paths);
    for path in paths {
        let has_changed = match snapshot.local_file(&path) {
            Some(file) => {
                file.stat.size > 0
                    && (file.hash.digest().is_none() || file.hash.digest() != snapshot.base_digest(&path))
            }
            None if snapshot.base.contains_key(&path) => continue,
            None => true,
        };
        snapshot.unlisted.push(Unlisted { path, has_changed });
    }
    let is_deleted_here = |(path, agreed): &(&RelPath, &Agreed)| {
        session.job.policy.delete
            && matches!(agreed, Agreed::File { .. })
            && !snapshot.local.contains_key(*path)
    };
    let deleted: Vec<_> =
        subtree(&snapshot.base, &top).filter(is_deleted_here).map(|(path, _)| path.clone()).collect();
    snapshot.unlisted.extend(deleted.into_iter().map(|path| Unlisted { path, has_changed: true }));
    snapshot.set_aside(top);
}
