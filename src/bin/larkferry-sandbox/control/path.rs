//! How control routes name a node: by a path from the shared folder, or from a token that leads the path.

use crate::drive::{Drive, Id, NodeKind};

pub fn resolve(drive: &Drive, path: &str) -> Result<Id, String> {
    let (start, names) = split(drive, path);
    names.into_iter().try_fold(start, |parent, name| {
        child(drive, parent, name)?.ok_or_else(|| format!("{path:?} is not in the Drive: found no {name:?}"))
    })
}

/// The parent and the name of a node that need not exist. Missing folders above it are made.
pub fn make_way(drive: &mut Drive, path: &str, time: i64) -> Result<(Id, String), String> {
    let (start, mut names) = split(drive, path);
    let name = names.pop().ok_or_else(|| format!("{path:?} does not end in a name"))?;
    Ok((descend(drive, start, &names, time)?, name.to_owned()))
}

/// As `resolve`, but makes folders where the path leads to nothing.
pub fn make_folders(drive: &mut Drive, path: &str, time: i64) -> Result<Id, String> {
    let (start, names) = split(drive, path);
    descend(drive, start, &names, time)
}

pub fn child(drive: &Drive, parent: Id, name: &str) -> Result<Option<Id>, String> {
    let mut namesakes = drive.children_named(parent, name);
    match (namesakes.next(), namesakes.next()) {
        (only, None) => Ok(only),
        _ => Err(format!("several nodes are named {name:?}; give the token of one")),
    }
}

fn descend(drive: &mut Drive, start: Id, names: &[&str], time: i64) -> Result<Id, String> {
    names.iter().try_fold(start, |parent, &name| match child(drive, parent, name)? {
        Some(id) if drive[id].kind == NodeKind::File => {
            Err(format!("{name:?} is a file, and cannot hold others"))
        }
        Some(id) => Ok(id),
        None => Ok(drive.create(parent, name.to_owned(), NodeKind::Folder, time)),
    })
}

fn split<'a>(drive: &Drive, path: &'a str) -> (Id, Vec<&'a str>) {
    let mut names = path.split('/').filter(|name| !name.is_empty()).peekable();
    let start = names.peek().and_then(|first| drive.find_by_any_token(first));
    (start.unwrap_or(drive.shared_folder()), names.skip(usize::from(start.is_some())).collect())
}
