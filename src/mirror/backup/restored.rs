//! A restore into the source gives an item a new token. The old copy stays, but must not come back beside it.

use std::collections::{HashMap, HashSet};

use crate::lark::Token;
use crate::manifest::Manifest;
use crate::mirror::model::session::Session;
use crate::mirror::remote::source::Source;
use crate::state::restored::{Content, Step, Subject};

/// Notes in each entry that is gone what this machine has restored it as, if the source lists that.
pub fn note_successors(session: &Session, manifest: &mut Manifest, listed: &HashSet<Token>) {
    if !manifest.entries.iter().any(|entry| entry.gone && entry.restored_as.is_none()) {
        return;
    }
    let target = match &session.job.source {
        Source::WikiChildren(page) => Source::WikiPage(page.clone()),
        source => source.clone(),
    };
    let mut successors = HashMap::new();
    session.state.restore_records(&target.job_key(session.client, &session.job.root)).read(|old, record| {
        if let (Subject::Item(old), Step::Made(made)) = (old, record.step)
            && record.is_ours
            && made.content == Content::Whole
            && listed.contains(&made.token)
        {
            successors.insert(old, made.token);
        }
    });
    // A wiki page's directory goes with it.
    for entry in &manifest.entries {
        if let Some((node, new)) = entry.node.as_ref().zip(successors.get(&entry.token)) {
            successors.insert(node.clone(), new.clone());
        }
    }
    for entry in manifest.entries.iter_mut().filter(|entry| entry.gone && entry.restored_as.is_none()) {
        entry.restored_as = successors.get(&entry.token).cloned();
    }
}
