//! `--wiki-token` and `--wiki-space`.

use super::MARKDOWN;
use crate::support::{Command, Fault, Point, Put, World};

fn pull(world: &World, flag: &str, source: &str) -> Command {
    world.command(["drive", "+pull", "--local-dir", "local", flag, source])
}

/// Gives the space's id.
fn handbook(world: &World) -> String {
    let space = world.drive.wiki_space();
    let pages = ["Handbook", "Handbook/Safety", "Handbook/Safety/Fire", "Other"];
    world.drive.documents(pages.map(|path| (format!("{space}/{path}"), path)));
    world.drive.put(&format!("{space}/Handbook/map.png"), "a file");
    world.drive.shortcut(&format!("{space}/Handbook/Link"), &format!("{space}/Other"));
    space
}

const HANDBOOK: [(&str, &str); 4] = [
    ("Handbook.md", "Handbook"),
    ("Handbook/Safety.md", "Handbook/Safety"),
    ("Handbook/Safety/Fire.md", "Handbook/Safety/Fire"),
    ("Handbook/map.png", "a file"),
];

#[test]
fn a_page_comes_with_all_below_it_by_its_link_and_no_shortcut_is_followed() {
    let world = World::new();
    let token = world.drive.wiki_token(&format!("{}/Handbook", handbook(&world)));

    pull(&world, "--wiki-token", &format!("https://acme.feishu.cn/wiki/{token}?from=x"))
        .args(MARKDOWN)
        .run()
        .assert_ok();

    world.assert_local_holds(&HANDBOOK);
}

#[test]
fn a_whole_space_comes_through_empty_pages_and_exports_all_by_default() {
    let world = World::new();
    let space = handbook(&world);
    world.drive.switch("wiki_empty_pages");
    world.drive.set("page_cap", 1);

    pull(&world, "--wiki-space", &space).run().assert_ok();

    let paths = [
        "Handbook.docx",
        "Handbook/Safety.docx",
        "Handbook/Safety/Fire.docx",
        "Handbook/map.png",
        "Other.docx",
    ];
    assert_eq!(world.local.paths(), paths);
}

#[test]
fn an_unchanged_wiki_costs_one_call_for_each_page_that_has_children() {
    let world = World::new();
    let space = handbook(&world);
    pull(&world, "--wiki-space", &space).run().assert_ok();
    world.drive.reset_calls();

    pull(&world, "--wiki-space", &space).args(["--delete-local", "--yes"]).run().assert_ok();

    world.drive.assert_calls(&[("wiki_children", 3)]);
    assert_eq!(world.local.paths().len(), 5);
}

#[test]
fn pages_of_one_title_each_keep_their_children_beside_them() {
    let world = World::new();
    let space = world.drive.wiki_space();
    for (text, created) in [("first", 100), ("second", 200)] {
        let page =
            world.drive.add(Put::named(&space, "Notes").kind("docx").content(text).times(created, created));
        world.drive.document(&format!("{page}/Child"), &format!("{text}'s child"));
    }

    pull(&world, "--wiki-space", &space).args(MARKDOWN).run().assert_ok();

    let second = world.local.folders().remove(1);
    let (page, child) = (format!("{second}.md"), format!("{second}/Child.md"));
    world.assert_local_holds(&[
        ("Notes.md", "first"),
        ("Notes/Child.md", "first's child"),
        (&page, "second"),
        (&child, "second's child"),
    ]);
}

#[test]
fn a_wiki_that_is_not_shared_or_a_second_source_is_refused_with_the_way_out() {
    let world = World::new();
    let space = handbook(&world);
    world.drive.deny(&space, "read");

    assert_ne!(
        pull(&world, "--wiki-space", &space).run().assert_says(&["add this identity to the wiki space"]).code,
        0
    );
    world.pull(["--wiki-space", &space]).assert_error(2, "validation").assert_says(&["mutually exclusive"]);
}

#[test]
fn a_wiki_of_2000_pages_goes_on_where_a_budget_or_a_kill_stopped_it() {
    let world = World::new();
    let space = world.drive.wiki_space();
    let chapters = (0..40).map(|chapter| format!("{space}/{chapter}"));
    let pages = chapters.clone().flat_map(|chapter| (1..50).map(move |page| format!("{chapter}/{page}")));
    world.drive.documents(chapters.chain(pages).map(|path| (path.clone(), path)));
    let run = || pull(&world, "--wiki-space", &space).args(MARKDOWN);
    let listings = 41;

    run().args(["--max-calls", "700"]).run().assert_error(75, "call_budget");
    assert_eq!(world.local.paths().len(), 700 - listings);
    world.kill_at(run(), Fault::on("export_markdown").skip(600).hold(Point::After).forever());
    run().run().assert_ok();

    let (exports, in_flight) = (world.drive.calls().to("export_markdown"), 8);
    assert!((2001..=2000 + in_flight).contains(&exports), "{exports} exports");
    assert_eq!(world.local.paths().len(), 2000);
    assert_eq!(world.local.read("39/49.md"), format!("{space}/39/49"));
}
