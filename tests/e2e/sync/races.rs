//! A colleague writes to Drive while we do.

use super::{DELETE, assert_at_rest};
use crate::support::{Fault, Outcome, Point, World};

const OVERWRITE: [&str; 2] = ["--if-exists", "overwrite"];

/// Runs a command whose first write is throttled, and does something before the answer says so.
fn throttled(world: &World, verb: &str, flags: &[&str], endpoint: &str, meanwhile: impl FnOnce()) -> Outcome {
    let refusal =
        world.drive.fault(Fault::on(endpoint).refuse(429, 99_991_400).header("x-ogw-ratelimit-reset", "1"));
    let running = world.mirror(verb, flags.iter().copied()).spawn();
    while refusal.fired() == 0 && !running.has_ended() {}
    meanwhile();
    running.wait()
}

#[test]
fn a_write_that_had_to_wait_checks_its_target_again() {
    for (endpoint, verb, flags) in [
        ("upload_all", "+sync", &[][..]),
        ("upload_all", "+push", &OVERWRITE),
        ("delete", "+sync", &DELETE),
        ("delete", "+push", &["--delete-remote", "--yes"]),
    ] {
        let world = World::synced(&[("a", "one"), ("other", "text")]);
        if endpoint == "delete" {
            world.local.remove("a")
        } else {
            world.local.write("a", "mine")
        }

        let run = throttled(&world, verb, flags, endpoint, || world.drive.overwrite("a", "theirs"));

        run.assert_failed("a", "remote_file_changed");
        assert_eq!(world.drive.read("a"), "theirs");
    }
}

#[test]
fn a_folder_that_gains_a_file_while_its_deletion_waits_stays() {
    let world = World::synced(&[("other", "text")]);
    world.drive.mkdir("d");
    world.sync([]).assert_ok();
    world.local.remove("d");

    let sync =
        throttled(&world, "+sync", &DELETE, "delete", || drop(world.drive.put_now("d/theirs", "text")));

    assert_eq!(sync.assert_actions(&[("d", "skipped")]).item("d")["reason"], "not_empty");
    assert_eq!(world.drive.read("d/theirs"), "text");
}

/// Our overwrite of `a` has landed just after a colleague's.
fn with_a_buried_edit(switch: &str, verb: &str, flags: &[&str]) -> World {
    let world = World::synced(&[("a", "one")]);
    world.drive.switch(switch);
    world.local.write("a", "mine");
    let upload = Fault::on("upload_all").hold(Point::Before);
    let run = world.interfere(world.mirror(verb, flags.iter().copied()), upload, || {
        world.drive.overwrite("a", "theirs");
        world.drive.advance_clock(1);
    });
    run.assert_actions(&[("a", "overwritten")]);
    world.drive.advance_clock(5);
    world
}

fn contents(world: &World) -> Vec<String> {
    world.drive.tree().into_values().collect()
}

#[test]
fn an_edit_that_our_overwrite_buried_is_a_conflict_copy_after_the_next_sync() {
    for switch in ["times_in_ms", "history_oldest_first", "overwrite_without_version", "moves_bump_time"] {
        let world = with_a_buried_edit(switch, "+sync", &[]);

        let sync = world.sync([]);

        assert_eq!(
            sync.assert_ok().assert_says(&["warning:", "overwrote an edit"]).summary()["conflicts"],
            1
        );
        assert_eq!(contents(&world), ["mine", "theirs"], "under {switch}");
        assert_at_rest(&world);
    }
}

#[test]
fn a_buried_edit_outlasts_a_status_a_pull_and_a_further_edit() {
    let world = with_a_buried_edit("times_in_ms", "+sync", &[]);
    world.status([]).assert_ok().assert_says(&["overwrote an edit"]);
    world.pull([]).assert_ok();
    world.local.write("a", "later");

    world.sync([]).assert_ok();

    assert_eq!(contents(&world), ["later", "theirs"]);
}

#[test]
fn a_history_that_fails_for_now_is_asked_again_by_the_next_run() {
    let world = with_a_buried_edit("times_in_ms", "+sync", &[]);
    let outage = world.drive.fault(Fault::on("history").reply(502, "Bad Gateway").forever());
    world.sync([]).assert_actions(&[]).assert_says(&["cannot check"]);
    outage.release();

    world.sync([]).assert_ok();

    assert_eq!(contents(&world), ["mine", "theirs"]);
}

#[test]
fn a_push_names_the_edit_that_it_buried_once() {
    let world = with_a_buried_edit("times_in_ms", "+push", &OVERWRITE);
    let theirs = world.drive.node("a").versions.remove(1);

    world.push(OVERWRITE).assert_ok().assert_says(&["overwrote an edit", &format!("--version {theirs}")]);

    assert_eq!(world.push(OVERWRITE).assert_ok().stderr, "");
}

#[test]
fn an_overwrite_of_our_new_file_before_our_slow_reply_is_fetched() {
    let world = World::new();
    world.local.write("a", "mine");
    world.interfere(world.mirror("+sync", []), Fault::on("upload_all").hold(Point::After), || {
        world.drive.advance_clock(2);
        world.drive.overwrite("a", "theirs");
        world.drive.advance_clock(2);
    });

    world.sync([]).assert_actions(&[("a", "downloaded")]);

    world.assert_both_hold(&[("a", "theirs")]);
}

#[test]
fn what_two_listings_both_show_is_left_alone() {
    for moved in ["f", "sub"] {
        let world = World::synced(&[("a/f", "text"), ("a/sub/g", "text"), ("z/y/other", "text")]);
        let [a, y] = ["a", "z/y"].map(|path| world.drive.token(path));
        let first = world.drive.fault(Fault::on("list").about(&a).hold(Point::After));
        let second = world.drive.fault(Fault::on("list").about(&y).hold(Point::Before));
        let running = world.mirror("+push", ["--delete-remote", "--yes"]).spawn();
        first.wait();
        second.wait();
        let (from, to) = (format!("a/{moved}"), format!("z/y/{moved}"));
        world.drive.rename(&from, &to);
        first.release();
        second.release();

        running.wait().assert_failed(&from, "remote_file_changed").assert_failed(&to, "remote_file_changed");

        assert!(world.drive.writes().is_empty());
    }
}
