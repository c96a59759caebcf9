//! Finds local directories that were moved. A directory has no hash, so it is known by the files in it.

use std::collections::{BTreeSet, HashMap};

use super::changes::{new_local_files, vanished};
use crate::fingerprint::Digest;
use crate::mirror::model::node::{Claim, NodeKind};
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::Snapshot;
use crate::rel_path::{RelPath, descendants};

/// How many of a directory's files are asked where it went.
const WITNESSES: usize = 8;
/// A file with more twins than this is no witness.
const MAX_TWINS: usize = 16;

/// New local files, by content and name.
type Index<'a> = HashMap<(Digest, &'a str), Vec<&'a RelPath>>;

/// Pairs each vanished directory with the one new directory that holds over half of its files unchanged.
pub fn find(snapshot: &Snapshot) -> Vec<(RelPath, RelPath)> {
    let mut vanished = vanished(snapshot, Side::Local, NodeKind::Dir).map(|(path, _)| path).peekable();
    if vanished.peek().is_none() {
        return Vec::new();
    }
    let mut index = Index::new();
    let exports =
        snapshot.claimed(Claim::Export).filter_map(|(path, file)| Some((file.hash.digest()?, path)));
    for (digest, path) in new_local_files(snapshot).chain(exports) {
        index.entry((digest, path.name())).or_default().push(path);
    }
    let mut pairs: Vec<_> =
        vanished.filter_map(|from| Some((from.clone(), successor(snapshot, &index, from)?))).collect();
    let mut claims: HashMap<RelPath, usize> = HashMap::new();
    pairs.iter().for_each(|(_, to)| *claims.entry(to.clone()).or_default() += 1);
    pairs.retain(|(_, to)| claims.get(to) == Some(&1));
    pairs
}

fn successor(snapshot: &Snapshot, index: &Index, from: &RelPath) -> Option<RelPath> {
    let recorded = |exports: bool| -> Vec<(&RelPath, Digest)> {
        let records = descendants(&snapshot.base, from).filter(|(_, agreed)| agreed.is_export() == exports);
        records.filter_map(|(path, agreed)| Some((path, agreed.digest()?))).collect()
    };
    // People delete exports freely, so they only speak for a directory that has no other files.
    let files = Some(recorded(false)).filter(|files| !files.is_empty()).unwrap_or_else(|| recorded(true));
    let witnesses = files
        .iter()
        .filter_map(|(path, digest)| Some((path.below(from)?, index.get(&(*digest, path.name()))?)));
    let candidates: BTreeSet<RelPath> = witnesses
        .filter(|(_, twins)| twins.len() <= MAX_TWINS)
        .take(WITNESSES)
        .flat_map(|(rest, twins)| {
            twins
                .iter()
                .filter_map(move |twin| RelPath::parse(twin.as_str().strip_suffix(rest)?.strip_suffix('/')?))
        })
        .filter(|to| !snapshot.base.contains_key(to) && !snapshot.has(Side::Remote, to))
        .collect();
    let holds_most = |to: &RelPath| {
        let is_there = |(path, digest): &&(&RelPath, Digest)| {
            snapshot
                .any_local_file(&path.moved(from, to))
                .is_some_and(|file| file.hash.digest() == Some(*digest))
        };
        files.iter().filter(is_there).count() * 2 > files.len()
    };
    let mut successors = candidates.into_iter().filter(holds_most);
    let first = successors.next();
    if successors.next().is_some() { None } else { first }
}
