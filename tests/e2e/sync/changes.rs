//! Changes on one side.

use serde_json::json;

use super::{DELETE, assert_at_rest};
use crate::support::{Fault, Point, World};

#[test]
fn a_change_on_one_side_travels_whatever_the_conflict_policy() {
    for policy in ["keep-both", "local-wins", "remote-wins", "ask"] {
        let world = World::synced(&[("mine", "one"), ("theirs", "one"), ("same", "one")]);
        world.local.write_many(&[("mine", "two"), ("d/new", "here")]);
        world.drive.put_many([("theirs", "two"), ("e/new", "there")]);

        let sync = world.sync(["--on-conflict", policy]);

        let line = |item: &serde_json::Value| json!([item["rel_path"], item["action"], item["direction"]]);
        let lines = json!([
            ["d", "folder_created", "push"],
            ["d/new", "uploaded", "push"],
            ["e/new", "downloaded", "pull"],
            ["mine", "overwritten", "push"],
            ["theirs", "downloaded", "pull"],
        ]);
        assert_eq!(json!(sync.assert_ok().items().iter().map(line).collect::<Vec<_>>()), lines);
        assert_eq!(
            [&sync.summary()["pulled"], &sync.summary()["pushed"], &sync.summary()["conflicts"]],
            [2, 3, 0]
        );
        assert_eq!(sync.data()["diff"]["new_local"], json!([{"rel_path": "d/new"}]));
        assert_eq!([world.drive.read("mine"), world.local.read("theirs")], ["two"; 2]);
        assert_at_rest(&world);
    }
}

#[test]
fn a_deletion_is_undone_unless_it_may_travel() {
    let files = [("a", "one"), ("b", "two"), ("kept", "six")];
    let world = World::synced(&files);
    let delete_one_on_each_side = || {
        world.local.remove("a");
        world.drive.delete("b");
    };

    delete_one_on_each_side();
    world.sync([]).assert_actions(&[("a", "downloaded"), ("b", "uploaded")]);
    world.assert_both_hold(&files);

    delete_one_on_each_side();
    let sync = world.sync(DELETE);
    sync.assert_actions(&[("a", "deleted_remote"), ("b", "deleted_local")]);
    assert_eq!([&sync.summary()["deleted_local"], &sync.summary()["deleted_remote"]], [1, 1]);
    assert_eq!([&sync.item("a")["direction"], &sync.item("b")["direction"]], ["push", "pull"]);
    world.assert_both_hold(&[("kept", "six")]);
}

/// The table in `docs/sync.md`.
#[test]
fn each_pair_of_changes_to_one_file_ends_as_the_manual_says() {
    let changes = ["unchanged", "edited", "deleted", "moved"];
    let outcomes: [[&[(&str, &str)]; 4]; 4] = [
        [&[("a", "one")], &[("a", "theirs")], &[], &[("there", "one")]],
        [
            &[("a", "mine")],
            &[("a", "theirs"), ("a__lark_3fd30542fe3f", "mine")],
            &[("a", "mine")],
            &[("a", "mine"), ("there", "one")],
        ],
        [&[], &[("a", "theirs")], &[], &[("there", "one")]],
        [
            &[("here", "one")],
            &[("a", "theirs"), ("here", "one")],
            &[("here", "one")],
            &[("here", "one"), ("there", "one")],
        ],
    ];
    for (local, row) in changes.into_iter().zip(outcomes) {
        for (remote, outcome) in changes.into_iter().zip(row) {
            println!("{local} here, {remote} on Drive");
            let world = World::synced(&[("a", "one"), ("kept", "text")]);
            match local {
                "edited" => world.local.write("a", "mine"),
                "deleted" => world.local.remove("a"),
                "moved" => world.local.rename("a", "here"),
                _ => {}
            }
            match remote {
                "edited" => world.drive.overwrite("a", "theirs"),
                "deleted" => world.drive.delete("a"),
                "moved" => world.drive.rename("a", "there"),
                _ => {}
            }

            world.sync(DELETE).assert_ok();

            world.assert_both_hold(&[outcome, &[("kept", "text")]].concat());
            assert_at_rest(&world);
        }
    }
}

#[test]
fn an_edit_beats_a_delete() {
    let world = World::synced(&[("d/mine", "one"), ("d/old", "two"), ("e/theirs", "six"), ("kept", "ten")]);
    world.local.write("d/mine", "edited here");
    world.drive.delete("d");
    world.drive.overwrite("e/theirs", "edited there");
    world.local.remove("e");

    world.sync(DELETE).assert_ok();

    world.assert_both_hold(&[("d/mine", "edited here"), ("e/theirs", "edited there"), ("kept", "ten")]);
    assert_at_rest(&world);
}

