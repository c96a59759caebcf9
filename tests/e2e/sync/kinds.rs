//! A file that became a directory, or the reverse.

use super::{DELETE, assert_at_rest};
use crate::support::World;

fn with_all_four_changes() -> World {
    let world = World::synced(&[("a", "one"), ("b/old", "two"), ("c", "six"), ("d/old", "ten")]);
    ["a", "b"].iter().for_each(|path| world.local.remove(path));
    world.local.write_many(&[("a/new", "a's"), ("b", "b's")]);
    ["c", "d"].iter().for_each(|path| world.drive.delete(path));
    world.drive.put_many([("c/new", "c's"), ("d", "d's")]);
    world
}

#[test]
fn a_change_of_kind_is_a_deletion_and_then_a_creation() {
    let world = with_all_four_changes();

    world.sync(DELETE).assert_ok();

    world.assert_both_hold(&[("a/new", "a's"), ("b", "b's"), ("c/new", "c's"), ("d", "d's")]);
    assert_at_rest(&world);
}

#[test]
fn where_the_deletion_is_not_allowed_that_path_fails_and_the_rest_goes_on() {
    let world = with_all_four_changes();
    world.local.write("other", "text");

    let sync = world.sync([]);

    sync.assert_actions(&[
        ("a", "failed"),
        ("b", "failed"),
        ("c", "failed"),
        ("d", "failed"),
        ("other", "uploaded"),
    ]);
    sync.assert_failed("a", "path_type_conflict").assert_says(&["--delete"]);
    assert_eq!(world.drive.writes().len(), 1);
}

#[test]
fn a_change_of_kind_destroys_no_edit_and_no_document() {
    let world = with_all_four_changes();
    world.drive.overwrite("a", "edited");
    world.drive.document("b/Plan", "# Plan");
    world.local.write_many(&[("c", "edited"), ("d/added", "text")]);
    let before = (world.local.tree(), world.drive.tree());

    world.sync(DELETE).assert_actions(&[("a", "failed"), ("b", "failed"), ("c", "failed"), ("d", "failed")]);

    assert_eq!((world.local.tree(), world.drive.tree()), before);
}
