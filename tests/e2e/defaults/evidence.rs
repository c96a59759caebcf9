//! What a run must know before it deletes, sends anew or undoes anything.

use super::{DELETE_LOCAL, DELETE_REMOTE, check_out_afresh, left_out, run};
use crate::support::{Local, World, numbered};

#[test]
fn a_source_that_has_become_empty_halts_a_one_way_run() {
    for (files, code) in [(3, 0), (4, 10), (20, 10)] {
        let world = World::synced(&numbered(files, 1));
        check_out_afresh(&world, &[]);
        world.local.mkdir("lost+found");
        world.push(["--exclude", "lost+found"]).assert_ok();
        assert_eq!(world.push(DELETE_REMOTE).code, code, "an empty mount point, and {files} files");

        let world = World::synced(&numbered(files, 1));
        world.drive.delete("d0");
        assert_eq!(world.pull(DELETE_LOCAL).code, code, "an emptied folder, and {files} files");
        assert_eq!(world.local.paths().len(), if code == 0 { 0 } else { files });
        run(&world, "+pull --delete-local --yes --max-delete 20").assert_ok();
        world.assert_local_holds(&[]);
    }
}

#[test]
fn an_emptied_source_halts_the_deletion_of_exports_and_pages_too() {
    for line in ["+pull --export all --delete-local --yes", "+pull --pages --delete-local --yes"] {
        let world = World::new();
        let titles = ["A", "B", "C", "D"];
        world.drive.documents(titles.map(|title| (title, "Text.")));
        run(&world, line).assert_ok();
        titles.iter().for_each(|title| world.drive.delete(title));

        run(&world, line).assert_error(10, "too_many_deletions");
    }
}

#[test]
fn a_source_that_only_a_filter_empties_is_not_empty() {
    let world = World::synced(&numbered(5, 1));
    world.local.remove("d0");
    world.local.write("a.log", "text");

    run(&world, "+push --exclude *.log --delete-remote --yes").assert_ok();

    world.assert_drive_holds(&[]);
}

/// Runs `line` while the state directory can be read but not written.
#[track_caller]
fn without_recording(world: &World, line: &str) {
    let state = Local::create(world.state_dir.clone());
    let set_modes = |of_files, of_dir| {
        state.paths().iter().for_each(|path| state.set_mode(path, of_files));
        state.set_mode("", of_dir);
    };
    set_modes(0o400, 0o500);
    let mut words = line.split(' ');
    let run = world.mirror_unprivileged(words.next().unwrap(), words).run();
    set_modes(0o600, 0o700);
    run.assert_ok();
}

#[test]
fn a_base_that_missed_a_pull_does_not_undo_an_edit_on_drive() {
    for line in ["+sync", "+push"] {
        let world = World::synced(&[("price", "100")]);
        world.drive.overwrite("price", "900");
        without_recording(&world, "+pull");
        world.drive.advance_clock(10);
        world.drive.overwrite("price", "100");

        run(&world, line);

        assert_eq!(world.drive.read("price"), "100", "{line}");
    }
}

#[test]
fn a_base_that_missed_a_push_does_not_undo_an_edit_here() {
    let world = World::synced(&[("price", "100")]);
    world.local.write("price", "900");
    without_recording(&world, "+push --if-exists overwrite");
    world.local.write("price", "100");

    world.sync([]).assert_ok();

    assert!(world.local.tree().values().any(|text| text == "100"));
}

#[test]
fn a_run_that_changes_nothing_leaves_the_base_good_though_it_cannot_record() {
    let world = World::synced(&[("a", "one")]);
    without_recording(&world, "+pull");
    world.local.write("a", "two");

    world.sync([]).assert_actions(&[("a", "overwritten")]);
}

#[test]
fn a_directory_keeps_its_base_when_it_is_renamed_and_a_copy_gets_none() {
    let world = World::synced(&[("a", "one"), ("b", "one")]);
    world.work.rename("local", "renamed");
    world.work.write("renamed/a", "two");
    world.local.write_many(&[("a", "copied and edited"), ("b", "one")]);
    let sync = |flag| {
        world.run(["drive", "+sync", "--local-dir", "renamed", "--folder-token", &world.drive.folder, flag])
    };

    sync("--preview").assert_actions(&[("a", "overwritten")]);
    sync("--json").assert_actions(&[("a", "overwritten")]);

    assert_eq!(world.sync([]).assert_ok().summary()["conflicts"], 1);
}

#[test]
fn an_edited_export_is_a_difference_and_is_listed_as_left_out() {
    let world = World::new();
    world.drive.document("Plan", "Text.");
    world.pull(["--export", "docx=md"]).assert_ok();
    world.status(["--exit-code"]).assert_ok();
    let time = world.local.mtime("Plan.md");
    world.local.write("Plan.md", "Mine.");
    world.local.set_mtime("Plan.md", time);

    let status = world.status(["--exit-code"]);

    assert_eq!(status.assert_exit(1).bucket("modified"), ["Plan.md"]);
    for line in ["+push", "+sync"] {
        assert_eq!(left_out(run(&world, line).assert_ok(), "edited_export"), ["Plan.md"]);
    }
}

#[test]
fn a_file_that_its_owner_has_restricted_is_neither_sent_anew_nor_deleted() {
    let files = [("a", "text"), ("pay", "restricted")];
    for (line, is_fresh) in [
        ("+sync", false),
        ("+sync --delete --yes", false),
        ("+pull --delete-local --yes", false),
        ("+push", false),
        ("+push", true),
        ("+sync", true),
    ] {
        let world = World::new();
        world.local.write_many(&files);
        world.push([]).assert_ok();
        world.drive.advance_clock(3600);
        world.drive.deny("pay", "see");
        if is_fresh {
            check_out_afresh(&world, &files);
        }

        assert_eq!(run(&world, line).assert_ok().item("pay")["reason"], "hidden", "{line}");

        world.assert_both_hold(&files);
    }
}

#[test]
fn the_export_or_page_of_a_restricted_document_is_neither_deleted_nor_published_anew() {
    for line in
        ["+pull --export docx=md --delete-local --yes", "+sync --pages --delete --yes", "+sync --pages"]
    {
        let world = World::new();
        world.drive.documents([("Pay", "Restricted."), ("Plan", "Text.")]);
        run(&world, line).assert_ok();
        world.drive.advance_clock(3600);
        world.drive.deny("Pay", "see");

        run(&world, line).assert_ok().assert_says(&["hidden"]);

        assert!(world.local.exists("Pay.md") && world.drive.writes().is_empty(), "{line}");
    }
}
