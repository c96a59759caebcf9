//! The local renames that a run makes for its pages.

use std::collections::BTreeMap;

use crate::lark::Token;
use crate::rel_path::RelPath;

/// What must be renamed for a file to follow its document: the file, its images, and in a wiki its directory.
#[derive(Debug, Clone)]
pub struct Renames {
    pub document: Token,
    pub paths: Vec<(RelPath, RelPath)>,
}

/// From each path to its new place. Both are spelled as the directory is now, so that one move can lead into
/// a directory that another takes elsewhere.
#[derive(Default)]
pub struct Moves(BTreeMap<RelPath, RelPath>);

impl Moves {
    /// Leaves out any that would make a ring, as one can that counted on a rename which was dropped.
    pub fn after(renames: &[Renames]) -> Moves {
        let mut moves = Moves::default();
        for (from, to) in renames.iter().flat_map(|renames| &renames.paths) {
            if !moves.ends_up_in(&to.parent(), from) {
                moves.add(from.clone(), to.clone());
            }
        }
        moves
    }

    pub fn add(&mut self, from: RelPath, to: RelPath) {
        self.0.insert(from, to);
    }

    pub fn remove(&mut self, from: &RelPath) {
        self.0.remove(from);
    }

    /// Whether `dir` will lie in `outer`, or be it. Moving `outer` there would make a ring.
    pub fn ends_up_in(&self, dir: &RelPath, outer: &RelPath) -> bool {
        match dir.lineage().find(|step| *step == outer.as_str() || self.0.contains_key(*step)) {
            Some(step) if step == outer.as_str() => true,
            Some(step) => self.ends_up_in(&self.0[step].parent(), outer),
            None => false,
        }
    }

    /// Where `path` is once all the moves are made.
    pub fn follow(&self, path: &RelPath) -> RelPath {
        match path.lineage().find_map(|step| self.0.get_key_value(step)) {
            Some((from, to)) => path.moved(from, &to.placed_in(&self.follow(&to.parent()))),
            None => path.clone(),
        }
    }
}
