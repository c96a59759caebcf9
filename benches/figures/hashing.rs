//! Hashing 24 files of 32 MiB again.
//!
//! After a pull, each file's mtime is changed, so an exact `+status` must hash them all but downloads none. It
//! takes turns with `openssl dgst -sha256`, which uses one core, and the medians of 7 runs are compared. The files
//! are in the page cache for both. On x86-64 the comparison is repeated with the CPU's SHA instructions hidden
//! from both programs, as older and smaller machines lack them.

use crate::bench::{Bench, MIB, medians, timed};
use crate::row::Amount::Time;
use crate::row::Row;
use crate::support::{Command, World, noise};

const FILES: u8 = 24;
/// Clears the SHA bit from what the CPU reports. Both OpenSSL and AWS-LC read it.
const WITHOUT_SHA: (&str, &str) = ("OPENSSL_ia32cap", "~0x0:~0x20000000");

pub fn figures(bench: &Bench) -> Vec<Row> {
    let world = World::new();
    for seed in 0..FILES {
        world.drive.put(&format!("{seed}.bin"), noise(32 * MIB, seed));
    }
    bench.mirror(&world, "+pull", &[]);

    let mut rows = vec![compare(bench, &world, "Hashing 24 files of 32 MiB again", |command| command)];
    if cfg!(target_arch = "x86_64") {
        let hide = |command: Command| command.env(WITHOUT_SHA.0, WITHOUT_SHA.1);
        rows.push(compare(bench, &world, "The same, without SHA instructions", hide));
    }
    rows
}

fn compare(bench: &Bench, world: &World, work: &str, prepare: fn(Command) -> Command) -> Row {
    let paths = world.local.paths();
    let status = || {
        paths.iter().for_each(|path| world.local.backdate(path, 60));
        world.drive.reset_calls();
        let (time, outcome) =
            timed(prepare(world.program(&bench.binary).args(world.mirror_arguments("+status"))));
        assert_eq!((outcome.bucket("unchanged").len(), world.drive.calls().transfers()), (FILES.into(), 0));
        time
    };
    let openssl = || {
        timed(prepare(
            world.program("openssl").cwd(world.local.root()).args(["dgst", "-sha256"]).args(&paths),
        ))
        .0
    };
    let [ours, theirs] = medians(7, status, openssl);
    Row::ratio(work, Time(ours), (Time(theirs), "`openssl` on one core"), 0.65)
}
