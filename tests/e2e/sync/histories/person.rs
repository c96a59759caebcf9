//! Someone who edits files at random, in a directory or on Drive.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::support::{Drive, Local, Tree};

/// Few names, so that edits meet. The two kinds share none, since a file against a directory needs a person.
const FILE_NAMES: [&str; 3] = ["a", "b.txt", "文"];
const FOLDER_NAMES: [&str; 3] = ["d", "e", "f"];

#[derive(Clone, Copy)]
pub enum Place<'a> {
    Directory(&'a Local),
    Drive(&'a Drive),
}

pub struct Person {
    random: Rng,
    written: usize,
    /// What was written, and has not been deleted or replaced by a person since.
    pub wanted: BTreeSet<String>,
}

impl Person {
    pub fn new(random: Rng) -> Person {
        Person { random, written: 0, wanted: BTreeSet::new() }
    }

    /// Makes one edit, and says what it was.
    pub fn edit(&mut self, place: Place) -> String {
        let (files, folders) = (place.files(), place.folders());
        let [file, other] = [(); 2].map(|()| self.random.choice(files.keys()).cloned());
        let folder = self.random.choice(&folders).cloned();
        let (new_file, new_folder) = (self.path(&FILE_NAMES), self.path(&FOLDER_NAMES));
        match (self.random.u8(..12), file, other, folder) {
            (0..=1, Some(file), ..) => self.write(place, &file),
            (2, Some(file), ..) => self.remove(place, &file),
            (3, .., Some(folder)) => self.remove(place, &folder),
            (4..=5, Some(file), ..) if !files.contains_key(&new_file) => place.rename(&file, &new_file),
            (6..=7, .., Some(folder))
                if !folders.contains(&new_folder) && !is_within(&new_folder, &folder) =>
            {
                place.rename(&folder, &new_folder)
            }
            (8, Some(file), Some(other), _) if file != other => {
                let steps = [(&*file, "held"), (&other, &file), ("held", &other)];
                steps.map(|(from, to)| place.rename(from, to)).join(", ")
            }
            _ => self.write(place, &new_file),
        }
    }

    /// Turns a file into a directory, or the reverse.
    pub fn change_kind(&mut self, place: Place) -> String {
        let changes: Vec<_> = (place.files().into_keys().map(|file| (format!("{file}/inner"), file)))
            .chain(place.folders().into_iter().map(|folder| (folder.clone(), folder)))
            .collect();
        match self.random.choice(changes) {
            Some((new, old)) => format!("{}, {}", self.remove(place, &old), self.write(place, &new)),
            None => self.write(place, FILE_NAMES[0]),
        }
    }

    fn path(&mut self, last_names: &[&str]) -> String {
        let mut names: Vec<_> =
            (0..self.random.u8(..3)).filter_map(|_| self.random.choice(FOLDER_NAMES)).collect();
        names.extend(self.random.choice(last_names));
        names.join("/")
    }

    fn write(&mut self, place: Place, path: &str) -> String {
        self.give_up(place, path);
        self.written += 1;
        let text = format!("text {}", self.written);
        match place {
            Place::Directory(local) => local.write(path, &text),
            Place::Drive(drive) => drop(drive.put_now(path, &text)),
        }
        self.wanted.insert(text.clone());
        format!("write {path} = {text}")
    }

    fn remove(&mut self, place: Place, path: &str) -> String {
        self.give_up(place, path);
        match place {
            Place::Directory(local) => local.remove(path),
            Place::Drive(drive) => drive.delete(path),
        }
        format!("remove {path}")
    }

    fn give_up(&mut self, place: Place, top: &str) {
        for (_, text) in place.files().iter().filter(|(path, _)| is_within(path, top)) {
            self.wanted.remove(text);
        }
    }
}

fn is_ordinary(path: &str) -> bool {
    path.split('/').all(|name| !name.starts_with('.') && !matches!(name, "private" | "pay"))
}

fn is_within(path: &str, top: &str) -> bool {
    path.strip_prefix(top).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

impl Place<'_> {
    /// Only those that such a person makes: no temporary file of a killed run, no rules and no secret.
    fn files(self) -> Tree {
        let mut files = match self {
            Place::Directory(local) => local.tree(),
            Place::Drive(drive) => drive.tree(),
        };
        files.retain(|path, _| is_ordinary(path));
        files
    }

    fn folders(self) -> Vec<String> {
        let mut folders = match self {
            Place::Directory(local) => local.folders(),
            Place::Drive(drive) => drive.folders(),
        };
        folders.retain(|path| is_ordinary(path));
        folders
    }

    fn rename(self, from: &str, to: &str) -> String {
        match self {
            Place::Directory(local) => local.rename(from, to),
            Place::Drive(drive) => {
                to.rsplit_once('/').map(|(parent, _)| drive.mkdir(parent));
                drive.rename(from, to);
            }
        }
        format!("rename {from} to {to}")
    }
}
