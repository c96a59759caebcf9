//! A plain `+push` sends what changed, and nothing over someone else's edit.

use std::fs;

use super::{DELETE_REMOTE, check_out_afresh, run};
use crate::support::World;

const FIRST: [(&str, &str); 4] = [("both", "one"), ("mine", "one"), ("same", "one"), ("theirs", "one")];
const EDITED: [(&str, &str); 4] = [("both", "ours"), ("mine", "ours"), ("same", "one"), ("theirs", "one")];

/// A colleague has edited two files since.
fn pushed() -> World {
    let world = World::new();
    world.local.write_many(&FIRST);
    world.push([]).assert_ok();
    world.drive.advance_clock(-60);
    ["both", "theirs"].iter().for_each(|path| world.drive.overwrite(path, "colleague"));
    world.drive.advance_clock(60);
    world
}

#[test]
fn each_file_goes_by_which_side_changed_also_from_a_fresh_checkout() {
    for (line, is_fresh) in [("+push", false), ("+push", true), ("+push --if-exists smart", true)] {
        let world = pushed();
        if is_fresh {
            check_out_afresh(&world, &EDITED)
        } else {
            world.local.write_many(&EDITED)
        }

        run(&world, line)
            .assert_actions(&[
                ("both", "failed"),
                ("mine", "overwritten"),
                ("same", "skipped"),
                ("theirs", "skipped"),
            ])
            .assert_failed("both", "both_changed");

        world.assert_drive_holds(&[
            ("both", "colleague"),
            ("mine", "ours"),
            ("same", "one"),
            ("theirs", "colleague"),
        ]);
    }
}

#[test]
fn an_edit_that_one_checkout_pulled_is_still_the_colleagues_to_another() {
    let world = pushed();
    world.pull([]).assert_ok();
    world.push([]).assert_ok();
    let other = world.second_checkout();
    other.local.write_many(&FIRST[1..]);

    other.push(DELETE_REMOTE).assert_failed("both", "both_changed");

    assert_eq!(["both", "theirs"].map(|path| world.drive.read(path)), ["colleague"; 2]);
}

#[test]
fn a_checkout_that_has_pushed_has_a_base_of_its_own_and_one_that_has_not_deletes_nothing() {
    let world = pushed();
    check_out_afresh(&world, &FIRST);
    world.push([]).assert_ok();
    assert_eq!(world.sync([]).assert_ok().summary()["conflicts"], 0);

    check_out_afresh(&world, &[("mine", "ours")]);
    assert_eq!(world.sync(super::DELETE).assert_ok().summary()["conflicts"], 1);
    assert!(world.drive.exists("same"));
}

#[test]
fn with_no_record_a_file_is_compared_once_and_fails_if_it_differs() {
    let world = World::new();
    world.drive.put_many([("differs", "theirs"), ("equal", "one")]);
    world.local.write_many(&[("differs", "mine"), ("equal", "one")]);

    for _ in 0..2 {
        let push = world.push([]);
        push.assert_actions(&[("differs", "failed"), ("equal", "skipped")]);
        push.assert_says(&["--if-exists overwrite", "--if-exists skip"]);
    }

    world.drive.assert_calls(&[("list", 2), ("download", 2)]);
    world.local.write("equal", "two");
    world.push(["--if-exists", "skip"]).assert_actions(&[("differs", "skipped"), ("equal", "skipped")]);
    assert_eq!(world.push([]).item("equal")["action"], "overwritten");
}

#[test]
fn smart_does_not_skip_a_file_that_was_put_in_place_with_an_old_time() {
    let world = World::new();
    world.drive.put("a", "theirs");
    world.local.write("a", "unpacked from an archive");
    world.local.backdate("a", 400 * 86_400);

    world.push(["--if-exists", "smart"]).assert_failed("a", "both_changed");
}

#[test]
fn the_published_record_of_format_1_is_understood() {
    let world = World::new();
    world.local.write("d/a", "other");
    world.push([]).assert_ok();
    world.drive.advance_clock(3600);
    world.drive.put_now("d/a", "one");
    let mut stores = fs::read_dir(&world.state_dir).unwrap().map(|entry| entry.unwrap().path());
    let store = stores.find(|path| path.to_string_lossy().contains("/published-")).unwrap();
    fs::write(store, crate::support::sample("published-1")).unwrap();
    check_out_afresh(&world, &[("d/a", "two")]);

    world.push([]).assert_actions(&[("d/a", "overwritten")]);
}

#[test]
fn a_published_record_that_has_lost_a_line_is_not_believed() {
    let world = pushed();
    let mut stores = fs::read_dir(&world.state_dir).unwrap().map(|entry| entry.unwrap().path());
    let store = stores.find(|path| path.to_string_lossy().contains("/published-")).unwrap();
    fs::write(&store, fs::read_to_string(&store).unwrap() + "a later record, now lost\n").unwrap();
    world.local.write("same", "two");
    world.push([]).assert_ok().assert_says(&["is damaged"]);
    check_out_afresh(&world, &[("mine", "ours")]);

    world.push([]).assert_failed("mine", "both_changed");
}
