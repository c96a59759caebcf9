//! Which document belongs to which file: by its bytes, then by its path, then by its title and its words.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::inventory::{File, Inventory, Record, Text, Words, comparable, covers};
use crate::rel_path::RelPath;

/// Files and documents are known by their positions in the inventory.
pub struct Pairs {
    pub document_of: Vec<Option<usize>>,
    pub file_of: Vec<Option<usize>>,
    pub ambiguous: Vec<Candidates>,
}

/// Files and documents that cannot be told apart.
#[derive(Default)]
pub struct Candidates {
    pub files: Vec<usize>,
    pub documents: Vec<usize>,
}

/// Something that a file and its record have in common.
type Clue = (fn(&File) -> Option<String>, fn(&Record) -> Option<String>);

/// The surest first.
const CLUES: [Clue; 7] = [
    (
        |file| Some(format!("{}/{}", file.digest()?, file.path)),
        |record| Some(format!("{}/{}", record.digest?, record.path)),
    ),
    (
        |file| Some(format!("{}/{}", file.digest()?, file.path.name())),
        |record| Some(format!("{}/{}", record.digest?, record.path.name())),
    ),
    (|file| Some(file.digest()?.to_string()), |record| Some(record.digest?.to_string())),
    (|file| file.has_text().then(|| file.path.to_string()), |record| Some(record.path.to_string())),
    (|file| file.has_text().then(|| file.stem.to_string()), |record| Some(record.stem.to_string())),
    (
        |file| file.has_text().then(|| format!("{}/{}", file.stem.parent(), file.title)),
        |record| Some(format!("{}/{}", record.stem.parent(), record.title_to_pair_by()?)),
    ),
    (|file| file.has_text().then(|| file.title.clone()), |record| record.title_to_pair_by().cloned()),
];

/// A wiki directory keeps its page, also when its text has gone or is left alone.
const SAME_DIRECTORY: Clue = (
    |file| Some(file.stem.to_string()),
    |record| Some(if record.has_text() { &record.stem } else { &record.path }.to_string()),
);

struct Pairing<'a> {
    inventory: &'a Inventory,
    pairs: Pairs,
    /// The document whose children the scan put at each path.
    parents: HashMap<&'a RelPath, usize>,
}

pub fn pair(inventory: &Inventory) -> Pairs {
    let documents = inventory.documents.iter().enumerate();
    let mut pairing = Pairing {
        inventory,
        pairs: Pairs {
            document_of: vec![None; inventory.files.len()],
            file_of: vec![None; inventory.documents.len()],
            ambiguous: Vec::new(),
        },
        parents: documents
            .filter_map(|(position, document)| Some((document.children()?, position)))
            .collect(),
    };
    CLUES.into_iter().for_each(|clue| pairing.by_clue(clue, pairing.unpaired_documents()));
    let unpaired =
        (0..inventory.documents.len()).filter(|&document| pairing.pairs.file_of[document].is_none());
    pairing.by_clue(SAME_DIRECTORY, unpaired.collect());
    pairing.by_children();
    let depths = inventory.files.iter().map(|file| file.stem.depth());
    // A level at a time, since a wiki page's children are looked for in the directory that it is paired with.
    (1..=depths.max().unwrap_or(0) + 1).for_each(|depth| pairing.by_title(depth));
    pairing.pairs
}

/// The files and documents that nothing so far tells apart.
pub fn ambiguous(inventory: &Inventory) -> Vec<Candidates> {
    pair(inventory).ambiguous
}

impl Record {
    /// A title is weak evidence, and counts only in the run that finds the file gone.
    fn title_to_pair_by(&self) -> Option<&String> {
        if self.is_gone { None } else { self.title.as_ref() }
    }
}

impl<'a> Pairing<'a> {
    fn join(&mut self, file: usize, document: usize) {
        (self.pairs.document_of[file], self.pairs.file_of[document]) = (Some(document), Some(file));
    }

    fn unpaired_files(&self) -> impl Iterator<Item = (usize, &'a File)> {
        self.inventory.files.iter().enumerate().filter(|(file, _)| self.pairs.document_of[*file].is_none())
    }

    /// Leaves out those whose file may be there unseen.
    fn unpaired_documents(&self) -> Vec<usize> {
        let is_aside = |record: &Record| covers(&self.inventory.aside, &record.path);
        (0..self.inventory.documents.len())
            .filter(|&document| self.pairs.file_of[document].is_none())
            .filter(|&document| !self.record(document).is_some_and(is_aside))
            .collect()
    }

