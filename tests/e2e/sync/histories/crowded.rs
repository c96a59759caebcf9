//! Three directories sync at once, with eight jobs each, `--quick`, random budgets, and kills after any write,
//! while people edit within the same second.
//!
//! Two races of the manual can happen here. Two machines can create one path, and a person then renames the twin.
//! And a file that is written or moved while a run deletes it goes to the trash. Nothing else may be lost.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;

use super::history::{A_WHILE, History, tell};
use super::person::{Person, Place};
use crate::support::{Command, Drive, Fault, Point, SWITCHES, Signal, World};

const ROUNDS: usize = 5;
/// A tenant that cannot overwrite makes duplicates, and without history a buried edit cannot be seen.
const HOPELESS: [&str; 2] = ["overwrite_duplicates", "history_missing"];

pub struct Crowded {
    random: Rng,
    machines: [World; 3],
    person: Person,
    switch: &'static str,
    /// What went to the trash by a race.
    excused: BTreeSet<String>,
    trashed: HashSet<String>,
    story: Vec<String>,
}

impl History for Crowded {
    fn new(seed: u64) -> Crowded {
        let mut random = Rng::with_seed(seed);
        let first = World::new();
        let switch = random
            .choice(SWITCHES.iter().filter(|switch| !HOPELESS.contains(switch)).collect::<Vec<_>>())
            .unwrap();
        first.drive.switch(switch);
        first.drive.set("page_cap", random.choice([2, 200, 200]));
        let machines = [first.second_machine(), first.second_machine(), first];
        let (person, story) = (Person::new(random.fork()), vec![format!("under {switch}")]);
        Crowded { random, machines, person, switch, excused: BTreeSet::new(), trashed: HashSet::new(), story }
    }

    fn play(&mut self) {
        for _ in 0..ROUNDS {
            for _ in 0..self.random.u8(2..=7) {
                let place = self.random.usize(..4);
                self.edit(place);
            }
            self.run_at_once();
            self.rename_twins();
        }
        self.converge();
        let held: BTreeSet<_> = self.drive().tree().into_values().collect();
        let lost =
            self.person.wanted.iter().filter(|text| !held.contains(*text) && !self.excused.contains(*text));
        assert_eq!(lost.collect::<Vec<_>>(), [""; 0], "these were lost");
    }

    fn story(&self) -> &[String] {
        &self.story
    }
}

impl Crowded {
    fn drive(&self) -> &Drive {
        &self.machines[0].drive
    }

    /// `place` is a machine, or 3 for Drive.
    fn edit(&mut self, place: usize) {
        let directory = self.machines.get(place).map(|world| Place::Directory(&world.local));
        let told = self.person.edit(directory.unwrap_or(Place::Drive(&self.machines[0].drive)));
        self.story.push(format!("{}: {told}", ["0", "1", "2", "Drive"][place]));
    }

    fn sync(&self, machine: usize) -> Command {
        self.machines[machine]
            .mirror("+sync", ["--jobs", "8", "--delete", "--yes", "--max-delete", "unlimited"])
    }

    fn run_at_once(&mut self) {
        // No run can see through the lag of another's writes.
        let seconds = if self.switch == "listing_lag" { A_WHILE } else { self.random.i32(0..=4) };
        self.drive().advance_clock(seconds);
        let before: HashSet<_> =
            self.drive().nodes().into_iter().map(|node| (node.token, node.path, node.text)).collect();
        let point = self.random.choice([Point::Before, Point::After, Point::After]).unwrap();
        let writes = self.random.usize(..8);
        let held = self.drive().fault(Fault::on_writes().skip(writes).hold(point));
        let runs = [0, 1, 2].map(|machine| {
            let budget = self.random.u8(4..30).to_string();
            let quick = (self.random.u8(..3) == 0).then_some("--quick");
            let flags: Vec<_> = ["--max-calls", &budget]
                .into_iter()
                .filter(|_| budget.ends_with(['0', '4', '7']))
                .chain(quick)
                .collect();
            (flags.join(" "), self.sync(machine).args(flags).spawn())
        });

        let call = runs.iter().find_map(|(_, running)| held.wait_unless_ended(running));
        let kills = [0, 1, 2].map(|_| call.is_some() && self.random.bool());
        if let Some(call) = call {
            self.story.push(format!("held {point:?} {} {}", call.endpoint, call.name));
            self.overwrite_on_drive();
        }
        runs.iter()
            .zip(kills)
            .filter(|(_, kill)| *kill)
            .for_each(|((_, running), _)| running.signal(Signal::KILL));
        held.release();
        for (machine, (flags, running)) in runs.into_iter().enumerate() {
            let run = running.wait();
            let told = if run.code < 0 { "killed".to_owned() } else { tell(&run) };
            self.story.push(format!("{machine}: sync {flags}: {told}"));
            assert!(!run.stderr.contains("panicked"), "{run}");
        }
        self.note_trash(&before);
    }

    /// By token, since the runs are changing the paths. A write that was on its way may replace the text that the
    /// person saw, so the version before theirs tells what they gave up.
    fn overwrite_on_drive(&mut self) {
        let files: Vec<_> = self.drive().nodes().into_iter().filter(|node| node.kind == "file").collect();
        let Some(file) = self.random.choice(files).filter(|_| self.random.bool()) else { return };
        let text = format!("racing text {}", self.story.len());
        if let Some(replaced) = self.drive().overwrite_unless_deleted(&file.token, &text) {
            self.story.push(format!("Drive: write {} = {text} over {replaced}", file.path));
            self.person.wanted.remove(&replaced);
            self.person.wanted.insert(text);
        }
    }

    /// A file is excused if it was not as it is now when the runs began, and so is an edit that was buried in it.
    fn note_trash(&mut self, before: &HashSet<(String, String, Option<String>)>) {
        for mut file in self.drive().trash() {
            if !self.trashed.insert(file.token.clone()) {
                continue;
            }
            let last = file.texts.pop();
            self.excused.extend(file.texts);
            if !before.contains(&(file.token, file.path, last.clone())) {
                self.excused.extend(last);
            }
        }
    }

    fn rename_twins(&mut self) {
        loop {
            let mut paths = HashSet::new();
            let mut nodes = self.drive().nodes();
            nodes.sort_by_key(|node| node.path.len());
            let Some(twin) = nodes.into_iter().find(|node| !paths.insert(node.path.clone())) else { return };
            let name = format!("{} twin {}", twin.path, self.story.len());
            self.drive().rename(&twin.token, &name);
            self.story.push(format!("Drive: rename a twin to {name}"));
        }
    }

    /// An overwrite in the very second that a file was created shows only to a run that believes no hash.
    fn converge(&mut self) {
        for (turn, machine) in [0, 1, 2].into_iter().cycle().enumerate().take(15) {
            self.drive().advance_clock(A_WHILE);
            let run = self.sync(machine).args(["--no-cache"].into_iter().filter(|_| turn < 3)).run();
            self.story.push(format!("{machine}: sync to the end: {}", tell(&run)));
            run.assert_ok();
            let drive = self.drive().tree();
            if turn >= 2 && self.machines.iter().all(|world| world.local.tree() == drive) {
                return;
            }
        }
        panic!("the machines did not come to agree");
    }
}
