//! The order of a site's pages, and the labels that its navigation gives them.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use super::files::Files;
use super::href;
use super::lookup::Lookup;
use super::nav::{self, Entry, Nav};
use super::problem::Problem;
use super::properties::{Properties, is_home, is_index, stem_of};
use crate::input::text::read_file;
use crate::rel_path::RelPath;

const CATEGORY_FILES: [&str; 3] = ["_category_.json", "_category_.yml", "_category_.yaml"];

#[derive(Default)]
pub struct Outline {
    /// Where the navigation first names each page, or anything in each directory.
    positions: HashMap<RelPath, usize>,
    /// These two are by a page's file, or by a directory.
    weights: HashMap<RelPath, f64>,
    labels: HashMap<RelPath, String>,
    pub problems: Vec<Problem>,
}

impl Outline {
    pub fn new(files: &Files, pages: &[(&RelPath, &Properties)]) -> Outline {
        let mut outline = Outline::default();
        let mut dirs = HashSet::new();
        for (path, properties) in pages {
            outline.weights.extend(properties.weight.map(|weight| ((*path).clone(), weight)));
            outline.labels.extend(properties.label.clone().map(|label| ((*path).clone(), label)));
            for dir in path.ancestors() {
                if dirs.insert(dir.clone()) {
                    outline.read_category(files, &dir);
                }
            }
        }
        if let Some(nav) = files.nav() {
            let mut lookup = Lookup::new(files.root(), pages);
            lookup.learn_prefix(&mut nav.entries.iter().filter_map(|entry| entry.link.as_deref()));
            let named = outline.find_named(files, nav, &lookup, &|path| dirs.contains(path));
            outline.follow(&nav.entries, &named);
        }
        outline
    }

    pub fn names_a_page(&self) -> bool {
        !self.positions.is_empty()
    }

    pub fn label(&self, path: &RelPath) -> Option<&str> {
        self.labels.get(path).map(String::as_str)
    }

    /// The order of two siblings. Each is given by its file, and by its stem, which may be a directory.
    pub fn compare(&self, one: [&RelPath; 2], other: [&RelPath; 2]) -> Ordering {
        let position = |paths: [&RelPath; 2]| {
            let named = paths.iter().filter_map(|it| self.positions.get(*it)).min();
            // A site's logo leads home, so its navigation need not.
            named.or(is_home(paths[0]).then_some(&0))
        };
        let weight = |[file, stem]: [&RelPath; 2]| self.weights.get(stem).or_else(|| self.weights.get(file));
        let opens_directory = |[file, stem]: [&RelPath; 2]| is_index(file) && file.parent() != *stem;
        known_first(position(one), position(other), Ord::cmp)
            .then_with(|| opens_directory(other).cmp(&opens_directory(one)))
            .then_with(|| known_first(weight(one), weight(other), f64::total_cmp))
            .then_with(|| natural(one[1].name(), other[1].name()))
    }

    fn read_category(&mut self, files: &Files, dir: &RelPath) {
        for path in CATEGORY_FILES.iter().filter_map(|name| dir.child(name)) {
            let location = path.under(files.root());
            if !location.symlink_metadata().is_ok_and(|found| found.is_file()) {
                continue;
            }
            let text = read_file(&location).map_err(|cause| Problem::of_file(&path, cause));
            match text.and_then(|text| nav::category(path.as_str().as_ref(), &text)) {
                Ok((label, position)) => {
                    self.labels.extend(label.map(|label| (dir.clone(), label)));
                    self.weights.extend(position.map(|position| (dir.clone(), position)));
                }
                Err(problem) => self.problems.push(problem),
            }
        }
    }

