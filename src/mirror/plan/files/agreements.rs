//! Brings the base up to date wherever the two sides are alike, or both lack a path.

use crate::mirror::model::node::{Local, Remote};
use crate::mirror::model::policy::{Policy, Side};
use crate::mirror::model::snapshot::Snapshot;
use crate::rel_path::RelPath;
use crate::state::{Agreed, BaseEdit};

pub fn of(policy: &Policy, snapshot: &Snapshot) -> Vec<BaseEdit> {
    let alike = snapshot.remote.iter().filter_map(|(path, remote)| {
        let old = snapshot.base.get(path);
        let agreed = agreed(snapshot.local.get(path)?, remote, old)?;
        (old != Some(&agreed)).then(|| (path.clone(), Some(agreed)))
    });
    let gone = snapshot.base.iter().filter(|(path, agreed)| is_gone(policy, snapshot, path, agreed));
    alike.chain(gone.map(|(path, _)| (path.clone(), None))).collect()
}

fn agreed(local: &Local, remote: &Remote, old: Option<&Agreed>) -> Option<Agreed> {
    match (local, remote, old) {
        (Local::Dir, Remote::Folder(token, _), _) => Some(Agreed::Folder { token: token.clone()? }),
        (Local::File(local), Remote::File(file), _) => {
            let digest = local.hash.digest().filter(|digest| file.hash.digest() == Some(*digest))?;
            Some(Agreed::File { token: file.token.clone(), digest })
        }
        // A record from before wiki pages were noted gains its page.
        (
            Local::Claimed(..),
            Remote::Document(document),
            Some(Agreed::Export { token, digest, time, .. }),
        ) if *token == document.token => {
            let node = document.wiki.as_ref().map(|place| place.node.clone());
            Some(Agreed::Export { token: token.clone(), digest: *digest, time: *time, node })
        }
        _ => None,
    }
}

fn is_gone(policy: &Policy, snapshot: &Snapshot, path: &RelPath, agreed: &Agreed) -> bool {
    let is_on_drive = match agreed {
        // Unless a pull writes it again, the record would make an export of the next file to take its path.
        Agreed::Export { .. } => policy.is_pull() && snapshot.remote.contains_key(path),
        _ => snapshot.has(Side::Remote, path),
    };
    !is_on_drive && !snapshot.local.contains_key(path) && !snapshot.is_aside(path)
}
