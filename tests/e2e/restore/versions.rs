//! `drive +version-history` and `drive +version-get`.

use crate::support::{Command, World};

/// Gives the file's token, and its versions from the oldest on.
fn three_versions(world: &World) -> (String, Vec<String>) {
    let token = world.drive.put("report.txt", "one");
    for text in ["second", "the third"] {
        world.drive.advance_clock(10);
        world.drive.overwrite("report.txt", text);
    }
    (token, world.drive.node("report.txt").versions)
}

fn on_file(world: &World, verb: &str, token: &str) -> Command {
    world.command(["drive", verb, "--file-token", token])
}

#[test]
fn the_history_comes_in_pages_with_the_size_of_each_version() {
    let world = World::new();
    let (token, versions) = three_versions(&world);
    let history = || on_file(&world, "+version-history", &token).args(["--limit", "2"]);

    let first = history().run().assert_ok().data();
    let rest = history().args(["--cursor", first["next_cursor"].as_str().unwrap()]).run().assert_ok().data();

    let rows = [&first["versions"][0], &first["versions"][1], &rest["versions"][0]];
    assert_eq!(rows.map(|row| row["version"].as_str().unwrap()), [2, 1, 0].map(|at| versions[at].as_str()));
    assert_eq!(rows.map(|row| &row["size_bytes"]), [9, 6, 3]);
    assert_eq!([&first["has_more"], &rest["has_more"]], [true, false]);
    assert_eq!(rows[0]["action_type"], "upload");
    assert!(history().args(["--format", "csv"]).run().stdout.starts_with("action_type,"));
    history().args(["--cursor", "next"]).run().assert_error(2, "validation");
}

#[test]
fn a_version_is_saved_under_its_name_in_a_directory_or_as_a_file_and_replaces_nothing_unasked() {
    let world = World::new();
    let (token, versions) = three_versions(&world);
    let get = |at: usize| on_file(&world, "+version-get", &token).args(["--version", &versions[at]]);

    assert_eq!(get(0).run().assert_ok().data()["file_name"], "report.txt");
    get(1).args(["--output", "local"]).run().assert_ok();
    get(2).args(["--output", "new/last.txt"]).run().assert_ok();
    get(1).run().assert_error(2, "validation").assert_says(&["--overwrite"]);

    assert_eq!(world.work.paths(), ["local/report.txt", "new/last.txt", "report.txt"]);
    assert_eq!(world.work.tree().into_values().collect::<Vec<_>>(), ["second", "the third", "one"]);
    get(1).args(["--overwrite"]).run().assert_ok();
    assert_eq!(world.work.read("report.txt"), "second");
}

#[test]
fn a_tag_is_no_version_and_a_document_has_no_history() {
    let world = World::new();
    let (token, _) = three_versions(&world);

    on_file(&world, "+version-get", &token)
        .args(["--version", "1"])
        .run()
        .assert_exit(1)
        .assert_says(&["not its tag"]);
    let document = world.drive.document("Notes", "text");
    on_file(&world, "+version-history", &document)
        .run()
        .assert_exit(1)
        .assert_says(&["only a file has versions"]);

    assert_eq!(world.work.paths(), [""; 0]);
}
