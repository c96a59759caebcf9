//! `+pull --on-duplicate-remote keep-all` and `rename` give namesakes suffixed names. To upload such a file or
//! directory would add one more.

use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::model::node::{Aside, Local, Remote};
use crate::mirror::model::policy::{Policy, Side};
use crate::mirror::model::snapshot::{Snapshot, take_subtree};
use crate::rel_path::RelPath;
use crate::rel_path::names::{MAX_LOCAL_BYTES, alternatives};

pub fn set_downloaded_aside(policy: &Policy, snapshot: &mut Snapshot) {
    if policy.is_pull() {
        return;
    }
    let mut downloaded = Vec::new();
    for (path, node) in &snapshot.remote {
        let (shared, tokens): (Option<RelPath>, Vec<&Token>) = match node {
            Remote::Duplicate(duplicate) => {
                let shared = path.parent().child(&duplicate.namesake);
                let chosen = shared.as_ref().and_then(|shared| snapshot.remote_token(shared));
                (shared, chosen.into_iter().chain([&duplicate.file.token]).collect())
            }
            Remote::Aside(Aside::Duplicated(_, tokens)) => (Some(path.clone()), tokens.iter().collect()),
            _ => continue,
        };
        downloaded.extend(tokens.into_iter().filter_map(|token| suffixed(shared.as_ref()?, token)));
    }
    for path in downloaded {
        if snapshot.has(Side::Local, &path) && !snapshot.has(Side::Remote, &path) {
            take_subtree(&mut snapshot.base, &path);
            take_subtree(&mut snapshot.local, &path);
            snapshot.local.insert(path, Local::Aside(Aside::DownloadedDuplicate));
        }
    }
}

fn suffixed(path: &RelPath, token: &Token) -> Option<RelPath> {
    path.parent().child(&alternatives(path.name(), Digest::of(token.as_str()), MAX_LOCAL_BYTES).next()?)
}
