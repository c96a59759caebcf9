use super::{DELETE, DELETE_LOCAL, DELETE_REMOTE, OVERWRITE, Site};
use crate::support::documents::png;

const TREE: &[(&str, &str)] = &[
    ("a/one.md", "# One\n\nSee [two](two.md).\n"),
    ("a/two.md", "Second.\n"),
    ("b/three.md", "See [one](../a/one.md#one).\n"),
];

#[test]
fn a_file_keeps_its_document_when_it_is_renamed_moved_or_retitled() {
    for site in Site::both() {
        let site = site.published(&[
            ("a/one.md", "# One\n\nText.\n"),
            ("a/two.md", "Second.\n"),
            ("b/keep.md", "Keep.\n"),
        ]);
        let (tokens, local) = (["a/One", "a/two"].map(|it| site.token(it)), &site.world.local);
        local.remove("a/one.md");
        local.write("b/first.md", "# One\n\nEdited as well.\n");
        local.rename("a/two.md", "a/second.md");
        let run = site.push(DELETE_REMOTE);
        assert_eq!(run.assert_ok().item("b/first.md")["from_path"], "a/one.md");
        local.write("b/first.md", "# First\n\nEdited as well.\n");
        site.push(DELETE_REMOTE).assert_ok();
        assert_eq!(site.paths(), ["a", "a/second", "b", "b/First", "b/keep"]);
        assert_eq!(["b/First", "a/second"].map(|it| site.token(it)), tokens);
        site.assert_at_rest();
    }
}

#[test]
fn a_renamed_directory_keeps_all_its_documents() {
    for site in Site::both() {
        let site = site.published(&[("a/b/one.md", "One.\n"), ("a/b/two.md", "Two.\n")]);
        site.assert_at_rest();
        let (page, directory) = (site.token("a/b/one"), site.token("a"));
        site.world.local.rename("a", "z");
        site.sync(DELETE).assert_ok();
        assert_eq!(site.paths(), ["z", "z/b", "z/b/one", "z/b/two"]);
        assert_eq!(site.token("z/b/one"), page);
        assert!(!site.is_wiki() || site.token("z") == directory);
        site.assert_at_rest();
    }
}

#[test]
fn a_file_follows_its_document_and_the_links_follow_the_file() {
    for site in Site::both() {
        let site = site.published(TREE);
        site.rename("a/One", "b/One");
        let run = site.sync(&[]);
        assert_eq!(
            run.assert_actions(&[("b/one.md", "moved_local")]).item("b/one.md")["from_path"],
            "a/one.md"
        );
        site.assert_no_writes();
        site.world.assert_local_holds(&[
            ("a/two.md", "Second.\n"),
            ("b/one.md", "# One\n\nSee [two](../a/two.md).\n"),
            ("b/three.md", "See [one](one.md#one).\n"),
        ]);
        site.assert_at_rest();
    }
}

#[test]
fn a_file_that_is_named_after_its_title_follows_it_with_its_images() {
    for site in Site::both() {
        site.add("Plan", "Text.");
        site.world.drive.add_image(&site.at("Plan"), png(4, 4, 1), "");
        let site = site.with(&[("stem.md", "See [it](Plan.md).\n"), ("kept.md", "# Own\n")]);
        site.sync(&[]).assert_ok();
        site.world.drive.advance_clock(120);
        site.assert_at_rest();
        for (from, to) in [("Plan", "Roadmap"), ("stem", "Renamed"), ("Own", "Changed")] {
            site.rename(from, to);
        }
        site.world.drive.reset_calls();
        site.sync(&[]).assert_ok();
        site.assert_no_writes();
        let local = &site.world.local;
        assert_eq!(
            (local.read("kept.md"), local.read("Renamed.md")),
            ("# Changed\n".into(), "See [it](Roadmap.md).\n".into())
        );
        assert!(local.read("Roadmap.md").starts_with("# Roadmap\n\nText.\n\n![](Roadmap.assets/"));
        assert_eq!((local.paths().len(), local.folders()), (4, vec!["Roadmap.assets".to_owned()]));
        site.assert_at_rest();
    }
}

#[test]
fn a_directory_follows_its_folder_or_its_page_with_all_in_it() {
    for site in Site::both() {
        let site = site.published(&[TREE, &[("a/data.csv", "a,b\n")]].concat());
        site.assert_at_rest();
        site.rename("a", "b/c");
        site.sync(DELETE).assert_ok();
        site.assert_no_writes();
        assert_eq!(site.world.local.paths(), ["b/c/data.csv", "b/c/one.md", "b/c/two.md", "b/three.md"]);
        assert_eq!(site.world.local.read("b/three.md"), "See [one](c/one.md#one).\n");
        site.assert_at_rest();
    }
}

#[test]
fn a_one_way_run_keeps_a_move_on_its_target_unless_it_overwrites() {
    for site in Site::both() {
        let site =
            site.published(&[("a/one.md", "One.\n"), ("a/keep.md", "Keep.\n"), ("b/two.md", "Two.\n")]);
        site.rename("a/one", "b/one");
        site.world.local.rename("b/two.md", "a/two.md");
        site.pull(DELETE_LOCAL).assert_ok();
        assert_eq!(site.world.local.paths(), ["a/keep.md", "a/two.md", "b/one.md"]);

        site.rename("a/keep", "b/keep");
        site.push(DELETE_REMOTE).assert_ok();
        assert_eq!(site.paths(), ["a", "a/two", "b", "b/keep", "b/one"]);
        site.push(OVERWRITE).assert_ok();
        assert_eq!(site.paths(), ["a", "a/keep", "a/two", "b", "b/one"]);
    }
}

#[test]
fn a_listing_that_lags_does_not_undo_a_move() {
    for site in Site::both() {
        let site =
            site.published(&[("a/one.md", "One.\n"), ("a/keep.md", "Keep.\n"), ("b/two.md", "Two.\n")]);
        site.world.drive.advance_clock(120);
        site.world.drive.switch("listing_lag");
        site.world.local.rename("a/one.md", "b/first.md");
        site.sync(DELETE).assert_ok();
        site.sync(DELETE).assert_ok();
        assert_eq!(site.world.local.paths(), ["a/keep.md", "b/first.md", "b/two.md"]);
        assert_eq!(site.paths(), ["a", "a/keep", "b", "b/first", "b/two"]);
    }
}

#[test]
fn a_wiki_page_moves_only_once_its_new_parent_has_left_it() {
    let site = Site::in_wiki().published(&[("z.md", "Top.\n"), ("z/x.md", "Child.\n"), ("b.md", "Other.\n")]);
    site.world.drive.advance_clock(120);
    site.world.local.mkdir("b");
    site.world.local.rename("z.md", "b/z.md");
    site.world.drive.rename(&site.at("b"), &site.at("z/x/b"));

    site.sync(&["--jobs", "1"]).assert_ok();

    assert_eq!(site.paths(), ["z", "z/x", "z/x/b", "z/x/b/z"]);
    assert_eq!(site.world.local.read("z/x/b/z.md"), "Top.\n");
}
