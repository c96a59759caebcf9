//! Hidden is not deleted. Before a manifest calls an item gone, the service is asked for it by its token.

use std::collections::{BTreeMap, HashSet};

use crate::error::Result;
use crate::lark::{NodeType, Token};
use crate::manifest::{Entry, EntryKind, LeftOut, Manifest};
use crate::mirror::model::node::{Aside, Remote};
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::remote::absence::{Answer, Question, ask_all};
use crate::mirror::remote::source::Source;
use crate::mirror::report::left_out::LeftOutReason;

/// The entries of the items that the source listed last time, and does not now. A wiki page's copy and its
/// directory are one item.
struct Missing<'a>(BTreeMap<&'a Token, Vec<&'a Entry>>);

/// Adds to `unseen` the items that are hidden, with all in them, and names the topmost.
pub fn ask_after(
    session: &Session,
    snapshot: &mut Snapshot,
    manifest: &Manifest,
    listed: &HashSet<Token>,
    unseen: &mut HashSet<Token>,
) -> Result<Vec<LeftOut>> {
    let job = session.job;
    let never_held = never_held(session, manifest, listed);
    let mut missing = Missing(BTreeMap::new());
    for entry in manifest.entries.iter().chain(&never_held) {
        // Before it deletes what the base knows, the run has asked already.
        let was_asked =
            job.policy.delete && snapshot.base.get(&entry.path).is_some_and(|it| *it.token() == entry.token);
        let is_accounted_for =
            listed.contains(entry.seed()) || listed.contains(&entry.token) || unseen.contains(&entry.token);
        if entry.kind != EntryKind::Asset && !entry.gone && !is_accounted_for && !was_asked {
            missing.0.entry(entry.seed()).or_default().push(entry);
        }
    }

    // What lay in a deleted folder may have left it first, so that is asked for in a second round.
    let mut hidden = BTreeMap::new();
    for is_topmost in [true, false] {
        let is_due = |item: &&Token| {
            missing.above(item).next().is_none() == is_topmost
                && !missing.above(item).any(|it| hidden.contains_key(it))
        };
        let items: Vec<&Token> = missing.0.keys().copied().filter(is_due).collect();
        let questions: Vec<_> =
            items.iter().map(|item| question(&snapshot.top, &missing.0[item], is_topmost)).collect();
        for (item, answer) in items.into_iter().zip(ask_all(session.client, job.threads, &questions)?) {
            match answer {
                Answer::Hidden => drop(hidden.insert(item, Aside::Hidden)),
                Answer::Unknown(error) => drop(hidden.insert(item, Aside::Unreadable(error))),
                // One that has been moved out of the source counts as deleted.
                Answer::Gone | Answer::Found(_) => {}
            }
        }
    }

    let mut left_out = Vec::new();
    for (item, entries) in &missing.0 {
        let Some(why) = missing.above(item).chain([*item]).find_map(|it| hidden.get(it)) else { continue };
        for entry in entries {
            unseen.insert(entry.token.clone());
            let is_free = !snapshot.remote.get(&entry.path).is_some_and(Remote::stands_for_a_local_path);
            if job.policy.delete && is_free && entry.sha256.is_some() && entry.kind != EntryKind::Page {
                snapshot.set_aside(Side::Remote, entry.path.clone(), why.clone());
            } else if !missing.above(item).any(|it| hidden.contains_key(it)) {
                let reason = if matches!(why, Aside::Hidden) {
                    LeftOutReason::Hidden
                } else {
                    LeftOutReason::NotPulled
                };
                let (node_type, token) = (Some(entry.node_type), Some(entry.token.clone()));
                left_out.push(LeftOut { node_type, token, ..reason.in_manifest(&entry.path) });
            }
        }
    }
    Ok(left_out)
}

/// What the last pull left out is not to be forgotten just because it has become hidden.
fn never_held(session: &Session, manifest: &Manifest, listed: &HashSet<Token>) -> Vec<Entry> {
    let mut unlisted = BTreeMap::new();
    for item in &manifest.left_out {
        if let (Some(token), Some(node_type)) = (&item.token, item.node_type)
            && !listed.contains(token)
            && !matches!(node_type, NodeType::Shortcut | NodeType::Other)
            && session.job.excludes.covering(&item.path, false).is_none()
        {
            unlisted
                .insert(token, Entry::new(item.path.clone(), EntryKind::File, token.clone(), "", node_type));
        }
    }
    for entry in &manifest.entries {
        unlisted.remove(&entry.token);
    }
    unlisted.into_values().collect()
}

impl<'a> Missing<'a> {
    /// The missing folders or pages that held the item, from the nearest on.
    fn above(&self, item: &Token) -> impl Iterator<Item = &'a Token> + use<'a, '_> {
        let parent =
            |item: &Token| self.0.get(item)?.first()?.parent.as_ref().filter(|it| self.0.contains_key(it));
        // A manifest that was mended by hand could lead in a circle.
        std::iter::successors(parent(item), move |item| parent(item)).take(self.0.len())
    }
}

/// One call answers 200 questions of access, and the others need no scope that a pull lacks.
fn question(top: &Source, entries: &[&Entry], is_topmost: bool) -> Question {
    let entry = entries.iter().find(|entry| !entry.is_folder()).unwrap_or(&entries[0]);
    let token = entry.token.clone();
    match &entry.node {
        Some(node) if is_topmost || entry.is_folder() => Question::Page(node.clone()),
        None if entry.is_folder() && matches!(top, Source::WikiSpaces) => Question::Space(token),
        None if entry.is_folder() && is_topmost => Question::Folder(token),
        _ => Question::Access(token, vec![entry.node_type]),
    }
}
