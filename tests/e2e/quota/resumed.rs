//! A run that a budget stopped, and the runs that go on with it.

use super::{AGED, DAY, pass_days, with_folders};
use crate::support::{Command, Fault, Outcome, Point, World};

/// Repeats a command, a day apart, while it exits 75.
#[track_caller]
fn until_done(world: &World, command: impl Fn() -> Command) -> Outcome {
    for _ in 0..100 {
        let outcome = command().run();
        if outcome.code != 75 {
            return outcome;
        }
        pass_days(world, 1);
    }
    panic!("it never finishes: {}", command().run());
}

/// `source` names a tree whose listing takes 40 calls.
#[track_caller]
fn assert_a_tenth_suffices(world: &World, source: [&str; 2], flags: &[&str]) {
    let pull =
        |world: &World| world.command(["drive", "+pull", "--local-dir", "local"]).args(source).args(flags);
    let unlimited = world.second_machine();
    pull(&unlimited).run().assert_ok();
    let calls = world.drive.calls();
    assert_eq!(calls.to("list") + calls.to("wiki_children"), 40);
    world.drive.reset_calls();

    let last = until_done(world, || pull(world).args(["--max-calls", "4"]));

    assert!(last.assert_ok().data()["oldest_listing_secs"].as_u64().unwrap() >= 10 * DAY as u64, "{last}");
    assert_eq!(world.local.tree(), unlimited.local.tree());
    let spent = world.drive.calls().billed();
    assert!(spent * 10 <= calls.billed() * 12, "{spent} calls, against {}", calls.billed());
}

#[test]
fn a_first_backup_of_a_folder_finishes_on_a_tenth_of_its_listing_cost() {
    for flags in [&[][..], &AGED] {
        let world = World::new();
        world
            .drive
            .put_many((0..36).map(|number| (format!("a{}/b{number}/f", number % 3), number.to_string())));
        assert_a_tenth_suffices(&world, ["--folder-token", &world.drive.folder], flags);
    }
}

#[test]
fn a_first_backup_of_a_wiki_does_too() {
    let world = World::new();
    let space = world.drive.wiki_space();
    let paths = (0..39).flat_map(|number| [format!("{space}/p{number}"), format!("{space}/p{number}/leaf")]);
    world.drive.documents(paths.map(|path| (path, "text")));
    assert_a_tenth_suffices(&world, ["--wiki-space", &space], &["--export", "docx=md"]);
}

#[test]
fn so_does_a_wiki_whose_exports_take_several_calls_each() {
    let world = World::new();
    let space = world.drive.wiki_space();
    let parents = (1..40).map(|depth| format!("{space}{}", "/p".repeat(depth + 1)));
    world.drive.documents([format!("{space}/p")].into_iter().chain(parents).map(|path| (path, "text")));
    assert_a_tenth_suffices(&world, ["--wiki-space", &space], &[]);
}

#[test]
fn listings_of_several_pages_do_not_starve_each_other() {
    let world = World::new();
    world.drive.put_many((0..24).map(|number| (format!("d{}/f{number}", number % 4), "text")));
    world.drive.set("page_cap", 2);
    until_done(&world, || world.mirror("+status", ["--max-calls", "3"])).assert_ok();
    assert!(world.drive.calls().to("list") <= 2 + 4 * 3 + 1);
}

#[test]
fn once_the_work_is_done_the_next_run_walks_afresh() {
    let world = with_folders(8);
    until_done(&world, || world.mirror("+pull", ["--max-calls", "3"])).assert_ok();
    world.drive.put("d0/new", "new");
    let outcome = world.pull(["--max-calls", "12"]);
    assert_eq!(outcome.assert_ok().data().get("oldest_listing_secs"), None);
    world.assert_sides_equal();
}

#[test]
fn a_run_with_no_budget_or_one_that_writes_to_drive_uses_no_remembered_listing() {
    for (verb, flags) in [
        ("+pull", &[][..]),
        ("+status", &[]),
        ("+push", &["--max-calls", "50"]),
        ("+sync", &["--max-calls", "50"]),
    ] {
        let world = with_folders(8);
        world.pull(["--max-calls", "5"]).assert_exit(75);
        world.status(["--max-calls", "3"]).assert_exit(75);
        world.drive.reset_calls();
        world.mirror(verb, flags.iter().copied()).run().assert_ok();
        assert_eq!(world.drive.calls().to("list"), 9, "{verb}");
    }
    let world = World::new();
    assert_eq!([world.push(AGED).code, world.sync(AGED).code], [2, 2]);
}

#[test]
fn a_budget_that_dwarfs_the_walk_lists_afresh_in_the_middle_of_a_backlog() {
    let world = World::new();
    world.drive.put_many((0..12).map(|number| (format!("f{number}"), number.to_string())));
    world.pull(["--max-calls", "9"]).assert_exit(75);
    world.drive.put("new", "new");
    world.pull(["--max-calls", "9"]).assert_ok();
    world.assert_sides_equal();
}

#[test]
fn what_is_deleted_or_moved_in_the_meantime_does_not_hold_the_work_up() {
    let world = with_folders(8);
    world.pull(["--max-calls", "4"]).assert_exit(75);
    world.drive.delete("d7");
    world.drive.rename("d0/f", "d6/moved");
    for number in 1..4 {
        world.drive.delete(&format!("d{number}/f"));
    }
    let budgeted = || world.mirror("+pull", ["--max-calls", "3"]);
    // Each of the three files that are listed and then not found may fail one run.
    assert!((0..4).any(|_| until_done(&world, budgeted).code == 0));
    world.assert_sides_equal();
}

#[test]
fn the_work_survives_a_kill_but_starts_over_if_it_keeps_failing() {
    let world = with_folders(8);
    world.pull(["--max-calls", "10"]).assert_exit(75);
    let kill = || {
        world.kill_at(world.mirror("+pull", ["--max-calls", "10"]), Fault::on("download").hold(Point::Before))
    };
    world.drive.reset_calls();
    kill();
    kill();
    assert_eq!(world.drive.calls().to("list"), 0);
    kill();
    assert_eq!(world.drive.calls().to("list"), 9);
}

#[test]
fn nothing_is_deleted_on_the_word_of_a_walk_that_took_several_runs() {
    let world = with_folders(8);
    world.pull([]).assert_ok();
    let budgeted = || world.mirror("+pull", ["--max-calls", "4", "--delete-local", "--yes"]);
    budgeted().run().assert_exit(75);
    world.drive.rename("d7/f", "d0/moved");

    until_done(&world, budgeted).assert_ok();
    assert!(world.local.exists("d7/f") && !world.local.exists("d0/moved"));
    until_done(&world, budgeted).assert_ok();
    world.assert_sides_equal();
}
