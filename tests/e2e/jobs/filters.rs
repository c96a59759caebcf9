//! `--include`, ages and sizes. What they pass by is untouched on both sides.

use crate::support::{Put, World};

const DAY: i32 = 86_400;

#[test]
fn only_what_matches_travels_and_an_exclude_still_wins() {
    let world = World::new();
    let files =
        [("a.zip", "a"), ("d/b.zip", "b"), ("d/no.zip", "n"), ("src/c.rs", "c"), ("docs/e/f.txt", "f")];
    world.local.write_many(&files);
    world.local.write(".env", "secret");
    let flags =
        ["--include", "*.{zip,env}", "--include", "docs/", "--include", ".env", "--exclude", "no.zip"];
    world.push(flags).assert_ok();
    world.assert_drive_holds(&[("a.zip", "a"), ("d/b.zip", "b"), ("docs/e/f.txt", "f")]);
    assert_eq!(world.drive.folders(), ["d", "docs", "docs/e"]);
}

#[test]
fn what_is_passed_by_is_never_changed_or_deleted() {
    for (verb, delete) in [("+pull", "--delete-local"), ("+push", "--delete-remote"), ("+sync", "--delete")] {
        let world =
            World::synced(&[("a.zip", "a"), ("x/gone here", "1"), ("y/gone there", "2"), ("edited", "3")]);
        world.local.remove("x");
        world.drive.delete("y");
        world.local.write("edited", "ours");
        world.drive.overwrite("edited", "theirs");
        let before = (world.local.tree(), world.drive.tree(), world.local.folders(), world.drive.folders());
        world.mirror(verb, ["--include", "*.zip", delete, "--yes"]).run().assert_ok();
        assert_eq!(
            (world.local.tree(), world.drive.tree(), world.local.folders(), world.drive.folders()),
            before
        );

        // The base has kept them too.
        world.sync(["--delete", "--yes", "--exclude", "edited"]).assert_ok();
        world.assert_drive_holds(&[("a.zip", "a"), ("edited", "theirs")]);
        world.assert_local_holds(&[("a.zip", "a"), ("edited", "ours")]);
    }
}

#[test]
fn a_renamed_directory_does_not_carry_off_what_is_passed_by() {
    let world = World::synced(&[("d/a.zip", "a"), ("d/b.txt", "b")]);
    world.local.rename("d", "e");
    world.sync(["--include", "*.zip", "--delete", "--yes"]).assert_ok();
    world.assert_drive_holds(&[("e/a.zip", "a"), ("d/b.txt", "b")]);
}

#[test]
fn an_age_goes_by_the_source_and_else_by_the_target() {
    let world = World::new();
    for (name, days) in [("old", 9), ("new", 1)] {
        world.drive.add(Put::at(&format!("{name} there")).content(name).age(days * DAY));
        world.local.write(&format!("{name} here"), name);
        world.local.backdate(&format!("{name} here"), (days * DAY) as u64);
    }
    world.drive.add(Put::at("both").content("theirs").age(9 * DAY));
    world.local.write("both", "ours");
    world
        .pull(["--max-age", "1w", "--delete-local", "--yes", "--preview"])
        .assert_actions(&[("new there", "downloaded"), ("new here", "deleted_local")]);
    world
        .push(["--min-age", "1w", "--delete-remote", "--yes"])
        .assert_actions(&[("old here", "uploaded"), ("old there", "deleted_remote")]);
    world.push(["--min-age", "2d", "--max-age", "1d"]).assert_exit(2);
}

#[test]
fn a_file_that_has_outgrown_the_size_keeps_its_copy_on_drive() {
    let world = World::synced(&[("log", "short")]);
    world.local.write("log", "x".repeat(1025));
    world.local.write("fits", "x".repeat(1024));
    world.local.write("big/only", "x".repeat(1025));
    world.push(["--max-size", "1K", "--delete-remote", "--yes"]).assert_actions(&[("fits", "uploaded")]);
    assert_eq!(world.drive.read("log"), "short");
}

#[test]
fn an_export_goes_by_its_files_name_and_its_documents_age() {
    let world = World::new();
    world.drive.add(Put::at("Old").kind("docx").content("old").age(9 * DAY));
    world.drive.document("d/New", "new");
    world.drive.document_of("sheet", "Sums", "1,2\n");
    world.pull(["--export", "all", "--include", "*.docx", "--max-age", "2d"]).assert_ok();
    assert_eq!(world.local.paths(), ["d/New.docx"]);
    world.pull(["--export", "all"]).assert_ok();
    world.pull(["--export", "all", "--max-age", "1s", "--delete-local", "--yes"]).assert_ok();
    assert_eq!(world.local.paths(), ["Old.docx", "Sums.xlsx", "d/New.docx"]);
}

#[test]
fn pages_follow_the_filters() {
    let world = World::new();
    world.local.write_many(&[("a.md", "# Alpha\n\nOne\n"), ("d/b.md", "# Beta\n\nTwo\n"), ("c.txt", "c")]);
    world.push(["--pages", "--include", "b.md"]).assert_ok();
    assert_eq!(world.drive.nodes().iter().map(|node| &node.path).collect::<Vec<_>>(), ["d", "d/Beta"]);
    world.push(["--pages"]).assert_ok();

    world.local.remove("a.md");
    world.local.write("d/b.md", "# Beta\n\nThree\n");
    world.push(["--pages", "--include", "d/*.md", "--delete-remote", "--yes"]).assert_ok();
    world.push(["--pages", "--min-age", "1d", "--delete-remote", "--yes"]).assert_ok();
    assert!(world.drive.exists("Alpha") && world.drive.outline("d/Beta").contains("Three"));

    world.drive.add(Put::at("Ancient").kind("docx").content("old").age(9 * DAY));
    let reader = world.second_machine();
    reader.pull(["--pages", "--include", "*.md", "--max-age", "1d"]).assert_ok();
    assert_eq!(reader.local.paths(), ["Alpha.md", "d/Beta.md"]);
}

#[test]
fn a_pattern_that_selects_nothing_is_warned_of() {
    let world = World::new();
    world.local.write("a.zip", "a");
    world.push(["--include", "local/*.zip"]).assert_actions(&[]).assert_says(&["--include matches no file"]);
    world.push(["--include", ""]).assert_exit(2);
}
