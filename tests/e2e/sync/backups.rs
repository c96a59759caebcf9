//! `--backup-dir`.

use std::os::unix::fs::MetadataExt;

use tempfile::TempDir;

use crate::support::{Local, Tree, World, tree_of};

const LOST: [(&str, &str); 2] = [("d/replaced", "one"), ("deleted", "two")];

fn about_to_lose_two_files() -> World {
    let world = World::synced(&[LOST[0], LOST[1], ("same", "six")]);
    world.drive.overwrite("d/replaced", "theirs");
    world.drive.delete("deleted");
    world
}

/// The files in the one directory that a run made.
#[track_caller]
fn kept_in(backups: &Local) -> Tree {
    let stamp = backups.folders().remove(0);
    assert!(stamp.len() == "20240131T120000Z".len() && stamp.ends_with('Z'), "{stamp}");
    Local::create(backups.path(&stamp)).tree()
}

#[test]
fn what_is_replaced_or_deleted_is_kept_and_never_mirrored() {
    for (verb, delete) in [("+pull", "--delete-local"), ("+sync", "--delete")] {
        let world = about_to_lose_two_files();
        let run = || world.mirror(verb, ["--backup-dir", "local/old", delete, "--yes"]).run();

        run().assert_ok();
        run().assert_ok();

        assert_eq!(kept_in(&Local::create(world.local.path("old"))), tree_of(&LOST));
        assert_eq!(world.local.read("d/replaced"), "theirs");
        assert!(!world.local.exists("deleted") && world.drive.writes().is_empty());
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a second file system")]
fn a_backup_on_another_file_system_keeps_content_mode_and_time() {
    let world = about_to_lose_two_files();
    world.local.set_mode("deleted", 0o640);
    let mtime = world.local.mtime("deleted");
    let device = |path: &std::path::Path| path.metadata().unwrap().dev();
    let candidates = ["/dev/shm", env!("CARGO_TARGET_TMPDIR")].map(TempDir::new_in);
    let elsewhere =
        candidates.into_iter().flatten().find(|dir| device(dir.path()) != device(world.local.root()));
    let elsewhere = elsewhere.expect("no second file system was found");

    let sync = world.mirror("+sync", ["--delete", "--yes", "--backup-dir"]).args([elsewhere.path()]);
    sync.env("LARKFERRY_ALLOW_PATHS", std::env::join_paths([elsewhere.path(), world.work.root()]).unwrap())
        .run()
        .assert_ok();

    let backups = Local::create(elsewhere.path().to_owned());
    assert_eq!(kept_in(&backups), tree_of(&LOST));
    let deleted = backups.paths().pop().unwrap();
    assert_eq!((backups.mode(&deleted), backups.mtime(&deleted)), (0o640, mtime));
    world.assert_sides_equal();
}

#[test]
fn a_file_that_cannot_be_backed_up_is_not_lost() {
    let world = about_to_lose_two_files();
    world.work.mkdir("old");
    world.work.set_mode("old", 0o500);

    let pull = world.mirror_unprivileged("+pull", ["--backup-dir", "old", "--delete-local", "--yes"]).run();

    pull.assert_failed("d/replaced", "file_io");
    world.assert_local_holds(&[LOST[0], LOST[1], ("same", "six")]);
}
