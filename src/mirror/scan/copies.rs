//! Exports are copies of online documents: `+pull` keeps them current, and the other commands leave them alone.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::Job;
use crate::mirror::policy::Side;
use crate::mirror::snapshot::{Hash, Local, Remote, Snapshot};
use crate::rel_path::RelPath;
use crate::state::Agreed;

/// For `+pull`. A copy is spared while its document is listed, unless this run writes it anew under another name.
pub fn keep_current(snapshot: &mut Snapshot, documents: &HashSet<Token>, believe_base: bool) {
    let extension = |path: &RelPath| path.name().rsplit('.').next().map(str::to_owned);
    let mut written = HashSet::new();
    for (path, node) in &mut snapshot.remote {
        let Some(file) = node.file_mut().filter(|file| file.is_export()) else { continue };
        written.insert((file.token.clone(), extension(path)));
        if let Some(Agreed::Export { token, digest, time }) = snapshot.base.get(path)
            && believe_base
            && *token == file.token
            && time.is_some()
            && *time == file.modified
        {
            file.hash = Hash::Known(*digest);
        }
    }
    for (path, token) in present_copies(snapshot) {
        let is_current = documents.contains(&token) && !written.contains(&(token, extension(&path)));
        if is_current && !snapshot.remote.contains_key(&path) {
            snapshot.set_aside(path);
        }
    }
}

/// For the other commands, which know a copy from the base or from the same `--export`. Gives those that a person
/// has edited.
pub fn leave_alone(snapshot: &mut Snapshot, job: &Job) -> Vec<RelPath> {
    follow_moved(snapshot, &job.root);
    let is_export = |_: &RelPath, node: &mut Remote| node.file().is_some_and(|file| file.is_export());
    let named: Vec<_> = snapshot.remote.extract_if(.., is_export).map(|(path, _)| path).collect();
    // A real file keeps its name, whether it is one that we have synced, or one that Drive has gained.
    let mut copies: Vec<_> =
        named.into_iter().filter(|path| snapshot.base.get(path).is_none_or(Agreed::is_export)).collect();
    let is_push = job.policy.writes(Side::Remote) && !job.policy.is_two_way();
    let mut edited = Vec::new();
    for (path, _) in present_copies(snapshot) {
        if is_push || snapshot.remote_file(&path).is_none() {
            edited.extend(is_edited(snapshot, &path, &job.root).then(|| path.clone()));
            copies.push(path);
        }
    }
    // The record of a copy that is gone says nothing of a real file that later takes its path.
    let gone = snapshot.base.extract_if(.., |path, agreed| {
        agreed.is_export() && snapshot.local.get(path).and_then(Local::file).is_none()
    });
    snapshot.base_edits.extend(gone.map(|(path, _)| (path, None)));
    copies.into_iter().for_each(|path| snapshot.set_copy_aside(path));
    edited
}

/// A copy is given its document's time, so only one that has another is read.
fn is_edited(snapshot: &Snapshot, path: &RelPath, root: &Path) -> bool {
    let (Some(file), Some(Agreed::Export { digest, time, .. })) =
        (snapshot.local_file(path), snapshot.base.get(path))
    else {
        return false;
    };
    time.is_none_or(|time| time.compare_local(file.stat.mtime).is_ne())
        && Digest::of_file(&path.under(root), file.stat).is_ok_and(|now| now != *digest)
}

fn present_copies(snapshot: &Snapshot) -> Vec<(RelPath, Token)> {
    let copies = snapshot
        .base
        .iter()
        .filter(|(path, agreed)| agreed.is_export() && snapshot.local_file(path).is_some());
    copies.map(|(path, agreed)| (path.clone(), agreed.token().clone())).collect()
}

/// A copy that went along with its directory is still a copy. It is known by its name and its content.
fn follow_moved(snapshot: &mut Snapshot, root: &Path) {
    let mut missing: HashMap<&str, Vec<(Digest, &Agreed)>> = HashMap::new();
    for (path, agreed) in &snapshot.base {
        if let (Agreed::Export { digest, .. }, None) = (agreed, snapshot.local_file(path)) {
            missing.entry(path.name()).or_default().push((*digest, agreed));
        }
    }
    let found = snapshot.local.iter().filter_map(|(path, node)| {
        let namesakes = missing.get(path.name()).filter(|_| !snapshot.base.contains_key(path))?;
        let digest = Digest::of_file(&path.under(root), node.file()?.stat).ok()?;
        let (_, agreed) = namesakes.iter().find(|(written, _)| *written == digest)?;
        snapshot
            .remote_file(path)
            .is_none_or(|file| file.is_export())
            .then(|| (path.clone(), (*agreed).clone()))
    });
    for (path, agreed) in found.collect::<Vec<_>>() {
        snapshot.base.insert(path.clone(), agreed.clone());
        snapshot.base_edits.push((path, Some(agreed)));
    }
}
