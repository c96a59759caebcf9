//! Running the measured binary. Time is by the wall clock, from start to exit; memory is the peak resident set as
//! GNU time reports it; calls and bytes are counted by the sandbox, which runs on the same machine.

use std::fs;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::support::{Calls, Command, Outcome, World};

pub const MIB: usize = 1 << 20;

pub struct Bench {
    pub binary: PathBuf,
}

/// A run that succeeded.
pub struct Run {
    pub time: Duration,
    /// In bytes.
    pub memory: usize,
    pub calls: Calls,
    pub outcome: Outcome,
}

impl Bench {
    /// `drive VERB` between the world's directory and folder.
    pub fn mirror(&self, world: &World, verb: &str, flags: &[&str]) -> Run {
        self.run(world, &[&world.mirror_arguments(verb), flags].concat())
    }

    pub fn run(&self, world: &World, arguments: &[&str]) -> Run {
        let peak = world.work.path("peak-kib");
        let command = world.program("time").args(["-f", "%M", "-o"]).args([&peak, &self.binary]);
        world.drive.reset_calls();
        let (time, outcome) = timed(command.args(arguments));
        let kib: usize = fs::read_to_string(peak).unwrap().trim().parse().unwrap();
        Run { time, memory: kib << 10, calls: world.drive.calls(), outcome }
    }
}

/// Runs a command that must succeed.
pub fn timed(command: Command) -> (Duration, Outcome) {
    let mut command = command.into_std();
    let start = Instant::now();
    let output =
        command.output().unwrap_or_else(|cause| panic!("cannot run {:?}: {cause}", command.get_program()));
    let time = start.elapsed();
    let outcome = Outcome::new(&format!("{:?}", command.get_args()), &output);
    outcome.assert_ok();
    (time, outcome)
}

/// Takes turns between two measurements, so that a busy moment costs both, and gives the median of each.
pub fn medians(rounds: usize, first: impl Fn() -> Duration, second: impl Fn() -> Duration) -> [Duration; 2] {
    let pairs: (Vec<_>, Vec<_>) = (0..rounds).map(|_| (first(), second())).unzip();
    <[_; 2]>::from(pairs).map(|mut times| *times.select_nth_unstable(rounds / 2).1)
}

/// Paths and contents of small files, all different, spread evenly over folders.
pub fn small_files(files: usize, folders: usize) -> impl Iterator<Item = (String, String)> {
    (0..files)
        .map(move |n| (format!("folder-{:03}/file-{n:06}.txt", n % folders), format!("This is file {n}.\n")))
}
