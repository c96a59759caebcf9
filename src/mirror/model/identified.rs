//! What the second stage hands to the planners.

use super::policy::Side;
use super::snapshot::Snapshot;
use super::step::{Op, Step};
use crate::rel_path::RelPath;
use crate::state::BaseEdit;
use crate::state::journal::Overwrite;

pub struct Identified {
    /// With its paths as they will be once the moves are made.
    pub snapshot: Snapshot,
    pub moves: Moves,
    pub corrections: Corrections,
    /// Overwrites of ours that are known to have buried someone's edit, each under its file's present path.
    pub buried: Vec<Overwrite>,
}

/// The moves that line the two sides up, and the directories that they need, in the order to make them.
#[derive(Default)]
pub struct Moves(pub Vec<Step>);

/// What reading the two sides has shown the state to have wrong.
#[derive(Default)]
pub struct Corrections {
    pub base_edits: Vec<BaseEdit>,
    /// Paths whose intent is now known to have been carried out, or not.
    pub closed_intents: Vec<RelPath>,
}

impl Moves {
    /// Where what the scan found at `path` will be.
    pub fn follow(&self, path: &RelPath) -> RelPath {
        self.0.iter().fold(path.clone(), |path, step| match &step.op {
            Op::Move(moved) => carried(path, &moved.from, &step.path),
            _ => path,
        })
    }

    /// Where the local file that will be at `path` is until then.
    pub fn local_origin(&self, path: &RelPath) -> RelPath {
        self.0.iter().rev().fold(path.clone(), |path, step| match &step.op {
            Op::Move(moved) if moved.side == Side::Local => carried(path, &step.path, &moved.from),
            _ => path,
        })
    }
}

fn carried(path: RelPath, from: &RelPath, to: &RelPath) -> RelPath {
    if path == *from || path.below(from).is_some() { path.moved(from, to) } else { path }
}
