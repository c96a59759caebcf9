//! A pull takes bytes that it already has from the disk.

use super::MARKDOWN;
use crate::support::{Fault, World, numbered};

const PRUNE: [&str; 3] = ["--delete-local", "--yes", "--prune-empty-dirs"];

#[test]
fn a_renamed_folder_costs_no_download_and_leaves_no_directory_behind() {
    let world = World::synced(&numbered(30, 1));
    world.drive.rename("d0", "renamed");

    let pull = world.pull(PRUNE);

    let item = pull.assert_ok().item("renamed/f7");
    assert_eq!([&item["action"], &item["reused_from"]], ["downloaded", "d0/f7"]);
    assert_eq!([&pull.summary()["downloaded"], &pull.summary()["transferred"]], [30, 0]);
    world.assert_sides_equal();
    assert_eq!(world.local.folders(), ["renamed"]);
    assert_eq!(world.status(["--quick"]).bucket("unchanged").len(), 30);
    assert_eq!(world.drive.calls().to("download"), 0);
}

#[test]
fn a_moved_document_is_not_exported_again_but_a_retitled_or_edited_one_is() {
    let world = World::new();
    ["Moved", "Retitled", "Edited"].iter().for_each(|title| drop(world.drive.document(title, title)));
    world.pull(MARKDOWN).assert_ok();
    world.drive.mkdir("d");
    world.drive.overwrite("Edited", "new text");
    [("Moved", "d/Moved"), ("Retitled", "Other"), ("Edited", "d/Edited")]
        .iter()
        .for_each(|(from, to)| world.drive.rename(from, to));
    world.drive.advance_clock(5);
    world.drive.reset_calls();

    for _ in 0..2 {
        world.mirror("+pull", PRUNE).args(MARKDOWN).run().assert_ok();
    }

    world.assert_local_holds(&[
        ("d/Moved.md", "Moved"),
        ("Other.md", "Retitled"),
        ("d/Edited.md", "new text"),
    ]);
    assert_eq!(world.drive.calls().to("export_markdown"), 2);
}

#[test]
fn a_local_file_that_has_changed_is_not_reused() {
    let world = World::synced(&[("old", "one")]);
    world.local.write("old", "two");
    world.drive.rename("old", "new");

    assert!(world.pull([]).assert_ok().item("new").get("reused_from").is_none());

    world.assert_local_holds(&[("old", "two"), ("new", "one")]);
}

#[test]
fn pruning_keeps_what_the_source_has_and_what_the_pull_did_not_empty() {
    let world =
        World::synced(&[("emptied/a", "one"), ("gone/deep/b", "two"), ("mixed/c", "six"), ("other", "ten")]);
    ["emptied/a", "gone", "mixed"].iter().for_each(|path| world.drive.delete(path));
    world.local.mkdir("mine");
    world.local.write("mixed/kept.log", "text");

    world.mirror("+pull", PRUNE).args(["--exclude", "*.log"]).run().assert_ok();

    assert_eq!(world.local.folders(), ["emptied", "mine", "mixed"]);
    world.pull(["--prune-empty-dirs"]).assert_error(2, "validation").assert_says(&["--delete-local"]);
}

/// On Drive, `a` is now `b`, `b` is now `c`, and there is a new `a`.
fn rotated() -> World {
    let world = World::synced(&[("a", "first"), ("b", "second")]);
    world.drive.rename("b", "c");
    world.drive.rename("a", "b");
    world.drive.put("a", "new");
    world
}

#[test]
fn files_that_have_taken_each_others_names_are_all_reused() {
    let world = rotated();

    world.pull(["--jobs", "1"]).assert_ok();

    world.assert_sides_equal();
    assert_eq!(world.drive.calls().to("download"), 1);
}

#[test]
fn a_moved_file_is_not_replaced_until_it_has_arrived_at_its_new_place() {
    let world = rotated();
    world.drive.overwrite("c", "second, edited");
    world.drive.fault(Fault::on("download").about("c").refuse(403, 1_061_004).forever());

    let pull = world.pull([]);

    assert_eq!(pull.assert_exit(1).item("b")["reason"], "may_have_moved");
    world.assert_local_holds(&[("a", "first"), ("b", "second")]);
}

#[test]
fn files_that_have_swapped_names_both_arrive() {
    let world = World::synced(&[("a", "first"), ("b", "second")]);
    [("a", "aside"), ("b", "a"), ("aside", "b")].iter().for_each(|(from, to)| world.drive.rename(from, to));

    world.pull([]).assert_ok();

    world.assert_local_holds(&[("a", "second"), ("b", "first")]);
}
