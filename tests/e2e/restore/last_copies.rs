//! A backup follows each item by its token, and destroys no last copy.

use std::fs;

use super::{MANIFEST, Place, complete, contents, copy_of, manifest_of, verify};
use crate::support::{Fault, Point, Put, World};

#[test]
fn a_deleted_item_moves_aside_for_a_new_one_of_its_name() {
    for (kind, flags, path) in [
        ("docx", &["--export", "all"][..], "Plan.docx"),
        ("docx", &["--pages"], "Plan.md"),
        ("file", &[], "Plan"),
    ] {
        for place_in in [Place::home, Place::new_space] {
            for loses_state in [false, true] {
                let world = World::new();
                let place = place_in(&world);
                let pull = || place.command(&world, "+pull").args(flags).args(["--manifest"]);
                let add = |text| world.drive.add(Put::named(&place.token, "Plan").kind(kind).content(text));
                let old = add("the old plan");
                pull().run().assert_ok();
                world.drive.delete(&old);
                add("the new plan");
                if loses_state {
                    fs::remove_dir_all(&world.state_dir).unwrap();
                }
                let before = world.local.tree();

                let foreseen = pull().args(["--preview"]).run().assert_ok().actions();
                assert_eq!(world.local.tree(), before);
                let outcome = pull().run();

                assert_eq!(outcome.assert_ok().actions(), foreseen);
                assert!(world.local.read(path).contains("the new plan"), "{outcome}");
                let aside = outcome.items().into_iter().find(|item| item["from_path"] == path).unwrap();
                assert!(world.local.read(aside["rel_path"].as_str().unwrap()).contains("the old plan"));
                pull().run().assert_ok();
                assert_eq!(complete(&world).assert_ok().bucket("extra"), [""; 0]);
                assert_eq!(contents(&world, &[]), ["Plan: the new plan", "Plan: the old plan"]);
                assert_eq!(contents(&world, &["--skip-gone"]), ["Plan: the new plan"]);
            }
        }
    }
}

#[test]
fn a_deleted_folder_or_file_moves_aside_for_either_kind() {
    let world = World::new();
    let home = Place::home(&world);
    world.drive.put_many([("a/in.txt", "1"), ("b/in.txt", "2"), ("c", "3")]);
    home.pull(&world).run().assert_ok();
    for path in ["a", "b", "c"] {
        world.drive.delete(path);
    }
    world.drive.put_many([("a/in.txt", "4"), ("b", "5"), ("c/in.txt", "6")]);

    home.pull(&world).run().assert_ok();

    assert_eq!(["a/in.txt", "b", "c/in.txt"].map(|path| world.local.read(path)), ["4", "5", "6"]);
    complete(&world).assert_ok();
    assert_eq!(
        contents(&world, &[]),
        ["a/", "a/", "a/in.txt: 1", "a/in.txt: 4", "b/", "b/in.txt: 2", "b: 5", "c/", "c/in.txt: 6", "c: 3"]
    );
}

#[test]
fn a_file_that_is_uploaded_anew_with_the_same_bytes_gains_no_twin() {
    let world = World::new();
    world.drive.put("report.csv", "the same");
    world.pull(["--manifest"]).assert_ok();
    world.drive.delete("report.csv");
    world.drive.put("report.csv", "the same");

    world.pull([]).assert_ok();

    assert_eq!(world.local.paths(), [MANIFEST, "report.csv"]);
    assert_eq!(contents(&world, &[]), ["report.csv: the same"]);
}

#[test]
fn a_renamed_item_is_the_same_item_and_comes_back_under_its_last_name() {
    for (flags, path) in [(&["--export", "all"][..], "Done/Final.docx"), (&["--pages"], "Done/Final.md")] {
        let world = World::new();
        let pull = || world.mirror("+pull", ["--manifest"]).args(flags).run();
        world.drive.mkdir("Done");
        let document = world.drive.document("Draft", "text");
        pull().assert_ok();
        world.drive.rename("Draft", "Done/Final");
        pull().assert_ok();
        assert_eq!(world.local.paths(), [MANIFEST, path]);
        assert_eq!(verify(&world).assert_ok().summary()["gone"], 0);
        world.drive.delete(&document);
        pull().assert_ok();

        assert_eq!(contents(&world, &["--path", path]), ["Done/", "Done/Final: text"]);
    }
}

#[test]
fn files_that_swap_names_and_a_renamed_folder_cost_no_download() {
    let world = World::new();
    world.drive.put_many([("a", "1"), ("b", "2"), ("old/kept", "3"), ("old/lost", "4")]);
    world.pull(["--manifest"]).assert_ok();
    world.drive.delete("old/lost");
    for (from, to) in [("a", "c"), ("b", "a"), ("c", "b"), ("old", "new")] {
        world.drive.rename(from, to);
    }
    world.drive.reset_calls();

    world.pull([]).assert_ok();

    assert_eq!(["a", "b", "new/kept"].map(|path| world.local.read(path)), ["2", "1", "3"]);
    assert!(!world.local.exists("old/kept"));
    assert_eq!(contents(&world, &["--path", "new"]), ["new/", "new/kept: 3", "new/lost: 4"]);
}

#[test]
fn of_two_formats_the_one_that_can_be_imported_comes_back_under_the_last_name() {
    let world = World::new();
    let document = world.drive.document("Notes", "text");
    world.pull(["--manifest", "--export", "all"]).assert_ok();
    world.drive.rename("Notes", "Minutes");
    world.pull(["--export", "docx=pdf"]).assert_ok();
    assert_eq!(contents(&world, &[]), ["Minutes: text"]);

    world.drive.delete(&document);
    world.pull(["--export", "docx=pdf"]).assert_ok();
    assert_eq!(contents(&world, &["--path", "Minutes.pdf"]), ["Minutes: text"]);
}

