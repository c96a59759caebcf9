//! Ignore rules protect what they seem to, whoever changes them on Drive.

use super::{DELETE, DELETE_LOCAL, run};
use crate::support::World;

#[test]
fn an_ignore_file_in_a_subdirectory_applies_there() {
    let world = World::new();
    world.local.write_many(&[(".larkignore", "*.log"), ("d/.larkignore", "pay.csv\n/top\n!keep.log")]);
    let names = ["pay.csv", "d/pay.csv", "d/e/pay.csv", "d/top", "d/e/top", "d/keep.log", "d/a.log"];
    world.local.write_many(&names.map(|path| (path, "text")));
    world.drive.put("d/f/pay.csv", "theirs");

    world.sync([]).assert_ok();
    world.pull(DELETE_LOCAL).assert_ok();

    let sent: Vec<_> = names.into_iter().filter(|path| world.drive.exists(path)).collect();
    assert_eq!(sent, ["pay.csv", "d/e/top", "d/keep.log"]);
    assert!(names.iter().all(|path| world.local.exists(path)) && !world.local.exists("d/f/pay.csv"));
}

#[test]
fn a_nested_ignore_file_that_cannot_be_read_fails_its_directory_alone() {
    let world = World::new();
    world.local.write_many(&[("d/pay.csv", "secret"), ("a", "text")]);
    world.local.write("d/.larkignore", b"pay.csv\n\xB1\xA8\xB8\xE6\n");

    world.push([]).assert_exit(2).assert_says(&["d/.larkignore", "UTF-8"]);

    world.assert_drive_holds(&[("a", "text")]);
}

#[test]
fn no_change_on_drive_uncovers_a_local_path() {
    let changes: [fn(&World); 7] = [
        |world| world.drive.overwrite(".larkignore", "*.tmp"),
        |world| world.drive.overwrite(".larkignore", b"\xFF\xFF"),
        |world| world.drive.overwrite("d/.larkignore", "*.tmp"),
        |world| drop(world.drive.put("e/.larkignore", "!*.key")),
        |world| world.drive.rename("notes", "e/.larkignore"),
        |world| world.drive.delete("d"),
        |world| world.drive.rename("d", "renamed"),
    ];
    let rules = [(".larkignore", "private/\n*.key"), ("d/.larkignore", "pay.csv")];
    for (number, change) in changes.into_iter().enumerate() {
        for line in ["+sync --delete --yes --exclude private", "+pull --delete-local --yes"] {
            let world = World::synced(&[rules[0], rules[1], ("e/a", "text"), ("notes", "!*.key")]);
            let secrets = ["private/diary", "d/pay.csv", "e/a.key"];
            world.local.write_many(&secrets.map(|path| (path, "secret")));
            change(&world);

            assert_eq!(run(&world, line).code, i32::from(number < 5), "change {number}, {line}");
            world.sync([]);

            assert!(secrets.iter().all(|path| world.local.exists(path)), "change {number}, {line}");
            assert!(world.drive.tree().values().all(|text| text != "secret"), "change {number}, {line}");
        }
    }
}

#[test]
fn rules_from_drive_are_installed_once_they_uncover_nothing() {
    let world = World::synced(&[(".larkignore", "private/")]);
    world.local.write("private/diary", "secret");
    world.drive.overwrite(".larkignore", "*.tmp");
    world.sync([]).assert_failed(".larkignore", "both_changed").assert_says(&["private/diary"]);

    world.drive.overwrite(".larkignore", "*.tmp\n/private/**");

    world.sync([]).assert_actions(&[(".larkignore", "downloaded")]);
}

#[test]
fn a_nested_ignore_file_goes_with_its_directory_if_it_protects_nothing() {
    let world = World::synced(&[("d/.larkignore", "*.log"), ("e/.larkignore", "*.tmp"), ("e/a", "text")]);
    world.drive.delete("d");
    world.drive.delete("e/.larkignore");

    world.sync(DELETE).assert_ok();

    assert_eq!(world.local.paths(), ["e/.larkignore", "e/a"]);
}

#[test]
fn in_a_backup_drives_rules_protect_but_do_not_narrow() {
    let world = World::new();
    world.drive.put_many([(".larkignore", "*.log\nbuild/"), ("a.log", "one")]);
    world.pull(["--manifest"]).assert_ok();
    world.drive.put_many([("a.log", "two"), ("build/out", "text")]);
    world.local.write_many(&[("mine.log", "mine"), ("build/mine", "mine")]);
    std::fs::remove_dir_all(&world.state_dir).unwrap();

    world.pull(DELETE_LOCAL).assert_ok();
    world.push([]).assert_ok();

    let read = ["a.log", "build/out", "mine.log", "build/mine"].map(|path| world.local.read(path));
    assert_eq!(read, ["two", "text", "mine", "mine"]);
    assert!(world.drive.writes().is_empty());
    world.status(["--exit-code"]).assert_ok();
}

