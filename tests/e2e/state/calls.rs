//! Exact counts of calls.

use std::fs;

use super::{let_local_files_settle, store};
use crate::support::{Fault, Point, World, numbered};

const EVERY_RUN: [&str; 10] = [
    "+status",
    "+status --quick",
    "+pull",
    "+pull --if-exists smart --delete-local --yes",
    "+push",
    "+push --if-exists overwrite",
    "+push --if-exists smart --delete-remote --yes",
    "+sync --preview",
    "+sync --quick --on-conflict local-wins",
    "+sync --delete --yes",
];

#[track_caller]
fn assert_only_lists(world: &World, pages: usize) {
    for line in EVERY_RUN {
        println!("running {line}");
        world.drive.reset_calls();
        let mut words = line.split(' ');
        world.mirror(words.next().unwrap(), words).run().assert_ok();
        world.drive.assert_calls(&[("list", pages)]);
    }
}

#[test]
fn after_a_pull_every_command_costs_one_call_a_page() {
    let world = World::synced(&numbered(12, 2));
    world.drive.set("page_cap", 4);

    assert_only_lists(&world, 1 + 2 * 2);
}

#[test]
fn after_a_push_of_new_files_every_command_costs_one_call_a_folder() {
    let world = World::new();
    world.local.write_many(&numbered(12, 3));
    world.push([]).assert_ok();

    assert_only_lists(&world, 4);
}

#[test]
fn a_fresh_checkout_elsewhere_gains_from_the_same_state() {
    let first = World::synced(&numbered(12, 3));
    let checkout = first.second_checkout();
    checkout.local.write_many(&numbered(12, 3));

    assert_only_lists(&checkout, 4);
}

#[test]
fn an_overwrite_that_would_change_nothing_is_reported_as_lark_cli_would_and_marked() {
    let world = World::synced(&[("a", "text")]);

    let pull = world.pull([]).assert_actions(&[("a", "downloaded")]).item("a");
    let push = world.push(["--if-exists", "overwrite"]).assert_actions(&[("a", "overwritten")]).item("a");

    assert_eq!([&pull["unchanged"], &push["unchanged"]], [true; 2]);
}

#[test]
fn one_changed_file_in_a_thousand_costs_one_transfer_and_at_most_two_calls_more() {
    let world = World::synced(&numbered(1000, 50));
    let costs = |verb, flags: &[&str], more: &[(&str, usize)]| {
        world.drive.advance_clock(5);
        world.drive.reset_calls();
        world.mirror(verb, flags.iter().copied()).run().assert_ok();
        world.drive.assert_calls(&[&[("list", 51)], more].concat());
    };

    for (verb, path) in [("+pull", "d1/f1"), ("+sync", "d2/f2"), ("+status", "d3/f3")] {
        world.drive.overwrite(path, "theirs");
        costs(verb, &[], &[("download", 1)]);
    }
    world.pull([]).assert_ok();
    for (verb, flags, path) in
        [("+push", &["--if-exists", "overwrite"][..], "d4/f4"), ("+sync", &[], "d5/f5")]
    {
        world.local.write(path, "mine");
        costs(verb, flags, &[("batch_meta", 1), ("upload_all", 1)]);
        costs("+status", &[], &[("history", 1)]);
        costs("+status", &[], &[]);
    }
}

#[test]
fn where_history_cannot_vouch_for_our_overwrite_one_download_does() {
    for switch in ["history_missing", "overwrite_without_version"] {
        let world = World::synced(&[("a", "one")]);
        world.drive.switch(switch);
        world.local.write("a", "two");
        world.sync([]).assert_ok();
        world.drive.advance_clock(5);

        world.sync([]).assert_actions(&[]);

        assert_eq!(world.drive.calls().to("download"), 1);
        assert_only_lists(&world, 1);
    }
}

#[test]
fn a_killed_run_keeps_each_transfer_that_it_finished() {
    let world = World::new();
    world.drive.put_many(numbered(9, 1));
    world.kill_at(world.mirror("+pull", ["--jobs", "1"]), Fault::on("download").skip(6).hold(Point::Before));
    world.drive.reset_calls();

    world.pull([]).assert_ok();

    world.drive.assert_calls(&[("list", 2), ("download", 3)]);
    world.assert_sides_equal();
}

#[test]
fn no_cache_reads_both_sides_again_and_otherwise_a_settled_file_is_not_even_opened() {
    let world = World::synced(&[("a", "text")]);
    world.local.set_mode("a", 0o200);
    let_local_files_settle();
    let may_read_anything = rustix::process::geteuid().is_root();
    if !may_read_anything {
        world.local.set_mode("a", 0o600);
        let_local_files_settle();
    }
    world.status([]).assert_ok();
    assert!(fs::read_to_string(store(&world, "local")).unwrap().contains(r#"["a","#));

    assert_eq!(world.mirror_unprivileged("+status", []).run().bucket("unchanged"), ["a"]);
    assert_eq!(world.drive.calls().to("download"), 0);

    world.mirror_unprivileged("+status", ["--no-cache"]).run().assert_exit(may_read_anything.into());
    world.drive.reset_calls();
    world.status(["--no-cache"]).assert_ok();
    world.drive.assert_calls(&[("list", 1), ("download", 1)]);
}

#[test]
fn records_of_files_that_are_gone_are_dropped_and_the_rest_are_private() {
    let world = World::synced(&[("kept", "one"), ("gone", "two")]);
    let_local_files_settle();
    world.sync([]).assert_ok();
    let mention = |name| {
        ["base", "local", "remote"]
            .map(|kind| fs::read_to_string(store(&world, kind)).unwrap().contains(name))
    };
    assert_eq!(mention("gone"), [true; 3]);

    world.drive.delete("gone");
    world.local.remove("gone");
    world.sync([]).assert_actions(&[]);

    assert_eq!([mention("kept"), mention("gone")], [[true; 3], [false; 3]]);
    let state = crate::support::Local::create(world.state_dir.clone());
    assert!(state.paths().iter().all(|path| state.mode(path) == 0o600) && state.mode("") == 0o700);
}
