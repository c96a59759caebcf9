//! Two checkouts with secrets in them pull, push and sync in any order, with no flag but those that delete, while a
//! colleague rewrites the ignore rules on Drive. No run may destroy the last copy of any version, or send a secret.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::history::{A_WHILE, History, tell};
use super::person::{Person, Place};
use crate::support::{Drive, Fault, Local, Point, World};

const ROUNDS: usize = 12;
const LINES: [&str; 8] = [
    "+pull",
    "+pull --delete-local --yes --max-delete unlimited",
    "+pull --delete-local --prune-empty-dirs --yes",
    "+push",
    "+push --delete-remote --yes --max-delete unlimited",
    "+sync",
    "+sync --delete --yes --max-delete unlimited",
    "+sync --on-conflict remote-wins",
];
const RULES: [(&str, &str); 2] = [(".larkignore", "private/\n"), ("pay/.larkignore", "*.csv\n")];
const SECRETS: [&str; 5] = ["private/diary", "pay/june.csv", ".git/config", ".env", "pay/.env"];
/// These are written only after the first rules have had their chance to arrive.
const LATE_SECRETS: usize = 2;
const COLLEAGUES_LINES: [&str; 8] =
    ["private/", "*.csv", "*.tmp", "!.env", "!.git/", "!*.csv", "!private/", "!*"];
const SECRET: &str = "a secret";

pub struct Mixed {
    random: Rng,
    machines: [World; 2],
    person: Person,
    /// What a run took from a directory, and is neither there nor in its trash.
    owed_by_drive: BTreeSet<String>,
    story: Vec<String>,
}

impl History for Mixed {
    fn new(seed: u64) -> Mixed {
        let mut random = Rng::with_seed(seed);
        let first = World::synced(&RULES);
        let second = if random.bool() { first.second_machine() } else { first.second_checkout() };
        second.local.write_many(&RULES);
        let person = Person::new(random.fork());
        Mixed { random, machines: [first, second], person, owed_by_drive: BTreeSet::new(), story: Vec::new() }
    }

    fn play(&mut self) {
        let (early, late) = SECRETS.split_at(SECRETS.len() - LATE_SECRETS);
        self.write_secrets(early);
        for round in 0..ROUNDS {
            if round == ROUNDS / 2 {
                self.write_secrets(late);
            }
            for _ in 0..self.random.u8(1..=4) {
                self.edit();
            }
            self.run();
        }
        for world in &self.machines {
            assert!(SECRETS.iter().all(|path| world.local.read(path) == SECRET), "a secret was replaced");
        }
        let ever_on_drive = self.every_version_on_drive();
        assert!(!ever_on_drive.contains(SECRET), "a secret reached Drive");
        assert_eq!(
            self.owed_by_drive.difference(&ever_on_drive).collect::<Vec<_>>(),
            [""; 0],
            "these were lost"
        );
    }

    fn story(&self) -> &[String] {
        &self.story
    }
}

impl Mixed {
    fn drive(&self) -> &Drive {
        &self.machines[0].drive
    }

    fn write_secrets(&self, paths: &[&str]) {
        for world in &self.machines {
            paths.iter().for_each(|path| world.local.write(path, SECRET));
        }
    }

    fn edit(&mut self) {
        self.drive().advance_clock(3);
        let drive = &self.machines[0].drive;
        let told = match self.random.usize(..7) {
            place @ 0..4 => {
                format!(
                    "{}: {}",
                    place % 2,
                    self.person.edit(Place::Directory(&self.machines[place % 2].local))
                )
            }
            4 | 5 => format!("Drive: {}", self.person.edit(Place::Drive(drive))),
            _ => {
                let (path, _) = self.random.choice(RULES).unwrap();
                let lines: Vec<_> = COLLEAGUES_LINES.into_iter().filter(|_| self.random.bool()).collect();
                let text = format!("# {}\n{}\n", self.story.len(), lines.join("\n"));
                if self.random.u8(..5) == 0 && drive.exists(path) {
                    drive.delete(path);
                    format!("Drive: remove {path}")
                } else {
                    drive.put_now(path, &text);
                    format!("Drive: write {path} = {text:?}")
                }
            }
        };
        self.story.push(told);
    }

    /// One run in four is killed.
    fn run(&mut self) {
        let (machine, line) = (self.random.usize(..2), self.random.choice(LINES).unwrap());
        let world = &self.machines[machine];
        world.drive.advance_clock(A_WHILE);
        let (here, there) = (world.local.tree(), world.drive.tree());
        let calls = if self.random.u8(..4) == 0 { self.random.usize(..12) } else { 10_000 };
        let held = world.drive.fault(Fault::on_any().skip(calls).hold(Point::After));
        let mut words = line.split(' ');
        let running = world.mirror(words.next().unwrap(), words).args(["--jobs", "1"]).spawn();
        let run = if held.wait_unless_ended(&running).is_some() { running.kill() } else { running.wait() };
        held.disconnect();
        self.story
            .push(format!("{machine}: {line}: {}", if run.code < 0 { "killed".into() } else { tell(&run) }));
        assert!(matches!(run.code, -9 | 0 | 1 | 10), "{run}");

        let trash = Local::create(world.home.join(".local/share/larkferry/trash")).tree();
        let kept: BTreeSet<_> = world.local.tree().into_values().chain(trash.into_values()).collect();
        let saved = here.into_iter().filter(|(path, _)| !path.contains(".larkferry-")).map(|(_, text)| text);
        self.owed_by_drive.extend(saved.filter(|text| !kept.contains(text)).chain(there.into_values()));
    }

    /// The sandbox shows the history of a file once it is deleted.
    fn every_version_on_drive(&self) -> BTreeSet<String> {
        for file in self.drive().nodes().iter().filter(|node| node.kind == "file") {
            self.drive().delete(&file.token);
        }
        self.drive().trash().into_iter().flat_map(|file| file.texts).collect()
    }
}
