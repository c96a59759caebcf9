//! `pull` and `push` are the two halves of `sync`.

use super::{at_terminal, cloned, run};
use crate::support::World;

fn changed_on_both_sides() -> World {
    let names =
        ["ours", "theirs", "we move", "they move", "we delete", "they delete", "d/in ours", "e/in theirs"];
    let world = cloned(&names.map(|name| (name, name)));
    world.local.write_many(&[("ours", "edited"), ("our new/file", "new")]);
    world.drive.put_many([("their new/file", "new too")]);
    world.drive.overwrite("theirs", "edited too");
    world.local.rename("we move", "into/we moved");
    world.drive.rename("they move", "they moved");
    world.local.rename("d", "d2");
    world.drive.rename("e", "e2");
    world.local.remove("we delete");
    world.drive.delete("they delete");
    world
}

#[test]
fn each_half_changes_one_side_and_the_two_make_a_sync_in_either_order() {
    let synced = changed_on_both_sides();
    run(&synced, "sync --delete --yes").assert_ok();
    for order in [["pull", "push"], ["push", "pull"]] {
        let world = changed_on_both_sides();
        let token = world.drive.token("we move");
        for command in order {
            let (here, there) = (world.local.tree(), world.drive.tree());
            run(&world, &format!("{command} --delete --yes")).assert_ok();
            assert!(if command == "push" { here == world.local.tree() } else { there == world.drive.tree() });
        }
        assert_eq!(
            (world.drive.tree(), world.drive.folders()),
            (synced.drive.tree(), synced.drive.folders())
        );
        assert_eq!(world.drive.token("into/we moved"), token);
        run(&world, "status --exit-code").assert_ok();
    }
}

#[test]
fn a_change_in_a_directory_that_the_other_side_has_moved_is_left_to_sync() {
    let world = cloned(&[("d/a", "a"), ("d/b", "b")]);
    world.local.rename("d", "e");
    world.drive.put("d/new", "new");
    run(&world, "pull").assert_failed("d", "both_changed").assert_says(&["larkferry sync"]);
    assert_eq!(world.local.folders(), ["e"]);
    run(&world, "sync").assert_ok();
    world.assert_drive_holds(&[("e/a", "a"), ("e/b", "b"), ("e/new", "new")]);
}

#[test]
fn an_old_clone_does_not_publish_its_page_over_a_newer_one() {
    let world = World::new();
    world.local.write("a.md", "Old\n");
    run(&world, "init FOLDER --pages").assert_ok();
    run(&world, "push").assert_ok();
    let old = world.second_checkout();
    world.local.paths().iter().for_each(|path| old.local.write(path, world.local.bytes(path)));
    world.local.write("a.md", "New\n");
    run(&world, "push").assert_ok();
    run(&old, "push --yes").assert_failed("a.md", "both_changed");
    assert!(world.drive.outline("a").contains("New"));
}

#[test]
fn a_conflict_is_left_to_sync() {
    let world = cloned(&[("a", "base")]);
    world.local.write("a", "ours");
    world.drive.overwrite("a", "theirs");
    for command in ["pull", "push"] {
        run(&world, command).assert_failed("a", "both_changed").assert_says(&["larkferry sync"]);
    }
    assert_eq!([world.local.read("a"), world.drive.read("a")], ["ours", "theirs"]);
    run(&world, "sync").assert_ok();
    assert_eq!(world.drive.tree().len(), 2);
}

#[test]
fn a_page_goes_one_way_at_a_time_and_keeps_the_other_sides_edit() {
    let world = World::new();
    world.local.write_many(&[("a.md", "One\n\nTwo\n"), ("b.md", "B\n")]);
    run(&world, "init FOLDER --pages").assert_ok();
    run(&world, "push").assert_ok();
    world.local.write("a.md", "Ours\n\nTwo\n");
    world.drive.replace_text("a", "Two", "Theirs");
    world.drive.document("Their new", "Text");
    world.local.write("our new.md", "Text\n");

    world.drive.reset_calls();
    run(&world, "pull --delete --yes")
        .assert_actions(&[("a.md", "downloaded"), ("Their new.md", "downloaded")]);
    assert!(world.drive.writes().is_empty());
    assert_eq!(world.local.read("a.md"), "Ours\n\nTheirs\n");
    world.drive.document("Newer", "Text");
    run(&world, "push --delete --yes").assert_actions(&[("a.md", "overwritten"), ("our new.md", "uploaded")]);
    assert!(world.drive.exists("Newer") && !world.local.exists("Newer.md"));
}

#[test]
fn a_dry_run_shows_the_plan() {
    let world = cloned(&[("a", "a")]);
    world.local.write("b", "b");
    for flag in ["-n", "--dry-run"] {
        run(&world, &format!("push {flag}")).assert_actions(&[("b", "uploaded")]);
    }
    assert!(world.drive.writes().is_empty());
}

#[test]
fn a_terminal_is_shown_the_deletions_and_asked() {
    let world = cloned(&[("a", "a"), ("gone", "b")]);
    world.local.remove("gone");
    run(&world, "sync --delete").assert_exit(2).assert_says(&["--yes"]);
    let declined = at_terminal(&world, "sync --delete", "\n");
    assert!(declined.assert_exit(10).stdout.contains("on Drive:\r\n  gone\r\n"), "{declined}");
    assert!(world.drive.writes().is_empty());
    assert!(at_terminal(&world, "sync --delete", "yes\n").assert_ok().stdout.contains("delete remote gone"));
    world.assert_drive_holds(&[("a", "a")]);
    assert!(!at_terminal(&world, "sync --delete", "").assert_ok().stdout.contains('?'));
}
