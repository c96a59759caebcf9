//! Random histories of two directories that share one folder, with `kill -9` at random calls.
//!
//! `LARKFERRY_TEST_HISTORIES` is the number of seeds, or a range of them such as `17..18`.

mod person;

use std::collections::BTreeSet;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use rayon::prelude::*;

use crate::support::{Command, Fault, Outcome, Point, SWITCHES, World};
use person::{Person, Place};

const ROUNDS: usize = 6;
/// Longer than a listing may lag, and than a run doubts a listing that undoes its own move.
const A_WHILE: i32 = 61;

fn seeds() -> Range<u64> {
    let value = std::env::var("LARKFERRY_TEST_HISTORIES").unwrap_or("24".into());
    let (start, end) = value.split_once("..").unwrap_or(("0", &value));
    start.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn random_histories_converge_and_lose_nothing() {
    let fails = |&seed: &u64| {
        let mut history = History::new(seed);
        let has_failed = catch_unwind(AssertUnwindSafe(|| history.play())).is_err();
        if has_failed {
            println!("history {seed} under {}:\n{}", history.switch, history.story.join("\n"));
        }
        has_failed
    };
    assert_eq!(seeds().into_par_iter().filter(fails).collect::<Vec<_>>(), [0; 0], "these seeds failed");
}

struct History {
    random: Rng,
    machines: [World; 2],
    person: Person,
    switch: &'static str,
    story: Vec<String>,
}

impl History {
    fn new(seed: u64) -> History {
        let mut random = Rng::with_seed(seed);
        let first = World::new();
        // A tenant that cannot overwrite makes duplicates whatever a client does.
        let switches: Vec<_> = SWITCHES.iter().filter(|switch| **switch != "overwrite_duplicates").collect();
        let switch = random.choice(switches).unwrap();
        first.drive.switch(switch);
        first.drive.set("page_cap", random.choice([2, 200]));
        let machines = [first.second_machine(), first];
        History { person: Person::new(random.fork()), random, machines, switch, story: Vec::new() }
    }

    fn play(&mut self) {
        for _ in 0..ROUNDS {
            for _ in 0..self.random.u8(1..=6) {
                self.edit(Person::edit);
            }
            let machine = self.random.usize(..2);
            self.run_and_kill(machine);
            // Otherwise the next edits pile up on whatever the kill has left.
            if self.random.bool() {
                self.converge(machine);
            }
        }
        self.converge_both();

        let machine = self.edit(Person::change_kind).min(1);
        self.run_and_kill_with(machine, true);
        self.converge(machine);
        self.converge_both();
    }

    /// Gives the number of the place: a machine, or 2 for Drive.
    fn edit(&mut self, edit: fn(&mut Person, Place) -> String) -> usize {
        self.pass_a_moment();
        let number = self.random.usize(..3);
        let directory = self.machines.get(number).map(|world| Place::Directory(&world.local));
        let told = edit(&mut self.person, directory.unwrap_or(Place::Drive(&self.machines[0].drive)));
        self.story.push(format!("{}: {told}", ["0", "1", "Drive"][number]));
        number
    }

    /// No run can tell an edit in the very second of its own first upload, nor see through another's lag.
    fn pass_a_moment(&mut self) {
        let seconds = if self.switch == "listing_lag" { A_WHILE } else { self.random.i32(1..=3) };
        self.machines[0].drive.advance_clock(seconds);
    }

    fn sync(&self, machine: usize, delete: bool) -> Command {
        let flags = ["--delete", "--yes", "--max-delete", "unlimited"];
        self.machines[machine].mirror("+sync", flags.into_iter().filter(|_| delete))
    }

    fn run_and_kill(&mut self, machine: usize) {
        let delete = self.random.u8(..4) > 0;
        self.run_and_kill_with(machine, delete);
    }

    fn run_and_kill_with(&mut self, machine: usize, delete: bool) {
        self.pass_a_moment();
        let fault = match self.random.bool() {
            true => Fault::on_writes().skip(self.random.usize(..4)),
            false => Fault::on_any().skip(self.random.usize(..14)),
        };
        let point = self.random.choice([Point::Before, Point::After, Point::After, Point::Byte(1)]).unwrap();
        let held = self.machines[machine].drive.fault(fault.hold(point));
        // With one job no other write is on its way, to land at some unknown moment after the kill.
        let running = self.sync(machine, delete).args(["--jobs", "1"]).spawn();
        let told = match held.wait_unless_ended(&running) {
            Some(call) => {
                format!("killed {point:?} {} {} ({})", call.endpoint, call.name, running.kill().code)
            }
            None => tell(&running.wait()),
        };
        held.disconnect();
        self.story.push(format!("{machine}: sync, delete {delete}: {told}"));
    }

    /// One run must make the sides equal, and the next must write nothing.
    fn converge(&mut self, machine: usize) {
        self.machines[machine].drive.advance_clock(A_WHILE);
        let run = self.sync(machine, true).run();
        self.story.push(format!("{machine}: sync to the end: {}", tell(&run)));
        let world = &self.machines[machine];
        run.assert_ok();
        world.assert_sides_equal();
        assert_eq!(world.local.folders(), world.drive.folders());

        world.drive.reset_calls();
        self.sync(machine, true).run().assert_actions(&[]);
        assert!(world.drive.writes().is_empty());
    }

    fn converge_both(&mut self) {
        [0, 1, 0].into_iter().for_each(|machine| self.converge(machine));
        self.machines[1].assert_sides_equal();
        let held: BTreeSet<_> = self.machines[0].drive.tree().into_values().collect();
        assert_eq!(self.person.wanted.difference(&held).collect::<Vec<_>>(), [""; 0], "these were lost");
    }
}

fn tell(run: &Outcome) -> String {
    if run.stdout.is_empty() { run.stderr.clone() } else { format!("exit {} {:?}", run.code, run.actions()) }
}
