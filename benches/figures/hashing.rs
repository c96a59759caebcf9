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

pub fn figures(bench: &Bench) -> Vec<Row> {
    let world = World::new();
    for seed in 0..FILES {
        world.drive.put(&format!("{seed}.bin"), noise(32 * MIB, seed));
    }
    bench.mirror(&world, "+pull", &[]);
    let paths = world.local.paths();

    let status = || {
        paths.iter().for_each(|path| world.local.backdate(path, 60));
        let run = bench.mirror(&world, "+status", &[]);
        assert_eq!((run.outcome.bucket("unchanged").len(), run.calls.transfers()), (FILES.into(), 0));
        run.time
    };
    let openssl =
        || timed(world.program("openssl").cwd(world.local.root()).args(["dgst", "-sha256"]).args(&paths)).0;
    let [ours, theirs] = medians(7, status, openssl);
    vec![Row::ratio(
        "Hashing 24 files of 32 MiB again",
        Time(ours),
        (Time(theirs), "`openssl` on one core"),
        0.65,
    )]
}
