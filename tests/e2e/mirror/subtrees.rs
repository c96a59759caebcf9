//! One bad subtree stops only itself.

use super::{DELETE_LOCAL, DELETE_REMOTE};
use crate::support::{Fault, Put, World, numbered};

#[test]
fn every_command_does_the_rest_and_exits_as_the_cause_says() {
    for (verb, flags, done) in [
        ("+pull", &DELETE_LOCAL[..], &["theirs"][..]),
        ("+push", &DELETE_REMOTE, &["mine"]),
        ("+sync", &["--delete", "--yes"], &["mine", "theirs"]),
    ] {
        let world = World::synced(&[("private/a", "one"), ("gone here", "two"), ("gone there", "six")]);
        world.drive.deny("private", "read");
        world.drive.put("theirs", "text");
        world.local.write_many(&[("mine", "new"), ("private/b", "new too")]);
        world.local.remove("gone here");
        world.drive.delete("gone there");

        let run = world.mirror(verb, flags.iter().copied()).run();

        assert_eq!(run.assert_error(3, "api_error").item("private")["error_class"], "permission_denied");
        assert!(done.iter().all(|path| world.local.exists(path) && world.drive.exists(path)), "{run}");
        assert!(world.drive.exists("gone here") && world.local.exists("gone there"), "{run}");
        assert!(world.local.exists("private/a") && !world.drive.exists("private/b"));
    }
}

#[test]
fn a_status_compares_the_rest() {
    let world = World::synced(&[("private/a", "one"), ("b", "two")]);
    world.drive.deny("private", "read");

    let status = world.status([]);

    status.assert_error(3, "api_error");
    assert_eq!(
        ["failed", "unchanged", "new_local"].map(|list| status.bucket(list)),
        [vec!["private"], vec!["b"], vec![]]
    );
}

#[test]
fn a_wiki_page_whose_listing_keeps_failing_fails_alone() {
    let world = World::new();
    let space = world.drive.wiki_space();
    world.drive.documents(["A", "A/Child", "B", "B/Child"].map(|path| (format!("{space}/{path}"), path)));
    let page = world.drive.wiki_token(&format!("{space}/A"));
    world.drive.fault(Fault::on("wiki_children").about(&page).refuse(400, 131_001).forever());

    let pull =
        world.run(["drive", "+pull", "--local-dir", "local", "--wiki-space", &space, "--export", "docx=md"]);

    assert_eq!(pull.assert_error(1, "api_error").item("A")["action"], "failed");
    assert_eq!(world.local.paths(), ["A.md", "B.md", "B/Child.md"]);
}

#[test]
fn a_service_that_fails_every_listing_ends_the_run_without_trying_them_all() {
    let world = World::new();
    world.drive.put_many(numbered(60, 60));
    world.drive.fault(Fault::on("list").skip(1).reply(502, "Bad Gateway").forever());

    assert_eq!(world.pull([]).assert_error(4, "network").stdout, "");

    assert!(world.drive.calls().to("list") < 30 * 6);
}

#[test]
fn skip_fails_only_the_paths_that_are_duplicated() {
    for (verb, path) in [("+pull", "theirs"), ("+push", "mine"), ("+sync", "mine"), ("+status", "")] {
        let world = World::new();
        for (name, kinds) in
            [("files", ["file"; 2]), ("folders", ["folder"; 2]), ("mixed", ["file", "folder"])]
        {
            kinds.iter().for_each(|kind| drop(world.drive.add(Put::named("", name).kind(kind))));
        }
        world.drive.put("theirs", "text");
        world.local.write_many(&[("mine", "text"), ("folders/inside", "text")]);
        world
            .mirror(verb, [])
            .run()
            .assert_error(2, "duplicate_remote_path")
            .assert_says(&["--on-duplicate-remote skip"]);

        let run = world.mirror(verb, ["--on-duplicate-remote", "skip"]).run();

        if verb == "+status" {
            assert_eq!(run.assert_exit(1).bucket("failed"), ["files", "folders", "mixed"]);
            continue;
        }
        ["files", "folders", "mixed"]
            .iter()
            .for_each(|path| _ = run.assert_failed(path, "duplicate_remote_path"));
        assert!(
            world.local.exists(path) && world.drive.exists(path) && !world.drive.exists("folders/inside")
        );
    }
}
