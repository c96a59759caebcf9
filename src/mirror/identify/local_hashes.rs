//! Hashes of local files: remembered, or else read.

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use crate::fingerprint::{Digest, Stat};
use crate::mirror::model::identified::Moves;
use crate::mirror::model::node::{Hash, Local, LocalFile};
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::observer::Progress;
use crate::rel_path::RelPath;
use crate::state::LocalHash;

/// Files hashed between two writes to the journal.
const BATCH: usize = 2048;

/// A remembered hash is only presumed, since a write through `mmap` need not change a file's stat.
pub fn recall(session: &Session, snapshot: &mut Snapshot) {
    let mut outdated = Vec::new();
    session.local_hashes.read(|path, known| match snapshot.any_local_file(&path) {
        Some(file) if file.stat != known.stat => outdated.push(path),
        Some(file) if session.job.believe_cache && matches!(file.hash, Hash::Unknown) => {
            snapshot.set_local_hash(&path, Hash::Presumed(known.digest));
        }
        Some(_) => {}
        None if snapshot.is_aside(&path) => {}
        None => outdated.push(path),
    });
    session.local_hashes.record(outdated.into_iter().map(|path| (path, None)));
}

/// Reads these files, whatever is remembered of them.
pub fn read_again(session: &Session, snapshot: &mut Snapshot, paths: &[RelPath], moves: &Moves) {
    paths.iter().for_each(|path| snapshot.set_local_hash(path, Hash::Unknown));
    read(session, snapshot, paths, moves);
}

/// Hashes those of `paths` that are files whose hash is not known. A file that cannot be read fails alone.
pub fn read(session: &Session, snapshot: &mut Snapshot, paths: &[RelPath], moves: &Moves) {
    let unknown = |path| snapshot.any_local_file(path).filter(|file| matches!(file.hash, Hash::Unknown));
    let files: Vec<(&RelPath, Stat)> =
        paths.iter().filter_map(|path| Some((path, unknown(path)?.stat))).collect();
    if files.is_empty() {
        return;
    }
    let observer = session.observer;
    observer.progress(Progress::Stage { name: "Hashing", files: files.len() });
    observer.progress(Progress::BytesExpected(files.iter().map(|(_, stat)| stat.size).sum()));
    let root = &session.job.root;
    let hash_one = |&(path, stat): &(&RelPath, Stat)| {
        // The listings may have taken minutes, in which a log has grown.
        let location = moves.local_origin(path).under(root);
        let stat = Stat::at(&location).unwrap_or(stat);
        let hash = Digest::of_file(&location, stat);
        observer.progress(Progress::FilesDone(1));
        observer.progress(Progress::BytesDone(stat.size));
        LocalFile { stat, hash: hash.map_or_else(Hash::Failed, Hash::Known) }
    };
    let pool = (files.len() > 1).then(|| ThreadPoolBuilder::new().build().ok()).flatten();
    for batch in files.chunks(BATCH) {
        let read: Vec<LocalFile> = match &pool {
            Some(pool) => pool.install(|| batch.par_iter().with_max_len(1).map(hash_one).collect()),
            None => batch.iter().map(hash_one).collect(),
        };
        // A second write in the same clock tick would leave the stat unchanged, so a fresh file is hashed again next run.
        let settled = batch.iter().zip(&read).filter(|(_, file)| file.stat.is_settled_at(session.started));
        session.local_hashes.record(settled.filter_map(|((path, _), file)| {
            Some((moves.local_origin(path), Some(LocalHash { stat: file.stat, digest: file.hash.digest()? })))
        }));
        for ((path, _), read) in batch.iter().zip(read) {
            if let Some(file) = snapshot.local.get_mut(*path).and_then(Local::any_file_mut) {
                *file = read;
            }
        }
    }
}
