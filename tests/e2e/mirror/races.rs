//! Somebody changes a file between the scan and its turn.

use super::{DELETE_LOCAL, DELETE_REMOTE, OVERWRITE};
use crate::support::{Fault, Point, World};

fn first(endpoint: &str) -> Fault {
    Fault::on(endpoint).hold(Point::Before)
}

#[test]
fn a_pull_spares_a_file_that_is_edited_or_created_during_its_download() {
    for path in ["old", "new"] {
        let world = World::synced(&[("old", "one")]);
        world.drive.put(path, "theirs");

        let pull =
            world.interfere(world.mirror("+pull", []), first("download"), || world.local.write(path, "two"));

        assert_eq!(pull.assert_failed(path, "local_file_changed").item(path)["retryable"], true);
        assert_eq!(world.local.read(path), "two");
    }
}

#[test]
fn delete_local_spares_what_is_written_during_the_pull() {
    let world = World::new();
    world.drive.put("a", "theirs");
    world.local.write("edited", "one");

    let pull = world.interfere(world.mirror("+pull", DELETE_LOCAL), first("download"), || {
        world.local.write_many(&[("edited", "two"), ("created", "text")]);
    });

    pull.assert_actions(&[("a", "downloaded"), ("edited", "delete_failed")]);
    world.assert_local_holds(&[("a", "theirs"), ("created", "text"), ("edited", "two")]);
}

#[test]
fn a_file_that_is_edited_on_drive_after_the_listing_is_neither_overwritten_nor_deleted() {
    for (flags, may_read_metadata) in [(OVERWRITE, true), (OVERWRITE, false), (DELETE_REMOTE, true)] {
        let world = World::synced(&[("a", "one")]);
        if flags == OVERWRITE {
            world.local.write("a", "mine")
        } else {
            world.local.remove("a")
        }
        if !may_read_metadata {
            world.drive.fault(Fault::on("batch_meta").refuse(400, 99_991_672).forever());
        }

        let push =
            world.interfere(world.mirror("+push", flags), Fault::on("list").hold(Point::After), || {
                world.drive.overwrite("a", "theirs");
            });

        push.assert_failed("a", "remote_file_changed");
        world.assert_drive_holds(&[("a", "theirs")]);
    }
}

#[test]
fn a_file_that_is_edited_before_its_turn_is_sent_and_one_edited_on_its_way_is_no_success() {
    let world = World::new();
    world.local.write_many(&[("a", "one"), ("b", "one")]);

    let push = world.interfere(world.mirror("+push", ["--jobs", "1"]), first("upload_all"), || {
        world.local.write_many(&[("a", "longer"), ("b", "longer")]);
    });

    push.assert_failed("a", "local_file_changed");
    assert_eq!(world.drive.read("b"), "longer");
    world.sync([]).assert_actions(&[("a", "overwritten")]);
}

#[test]
fn a_file_that_an_editor_puts_back_during_the_push_is_not_deleted_on_drive() {
    let world = World::synced(&[("saved", "one")]);
    world.local.rename("saved", "saved~");

    let push = world.interfere(world.mirror("+push", DELETE_REMOTE), first("upload_all"), || {
        world.local.write("saved", "two");
    });

    push.assert_failed("saved", "local_file_changed");
    assert_eq!(world.drive.read("saved"), "one");
}
