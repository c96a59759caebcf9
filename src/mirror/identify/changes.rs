//! The two halves of a move: what a side has lost since the base, and what it has gained.

use crate::fingerprint::Digest;
use crate::mirror::model::node::NodeKind;
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::Snapshot;
use crate::rel_path::RelPath;
use crate::state::Agreed;

/// What the base has and `side` no longer does.
pub fn vanished(
    snapshot: &Snapshot,
    side: Side,
    kind: NodeKind,
) -> impl Iterator<Item = (&RelPath, &Agreed)> {
    let is_gone = move |path| !snapshot.has(side, path) && snapshot.base_kind(path) == Some(kind);
    snapshot.base.iter().filter(move |(path, _)| is_gone(*path) && !snapshot.is_off_limits(path))
}

/// Local files that neither the base nor Drive has.
pub fn new_local_files(snapshot: &Snapshot) -> impl Iterator<Item = (Digest, &RelPath)> {
    let is_new = |path| !snapshot.base.contains_key(path) && !snapshot.has(Side::Remote, path);
    let new = snapshot.local.iter().filter(move |(path, _)| is_new(*path));
    new.filter_map(|(path, node)| Some((node.file()?.hash.digest()?, path)))
}
