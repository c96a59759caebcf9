//! Copies a local directory into the Drive.

use std::path::Path;
use std::{fs, io};

use crate::drive::{Id, NodeKind};
use crate::state::{AGE_MS, State};

pub fn copy_directory(state: &mut State, directory: &Path, folder: Id) -> Result<(), String> {
    let listing = fs::read_dir(directory).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = listing.map_err(|error| unreadable(directory, &error))?;
    entries.sort_by_key(fs::DirEntry::file_name);
    let time = state.clock.now_ms() - AGE_MS;
    for entry in entries {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        let file_type = entry.file_type().map_err(|error| unreadable(&path, &error))?;
        if file_type.is_dir() {
            let child = state.drive.create(folder, name, NodeKind::Folder, time);
            copy_directory(state, &path, child)?;
        } else if file_type.is_file() {
            let content = fs::read(&path).map_err(|error| unreadable(&path, &error))?;
            let (name, kind) = match name.strip_suffix(".larkdoc") {
                Some(title) => (title.to_owned(), NodeKind::Docx),
                None => (name, NodeKind::File),
            };
            let node = state.drive.create(folder, name, kind, time);
            state.drive.write(node, content.into(), time);
        }
    }
    Ok(())
}

fn unreadable(path: &Path, error: &io::Error) -> String {
    format!("--seed: cannot read {}: {error}", path.display())
}
