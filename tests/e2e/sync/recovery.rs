//! What a run that was killed, stopped or misdirected leaves is enough for the next one.

use std::time::{Duration, UNIX_EPOCH};

use super::{DELETE, assert_at_rest};
use crate::support::{Fault, Point, Put, Signal, World, numbered};

#[test]
fn an_upload_that_landed_as_we_were_killed_is_known_as_ours() {
    for is_new in [false, true] {
        let world = World::synced(&[(if is_new { "other" } else { "a" }, "v1")]);
        world.local.write("a", "v2");
        world.kill_at(world.mirror("+sync", []), Fault::on("upload_all").hold(Point::After));
        world.local.write("a", "v3");

        world.sync([]).assert_actions(&[("a", "overwritten")]);

        assert_eq!(world.drive.read("a"), "v3");
    }
}

#[test]
fn an_upload_that_never_landed_does_not_make_a_colleagues_edit_ours() {
    let world = World::synced(&[("a", "v1")]);
    world.local.write("a", "v2");
    world.kill_at(world.mirror("+sync", []), Fault::on("upload_all").hold(Point::Before));
    world.drive.overwrite("a", "theirs");

    assert_eq!(world.sync([]).assert_ok().summary()["conflicts"], 1);
}

#[test]
fn after_a_kill_during_a_creation_the_next_run_lets_the_listing_catch_up() {
    let world = World::new();
    world.local.write("a", "text");
    world.kill_at(world.mirror("+push", []), Fault::on("upload_all").hold(Point::After));

    let push = world.push(["--verbose"]);

    let first_listing = push.assert_actions(&[("a", "skipped")]).stderr.find("/drive/v1/files").unwrap();
    assert!(push.stderr[..first_listing].contains("pausing"), "{push}");
}

#[test]
fn each_download_of_a_sync_is_installed_at_once_and_never_paid_for_again() {
    let files = numbered(40, 1);
    let world = World::synced(&files);
    files.iter().for_each(|(path, _)| world.drive.overwrite(path, format!("new {path}")));
    world.drive.advance_clock(5);
    let held = world.drive.fault(Fault::on("download").skip(35).hold(Point::Before).forever());
    let running = world.mirror("+sync", []).spawn();
    held.wait_for(4);

    let waiting = world.local.paths().iter().filter(|path| path.ends_with(".part")).count();
    running.signal(Signal::TERM);
    held.release();
    running.wait();
    world.sync([]).assert_ok();

    assert!(waiting <= 4, "{waiting} downloads were staged at once");
    assert!(world.drive.calls().to("download") <= 45, "{:?}", world.drive.calls());
    world.assert_sides_equal();
}

/// Both sides hold `a` and `b` with equal times, and only `--quick` has compared them.
fn equal_by_time(here: &str) -> World {
    let world = World::new();
    for path in ["a", "b"] {
        world.drive.add(Put::at(path).content("one").times(1_700_000_000, 1_700_000_000));
        world.local.write(path, here);
        world.local.set_mtime(path, UNIX_EPOCH + Duration::from_secs(1_700_000_000));
    }
    world.sync(["--quick"]).assert_actions(&[]);
    assert_eq!(world.drive.calls().to("download"), 0);
    world
}

#[test]
fn an_edit_after_a_quick_first_sync_is_no_conflict() {
    let world = equal_by_time("one");
    world.local.write("a", "mine");
    world.sync(["--on-conflict", "remote-wins"]).assert_actions(&[("a", "overwritten")]);

    let world = equal_by_time("one");
    world.drive.overwrite("b", "theirs");
    world.sync(["--on-conflict", "local-wins"]).assert_actions(&[("b", "downloaded")]);
}

#[test]
fn files_that_only_looked_equal_are_still_a_conflict() {
    assert_eq!(equal_by_time("two").sync([]).assert_ok().summary()["conflicts"], 2);
}

#[test]
fn a_run_on_an_unmounted_mount_point_leaves_the_real_directory_its_base() {
    let world = World::synced(&[("edited", "one"), ("deleted", "two")]);
    world.work.rename("local", "disk");
    world.work.mkdir("local");
    world.pull([]).assert_ok();
    world.work.rename("local", "mount point");
    world.work.rename("disk", "local");
    world.local.write("edited", "mine");
    world.local.remove("deleted");

    world.sync(DELETE).assert_actions(&[("edited", "overwritten"), ("deleted", "deleted_remote")]);

    assert_at_rest(&world);
}

#[test]
fn fresh_checkouts_at_one_path_do_not_pile_up_bases() {
    let world = World::synced(&[("a", "one")]);
    for number in 0..6 {
        world.work.rename("local", &format!("old {number}"));
        world.work.mkdir("local");
        world.pull([]).assert_ok();
    }

    let names = std::fs::read_dir(&world.state_dir).unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(names.filter(|name| name.to_string_lossy().starts_with("base-")).count(), 4);
}
