//! A directory that was pulled with `--pages`.

use super::{Place, assert_writes_nothing, copy_of, verify};
use crate::support::documents::png;
use crate::support::{Fault, Point, Put, World};

/// Two pages, of which one has an image and a link to the other.
fn pull_pages(world: &World, source: &Place) {
    let second = world.drive.document(&source.at("Zebra"), "Stripes.");
    let url = format!("{}/wiki/{}", world.drive.url, world.drive.wiki_token(&second));
    let first = world.drive.document(&source.at("Guide"), &format!("See [the zebra]({url})."));
    world.drive.add_image(&first, png(4, 3, 1), "A picture");
    world.drive.document(&source.at("Guide/Part"), "A part.");
    source.command(world, "+pull").args(["--pages", "--manifest"]).run().assert_ok();
}

fn image_of(world: &World, page: &str) -> Vec<u8> {
    let image = world.drive.all_blocks(page).into_iter().find(|block| block.kind == "image").unwrap();
    world.drive.media(&image.token)
}

#[test]
fn a_wiki_comes_back_in_order_with_its_images_and_with_links_to_the_new_pages() {
    let world = World::new();
    let space = Place::new_space(&world);
    pull_pages(&world, &space);
    let copy = copy_of(&world);
    assert_eq!(verify(&copy).assert_ok().bucket("extra"), [""; 0]);
    space.empty(&world);

    let outcome = space.restore(&copy).run();

    outcome.assert_actions(&[
        ("Zebra.md", "published"),
        ("Guide.md", "published"),
        ("Guide/Part.md", "published"),
    ]);
    assert_eq!(world.drive.wiki_paths(&space.token), ["Zebra", "Guide", "Guide/Part"]);
    assert_eq!(image_of(&world, &space.at("Guide")), png(4, 3, 1));
    let guide = world.drive.read(&space.at("Guide"));
    assert!(guide.contains(&world.drive.wiki_token(&space.at("Zebra"))), "{guide}");
    assert_writes_nothing(&world, space.restore(&copy)).assert_ok();
}

#[test]
fn a_killed_restore_finishes_its_pages_even_without_its_records_and_spares_what_a_person_wrote() {
    let world = World::new();
    let (source, target) = (Place::new_space(&world), Place::new_space(&world));
    pull_pages(&world, &source);
    world.kill_at(target.restore(&world), Fault::on("wiki_create").skip(2).hold(Point::After));
    world.drive.append(&target.at("Zebra"), "Written meanwhile.");

    target.restore(&copy_of(&world)).run().assert_ok();
    assert_eq!(image_of(&world, &target.at("Guide")), png(4, 3, 1));
    target.restore(&world).run().assert_failed("Zebra.md", "both_changed");

    assert_eq!(world.drive.read(&target.at("Zebra")).trim(), "Written meanwhile.");
    assert_eq!(world.drive.wiki_paths(&target.token), ["Zebra", "Guide", "Guide/Part"]);
}

#[test]
fn a_page_restore_may_be_killed_after_any_write() {
    let world = World::new();
    let source = Place::home(&world);
    world.drive.add_image(&world.drive.document("Guide", "Text."), png(4, 3, 1), "A picture");
    source.command(&world, "+pull").args(["--pages", "--manifest"]).run().assert_ok();
    for writes in 0.. {
        let target = Place::new_folder(&world);
        let held = world.drive.fault(Fault::on_writes().skip(writes).hold(Point::After).forever());
        let running = target.restore(&world).spawn();
        let was_killed = held.wait_unless_ended(&running).is_some();
        running.kill();
        held.disconnect();

        target.restore(&world).run().assert_ok();

        assert_eq!(target.shape(&world).len(), 1);
        assert_eq!(world.drive.all_blocks(&target.at("Guide")).len(), 2, "after {writes} writes");
        assert_eq!(image_of(&world, &target.at("Guide")), png(4, 3, 1));
        if !was_killed {
            return assert!(writes > 2);
        }
    }
}

#[test]
fn a_small_budget_gets_through_the_pages_in_several_runs() {
    let world = World::new();
    let (source, target) = (Place::new_space(&world), Place::new_space(&world));
    pull_pages(&world, &source);

    let codes: Vec<_> = (0..12)
        .map(|_| target.restore(&world).args(["--max-calls", "12"]).run().code)
        .take_while(|&code| code != 0)
        .collect();

    assert!((1..12).contains(&codes.len()) && codes.iter().all(|&code| code == 75), "{codes:?}");
    assert_eq!(image_of(&world, &target.at("Guide")), png(4, 3, 1));
    assert_eq!(world.drive.read(&target.at("Guide/Part")).trim(), "A part.");
}

#[test]
fn a_damaged_image_fails_its_page_before_any_write() {
    let world = World::new();
    world.drive.add_image(&world.drive.document("Guide", "Text."), png(4, 3, 1), "A picture");
    world.pull(["--pages", "--manifest"]).assert_ok();
    let image = world.local.paths().into_iter().find(|path| path.starts_with("Guide.assets/")).unwrap();
    world.local.write(&image, png(4, 3, 2));

    let outcome = assert_writes_nothing(&world, Place::new_folder(&world).restore(&world));

    outcome.assert_failed("Guide.md", "backup_damaged");
    assert_eq!(verify(&world).bucket("damaged"), [image]);
}

#[test]
fn a_page_with_a_whiteboard_comes_back_with_its_text_and_a_line_in_its_place() {
    let world = World::new();
    let target = Place::new_folder(&world);
    world.drive.add_whiteboard(&world.drive.document("Guide", "Text."));
    world.pull(["--pages", "--manifest"]).assert_ok();

    target.restore(&world).run().assert_actions(&[("Guide.md", "published")]);

    let blocks = world.drive.all_blocks(&target.at("Guide"));
    assert!(blocks[0].text == "Text." && blocks[1].text.contains("Lark whiteboard"), "{blocks:?}");
}

#[test]
fn a_page_that_moves_leaves_the_plain_file_of_its_title_alone() {
    let world = World::new();
    let space = Place::new_space(&world);
    let page = world.drive.document(&space.at("Plan"), "A page.");
    world.drive.add(Put::named(&space.token, "Plan").content("a file"));
    let pull = || space.command(&world, "+pull").args(["--pages", "--manifest"]).run();
    pull().assert_ok();
    world.drive.rename(&page, &space.at("Notes"));

    pull().assert_ok();

    assert_eq!(world.local.read("Plan"), "a file");
    assert!(world.local.exists("Notes.md") && !world.local.exists("Notes"));
    verify(&world).assert_ok();
}

#[test]
fn a_page_with_children_is_not_renamed_onto_a_file_that_arrives() {
    let world = World::new();
    let space = Place::new_space(&world);
    let page = world.drive.document(&space.at("Plan"), "A page.");
    world.drive.document(&space.at("Plan/Part"), "A part.");
    let pull = || {
        space
            .command(&world, "+pull")
            .args(["--pages", "--manifest", "--on-duplicate-remote", "keep-all"])
            .run()
    };
    pull().assert_ok();
    world.drive.add(Put::named(&space.token, "Notes").content("a file"));
    world.drive.rename(&page, &space.at("Notes"));

    pull().assert_ok();

    verify(&world).assert_ok();
}
