//! A plan: what happens to every node, in the order that it happens.

use crate::mirror::model::step::Step;
use crate::mirror::report::left_out::LeftOut;
use crate::rel_path::RelPath;
use crate::state::BaseEdit;

/// The stages run in this order, after the moves that `identify` found. Paths are those that hold after the moves.
#[derive(Default)]
pub struct Plan {
    /// What the two sides agree on with no step taken.
    pub base_edits: Vec<BaseEdit>,
    /// Deletions that make way for a file that became a directory, or the reverse.
    pub clearing: Vec<Step>,
    pub folders: Vec<Step>,
    /// In path order, and independent of each other.
    pub files: Vec<Step>,
    /// Each after the one that it awaits.
    pub handovers: Vec<Handover>,
    pub deletions: Vec<Step>,
    /// Children before their parent.
    pub dir_deletions: Vec<Step>,
    pub left_out: Vec<LeftOut>,
}

/// A step that gives a path to another item than the one whose copy is there.
pub struct Handover {
    pub step: Step,
    /// The new path of the item that it displaces.
    pub awaits: RelPath,
}

impl Plan {
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        let before = [&self.clearing, &self.folders, &self.files].into_iter().flatten();
        let after = [&self.deletions, &self.dir_deletions].into_iter().flatten();
        before.chain(self.handovers.iter().map(|handover| &handover.step)).chain(after)
    }
}