    fn record(&self, document: usize) -> Option<&'a Record> {
        self.inventory.records.get(&self.inventory.documents[document].token)
    }

    /// Pairs where one file and one record, and no others, have the clue in common.
    fn by_clue(&mut self, (of_file, of_record): Clue, documents: Vec<usize>) {
        let mut groups: BTreeMap<String, Candidates> = BTreeMap::new();
        for document in documents {
            if let Some(clue) = self.record(document).and_then(of_record) {
                groups.entry(clue).or_default().documents.push(document);
            }
        }
        for (position, file) in self.unpaired_files() {
            if let Some(group) = of_file(file).and_then(|clue| groups.get_mut(&clue)) {
                group.files.push(position);
            }
        }
        for group in groups.values() {
            if let (&[file], &[document]) = (&group.files[..], &group.documents[..]) {
                self.join(file, document);
            }
        }
    }

    /// A renamed wiki directory is known by the pages in it, if its own page has lost its file.
    fn by_children(&mut self) {
        let directories: HashMap<_, _> =
            self.unpaired_files().map(|(position, file)| (&file.stem, position)).collect();
        let mut orphans: BTreeSet<_> = self
            .unpaired_documents()
            .into_iter()
            .filter(|&document| self.record(document).is_some())
            .collect();
        // The deepest first, so that a directory that holds only directories is known too.
        for (child, document) in self.inventory.documents.iter().enumerate().rev() {
            let parent = document.listed_in().and_then(|dir| self.parents.get(&dir).copied());
            let directory = self.pairs.file_of[child]
                .and_then(|file| directories.get(&self.inventory.files[file].stem.parent()).copied());
            if let (Some(parent), Some(directory)) = (parent, directory)
                && self.pairs.document_of[directory].is_none()
                && orphans.remove(&parent)
            {
                self.join(directory, parent);
            }
        }
    }

    /// Pairs the files at `depth` with the documents among their siblings.
    fn by_title(&mut self, depth: usize) {
        let mut groups: BTreeMap<String, Candidates> = BTreeMap::new();
        let key = |dir: &RelPath, title: &str| format!("{dir}/{}", comparable(title));
        let mut siblings = BTreeSet::new();
        for position in self.unpaired_documents() {
            if self.record(position).is_some_and(|record| record.is_gone) {
                continue;
            }
            let document = &self.inventory.documents[position];
            let dir = document.listed_in().and_then(|dir| self.local_dir(&dir));
            if let Some(dir) = dir.filter(|dir| dir.depth() + 1 == depth) {
                groups.entry(key(&dir, &document.title)).or_default().documents.push(position);
                siblings.insert(dir);
            }
        }
        for (position, file) in self.unpaired_files().filter(|(_, file)| file.stem.depth() == depth) {
            let title = file.listed_as.as_ref().unwrap_or(&file.title);
            groups.entry(key(&file.stem.parent(), title)).or_default().files.push(position);
        }
        for mut group in groups.into_values() {
            if group.documents.iter().any(|&document| self.record(document).is_none()) {
                group.documents.retain(|&document| self.record(document).is_none());
            }
            self.by_words(&mut group);
            if let (&[file], &[document]) = (&group.files[..], &group.documents[..]) {
                self.join(file, document);
                continue;
            }
            if group.documents.is_empty() {
                group.files.retain(|&file| self.may_have_any_title(file, &siblings));
            }
            if !group.files.is_empty() {
                self.pairs.ambiguous.push(group);
            }
        }
    }

    /// Takes out of a group the pairs that say the same. Then, if only empty documents are left, as after a run
    /// that was killed, any file may have any.
    fn by_words(&mut self, group: &mut Candidates) {
        let Inventory { files, documents, .. } = self.inventory;
        for takes_any in [false, true] {
            if takes_any && group.documents.iter().any(|&it| documents[it].words != Words::Known(None)) {
                return;
            }
            for file in std::mem::take(&mut group.files) {
                let words = files[file].words;
                let fits = |&it: &usize| {
                    matches!(words, Words::Known(_)) && (takes_any || documents[it].words == words)
                };
                match group.documents.iter().position(fits) {
                    Some(at) => self.join(file, group.documents.remove(at)),
                    None => group.files.push(file),
                }
            }
        }
    }

    /// A file that cannot be read has no title to go by, so any of the documents beside it may be its own.
    fn may_have_any_title(&self, file: usize, dirs_with_documents: &BTreeSet<RelPath>) -> bool {
        let File { text, stem, .. } = &self.inventory.files[file];
        matches!(text, Text::Unreadable(_)) && dirs_with_documents.contains(&stem.parent())
    }

    /// The local directory that holds what the scan put in `dir`, if there is one.
    fn local_dir(&self, dir: &RelPath) -> Option<RelPath> {
        match self.parents.get(dir) {
            Some(&document) => Some(self.inventory.files[self.pairs.file_of[document]?].stem.clone()),
            None if dir.is_root() || !self.inventory.is_wiki => Some(dir.clone()),
            None => Some(dir.placed_in(&self.local_dir(&dir.parent())?)),
        }
    }
}
