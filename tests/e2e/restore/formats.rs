//! The sample of each stored format opens whole.

use std::fs;

use super::{MANIFEST, Place, verify};
use crate::support::{Put, World, sample};

#[test]
fn a_manifest_of_format_1_verifies_and_restores() {
    let world = World::new();
    world.local.write_many(&[
        (MANIFEST, sample("manifest-1.json").as_str()),
        ("Book.docx", "[docx] book"),
        ("Book/map.png", "a map"),
        ("Guide.assets/a.txt", "attached"),
        ("Guide.md", "# Guide\n"),
        ("Q1／Q2.xlsx", "[xlsx] figures"),
    ]);
    let target = Place::new_space(&world);

    let summary = verify(&world).assert_ok().summary();
    target.restore(&world).run().assert_ok();

    assert_eq!([&summary["files"], &summary["gone"], &summary["left_out"]], [5, 1, 1]);
    assert_eq!(world.drive.wiki_paths(&target.token), ["Q1/Q2", "Book", "Book/map.png", "Guide"]);
}

#[test]
fn every_step_in_the_records_of_a_restore_of_format_1_is_understood() {
    let world = World::new();
    let target = Place::new_folder(&world);
    for title in ["A", "B", "C", "D"] {
        world.drive.add(Put::at(title).kind("docx").content("text").token(&format!("doc{title}")));
    }
    world.drive.add(Put::at("E").content("text").token("boxE"));
    Place::home(&world).pull(&world).run().assert_ok();
    target.restore(&world).args(["--path", "E"]).run().assert_ok();
    let mut stores = fs::read_dir(&world.state_dir).unwrap().map(|entry| entry.unwrap().path());
    let records = stores.find(|path| path.to_string_lossy().contains("/restored-")).unwrap();
    fs::write(records, sample("restored-1")).unwrap();
    for (title, token) in [("Renamed", "newA"), ("Cut", "newB"), ("C", "newC")] {
        world.drive.add(Put::at(&target.at(title)).kind("docx").token(token));
    }

    let outcome = target.restore(&world).run();

    outcome
        .assert_failed("B.docx", "import_incomplete")
        .assert_says(&["\"C.docx\" was lost"])
        .assert_actions(&[
            ("A.docx", "present"),
            ("B.docx", "failed"),
            ("C.docx", "present"),
            ("D.docx", "imported"),
            ("E", "present"),
        ]);
}
