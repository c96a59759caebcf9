//! What earlier runs have left for this one: the base, the journal, and a backup's manifest.

use std::collections::HashMap;

use crate::error::Result;
use crate::exclude::IGNORE_FILE;
use crate::manifest::Manifest;
use crate::mirror::backup::{Backup, stand_in};
use crate::mirror::model::policy::Mode;
use crate::mirror::model::session::Session;
use crate::state::journal::Notes;
use crate::state::{Agreed, Base, BaseEdit, BaseTree, Loaded};

pub struct Memory<'a> {
    pub base: Base<'a>,
    /// Whether the base, or that of another directory at this path, told of any files.
    pub had_files: bool,
    pub notes: Notes,
    pub backup: Option<Backup>,
    /// The exports that only the manifest knew of, for the base to learn.
    pub recovered: Vec<BaseEdit>,
}

/// Also gives the records of the base, for the scan to line up with the two sides.
pub fn recall<'a>(session: &Session<'a>) -> Result<(Memory<'a>, BaseTree)> {
    let job = session.job;
    let mut base = session.state.base(&session.key);
    let Loaded { mut tree, mut had_files, notes: from_base } = base.load(job.policy.mode == Mode::Compare);
    let mut notes = session.journal.load(job.writes());
    if job.writes() {
        session.journal.add(from_base.iter().cloned());
    }
    from_base.into_iter().for_each(|note| notes.add(note));
    let backup = Backup::open(session, &tree)?;
    let recovered = backup
        .as_ref()
        .map(|backup| stand_in(&mut tree, &backup.manifest, job.policy.is_pull()))
        .unwrap_or_default();
    if let Some(backup) = &backup {
        learn_from(session, &backup.manifest, &tree);
        had_files |= !backup.manifest.entries.is_empty();
    }
    if !job.believe_cache && job.policy.is_pull() {
        tree.values_mut().for_each(|agreed| {
            if let Agreed::Export { time, .. } = agreed {
                *time = None;
            }
        });
    }
    Ok((Memory { base, had_files, notes, backup, recovered }, tree))
}

/// A backup knows which bytes Drive has held, and which of its ignore files are Drive's.
fn learn_from(session: &Session, manifest: &Manifest, base: &BaseTree) {
    let mut rules = HashMap::new();
    for entry in &manifest.entries {
        let (path, Some(digest)) = (&entry.path, entry.sha256) else { continue };
        if base.get(path).and_then(Agreed::digest) != Some(digest) {
            session.disk.note_held_by_drive(digest);
        }
        if path.name() == IGNORE_FILE {
            rules.insert(path.clone(), digest);
        }
    }
    for (path, agreed) in base.iter().filter(|(path, _)| path.name() == IGNORE_FILE) {
        rules.extend(agreed.digest().map(|digest| (path.clone(), digest)));
    }
    session.job.excludes.note_drives_files(rules);
}
