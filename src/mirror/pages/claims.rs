//! Leaves the file planner a snapshot in which it has nothing to do about pages.

use std::collections::BTreeSet;
use std::mem;

use super::belongings::{Assets, claim, is_page};
use super::survey::not_a_page;
use crate::lark::Token;
use crate::mirror::model::node::{Aside, Claim, Local, Remote};
use crate::mirror::model::policy::{IfExists, Policy, Side};
use crate::mirror::model::snapshot::{Snapshot, take_subtree};
use crate::mirror::model::step::Reason;
use crate::mirror::plan::pages::inventory::{assets_of, is_markdown};
use crate::mirror::plan::pages::step::{Decisions, Step, Work};
use crate::mirror::report::left_out::{LeftOut, LeftOutReason};
use crate::page::is_conflict_copy;
use crate::rel_path::{RelPath, descendants};
use crate::state::pages::PageRecord;

/// Without `--pages`, recorded pages are left alone, with their images and conflict copies.
pub fn leave_pages_alone(snapshot: &mut Snapshot, recorded: &[(Token, PageRecord)]) -> Vec<LeftOut> {
    if recorded.is_empty() {
        return Vec::new();
    }
    let assets = Assets::recorded(recorded);
    let pages: BTreeSet<_> = recorded.iter().map(|(_, record)| &record.place.path).collect();
    let files = snapshot.local.iter().filter(|(_, node)| node.any_file().is_some());
    let left_out = files.filter_map(|(path, _)| match path {
        _ if is_conflict_copy(path.name()) => Some(LeftOut::new(path, LeftOutReason::ConflictCopy)),
        _ => (pages.contains(path) || assets.contains(path)).then(|| LeftOut::new(path, LeftOutReason::Page)),
    });
    let left_out: Vec<_> = left_out.collect();
    assets.claim(snapshot);
    left_out.iter().for_each(|it| claim(snapshot, &it.rel_path));

    let documents: BTreeSet<_> = recorded.iter().map(|(token, _)| token).collect();
    for node in snapshot.remote.values_mut() {
        if let Remote::Document(document) = node
            && documents.contains(&document.token)
        {
            document.format = None;
        }
    }
    left_out
}

/// In a wiki, puts each page's children at the path of its local directory, whatever its title is.
pub fn line_up_wiki(snapshot: &mut Snapshot, decisions: &Decisions) {
    let (parents, others): (Vec<_>, Vec<_>) = mem::take(&mut snapshot.remote)
        .into_iter()
        .partition(|(_, node)| matches!(node, Remote::Folder(..) | Remote::Aside(_)));
    let layout = &decisions.layout;
    let others =
        others.into_iter().map(|(path, node)| (path.placed_in(&layout.local_path(&path.parent())), node));
    // Documents make way for all else, so they go first.
    let (documents, files): (Vec<_>, Vec<_>) = others.partition(|(_, node)| node.kind().is_none());
    let parents = parents.into_iter().map(|(path, node)| (layout.local_path(&path), node));
    for (path, node) in documents.into_iter().chain(files).chain(parents) {
        snapshot.put_remote(path, node);
    }
    for step in &decisions.steps {
        let node = step.document.as_ref().and_then(|document| document.node.clone());
        let has_page = node.is_some() || matches!(step.work, Work::Create);
        let is_dir = matches!(snapshot.local.get(&step.stem), Some(Local::Dir));
        let is_free =
            snapshot.remote.get(&step.stem).is_none_or(|it| it.kind().is_none() && it.aside().is_none());
        if step.blocks_directory() && (is_dir || snapshot.has(Side::Remote, &step.stem)) {
            snapshot.set_aside(Side::Local, step.stem.clone(), Aside::PartOfPage);
        } else if is_dir && has_page && is_free {
            snapshot.put_remote(step.stem.clone(), Remote::Folder(node, None));
        }
    }
    snapshot.prune_below_asides();
}