#[test]
fn an_exclude_is_never_a_comment() {
    let world = World::synced(&[("a", "text")]);
    world.local.write("#recycle/old", "mine");

    world.pull(["--exclude", "#recycle", "--delete-local", "--yes"]).assert_ok();

    assert!(world.local.exists("#recycle/old"));
}

#[test]
fn an_exclude_that_only_another_tool_would_match_is_refused_with_its_spelling() {
    let world = World::synced(&[("a", "text")]);
    world.local.write("mine/draft", "mine");
    let absolute = format!("{}/mine", world.local.root().display());
    for (typed, right) in [
        ("{mine,other}/**", "--exclude 'mine/**' --exclude 'other/**'"),
        ("local/mine/**", "--exclude '/mine/**'"),
        ("./local/{mine,other}", "--exclude '/mine'"),
        (&absolute, "--exclude '/mine'"),
        ("mine, other", "--exclude 'mine' --exclude 'other'"),
        (r"mine\draft", "--exclude 'mine/draft'"),
        ("\"mine\"", "--exclude 'mine'"),
    ] {
        for (verb, flags) in [("+pull", &DELETE_LOCAL[..]), ("+push", &[]), ("+sync", &[])] {
            let refused = world.mirror(verb, flags.iter().copied()).args(["--exclude", typed]).run();
            refused.assert_error(2, "validation").assert_says(&[right]);
        }
        world.pull(["--exclude", typed]).assert_ok();
    }
    assert!(world.local.exists("mine/draft") && world.drive.writes().is_empty());

    world.local.write("local/mine/a", "text");
    world.push(["--exclude", "local/mine/**", "--exclude", "*.{x,y}"]).assert_ok();
}

#[test]
fn a_directory_whose_contents_are_all_excluded_need_not_be_readable() {
    let world = World::new();
    world.local.write_many(&[("cache/a", "text"), ("b", "text")]);
    world.local.set_mode("cache", 0);

    let push = world.mirror_unprivileged("+push", ["--exclude", "/cache/**"]).run();

    world.local.set_mode("cache", 0o700);
    push.assert_actions(&[("b", "uploaded")]);
}

#[test]
fn rules_protect_local_files_in_the_run_that_brings_them_and_cost_one_download() {
    for line in ["+sync", "+pull --delete-local --yes"] {
        let world = World::synced(&[("d/.larkignore", "*.tmp")]);
        world.drive.put_many([(".larkignore", "private/"), ("d/.larkignore", "*.tmp\n*.key")]);
        world.local.write_many(&[("private/diary", "secret"), ("d/a.key", "secret")]);

        run(&world, line).assert_actions(&[(".larkignore", "downloaded"), ("d/.larkignore", "downloaded")]);

        world.drive.assert_calls(&[("list", 2), ("download", 2)]);
    }
}

#[test]
fn a_rename_on_drive_carries_no_file_out_from_under_its_rule() {
    for (line, is_wiki) in [
        ("+sync --pages", true),
        ("+pull --pages", true),
        ("+pull --manifest", false),
        ("+pull --delete-local --yes", false),
    ] {
        let world = World::new();
        let space = world.drive.wiki_space();
        let top = if is_wiki { format!("{space}/") } else { String::new() };
        let target = if is_wiki { ["--wiki-space", &space] } else { ["--folder-token", &world.drive.folder] };
        let mirror = || {
            world.command(["drive"]).args(line.split(' ')).args(["--local-dir", "local"]).args(target).run()
        };
        if is_wiki {
            world.drive.documents([(format!("{top}Plan"), "Text."), (format!("{top}Plan/Child"), "Text.")]);
        } else {
            world.drive.put("Plan/a", "text");
        }
        mirror().assert_ok();
        world.local.write_many(&[(".larkignore", "/.larkignore\n/Plan/pay.csv"), ("Plan/pay.csv", "secret")]);
        world.drive.advance_clock(10);
        world.drive.rename(&format!("{top}Plan"), &format!("{top}Renamed"));

        let run = mirror();

        assert!(world.local.exists("Plan/pay.csv"), "{run}");
    }
}
