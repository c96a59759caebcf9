//! What a limit and a list of paths hold a run to.
//!
//! Sixteen files of 1 MiB go up and then down at `--bwlimit 4M`. The list names two files in a tree of 1,000 folders.

use std::time::Duration;

use crate::bench::{Bench, MIB, small_files};
use crate::row::Amount::{Count, Time};
use crate::row::Row;
use crate::support::{World, noise};

pub fn figures(bench: &Bench) -> Vec<Row> {
    let mut rows = Vec::new();
    for jobs in ["1", "8"] {
        let world = World::new();
        for number in 0..16 {
            world.local.write(&format!("{number}.bin"), noise(MIB, number));
        }
        for (verb, machine) in [("+push", &world), ("+pull", &world.second_machine())] {
            let run = bench.mirror(machine, verb, &["--bwlimit", "4M", "--jobs", jobs]);
            let at_rate = (Time(Duration::from_secs(4)), "at exactly that rate");
            rows.push(Row::near(
                format!("`{verb} --bwlimit 4M --jobs {jobs}`, 16 MiB"),
                Time(run.time),
                at_rate,
                0.1,
            ));
        }
    }
    let world = World::new();
    world.drive.put_many(small_files(1000, 1000));
    world.work.write("list", "folder-001/file-000001.txt\nfolder-500/file-000500.txt\n");
    let run = bench.mirror(&world, "+pull", &["--files-from", "list"]);
    let on_their_way = 1000 / 200 + 2;
    rows.push(
        Row::exactly(
            "Listings for `--files-from` with two paths, among 1,000 folders",
            run.calls.to("list"),
            on_their_way,
        )
        .beside((Count(on_their_way), "the top's five pages, and two folders")),
    );
    rows
}
