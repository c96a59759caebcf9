//! Local bytes that Drive is not known to have held go to the trash.

use std::fs;
use std::os::unix::fs::MetadataExt;

use tempfile::TempDir;

use super::{DELETE_LOCAL, run, trashed};
use crate::support::{Command, Local, World};

const NOTHING: [&str; 0] = [];

fn trash_of(world: &World) -> Local {
    Local::create(world.home.join(".local/share/larkferry/trash"))
}

#[test]
fn an_edit_that_a_pull_replaces_comes_back_by_the_command_in_the_warning() {
    let world = World::synced(&[("my notes.md", "theirs")]);
    world.local.write("my notes.md", "mine");

    let pull = world.pull([]);

    let copy = pull.assert_actions(&[("my notes.md", "downloaded")]).item("my notes.md")["kept_as"].clone();
    assert_eq!(fs::read_to_string(copy.as_str().unwrap()).unwrap(), "mine");
    assert_eq!(trash_of(&world).mode(""), 0o700);
    let [warning] = pull.warnings()[..] else { panic!("{pull}") };
    world.program("sh").args(["-c", warning.split('`').nth(1).unwrap()]).run().assert_ok();
    world.assert_local_holds(&[("my notes.md", "mine")]);
    assert_eq!(trashed(&world), ["theirs"]);
}

#[test]
fn the_warning_restores_only_what_that_run_took() {
    let world = World::synced(&[("a", "theirs"), ("kept", "text")]);
    world.local.write("stale", "long gone");
    world.pull(DELETE_LOCAL).assert_ok();
    world.local.write_many(&[("a", "mine"), ("d/new", "draft")]);

    let pull = world.pull(["--delete-local", "--prune-empty-dirs", "--yes"]);

    world.program("sh").args(["-c", pull.warnings()[0].split('`').nth(1).unwrap()]).run().assert_ok();
    world.assert_local_holds(&[("a", "mine"), ("d/new", "draft"), ("kept", "text")]);
}

#[test]
fn a_restore_takes_the_newest_copy_and_an_emptied_trash_has_none() {
    let world = World::synced(&[("a", "theirs")]);
    for text in ["first", "second", "third"] {
        world.local.write("a", text);
        world.pull([]).assert_ok();
    }
    assert_eq!(trashed(&world), ["third", "second", "first"]);
    assert_eq!(world.run(["trash", "list", "local/other"]).items().len(), 0);

    world.run(["trash", "restore", "local/a", "--dry-run"]).assert_ok();
    world.run(["trash", "empty", "--dry-run"]).assert_ok();
    assert_eq!(world.local.read("a"), "theirs");
    world.run(["trash", "restore", "local/a"]).assert_ok();
    assert_eq!(world.local.read("a"), "third");

    assert_eq!(world.run(["trash", "empty"]).assert_ok().data()["removed"], 3);
    world.run(["trash", "restore", "local/a"]).assert_exit(2).assert_says(&["trash list"]);
}

#[test]
fn a_restore_writes_through_no_link() {
    let world = World::synced(&[("kept", "text")]);
    world.local.write("d/a", "mine");
    world.pull(["--delete-local", "--prune-empty-dirs", "--yes"]).assert_ok();
    world.local.symlink("d", &world.home);

    world.run(["trash", "restore", "local"]).assert_exit(1);

    assert!(!world.home.join("a").exists());
    assert_eq!(trashed(&world), ["mine"]);
}

#[test]
fn every_way_of_losing_a_local_edit_keeps_it() {
    for line in [
        "+pull",
        "+pull --if-exists overwrite --no-cache",
        "+sync --on-conflict remote-wins",
        "+sync --on-conflict remote-wins --quick",
    ] {
        let world = World::synced(&[("a", "one")]);
        world.drive.overwrite("a", "theirs");
        world.local.write("a", "mine");
        run(&world, line).assert_ok();
        assert_eq!(
            (world.local.read("a").as_str(), trashed(&world)),
            ("theirs", vec!["mine".into()]),
            "{line}"
        );
    }
}

