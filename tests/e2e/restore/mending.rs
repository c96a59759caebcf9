//! A backup of pages holds only what the source said, and needs no state directory.

use std::fs;

use super::{Place, complete, contents, verify};
use crate::support::documents::png;
use crate::support::{Fault, Point, Put, World};

fn pull(world: &World) -> crate::support::Command {
    world.mirror("+pull", ["--pages", "--manifest"])
}

#[test]
fn a_damaged_page_never_passes_for_the_source_and_the_hint_mends_it() {
    let damages: [fn(String) -> Vec<u8>; 3] = [
        |text| text.replace("First", "Worst").into(),
        |text| (text + "\n<!-- not from Drive -->\n").into(),
        |_| vec![0xFF; 20],
    ];
    for damage in damages {
        let world = World::new();
        world.drive.document("Guide", "First.\n\nSecond.");
        pull(&world).run().assert_ok();
        world.local.write("Guide.md", damage(world.local.read("Guide.md")));
        world.drive.replace_text("Guide", "Second", "Later");

        for _ in 0..2 {
            pull(&world).run();
            assert_eq!(
                verify(&world).assert_exit(1).assert_says(&["--no-cache"]).bucket("damaged"),
                ["Guide.md"]
            );
        }
        pull(&world).args(["--no-cache"]).run().assert_ok();

        complete(&world).assert_ok();
        assert_eq!(world.local.read("Guide.md"), "# Guide\n\nFirst.\n\nLater.\n");
    }
}

#[test]
fn the_hint_mends_a_damaged_or_missing_image_with_or_without_state() {
    for (is_missing, loses_state) in [(false, false), (false, true), (true, false), (true, true)] {
        let world = World::new();
        world.drive.add_image(&world.drive.document("Guide", "Text."), png(4, 3, 1), "A picture");
        pull(&world).run().assert_ok();
        let files = world.local.paths();
        let image = files.iter().find(|path| path.starts_with("Guide.assets/")).unwrap();
        if is_missing {
            world.local.remove(image)
        } else {
            world.local.write(image, png(4, 3, 2))
        }
        if loses_state {
            fs::remove_dir_all(&world.state_dir).unwrap();
        }
        verify(&world).assert_exit(1);

        pull(&world).args(["--no-cache"]).run().assert_ok();

        complete(&world).assert_ok();
        assert_eq!((world.local.bytes(image), &world.local.paths()), (png(4, 3, 1), &files));
    }
}

#[test]
fn pages_are_backed_up_and_kept_current_with_no_state_directory() {
    let world = World::new();
    world.work.write("file", "");
    let stateless = || pull(&world).env("LARKFERRY_STATE_DIR", world.work.path("file/state")).run();
    world.drive.documents([("Guide", "First."), ("Team/Rota", "Monday.")]);
    stateless().assert_ok();
    assert_eq!(contents(&world, &[]), ["Guide: First.", "Team/", "Team/Rota: Monday."]);
    world.drive.reset_calls();
    stateless().assert_ok();
    world.drive.assert_calls(&[("list", 2), ("batch_meta", 1)]);

    world.drive.replace_text("Guide", "First", "Second");
    world.drive.rename("Team/Rota", "Shifts");
    stateless().assert_ok();

    assert_eq!(complete(&world).assert_ok().bucket("extra"), [""; 0]);
    assert_eq!(contents(&world, &[]), ["Guide: Second.", "Shifts: Monday.", "Team/"]);
}

#[test]
fn the_pages_that_a_killed_pull_has_landed_come_back_with_their_images() {
    let world = World::new();
    world.drive.add_image(&world.drive.document("A", "One."), png(4, 3, 1), "A picture");
    world.drive.add_image(&world.drive.document("B", "Two."), png(4, 3, 2), "Another");
    world
        .kill_at(pull(&world).args(["--jobs", "1"]), Fault::on("media_download").skip(1).hold(Point::Before));
    let target = Place::new_folder(&world);

    target.restore(&world).run().assert_actions(&[("A.md", "published")]);

    assert_eq!(verify(&world).bucket("extra"), [""; 0]);
    assert_eq!(world.drive.all_blocks(&target.at("A"))[1].kind, "image");
}

#[test]
fn a_renamed_wiki_page_takes_its_children_and_files_along() {
    let world = World::new();
    let space = Place::new_space(&world);
    let pull = || space.command(&world, "+pull").args(["--pages", "--export", "all", "--manifest"]).run();
    world.drive.documents([(space.at("Old"), "Top."), (space.at("Old/Part"), "Part.")]);
    world.drive.put(&space.at("Old/map.png"), "a map");
    pull().assert_ok();
    world.drive.rename(&space.at("Old"), &space.at("New"));

    pull().assert_ok();

    assert_eq!(complete(&world).assert_ok().bucket("extra"), [""; 0]);
    assert_eq!(contents(&world, &[]), ["New/", "New/Part: Part.", "New/map.png: a map", "New: Top."]);
}

#[test]
fn a_wiki_file_with_the_title_of_a_page_that_has_children_is_backed_up_too() {
    let world = World::new();
    let space = Place::new_space(&world);
    world.drive.documents([(space.at("Plan"), "Top."), (space.at("Plan/Part"), "Part.")]);
    world.drive.add(Put::named(&space.token, "Plan").content("a file"));

    space.command(&world, "+pull").args(["--pages", "--manifest"]).run().assert_ok();

    assert_eq!(contents(&world, &[]), ["Plan/", "Plan/Part: Part.", "Plan: Top.", "Plan: a file"]);
}

#[test]
fn twin_wiki_pages_whose_files_landed_before_a_kill_are_told_apart() {
    let world = World::new();
    let space = Place::new_space(&world);
    for text in ["One.", "Two."] {
        let page = world.drive.add(Put::named(&space.token, "2025").kind("docx").content(text));
        world.drive.add(Put::named(&page, "a.txt").content(text));
    }
    let pull = || space.command(&world, "+pull").args(["--pages", "--manifest"]);
    world.kill_at(pull(), Fault::on("doc_get").hold(Point::Before).forever());

    pull().run().assert_ok();

    complete(&world).assert_ok();
    assert_eq!(
        contents(&world, &[]),
        ["2025/", "2025/", "2025/a.txt: One.", "2025/a.txt: Two.", "2025: One.", "2025: Two."]
    );
}

#[test]
fn a_file_that_takes_the_name_of_a_folder_of_pages_is_backed_up_at_once() {
    let world = World::new();
    world.drive.document("Plan/Notes", "Text.");
    pull(&world).run().assert_ok();
    world.drive.rename("Plan", "Old");
    world.drive.put("Plan", "a file");

    for _ in 0..2 {
        pull(&world).run().assert_ok();
        assert_eq!(contents(&world, &[]), ["Old/", "Old/Notes: Text.", "Plan: a file"]);
    }

    assert_eq!(world.local.read("Plan"), "a file");
}
