//! Deletions that look like an accident.

use super::{DELETE_LOCAL, DELETE_REMOTE};
use crate::support::{World, numbered};

#[test]
fn an_unmounted_source_deletes_nothing_and_the_refusal_shows_the_way_out() {
    let world = World::synced(&numbered(21, 1));
    world.local.remove("d0");
    world.local.write("new", "text");

    let push = world.push(DELETE_REMOTE);

    let detail = &push
        .assert_error(10, "too_many_deletions")
        .assert_says(&["--max-delete 21", "d0/f0"])
        .error()["detail"];
    assert_eq!([&detail["deletions"], &detail["files_before"], &detail["files_after"]], [21, 21, 1]);
    assert!(world.drive.writes().is_empty());
    world.push(["--delete-remote", "--yes", "--max-delete", "21"]).assert_ok();
    world.assert_drive_holds(&[("new", "text")]);
}

#[test]
fn a_wrong_token_deletes_nothing() {
    let world = World::synced(&numbered(21, 1));
    let empty = world.drive.mkdir("empty");
    let wrong = ["drive", "+pull", "--local-dir", "local", "--folder-token", &empty];
    let pull = |cap: &[&str]| world.command(wrong).args(DELETE_LOCAL).args(cap).run();

    pull(&[]).assert_error(10, "too_many_deletions");
    assert_eq!(world.local.paths().len(), 21);

    pull(&["--max-delete", "unlimited"]).assert_ok();
    world.assert_local_holds(&[]);
}

#[test]
fn it_takes_over_twenty_deletions_that_leave_under_half() {
    for (deleted, kept, added, code) in
        [(20, 0, 0, 0), (21, 21, 0, 0), (21, 20, 0, 10), (21, 0, 11, 0), (21, 0, 10, 10)]
    {
        let files = numbered(deleted + kept + added, 1);
        let world = World::new();
        world.local.write_many(&files[..deleted + kept]);
        world.drive.put_many(files[deleted..].iter().cloned());

        assert_eq!(world.pull(DELETE_LOCAL).code, code, "{deleted} deleted, {kept} kept, {added} added");
    }
}

#[test]
fn max_delete_is_a_plain_cap() {
    let world = World::synced(&numbered(9, 1));
    world.local.remove("d0/f1");
    world.local.remove("d0/f2");

    world.push(["--delete-remote", "--yes", "--max-delete", "1"]).assert_error(10, "too_many_deletions");

    assert_eq!(world.drive.tree().len(), 9);
}
