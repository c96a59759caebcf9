//! Before a run acts on a path as absent from Drive, it makes sure. A listing can skip an entry between two pages,
//! lag behind our own writes, or leave out what this identity may no longer see.

use super::{hidden, lag};
use crate::error::Result;
use crate::fingerprint::{Digest, Hasher};
use crate::mirror::model::node::{Claim, Local};
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::{Snapshot, Tree};
use crate::mirror::remote::absence::has_skipped_entries;
use crate::mirror::remote::walk::PagedFolder;
use crate::rel_path::RelPath;
use crate::state::journal::{Note, Notes};

/// Enough for any one step to get somewhere.
const CALLS_FOR_A_STEP: u64 = 4;

/// Sets aside each path that the run would act on as absent, but that is not proven to be. `new_pages` are the
/// pages to be made, each after the directory that it goes in.
pub fn prove(
    session: &Session,
    snapshot: &mut Snapshot,
    paged: Vec<(RelPath, PagedFolder)>,
    new_pages: Vec<(RelPath, RelPath)>,
    notes: &Notes,
) -> Result<()> {
    let policy = &session.job.policy;
    if !policy.writes(Side::Remote) && !policy.delete {
        return Ok(());
    }
    for path in skipped_by_paging(session, snapshot, &paged, new_pages, notes)? {
        lag::leave_alone(session, snapshot, path);
    }
    let gone = lag::prove_recent_writes_gone(session, snapshot, &notes.written)?;
    hidden::set_aside(session, snapshot, &gone)
}

/// Lists again each paged folder that lacks a local entry. If that shows anything new, none of its absences counts.
/// A run that cannot afford the second listing leaves the first for the next run to compare its own with.
fn skipped_by_paging(
    session: &Session,
    snapshot: &Snapshot,
    paged: &[(RelPath, PagedFolder)],
    new_pages: Vec<(RelPath, RelPath)>,
    notes: &Notes,
) -> Result<Vec<RelPath>> {
    if paged.is_empty() {
        return Ok(Vec::new());
    }
    let mut absent = absent_by_folder(session, snapshot);
    for (dir, path) in new_pages {
        absent.entry(dir).or_default().push(path);
    }
    let is_proven =
        |folder: &PagedFolder| notes.listings.get(&folder.source.key()) == Some(&fingerprint(folder));
    let doubted: Vec<_> =
        paged.iter().filter(|(path, folder)| absent.contains_key(path) && !is_proven(folder)).collect();
    let cost = doubted.iter().map(|(_, folder)| folder.pages as u64).sum::<u64>();
    let leaves_too_little =
        session.client.meter().calls_left().is_some_and(|left| left < cost + CALLS_FOR_A_STEP);
    if leaves_too_little && session.job.writes() && !doubted.is_empty() {
        session.journal.add(doubted.iter().map(|(_, it)| Note::Listing(it.source.key(), fingerprint(it))));
        session.note_progress();
    }
    let mut unproven = Vec::new();
    for (path, first) in doubted {
        if has_skipped_entries(session.client, first)? {
            session.journal.remove([Note::Listing(first.source.key(), fingerprint(first))]);
            unproven.extend(absent.remove(path).into_iter().flatten());
        }
    }
    Ok(unproven)
}

fn absent_by_folder(session: &Session, snapshot: &Snapshot) -> Tree<Vec<RelPath>> {
    let policy = &session.job.policy;
    let mut listed = None;
    let mut absent: Tree<Vec<RelPath>> = Tree::new();
    for (path, node) in &snapshot.local {
        let is_absent = match node {
            Local::Dir => !snapshot.has(Side::Remote, path),
            // An empty file that is new is never sent, so it must not cost a second listing on every run.
            Local::File(file) => {
                !snapshot.has(Side::Remote, path)
                    && (file.stat.size > 0 || policy.is_pull() || snapshot.base.contains_key(path))
            }
            Local::Claimed(_, Claim::Export) if policy.is_pull() => {
                snapshot.base.get(path).is_some_and(|agreed| {
                    !listed.get_or_insert_with(|| snapshot.listed_tokens()).contains(agreed.token())
                })
            }
            Local::Claimed(..) | Local::Aside(_) => false,
        };
        if is_absent {
            absent.entry(path.parent()).or_default().push(path.clone());
        }
    }
    absent
}

fn fingerprint(folder: &PagedFolder) -> Digest {
    let mut tokens: Vec<_> = folder.seen.iter().collect();
    tokens.sort_unstable();
    let mut hasher = Hasher::default();
    tokens.into_iter().for_each(|token| hasher.update(format!("{token}\n").as_bytes()));
    hasher.digest()
}