#[test]
fn an_edited_export_or_page_is_kept_and_an_untouched_one_is_not() {
    for line in ["+pull --export docx=md", "+pull --pages --if-exists overwrite"] {
        let world = World::new();
        world.drive.documents([("Edited", "One."), ("Untouched", "One.")]);
        run(&world, line).assert_ok();
        let edited = world.local.read("Edited.md") + "\nMine.\n";
        world.local.write("Edited.md", &edited);
        world.drive.advance_clock(10);
        ["Edited", "Untouched"].iter().for_each(|title| world.drive.replace_text(title, "One", "Two"));

        let pull = run(&world, line);

        assert!(pull.assert_ok().item("Edited.md")["kept_as"].is_string(), "{pull}");
        assert!(world.local.read("Untouched.md").contains("Two"));
        assert_eq!(trashed(&world), [edited], "{line}");
    }
}

#[test]
fn an_ordinary_mirror_keeps_nothing_whichever_record_vouches_for_the_bytes() {
    let files = [("changed", "one"), ("deleted", "two"), ("same", "six")];
    for record in ["base", "manifest", "remote hashes"] {
        let world = World::new();
        world.drive.put_many(files);
        run(&world, if record == "manifest" { "+pull --manifest" } else { "+pull" }).assert_ok();
        match record {
            "manifest" => fs::remove_dir_all(&world.state_dir).unwrap(),
            "remote hashes" => super::check_out_afresh(&world, &files),
            _ => {}
        }
        world.drive.overwrite("changed", "new");
        world.drive.delete("deleted");
        world.drive.reset_calls();

        let pull = world.pull(DELETE_LOCAL);

        assert_eq!(pull.assert_ok().stderr, "", "{record}");
        assert_eq!((world.local.read("changed").as_str(), world.local.exists("deleted")), ("new", false));
        assert_eq!(world.drive.calls().transfers(), 1, "{record}");
        assert!(!world.home.join(".local/share").exists(), "{record}");
    }
}

#[test]
fn a_single_file_that_is_overwritten_is_kept_unless_we_saved_it() {
    let world = World::new();
    let (file, document) = (world.drive.put("a", "one"), world.drive.document("Plan", "Text."));
    let version = world.drive.node("a").versions.remove(0);
    for command in [
        &["drive", "+download", "--file-token", &file, "--overwrite"][..],
        &["drive", "+version-get", "--file-token", &file, "--version", &version, "--overwrite"],
        &[
            "drive",
            "+export",
            "--token",
            &document,
            "--doc-type",
            "docx",
            "--file-extension",
            "pdf",
            "--overwrite",
        ],
        &["api", "GET", &format!("/open-apis/drive/v1/files/{file}/download")],
    ] {
        world.work.write("out.pdf", "mine");
        let saved = world.command(command.iter().copied()).args(["--output", "out.pdf"]).run();
        let report = saved.assert_ok().assert_says(&["trash restore out.pdf"]).json();
        assert!(report.get("data").unwrap_or(&report)["kept_as"].is_string());
        assert_eq!(trashed(&world), ["mine"]);
        world.run(["trash", "empty"]).assert_ok();
    }
    world.drive.overwrite("a", "two");
    let download = ["drive", "+download", "--file-token", &file, "--overwrite", "--output", "out.pdf"];
    assert_eq!(world.run(download).assert_ok().stderr, "");
    world.work.write("out.pdf", "mine");
    world.command(download).args(["--no-trash"]).run().assert_ok();
    assert_eq!(trashed(&world), NOTHING);
}

#[test]
fn no_trash_keeps_nothing() {
    let world = World::synced(&[("a", "theirs")]);
    world.local.write_many(&[("a", "mine"), ("b", "mine")]);

    assert_eq!(world.pull(["--no-trash", "--delete-local", "--yes"]).assert_ok().stderr, "");

    assert_eq!(trashed(&world), NOTHING);
}

#[test]
fn copies_go_after_thirty_days_and_nothing_else_in_that_directory_does() {
    let world = World::synced(&[("a", "theirs")]);
    let trash = trash_of(&world);
    for text in ["old", "recent"] {
        world.local.write("a", text);
        world.pull([]).assert_ok();
        if text == "old" {
            trash.rename(&trash.folders()[0], "20200101T000000Z");
        }
    }
    assert_eq!(trashed(&world), ["recent"]);

    trash.write("20200101T000000Z/not ours", "text");
    world.run(["trash", "empty"]).assert_ok();
    assert!(trash.exists("20200101T000000Z/not ours"));
}

