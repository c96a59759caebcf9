//! What a listing lacks is not yet known to be gone.

use super::{DELETE, assert_at_rest};
use crate::support::{Fault, World};

const FILES: [(&str, &str); 3] = [("d/inner", "one"), ("kept", "text"), ("new", "two")];

fn just_uploaded() -> World {
    let world = World::synced(&[("kept", "text")]);
    world.drive.switch("listing_lag");
    world.local.write_many(&[FILES[0], FILES[2]]);
    world.sync([]).assert_ok();
    world.drive.reset_calls();
    world
}

#[test]
fn a_listing_that_lags_behind_our_own_upload_deletes_nothing_and_sends_nothing_twice() {
    let world = just_uploaded();

    world.sync(DELETE).assert_actions(&[]);
    world.pull(["--delete-local", "--yes"]).assert_ok();
    assert_eq!(world.push([]).assert_ok().item("new")["reason"], "not_listed_yet");

    world.assert_both_hold(&FILES);
    assert!(world.drive.log().iter().any(|call| call.range.as_deref() == Some("bytes=0-0")));
    world.drive.advance_clock(60);
    assert_at_rest(&world);
}

#[test]
fn an_edit_that_must_wait_for_the_listing_is_no_success() {
    let world = just_uploaded();
    world.local.write("new", "edited");

    world.sync([]).assert_failed("new", "remote_file_changed");

    world.drive.advance_clock(60);
    world.sync([]).assert_actions(&[("new", "overwritten")]);
}

#[test]
fn a_deletion_that_must_wait_for_the_listing_is_no_success() {
    let world = just_uploaded();
    world.local.remove("new");

    world.sync(DELETE).assert_failed("new", "remote_file_changed");
    world.push(["--delete-remote", "--yes"]).assert_failed("new", "remote_file_changed");

    world.drive.advance_clock(60);
    world.sync(DELETE).assert_actions(&[("new", "deleted_remote")]);
}

#[test]
fn only_not_found_proves_that_a_fresh_upload_is_gone() {
    let world = just_uploaded();
    world.drive.delete("new");
    world.drive.fault(Fault::on("download").refuse(403, 1_061_004));

    world.sync(DELETE).assert_actions(&[]);

    world.sync(DELETE).assert_actions(&[("new", "deleted_local")]);
}

#[test]
fn a_listing_that_lags_behind_our_own_deletion_brings_nothing_back() {
    let world = World::synced(&FILES);
    world.drive.switch("listing_lag");
    world.local.remove("new");
    world.sync(DELETE).assert_actions(&[("new", "deleted_remote")]);

    assert_at_rest(&world);
}

#[test]
fn a_listing_that_lags_behind_a_change_of_kind_does_not_undo_it() {
    let world = World::synced(&FILES);
    world.drive.switch("listing_lag");
    world.local.remove("new");
    world.local.write("new/inner", "text");
    world.sync(DELETE).assert_ok();

    assert_at_rest(&world);
}

#[test]
fn a_folder_that_we_emptied_goes_though_the_listing_lags_and_is_not_asked_after_again() {
    for becomes_a_file in [false, true] {
        let world = World::synced(&[("d/e/deleted", "one"), ("d/moved", "two")]);
        world.drive.switch("listing_lag");
        world.local.rename("d/moved", "moved");
        world.local.remove("d");
        if becomes_a_file {
            world.local.write("d", "text");
        }

        world.sync(DELETE).assert_ok();

        assert_eq!(world.drive.folders(), [""; 0]);
        assert_at_rest(&world);
    }
}
