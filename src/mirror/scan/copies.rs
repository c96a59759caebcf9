//! Exports are copies of online documents: `+pull` keeps them current, and the other commands leave them alone.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::snapshot::{Hash, Remote, Snapshot};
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

/// For the other commands, which know a copy from the base or from the same `--export`.
pub fn leave_alone(snapshot: &mut Snapshot, root: &Path) {
    follow_moved(snapshot, root);
    let is_export = |node: &Remote| node.file().is_some_and(|file| file.is_export());
    let named = snapshot.remote.iter().filter(|(_, node)| is_export(node)).map(|(path, _)| path.clone());
    let copies: Vec<_> = named.chain(present_copies(snapshot).into_iter().map(|(path, _)| path)).collect();
    copies.into_iter().for_each(|path| snapshot.set_aside(path));
    // What is left describes files that are gone, and says nothing of a real file at such a path.
    let gone = snapshot.base.extract_if(.., |_, agreed| agreed.is_export());
    snapshot.base_edits.extend(gone.map(|(path, _)| (path, None)));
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
