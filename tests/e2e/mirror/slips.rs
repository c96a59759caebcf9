//! Slips of the hand that must not delete or duplicate anything.

use super::DELETE_LOCAL;
use crate::support::World;

#[test]
fn dot_slash_in_a_pattern_means_the_root() {
    let world = World::new();
    world.local.write_many(&[("mine", "one"), ("d/mine", "two"), ("keep/a", "six")]);

    world
        .mirror("+pull", DELETE_LOCAL)
        .args(["--exclude", "./mine", "--exclude", "./keep/"])
        .run()
        .assert_ok();

    world.assert_local_holds(&[("mine", "one"), ("keep/a", "six")]);
}

#[test]
fn the_macos_template_ignores_the_icon_file_and_nothing_else() {
    let world = World::new();
    world.local.write_many(&[
        (".larkignore", "/.larkignore\nIcon\r\r\n"),
        ("Icon\r", "one"),
        ("Icon/logo.png", "two"),
    ]);

    world.push([]).assert_actions(&[("Icon", "folder_created"), ("Icon/logo.png", "uploaded")]);
}

#[test]
fn a_side_that_is_named_twice_stops_a_run_that_deletes_and_only_warns_another() {
    let world = World::synced(&[("a", "text")]);
    let other = world.drive.mkdir("other");
    world.work.mkdir("second");

    for twice in [["--folder-token", &other], ["--local-dir", "second"]] {
        world
            .mirror("+pull", DELETE_LOCAL)
            .args(twice)
            .run()
            .assert_error(2, "validation")
            .assert_says(&[twice[0]]);
        world.mirror("+status", twice).run().assert_ok().assert_says(&["warning:", twice[0]]);
    }

    world.assert_local_holds(&[("a", "text")]);
}

#[test]
fn export_adds_up_and_a_later_pair_wins() {
    let world = World::new();
    world.drive.document("Plan", "# Plan");
    world.drive.document_of("sheet", "Rota", "text");

    let pull = world.pull(["--export", "docx=pdf", "--export", "sheet=xlsx", "--export", "docx=md"]);

    assert_eq!(pull.assert_actions(&[("Plan.md", "downloaded"), ("Rota.xlsx", "downloaded")]).stderr, "");
}

#[test]
fn where_drive_trims_names_a_fresh_checkout_makes_no_second_one() {
    let first = World::new();
    first.drive.switch("names_trimmed");
    let files = [("Week 1 /a.txt", "one"), (" b.txt", "two")];
    first.local.write_many(&files);
    first.push([]).assert_ok();

    for verb in ["+push", "+sync"] {
        let fresh = first.second_machine();
        fresh.local.write_many(&files);
        fresh.mirror(verb, []).run().assert_ok();
        fresh.assert_local_holds(&files);
    }

    first.assert_drive_holds(&[("Week 1/a.txt", "one"), ("b.txt", "two")]);
}

#[test]
fn a_push_that_leaves_a_git_directory_out_says_so_once() {
    let world = World::new();
    world.local.write("project/.git/HEAD", "ref: refs/heads/main");

    world.push([]).assert_ok().assert_says(&["warning:", "project/.git", "private"]);

    assert_eq!(world.push([]).assert_ok().stderr, "");
}

#[test]
fn a_wiki_is_written_to_only_with_pages() {
    let world = World::new();
    let space = world.drive.wiki_space();

    for verb in ["+push", "+sync"] {
        let run = world.run(["drive", verb, "--local-dir", "local", "--wiki-space", &space]);
        run.assert_error(2, "validation").assert_says(&["--pages"]);
    }
}
