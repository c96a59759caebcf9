//! What `+status`, `+push` and `+sync` say of a backup's exports.

use super::MARKDOWN;
use crate::support::World;

#[test]
fn a_status_sorts_the_documents_into_five_lists() {
    let world = World::new();
    ["Current", "Stale", "Missing", "Edited", "Orphaned"]
        .iter()
        .for_each(|title| drop(world.drive.document(title, "text")));
    world.pull(MARKDOWN).assert_ok();
    world.mirror("+status", MARKDOWN).args(["--exit-code"]).run().assert_ok();
    world.drive.document("New", "text");
    world.drive.overwrite("Stale", "new text");
    world.local.remove("Missing.md");
    world.local.write("Edited.md", "mine");
    world.drive.delete("Orphaned");

    let documents = world.status(MARKDOWN).assert_ok().data()["documents"].take();

    let lists = ["never_exported", "stale", "missing", "edited", "orphaned"].map(|list| {
        let paths =
            documents[list].as_array().unwrap().iter().map(|entry| entry["rel_path"].as_str().unwrap());
        paths.collect::<Vec<_>>().join(" ")
    });
    assert_eq!(lists, ["New.md", "Stale.md", "Missing.md", "Edited.md", "Orphaned.md"]);
    world.mirror("+status", MARKDOWN).args(["--exit-code"]).run().assert_error(1, "differs");
    assert!(world.status([]).data().get("documents").is_none());
}

#[test]
fn exit_code_is_1_for_any_file_that_differs() {
    let world = World::synced(&[("a", "one")]);
    world.status(["--exit-code"]).assert_ok();
    world.local.write("a", "two");

    assert_eq!(world.status(["--exit-code"]).assert_error(1, "differs").bucket("modified"), ["a"]);
}

#[test]
fn an_export_whose_document_is_gone_is_named_with_the_way_back() {
    let world = World::new();
    world.drive.document("Plan", "# Plan");
    world.pull(MARKDOWN).assert_ok();
    world.drive.delete("Plan");

    for run in [world.push([]), world.sync([])] {
        run.assert_actions(&[]).assert_says(&["warning:", "Plan.md", "+restore"]);
    }
}

#[test]
fn every_space_is_pulled_into_a_directory_of_its_name() {
    let world = World::new();
    let spaces = ["Harbour", "R/D", "Harbour"].map(|name| world.drive.wiki_space_named(name));
    world.drive.documents(spaces.iter().map(|space| (format!("{space}/Page"), "text")));
    let pull = || {
        world.run([
            "drive",
            "+pull",
            "--local-dir",
            "local",
            "--wiki-space",
            "all",
            "--delete-local",
            "--yes",
        ])
    };

    pull().assert_ok();
    let paths = world.local.paths();
    world.drive.deny(&spaces[1], "see");
    let second = pull();

    assert_eq!([&paths[0], &paths[2]], ["Harbour/Page.docx", "R／D/Page.docx"]);
    assert!(paths[1].starts_with("Harbour__lark_"), "{paths:?}");
    assert_eq!(second.assert_ok().item("R／D")["reason"], "hidden");
    assert_eq!(world.local.paths(), paths);
}
