//! Two directories share one folder and take turns, with `kill -9` at random calls. Nothing at all may be lost,
//! and one run must make the sides equal.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::history::{A_WHILE, History, tell};
use super::person::{Person, Place};
use crate::support::{Command, Fault, Point, SWITCHES, World};

const ROUNDS: usize = 6;

pub struct Orderly {
    random: Rng,
    machines: [World; 2],
    person: Person,
    switch: &'static str,
    story: Vec<String>,
}

impl History for Orderly {
    fn new(seed: u64) -> Orderly {
        let mut random = Rng::with_seed(seed);
        let first = World::new();
        // A tenant that cannot overwrite makes duplicates whatever a client does.
        let switches: Vec<_> = SWITCHES.iter().filter(|switch| **switch != "overwrite_duplicates").collect();
        let switch = random.choice(switches).unwrap();
        first.drive.switch(switch);
        first.drive.set("page_cap", random.choice([2, 200]));
        let machines = [first.second_machine(), first];
        Orderly {
            person: Person::new(random.fork()),
            random,
            machines,
            switch,
            story: vec![format!("under {switch}")],
        }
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

    fn story(&self) -> &[String] {
        &self.story
    }
}

impl Orderly {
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
