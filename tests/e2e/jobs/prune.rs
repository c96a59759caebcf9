//! `drive +prune`.

use serde_json::json;

use super::run;
use crate::support::{Fault, Outcome, Put, World};

const DAY: i32 = 86_400;

/// Folders `1` to `5`, a day apart. The last is a day old.
fn five_builds() -> World {
    let world = World::new();
    for build in 1..=5 {
        world.drive.add(Put::at(&build.to_string()).kind("folder").age((6 - build) * DAY));
        world.drive.add(Put::at(&format!("{build}/app.zip")).content("zip").age((6 - build) * DAY));
    }
    world
}

fn prune(world: &World, flags: &str) -> Outcome {
    run(world, &format!("drive +prune --folder-token FOLDER {flags}"))
}

#[test]
fn a_child_goes_only_if_it_is_beyond_the_newest_and_old_too() {
    for (flags, left) in [
        ("--keep-last 2", &["4", "5"][..]),
        ("--older-than 84h", &["3", "4", "5"]),
        ("--keep-last 1 --older-than 84h", &["3", "4", "5"]),
        ("--keep-last 4 --older-than 1h", &["2", "3", "4", "5"]),
        ("--keep-last 1 --include [123]", &["3", "4", "5"]),
        ("--keep-last 1 --include {1,2}", &["2", "3", "4", "5"]),
    ] {
        let world = five_builds();
        let outcome = prune(&world, &format!("{flags} --yes"));
        assert_eq!(outcome.assert_ok().summary()["deleted"], 5 - left.len(), "{flags}");
        assert_eq!(world.drive.folders(), left, "{flags}");
    }
}

#[test]
fn a_file_that_was_overwritten_lately_is_new() {
    let world = World::new();
    world.drive.add(Put::at("latest.zip").content("old").age(9 * DAY));
    world.drive.add(Put::at("other.zip").content("other").age(5 * DAY));
    world.drive.overwrite("latest.zip", "new");
    prune(&world, "--older-than 2d --yes").assert_ok();
    world.assert_drive_holds(&[("latest.zip", "new")]);
}

#[test]
fn a_document_stays_and_so_does_a_folder_that_holds_one() {
    let world = five_builds();
    world.drive.add(Put::at("1/deep/Notes").kind("docx").content("Why it failed").age(5 * DAY));
    world.drive.document("Index", "All builds");
    let items = prune(&world, "--keep-last 0 --yes").assert_ok().items();
    let reason = |name: &str| items.iter().find(|item| item["name"] == name).unwrap()["reason"].clone();
    assert_eq!([reason("1"), reason("Index")], [json!("holds_document"), json!("document")]);
    assert_eq!(world.drive.folders(), ["1", "1/deep"]);
    assert!(world.drive.exists("Index"));
}

#[test]
fn a_folder_that_cannot_be_looked_into_stays_and_fails_alone() {
    let world = five_builds();
    world.drive.fault(Fault::on("list").about(&world.drive.token("2")).refuse(403, 1061004).forever());
    prune(&world, "--keep-last 1 --yes").assert_error(1, "partial_failure");
    assert_eq!(world.drive.folders(), ["2", "5"]);
}

#[test]
fn nothing_is_deleted_without_a_rule_and_consent() {
    let world = five_builds();
    prune(&world, "--yes").assert_exit(2).assert_says(&["--keep-last or --older-than"]);
    prune(&world, "--older-than 30 --yes").assert_exit(2).assert_says(&["7d"]);
    prune(&world, "--keep-last= --yes").assert_exit(2);
    prune(&world, "--keep-last 1 --include= --yes").assert_exit(2);
    prune(&world, "--keep-last 1").assert_error(10, "confirmation_required");
    assert_eq!(prune(&world, "--keep-last 1 --preview").assert_ok().summary()["deleted"], 4);
    assert!(world.drive.writes().is_empty());
}