/// Takes every Markdown file, on either side. Those that only Drive has, as plain files, are left out; or they
/// fail, if they were mirrored before, so that nobody takes them for deleted or published.
pub fn claim_markdown(
    snapshot: &mut Snapshot,
    policy: &Policy,
    if_exists: IfExists,
    steps: &mut Vec<Step>,
) -> Vec<LeftOut> {
    let pages: BTreeSet<_> = steps.iter().map(|step| step.path.clone()).collect();
    let mut left_out = Vec::new();
    let paths = snapshot.local.keys().chain(snapshot.remote.keys()).chain(snapshot.base.keys());
    for path in paths
        .filter(|path| is_markdown(path) || is_page(path, true) && pages.contains(*path))
        .cloned()
        .collect::<BTreeSet<_>>()
    {
        let is_on_drive = snapshot.remote_file(&path).is_some();
        if is_on_drive
            && snapshot.base.contains_key(&path)
            && !pages.contains(&path)
            && if_exists != IfExists::Overwrite
        {
            steps.push(Step::new(Work::Fail(not_a_page(&path, false)), &path, &RelPath::root(), ""));
        } else if is_on_drive && (policy.writes(Side::Local) || !policy.writes(Side::Remote)) {
            left_out.push(LeftOut::new(&path, LeftOutReason::MarkdownFile));
        } else if !is_page(&path, true) && snapshot.local_file(&path).is_some() && !policy.is_pull() {
            left_out.push(LeftOut::new(&path, LeftOutReason::ConflictCopy));
        }
        claim(snapshot, &path);
    }
    // A page that comes back takes the path from the plain file that it once was.
    for step in steps.iter().filter(|step| matches!(step.work, Work::Fetch) && !step.is_directory()) {
        if matches!(snapshot.remote.get(&step.path), Some(Remote::Aside(Aside::PartOfPage))) {
            snapshot.remote.remove(&step.path);
        }
    }
    left_out
}

/// Of a site, no other file is sent than those in `published`. A run that also brings files here
/// goes on with those that both sides have.
pub fn withhold_the_rest(snapshot: &mut Snapshot, policy: &Policy, published: &BTreeSet<RelPath>) {
    let is_kept = |path: &RelPath| {
        published.contains(path) || policy.writes(Side::Local) && snapshot.base.contains_key(path)
    };
    let rest = snapshot.local.iter().filter(|(path, node)| node.file().is_some() && !is_kept(path));
    for path in rest.map(|(path, _)| path.clone()).collect::<Vec<_>>() {
        claim(snapshot, &path);
    }
}

/// A draft counts as a deleted file, but its document never comes back over it.
pub fn spare_drafts(steps: &mut [Step], drafts: &BTreeSet<RelPath>) {
    for step in
        steps.iter_mut().filter(|step| matches!(step.work, Work::Fetch) && drafts.contains(&step.path))
    {
        step.work = Work::Skip(Reason::FileGone);
    }
}

/// A page that its step deletes, or takes elsewhere, is no reason to keep a directory or a folder.
pub fn take_out_departing(snapshot: &mut Snapshot, policy: &Policy, steps: &[Step]) {
    let departs =
        |step: &&Step| matches!(step.work, Work::DeleteDocument) || (step.moves_document && policy.delete);
    let departing: BTreeSet<_> = steps.iter().filter(departs).filter_map(Step::token).collect();
    snapshot
        .remote
        .retain(|_, node| node.document().is_none_or(|document| !departing.contains(&document.token)));
    for step in steps.iter().rev() {
        match step.work {
            Work::DeleteFile => {
                for path in
                    [Some(&step.path), snapshot.top.is_wiki().then_some(&step.stem)].into_iter().flatten()
                {
                    snapshot.local.remove(path);
                    snapshot.base.remove(path);
                }
                assets_of(&step.path).map(|dir| take_subtree(&mut snapshot.local, &dir));
            }
            Work::DeleteDocument
                if snapshot.top.is_wiki() && descendants(&snapshot.remote, &step.stem).next().is_none() =>
            {
                snapshot.remote.remove(&step.stem);
            }
            _ => {}
        }
    }
}

/// A directory is renamed before the file planner's deletions, which would then miss their files. The next run
/// sees to those.
pub fn spare_renamed(snapshot: &mut Snapshot, decisions: &Decisions) {
    let renamed = decisions.layout.renames.iter().flat_map(|renames| &renames.paths);
    let files = renamed.flat_map(|(dir, _)| descendants(&snapshot.local, dir)).map(|(path, _)| path);
    let is_at_risk =
        |path: &&RelPath| snapshot.base.contains_key(*path) && !snapshot.remote.contains_key(*path);
    for path in files.filter(is_at_risk).cloned().collect::<Vec<_>>() {
        snapshot.claim(&path, Claim::Page);
    }
}
