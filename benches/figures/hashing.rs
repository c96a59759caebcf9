//! Hashing 24 files of 32 MiB again.
//!
//! After a pull, each file's mtime is changed, so an exact `+status` must hash them all but downloads none. It
//! takes turns with `openssl dgst -sha256`, which uses one core, and the medians of 7 runs are compared. The files
//! are in the page cache for both.

use crate::bench::{Bench, MIB, medians, timed};
use crate::row::Amount::Time;
use crate::row::Row;
use crate::support::{World, noise};

const FILES: u8 = 24;

/// The most that our time may be of `openssl`'s on one core. Without SHA instructions, its assembly is the faster.
pub fn limit() -> f64 {
    let cpu = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    if cpu.split_whitespace().any(|flag| matches!(flag, "sha_ni" | "sha2")) { 0.65 } else { 1.15 }
}

pub fn figures(bench: &Bench) -> Vec<Row> {
    let world = World::new();
    for seed in 0..FILES {
        world.drive.put(&format!("{seed}.bin"), noise(32 * MIB, seed));
    }
    bench.mirror(&world, "+pull", &[]);

    let paths = world.local.paths();
    let status = || {
        paths.iter().for_each(|path| world.local.backdate(path, 60));
        world.drive.reset_calls();
        let (time, outcome) = timed(world.program(&bench.binary).args(world.mirror_arguments("+status")));
        assert_eq!((outcome.bucket("unchanged").len(), world.drive.calls().transfers()), (FILES.into(), 0));
        time
    };
    let openssl =
        || timed(world.program("openssl").cwd(world.local.root()).args(["dgst", "-sha256"]).args(&paths)).0;
    let [ours, theirs] = medians(7, status, openssl);
    vec![Row::ratio(
        "Hashing 24 files of 32 MiB again",
        Time(ours),
        (Time(theirs), "`openssl` on one core"),
        limit(),
    )]
}
