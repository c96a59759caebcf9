//! How the target of a one-way run follows its source at one path. Files and exports go by the same rules.

use super::files::content::kind_clash;
use crate::error::{Error, ErrorKind};
use crate::fingerprint::Digest;
use crate::mirror::model::node::{ByTime, Hash, Local};
use crate::mirror::model::policy::{IfExists, Side};
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Phase};
use crate::rel_path::RelPath;

/// A path that both sides have.
pub struct Pair {
    pub to: Side,
    pub local: Option<Digest>,
    pub remote: Option<Digest>,
    pub base: Option<Digest>,
    pub time: ByTime,
}

impl Pair {
    /// `transfer` is the step that would make the target equal to the source.
    pub fn decide(self, if_exists: IfExists, transfer: Op) -> Op {
        let Pair { to, local, remote, base, time } = self;
        let (source, target, phase) = match to {
            Side::Local => (remote, local, Phase::Download),
            Side::Remote => (local, remote, Phase::Upload),
        };
        let is_equal = source.is_some() && source == target;
        match if_exists {
            IfExists::Skip => Op::Skip(to, None),
            IfExists::Overwrite if is_equal => Op::Unchanged(to),
            IfExists::Overwrite => transfer,
            IfExists::Smart if is_equal || (base.is_some() && source == base) => Op::Skip(to, None),
            IfExists::Smart if base.is_some() && target == base => transfer,
            IfExists::Smart if base.is_some() => both_changed(phase),
            IfExists::Smart => match time {
                ByTime::Copy => transfer,
                ByTime::Skip => Op::Skip(to, None),
                ByTime::Compare => differs_unrecorded(phase),
            },
        }
    }
}

/// For a path at which the directory has no file: `transfer`, unless something of another kind is in the way.
pub fn unless_blocked(snapshot: &Snapshot, path: &RelPath, transfer: Op) -> Op {
    match path.ancestors().find(|dir| snapshot.any_local_file(dir).is_some()) {
        _ if matches!(snapshot.local.get(path), Some(Local::Dir)) => {
            kind_clash(Phase::Local, format!("{path:?} is a directory here and a file on Drive"))
        }
        Some(file) => kind_clash(Phase::Local, format!("{file:?} is a file here and a folder on Drive")),
        None => transfer,
    }
}

/// To `smart`, an edit on one side and a deletion on the other are a change on both.
pub fn deletion(side: Side, if_exists: IfExists, hash: &Hash, base: Option<Digest>) -> Op {
    let phase = if side == Side::Local { Phase::DeleteLocal } else { Phase::Delete };
    match (hash, base) {
        _ if if_exists != IfExists::Smart => Op::Delete(side),
        (Hash::Failed(error), Some(_)) => Op::Fail(phase, error.clone()),
        (hash, Some(base)) if hash.digest() != Some(base) => both_changed(phase),
        _ => Op::Delete(side),
    }
}

fn both_changed(phase: Phase) -> Op {
    Op::Fail(
        phase,
        Error::new(ErrorKind::BothChanged, "the file has changed on both sides since they last agreed")
            .with_hint("`drive +sync` loses neither change; --if-exists overwrite lets this direction win"),
    )
}

fn differs_unrecorded(phase: Phase) -> Op {
    Op::Fail(
        phase,
        Error::new(
            ErrorKind::BothChanged,
            "the file differs from Drive's, and no record says which side has changed",
        )
        .with_hint(
            "--if-exists overwrite sends it, --if-exists skip leaves Drive's, and `drive +sync` keeps both",
        ),
    )
}
