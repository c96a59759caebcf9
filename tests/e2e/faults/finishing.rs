//! Jobs that would otherwise fail for ever, or lose something on the way.

use std::os::unix::fs::MetadataExt;

use crate::support::{Fault, Point, World};

const DELETE_LOCAL: [&str; 2] = ["--delete-local", "--yes"];

#[test]
fn files_that_always_fail_go_after_the_others() {
    let world = World::new();
    world.drive.put_many((10..26).map(|number| (format!("f{number}"), "text")));
    (10..22).for_each(|number| world.drive.deny(&format!("f{number}"), "download"));

    (0..3).for_each(|_| drop(world.pull(["--max-calls", "10"])));

    assert_eq!(world.local.paths(), ["f22", "f23", "f24", "f25"]);
}

#[test]
fn a_renamed_folder_is_followed_with_no_second_copy() {
    let world = World::synced(&[("old/a", "one"), ("kept", "two")]);
    let inode = |path| world.local.path(path).metadata().unwrap().ino();
    let before = inode("old/a");
    world.drive.rename("old", "new");

    world.pull(DELETE_LOCAL).assert_ok();

    world.assert_both_hold(&[("new/a", "one"), ("kept", "two")]);
    assert_eq!(inode("new/a"), before);
}

#[test]
fn a_change_of_kind_is_followed_only_under_a_delete_flag() {
    let (before, after) = ([("d/e/a", "one"), ("f", "two")], [("d", "three"), ("f/g/b", "four")]);
    let world = World::synced(&before);
    ["d", "f"].iter().for_each(|path| world.drive.delete(path));
    world.drive.put_many(after);
    world.pull([]).assert_failed("d", "path_type_conflict");
    world.pull(DELETE_LOCAL).assert_ok();
    world.assert_both_hold(&after);

    ["d", "f"].iter().for_each(|path| world.local.remove(path));
    world.local.write_many(&before);
    world.push([]).assert_failed("f", "path_type_conflict");
    world.push(["--delete-remote", "--yes"]).assert_ok();
    world.assert_both_hold(&before);
}

#[test]
fn an_edited_file_does_not_make_way_for_a_folder_on_drive() {
    let world = World::synced(&[("f", "one")]);
    world.drive.overwrite("f", "edited");
    world.local.remove("f");
    world.local.write("f/a", "two");

    world.push(["--delete-remote", "--yes", "--if-exists", "smart"]).assert_failed("f", "both_changed");

    world.assert_drive_holds(&[("f", "edited")]);
    assert_eq!(world.drive.folders(), [""; 0]);
}

#[test]
fn a_deleted_folder_whose_token_is_called_a_bad_parameter_is_followed() {
    let world = World::new();
    world.local.write_many(&[("d/a", "one"), ("kept", "two")]);
    world.sync([]).assert_ok();
    world.drive.fault(Fault::on("list").about(&world.drive.token("d")).refuse(400, 1_061_002).forever());
    world.drive.delete("d");

    world.sync(["--delete", "--yes"]).assert_ok();

    world.assert_both_hold(&[("kept", "two")]);
}

#[test]
fn a_document_that_keeps_moving_into_folders_that_were_just_listed_keeps_its_export() {
    let world = World::new();
    world.drive.put_many((0..20).map(|number| (format!("d{number}/f"), "text")));
    let (document, mut folder) = (world.drive.document("d0/Plan", "the plan"), "d0".to_owned());
    for night in 0..24 {
        world.drive.advance_clock(86_400);
        std::fs::remove_dir_all(world.config_dir.join("tokens")).ok();
        world.drive.reset_calls();
        world
            .mirror("+pull", ["--max-listing-age", "7d", "--export", "all"])
            .args(DELETE_LOCAL)
            .run()
            .assert_ok();

        assert!(world.local.paths().iter().any(|path| path.ends_with("Plan.docx")), "night {night}");
        let mut listed =
            world.drive.log().into_iter().filter(|call| call.endpoint == "list").map(|call| call.name);
        if night >= 7
            && let Some(next) = listed.find(|name| name.starts_with('d') && *name != folder)
        {
            world.drive.rename(&document, &format!("{next}/Plan"));
            folder = next;
        }
    }
}

#[test]
fn a_log_that_grows_before_its_turn_is_sent_as_it_is_then() {
    let world = World::new();
    for (before, after) in [("one", "one two"), ("one two three", "one two three four")] {
        world.local.write("log", before);
        let grow = || {
            // The directory is read while the folder is listed.
            std::thread::sleep(std::time::Duration::from_millis(300));
            world.local.write("log", after);
        };

        world.interfere(world.mirror("+push", []), Fault::on("list").hold(Point::Before), grow).assert_ok();

        world.assert_drive_holds(&[("log", after)]);
    }
}

#[test]
fn a_wiki_that_was_restored_from_pages_takes_the_next_push() {
    let world = World::new();
    let space = world.drive.wiki_space();
    let at = |path: &str| format!("{space}/{path}");
    world.drive.documents([(at("Docs"), "the top"), (at("Docs/Guide"), "first")]);
    let top = world.drive.wiki_token(&at("Docs"));
    let run = |verb, flags: &[&str]| {
        world.command(["drive", verb, "--local-dir", "local", "--wiki-token", &top]).args(flags).run()
    };
    run("+pull", &["--pages", "--manifest"]).assert_ok();
    world.drive.delete(&at("Docs/Guide"));
    run("+restore", &[]).assert_ok();
    world.local.write("Guide.md", world.local.read("Guide.md").replace("first", "second"));

    run("+push", &["--pages"]).assert_ok();

    assert_eq!(world.drive.read(&at("Docs/Guide")).trim(), "second");
}

#[test]
fn a_blank_answer_keeps_both_versions_of_a_file_and_of_a_page() {
    let world = World::new();
    world.local.write_many(&[("file", "one"), ("page.md", "one")]);
    world.sync(["--pages"]).assert_ok();
    world.local.write_many(&[("file", "mine"), ("page.md", "mine")]);
    ["file", "page"].iter().for_each(|path| world.drive.overwrite(path, "theirs"));

    world.mirror("+sync", ["--pages", "--on-conflict", "ask"]).stdin("\n\n").run().assert_ok();

    let texts: Vec<_> = world.local.paths().iter().map(|path| world.local.read(path)).collect();
    let count = |word| texts.iter().filter(|text| text.contains(word)).count();
    assert_eq!((count("mine"), count("theirs")), (2, 2), "{texts:?}");
}
