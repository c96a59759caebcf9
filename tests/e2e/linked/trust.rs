//! A link that came with a clone, and a Drive that is not ours alone.

use super::{LINK, at_terminal, checkout_of, cloned, run};

#[test]
fn nothing_is_sent_before_the_link_is_confirmed_and_again_when_it_changes() {
    let world = checkout_of(&cloned(&[("a", "a")]));
    world.local.write("new", "new");
    for command in ["push", "sync", "pull", "status", "push -n"] {
        run(&world, command)
            .assert_error(10, "confirmation_required")
            .assert_says(&[&world.drive.folder, "--yes"]);
    }
    at_terminal(&world, "push", "\n").assert_exit(10);
    assert!(world.drive.log().is_empty());
    assert!(at_terminal(&world, "push", "y\n").assert_ok().stdout.contains("Use this link? [y/N]"));
    run(&world, "push").assert_actions(&[]);

    let theirs = world.drive.mkdir(&format!("{}/Theirs", world.drive.root()));
    world.local.write(LINK, world.local.read(LINK).replace(&world.drive.folder, &theirs));
    run(&world, "push").assert_exit(10).assert_says(&["has changed"]);
    assert!(world.drive.nodes_below(&theirs).is_empty());
    run(&world, "push --yes").assert_ok();
}

#[test]
fn consent_follows_a_rename_but_not_a_copy() {
    let world = cloned(&[("a", "a")]);
    world.work.rename("local", "moved");
    world.command(["status"]).cwd(world.work.path("moved")).run().assert_ok();
    world.local.write(LINK, world.work.bytes(&format!("moved/{LINK}")));
    run(&world, "status").assert_exit(10);
}

#[test]
fn a_push_from_a_fresh_clone_replaces_no_colleagues_edit() {
    let world = cloned(&[("a.txt", "ours")]);
    world.local.write("page.md", "One\n\nTwo\n");
    run(&world, "init FOLDER --pages").assert_ok();
    run(&world, "push").assert_ok();
    world.drive.overwrite("a.txt", "theirs");
    world.drive.replace_text("page", "Two", "Theirs");
    world.drive.put("only theirs", "kept");

    let fresh = checkout_of(&world);
    run(&fresh, "push --yes --delete")
        .assert_failed("a.txt", "both_changed")
        .assert_says(&["larkferry sync"]);
    world.assert_drive_holds(&[("a.txt", "theirs"), ("only theirs", "kept")]);
    assert!(world.drive.outline("page").contains("Theirs"));
    assert_eq!(fresh.local.read("a.txt"), "ours");
}

#[test]
fn a_fresh_clone_publishes_a_changed_page_by_the_saved_records() {
    let world = cloned(&[]);
    let records = world.drive.mkdir(&format!("{}/Records", world.drive.root()));
    world.local.write("page.md", "One\n\nTwo\n");
    run(&world, &format!("init FOLDER --pages --records {records}")).assert_ok();
    run(&world, "push").assert_ok();
    world.drive.replace_text("page", "Two", "Theirs");

    let fresh = checkout_of(&world);
    fresh.local.write("page.md", "Ours\n\nTwo\n");
    run(&fresh, "push --yes").assert_actions(&[("page.md", "overwritten")]);
    assert!(["Ours", "Theirs"].iter().all(|word| world.drive.outline("page").contains(word)));
}

#[test]
fn nothing_on_drive_can_change_the_link_and_no_link_travels() {
    let world = cloned(&[("d/a", "a")]);
    let link = world.local.read(LINK);
    world.local.write(&format!("e/{LINK}"), &link);
    for path in [LINK, "d/.larkferry.json", "d/.LarkFerry.json"] {
        world.drive.put(path, "{\"format\": 1}");
    }
    world.drive.put(".larkignore", "!.larkferry.json\n");
    for _ in 0..2 {
        run(&world, "sync --delete --yes").assert_ok();
        world.pull(["--delete-local", "--yes"]).assert_ok();
    }
    assert_eq!(world.local.paths(), [LINK, ".larkignore", "d/a", "e/.larkferry.json"]);
    assert_eq!(world.local.read(LINK), link);
    assert!(!world.drive.exists("e/.larkferry.json"));
}

#[test]
fn the_record_of_format_1_is_understood() {
    let world = cloned(&[("a", "a")]);
    let stored = std::fs::read_to_string(crate::state::store(&world, "links")).unwrap();
    let directory = stored.lines().last().unwrap().split('"').nth(1).unwrap();
    crate::state::install_sample(&world, "links-1", &[("DIRECTORY", directory)]);

    run(&world, "status").assert_exit(10).assert_says(&["has changed"]);
}