#[test]
fn all_that_a_killed_pull_has_landed_comes_back_on_another_machine() {
    let world = World::new();
    world.drive.put_many([("d/a", "1"), ("d/b", "2")]);
    let pull = || world.mirror("+pull", ["--manifest", "--jobs", "1"]);
    let second_download = || Fault::on("download").skip(1).hold(Point::Before);
    world.kill_at(pull(), second_download());
    assert_eq!(contents(&world, &[]), ["d/", "d/a: 1"]);
    assert_eq!(verify(&world).assert_exit(1).bucket("left_out"), ["d/b"]);

    pull().run().assert_ok();
    world.drive.overwrite("d/a", "3");
    world.drive.overwrite("d/b", "4");
    world.kill_at(pull(), second_download());

    assert_eq!(contents(&world, &[]), ["d/", "d/a: 3", "d/b: 2"]);
    assert_eq!(verify(&world).assert_exit(1).bucket("damaged"), [""; 0]);
    pull().run().assert_ok();
    assert_eq!(world.local.paths(), [MANIFEST, "d/a", "d/b"]);
}

#[test]
fn a_first_manifest_takes_in_what_was_pulled_and_has_been_deleted_since() {
    for flags in [&["--export", "all"][..], &["--pages"]] {
        let world = World::new();
        world.drive.document("Team/Notes", "text");
        world.drive.put("Team/a.txt", "a");
        world.mirror("+pull", []).args(flags).run().assert_ok();
        world.drive.delete("Team");

        world.mirror("+pull", ["--manifest"]).args(flags).run().assert_ok();

        assert_eq!(contents(&world, &[]), ["Team/", "Team/Notes: text", "Team/a.txt: a"]);
    }
}

#[test]
fn a_last_copy_that_has_vanished_is_warned_of_once() {
    let world = World::new();
    world.drive.put_many([("lost.txt", "1"), ("dropped.txt", "2")]);
    world.pull(["--manifest"]).assert_ok();
    world.drive.delete("lost.txt");
    world.pull([]).assert_ok();
    world.local.remove("lost.txt");

    world.pull([]).assert_ok().assert_says(&["warning:", "last copy", "lost.txt"]);

    world.drive.delete("dropped.txt");
    assert_eq!(world.pull(["--delete-local", "--yes", "--max-delete", "1"]).assert_ok().stderr, "");
}

#[test]
fn another_source_is_refused_unless_it_is_meant() {
    let world = World::new();
    let other = Place::new_folder(&world);
    world.drive.put("a.txt", "ours");
    world.drive.put(&other.at("a.txt"), "theirs");
    world.pull(["--manifest"]).assert_ok();

    for verb in ["+pull", "+sync"] {
        let refused = other.command(&world, verb).run();
        refused.assert_error(2, "validation").assert_says(&[&world.drive.folder, "--other-target"]);
    }
    assert_eq!(world.local.read("a.txt"), "ours");

    other.pull(&world).args(["--other-target"]).run().assert_ok();
    other.pull(&world).run().assert_ok();
    assert_eq!(manifest_of(&world)["source"], format!("folder {}", other.token));
    assert_eq!(contents(&copy_of(&world), &[]), ["a.txt: ours", "a.txt: theirs"]);
}

#[test]
fn an_item_that_was_restored_to_its_source_is_kept_but_does_not_come_back_twice() {
    for place_in in [Place::home, Place::new_space] {
        let world = World::new();
        let place = place_in(&world);
        place.fill(&world).pull(&world).run().assert_ok();
        let before = contents(&world, &[]);
        place.empty(&world);
        for _ in 0..2 {
            place.restore(&world).run().assert_ok();
        }
        world.drive.overwrite(&place.at("Team/map.png"), "a new map");

        place.pull(&world).run().assert_ok();

        let now: Vec<_> = before.iter().map(|line| line.replace("a map", "a new map")).collect();
        assert_eq!(contents(&world, &[]), now);
        let old = world.local.tree().into_iter().find(|(_, text)| text == "a map").unwrap().0;
        assert!(contents(&world, &["--path", &old]).contains(&"Team/map.png: a map".into()));
    }
}

#[test]
fn with_a_delete_flag_the_manifest_follows_renames_and_then_rests() {
    let world = World::new();
    let pull =
        || world.pull(["--manifest", "--export", "all", "--delete-local", "--prune-empty-dirs", "--yes"]);
    world.drive.put_many([("old/a", "1"), ("b", "2"), ("c", "3")]);
    world.drive.document("old/Notes", "text");
    pull().assert_ok();
    world.drive.rename("old", "new");

    assert_eq!(pull().assert_ok().stderr, "");

    assert_eq!(complete(&world).assert_ok().summary()["gone"], 0);
    assert_eq!(contents(&world, &[]), ["b: 2", "c: 3", "new/", "new/Notes: text", "new/a: 1"]);
    let manifest = world.local.read(MANIFEST);
    pull().assert_ok();
    assert_eq!(world.local.read(MANIFEST), manifest);
}

#[test]
fn a_change_of_kind_is_followed_under_a_delete_flag() {
    let world = World::new();
    world.drive.put_many([("d/e/a", "one"), ("f", "two")]);
    world.pull(["--manifest"]).assert_ok();
    world.drive.delete("d");
    world.drive.delete("f");
    world.drive.put_many([("d", "three"), ("f/g/b", "four")]);

    world.pull(["--delete-local", "--yes"]).assert_ok();

    complete(&world).assert_ok();
    assert_eq!(contents(&world, &[]), ["d: three", "f/", "f/g/", "f/g/b: four"]);
}
