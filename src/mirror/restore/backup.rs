//! What the directory is a backup of: by its manifest, or else by what this machine remembers of it.

use super::job::Job;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::import::Conversion;
use crate::lark::{NodeType, Token};
use crate::manifest::{Entry, EntryKind, FILE_NAME, Manifest};
use crate::rel_path::names::short_id;
use crate::state::{Agreed, BaseTree};
use crate::transfer::Transfers;

pub fn describe(job: &Job, Transfers { observer, state, .. }: Transfers) -> Result<Manifest> {
    if let Some(manifest) = Manifest::load(&job.root)? {
        if !manifest.finished {
            observer.warn("the last pull into this backup did not finish, so it may lack recent changes");
        }
        return Ok(manifest);
    }
    let entries = entries_of(&state.recorded_for(&job.root));
    if entries.is_empty() {
        let message = format!("{} has no {FILE_NAME}, and no pull into it is remembered", job.root.display());
        return Err(Error::new(ErrorKind::InvalidManifest, message).with_hint(
            "`larkferry drive +pull --manifest` makes a backup that any machine can restore; \
             `drive +push` and `drive +import` send plain files and single documents",
        ));
    }
    observer.warn(
        "the directory has no manifest, so titles are taken from file names, wiki pages come back in the order of \
         their names, and each .xlsx becomes a sheet",
    );
    Ok(Manifest::of(entries))
}

/// A base has tokens and hashes, and the rest must be read from the paths.
fn entries_of(base: &BaseTree) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (path, agreed) in base {
        let (token, name) = (agreed.token(), path.name());
        let (kind, node, node_type, stem) = match agreed {
            Agreed::Folder { .. } => (EntryKind::Folder, None, NodeType::Folder, name),
            Agreed::File { .. } => (EntryKind::File, None, NodeType::File, name),
            Agreed::Export { node, .. } => {
                let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
                let node_type =
                    Conversion::offered_for(name).next().map_or(NodeType::Docx, |usual| usual.node_type);
                // Earlier releases did not record the page, but its directory bears its name.
                let directory = path.parent().child(stem).and_then(|dir| base.get(&dir));
                let directory = directory.filter(|dir| dir.digest().is_none()).map(Agreed::token);
                (EntryKind::Export, node.as_ref().or(directory), node_type, stem)
            }
        };
        let title = title_of(stem, [Some(token), node], kind);
        let entry = Entry::new(path.clone(), kind, token.clone(), &title, node_type);
        entries.push(Entry { node: node.cloned(), sha256: agreed.digest(), ..entry });
    }
    entries
}

/// Takes off the suffix that tells twins apart. A `／` is likelier to stand for a `/` in a title than in a file's name.
fn title_of(name: &str, seeds: [Option<&Token>; 2], kind: EntryKind) -> String {
    let unsuffixed = |name: String, seed| name.replace(&format!("__lark_{}", short_id(seed)), "");
    let name = seeds.into_iter().flatten().fold(name.to_owned(), unsuffixed);
    if kind == EntryKind::File { name } else { name.replace('／', "/") }
}
