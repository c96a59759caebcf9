//! No name on Drive and no local link leads outside the directory.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::{DELETE_LOCAL, DELETE_REMOTE, OVERWRITE};
use crate::support::{Fault, Point, Put, World};

fn folds_names(world: &World) -> bool {
    world.work.write("probe", "");
    world.work.exists("PROBE")
}

#[test]
fn a_hostile_name_becomes_one_harmless_component_and_survives_delete_local() {
    let world = World::new();
    world.work.write("victim", "precious");
    for name in ["../victim", "a/b", "./x", "/etc", ".", "bell\u{7}\n"] {
        world.drive.add(Put::named("", name).content("theirs"));
    }
    let up = world.drive.add(Put::named("", "..").kind("folder"));
    world.drive.put(&format!("{up}/victim"), "theirs");

    world.pull(DELETE_LOCAL).assert_ok();
    world.pull(DELETE_LOCAL).assert_ok();

    assert_eq!(world.local.paths(), ["..／victim", ".／x", "a／b", "bell␇␊", "．", "．．/victim", "／etc"]);
    assert_eq!(world.work.read("victim"), "precious");
    assert_eq!(world.status([]).bucket("unchanged"), world.local.paths());
}

#[test]
fn an_overwrite_sends_the_name_that_drive_listed() {
    let world = World::new();
    let token = world.drive.add(Put::named("", "a/b").content("one"));
    world.pull([]).assert_ok();
    world.local.write("a／b", "two");

    world.push(OVERWRITE).assert_actions(&[("a／b", "overwritten")]);

    assert_eq!((world.drive.node(&token).name, world.drive.read(&token)), ("a/b".into(), "two".into()));
}

#[test]
fn a_name_that_is_too_long_or_maps_onto_another_takes_a_suffix() {
    let world = World::new();
    let longest = "n".repeat(255);
    for name in [&format!("{}.txt", "长".repeat(200)), &longest, "a／b"] {
        world.drive.put(name, name);
    }
    world.drive.add(Put::named("", "a/b").token("boxcnDupB").content("mapped"));

    world.pull([]).assert_ok();

    let paths = world.local.paths();
    assert_eq!(paths[..3], ["a／b", "a／b__lark_15ce21e5e1a2", &longest]);
    assert!(
        paths[3].starts_with('长') && paths[3].contains("__lark_") && paths[3].ends_with(".txt"),
        "{paths:?}"
    );
    assert_eq!(world.local.read("a／b"), "a／b");
}

#[test]
fn two_spellings_of_one_name_are_one_file_and_the_local_one_is_kept() {
    let (composed, decomposed) = ("caf\u{E9}/men\u{FA}", "cafe\u{301}/menu\u{301}");
    let world = World::new();
    world.drive.put(composed, "theirs");
    world.local.write(decomposed, "mine");

    world.pull(DELETE_LOCAL).assert_actions(&[(decomposed, "downloaded")]);
    world.push(DELETE_REMOTE).assert_actions(&[(decomposed, "skipped")]);

    world.assert_local_holds(&[(decomposed, "theirs")]);
    world.assert_drive_holds(&[(composed, "theirs")]);
}

#[test]
fn names_that_differ_only_in_case_or_form_never_share_a_file() {
    let world = World::new();
    let files =
        [("Readme", "upper"), ("readme", "lower"), ("\u{E9}", "composed"), ("e\u{301}", "decomposed")];
    world.drive.put_many(files);
    let folds_names = folds_names(&world);

    for _ in 0..2 {
        let pull = world.pull(DELETE_LOCAL);
        assert_eq!(pull.assert_exit(folds_names.into()).summary()["deleted_local"], 0);
        assert_eq!(pull.stderr.contains("name_collision"), folds_names);
    }

    let arrived = world.local.tree();
    assert!(arrived.iter().all(|(path, text)| files.contains(&(path, text))), "{arrived:?}");
    assert_eq!(arrived.len(), if folds_names { 2 } else { 4 });
}

#[test]
fn what_a_disk_that_folds_case_could_not_take_is_not_deleted_on_drive() {
    let world = World::new();
    let files = [("Dir/one", "one"), ("dir/two", "two")];
    world.drive.put_many(files);
    let exit = folds_names(&world).into();
    world.pull([]).assert_exit(exit);

    let push = world.push(DELETE_REMOTE);

    world.assert_drive_holds(&files);
    push.assert_exit(exit);
}

