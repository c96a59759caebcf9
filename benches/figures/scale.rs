//! How time and memory grow from 10,000 files to 100,000.
//!
//! Both sides hold the same small files, 1,000 to a folder, and rates are off. Warm state is what a first `+sync`
//! leaves. A time is the median of 5 runs, the two sizes taking turns, and memory is the most that any run used.

use std::cell::Cell;
use std::time::Duration;
use std::{fs, thread};

use crate::bench::{Bench, MIB, Run, medians, small_files};
use crate::row::Amount::{Memory, Time};
use crate::row::Row;
use crate::support::World;

/// A local hash is remembered only once its file is 2 s old.
const SETTLING_TIME: Duration = Duration::from_secs(3);

pub fn figures(bench: &Bench) -> Vec<Row> {
    let worlds = [10_000, 100_000].map(both_sides_holding);
    let mut rows = Vec::from(growth("`+status --quick` with no state", &worlds, |world| {
        if world.state_dir.exists() {
            fs::remove_dir_all(&world.state_dir).unwrap();
        }
        bench.mirror(world, "+status", &["--quick"])
    }));

    thread::sleep(SETTLING_TIME);
    for world in &worlds {
        bench.mirror(world, "+sync", &[]).outcome.assert_actions(&[]);
    }
    for (work, verb) in
        [("Exact `+status` with warm state", "+status"), ("`+sync` with nothing to do", "+sync")]
    {
        rows.extend(growth(work, &worlds, |world| bench.mirror(world, verb, &[])));
    }
    drop(worlds);
    rows.push(large_preview(bench));
    rows
}

fn large_preview(bench: &Bench) -> Row {
    let mut world = World::new();
    world.rate_scale = 1e6;
    world.drive.set("max_nodes", 500_000);
    world.drive.put_many(small_files(400_000, 400));
    let preview = bench.mirror(&world, "+pull", &["--preview"]);
    assert_eq!(preview.outcome.summary()["downloaded"], 400_000);
    Row::at_most("Memory to preview 400,000 downloads", Memory(preview.memory), Memory(300 * MIB))
}

fn both_sides_holding(files: usize) -> World {
    let mut world = World::new();
    world.rate_scale = 1e6;
    world.drive.put_many(small_files(files, files / 1000));
    small_files(files, files / 1000).for_each(|(path, text)| world.local.write(&path, text));
    world
}

fn growth(work: &str, [small, large]: &[World; 2], run: impl Fn(&World) -> Run) -> [Row; 2] {
    let peak = Cell::new(0);
    let time = |world| {
        let run = run(world);
        assert_eq!(run.calls.billed(), run.calls.to("list"), "{work} did more than list");
        peak.set(peak.get().max(run.memory));
        run.time
    };
    let [small, large] = medians(5, || time(small), || time(large));
    [
        Row::ratio(format!("{work}, 100,000 files"), Time(large), (Time(small), "10,000 files"), 13.0),
        Row::at_most("Memory for it", Memory(peak.get()), Memory(80 * MIB)),
    ]
}
