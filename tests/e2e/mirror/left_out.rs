//! Nothing is left out in silence.

use crate::support::{Outcome, World};

fn left_out(run: &Outcome) -> Vec<String> {
    let entries = run.assert_ok().data()["left_out"].as_array().cloned().unwrap_or_default();
    let words = |entry: &serde_json::Value| {
        ["rel_path", "reason", "type"].map(|field| entry[field].as_str().unwrap_or("-").to_owned())
    };
    entries.iter().map(|entry| words(entry).join(" ")).collect()
}

fn with_one_of_each() -> World {
    let world = World::new();
    world.drive.shortcut("Link", &world.drive.document("Plan", "# Plan"));
    world.drive.document_of("mindnote", "Ideas", "text");
    world.drive.document("Excluded", "text");
    world.local.symlink("link", "elsewhere");
    world.local.symlink("excluded link", "elsewhere");
    world.local.write(".larkignore", "/.larkignore\nExcluded\nexcluded link\n");
    world
}

#[test]
fn each_command_lists_what_it_passed_by_on_the_sides_that_it_copies_from() {
    let world = with_one_of_each();
    let theirs = ["Ideas not_exportable mindnote", "Link shortcut shortcut", "Plan document docx"];

    assert_eq!(left_out(&world.pull([])), theirs);
    assert_eq!(left_out(&world.push([])), ["link symlink -"]);
    assert_eq!(left_out(&world.sync([])), [&theirs[..], &["link symlink -"]].concat());
    assert_eq!(left_out(&world.pull(["--export", "all"])), theirs[..2]);
    assert_eq!(left_out(&world.status([])), [&theirs[..2], &["link symlink -"]].concat());
}

#[test]
fn a_pull_of_only_documents_does_not_say_that_there_is_nothing_to_do() {
    let world = World::new();
    world.drive.document("Plan", "# Plan");

    let text = world.pull(["--format", "pretty"]).stdout;

    assert!(
        text.contains("1 online document(s)") && text.contains("--export") && !text.contains("nothing to do"),
        "{text}"
    );
}

#[test]
fn whoever_asked_for_everything_is_warned_once_of_each_new_entry() {
    let world = with_one_of_each();
    assert_eq!(world.pull([]).stderr, "");

    for _ in 0..2 {
        world.pull(["--export", "all"]).assert_ok();
        world.push([]).assert_ok();
    }
    world.drive.shortcut("Second", "Plan");
    world.local.symlink("second", "elsewhere");

    let (pull, push) = (world.pull(["--export", "all"]), world.push([]));
    assert_eq!(pull.warnings(), [r#"warning: left out 1 shortcut(s), which are never followed: "Second""#]);
    assert_eq!(push.warnings(), [r#"warning: left out 1 symlink(s), which are never followed: "second""#]);
}

#[test]
fn a_shortcut_in_a_wiki_is_left_out_with_a_warning() {
    let world = World::new();
    let space = world.drive.wiki_space();
    world.drive.shortcut(&format!("{space}/Link"), &world.drive.document(&format!("{space}/Page"), "text"));

    let pull = world.run(["drive", "+pull", "--local-dir", "local", "--wiki-space", &space]);

    assert_eq!(left_out(pull.assert_says(&["warning:", "Link"])), ["Link shortcut shortcut"]);
}
