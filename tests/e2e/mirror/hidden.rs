//! Hidden is not deleted.

use super::DELETE_LOCAL;
use crate::support::{Fault, World};

const FILES: [(&str, &str); 3] = [("d/a", "one"), ("d/e/b", "two"), ("other", "six")];

#[test]
fn a_hidden_folder_is_untouched_on_both_sides_and_keeps_its_base() {
    for (verb, flags) in
        [("+pull", &DELETE_LOCAL[..]), ("+push", &[]), ("+sync", &[]), ("+sync", &["--delete", "--yes"])]
    {
        let world = World::synced(&FILES);
        world.drive.deny("d", "see");

        let run = world.mirror(verb, flags.iter().copied()).run();

        let item = run.assert_ok().assert_says(&["warning:", "hidden"]).item("d");
        assert_eq!([&item["action"], &item["reason"]], ["skipped", "hidden"]);
        world.drive.assert_calls(&[("list", 1 + 1)]);
        world.drive.allow("d");
        world.assert_both_hold(&FILES);
        world.local.write("d/a", "edited");
        world.sync([]).assert_actions(&[("d/a", "overwritten")]);
    }
}

#[test]
fn a_deleted_folder_is_asked_after_once() {
    let world = World::synced(&FILES);
    world.drive.delete("d");

    world.pull(DELETE_LOCAL).assert_ok();
    world.pull(DELETE_LOCAL).assert_ok();

    world.assert_local_holds(&FILES[2..]);
    world.drive.assert_calls(&[("list", 2 + 1)]);
}

#[test]
fn a_folder_that_cannot_be_asked_after_is_not_taken_for_deleted() {
    let world = World::synced(&FILES);
    let folder = world.drive.token("d");
    world.drive.deny("d", "see");
    world.drive.fault(Fault::on("list").about(&folder).reply(502, "Bad Gateway").forever());

    world.pull(DELETE_LOCAL).assert_error(4, "network");

    world.assert_local_holds(&FILES);
}

#[test]
fn the_backup_of_a_hidden_wiki_page_is_kept_and_that_of_a_deleted_one_is_not() {
    let world = World::new();
    let space = world.drive.wiki_space();
    let at = |path: &str| format!("{space}/{path}");
    world.drive.documents(["Deleted", "Kept", "Leaf", "Parent", "Parent/Child"].map(|path| (at(path), path)));
    let pull = || {
        world
            .command(["drive", "+pull", "--local-dir", "local", "--wiki-space", &space])
            .args(DELETE_LOCAL)
            .run()
    };
    pull().assert_ok();
    world.drive.delete(&at("Deleted"));
    ["Leaf", "Parent"].iter().for_each(|path| world.drive.deny(&at(path), "see"));
    world.drive.reset_calls();

    assert_eq!(pull().assert_ok().assert_says(&["hidden"]).item("Leaf.docx")["reason"], "hidden");

    assert_eq!(world.local.paths(), ["Kept.docx", "Leaf.docx", "Parent.docx", "Parent/Child.docx"]);
    world.drive.assert_calls(&[("wiki_children", 1), ("wiki_node", 3)]);
}
