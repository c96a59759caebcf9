//! A pull takes bytes that it already has from the disk, so that a renamed folder costs no download.

use std::collections::{HashMap, HashSet};

use crate::exclude::IGNORE_FILE;
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::model::node::Remote;
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Reuse};
use crate::mirror::plan::exports::current_content;
use crate::mirror::plan::stages::Plan;
use crate::rel_path::RelPath;
use crate::state::Agreed;

/// The local files that the base knows, by their item's token.
type Held<'a> = HashMap<&'a Token, Vec<(&'a RelPath, &'a Agreed)>>;

pub fn local_bytes(plan: &mut Plan, snapshot: &Snapshot) {
    let mut held = None;
    let deleted = plan.deletions.iter().filter(|step| matches!(step.op, Op::Delete(_)));
    let deleted: HashSet<_> = deleted.map(|step| &step.path).collect();
    for step in plan.files.iter_mut().filter(|step| matches!(step.op, Op::Transfer(Side::Local) | Op::Export))
    {
        let held = held.get_or_insert_with(|| displaced(snapshot));
        if let Some((from, digest)) = source_for(snapshot, held, &step.path) {
            // Rules must arrive by the one way on which they are checked.
            let takes_it = deleted.contains(from) && step.path.name() != IGNORE_FILE;
            step.op = Op::Reuse(Box::new(Reuse { from: from.clone(), digest, takes_it }));
        }
    }
}

fn displaced(snapshot: &Snapshot) -> Held<'_> {
    let mut held = Held::new();
    for (path, agreed) in &snapshot.base {
        let is_in_place = snapshot.listed_at(path) == Some(agreed.token());
        if !is_in_place && snapshot.any_local_file(path).is_some() {
            held.entry(agreed.token()).or_default().push((path, agreed));
        }
    }
    held
}

fn source_for<'a>(snapshot: &Snapshot, held: &Held<'a>, path: &RelPath) -> Option<(&'a RelPath, Digest)> {
    let node = snapshot.remote.get(path)?;
    held.get(node.token()?)?.iter().find_map(|&(from, agreed)| {
        let digest = match node {
            // An export may hold its title, so that of a retitled document is taken anew.
            Remote::Document(_) if from.name() != path.name() => None,
            Remote::Document(document) => current_content(agreed, document),
            node => node.file()?.hash.digest().filter(|digest| agreed.digest() == Some(*digest)),
        };
        Some((from, digest?))
    })
}
