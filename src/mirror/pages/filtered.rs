//! Leaves alone the pages that the job's filters pass by. It comes after the pairing, so that a filter changes
//! neither which document a file has nor where a link leads.

use std::collections::HashSet;

use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::plan::pages::step::{Decisions, Work};
use crate::rel_path::RelPath;

/// The files and wiki directories of the pages. Both are empty in a run with no filter.
#[derive(Default)]
pub struct PagePaths {
    pub taken: Vec<RelPath>,
    pub passed_by: Vec<RelPath>,
}

pub fn narrow(session: &Session, snapshot: &Snapshot, decisions: &mut Decisions) -> PagePaths {
    let (filters, mut paths) = (&session.job.filters, PagePaths::default());
    if !filters.are_given() {
        return paths;
    }
    let mut parents = HashSet::new();
    for (path, node) in &snapshot.local {
        if node.file().is_some_and(|file| filters.admit(path, session.measures(Some(file.stat), None))) {
            parents.extend(path.ancestors());
        }
    }
    let mut left_alone = HashSet::new();
    for step in decisions.steps.iter_mut().rev() {
        let stat = snapshot.any_local_file(&step.path).map(|file| file.stat);
        let measures = session.measures(stat, step.document.as_ref().and_then(|document| document.modified));
        if !step.is_directory() && filters.admit(&step.path, measures) {
            parents.extend(step.stem.ancestors());
            paths.taken.push(step.path.clone());
            continue;
        }
        paths.passed_by.push(step.path.clone());
        let is_needed = snapshot.top.is_wiki() && parents.contains(&step.stem);
        match step.work {
            // What is taken below it needs the page, but not its text.
            Work::Create if is_needed => step.path = step.stem.clone(),
            _ => {
                left_alone.extend(step.token().cloned());
                step.leave_alone();
            }
        }
    }
    decisions.layout.renames.retain(|renames| !left_alone.contains(&renames.document));
    paths
}
