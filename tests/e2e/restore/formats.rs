//! The sample of each stored format opens whole.

use std::fs;

use serde_json::json;

use super::{MANIFEST, Place, complete, contents, manifest_of, verify};
use crate::support::content::sha256;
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
fn a_backup_of_format_1_is_pulled_into_and_its_renamed_copy_comes_back_by_the_name_asked_for() {
    let world = World::new();
    world.drive.put("a.txt", "a");
    let copy = |path: &str, title: &str| {
        json!({"path": path, "kind": "export", "token": "doc", "title": title, "type": "docx", "time": 1_700_000_000,
            "size": 11, "sha256": sha256(b"[docx] text"), "gone": true})
    };
    let entries = [copy("Draft.docx", "Draft"), copy("Final.docx", "Final")];
    let source = format!("folder {}", world.drive.folder);
    let manifest =
        json!({"format": 1, "source": source, "finished": true, "entries": entries, "left_out": []});
    world.local.write_many(&[
        (MANIFEST, &*manifest.to_string()),
        ("Draft.docx", "[docx] text"),
        ("Final.docx", "[docx] text"),
    ]);

    world.pull([]).assert_ok();

    assert_eq!(manifest_of(&world)["format"], 2);
    complete(&world).assert_ok();
    assert_eq!(contents(&world, &["--path", "Final.docx"]), ["Final: text"]);
    assert_eq!(contents(&world, &[]).len(), 2);
}

#[test]
fn a_manifest_of_format_2_opens_with_the_log_of_a_pull_that_was_killed_between_two_lines() {
    let world = World::new();
    world.local.write_many(&[
        (MANIFEST, sample("manifest-2.json").as_str()),
        (".larkferry-manifest.log", sample("manifest-2.log").as_str()),
        ("Plan.docx", "[docx] new"),
        ("Plan__lark_0a1b2c3d4e5f.docx", "[docx] old"),
        ("lost.txt", "lost"),
        ("new/a.txt", "second"),
        ("new/b.txt", "first"),
    ]);

    let outcome = verify(&world);

    outcome.assert_exit(1).assert_says(&["not whole: the last pull did not finish"]);
    assert_eq!(outcome.bucket("extra"), [""; 0]);
    let restored = ["Plan: new", "new/", "new/a.txt: second", "new/b.txt: first", "new/lost.txt: lost"];
    assert_eq!(contents(&world, &[]), restored);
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
