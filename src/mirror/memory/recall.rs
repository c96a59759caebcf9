//! What earlier runs have left for this one: the base, the journal, and a backup's manifest.

use std::collections::HashMap;

use super::manifest::{self, Kept};
use crate::error::Result;
use crate::exclude::IGNORE_FILE;
use crate::mirror::model::policy::Mode;
use crate::mirror::model::session::Session;
use crate::state::journal::Notes;
use crate::state::{Agreed, Base, BaseEdit, BaseTree, Loaded};

pub struct Memory<'a> {
    pub base: Base<'a>,
    /// Whether the base, or that of another directory at this path, told of any files.
    pub had_files: bool,
    pub notes: Notes,
    pub manifest: Option<Kept>,
    /// The exports that only the manifest knew of, for the base to learn.
    pub recovered: Vec<BaseEdit>,
}

/// Also gives the records of the base, for the scan to line up with the two sides.
pub fn recall<'a>(session: &Session<'a>) -> Result<(Memory<'a>, BaseTree)> {
    let job = session.job;
    let manifest = manifest::open(session)?;
    let mut base = session.state.base(session.client.account(), &job.source.key(), &job.root);
    let Loaded { mut tree, had_files, notes: from_base } = base.load(job.policy.mode == Mode::Compare);
    let mut notes = session.journal.load(job.writes());
    if job.writes() {
        session.journal.add(from_base.iter().cloned());
    }
    from_base.into_iter().for_each(|note| notes.add(note));
    let recovered =
        manifest.as_ref().map(|kept| stand_in(&mut tree, kept, job.policy.is_pull())).unwrap_or_default();
    if let Some(manifest) = &manifest {
        learn_from(session, manifest, &tree);
    }
    if !job.believe_cache && job.policy.is_pull() {
        tree.values_mut().for_each(|agreed| {
            if let Agreed::Export { time, .. } = agreed {
                *time = None;
            }
        });
    }
    Ok((Memory { base, had_files, notes, manifest, recovered }, tree))
}

/// Where the base is lost, the manifest still tells which files are exports, and which folders a pull must ask
/// after before it deletes them. It never says what `+sync` last agreed on.
fn stand_in(tree: &mut BaseTree, manifest: &Kept, is_pull: bool) -> Vec<BaseEdit> {
    let mut recovered = Vec::new();
    if !tree.values().all(Agreed::is_export) {
        return recovered;
    }
    for (path, agreed, _) in manifest.stand_ins() {
        let is_wanted = agreed.is_export() || (is_pull && matches!(agreed, Agreed::Folder { .. }));
        if is_wanted && !tree.contains_key(&path) {
            recovered.extend(agreed.is_export().then(|| (path.clone(), Some(agreed.clone()))));
            tree.insert(path, agreed);
        }
    }
    recovered
}

/// A backup knows which bytes Drive has held, and which of its ignore files are Drive's.
fn learn_from(session: &Session, manifest: &Kept, base: &BaseTree) {
    let mut rules = HashMap::new();
    for (path, agreed, _) in manifest.stand_ins() {
        let Some(digest) = agreed.digest() else { continue };
        if base.get(&path).and_then(Agreed::digest) != Some(digest) {
            session.disk.note_held_by_drive(digest);
        }
        if path.name() == IGNORE_FILE {
            rules.insert(path, digest);
        }
    }
    for (path, agreed) in base.iter().filter(|(path, _)| path.name() == IGNORE_FILE) {
        rules.extend(agreed.digest().map(|digest| (path.clone(), digest)));
    }
    session.job.excludes.note_drives_files(rules);
}
