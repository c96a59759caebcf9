//! Moves and renames travel with no bytes, and keep their tokens.

use super::{DELETE, assert_at_rest};
use crate::support::{Fault, Point, World, numbered};

const FILES: [(&str, &str); 3] = [("d/a", "one"), ("d/sub/b", "two"), ("e/c", "six")];
/// A rename, a move, and both at once, of a file and of a directory.
const MOVES: [(&str, &str); 7] = [
    ("d/a", "d/z"),
    ("d/a", "e/a"),
    ("d/a", "e/z"),
    ("d/a", "new/deep/z"),
    ("d", "z"),
    ("d", "e/d"),
    ("d", "e/z"),
];

fn tokens(world: &World) -> Vec<String> {
    let files = world.drive.nodes().into_iter().filter(|node| node.kind == "file");
    let mut tokens: Vec<_> = files.map(|node| node.token).collect();
    tokens.sort();
    tokens
}

#[test]
fn a_local_move_is_repeated_on_drive() {
    for (from, to) in MOVES {
        let world = World::synced(&FILES);
        let token = world.drive.token(from);
        world.local.rename(from, to);

        let sync = world.sync([]);

        assert_eq!(
            [&sync.assert_ok().item(to)["action"], &sync.item(to)["from_path"]],
            ["moved_remote", from]
        );
        assert_eq!(sync.summary()["moved_remote"], 1);
        assert_eq!((world.drive.token(to), world.drive.calls().transfers()), (token, 0));
        assert_at_rest(&world);
    }
}

#[test]
fn a_move_on_drive_is_repeated_locally() {
    for (from, to) in MOVES {
        let world = World::synced(&FILES);
        to.rsplit_once('/').map(|(parent, _)| world.drive.mkdir(parent));
        world.drive.rename(from, to);

        let sync = world.sync([]);

        assert_eq!(sync.assert_actions(&[(to, "moved_local")]).item(to)["from_path"], from);
        assert_eq!(world.drive.calls().transfers(), 0);
        assert_at_rest(&world);
    }
}

#[test]
fn moves_keep_their_tokens_whichever_way_the_service_behaves() {
    for switch in [
        "moves_bump_time",
        "children_bump_folder",
        "history_hides_renames",
        "tasks_fail_after_applying",
        "listing_lag",
    ] {
        let world = World::synced(&FILES);
        world.drive.switch(switch);
        let before = tokens(&world);
        world.local.rename("d", "e/z");
        world.local.rename("e/c", "c");

        world.sync(DELETE).assert_ok();

        assert_at_rest(&world);
        world.drive.advance_clock(120);
        assert_at_rest(&world);
        assert_eq!(tokens(&world), before, "under {switch}");
    }
}

#[test]
fn renaming_a_directory_of_1000_files_costs_at_most_2_writes_and_keeps_every_token() {
    let mut files = numbered(1000, 1);
    files.push(("parent/other".into(), "text".into()));
    let world = World::synced(&files);
    let before = tokens(&world);

    for (from, to, writes) in [("d0", "renamed", 1), ("renamed", "parent/moved", 2)] {
        world.drive.reset_calls();
        world.local.rename(from, to);
        world.sync(DELETE).assert_actions(&[(to, "moved_remote")]);
        assert_eq!((world.drive.writes().len(), world.drive.calls().transfers()), (writes, 0));
    }

    assert_eq!(tokens(&world), before);
    assert_at_rest(&world);
}

#[test]
fn a_kill_between_a_move_and_its_rename_blocks_no_later_run() {
    for from in ["d/a", "d"] {
        for (endpoint, point) in [
            ("move", Point::Before),
            ("move", Point::After),
            ("rename", Point::Before),
            ("rename", Point::After),
        ] {
            let world = World::synced(&FILES);
            let before = tokens(&world);
            world.local.rename(from, "e/z");
            world.kill_at(world.mirror("+sync", []), Fault::on(endpoint).hold(point));

            world.sync([]).assert_ok();

            assert!(
                world.local.exists("e/z") && world.local.paths().len() == 3,
                "{from} {endpoint} {point:?}"
            );
            assert_eq!(tokens(&world), before);
            assert_at_rest(&world);
        }
    }
}

#[test]
fn an_edit_follows_the_directory_that_the_other_side_moved() {
    let world = World::synced(&FILES);
    world.drive.rename("d", "there");
    world.local.write("d/a", "edited here");
    world.local.rename("e", "here");
    world.drive.overwrite("e/c", "edited there");

    world.sync(DELETE).assert_ok();

    world.assert_both_hold(&[("there/a", "edited here"), ("there/sub/b", "two"), ("here/c", "edited there")]);
}

#[test]
fn a_move_never_replaces_what_is_at_its_destination() {
    let world = World::synced(&[("a", "one"), ("kept", "text")]);
    world.drive.rename("a", "b");
    world.local.write("b", "mine");

    world.sync(DELETE).assert_ok();

    assert_eq!(world.local.tree().into_values().collect::<Vec<_>>(), ["one", "mine", "text"]);
    assert_at_rest(&world);
}

#[test]
fn two_files_that_swap_names_swap_on_the_other_side() {
    let world = World::synced(&[("a", "one"), ("b", "two")]);
    for (from, to) in [("a", "held"), ("b", "a"), ("held", "b")] {
        world.drive.rename(from, to);
    }

    world.sync(DELETE).assert_ok();

    world.assert_both_hold(&[("a", "two"), ("b", "one")]);
}

#[test]
fn a_directory_with_something_excluded_in_it_moves_file_by_file() {
    let world = World::synced(&[("d/a", "one"), ("d/theirs.log", "two")]);
    let token = world.drive.token("d/a");
    world.local.rename("d", "z");

    world.sync(["--exclude", "*.log", "--delete", "--yes"]).assert_ok();

    world.assert_drive_holds(&[("z/a", "one"), ("d/theirs.log", "two")]);
    assert_eq!(world.drive.token("z/a"), token);
}

#[test]
fn a_move_that_is_refused_deletes_and_uploads_nothing_and_is_tried_again() {
    let world = World::synced(&FILES);
    world.local.rename("d", "z");
    world.drive.fault(Fault::on("rename").refuse(403, 1_061_004));

    world.sync(DELETE).assert_failed("z", "permission_denied");
    world.assert_drive_holds(&FILES);

    world.sync(DELETE).assert_actions(&[("z", "moved_remote")]);
}

#[test]
fn files_that_meet_only_once_their_directory_has_moved_are_compared_by_content() {
    for is_moved_locally in [true, false] {
        let world = World::synced(&FILES);
        world.local.write_many(&[("d/same", "both"), ("d/unlike", "mine")]);
        world.drive.put_many([("d/same", "both"), ("d/unlike", "theirs")]);
        if is_moved_locally {
            world.local.rename("d", "z")
        } else {
            world.drive.rename("d", "z")
        }

        assert_eq!(world.sync(DELETE).assert_ok().summary()["conflicts"], 1);

        assert_eq!(
            [world.drive.read("z/unlike"), world.drive.read("z/unlike__lark_3fd30542fe3f")],
            ["theirs", "mine"]
        );
        assert_eq!(world.drive.calls().to("download"), 2);
        assert_at_rest(&world);
    }
}
