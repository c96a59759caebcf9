//! No saving hides a change.

use super::let_local_files_settle;
use crate::support::content::sha256;
use crate::support::{Fault, Point, World, noise};

const SMART: [&str; 2] = ["--if-exists", "smart"];
const DAY: i32 = 24 * 3600;

#[test]
fn a_local_edit_with_the_same_size_and_a_restored_mtime_is_seen() {
    let world = World::synced(&[("a", "one")]);
    let_local_files_settle();
    world.status([]).assert_ok();
    let mtime = world.local.mtime("a");

    world.local.write("a", "two");
    world.local.set_mtime("a", mtime);

    assert_eq!(
        [world.status([]).bucket("modified"), world.status(["--quick"]).bucket("modified")],
        [["a"]; 2]
    );
    world.push(SMART).assert_actions(&[("a", "overwritten")]);
}

#[test]
fn a_remote_edit_in_the_second_of_our_read_is_seen() {
    let world = World::new();
    world.drive.switch("frozen_clock");
    world.drive.put_now("a", "one");
    world.pull([]).assert_ok();

    world.drive.overwrite("a", "two");
    world.drive.advance_clock(60);

    assert_eq!(world.status([]).bucket("modified"), ["a"]);
}

#[test]
fn a_remote_edit_in_the_second_of_our_overwrite_is_seen_even_after_a_check_in_that_second() {
    for switch in ["frozen_clock", "history_oldest_first", "history_missing", "overwrite_without_version"] {
        let world = World::synced(&[("a", "one")]);
        world.drive.switch("frozen_clock");
        world.drive.switch(switch);
        world.local.write("a", "two");
        world.push(SMART).assert_ok();
        assert_eq!(world.status([]).bucket("unchanged"), ["a"]);

        world.drive.overwrite("a", "six");
        world.drive.advance_clock(60);

        assert_eq!(world.status([]).bucket("modified"), ["a"], "under {switch}");
    }
}

#[test]
fn a_remote_edit_in_the_second_of_our_first_upload_is_never_destroyed() {
    for is_edited in [true, false] {
        let world = World::new();
        world.drive.switch("frozen_clock");
        world.local.write_many(&[("a", "one"), ("other", "text")]);
        world.sync([]).assert_ok();
        world.drive.overwrite("a", "theirs");
        world.drive.advance_clock(60);
        if is_edited {
            world.local.write("a", "mine")
        } else {
            world.local.remove("a")
        }

        world.sync(["--delete", "--yes"]).assert_ok();

        assert_eq!(world.local.read("a"), "theirs");
        world.assert_sides_equal();
    }
}

#[test]
fn with_clocks_a_day_apart_changes_travel_and_nothing_else_does() {
    for skew in [DAY, -DAY] {
        let world = World::new();
        world.drive.advance_clock(skew);
        world.drive.put_many([("theirs", "one"), ("mine", "one"), ("same", "one")]);
        world.pull([]).assert_ok();
        world.drive.overwrite("theirs", "two");
        world.local.write("mine", "two");

        world.pull(SMART).assert_actions(&[
            ("theirs", "downloaded"),
            ("mine", "skipped"),
            ("same", "skipped"),
        ]);
        world.push(SMART).assert_actions(&[
            ("theirs", "skipped"),
            ("mine", "overwritten"),
            ("same", "skipped"),
        ]);

        world.assert_both_hold(&[("theirs", "two"), ("mine", "two"), ("same", "one")]);
        world.drive.advance_clock(5);
        world.sync([]).assert_actions(&[]);
        world.drive.reset_calls();
        world.sync([]).assert_actions(&[]);
        world.drive.assert_calls(&[("list", 1)]);
    }
}

#[test]
fn smart_sends_a_restored_older_file() {
    let world = World::synced(&[("a", "new")]);
    world.local.write("a", "old");
    world.local.backdate("a", 30 * DAY as u64);

    world.push(SMART).assert_actions(&[("a", "overwritten")]);
}

#[test]
fn smart_fails_a_file_that_changed_on_both_sides() {
    let world = World::synced(&[("a", "one")]);
    world.local.write("a", "mine");
    world.drive.overwrite("a", "theirs");

    world.pull(SMART).assert_failed("a", "both_changed");
    world.push(SMART).assert_failed("a", "both_changed").assert_says(&["+sync"]);

    assert_eq!([world.local.read("a"), world.drive.read("a")], ["mine", "theirs"]);
}

#[test]
fn smart_deletes_no_file_that_was_edited_since_the_two_sides_agreed() {
    let files = [("edited", "one"), ("same", "two")];
    let (here, there) = (World::synced(&files), World::synced(&files));
    for (path, _) in files {
        here.drive.delete(path);
        there.local.remove(path);
    }
    here.local.write("edited", "mine");
    there.drive.overwrite("edited", "theirs");

    here.pull(["--if-exists", "smart", "--delete-local", "--yes"]).assert_failed("edited", "both_changed");
    there.push(["--if-exists", "smart", "--delete-remote", "--yes"]).assert_failed("edited", "both_changed");

    here.assert_local_holds(&[("edited", "mine")]);
    there.assert_drive_holds(&[("edited", "theirs")]);
}

#[test]
fn a_file_that_is_overwritten_between_two_ranges_arrives_as_one_version() {
    let world = World::new();
    world.drive.put("a", noise(300_000, 1));
    let held = world.drive.fault(Fault::on("download").hold(Point::Byte(200_000)));

    let running = world.mirror("+pull", []).spawn();
    held.wait();
    world.drive.overwrite("a", noise(300_000, 2));
    held.disconnect();

    running.wait().assert_ok();
    world.assert_sides_equal();
    assert_eq!(world.status([]).bucket("unchanged"), ["a"]);
}

/// Leaves the state as a write through `mmap` would: `a` has new content, and its old hash is remembered for its stat.
fn edit_without_a_trace(world: &World) {
    world.local.write("a", "two");
    let_local_files_settle();
    world.status([]).assert_ok();
    let path = super::store(world, "local");
    let stored = std::fs::read_to_string(&path).unwrap();
    let (header, line) = stored.trim_end().split_once('\n').unwrap();
    let record = line[9..].replace(&sha256(b"two"), &sha256(b"one"));
    std::fs::write(path, format!("{header}\n{:08x} {record}\n", adler2::adler32_slice(record.as_bytes())))
        .unwrap();
    assert_eq!(world.status([]).bucket("unchanged"), ["a"]);
}

#[test]
fn an_edit_that_left_no_trace_in_the_times_is_a_conflict_and_is_not_replaced() {
    let world = World::synced(&[("a", "one")]);
    edit_without_a_trace(&world);
    world.drive.overwrite("a", "theirs");

    assert_eq!(world.sync([]).assert_ok().summary()["conflicts"], 1);

    assert_eq!(world.drive.tree().into_values().collect::<Vec<_>>(), ["theirs", "two"]);
}

#[test]
fn an_edit_that_left_no_trace_in_the_times_outlives_a_deletion() {
    let world = World::synced(&[("a", "one")]);
    edit_without_a_trace(&world);
    world.drive.delete("a");

    world.sync(["--delete", "--yes", "--max-delete", "1"]).assert_actions(&[("a", "uploaded")]);
}
