//! Credentials, and in a backup what Drive's own rules name, are protected on the local side only: they are never
//! sent or deleted, but what Drive has there is still fetched.

use crate::exclude::Exclusion;
use crate::fingerprint::Digest;
use crate::mirror::model::job::Job;
use crate::mirror::model::node::{Aside, Hash, Local, NodeKind, Remote};
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::{Snapshot, Tree, is_covered, subtree};
use crate::mirror::plan::pages::inventory::EXTENSION;
use crate::rel_path::RelPath;

/// Sets aside every such path at which the run could do anything but fetch.
pub fn set_aside(job: &Job, snapshot: &mut Snapshot) {
    let (mut protected, mut repositories) = (Tree::new(), Vec::new());
    let local = snapshot.local.iter().map(|(path, node)| (Side::Local, path, node.aside()));
    let remote = snapshot.remote.iter().map(|(path, node)| (Side::Remote, path, node.aside()));
    for (side, path, aside) in local.chain(remote).filter(|(_, path, _)| job.excludes.may_be_private(path)) {
        let is_excluded = matches!(aside, Some(Aside::Excluded));
        match job.excludes.why(path, snapshot.kind(side, path) != Some(NodeKind::File)) {
            Some(Exclusion::Private(_)) if is_excluded => repositories.push((side, path.clone())),
            Some(why) if why.lets_in() && !is_excluded => drop(protected.insert(path.clone(), why)),
            _ => {}
        }
    }
    for (side, path) in repositories {
        match side {
            Side::Local => drop(snapshot.local.insert(path, Local::Aside(Aside::Private))),
            Side::Remote => drop(snapshot.remote.insert(path, Remote::Aside(Aside::Private))),
        }
    }
    for (top, why) in protected.iter().filter(|(top, _)| !is_covered(&protected, &top.parent())) {
        let why = if *why == Exclusion::IgnoredByDrive { Aside::Excluded } else { Aside::Private };
        let local = subtree(&snapshot.local, top).map(|(path, _)| path);
        let paths: Vec<_> =
            local.chain(subtree(&snapshot.remote, top).map(|(path, _)| path)).cloned().collect();
        for path in paths {
            let side = if snapshot.local.contains_key(&path) { Side::Local } else { Side::Remote };
            let is_present = side == Side::Local || snapshot.remote.contains_key(&path);
            let is_settled =
                matches!(snapshot.local.get(&path), Some(Local::Aside(Aside::Private | Aside::Excluded)))
                    || snapshot.remote.get(&path).is_some_and(|node| node.aside().is_some());
            if is_present && !is_settled && !can_only_be_fetched(job, snapshot, &path) {
                snapshot.set_aside(side, path, why.clone());
            }
        }
    }
}

fn can_only_be_fetched(job: &Job, snapshot: &mut Snapshot, path: &RelPath) -> bool {
    let policy = &job.policy;
    let is_a_page = |stem| snapshot.remote.get(stem).is_some_and(|node| node.document().is_some());
    if job.pages.is_some()
        && !policy.writes(Side::Remote)
        && path.as_str().strip_suffix(EXTENSION).is_some_and(is_a_page)
    {
        return true;
    }
    let Some(remote) = snapshot.remote.get(path).filter(|node| node.token().is_some()) else { return false };
    match snapshot.local.get(path) {
        _ if !policy.reads(Side::Remote) => false,
        // To `+sync` it would be a deletion, which must not travel either.
        None => !policy.is_two_way() || !snapshot.base.contains_key(path),
        Some(Local::Dir) => remote.kind() == Some(NodeKind::Dir),
        Some(Local::File(_)) if !policy.is_two_way() => remote.kind() != Some(NodeKind::Dir),
        Some(Local::File(file)) if remote.kind() == Some(NodeKind::File) => {
            let Ok(digest) = Digest::of_file(&path.under(&job.root), file.stat) else { return false };
            snapshot.set_local_hash(path, Hash::Known(digest));
            snapshot.base_digest(path) == Some(digest)
        }
        Some(_) => false,
    }
}
