//! `--format pretty`.

use crate::support::World;

const PRETTY: [&str; 2] = ["--format", "pretty"];

#[test]
fn a_status_lists_only_differences_and_escapes_control_characters() {
    let world = World::synced(&[("same", "one"), ("周会.md", "one")]);
    world.local.write_many(&[("周会.md", "two"), ("red\u{1B}[31m", "text")]);
    world.drive.put("theirs", "text");

    let lines = [
        r"only local    red\u{1b}[31m",
        "only on Drive theirs",
        "modified      周会.md",
        "1 only local, 1 only on Drive, 1 modified, 1 unchanged",
    ];
    assert_eq!(world.status(PRETTY).stdout.lines().collect::<Vec<_>>(), lines);
}

#[test]
fn a_sync_lists_what_it_did_and_counts_it_in_plain_words() {
    let world = World::synced(&[("both", "one"), ("old", "moved")]);
    world.local.write("both", "mine");
    world.drive.overwrite("both", "theirs");
    world.drive.rename("old", "new");

    let lines = [
        "move local    old -> new",
        "conflict      both -> both__lark_3fd30542fe3f",
        "download      both",
        "upload        both__lark_3fd30542fe3f",
        "1 in conflict, 1 moved local, 1 pulled, 1 pushed",
    ];
    assert_eq!(world.sync(PRETTY).stdout.lines().collect::<Vec<_>>(), lines);
    assert_eq!(world.sync(PRETTY).stdout, "nothing to do\n");
}
