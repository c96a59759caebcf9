//! Which local files are exports. They are known from the base, or from the same `--export` that made them.

use std::collections::HashMap;
use std::path::Path;

use crate::fingerprint::Digest;
use crate::mirror::model::identified::Corrections;
use crate::mirror::model::job::Job;
use crate::mirror::model::node::{Claim, Hash};
use crate::mirror::model::policy::Side;
use crate::mirror::model::snapshot::Snapshot;
use crate::rel_path::RelPath;
use crate::state::Agreed;

pub fn claim(job: &Job, snapshot: &mut Snapshot, corrections: &mut Corrections) {
    let policy = &job.policy;
    if !policy.is_pull() {
        follow_moved(snapshot, &job.root, corrections);
    }
    // A real file that we have synced keeps its name, until a pull puts an export there.
    let is_free = |path| policy.is_pull() || snapshot.base.get(path).is_none_or(Agreed::is_export);
    let named = snapshot.documents().filter(|(path, document)| document.format.is_some() && is_free(*path));
    let recorded = snapshot.base.iter().filter(|(_, agreed)| agreed.is_export());
    let paths = named.map(|(path, _)| path).chain(recorded.map(|(path, _)| path));
    let present: Vec<RelPath> = paths.filter(|path| snapshot.local_file(path).is_some()).cloned().collect();

    let is_push = policy.writes(Side::Remote) && !policy.writes(Side::Local);
    for path in present {
        match (snapshot.remote_file(&path), snapshot.base.get(&path)) {
            // Drive has gained a real file of that name, which replaces the export as it would an unchanged file.
            (Some(_), Some(Agreed::Export { token, digest, .. })) if !is_push => {
                let as_file = Agreed::File { token: token.clone(), digest: *digest };
                snapshot.base.insert(path, as_file);
            }
            _ => snapshot.claim(&path, Claim::Export),
        }
    }
}

/// An export that went along with its directory is still an export. It is known by its name and its content.
fn follow_moved(snapshot: &mut Snapshot, root: &Path, corrections: &mut Corrections) {
    let mut missing: HashMap<&str, Vec<&Agreed>> = HashMap::new();
    for (path, agreed) in &snapshot.base {
        if agreed.is_export() && snapshot.local_file(path).is_none() {
            missing.entry(path.name()).or_default().push(agreed);
        }
    }
    let found = snapshot.local.iter().filter_map(|(path, node)| {
        let namesakes = missing.get(path.name())?;
        if snapshot.base.contains_key(path) || snapshot.remote_file(path).is_some() {
            return None;
        }
        let digest = Digest::of_file(&path.under(root), node.file()?.stat).ok()?;
        let agreed = namesakes.iter().find(|agreed| agreed.digest() == Some(digest))?;
        Some((path.clone(), digest, (*agreed).clone()))
    });
    for (path, digest, agreed) in found.collect::<Vec<_>>() {
        snapshot.set_local_hash(&path, Hash::Known(digest));
        snapshot.base.insert(path.clone(), agreed.clone());
        corrections.base_edits.push((path, Some(agreed)));
    }
}