#[test]
fn a_name_that_the_service_tidies_is_not_uploaded_twice() {
    for (switch, name) in [("names_trimmed", " padded "), ("names_nfc", "cafe\u{301}")] {
        let world = World::new();
        world.drive.switch(switch);
        world.local.write(name, "text");

        world.push([]).assert_actions(&[(name, "uploaded")]);

        world.push(DELETE_REMOTE).assert_actions(&[(name, "skipped")]);
        world.sync(["--delete", "--yes"]).assert_actions(&[]);
    }
}

#[test]
fn a_local_name_with_a_control_character_is_uploaded_once_and_keeps_its_spelling() {
    let world = World::new();
    world.local.write("new\nline/Icon\r", "text");
    world.push([]).assert_ok();
    world.drive.advance_clock(3600);

    world.push(DELETE_REMOTE).assert_actions(&[("new\nline/Icon\r", "skipped")]);
    world.sync(["--delete", "--yes"]).assert_actions(&[]);
}

#[test]
fn a_link_is_never_followed_and_protects_its_path_on_drive() {
    let world = World::new();
    world.work.write_many(&[("outside/secret", "precious"), ("outside/a", "precious")]);
    world.local.symlink("file", "../outside/secret");
    world.local.symlink("dir", "../outside");
    world.local.symlink("dangling", "../outside/new");
    world.local.symlink("loop", "loop");
    world.local.symlink("here", ".");
    world.program("mkfifo").args(["local/pipe"]).run().assert_ok();
    let theirs = ["file", "dir/a", "dir/b", "dangling", "loop/a", "pipe"].map(|path| (path, "theirs"));
    world.drive.put_many(theirs);
    let before = world.work.tree();

    world.pull(DELETE_LOCAL).assert_actions(&[]).assert_says(&["warning:", "link"]);
    world.push(DELETE_REMOTE).assert_actions(&[]);
    world.sync(["--delete", "--yes"]).assert_actions(&[]);

    assert_eq!(world.work.tree(), before);
    world.assert_drive_holds(&theirs);
    assert!(["file", "dir", "loop", "pipe"].iter().all(|path| world.local.exists(path)));
}

#[test]
fn dot_dot_after_a_link_is_removed_before_the_link_is_followed() {
    let world = World::new();
    std::fs::create_dir(world.home.join("inner")).unwrap();
    std::fs::write(world.home.join("secret"), "precious").unwrap();
    world.local.symlink("link", world.home.join("inner"));
    world.local.write("mine", "text");

    let status = world.run([
        "drive",
        "+status",
        "--local-dir",
        "local/link/..",
        "--folder-token",
        &world.drive.folder,
    ]);

    assert_eq!(status.bucket("new_local"), ["mine"]);
}

#[test]
fn a_directory_that_turns_into_a_link_during_a_pull_is_not_written_through() {
    let world = World::synced(&[("d/old", "text")]);
    world.drive.put_many([("a", "text"), ("d/new", "text")]);
    world.work.mkdir("outside");

    let pull = world.interfere(
        world.mirror("+pull", ["--jobs", "1"]),
        Fault::on("download").hold(Point::Before),
        || {
            world.local.remove("d");
            world.local.symlink("d", "../outside");
        },
    );

    pull.assert_failed("d/new", "local_file_changed");
    assert_eq!(world.work.paths(), ["local/a"]);
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "its file systems refuse such names")]
fn a_local_name_that_is_not_utf_8_is_set_aside_with_a_warning() {
    let world = World::new();
    let path = world.local.root().join(OsStr::from_bytes(b"caf\xE9"));
    std::fs::write(&path, "text").unwrap();

    world.push([]).assert_actions(&[]).assert_says(&["not UTF-8"]);
    world.pull(DELETE_LOCAL).assert_actions(&[]);

    assert!(path.exists());
}

#[test]
fn state_and_configuration_inside_the_directory_are_neither_sent_nor_deleted() {
    let mut world = World::new();
    (world.state_dir, world.config_dir) = (world.local.path("state"), world.local.path("config"));
    world.local.write("a", "text");

    world.push([]).assert_actions(&[("a", "uploaded")]);
    world.push(["--exclude", "!*"]).assert_actions(&[("a", "skipped")]);
    world.pull(DELETE_LOCAL).assert_actions(&[("a", "downloaded")]);

    assert!(world.local.paths().iter().any(|path| path.starts_with("state/base-")));
}
