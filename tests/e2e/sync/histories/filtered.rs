//! A directory and Drive are edited at random between runs with random filters. No path that a filter passes by may
//! be made, changed or deleted, on either side.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::history::{A_WHILE, History, tell};
use super::person::{Person, Place};
use crate::support::{Tree, World};

const ROUNDS: usize = 10;
const LINES: [&str; 6] = [
    "+pull",
    "+pull --delete-local --prune-empty-dirs --yes --max-delete unlimited",
    "+push",
    "+push --if-exists overwrite --delete-remote --prune-empty-dirs --yes --max-delete unlimited",
    "+sync",
    "+sync --delete --yes --max-delete unlimited",
];

pub struct Filtered {
    random: Rng,
    world: World,
    person: Person,
    story: Vec<String>,
}

impl History for Filtered {
    fn new(seed: u64) -> Filtered {
        let mut random = Rng::with_seed(seed);
        Filtered { person: Person::new(random.fork()), random, world: World::new(), story: Vec::new() }
    }

    fn play(&mut self) {
        for _ in 0..ROUNDS {
            for _ in 0..self.random.u8(2..=5) {
                let World { local, drive, .. } = &self.world;
                drive.advance_clock(3);
                let is_here = self.random.bool();
                let told =
                    self.person.edit(if is_here { Place::Directory(local) } else { Place::Drive(drive) });
                self.story.push(format!("{}: {told}", if is_here { "here" } else { "Drive" }));
            }
            self.run();
        }
    }

    fn story(&self) -> &[String] {
        &self.story
    }
}

impl Filtered {
    fn run(&mut self) {
        self.world.drive.advance_clock(A_WHILE);
        let line = self.random.choice(LINES).unwrap();
        let before = [self.world.local.tree(), self.world.drive.tree()];
        let mut passed_by: BTreeSet<_> = before.iter().flat_map(Tree::keys).cloned().collect();
        let filter = self.choose_filter(line, &before[0], &mut passed_by);

        let mut words = line.split(' ');
        let run = self.world.mirror(words.next().unwrap(), words).args(&filter).run();
        self.story.push(format!("{line} {filter:?}: {}", tell(&run)));
        assert!(matches!(run.code, 0 | 1), "{run}");
        for (before, after) in before.iter().zip([self.world.local.tree(), self.world.drive.tree()]) {
            for path in &passed_by {
                assert_eq!(before.get(path), after.get(path), "{path} was touched");
            }
        }
    }

    /// Gives the flags, and takes what they select out of `paths`.
    fn choose_filter(&mut self, line: &str, here: &Tree, paths: &mut BTreeSet<String>) -> Vec<String> {
        let chosen: Vec<_> = paths.iter().filter(|_| self.random.bool()).cloned().collect();
        let flag = |name: &str, value: String| [name.to_owned(), value];
        match self.random.u8(..5) {
            0 => {
                paths.clear();
                Vec::new()
            }
            1 if line.starts_with("+push") => {
                let most = self.random.choice(here.values()).map_or(0, String::len);
                paths.retain(|path| here.get(path).is_some_and(|text| text.len() > most));
                flag("--max-size", format!("{most}B")).into()
            }
            2 if line.starts_with("+push") => {
                let old: Vec<_> = chosen.iter().filter(|path| here.contains_key(*path)).collect();
                here.keys().for_each(|path| {
                    self.world.local.backdate(path, if old.contains(&path) { 3 << 20 } else { 0 })
                });
                paths.retain(|path| !old.contains(&path));
                flag("--min-age", "1M".to_owned()).into()
            }
            3 if !chosen.is_empty() => {
                let tops: Vec<_> = chosen.iter().map(|path| path.split('/').next().unwrap()).collect();
                paths.retain(|path| !tops.contains(&path.split('/').next().unwrap()));
                tops.iter().flat_map(|top| flag("--include", format!("/{top}"))).collect()
            }
            _ => {
                paths.retain(|path| !chosen.contains(path));
                self.world.work.write("list", chosen.join("\n"));
                flag("--files-from", "list".to_owned()).into()
            }
        }
    }
}
