//! One item that cannot come back stops only itself, and never passes for restored.

use super::{Place, assert_writes_nothing, staging_folders};
use crate::support::{Fault, World};

/// A backup of the mirrored folder with these documents, and an empty folder to restore it into.
fn backup_of(titles: &[&str]) -> (World, Place) {
    let world = World::new();
    world.drive.documents(titles.iter().map(|title| (title, "some text")));
    Place::home(&world).pull(&world).run().assert_ok();
    let target = Place::new_folder(&world);
    (world, target)
}

#[test]
fn a_damaged_or_missing_file_is_refused_and_the_rest_comes_back() {
    let (world, target) = backup_of(&["Flipped", "Missing", "Sound"]);
    let mut bytes = world.local.bytes("Flipped.docx");
    bytes[9] ^= 1;
    world.local.write("Flipped.docx", bytes);
    world.local.remove("Missing.docx");

    let outcome = target.restore(&world).run();

    outcome.assert_failed("Flipped.docx", "backup_damaged").assert_failed("Missing.docx", "backup_damaged");
    assert_eq!(target.shape(&world), ["Sound | Sound | docx | some text"]);
}

#[test]
fn an_import_that_was_cut_short_fails_in_every_run_and_is_made_once() {
    let (world, target) = backup_of(&["Long"]);
    world.drive.cut_import("Long", 1000);

    let first = target.restore(&world).run();
    let second = assert_writes_nothing(&world, target.restore(&world));

    for outcome in [first, second] {
        let item = outcome.assert_failed("Long.docx", "import_incomplete").item("Long.docx");
        assert_eq!(item["token"], world.drive.token(&target.at("Long")));
        assert!(item["error"].as_str().unwrap().contains("20,000"));
    }
}

#[test]
fn a_clash_is_tried_again_and_a_failed_task_is_left_to_the_next_run() {
    let (world, target) = backup_of(&["Clashes", "Fails"]);
    world.drive.clash_import("Clashes", 3);
    world.drive.fail_import("Fails", 3, 1);

    target.restore(&world).run().assert_actions(&[("Clashes.docx", "imported"), ("Fails.docx", "failed")]);
    target.restore(&world).run().assert_actions(&[("Clashes.docx", "present"), ("Fails.docx", "imported")]);
}

#[test]
fn a_pdf_cannot_come_back_and_what_was_never_pulled_is_named() {
    let world = World::new();
    world.drive.document("Printed", "text");
    world.drive.document_of("mindnote", "Ideas", "text");
    world.pull(["--manifest", "--export", "docx=pdf"]).assert_ok();
    world.local.write("stray.txt", "mine");

    let outcome = assert_writes_nothing(&world, Place::new_folder(&world).restore(&world));

    outcome.assert_failed("Printed.pdf", "invalid_api_parameters").assert_says(&["--export all"]);
    assert_eq!(outcome.bucket("left_out"), ["Ideas", "stray.txt"]);
}

#[test]
fn an_empty_page_holds_the_children_of_one_that_cannot_come_back() {
    let world = World::new();
    let (source, target) = (Place::new_space(&world), Place::new_space(&world));
    world.drive.document_of("mindnote", &source.at("Ideas"), "text");
    world.drive.documents(["Ideas/One", "Lost", "Lost/Two"].map(|path| (source.at(path), path)));
    source.pull(&world).run().assert_ok();
    world.local.remove("Lost.docx");

    target.restore(&world).run().assert_actions(&[
        ("Ideas", "page_created"),
        ("Ideas/One.docx", "imported"),
        ("Lost.docx", "failed"),
        ("Lost", "page_created"),
        ("Lost/Two.docx", "imported"),
    ]);

    assert_eq!(world.drive.wiki_paths(&target.token), ["Ideas", "Ideas/One", "Lost", "Lost/Two"]);
    assert_writes_nothing(&world, target.restore(&world)).assert_failed("Lost.docx", "backup_damaged");
}

#[test]
fn a_document_that_the_wiki_refused_waits_in_the_staging_folder_with_its_children_held_back() {
    let world = World::new();
    let (source, target) = (Place::new_space(&world), Place::new_space(&world));
    world.drive.documents(["Book", "Book/One"].map(|path| (source.at(path), path)));
    source.pull(&world).run().assert_ok();
    world.drive.fault(Fault::on("wiki_move_in").refuse(400, 131006));

    let outcome = target.restore(&world).run();

    outcome.assert_failed("Book/One.docx", "parent_node_missing").assert_says(&["staging folder"]);
    assert_eq!(staging_folders(&world).len(), 2, "the folder, and the document in it");
    target.restore(&world).run().assert_ok();
    assert_eq!(target.shape(&world), source.shape(&world));
    assert_eq!((staging_folders(&world).len(), world.drive.calls().to("import_create")), (0, 2));
}

#[test]
fn a_staging_folder_that_was_deleted_is_made_again_and_one_with_a_strangers_file_is_kept() {
    let world = World::new();
    let (source, target) = (Place::new_space(&world), Place::new_space(&world));
    world.drive.document(&source.at("Book"), "text");
    source.pull(&world).run().assert_ok();
    let fail_once = || {
        world.drive.fault(Fault::on("wiki_move_in").refuse(400, 131006));
        target.restore(&world).run().assert_exit(1);
        format!("{}/{}", world.drive.root(), staging_folders(&world)[0])
    };
    world.drive.delete(&fail_once());
    target.restore(&world).run().assert_actions(&[("Book.docx", "imported")]);

    target.empty(&world);
    let note = format!("{}/note.txt", fail_once());
    world.drive.put(&note, "mine");
    target.restore(&world).run().assert_ok().assert_says(&["it is not empty"]);

    assert_eq!(world.drive.read(&note), "mine");
    assert_eq!(target.shape(&world), source.shape(&world));
}

#[test]
fn a_folder_that_is_only_hidden_is_not_made_again() {
    let (world, _) = backup_of(&["Secret/Plan"]);
    world.drive.deny("Secret", "see");

    let outcome = assert_writes_nothing(&world, Place::home(&world).restore(&world));

    outcome.assert_actions(&[("Secret", "skipped")]).assert_says(&["may no longer see it"]);
    assert_eq!(outcome.item("Secret")["reason"], "hidden");
}

#[test]
fn nothing_goes_into_a_folder_that_cannot_be_listed() {
    let (world, _) = backup_of(&["Closed/Plan", "Open"]);
    world.drive.delete("Open");
    world.drive.deny("Closed", "read");

    let outcome = Place::home(&world).restore(&world).run();

    outcome.assert_actions(&[
        ("Closed", "present"),
        ("Closed/Plan.docx", "failed"),
        ("Open.docx", "imported"),
    ]);
}
