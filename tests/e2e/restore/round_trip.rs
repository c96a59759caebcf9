//! What was pulled comes back as it was.

use super::{MANIFEST, Place, assert_writes_nothing, copy_of, staging_folders};
use crate::support::{Put, World};

#[test]
fn a_deleted_folder_and_wiki_come_back_from_a_copy_on_a_machine_with_no_state() {
    for place_in in [Place::home, Place::new_space] {
        let world = World::new();
        let place = place_in(&world);
        place.fill(&world).pull(&world).run().assert_ok();
        let (before, copy) = (place.shape(&world), copy_of(&world));
        place.empty(&world);

        assert_eq!(place.restore(&copy).run().assert_ok().summary()["restored"], 5);

        assert_eq!(place.shape(&world), before);
        assert_eq!(staging_folders(&world), [""; 0]);
        // By its journal on this machine, and by titles on the next.
        for machine in [&copy, &copy_of(&world)] {
            let again = assert_writes_nothing(&world, place.restore(machine));
            assert_eq!(again.assert_ok().summary()["present"], 5);
        }
    }
}

#[test]
fn the_outcome_is_the_same_however_the_service_differs() {
    let switches = [
        "no_overlap",
        "tasks_fail_after_applying",
        "imports_pend_as_done",
        "wiki_finishes_at_once",
        "wiki_nodes_lack_url",
        "wiki_empty_pages",
    ];
    for switch in switches {
        let world = World::new();
        let source = Place::new_space(&world);
        source.fill(&world).pull(&world).run().assert_ok();
        let target = Place::new_space(&world);
        world.drive.switch(switch);

        target.restore(&world).run().assert_ok();

        assert_eq!(target.shape(&world), source.shape(&world), "{switch}");
        assert_eq!(staging_folders(&world), [""; 0], "{switch}");
        assert_writes_nothing(&world, target.restore(&world)).assert_ok();
    }
}

#[test]
fn each_old_token_is_reported_with_its_new_token_and_link() {
    let world = World::new();
    let (space, target) = (Place::new_space(&world), Place::new_space(&world));
    world.drive.document(&space.at("Notes"), "text");
    space.pull(&world).run().assert_ok();

    let item = target.restore(&world).run().item("Notes.docx");

    let (old, new) = (world.drive.node(&space.at("Notes")), world.drive.node(&target.at("Notes")));
    assert_eq!([&item["old_token"], &item["token"]], [&old.token, &new.token]);
    let new_page = new.wiki_token.unwrap();
    assert_eq!([&item["old_wiki_token"], &item["wiki_token"]], [&old.wiki_token.unwrap(), &new_page]);
    assert!(item["url"].as_str().unwrap().ends_with(&format!("/wiki/{new_page}")), "{item}");
}

#[test]
fn only_what_is_missing_comes_back_and_nothing_is_overwritten() {
    let world = World::new();
    let home = Place::home(&world);
    world.drive.put_many([("edited.txt", "old"), ("moved.txt", "moved")]);
    let twins =
        ["first", "second"].map(|text| world.drive.add(Put::named("", "Plan").kind("docx").content(text)));
    home.pull(&world).run().assert_ok();
    world.drive.overwrite("edited.txt", "new");
    world.drive.rename("moved.txt", "far/away.txt");
    world.drive.delete(&twins[1]);
    // The nightly pull comes before anyone notices.
    home.pull(&world).run().assert_ok();
    world.drive.overwrite("edited.txt", "newer");

    assert_eq!(home.restore(&world).run().assert_ok().summary()["restored"], 1);

    let expected = [
        "Plan | Plan | docx | first",
        "Plan | Plan | docx | second",
        "edited.txt | edited.txt | file | newer",
        "far | far | folder | ",
        "far/away.txt | away.txt | file | moved",
    ];
    assert_eq!(home.shape(&world), expected);
}

#[test]
fn a_restored_item_is_known_after_a_rename_and_comes_back_after_a_second_deletion() {
    let world = World::new();
    let target = Place::new_folder(&world);
    world.drive.documents([("A", "a"), ("B", "b")]);
    Place::home(&world).pull(&world).run().assert_ok();
    target.restore(&world).run().assert_ok();
    world.drive.rename(&target.at("A"), &target.at("Renamed"));
    world.drive.delete(&target.at("B"));

    target.restore(&world).run().assert_actions(&[("A.docx", "present"), ("B.docx", "imported")]);
}

#[test]
fn a_path_restores_one_document_with_the_folders_above_it() {
    let world = World::new();
    let (home, target) = (Place::home(&world), Place::new_folder(&world));
    home.fill(&world).pull(&world).run().assert_ok();

    let outcome = target.restore(&world).args(["--path", "./Team/map.png"]).run();

    outcome.assert_actions(&[("Team", "folder_created"), ("Team/map.png", "uploaded")]);
    assert_eq!(target.shape(&world), ["Team | Team | folder | ", "Team/map.png | map.png | file | a map"]);
}

