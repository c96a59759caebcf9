//! `--exclude` and `.larkignore`.

use super::DELETE;
use crate::support::{World, saved_forms};

#[test]
fn what_is_excluded_is_untouched_on_both_sides_by_every_command_though_it_was_synced() {
    let world = World::synced(&[
        ("edited.log", "one"),
        ("gone here.log", "two"),
        ("gone there.log", "six"),
        ("build/a", "ten"),
        ("kept", "text"),
    ]);
    world.local.write_many(&[("edited.log", "mine"), ("new.log", "mine"), ("build/b", "mine")]);
    world.local.remove("gone here.log");
    world.drive.delete("gone there.log");
    world.drive.put_many([("edited.log", "theirs"), ("build/c", "theirs")]);
    let before = (world.local.tree(), world.drive.tree());

    for line in [
        "+status --quick",
        "+pull --delete-local --yes",
        "+push --if-exists overwrite --delete-remote --yes",
        "+sync --delete --yes",
    ] {
        let (verb, flags) = line.split_once(' ').unwrap();
        let run =
            world.mirror(verb, flags.split(' ')).args(["--exclude", "*.log", "--exclude", "build/"]).run();
        assert!(!run.assert_ok().stdout.contains(".log") && !run.stdout.contains("build"), "{run}");
    }

    assert_eq!((world.local.tree(), world.drive.tree()), before);
    world.drive.assert_calls(&[("list", 4)]);
}

#[test]
fn a_path_that_is_included_again_takes_up_where_it_left_off() {
    let world = World::synced(&[("a.log", "one"), ("kept", "text")]);
    world.local.write("a.log", "two");
    world.sync(["--exclude", "*.log"]).assert_actions(&[]);

    world.sync(DELETE).assert_actions(&[("a.log", "overwritten")]);
}

#[test]
fn the_ignore_file_means_the_same_however_it_was_saved() {
    let clean = "*.log\n# 注释\n!keep.log\n草稿/\n";
    for saved in saved_forms(clean, " \t\r\n").into_iter().chain([clean.trim_end().into()]) {
        let world = World::new();
        world.local.write(".larkignore", saved);
        world.local.write_many(&["a.log", "keep.log", "草稿/a", "plain"].map(|path| (path, "text")));

        assert_eq!(world.status([]).bucket("new_local"), [".larkignore", "keep.log", "plain"]);
    }
}

#[test]
fn the_flags_come_after_the_file_and_delete_local_spares_the_file() {
    let world = World::new();
    world.local.write_many(&[(".larkignore", "*.log"), ("a.log", "text"), ("b.log", "text")]);

    world
        .pull(["--exclude", "!b.log", "--delete-local", "--yes"])
        .assert_actions(&[("b.log", "deleted_local")]);
}

#[test]
fn an_ignore_file_that_cannot_be_read_stops_the_run() {
    let world = World::new();
    world.local.symlink(".larkignore", "missing");
    world.local.write("secret", "text");

    world.push([]).assert_error(2, "validation").assert_says(&[".larkignore"]);

    assert_eq!(world.drive.calls().total, 0);
}

#[test]
fn an_excluded_directory_need_not_be_readable() {
    let world = World::new();
    world.local.write_many(&[("lost+found/a", "text"), ("b", "text")]);
    world.local.set_mode("lost+found", 0);

    let push = world.mirror_unprivileged("+push", ["--exclude", "/lost+found"]).run();

    world.local.set_mode("lost+found", 0o700);
    push.assert_actions(&[("b", "uploaded")]);
}

#[test]
fn rules_that_were_written_here_are_not_replaced_by_drives() {
    for line in ["+sync", "+sync --on-conflict remote-wins", "+pull --delete-local --yes"] {
        let world = World::new();
        world.drive.put(".larkignore", "*.tmp");
        world.local.write_many(&[(".larkignore", ".env"), (".env", "secret")]);
        let mut words = line.split(' ');

        let run = world.mirror(words.next().unwrap(), words).run();

        run.assert_failed(".larkignore", "both_changed").assert_says(&["/.larkignore"]);
        world.assert_local_holds(&[(".larkignore", ".env"), (".env", "secret")]);
    }
}

#[test]
fn shared_rules_follow_drive_with_a_warning_and_equal_ones_need_no_base() {
    let world = World::synced(&[(".larkignore", "*.tmp")]);
    world.drive.overwrite(".larkignore", "*.log");

    world.sync([]).assert_actions(&[(".larkignore", "downloaded")]).assert_says(&["warning:", "next run"]);

    let other = world.second_machine();
    other.local.write(".larkignore", "*.log");
    assert_eq!(other.pull([]).assert_ok().stderr, "");
}

#[test]
fn the_rules_stay_when_drives_copy_is_deleted_or_moved() {
    for is_moved in [false, true] {
        let world = World::synced(&[(".larkignore", ".env"), ("kept", "text")]);
        world.local.write(".env", "secret");
        if is_moved {
            world.drive.rename(".larkignore", "old")
        } else {
            world.drive.delete(".larkignore")
        }

        assert_eq!(world.sync(DELETE).assert_ok().item(".larkignore")["reason"], "ignore_rules");
        world.sync(DELETE).assert_ok();

        assert!(world.local.exists(".larkignore") && !world.drive.exists(".env"));
    }
}
