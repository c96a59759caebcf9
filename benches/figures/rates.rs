//! Time against the least that the service's rate limits allow.
//!
//! The sandbox enforces the real rates, 5 transfers and 20 listings a second, and delays each reply by the round
//! trip. A baseline is the calls divided by their rate, plus the round trips that nothing can overlap. One run each.

use std::time::Duration;

use crate::bench::{Bench, Run, small_files};
use crate::row::Amount::{Count, Time};
use crate::row::Row;
use crate::support::World;

const FILES: usize = 50;

pub fn figures(bench: &Bench) -> Vec<Row> {
    let mut rows = Vec::new();
    for round_trip_ms in [20, 300] {
        rows.extend(first_pull(bench, round_trip_ms));
        rows.extend(first_push(bench, round_trip_ms));
    }
    rows.push(status(bench));
    rows
}

fn first_pull(bench: &Bench, round_trip_ms: u64) -> [Row; 2] {
    let world = World::new();
    world.drive.put_many(small_files(FILES, 10));
    first_run("First pull of 50 files in 10 folders", bench, world, "+pull", round_trip_ms)
}

fn first_push(bench: &Bench, round_trip_ms: u64) -> [Row; 2] {
    let world = World::new();
    small_files(FILES, 1).for_each(|(path, text)| world.local.write(&path.replace('/', "-"), text));
    first_run("First push of 50 files into one folder", bench, world, "+push", round_trip_ms)
}

fn first_run(work: &str, bench: &Bench, mut world: World, verb: &str, round_trip_ms: u64) -> [Row; 2] {
    let run = at_real_rates(bench, &mut world, verb, round_trip_ms);
    world.assert_sides_equal();
    let least = Duration::from_millis(FILES as u64 * 1000 / 5 + 3 * round_trip_ms);
    let baseline = (Time(least), "5 a second and 3 round trips");
    [
        Row::ratio(format!("{work}, {round_trip_ms} ms round trip"), Time(run.time), baseline, 1.12),
        Row::at_most("Calls refused in it", Count(run.calls.refused), Count(2)),
    ]
}

fn status(bench: &Bench) -> Row {
    let mut world = World::new();
    world.drive.put_many(small_files(1000, 50));
    bench.mirror(&world, "+pull", &[]);
    let run = at_real_rates(bench, &mut world, "+status", 300);
    assert_eq!(run.outcome.bucket("unchanged").len(), 1000);
    let baseline = (Time(Duration::from_millis(51 * 1000 / 20 + 2 * 300)), "20 a second and 2 round trips");
    let work = "Exact `+status` of 1,000 unchanged files in 50 folders, 300 ms round trip";
    Row::ratio(work, Time(run.time), baseline, 1.15)
}

fn at_real_rates(bench: &Bench, world: &mut World, verb: &str, round_trip_ms: u64) -> Run {
    world.enforce_rates(1.0);
    world.drive.set("latency_ms", round_trip_ms);
    bench.mirror(world, verb, &[])
}
