use super::{Changes, DELETE, OVERWRITE, Site};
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
fn two_files_with_one_title_both_travel_and_are_found_again_by_their_words() {
    for site in Site::both() {
        let files = [("a.md", "# Same\n\nAbout **A**.\n"), ("b.md", "# Same\n\nAbout [B](a.md).\n")];
        let site = site.with(&files);
        let first = site.push(&[]);
        first.assert_actions(&[("a.md", "uploaded"), ("b.md", "uploaded")]);
        site.assert_at_rest();

        let fresh = site.elsewhere().with(&[files[0], ("b.md", "# Same\n\nRewritten.\n")]);
        let second = fresh.push(OVERWRITE);
        second.assert_changes(&[("b.md", "overwritten")]);
        assert_eq!(second.item("b.md")["file_token"], first.item("b.md")["file_token"]);
    }
}

#[test]
fn two_documents_with_one_title_fail_only_a_run_that_cannot_tell_them_apart() {
    for site in Site::both() {
        for text in ["One.", "Two."] {
            site.world.drive.add(Put::named(&site.top, "Twin").kind("docx").content(text));
        }
        site.pull(&[]).assert_ok();
        let mut texts: Vec<_> = site.world.local.paths().iter().map(|it| site.world.local.read(it)).collect();
        texts.sort();
        assert_eq!(texts, ["# Twin\n\nOne.\n", "# Twin\n\nTwo.\n"]);
        site.assert_at_rest();

        site.elsewhere().with(&[("twin.md", "# Twin\n\nTwo.\n")]).push(OVERWRITE).assert_changes(&[]);
        let unlike_both = site.elsewhere().with(&[("twin.md", "# Twin\n\nThree.\n")]);
        unlike_both.push(OVERWRITE).assert_failed("twin.md", "ambiguous_page");
        site.assert_no_writes();
    }
}

#[test]
fn a_renamed_file_keeps_its_document_when_a_new_file_takes_its_path() {
    for site in Site::both() {
        let site = site.published(&[("next.md", "# Version 2\n\nFaster.\n")]);
        let old = site.token("Version 2");
        site.world.local.rename("next.md", "v2.md");
        site.world.local.write("next.md", "# Version 3\n\nSmaller.\n");
        site.push(&[]).assert_changes(&[("next.md", "uploaded")]);
        assert_eq!((site.token("Version 2"), site.text("Version 3").as_str()), (old, "Smaller."));
        site.assert_at_rest();
    }
}

#[test]
fn a_title_does_not_give_a_new_file_the_document_of_one_that_went_long_ago() {
    for (site, path) in Site::both().into_iter().zip(["hr/faq.md", "v1/questions.md"]) {
        let site = site.published(&[("v1/faq.md", "# FAQ\n\nOld answers.\n"), ("v1/kept.md", "Kept.\n")]);
        let old = site.token("v1/FAQ");
        site.world.local.remove("v1/faq.md");
        site.push(&[]).assert_ok();

        site.world.local.write(path, "# FAQ\n\nHolidays.\n");
        assert_eq!(site.push(&[]).assert_ok().item(path)["action"], "uploaded");
        assert_eq!(site.world.drive.read(&old).trim(), "Old answers.");

        site.world.local.write("v1/faq.md", "# FAQ\n\nOld answers, revised.\n");
        site.push(&[]).assert_ok();
        assert_eq!(site.world.drive.read(&old).trim(), "Old answers, revised.");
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
