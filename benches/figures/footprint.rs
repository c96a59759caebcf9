//! What the file costs before it does any work.
//!
//! The size without `--jq` is that of a second static build, with `--no-default-features`. `--version` and
//! `/bin/true` take turns for 1,000 runs each, and their medians are compared. The small `+status` is exact, on 20
//! files in 4 folders that both sides hold, with nothing remembered.

use crate::bench::{Bench, MIB, medians, small_files, timed};
use crate::row::Amount::{Bytes, Memory, Time};
use crate::row::Row;
use crate::support::{Command, World};

pub fn size(bench: &Bench) -> Vec<Row> {
    let size = Bytes(bench.binary.metadata().unwrap().len().try_into().unwrap());
    vec![Row::at_most("Size of the file", size, Bytes(7_500_000))]
}

pub fn startup(bench: &Bench) -> Vec<Row> {
    let version = || timed(Command::new(&bench.binary).args(["--version"])).0;
    let [ours, trues] = medians(1000, version, || timed(Command::new("/bin/true")).0);

    let world = World::new();
    world.drive.put_many(small_files(20, 4));
    small_files(20, 4).for_each(|(path, text)| world.local.write(&path, text));
    let status = bench.mirror(&world, "+status", &[]);
    assert_eq!(status.outcome.bucket("unchanged").len(), 20);
    vec![
        Row::ratio("`--version`", Time(ours), (Time(trues), "`/bin/true`"), 1.0),
        Row::at_most("Memory for `+status` of 20 files", Memory(status.memory), Memory(8 * MIB)),
    ]
}