#[test]
fn a_file_edited_while_its_download_is_under_way_survives() {
    let world = World::synced(&[("a", "one")]);
    world.drive.overwrite("a", "theirs");

    let sync = world.interfere(world.mirror("+sync", []), Fault::on("download").hold(Point::Byte(3)), || {
        world.local.write("a", "mine");
    });

    sync.assert_failed("a", "local_file_changed");
    world.assert_local_holds(&[("a", "mine")]);
    world.sync([]).assert_ok();
    assert_eq!(world.drive.tree().into_values().collect::<Vec<_>>(), ["theirs", "mine"]);
}

#[test]
fn a_file_that_vanishes_before_its_turn_is_skipped() {
    let world = World::new();
    world.local.write_many(&[("a", "text"), ("b", "text")]);

    let sync = world.interfere(
        world.mirror("+sync", ["--jobs", "1"]),
        Fault::on("upload_all").hold(Point::Before),
        || {
            world.local.remove("b");
        },
    );

    sync.assert_actions(&[("a", "uploaded"), ("b", "skipped")]);
    assert_eq!(sync.item("b")["error"], "local file disappeared during sync");
}

#[test]
fn an_empty_directory_travels_either_way_and_is_reported() {
    let world = World::new();
    world.local.mkdir("here");
    world.drive.mkdir("there");

    let sync = world.sync([]);

    sync.assert_actions(&[("here", "folder_created"), ("there", "folder_created")]);
    assert_eq!([&sync.summary()["pulled"], &sync.summary()["pushed"]], [1, 1]);
    assert_eq!([world.local.folders(), world.drive.folders()], [["here", "there"]; 2]);
}

#[test]
fn a_deleted_directory_goes_on_the_other_side_too() {
    let world = World::synced(&[("d/deep/a", "one"), ("e/deep/b", "two"), ("kept", "six")]);
    world.local.remove("d");
    world.drive.delete("e");

    world.sync(DELETE).assert_ok();

    assert_eq!([world.local.folders(), world.drive.folders()], [[""; 0]; 2]);
    assert_at_rest(&world);
}

#[test]
fn a_deleted_directory_spares_the_online_documents_in_its_folder() {
    let world = World::synced(&[("d/a", "one"), ("e/b", "two"), ("kept", "six")]);
    world.drive.document("d/Plan", "# Plan");
    world.local.remove("d");
    world.local.remove("e");

    let sync =
        world.interfere(world.mirror("+sync", DELETE), Fault::on("delete").hold(Point::Before), || {
            world.drive.document("e/Late", "# Written during the run");
        });

    sync.assert_actions(&[("d/a", "deleted_remote"), ("e/b", "deleted_remote"), ("e", "skipped")]);
    assert!(world.drive.exists("d/Plan") && world.drive.exists("e/Late"));
    assert_at_rest(&world);
}

#[test]
fn a_failure_withholds_every_deletion() {
    let world = World::synced(&[("a", "one"), ("b", "two"), ("kept", "six")]);
    world.local.remove("a");
    world.drive.delete("b");
    world.drive.put("locked", "text");
    world.drive.deny("locked", "download");

    world.sync(DELETE).assert_actions(&[("locked", "failed")]).assert_says(&["--delete was skipped"]);
}

#[test]
fn a_side_that_is_wholly_empty_trips_the_guard_even_in_a_new_directory() {
    let on_drive = World::synced(&[("a", "text")]);
    on_drive.drive.delete("a");
    on_drive.sync(DELETE).assert_error(10, "too_many_deletions");
    on_drive.assert_local_holds(&[("a", "text")]);

    let unmounted = World::synced(&[("a", "text")]);
    unmounted.work.rename("local", "elsewhere");
    unmounted.work.mkdir("local");
    unmounted.sync(DELETE).assert_error(10, "too_many_deletions");
    unmounted.assert_local_holds(&[]);
    assert!(unmounted.drive.writes().is_empty());
}

#[test]
fn an_old_checkout_at_the_same_path_overwrites_nothing_on_drive() {
    let world = World::synced(&[("a", "newer"), ("added", "since")]);
    world.work.remove("local");
    world.local.write("a", "older");

    world.sync(DELETE).assert_ok();

    assert_eq!([world.drive.read("a"), world.drive.read("added")], ["newer", "since"]);
    assert_eq!(world.drive.node("a").versions.len(), 1);
    assert_at_rest(&world);
}

#[test]
fn a_push_records_the_base_too() {
    let world = World::new();
    world.local.write_many(&[("a", "one"), ("b", "two")]);
    world.push([]).assert_ok();
    world.local.write("a", "edited");
    world.local.remove("b");

    world.sync(DELETE).assert_actions(&[("a", "overwritten"), ("b", "deleted_remote")]);
}
