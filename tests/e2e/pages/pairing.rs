use super::{DELETE, OVERWRITE, Site};
use crate::support::Put;

const TREE: &[(&str, &str)] = &[
    ("front.md", "---\ntitle: From the front\n---\n\nOne.\n"),
    ("heading.md", "# From a heading\n\nTwo.\n"),
    ("guide/stem.md", "Three.\n"),
    ("guide/data.csv", "a,b\n"),
];

#[test]
fn a_tree_is_published_under_its_titles_and_then_only_listed() {
    for site in Site::both() {
        let site = site.published(TREE);
        assert_eq!(
            site.paths(),
            ["From a heading", "From the front", "guide", "guide/data.csv", "guide/stem"]
        );
        assert_eq!(
            ["From the front", "From a heading", "guide/stem"].map(|it| site.text(it)),
            ["One.", "Two.", "Three."]
        );

        site.push(&[]).assert_ok();
        match site.is_wiki() {
            true => site.world.drive.assert_calls(&[("wiki_node", 1), ("wiki_children", 2)]),
            false => site.world.drive.assert_calls(&[("list", 2)]),
        }
        site.assert_at_rest();
    }
}

#[test]
fn a_new_document_arrives_under_its_title_made_safe() {
    for site in Site::both() {
        site.add("Plan", "Text.");
        site.world.drive.add(Put::named(&site.top, "../In/Out").kind("docx").content("More."));
        site.pull(&[]).assert_actions(&[("Plan.md", "downloaded"), ("..／In／Out.md", "downloaded")]);
        site.world.assert_local_holds(&[
            ("..／In／Out.md", "# ../In/Out\n\nMore.\n"),
            ("Plan.md", "# Plan\n\nText.\n"),
        ]);
        site.assert_at_rest();
    }
}

#[test]
fn a_document_does_not_take_the_file_of_another_page() {
    let site = Site::on_drive().published(&[("Plan.md", "# Roadmap\n\nOurs.\n")]);
    site.add("Plan", "Theirs.");
    site.sync(&[]).assert_ok();
    let paths = site.world.local.paths();
    assert_eq!(
        paths.iter().map(|it| site.world.local.read(it)).collect::<Vec<_>>(),
        ["# Roadmap\n\nOurs.\n", "# Plan\n\nTheirs.\n"]
    );
    site.assert_at_rest();
}

#[test]
fn with_no_state_a_tree_is_found_by_its_titles_and_nothing_is_written() {
    for site in Site::both() {
        let files = [
            TREE,
            &[("api/README.md", "# The API\n\nSee [calls](calls.md).\n"), ("api/calls.md", "Call.\n")],
        ]
        .concat();
        let site = site.published(&files);
        for flags in [OVERWRITE, &[]] {
            let fresh = site.elsewhere().with(&files);
            fresh.push(&[flags, &["--exclude", "*.csv"]].concat()).assert_ok();
            fresh.assert_no_writes();
        }
    }
}

#[test]
fn two_files_with_one_title_fail_and_the_rest_goes_on() {
    for site in Site::both() {
        let site = site.with(&[("a.md", "# Same\n\nA.\n"), ("b.md", "# Same\n\nB.\n"), ("c.md", "C.\n")]);
        let run = site.push(&[]);
        run.assert_failed("a.md", "ambiguous_page").assert_failed("b.md", "ambiguous_page");
        assert!(run.item("a.md")["error"].as_str().unwrap().contains("b.md"), "{run}");
        assert_eq!(site.paths(), ["c"]);
    }
}

#[test]
fn two_documents_with_one_title_fail_only_a_run_that_needs_to_tell_them_apart() {
    for site in Site::both() {
        for text in ["One.", "Two."] {
            site.world.drive.add(Put::named(&site.top, "Twin").kind("docx").content(text));
        }
        let site = site.published(&[("other.md", "Other.\n")]);
        site.pull(&[]).assert_failed("Twin.md", "ambiguous_page");
        assert_eq!(site.world.local.paths(), ["other.md"]);

        site.world.local.write("twin.md", "# Twin\n\nOne.\n");
        site.push(OVERWRITE).assert_failed("twin.md", "ambiguous_page");
        site.assert_no_writes();
    }
}

#[test]
fn a_recorded_page_is_not_confused_with_a_new_namesake() {
    let site = Site::on_drive().published(&[("plan.md", "# Plan\n\nOurs.\n")]);
    let ours = site.token("Plan");
    let theirs = site.world.drive.add(Put::named(&site.top, "Plan").kind("docx").content("Theirs."));
    site.world.local.write("plan.md", "# Plan\n\nOurs, edited.\n");
    site.push(&[]).assert_actions(&[("plan.md", "overwritten")]);
    assert_eq!(
        [ours, theirs].map(|it| site.world.drive.read(&it).trim().to_owned()),
        ["Ours, edited.", "Theirs."]
    );
}

#[test]
fn excludes_go_by_the_path_of_the_file() {
    for site in Site::both() {
        let site =
            site.published(&[("draft.md", "# Draft\n\nOld.\n"), ("index.md", "See [it](draft.md).\n")]);
        site.world.local.write_many(&[
            (".larkignore", "draft.md\nSecret.md\nbuild\n.larkignore\n"),
            ("build/x.md", "X.\n"),
        ]);
        site.world.local.write_many(&[("draft.md", "# Draft\n\nNew.\n"), ("how.md", "# build\n\nHow.\n")]);
        site.add("Secret", "Hush.");
        site.sync(DELETE).assert_actions(&[("how.md", "uploaded")]);
        assert_eq!(site.paths(), ["Draft", "Secret", "build", "index"]);
        assert_eq!(site.text("Draft"), "Old.");
        site.assert_at_rest();
    }
}
