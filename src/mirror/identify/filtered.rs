//! Sets aside what the job's filters pass by. From here on it is as any excluded path.

use std::collections::{BTreeSet, HashSet};

use crate::error::{Error, ErrorKind};
use crate::exclude::composed;
use crate::mirror::model::node::{Aside, Claim, Local, Remote};
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::pages::PagePaths;
use crate::rel_path::RelPath;

pub fn set_aside(session: &Session, snapshot: &mut Snapshot, pages: &PagePaths) {
    let filters = &session.job.filters;
    if !filters.are_given() {
        return;
    }
    let missing = listed_in_vain(session, snapshot, pages);
    let paths: BTreeSet<RelPath> = snapshot.local.keys().chain(snapshot.remote.keys()).cloned().collect();
    let mut in_use: HashSet<RelPath> =
        pages.taken.iter().flat_map(|path| path.ancestors().chain([path.clone()])).collect();
    let mut has_matched = !pages.taken.is_empty();
    // In reverse, so that a directory comes after all that it holds.
    for path in paths.into_iter().rev() {
        let (local, remote) = (snapshot.local.get(&path), snapshot.remote.get(&path));
        let aside = local.and_then(Local::aside).or(remote.and_then(Remote::aside));
        let is_dir = matches!(local, Some(Local::Dir)) || matches!(remote, Some(Remote::Folder(..)));
        let is_taken = match aside {
            // It may hold what is wanted, so its failure counts.
            Some(Aside::Unreadable(_) | Aside::Hidden | Aside::NotListedYet(_)) => true,
            Some(Aside::Symlink | Aside::SpecialFile | Aside::Private) => filters.admit_name(&path, false),
            Some(Aside::Duplicated(..) | Aside::ListedTwice(_)) => true,
            Some(_) => continue,
            None if matches!(local, Some(Local::Claimed(_, Claim::Page))) => continue,
            None if is_dir => {
                in_use.contains(&path) || (filters.go_by_name() && filters.admit_name(&path, true))
            }
            None => {
                has_matched |= filters.admit_name(&path, false);
                let stat = local.and_then(Local::any_file).map(|file| file.stat);
                filters.admit(&path, session.measures(stat, remote.and_then(Remote::modified)))
            }
        };
        if is_taken {
            in_use.insert(path.parent());
        } else {
            pass_by(snapshot, path);
        }
    }
    snapshot.prune_below_asides();
    if filters.includes.is_some() && filters.listed.is_none() && !has_matched {
        session.observer.warn("--include matches no file; a pattern starts from the local directory");
    }
    for path in missing {
        let error = Error::new(ErrorKind::NotFound, "--files-from lists it, and neither side has it")
            .with_hint("give each path from the local directory, as `git diff --name-only --relative` does");
        snapshot.local.insert(path, Local::Aside(Aside::Refused(error)));
    }
}

fn pass_by(snapshot: &mut Snapshot, path: RelPath) {
    match snapshot.remote.get_mut(&path) {
        // It must still count as being there, or its export under an earlier title would pass for its last.
        Some(Remote::Document(document)) => (document.format, document.is_excluded) = (None, true),
        Some(node) => *node = Remote::Aside(Aside::Excluded),
        None => {}
    }
    if let Some(node) = snapshot.local.get_mut(&path) {
        *node = Local::Aside(Aside::Excluded);
    }
    snapshot.base.remove(&path);
}

fn listed_in_vain(session: &Session, snapshot: &Snapshot, pages: &PagePaths) -> Vec<RelPath> {
    let Some(listed) = &session.job.filters.listed else { return Vec::new() };
    let mut missing = listed.paths().clone();
    for path in
        snapshot.local.keys().chain(snapshot.remote.keys()).chain(&pages.taken).chain(&pages.passed_by)
    {
        missing.remove(&*composed(path.as_str()));
    }
    // A line that opens with # or ; is a comment, as in rclone, unless a file is really called so.
    missing
        .into_iter()
        .filter(|path| !snapshot.is_aside(path) && !path.as_str().starts_with(['#', ';']))
        .collect()
}
