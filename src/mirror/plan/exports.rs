//! The planner of exports. `+pull` keeps them current; the other commands only say what is amiss with them.

use std::collections::HashSet;

use serde::Serialize;

use super::files::content::unreadable;
use super::follow::{Pair, deletion, unless_blocked};
use super::stages::Plan;
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::model::node::{Claim, Document, Local};
use crate::mirror::model::policy::{IfExists, Side};
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Step};
use crate::mirror::report::diff::Located;
use crate::rel_path::RelPath;
use crate::state::Agreed;

/// How the exports stand to their documents. Each list is sorted by path.
#[derive(Default, Serialize)]
pub struct Survey {
    pub never_exported: Vec<Located>,
    pub stale: Vec<Located>,
    pub missing: Vec<Located>,
    pub edited: Vec<Located>,
    /// The document is gone, so the export is the last of it.
    pub orphaned: Vec<Located>,
}

pub fn pull(plan: &mut Plan, snapshot: &Snapshot, if_exists: IfExists, delete: bool) {
    for (path, document) in wanted(snapshot) {
        let agreed = snapshot.base.get(path);
        let op = match snapshot.local.get(path) {
            Some(Local::Claimed(_, Claim::Page)) => continue,
            Some(Local::Claimed(local, Claim::Export)) => {
                let pair = Pair {
                    to: Side::Local,
                    local: local.hash.digest(),
                    remote: agreed.and_then(|agreed| current_content(agreed, document)),
                    base: agreed.and_then(Agreed::digest),
                    time: local.pull_by_time(document.modified),
                };
                let failure = if if_exists != IfExists::Skip { unreadable(Some(local), None) } else { None };
                failure.unwrap_or_else(|| pair.decide(if_exists, Op::Export))
            }
            _ => unless_blocked(snapshot, path, Op::Export),
        };
        plan.files.push(Step::new(path, op));
    }
    if delete {
        delete_superseded(plan, snapshot, if_exists);
    }
}

/// An export is kept while its document is listed, unless this run writes it anew under another name.
fn delete_superseded(plan: &mut Plan, snapshot: &Snapshot, if_exists: IfExists) {
    let listed = document_tokens(snapshot);
    let written: HashSet<_> =
        wanted(snapshot).map(|(path, document)| (&document.token, extension(path))).collect();
    for (path, file) in
        snapshot.claimed(Claim::Export).filter(|(path, _)| !snapshot.remote.contains_key(*path))
    {
        let Some(Agreed::Export { token, digest, .. }) = snapshot.base.get(path) else { continue };
        if !listed.contains(token) || written.contains(&(token, extension(path))) {
            plan.deletions.push(Step::new(path, deletion(Side::Local, if_exists, &file.hash, Some(*digest))));
        }
    }
}

pub fn survey(snapshot: &Snapshot) -> Survey {
    let mut survey = Survey::default();
    let located =
        |path: &RelPath, token: &Token| Located { rel_path: path.clone(), file_token: Some(token.clone()) };
    for (path, document) in wanted(snapshot) {
        let agreed = snapshot.base.get(path).filter(|it| it.is_export() && *it.token() == document.token);
        let list = match (agreed, snapshot.any_local_file(path)) {
            (None, None) => &mut survey.never_exported,
            (Some(_), None) => &mut survey.missing,
            (agreed, Some(_)) if agreed.and_then(|it| current_content(it, document)).is_none() => {
                &mut survey.stale
            }
            _ => continue,
        };
        list.push(located(path, &document.token));
    }
    let listed = document_tokens(snapshot);
    for (path, file) in snapshot.claimed(Claim::Export) {
        let Some(Agreed::Export { token, digest, .. }) = snapshot.base.get(path) else { continue };
        if file.hash.digest().is_some_and(|now| now != *digest) {
            survey.edited.push(located(path, token));
        }
        if !listed.contains(token) {
            survey.orphaned.push(located(path, token));
        }
    }
    survey
}

impl Survey {
    pub fn lists(&self) -> [(&'static str, &[Located]); 5] {
        [
            ("not exported", &self.never_exported),
            ("stale", &self.stale),
            ("missing", &self.missing),
            ("edited", &self.edited),
            ("orphaned", &self.orphaned),
        ]
    }
}

/// The digest of the recorded export, if the document has not changed since. Two exports of one revision may
/// differ, so only the document's time can tell that.
pub fn current_content(agreed: &Agreed, document: &Document) -> Option<Digest> {
    let Agreed::Export { token, digest, time, .. } = agreed else { return None };
    (*token == document.token && time.is_some() && *time == document.modified).then_some(*digest)
}

fn wanted(snapshot: &Snapshot) -> impl Iterator<Item = (&RelPath, &Document)> {
    snapshot.documents().filter(|(_, document)| document.format.is_some())
}

fn document_tokens(snapshot: &Snapshot) -> HashSet<&Token> {
    snapshot.documents().map(|(_, document)| &document.token).collect()
}

fn extension(path: &RelPath) -> Option<&str> {
    path.name().rsplit('.').next()
}
