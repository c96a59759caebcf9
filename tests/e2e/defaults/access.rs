//! A copy is as private as its original.

use std::os::unix::fs::{MetadataExt, chown};

use super::run;
use crate::support::World;

#[test]
fn the_conflict_copy_of_a_private_page_is_private() {
    let world = World::new();
    world.local.write("plan.md", "# Plan\n\nThe report is due Friday.\n");
    run(&world, "+sync --pages").assert_ok();
    world.local.write("plan.md", "# Plan\n\nThe report is due Monday.\n");
    world.local.set_mode("plan.md", 0o600);
    world.drive.replace_text("Plan", "Friday", "Tuesday");

    run(&world, "+sync --pages").assert_ok();

    assert_eq!(world.local.paths().iter().map(|path| world.local.mode(path)).collect::<Vec<_>>(), [0o600; 2]);
}

#[test]
fn a_backup_is_behind_directories_as_closed_as_its_originals() {
    let world = World::synced(&[("closed/a", "one")]);
    world.local.set_mode("closed", 0o700);
    world.drive.overwrite("closed/a", "two");

    world.pull(["--backup-dir", "old"]).assert_ok();

    let made: Vec<_> = world.work.folders().into_iter().filter(|dir| dir.starts_with("old/")).collect();
    assert_eq!(made.iter().map(|dir| world.work.mode(dir)).collect::<Vec<_>>(), [0o700; 2]);
}

#[test]
fn a_file_that_a_pull_copies_to_its_new_place_stays_private() {
    let world = World::synced(&[("a", "one"), ("closed/b", "two")]);
    world.local.set_mode("a", 0o600);
    world.local.set_mode("closed", 0o700);
    world.drive.rename("a", "renamed");
    world.drive.rename("closed/b", "moved");

    world.pull([]).assert_ok();

    assert_eq!(["renamed", "moved"].map(|path| world.local.mode(path)), [0o600; 2]);
}

#[test]
fn a_replaced_file_keeps_its_group() {
    let world = World::synced(&[("a", "one")]);
    let own = rustix::process::getegid().as_raw();
    let groups =
        rustix::process::getgroups().unwrap().into_iter().map(|group| group.as_raw()).chain([own + 1]);
    let mut others = groups.filter(|group| *group != own);
    // A user with one group has no file of another.
    let group = others.find(|group| chown(world.local.path("a"), None, Some(*group)).is_ok()).unwrap_or(own);
    world.local.set_mode("a", 0o640);
    world.drive.overwrite("a", "two");

    world.pull([]).assert_ok();

    assert_eq!((world.local.path("a").metadata().unwrap().gid(), world.local.mode("a")), (group, 0o640));
}
