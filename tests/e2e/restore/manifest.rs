//! How a pull keeps the manifest.

use std::fs;
use std::os::unix::fs::MetadataExt;

use serde_json::Value;

use super::{MANIFEST, Place, copy_of, manifest_of, verify};
use crate::support::{Put, World};

fn entry(world: &World, path: &str) -> Value {
    let entries = manifest_of(world)["entries"].take();
    entries.as_array().unwrap().iter().find(|entry| entry["path"] == path).cloned().unwrap_or_default()
}

#[test]
fn with_the_state_lost_and_the_manifest_kept_a_pull_exports_and_downloads_nothing() {
    for (place_in, listing) in
        [(Place::home as fn(&World) -> Place, "list"), (Place::new_space, "wiki_children")]
    {
        let world = World::new();
        let place = place_in(&world);
        place.fill(&world).pull(&world).run().assert_ok();
        fs::remove_dir_all(&world.state_dir).unwrap();

        for machine in [&world, &copy_of(&world)] {
            world.drive.reset_calls();
            place.pull(machine).run().assert_ok();
            world.drive.assert_calls(&[(listing, 2)]);
        }
    }
}

#[test]
fn the_manifest_vouches_for_nothing_that_has_changed_on_either_side() {
    let world = World::new();
    let home = Place::home(&world);
    world.drive.put_many([("edited.txt", "old"), ("rotten.txt", "sound")]);
    world.drive.document("Notes", "old");
    home.pull(&world).run().assert_ok();
    let copy = copy_of(&world);
    world.drive.overwrite("edited.txt", "new");
    world.drive.overwrite("Notes", "new");
    copy.local.write("rotten.txt", "sounD");

    home.pull(&copy).run().assert_ok();

    let read = ["edited.txt", "rotten.txt"].map(|path| copy.local.read(path));
    assert_eq!(read, ["new", "sound"]);
    assert!(copy.local.read("Notes.docx").contains("new"));
    verify(&copy).assert_ok();
}

#[test]
fn an_idle_pull_and_a_preview_leave_the_file_untouched() {
    let world = World::new();
    let space = Place::new_space(&world);
    space.pull(&world).args(["--preview"]).run().assert_ok();
    assert!(!world.local.exists(MANIFEST));
    space.fill(&world).pull(&world).run().assert_ok();
    let file = || {
        let metadata = world.local.path(MANIFEST).metadata().unwrap();
        (metadata.ino(), metadata.modified().unwrap(), world.local.read(MANIFEST))
    };
    let before = file();

    space.pull(&world).run().assert_ok();
    world.drive.document(&space.at("New"), "text");
    space.pull(&world).args(["--preview"]).run().assert_ok();

    assert_eq!(file(), before);
}

#[test]
fn it_has_the_title_token_type_link_time_size_and_hash_of_each_item() {
    let world = World::new();
    Place::home(&world).fill(&world).pull(&world).run().assert_ok();
    let (map, node) = (entry(&world, "Team/map.png"), world.drive.node("Team/map.png"));
    assert_eq!([&map["token"], &map["sha256"], &map["kind"]], [&node.token, &node.sha256, "file"]);
    assert_eq!([&map["size"], &map["time"]], [5, node.modified_ms / 1000]);
    assert_eq!([&map["url"], &map["parent"]], [&node.url, &world.drive.token("Team")]);
    assert_eq!(map["modified"], map["time"]);
    let sheet = entry(&world, "Q1／Q2.xlsx");
    assert_eq!([&sheet["title"], &sheet["type"], &sheet["kind"]], ["Q1/Q2", "sheet", "export"]);
}

#[test]
fn every_later_pull_keeps_it_current_and_a_gone_item_stays_as_long_as_its_file() {
    let world = World::new();
    world.drive.put_many([("a.txt", "a"), ("kept.txt", "k"), ("skipped.txt", "s")]);
    world.drive.document("Notes", "text");
    Place::home(&world).pull(&world).run().assert_ok();
    world.drive.delete("a.txt");
    world.drive.put("b.txt", "b");

    world.pull(["--exclude", "skipped.txt"]).assert_ok();

    assert_eq!(entry(&world, "a.txt")["gone"], true);
    for path in ["b.txt", "Notes.docx", "skipped.txt"] {
        assert_eq!(
            (entry(&world, path)["sha256"].is_string(), &entry(&world, path)["gone"]),
            (true, &Value::Null),
            "{path}"
        );
    }
    world.pull(["--delete-local", "--yes"]).assert_ok();
    assert_eq!(entry(&world, "a.txt"), Value::Null);
    verify(&world).assert_ok();
}

#[test]
fn it_is_never_transferred_and_is_no_base_for_a_sync() {
    let world = World::new();
    world.drive.put_many([("a.txt", "a"), ("b.txt", "b")]);
    world.drive.document("Notes", "text");
    Place::home(&world).pull(&world).run().assert_ok();
    let copy = copy_of(&world);
    copy.local.remove("a.txt");

    copy.sync(["--delete", "--yes"]).assert_actions(&[("a.txt", "downloaded")]);
    copy_of(&world).push([]).assert_ok();

    world.assert_drive_holds(&[("a.txt", "a"), ("b.txt", "b")]);
}

#[test]
fn a_local_edit_that_a_pull_spares_does_not_pass_for_the_backup() {
    let world = World::new();
    world.drive.put("a.txt", "theirs");
    world.pull(["--manifest"]).assert_ok();
    world.local.write("a.txt", "mine");

    world.pull(["--if-exists", "skip"]).assert_ok();

    assert_eq!(verify(&world).bucket("damaged"), ["a.txt"]);
}

#[test]
fn a_file_that_a_local_link_kept_out_is_listed_as_left_out() {
    let world = World::new();
    world.drive.put("a.txt", "a");
    world.local.symlink("a.txt", "elsewhere");

    world.pull(["--manifest"]);

    assert_eq!(verify(&world).bucket("left_out"), ["a.txt"]);
}

#[test]
fn a_folder_with_a_slash_in_its_name_comes_back_with_it() {
    let world = World::new();
    let (home, target) = (Place::home(&world), Place::new_folder(&world));
    world.drive.add(Put::named("", "In/Out").kind("folder"));
    home.pull(&world).run().assert_ok();

    target.restore(&world).run().assert_actions(&[("In／Out", "folder_created")]);

    assert_eq!(target.shape(&world), home.shape(&world));
}
