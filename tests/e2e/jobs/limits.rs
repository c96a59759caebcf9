//! `--bwlimit` and `--max-duration`. How close a rate comes is for the benchmarks.

use crate::support::{Fault, Point, World, noise};

#[test]
fn a_value_that_cannot_be_read_gets_an_example_and_costs_no_call() {
    let world = World::new();
    for (flag, value, example) in [
        ("--bwlimit", "fast", "10M"),
        ("--bwlimit", "10Mbit", "10M"),
        ("--max-size", "1,5G", "1.5G"),
        ("--max-duration", "6", "26h"),
        ("--min-age", "a week", "7d"),
        ("--max-age", "", "7d"),
    ] {
        world.push([flag, value]).assert_error(2, "validation").assert_says(&[flag, example]);
    }
    world.drive.assert_calls(&[]);
}

#[test]
fn a_limited_transfer_arrives_whole() {
    let (world, content) = (World::new(), noise(300_000, 1));
    world.local.write("a.bin", &content);
    world.push(["--bwlimit", "2M"]).assert_actions(&[("a.bin", "uploaded")]);
    let other = world.second_machine();
    other.pull(["--bwlimit", "2M"]).assert_ok();
    assert!(other.local.bytes("a.bin") == content);
}

#[test]
fn a_run_that_is_too_slow_for_its_time_stops_with_75_and_leaves_no_part() {
    // At this rate the file would take a day, in either direction.
    let flags = ["--bwlimit", "8B", "--max-duration", "2s"];
    let world = World::new();
    world.local.write("large.bin", noise(700_000, 1));
    world.push(flags).assert_error(75, "time_budget").assert_says(&["--max-duration"]);
    world.assert_drive_holds(&[]);

    world.push([]).assert_ok();
    let other = world.second_machine();
    other.pull(flags).assert_error(75, "time_budget");
    other.assert_local_holds(&[]);
    other.pull([]).assert_actions(&[("large.bin", "downloaded")]);
}

#[test]
fn a_call_that_hangs_does_not_outlast_the_time_and_deletions_wait() {
    let world = World::new();
    world.drive.put_many([("a.txt", "a"), ("b.txt", "b")]);
    world.local.write("stale.txt", "stale");
    let held = world.drive.fault(Fault::on("download").about("b.txt").hold(Point::Before));
    let flags = ["--max-duration", "6s", "--jobs", "1", "--timeout", "3600", "--delete-local", "--yes"];
    assert_eq!(world.pull(flags).assert_error(75, "time_budget").summary()["aborted"], true);
    held.disconnect();
    world.assert_local_holds(&[("a.txt", "a"), ("stale.txt", "stale")]);

    world.drive.reset_calls();
    world.pull(["--max-duration", "1h"]).assert_ok();
    assert_eq!(world.drive.calls().to("download"), 1);
}
