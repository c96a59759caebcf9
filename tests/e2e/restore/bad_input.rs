//! A manifest is input like any other.

use serde_json::{Value, json};

use super::{MANIFEST, Place, assert_writes_nothing, manifest_of, verify};
use crate::support::World;

fn backed_up() -> World {
    let world = World::new();
    world.drive.put("dir/a.txt", "a");
    world.drive.document("Notes", "text");
    Place::home(&world).pull(&world).run().assert_ok();
    world
}

/// The manifest after a change, with no checksum to give the change away.
fn edited(world: &World, change: impl FnOnce(&mut Value)) -> String {
    let mut manifest = manifest_of(world);
    manifest.as_object_mut().unwrap().remove("checksum");
    change(&mut manifest);
    manifest.to_string()
}

#[test]
fn a_manifest_that_cannot_be_trusted_is_refused_with_the_cause_and_nothing_is_written() {
    let world = backed_up();
    let (good, target) = (world.local.read(MANIFEST), Place::new_folder(&world));
    world.drive.put("new.txt", "new");
    let with_path = |path: &str| edited(&world, |manifest| manifest["entries"][0]["path"] = path.into());
    let cases = [
        (String::new(), "is damaged"),
        (good[..good.len() / 2].to_owned(), "is damaged"),
        (good.replace("\"Notes\"", "\"Motes\""), "checksum"),
        (good.replace("\"checksum\"", "\"checksun\""), "unknown field"),
        (json!({"format": 3, "trees": []}).to_string(), "has format 3"),
        (edited(&world, |manifest| manifest["format"] = 3.into()), "upgrade larkferry"),
        (with_path("../outside.txt"), "does not lie inside the directory"),
        (with_path("/etc/hostname"), "does not lie inside the directory"),
        (with_path("dir/a.txt"), "twice"),
        (
            edited(&world, |manifest| drop(manifest["entries"][0].as_object_mut().unwrap().remove("sha256"))),
            "no sha256",
        ),
    ];
    for (text, cause) in cases {
        world.local.write(MANIFEST, &text);
        let before = world.local.tree();

        let restored = assert_writes_nothing(&world, target.restore(&world));

        for outcome in [restored, verify(&world), world.pull([])] {
            outcome.assert_error(2, "validation").assert_says(&[MANIFEST, cause]);
        }
        assert_eq!(world.local.tree(), before);
    }
}

#[test]
fn no_link_leads_a_restore_out_of_the_backup() {
    let world = backed_up();
    let target = Place::new_folder(&world);
    world.work.write("outside/a.txt", "a");
    world.work.write("outside/Notes.docx", world.local.bytes("Notes.docx"));
    for (path, outside) in [("dir", "outside"), ("Notes.docx", "outside/Notes.docx")] {
        world.local.remove(path);
        world.local.symlink(path, world.work.path(outside));
    }

    target
        .restore(&world)
        .run()
        .assert_failed("dir/a.txt", "backup_damaged")
        .assert_failed("Notes.docx", "backup_damaged");

    assert_eq!(target.shape(&world), ["dir | dir | folder | "]);
    assert_eq!(verify(&world).assert_exit(1).bucket("damaged"), ["Notes.docx"]);
}

#[test]
fn a_backup_is_whole_after_an_archive_an_editor_or_a_disk_that_decomposes_names() {
    let world = backed_up();
    world.drive.put("caf\u{E9}/r\u{E9}sum\u{E9}.txt", "cv");
    world.drive.mkdir("empty");
    let (home, target) = (Place::home(&world), Place::new_folder(&world));
    home.pull(&world).run().assert_ok();
    let copy = world.second_machine();
    let unpack = format!("tar -C '{}' -cf - . | tar -C local -xmf -", world.local.root().display());
    copy.program("sh").args(["-c", &unpack]).run().assert_ok();
    copy.local.rename("caf\u{E9}/r\u{E9}sum\u{E9}.txt", "cafe\u{301}/re\u{301}sume\u{301}.txt");
    copy.local.folders().iter().for_each(|dir| drop(std::fs::remove_dir(copy.local.path(dir))));
    let indented = serde_json::to_string_pretty(&manifest_of(&copy)).unwrap();
    copy.local.write(MANIFEST, format!("\u{FEFF}{}", indented.replace('\n', "\r\n")));

    assert_eq!(verify(&copy).assert_ok().bucket("extra"), [""; 0]);
    target.restore(&copy).run().assert_ok();

    assert_eq!(target.shape(&world), home.shape(&world));
}

#[test]
fn a_wrong_path_target_or_directory_is_refused_before_any_call() {
    let world = backed_up();
    let home = Place::home(&world);
    let stranger = world.second_machine();
    world.drive.reset_calls();
    let cases = [
        (home.restore(&world).args(["--path", "Notes"]), "with its extension"),
        (home.restore(&world).args(["--path", "../local"]), "not a path inside the backup"),
        (home.restore(&world).args(["--wiki-space", "7"]), "mutually exclusive"),
        (world.command(["drive", "+restore", "--local-dir", "local"]), "--folder-token"),
        (home.restore(&stranger), "+pull --manifest"),
        (stranger.command(["drive", "+verify", "--local-dir", "local"]), "+pull --manifest"),
    ];
    for (command, way_out) in cases {
        command.run().assert_error(2, "validation").assert_says(&[way_out]);
    }
    world.drive.assert_calls(&[]);
}