#[test]
fn with_no_home_directory_the_trash_is_in_the_root_and_never_travels() {
    let world = World::new();
    world.drive.put("a", "theirs");
    world.local.write_many(&[("a", "mine"), ("b", "new")]);
    let homeless = |command: Command| {
        command.env_remove("HOME").env_remove("LARKFERRY_STATE_DIR").env_remove("LARKFERRY_CONFIG_DIR").run()
    };

    let copy = homeless(world.mirror("+pull", [])).assert_ok().item("a")["kept_as"].clone();
    homeless(world.mirror("+push", [])).assert_actions(&[("a", "skipped"), ("b", "uploaded")]);
    homeless(world.mirror("+pull", DELETE_LOCAL)).assert_ok();

    assert!(copy.as_str().unwrap().contains("/local/.larkferry-trash/"), "{copy}");
    assert_eq!(homeless(world.command(["trash", "list"])).items().len(), 1);
    homeless(world.command(["trash", "restore", "local/a"])).assert_ok();
    assert_eq!(world.local.read("a"), "mine");
    assert_eq!(world.drive.folders(), NOTHING);
}

/// A file of this size that Drive never had, and a trash on another file system.
fn about_to_copy(bytes: u64) -> (World, TempDir) {
    let world = World::synced(&[("kept", "text")]);
    world.local.write("small", "mine");
    fs::File::create(world.local.path("large")).unwrap().set_len(bytes).unwrap();
    let device = |path: &std::path::Path| path.metadata().unwrap().dev();
    let mut candidates = ["/dev/shm", env!("CARGO_TARGET_TMPDIR")].map(TempDir::new_in).into_iter().flatten();
    let trash = candidates.find(|dir| device(dir.path()) != device(world.local.root()));
    (world, trash.expect("no second file system was found"))
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a second file system")]
fn a_trash_with_no_room_fails_that_item_and_leaves_the_file() {
    let (world, trash) = about_to_copy(1 << 20);

    let pull = world.mirror_under(&["sh", "-c", "ulimit -f 64; exec \"$@\"", "sh"], "+pull", DELETE_LOCAL);
    let pull = pull.env("LARKFERRY_TRASH_DIR", trash.path()).run();

    pull.assert_failed("large", "file_io").assert_says(&["--no-trash"]);
    assert_eq!(world.local.paths(), ["kept", "large"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a second file system")]
fn a_kill_on_the_way_into_the_trash_loses_nothing() {
    let (world, trash) = about_to_copy(24 << 20);
    let with_trash = |command: Command| command.env("LARKFERRY_TRASH_DIR", trash.path());
    let running = with_trash(world.mirror("+pull", DELETE_LOCAL)).spawn();
    let copies = Local::create(trash.path().to_owned());
    while !running.has_ended() && !copies.paths().iter().any(|path| path.ends_with(".part")) {
        std::thread::yield_now();
    }

    running.kill();

    with_trash(world.mirror("+pull", DELETE_LOCAL)).run().assert_ok();
    assert_eq!(world.local.paths(), ["kept"]);
    with_trash(world.command(["trash", "restore", "local"])).run().assert_ok();
    assert_eq!(world.local.paths(), ["kept", "large", "small"]);
    assert_eq!((world.local.bytes("large").len(), world.local.read("small").as_str()), (24 << 20, "mine"));
}

#[test]
fn the_record_of_saved_files_of_format_1_is_understood() {
    let world = World::new();
    let file = world.drive.put("a", "two");
    let download =
        || world.run(["drive", "+download", "--file-token", &file, "--overwrite", "--output", "out"]);
    download().assert_ok();
    crate::state::install_sample(
        &world,
        "saved-1",
        &[("/srv/report.pdf", world.work.path("out").to_str().unwrap())],
    );
    world.work.write("out", "one");

    assert_eq!(download().assert_ok().stderr, "");
}

#[test]
fn a_read_only_trash_gives_way_to_one_in_the_root() {
    let world = World::synced(&[("a", "theirs")]);
    world.local.write("a", "mine");
    let trash = trash_of(&world);
    trash.write(".larkferry-private", "");
    trash.set_mode("", 0o500);

    let pull = world.mirror_unprivileged("+pull", []).run();

    trash.set_mode("", 0o700);
    assert!(pull.assert_ok().item("a")["kept_as"].as_str().unwrap().contains("/local/.larkferry-trash/"));
    assert_eq!(trashed(&world), ["mine"]);
}
