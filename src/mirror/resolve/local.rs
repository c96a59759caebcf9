//! Hashes of local files.

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use crate::fingerprint::{Digest, Stat};
use crate::mirror::Session;
use crate::mirror::snapshot::{Hash, Local, Snapshot, is_covered};
use crate::observer::Progress;
use crate::rel_path::RelPath;
use crate::state::LocalHash;

/// Files hashed between two writes to the journal.
const BATCH: usize = 2048;

pub fn recall(session: &Session, snapshot: &mut Snapshot) {
    let mut outdated = Vec::new();
    session.local_hashes.read(|path, known| match snapshot.local.get_mut(&path).and_then(Local::file_mut) {
        Some(file) if file.stat != known.stat => outdated.push(path),
        Some(file) if session.job.believe_cache => file.hash = Hash::Known(known.digest),
        Some(_) => {}
        None if is_covered(&snapshot.aside, &path) => {}
        None => outdated.push(path),
    });
    session.local_hashes.record(outdated.into_iter().map(|path| (path, None)));
}

/// Hashes those of `paths` that are files whose hash is not known.
pub fn hash(session: &Session, snapshot: &mut Snapshot, paths: &[RelPath]) {
    let unknown = |path| snapshot.local_file(path).filter(|file| matches!(file.hash, Hash::Unknown));
    let files: Vec<(&RelPath, Stat)> =
        paths.iter().filter_map(|path| Some((path, unknown(path)?.stat))).collect();
    let observer = session.observer;
    observer.progress(Progress::Stage { name: "Hashing", files: files.len() });
    observer.progress(Progress::BytesExpected(files.iter().map(|(_, stat)| stat.size).sum()));
    let root = &session.job.root;
    let hash_one = |&(path, stat): &(&RelPath, Stat)| {
        let hash = Digest::of_file(&path.under(root), stat).map_or_else(Hash::Failed, Hash::Known);
        observer.progress(Progress::FilesDone(1));
        observer.progress(Progress::BytesDone(stat.size));
        hash
    };
    let pool = (files.len() > 1).then(|| ThreadPoolBuilder::new().build().ok()).flatten();
    for batch in files.chunks(BATCH) {
        let hashes: Vec<Hash> = match &pool {
            Some(pool) => pool.install(|| batch.par_iter().with_max_len(1).map(hash_one).collect()),
            None => batch.iter().map(hash_one).collect(),
        };
        // A second write in the same clock tick would leave the stat unchanged, so a fresh file is hashed again next run.
        let settled = batch.iter().zip(&hashes).filter(|((_, stat), _)| stat.is_settled_at(session.started));
        session.local_hashes.record(settled.filter_map(|(&(path, stat), hash)| {
            Some((path.clone(), Some(LocalHash { stat, digest: hash.digest()? })))
        }));
        for ((path, _), hash) in batch.iter().zip(hashes) {
            if let Some(file) = snapshot.local.get_mut(*path).and_then(Local::file_mut) {
                file.hash = hash;
            }
        }
    }
}
