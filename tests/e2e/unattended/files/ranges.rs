//! Downloads that break off.

use super::{command, run};
use crate::support::{Fault, Point, World, noise};

const SIZE: usize = 200_000;

/// With the command that downloads its one file.
fn world_with(size: usize) -> (World, String) {
    let world = World::new();
    let line =
        format!("drive +download --file-token {} --output local/a", world.drive.put("a", noise(size, 1)));
    (world, line)
}

/// The `Range` of each download, or nothing.
fn ranges(world: &World) -> Vec<String> {
    let downloads = world.drive.log().into_iter().filter(|call| call.endpoint == "download");
    downloads.map(|call| call.range.unwrap_or_default()).collect()
}

#[track_caller]
fn assert_arrives(world: &World, line: &str, expected: &[&str]) {
    run(world, line).assert_ok();
    world.assert_sides_equal();
    assert_eq!(ranges(world), expected);
}

#[test]
fn a_cut_download_goes_on_from_where_it_broke() {
    let (world, line) = world_with(SIZE);
    world.drive.fault(Fault::on("download").cut(70_000).times(2));
    assert_arrives(&world, &line, &["", "bytes=70000-", "bytes=140000-"]);
}

#[test]
fn a_stalled_download_times_out_and_goes_on() {
    let (world, line) = world_with(SIZE);
    world.drive.hold("download", Point::Byte(1000));
    run(&world, &format!("{line} --timeout 2")).assert_ok();
    world.assert_sides_equal();
    assert_eq!(ranges(&world)[..2], ["", "bytes=1000-"]);
}

#[test]
fn breaks_cost_no_retry_while_the_download_makes_headway() {
    let (world, line) = world_with(9 << 20);
    world.drive.fault(Fault::on("download").cut(1 << 20).times(8));
    run(&world, &line).assert_ok();
    world.assert_sides_equal();
    assert_eq!(ranges(&world).len(), 9);
}

#[test]
fn a_download_that_keeps_breaking_leaves_nothing() {
    let (world, line) = world_with(SIZE);
    world.drive.fault(Fault::on("download").cut(10).forever());
    run(&world, &line).assert_error(4, "network");
    world.assert_local_holds(&[]);
}

#[test]
fn a_range_that_is_ignored_starts_the_file_afresh() {
    let (world, line) = world_with(SIZE);
    world.drive.switch("range_ignored");
    world.drive.fault(Fault::on("download").cut(1000));
    assert_arrives(&world, &line, &["", "bytes=1000-"]);
}

#[test]
fn a_range_that_is_refused_or_misplaced_is_followed_by_the_whole_file() {
    let second = || Fault::on("download").skip(1);
    let misplaced = second().reply(206, "x").header("Content-Range", "bytes 5-5/200000");
    for fault in [second().reply(416, ""), misplaced] {
        let (world, line) = world_with(SIZE);
        world.drive.fault(Fault::on("download").cut(1000));
        world.drive.fault(fault);
        assert_arrives(&world, &line, &["", "bytes=1000-", ""]);
    }
}

#[test]
fn an_overwrite_between_ranges_never_mixes_two_versions() {
    // Ahead of the check that precedes the second range, and after it.
    for (next_call, size) in [
        (Fault::on("batch_meta"), SIZE),
        (Fault::on("download").skip(1), SIZE),
        (Fault::on("download").skip(1), SIZE + 1),
        (Fault::on("download").skip(1), 10),
    ] {
        let (world, line) = world_with(SIZE);
        world.drive.fault(Fault::on("download").cut(1000));
        let held = world.drive.fault(next_call.hold(Point::Before));
        let running = command(&world, &line).spawn();
        held.wait();
        world.drive.overwrite("a", noise(size, 2));
        held.release();
        running.wait().assert_ok();
        world.assert_sides_equal();
    }
}

#[test]
fn ranges_are_not_joined_where_an_overwrite_could_hide() {
    let (world, line) = world_with(SIZE);
    world.drive.switch("frozen_clock");
    world.drive.overwrite("a", noise(SIZE, 2));
    world.drive.fault(Fault::on("download").cut(1000));
    assert_arrives(&world, &line, &["", ""]);

    let (world, line) = world_with(SIZE);
    world.drive.fault(Fault::on("batch_meta").refuse(400, 99991672));
    world.drive.fault(Fault::on("download").cut(1000));
    assert_arrives(&world, &line, &["", ""]);
}

#[test]
fn a_file_too_large_for_one_reply_comes_in_windows() {
    let (world, line) = world_with((32 << 20) + 1);
    world.drive.fault(Fault::on("download").refuse(400, 1).message("File size exceeds limit"));
    assert_arrives(&world, &line, &["", "bytes=0-33554431", "bytes=33554432-67108863"]);
}

#[test]
fn windows_that_cannot_be_joined_for_want_of_a_scope_say_so_after_one_try() {
    let (world, line) = world_with((32 << 20) + 1);
    world.drive.fault(Fault::on("download").refuse(400, 1).message("File size exceeds limit"));
    world.drive.fault(Fault::on("batch_meta").refuse(400, 99991672).forever());
    run(&world, &line).assert_error(3, "permission").assert_says(&["in ranges", "99991672"]);
    assert_eq!(ranges(&world).len(), 3);
}

#[test]
fn a_server_that_only_ever_sends_the_first_range_is_given_up_on() {
    let (world, line) = world_with(SIZE);
    let first = Fault::on("download").reply(206, "start").header("Content-Range", "bytes 0-4/100");
    world.drive.fault(first.times(50));
    run(&world, &line).assert_error(5, "api_error");
    world.assert_local_holds(&[]);
}
