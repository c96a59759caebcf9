//! One run that writes, for each directory.

use crate::support::{Fault, Point, World};

#[test]
fn two_overlapping_runs_make_no_duplicate_and_readers_are_let_in() {
    let world = World::new();
    world.local.write("a", "text");

    let first =
        world.interfere(world.mirror("+sync", []), Fault::on("upload_all").hold(Point::Before), || {
            for verb in ["+sync", "+push", "+pull"] {
                assert_eq!(world.mirror(verb, []).run().assert_error(75, "locked").stdout, "");
            }
            assert_eq!(world.status([]).bucket("new_local"), ["a"]);
            world.sync(["--preview"]).assert_actions(&[("a", "uploaded")]);
        });

    first.assert_actions(&[("a", "uploaded")]);
    world.assert_both_hold(&[("a", "text")]);
}

#[test]
fn the_lock_dies_with_its_process_and_an_upload_that_landed_is_not_repeated() {
    let world = World::new();
    world.local.write("a", "text");
    world.kill_at(world.mirror("+sync", []), Fault::on("upload_all").hold(Point::After));

    world.sync([]).assert_actions(&[]);

    world.assert_both_hold(&[("a", "text")]);
}
