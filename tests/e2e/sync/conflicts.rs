//! Changes on both sides.

use super::assert_at_rest;
use crate::support::{Fault, Point, World};

/// The suffix is the start of the SHA-256 of "mine".
const COPY: &str = "a__lark_3fd30542fe3f.txt";

fn in_conflict(paths: &[&str]) -> World {
    let world = World::synced(&paths.iter().map(|path| (path, "one")).collect::<Vec<_>>());
    for path in paths {
        world.local.write(path, "mine");
        world.drive.overwrite(path, "theirs");
    }
    world
}

#[test]
fn by_default_one_run_leaves_both_versions_on_both_sides() {
    let world = in_conflict(&["a.txt"]);

    let sync = world.sync([]);

    sync.assert_actions(&[("a.txt", "renamed_local"), ("a.txt", "downloaded"), (COPY, "uploaded")]);
    assert_eq!([&sync.item("a.txt")["new_path"], &sync.item("a.txt")["direction"]], [COPY, "conflict"]);
    assert_eq!(sync.assert_says(&["warning:", COPY]).summary()["conflicts"], 1);
    assert_eq!(world.drive.calls().to("download"), 1);
    world.assert_both_hold(&[("a.txt", "theirs"), (COPY, "mine")]);
    assert_at_rest(&world);
}

#[test]
fn the_same_conflict_again_makes_no_second_copy() {
    let world = in_conflict(&["a.txt"]);
    world.sync([]).assert_ok();
    world.local.write("a.txt", "mine");
    world.drive.overwrite("a.txt", "theirs again");

    world.sync([]).assert_ok();

    world.assert_both_hold(&[("a.txt", "theirs again"), (COPY, "mine")]);
}

#[test]
fn a_kill_before_the_copy_goes_up_loses_neither_version() {
    let world = in_conflict(&["a.txt"]);
    world.kill_at(world.mirror("+sync", []), Fault::on("upload_all").hold(Point::Before));

    world.sync(super::DELETE).assert_actions(&[(COPY, "uploaded")]);

    world.assert_both_hold(&[("a.txt", "theirs"), (COPY, "mine")]);
}

#[test]
fn a_side_can_be_named_the_winner() {
    for (policy, action, text) in
        [("local-wins", "overwritten", "mine"), ("remote-wins", "downloaded", "theirs")]
    {
        let world = in_conflict(&["a"]);

        world.sync(["--on-conflict", policy]).assert_actions(&[("a", action)]);

        world.assert_both_hold(&[("a", text)]);
        assert_at_rest(&world);
    }
}

#[test]
fn the_same_change_on_both_sides_is_no_conflict() {
    let world = in_conflict(&["a"]);
    world.local.write("a", "theirs");
    world.sync([]).assert_actions(&[]);

    world.local.write("a", "later");

    world.sync([]).assert_actions(&[("a", "overwritten")]);
}

#[test]
fn ask_reads_one_answer_for_each_conflict() {
    let world = in_conflict(&["a.txt", "b", "c", "d"]);

    let sync = world.mirror("+sync", ["--on-conflict", "ask"]).stdin(" K \r\nlocal\nr\ns").run();

    assert_eq!(sync.assert_ok().item("d")["error"], "user skipped");
    world.assert_local_holds(&[
        ("a.txt", "theirs"),
        (COPY, "mine"),
        ("b", "mine"),
        ("c", "theirs"),
        ("d", "mine"),
    ]);
    assert_eq!([world.drive.read("b"), world.drive.read("d")], ["mine", "theirs"]);
    assert_eq!(world.sync(["--preview"]).summary()["conflicts"], 1);
}

#[test]
fn a_wrong_or_missing_answer_changes_nothing() {
    let world = in_conflict(&["a", "b"]);
    world.local.write("new", "text");
    let before = world.local.tree();

    for answers in ["l\nmaybe\n", "l\n", ""] {
        let sync = world.mirror("+sync", ["--on-conflict", "ask"]).stdin(answers).run();
        assert_eq!(sync.assert_error(2, "validation").error()["param"], "--on-conflict");
    }

    assert!(world.drive.writes().is_empty());
    assert_eq!(world.local.tree(), before);
}

#[test]
fn on_a_first_run_a_difference_is_a_conflict_and_nothing_is_deleted() {
    let world = World::new();
    world.drive.put_many([("a.txt", "theirs"), ("same", "text"), ("there", "text")]);
    world.local.write_many(&[("a.txt", "mine"), ("same", "text"), ("here", "text")]);

    assert_eq!(world.sync(super::DELETE).assert_ok().summary()["conflicts"], 1);

    assert_eq!(world.local.paths(), ["a.txt", COPY, "here", "same", "there"]);
    assert_at_rest(&world);
}

#[test]
fn a_local_version_that_vanishes_during_the_run_holds_up_nothing_else() {
    let world = in_conflict(&["a.txt", "gone"]);
    world.drive.overwrite("gone", "one");
    world.local.remove("gone");

    let hold = Fault::on("download").about("gone").hold(Point::Before);
    let sync = world.interfere(world.mirror("+sync", super::DELETE), hold, || world.local.remove("a.txt"));

    sync.assert_actions(&[("a.txt", "skipped"), (COPY, "skipped"), ("gone", "deleted_remote")]);
}
