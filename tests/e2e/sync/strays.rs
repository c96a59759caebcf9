//! Nothing is written that nobody asked for, and nothing that was asked for waits for ever.

use super::{DELETE, assert_at_rest};
use crate::support::{Fault, Put, World};

#[test]
fn a_failure_at_a_known_path_does_not_hold_up_a_deletion() {
    let world = World::synced(&[("emptied", "one"), ("deleted", "two")]);
    world.local.write("emptied", "");
    world.local.remove("deleted");

    world.sync(DELETE).assert_actions(&[("emptied", "failed"), ("deleted", "deleted_remote")]);
}

#[test]
fn a_failure_at_a_new_path_does_since_it_may_be_half_of_a_move() {
    let world = World::synced(&[("old", "one"), ("other", "two")]);
    world.local.remove("old");
    world.local.write("new", "one, edited");
    world.drive.fault(Fault::on("upload_all").refuse(400, 1_061_043).forever());

    world.sync(DELETE).assert_actions(&[("new", "failed")]).assert_says(&["Skipping --delete"]);
}

#[test]
fn what_a_pull_made_of_a_duplicate_is_not_uploaded() {
    for policy in ["newest", "oldest", "skip"] {
        let world = World::new();
        for (text, time) in [("first", 100), ("second", 200)] {
            world.drive.add(Put::named("", "a").content(text).times(time, time));
        }
        world.pull(["--on-duplicate-remote", "rename"]).assert_ok();

        for verb in ["+sync", "+push"] {
            world
                .mirror(verb, ["--on-duplicate-remote", policy])
                .run()
                .assert_exit((policy == "skip").into());
        }

        assert!(world.drive.writes().is_empty(), "{policy}");
    }
}

#[test]
fn a_conflict_copy_is_not_written_at_an_excluded_path() {
    let world = World::synced(&[("a", "one")]);
    world.local.write("a", "mine");
    world.drive.overwrite("a", "theirs");

    world.sync(["--exclude", "*__lark_*"]).assert_failed("a", "name_collision").assert_says(&["excluded"]);

    world.assert_local_holds(&[("a", "mine")]);
    world.assert_drive_holds(&[("a", "theirs")]);
}

#[test]
fn a_renamed_directory_that_holds_only_exports_is_renamed_on_drive() {
    let world = World::new();
    world.drive.document("d/Plan", "# Plan");
    world.pull(["--export", "docx=md"]).assert_ok();
    world.local.rename("d", "z");

    world.sync(DELETE).assert_actions(&[("z", "moved_remote")]);

    assert_eq!(world.drive.folders(), ["z"]);
    world.sync(DELETE).assert_actions(&[]);
    assert!(world.drive.exists("z/Plan"));
}

#[test]
fn a_status_just_after_our_own_folder_deletion_is_no_failure() {
    let world = World::synced(&[("d/a", "one"), ("other", "two")]);
    world.drive.switch("listing_lag");
    world.local.remove("d");
    world.sync(DELETE).assert_ok();

    assert_eq!(world.status(["--exit-code"]).assert_ok().bucket("unchanged"), ["other"]);

    assert_at_rest(&world);
}
