//! Seeded histories of a source and its nightly backup. People add, edit, rename, move, delete and unshare items
//! with few names between them, while pulls are killed, run out of calls or lose their state.
//!
//! Each text reads `item7v2`, so the bytes on disk tell what has been backed up, whatever the manifest says.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use fastrand::Rng;

use super::{Place, complete, copy_of};
use crate::support::{Fault, Outcome, Point, Put, World, assert_no_seed_fails};

const NIGHTS: usize = 5;
const NAMES: [&str; 3] = ["Plan", "Notes", "2025"];

struct Item {
    token: String,
    parent: Option<usize>,
    title: &'static str,
    is_parent: bool,
    version: usize,
    is_deleted: bool,
    is_unshared: bool,
    /// Its title at the last pull that finished and saw it, and at each pull since.
    titles_seen: BTreeSet<&'static str>,
    was_listed: bool,
}

struct History {
    world: World,
    source: Place,
    flags: &'static [&'static str],
    random: Rng,
    items: Vec<Item>,
    /// The newest version of each item that has been on disk.
    backed_up: BTreeMap<usize, usize>,
    /// The version of each item when the source was last listed from its top.
    listed: Vec<usize>,
    /// The versions that the last pull had to bring.
    due: Vec<usize>,
    story: Vec<String>,
}

/// The item and version that a text stands for.
fn version_in(text: &str) -> Option<(usize, usize)> {
    let (item, version) = text.split_once("item")?.1.trim_end().split_once('v')?;
    Some((item.parse().ok()?, version.parse().ok()?))
}

/// A run's flags and exit code, and what it changed.
fn in_brief(outcome: &Outcome) -> String {
    let text = outcome.to_string();
    let mut lines = vec![text.lines().next().unwrap().rsplit("--manifest").next().unwrap().to_owned()];
    let report: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap_or_default();
    for item in
        report["data"]["items"].as_array().into_iter().flatten().filter(|item| item["unchanged"].is_null())
    {
        let facts =
            ["action", "rel_path", "from_path", "error"].into_iter().filter_map(|name| item[name].as_str());
        lines.push(format!("    {}", Vec::from_iter(facts).join(" | ")));
    }
    lines.extend(outcome.warnings().iter().map(|warning| format!("    {warning:.100}")));
    lines.join("\n")
}

impl History {
    fn new(seed: u64) -> History {
        let world = World::new();
        let source = if seed.is_multiple_of(2) { Place::home(&world) } else { Place::new_space(&world) };
        let flags: &[&str] = if seed % 4 < 2 { &[] } else { &["--pages"] };
        let (random, story) = (Rng::with_seed(seed), vec![format!("seed {seed}")]);
        History {
            world,
            source,
            flags,
            random,
            items: Vec::new(),
            backed_up: BTreeMap::new(),
            listed: Vec::new(),
            due: Vec::new(),
            story,
        }
    }

