//! Where the directory has no base for a path, what was last published there stands in. It tells every run that
//! writes to Drive which items to ask after, and a push which side has changed.

use crate::mirror::model::identified::Corrections;
use crate::mirror::model::node::Local;
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::rel_path::RelPath;
use crate::state::{Agreed, BaseTree, directory};

/// The paths at which the snapshot's base holds a published record.
#[derive(Default)]
pub struct Borrowed(Vec<RelPath>);

pub fn borrow(session: &Session, snapshot: &mut Snapshot) -> Borrowed {
    if !session.job.policy.writes(Side::Remote) {
        return Borrowed::default();
    }
    session.published.mend();
    let local = snapshot.local.iter().filter(|(_, node)| node.kind().is_some()).map(|(path, _)| path);
    let remote = snapshot.remote.iter().filter(|(_, node)| node.kind().is_some()).map(|(path, _)| path);
    if are_all_in(&snapshot.base, local) && are_all_in(&snapshot.base, remote) {
        return Borrowed::default();
    }
    let (mut paths, mut gone) = (Vec::new(), Vec::new());
    session.published.read(&mut |path, agreed| {
        if snapshot.base.contains_key(&path) || snapshot.is_off_limits(&path) {
            return;
        }
        // The tree's own key, since a second copy of every path would take megabytes.
        let known = snapshot.local.get_key_value(&path).map(|(path, _)| path);
        match known.or(snapshot.remote.get_key_value(&path).map(|(path, _)| path)) {
            Some(path) => {
                paths.push(path.clone());
                snapshot.base.insert(path.clone(), agreed);
            }
            None => gone.push((path, None)),
        }
    });
    if session.job.writes() {
        session.published.record(&gone);
    }
    Borrowed(paths)
}

/// `paths` are in order, so one pass serves.
fn are_all_in<'a>(base: &BaseTree, mut paths: impl Iterator<Item = &'a RelPath>) -> bool {
    let mut recorded = base.keys();
    paths.all(|path| recorded.any(|other| other == path))
}

impl Borrowed {
    /// Once absences are proven, only a push keeps them. To `+sync`, an old checkout would look like an edit, and
    /// so would a directory that has taken changes without recording them.
    pub fn keep_for_a_push(self, session: &Session, snapshot: &mut Snapshot) -> Borrowed {
        let job = session.job;
        if job.policy.goes_by_base()
            && !job.policy.is_two_way()
            && !directory::has_missed_a_run(&job.root, &job.source.key())
        {
            return self;
        }
        for path in &self.0 {
            snapshot.base.remove(path);
        }
        Borrowed::default()
    }

    /// Where the directory holds what was published, that becomes its own base.
    pub fn adopt(self, snapshot: &Snapshot, corrections: &mut Corrections) {
        for path in self.0 {
            let Some(agreed) = snapshot.base.get(&path) else { continue };
            let is_held = match (agreed, snapshot.local.get(&path)) {
                (Agreed::Folder { .. }, Some(Local::Dir)) => true,
                (Agreed::File { digest, .. }, Some(Local::File(file))) => file.hash.digest() == Some(*digest),
                _ => false,
            };
            if is_held {
                corrections.base_edits.push((path, Some(agreed.clone())));
            }
        }
    }
}
