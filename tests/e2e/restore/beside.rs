//! `+restore --if-exists beside`.

use super::{Place, assert_writes_nothing, complete, copy_of};
use crate::support::{Put, World};

#[test]
fn the_backed_up_version_arrives_beside_a_spoilt_item_once() {
    for (kind, flags, path) in [
        ("docx", &["--pages"][..], "Team/Plan.v2.md"),
        ("docx", &["--export", "all"], "Team/Plan.v2.docx"),
        ("file", &[], "Team/Plan.v2"),
    ] {
        for place_in in [Place::home, Place::new_space] {
            let world = World::new();
            let place = place_in(&world);
            let parent = if place.flag == "--folder-token" { "folder" } else { "docx" };
            let team = world.drive.add(Put::named(&place.token, "Team").kind(parent));
            let spoilt = world.drive.add(Put::named(&team, "Plan.v2").kind(kind).content("sound"));
            let pull = || place.command(&world, "+pull").args(flags).args(["--manifest"]).run();
            pull().assert_ok();
            world.drive.overwrite(&spoilt, "spoilt");
            let beside = |machine| place.restore(machine).args(["--path", path, "--if-exists", "beside"]);
            assert_writes_nothing(&world, beside(&world).args(["--preview"])).assert_ok();

            let item = beside(&world).run().assert_ok().item(path);

            let (copy, original) =
                (world.drive.node(item["token"].as_str().unwrap()), world.drive.node(&spoilt));
            assert_eq!(
                [&copy.token, &spoilt].map(|it| world.drive.read(it).trim().to_owned()),
                ["sound", "spoilt"]
            );
            assert!(copy.name.starts_with("Plan") && copy.name.contains("(backup "), "{}", copy.name);
            assert_eq!((copy.name.ends_with(".v2"), &*original.name), (kind == "file", "Plan.v2"));
            assert_eq!(item["old_token"], spoilt);
            let other_machine = copy_of(&world);
            for machine in [&world, &other_machine] {
                assert_writes_nothing(&world, beside(machine)).assert_actions(&[(path, "present")]);
            }
            assert_eq!(world.drive.nodes_below(&team).len(), 2);
            pull().assert_ok();
            complete(&world).assert_ok();
        }
    }
}

#[test]
fn an_item_that_is_missing_comes_back_under_its_own_name_and_gets_no_copy() {
    let world = World::new();
    let home = Place::home(&world);
    world.drive.put("a.txt", "a");
    home.pull(&world).run().assert_ok();
    world.drive.delete("a.txt");

    for _ in 0..2 {
        home.restore(&world).args(["--path", "a.txt", "--if-exists", "beside"]).run().assert_ok();
        world.assert_drive_holds(&[("a.txt", "a")]);
    }
    home.restore(&world).args(["--if-exists", "beside"]).run().assert_exit(2).assert_says(&["--path"]);
}