    fn lineage(&self, item: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(item), |&item| self.items[item].parent)
    }

    fn exists(&self, item: usize) -> bool {
        self.lineage(item).all(|above| !self.items[above].is_deleted)
    }

    fn is_visible(&self, item: usize) -> bool {
        self.exists(item) && self.lineage(item).all(|above| !self.items[above].is_unshared)
    }

    fn path(&self, item: usize) -> String {
        let mut titles: Vec<_> = self.lineage(item).map(|above| self.items[above].title).collect();
        titles.reverse();
        titles.join("/")
    }

    fn token_of(&self, parent: Option<usize>) -> &str {
        parent.map_or(&self.source.token, |parent| &self.items[parent].token)
    }

    fn some_parent(&mut self, child: Option<usize>) -> Option<usize> {
        let fits = |&item: &usize| {
            self.items[item].is_parent
                && self.exists(item)
                && self.lineage(item).all(|above| Some(above) != child)
        };
        let parents: Vec<_> = (0..self.items.len()).filter(fits).map(Some).chain([None]).collect();
        self.random.choice(parents).unwrap()
    }

    fn add(&mut self) {
        let (parent, title) = (self.some_parent(None), self.random.choice(NAMES).unwrap());
        let is_wiki = self.source.flag == "--wiki-space";
        let kind = self.random.choice(["file", "docx", if is_wiki { "docx" } else { "folder" }]).unwrap();
        let mut put = Put::named(self.token_of(parent), title).kind(kind);
        if kind != "folder" {
            put = put.content(format!("item{}v1", self.items.len()));
        }
        self.story.push(format!("add {} {kind} {title} in {parent:?}", self.items.len()));
        self.items.push(Item {
            token: self.world.drive.add(put),
            parent,
            title,
            is_parent: kind == "folder" || (is_wiki && kind == "docx"),
            version: usize::from(kind != "folder"),
            is_deleted: false,
            is_unshared: false,
            titles_seen: BTreeSet::new(),
            was_listed: false,
        });
    }

    fn change(&mut self) {
        let existing: Vec<_> = (0..self.items.len()).filter(|&item| self.exists(item)).collect();
        let Some(item) = self.random.choice(existing) else { return self.add() };
        let token = self.items[item].token.clone();
        match self.random.u8(0..10) {
            0..=1 if self.items[item].version > 0 => {
                self.items[item].version += 1;
                self.world.drive.overwrite(&token, format!("item{item}v{}", self.items[item].version));
                self.story.push(format!("edit {item}"));
            }
            2..=4 => {
                let (parent, title) = (self.some_parent(Some(item)), self.random.choice(NAMES).unwrap());
                self.world.drive.rename(&token, &format!("{}/{title}", self.token_of(parent)));
                (self.items[item].parent, self.items[item].title) = (parent, title);
                self.story.push(format!("move {item} to {title} in {parent:?}"));
            }
            5..=6 => {
                self.share_all();
                self.world.drive.delete(&token);
                self.items[item].is_deleted = true;
                self.story.push(format!("delete {item}"));
            }
            // Nobody can miss an item that no pull has ever been shown.
            7 if self.items[item].was_listed => {
                self.world.drive.deny(&token, "see");
                self.items[item].is_unshared = true;
                self.story.push(format!("unshare {item}"));
            }
            7 => self.share_all(),
            _ => self.add(),
        }
    }

    fn share_all(&mut self) {
        for item in self.items.iter_mut().filter(|item| item.is_unshared) {
            self.world.drive.allow(&item.token);
            item.is_unshared = false;
            self.story.push("share again".into());
        }
    }

    /// Whether the pull finished.
    fn pull(&mut self) -> bool {
        let world = &self.world;
        world.drive.advance_clock(60);
        let mut pull = self.source.pull(world).args(self.flags).args(["--on-duplicate-remote", "keep-all"]);
        match self.random.u8(0..5) {
            0 => drop(fs::remove_dir_all(&world.state_dir)),
            1 => pull = pull.env("LARKFERRY_STATE_DIR", "/dev/null/state"),
            _ => {}
        }
        let calls = self.random.usize(1..14);
        let (outcome, codes) = match self.random.u8(0..4) {
            0 => {
                let held = world.drive.fault(Fault::on_any().skip(calls).hold(Point::After));
                let running = pull.spawn();
                held.wait_unless_ended(&running);
                let outcome = running.kill();
                held.disconnect();
                (outcome, [0, -9])
            }
            1 => (pull.args(["--max-calls", &calls.to_string()]).run(), [0, 75]),
            _ => (pull.run(), [0, 0]),
        };
        self.story.push(in_brief(&outcome));
        // A run with a budget goes on from the listings of one that was stopped, and may miss an item that they show.
        let is_resumed = outcome.stdout.contains("oldest_listing_secs");
        assert!(
            codes.contains(&outcome.code) || (is_resumed && outcome.code == 1),
            "{}",
            self.story.join("\n")
        );
        let versions = self.items.iter().map(|item| item.version).collect();
        if outcome.code >= 0 && !is_resumed {
            self.listed = versions;
            self.due.clone_from(&self.listed);
        } else {
            self.due = if is_resumed { self.listed.clone() } else { versions };
        }
        let is_finished = outcome.code == 0 && !is_resumed;
        for item in 0..self.items.len() {
            if self.is_visible(item) {
                let item = &mut self.items[item];
                if is_finished {
                    item.titles_seen.clear();
                    item.was_listed = true;
                }
                item.titles_seen.insert(item.title);
            }
        }
        is_finished
    }

    fn check(&mut self, is_finished: bool) {
        let files = self.world.local.tree();
        let story = format!("{}\n{files:#?}", self.story.join("\n"));
        let mut on_disk = BTreeMap::new();
        for (_, text) in files.iter().filter(|(path, _)| !path.contains(".larkferry-")) {
            let (item, version) = version_in(text).unwrap();
            on_disk.insert(item, version.max(on_disk.get(&item).copied().unwrap_or(0)));
        }
        for (item, version) in &self.backed_up {
            assert!(on_disk.get(item) >= Some(version), "item {item} has left the backup\n{story}");
        }
        self.backed_up = on_disk;

        let (machine, target) = (copy_of(&self.world), Place::new_folder(&self.world));
        let outcome = target.restore(&machine).run();
        assert_eq!(outcome.code, 0, "{outcome}\n{story}");
        let mut restored = BTreeMap::new();
        for node in self.world.drive.nodes_below(&target.token).iter().filter(|node| node.kind != "folder") {
            let (item, version) = version_in(&self.world.drive.read(&node.token)).unwrap();
            assert_eq!(restored.insert(item, version), None, "item {item} came back twice\n{story}");
            assert!(
                self.items[item].titles_seen.contains(&*node.name),
                "item {item} is {}\n{story}",
                node.name
            );
            if is_finished && self.is_visible(item) {
                assert_eq!((&node.path, version), (&self.path(item), self.items[item].version), "{story}");
            }
        }
        assert_eq!(restored, self.backed_up, "{story}");

        let check = complete(&machine);
        let mut existing = (0..self.items.len()).filter(|&item| self.exists(item));
        if check.code == 0 {
            let is_held = |item| restored.get(&item).unwrap_or(&0) >= self.due.get(item).unwrap_or(&0);
            assert!(existing.all(is_held), "the backup passes for complete\n{story}");
        } else if is_finished {
            assert!(existing.any(|item| !self.is_visible(item)), "a false alarm: {check}\n{story}");
        }
    }
}

fn history(seed: u64) {
    let mut history = History::new(seed);
    for _ in 0..5 {
        history.add();
    }
    for _ in 0..NIGHTS {
        let is_finished = history.pull();
        history.check(is_finished);
        for _ in 0..history.random.usize(1..5) {
            history.change();
        }
    }
}

#[test]
fn a_restore_after_any_night_brings_back_the_last_backed_up_version_of_every_item() {
    assert_no_seed_fails(8, |seed| std::panic::catch_unwind(|| history(*seed)).is_err());
}