    /// For each entry, the page or directory that it names.
    fn find_named(
        &mut self,
        files: &Files,
        nav: &Nav,
        lookup: &Lookup,
        is_dir: &dyn Fn(&RelPath) -> bool,
    ) -> Vec<Option<RelPath>> {
        let top = RelPath::root();
        let inside = files.within_root(&nav.location).unwrap_or_default();
        let (mut named, mut near) = (Vec::new(), RelPath::root());
        for Entry { link, line, .. } in &nav.entries {
            let link = link.as_deref().filter(|link| !link.contains("//") && !href::split(link).0.is_empty());
            let found = link.and_then(|link| {
                let page = lookup.page(&inside, link).or_else(|| lookup.page(&top, &format!("/{link}")));
                let dir = || href::target(&top, link).filter(is_dir);
                page.cloned().or_else(dir).or_else(|| lookup.ending_in(link, &near).cloned())
            });
            match (&found, link.and_then(|link| href::target(&inside, link))) {
                (Some(page), _) => near = page.parent(),
                // A draft, or a page that is excluded, may well be in the navigation.
                (None, Some(path)) if stem_of(&path).is_some() && !path.under(files.root()).exists() => {
                    let text = format!("the navigation names {:?}, which is missing", path.as_str());
                    self.problems.push(Problem::at(files.name_of(&nav.location), *line, text));
                }
                (None, _) => {}
            }
            named.push(found);
        }
        named
    }

    fn follow(&mut self, entries: &[Entry], named: &[Option<RelPath>]) {
        // How often the navigation names anything in each directory.
        let mut mentions: HashMap<RelPath, usize> = HashMap::new();
        for (position, (entry, path)) in entries.iter().zip(named).enumerate() {
            let Some(path) = path else { continue };
            if let Some(label) = entry.label.as_ref().filter(|label| !label.is_empty()) {
                self.labels.entry(path.clone()).or_insert_with(|| label.clone());
            }
            for step in path.ancestors().chain([path.clone()]) {
                *mentions.entry(step.clone()).or_default() += 1;
                self.positions.entry(step).or_insert(position);
            }
        }
        // A group lends its label to a directory if it holds most of that directory, and little else.
        for (start, group) in entries.iter().enumerate() {
            let Some(label) = group.label.as_ref().filter(|label| !label.is_empty()) else { continue };
            let length = entries[start + 1..].iter().take_while(|entry| entry.depth > group.depth).count();
            let held: Vec<_> = named[start + 1..][..length].iter().flatten().collect();
            let Some(middle) = held.get(held.len() / 2) else { continue };
            let is_it = |dir: &RelPath| {
                let inside = held.iter().filter(|path| **path == dir || path.below(dir).is_some()).count();
                3 * inside > 2 * held.len().max(mentions[dir])
            };
            let dirs = middle.ancestors().chain(stem_of(middle).is_none().then(|| (*middle).clone()));
            if let Some(dir) = dirs.filter(is_it).find(|dir| !self.labels.contains_key(dir)) {
                self.labels.insert(dir, label.clone());
            }
        }
    }
}

fn known_first<T>(one: Option<&T>, other: Option<&T>, compare: fn(&T, &T) -> Ordering) -> Ordering {
    match (one, other) {
        (Some(one), Some(other)) => compare(one, other),
        _ => other.is_some().cmp(&one.is_some()),
    }
}

/// As a person sorts: case does not count, and `2` comes before `10`.
fn natural(one: &str, other: &str) -> Ordering {
    fn key(name: &str) -> impl Iterator<Item = (usize, Vec<u8>)> {
        let runs = name.as_bytes().chunk_by(|left, right| left.is_ascii_digit() && right.is_ascii_digit());
        runs.map(|run| match run {
            [b'0'..=b'9', ..] => {
                let digits: Vec<_> = run.iter().copied().skip_while(|&digit| digit == b'0').collect();
                (digits.len(), digits)
            }
            _ => (usize::MAX, run.to_ascii_lowercase()),
        })
    }
    key(one).cmp(key(other)).then_with(|| one.cmp(other))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_sort_as_a_person_sorts_them() {
        let sorted = ["2-b", "010-a", "11", "alpha", "Beta", "ch", "ch9", "ch10", "\u{4E00}"];
        for (position, one) in sorted.iter().enumerate() {
            assert!(sorted[position + 1..].iter().all(|other| natural(one, other).is_lt()), "{one}");
        }
    }
}
