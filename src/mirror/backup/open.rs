//! Finds a directory's manifest, and lets it stand in for what the state directory has lost.

use std::path::Path;

use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Stat;
use crate::lark::NodeType;
use crate::manifest::{Entry, EntryKind, Manifest, entries_of_base, entries_of_page};
use crate::mirror::disk::lock::lock_root;
use crate::mirror::model::job::Job;
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::observer::Observer;
use crate::state::{Agreed, BaseEdit, BaseTree};

/// `None` if the directory has no manifest, and is not to get one.
pub fn find(session: &Session, base: &BaseTree) -> Result<Option<Manifest>> {
    let job = session.job;
    match Manifest::load(&job.root)? {
        Some(manifest) => check_source(job, &manifest).map(|()| Some(manifest)),
        None if job.manifest => Ok(Some(first_manifest(session, base))),
        None => Ok(None),
    }
}

fn check_source(job: &Job, manifest: &Manifest) -> Result<()> {
    let is_other = !manifest.entries.is_empty() && !job.source.is_named(&manifest.source);
    if !is_other || job.allows_other_target || !job.policy.writes(Side::Local) {
        return Ok(());
    }
    let (root, source) = (job.root.display(), job.source.key());
    let message = format!("{root} is a backup of the {}, and not of the {source}", manifest.source);
    Err(Error::new(ErrorKind::InvalidArgument, message).with_hint(
        "check the token and --local-dir; if the source has really changed, run once with --other-target",
    ))
}

/// It takes in what earlier pulls brought, since the source may have lost some of that.
fn first_manifest(session: &Session, base: &BaseTree) -> Manifest {
    let mut entries = entries_of_base(base);
    for (document, record) in session.page_records.all() {
        let dir = record.place.stem.clone();
        if let Some(node) = &record.place.node
            && dir.under(&session.job.root).is_dir()
        {
            let title = record.agreed.as_ref().map_or(dir.name(), |agreed| &agreed.title);
            let folder = Entry::new(dir.clone(), EntryKind::Folder, node.clone(), title, NodeType::Folder);
            entries.push(Entry { node: Some(node.clone()), ..folder });
        }
        entries.extend(entries_of_page(&document, record));
    }
    for entry in entries.iter_mut().filter(|entry| !entry.is_folder()) {
        entry.size = Stat::at(&entry.path.under(&session.job.root)).map(|stat| stat.size);
    }
    entries.retain(|entry| entry.is_folder() || entry.size.is_some());
    let mut manifest = Manifest::of(entries);
    (manifest.source, manifest.finished) = (session.job.source.key(), false);
    manifest
}

/// The manifest tells which files are exports where the base is lost, or has missed a pull. It never says what
/// `+sync` last agreed on. Gives what the base is to learn.
pub fn stand_in(base: &mut BaseTree, manifest: &Manifest, is_pull: bool) -> Vec<BaseEdit> {
    let is_lost = base.values().all(Agreed::is_export);
    let mut recovered = Vec::new();
    for entry in &manifest.entries {
        let (known, Some(agreed)) = (base.get(&entry.path), entry.as_agreed()) else { continue };
        let is_outdated =
            |known: &Agreed| known.token() != agreed.token() || known.digest() != agreed.digest();
        if agreed.is_export() && known.map_or(is_lost || is_pull, |known| is_pull && is_outdated(known)) {
            recovered.push((entry.path.clone(), Some(agreed.clone())));
            base.insert(entry.path.clone(), agreed);
        } else if entry.is_folder() && is_pull && is_lost && known.is_none() {
            // Twins in a wiki keep their directories by this.
            base.insert(entry.path.clone(), agreed);
        }
    }
    recovered
}

/// For a pull that has ended before it could finish its manifest. One that was refused has changed nothing, and
/// whether it counts as unfinished depends on who ran it.
pub fn close(session: &Session, was_refused: bool) -> Result<()> {
    let (root, log) = (&session.job.root, &session.disk.log);
    if !log.is_open() {
        Ok(())
    } else if was_refused && log.is_empty() {
        log.discard(root)
    } else {
        Manifest::load(root)?.map_or(Ok(()), |mut manifest| manifest.save(root))
    }
}

/// For a pull that could not start, or was refused. A run that is at work in the directory will tell how it ends.
pub fn mark_unfinished(root: &Path, observer: &dyn Observer) {
    let Ok(_lock) = lock_root(root, observer) else { return };
    let Ok(Some(mut manifest)) = Manifest::load(root) else { return };
    manifest.finished = false;
    if let Err(error) = manifest.save(root) {
        observer.warn(&format!("+verify may not know that this pull has failed: {error}"));
    }
}
