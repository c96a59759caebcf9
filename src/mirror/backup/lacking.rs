//! What a backup lacks that its source's listing does not show, and how a pull tells of it.

use std::collections::HashSet;

use crate::error::{Error, ErrorKind, Result};
use crate::lark::Token;
use crate::manifest::{self, Manifest};
use crate::mirror::model::node::{Aside, Local, Remote};
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::plan::pages::inventory::is_markdown;
use crate::mirror::remote::source::Source;
use crate::mirror::report::left_out::{LeftOut, LeftOutReason};
use crate::mirror::report::outcome::RunOutcome;
use crate::observer::Observer;
use crate::rel_path::{RelPath, named};
use crate::sort;

/// A backup that has held spaces names them as hidden instead.
pub fn refuse_an_empty_source(snapshot: &Snapshot, manifest: &Manifest) -> Result<()> {
    if matches!(snapshot.top, Source::WikiSpaces) && snapshot.remote.is_empty() && manifest.entries.is_empty()
    {
        return Err(Error::new(
            ErrorKind::PermissionDenied,
            "this identity can see no wiki space, so there is nothing to back up",
        )
        .with_hint("make it a member of each space"));
    }
    Ok(())
}

/// The paths at which a link or a special file keeps out what the source has. Any may be a page's.
pub fn kept_out_by_links(snapshot: &Snapshot, has_pages: bool) -> Vec<manifest::LeftOut> {
    let mut left_out = Vec::new();
    for (path, node) in &snapshot.local {
        let is_wanted = || {
            snapshot.remote.get(path).is_some_and(Remote::stands_for_a_local_path)
                || (has_pages && is_markdown(path))
        };
        if matches!(node.aside(), Some(Aside::Symlink | Aside::SpecialFile)) && is_wanted() {
            left_out.push(LeftOutReason::LinkInTheWay.in_manifest(path));
        }
    }
    left_out
}

/// The items that are not listed, and whose copies lie where the run does not look.
pub fn set_aside(snapshot: &Snapshot, manifest: &Manifest, listed: &HashSet<Token>) -> HashSet<Token> {
    let unlisted = manifest.entries.iter().filter(|entry| !listed.contains(&entry.token));
    let is_held_back = |path: &RelPath| {
        path.lineage().any(|step| matches!(snapshot.local.get(step), Some(Local::Aside(Aside::LastCopy))))
    };
    unlisted
        .filter(|entry| snapshot.is_aside(&entry.path) && !is_held_back(&entry.path))
        .map(|entry| entry.token.clone())
        .collect()
}

pub fn warn_of_vanished(observer: &dyn Observer, vanished: &[RelPath]) {
    if let Some(paths) = named(vanished.iter()) {
        observer.warn(&format!(
            "the last copy of {} deleted item(s) has vanished from the backup, and can no longer be restored: {paths}",
            vanished.len()
        ));
    }
}

/// Adds to a pull's report what only its manifest knows to be lacking.
pub fn report(observer: &dyn Observer, manifest: &Manifest, outcome: &mut RunOutcome) {
    let mut added = Vec::new();
    for item in &manifest.left_out {
        match LeftOutReason::of_word(&item.reason) {
            // A run that has failed or stopped says so, and how many items that has cost.
            Some(LeftOutReason::NotPulled) if !manifest.finished => {}
            Some(reason) if reason.is_only_of_backups() => {
                let file_token = item.token.clone();
                added.push(LeftOut {
                    node_type: item.node_type,
                    file_token,
                    ..LeftOut::new(&item.path, reason)
                });
            }
            _ => {}
        }
    }
    let told: HashSet<_> =
        outcome.items.iter().filter(|item| item.reason.is_some()).map(|item| &item.rel_path).collect();
    for reason in [LeftOutReason::Hidden, LeftOutReason::NotPulled] {
        let paths = added.iter().filter(|item| item.reason == reason).map(|item| &item.rel_path);
        if let Some(paths) = named(paths.filter(|path| !told.contains(path))) {
            observer.warn(&format!("the backup lacks the present version of {}: {paths}", reason.explain()));
        }
    }
    outcome.left_out.append(&mut added);
    sort::by(&mut outcome.left_out, |a, b| a.rel_path.cmp(&b.rel_path));
}