#[test]
fn a_page_restored_to_itself_is_filled_in_and_to_another_page_is_nested() {
    let world = World::new();
    let space = Place::new_space(&world);
    world.drive.documents(["Book", "Book/One", "Archive"].map(|path| (space.at(path), path)));
    let book = Place::page(&world, &space.at("Book"));
    book.pull(&world).run().assert_ok();
    world.drive.delete(&space.at("Book/One"));

    book.restore(&world).run().assert_actions(&[("Book.docx", "present"), ("Book/One.docx", "imported")]);
    Place::page(&world, &space.at("Archive")).restore(&world).run().assert_ok();

    let paths = ["Book", "Book/One", "Archive", "Archive/Book", "Archive/Book/One"];
    assert_eq!(world.drive.wiki_paths(&space.token), paths);
}

#[test]
fn pages_that_were_deleted_on_different_days_keep_their_order() {
    let world = World::new();
    let (space, target) = (Place::new_space(&world), Place::new_space(&world));
    let titles = ["E", "D", "C", "B", "A"];
    world.drive.documents(titles.map(|title| (space.at(title), title)));
    for deleted in ["D", "C", "E"] {
        space.pull(&world).run().assert_ok();
        world.drive.delete(&space.at(deleted));
    }
    space.pull(&world).run().assert_ok();

    target.restore(&world).run().assert_ok();

    assert_eq!(world.drive.wiki_paths(&target.token), titles);
}

#[test]
fn a_folder_restores_into_a_wiki_and_a_wiki_into_a_folder() {
    let world = World::new();
    let (space, folder) = (Place::new_space(&world), Place::new_folder(&world));
    world.drive.document("Team/Plan", "plan");
    Place::home(&world).pull(&world).run().assert_ok();

    space.restore(&world).run().assert_actions(&[("Team", "page_created"), ("Team/Plan.docx", "imported")]);
    assert_eq!(world.drive.wiki_paths(&space.token), ["Team", "Team/Plan"]);

    let other = world.second_machine();
    world.drive.overwrite(&space.at("Team"), "team");
    space.pull(&other).run().assert_ok();
    folder.restore(&other).run().assert_ok();
    let expected = ["Team | Team | docx | team", "Team | Team | folder | ", "Team/Plan | Plan | docx | plan"];
    assert_eq!(folder.shape(&world), expected);
}

#[test]
fn a_backup_of_all_spaces_gives_each_space_its_own_part() {
    let world = World::new();
    let spaces = ["Sales", "Legal"].map(|name| world.drive.wiki_space_named(name));
    world.drive.documents(spaces.each_ref().map(|space| (format!("{space}/Home"), "home")));
    Place { flag: "--wiki-space", token: "all".into() }.pull(&world).run().assert_ok();
    let sales = Place { flag: "--wiki-space", token: spaces[0].clone() };
    sales.empty(&world);

    sales.restore(&world).run().assert_ok();

    assert_eq!(sales.shape(&world), ["Home | Home | docx | home"]);
}

#[test]
fn without_a_manifest_the_base_says_what_the_directory_holds() {
    for (source_in, target_in) in [
        (Place::home as fn(&World) -> Place, Place::new_folder as fn(&World) -> Place),
        (Place::new_space, Place::new_space),
    ] {
        let world = World::new();
        let (source, target) = (source_in(&world), target_in(&world));
        source.fill(&world).command(&world, "+pull").args(["--export", "all"]).run().assert_ok();
        assert!(!world.local.exists(MANIFEST));

        target.restore(&world).run().assert_ok().assert_says(&["has no manifest"]);

        // Only a manifest knows the order.
        let sorted = |place: &Place| std::collections::BTreeSet::from_iter(place.shape(&world));
        assert_eq!(sorted(&target), sorted(&source));
    }
}

#[test]
fn a_preview_writes_nothing_and_gives_the_items_and_the_cost_of_the_real_run() {
    let world = World::new();
    let (source, target) = (Place::home(&world), Place::new_folder(&world));
    source.fill(&world).pull(&world).run().assert_ok();
    world.drive.set("import_secs", 0);

    let preview = assert_writes_nothing(&world, target.restore(&world).args(["--preview"]));
    world.drive.reset_calls();
    let real = target.restore(&world).run();

    assert_eq!(preview.assert_ok().actions(), real.assert_ok().actions());
    assert_eq!(preview.data()["estimated_calls"], world.drive.calls().billed());
    assert!(preview.item("Team").get("token").is_none());
}
