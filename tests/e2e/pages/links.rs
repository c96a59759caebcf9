use super::{DELETE, DELETE_REMOTE, Site};

/// The URL of the link with this text.
#[track_caller]
fn link(markdown: &str, text: &str) -> String {
    let (_, rest) =
        markdown.split_once(&format!("[{text}](")).unwrap_or_else(|| panic!("{text} in {markdown}"));
    rest.split(')').next().unwrap().to_owned()
}

#[test]
fn links_lead_to_pages_headings_files_and_directories() {
    for site in Site::both() {
        let site = site.with(&[
            ("a/from.md", "[page](../b/to%20it.md) [heading](/b/to%20it.md#the-end) [file](../b/x.csv) [dir](../c/) [bare](../b)\n"),
            ("b/to it.md", "# To\n\n## The end\n\n[back](../a/from.md)\n"),
            ("b/x.csv", "a,b\n"),
            ("c/README.md", "# Sea\n"),
        ]);
        let run = site.push(&["--strict"]);
        assert!(run.assert_ok().warnings().is_empty(), "{run}");
        let (text, heading) = (site.text("a/from"), site.world.drive.block(&site.at("b/To"), "The end").id);
        let expected = [
            ("page", site.url("b/To")),
            ("heading", format!("{}#{heading}", site.url("b/To"))),
            ("file", site.url("b/x.csv")),
            ("dir", site.url(if site.is_wiki() { "Sea" } else { "c/Sea" })),
            ("bare", site.url("b")),
        ];
        for (name, ending) in expected {
            assert!(link(&text, name).ends_with(&ending), "{name} should end in {ending}: {text}");
        }
        assert_eq!(link(&site.text("b/To"), "back"), run.item("a/from.md")["url"]);
        site.assert_at_rest();
    }
}

#[test]
fn links_are_on_the_tenants_host_or_else_on_the_brands() {
    let files = [("a.md", "[b](b.md)\n"), ("b.md", "B.\n")];
    let site = Site::on_drive().published(&files);
    assert_eq!(link(&site.text("a"), "b"), site.world.drive.node("b").url);

    // A run that stops before it can ask does not settle for the brand's.
    let site = Site::on_drive().with(&files);
    site.push(&["--max-calls", "3"]).assert_exit(75);
    site.push(&[]).assert_ok();
    assert_eq!(link(&site.text("a"), "b"), site.world.drive.node("b").url);

    let site = Site::on_drive();
    site.world.drive.switch("meta_blank_url");
    let site = site.published(&files);
    assert_eq!(link(&site.text("a"), "b"), format!("https://www.feishu.cn/docx/{}", site.token("b")));
}

#[test]
fn other_links_resolve_against_the_link_base_or_become_text() {
    let site = Site::on_drive().with(&[("guide/a.md", "# A\n\nSee [code](../../src/main.rs#L7).\n")]);
    site.push(&[]).assert_ok().assert_says(&["guide/a.md:3"]);
    assert!(!site.text("guide/A").contains("]("));

    let run = site.push(&["--strict", "--link-base", "https://git.example/r/blob/main/docs"]);
    run.assert_actions(&[("guide/a.md", "overwritten")]);
    assert_eq!(link(&site.text("guide/A"), "code"), "https://git.example/r/blob/main/src/main.rs#L7");
}

#[test]
fn under_strict_a_broken_page_gets_no_document_and_nor_do_those_that_link_to_it() {
    for site in Site::both() {
        let site =
            site.with(&[("bad.md", "[x](gone.md)\n"), ("to.md", "[bad](bad.md)\n"), ("good.md", "Good.\n")]);
        site.push(&["--strict"])
            .assert_failed("bad.md", "invalid_page")
            .assert_failed("to.md", "invalid_page");
        assert_eq!(site.paths(), ["good"]);
    }
}

#[test]
fn links_between_new_documents_come_down_relative() {
    for site in Site::both() {
        let site = site.published(&[
            ("a/one.md", "[two](../b/two%20(2).md) [file](x.csv)\n"),
            ("a/x.csv", "x"),
            ("b/two (2).md", "Two.\n"),
        ]);
        let fresh = site.elsewhere();
        fresh.pull(&[]).assert_ok();
        assert_eq!(
            fresh.world.local.read("a/one.md"),
            "# one\n\n[two](../b/two%20%282%29.md) [file](x.csv)\n"
        );
        fresh.assert_at_rest();
    }
}

#[test]
fn a_link_outlasts_a_run_that_cannot_list_the_folder_of_its_page() {
    let site = Site::on_drive().published(&[("a.md", "[b](d/b.md)\n"), ("d/b.md", "B.\n")]);
    site.world.drive.deny("d", "read");
    assert_ne!(site.push(&[]).code, 0);
    site.assert_no_writes();
}

#[test]
fn the_flags_of_pages_are_checked_before_any_call() {
    let site = Site::on_drive();
    site.world.push(["--strict"]).assert_exit(2).assert_says(&["--strict requires --pages"]);
    site.push(&["--link-base", "docs/"]).assert_exit(2).assert_says(&["--link-base"]);
    site.pull(&["--export", "docx=md"]).assert_exit(2);
    assert_eq!(site.world.drive.calls().billed(), 0);
}

#[test]
fn links_keep_their_anchor_when_a_heading_is_renamed_in_the_browser() {
    let files = [("a.md", "See [fees](b.md#fees).\n"), ("b.md", "## Fees\n\nText, and [back up](#fees).\n")];
    let site = Site::on_drive().published(&files);
    let anchored = link(&site.text("a"), "fees");
    site.world.drive.set_block_text("b", "Fees", "Fares");

    site.sync(&["--strict"]).assert_actions(&[("b.md", "downloaded")]);
    site.assert_at_rest();
    let site = site.published(&[("a.md", "Do see [fees](b.md#fees).\n")]);
    site.world.local.write("b.md", site.world.local.read("b.md") + "\nMore.\n");
    site.push(&["--strict"]).assert_ok();
    site.assert_at_rest();
    assert_eq!([link(&site.text("a"), "fees"), link(&site.text("b"), "back up")], [anchored.as_str(); 2]);
}

#[test]
fn a_link_to_a_heading_that_the_author_has_renamed_is_broken() {
    let site = Site::on_drive().published(&[("a.md", "[fees](b.md#fees)\n"), ("b.md", "## Fees\n")]);
    site.world.local.write("b.md", "## Fares\n");
    site.push(&["--strict"]).assert_failed("a.md", "invalid_page");
    site.push(&["--strict"]).assert_failed("a.md", "invalid_page");
}

#[test]
fn a_link_to_what_was_deleted_on_drive_stays_and_is_no_conflict() {
    for (target, name) in [("b.md", "b"), ("b.csv", "b.csv")] {
        for (verb, flags) in [("+pull", &[][..]), ("+sync", DELETE)] {
            let text = format!("See [it]({target}) today.\n");
            let site = Site::on_drive().published(&[("a.md", &text), (target, "B.\n")]);
            let url = link(&site.text("a"), "it");
            site.world.drive.delete(name);
            site.world.drive.replace_text("a", "today", "now");
            site.world.drive.advance_clock(120);

            for _ in 0..2 {
                site.command(verb, flags).run().assert_ok();
                assert_eq!(site.world.local.read("a.md"), text.replace("today", "now"), "{verb} {target}");
                assert_eq!(link(&site.text("a"), "it"), url);
            }
            assert!(!site.world.local.paths().concat().contains("conflict"));
        }
    }
}

#[test]
fn a_link_to_a_page_that_the_author_deletes_becomes_text() {
    let site = Site::on_drive().published(&[("a.md", "See [it](b.md).\n"), ("b.md", "B.\n")]);
    site.world.local.remove("b.md");
    site.push(DELETE_REMOTE).assert_ok();
    site.push(DELETE_REMOTE).assert_ok();
    assert_eq!(site.text("a"), "See it.");
}

#[test]
fn a_link_to_a_file_in_a_folder_that_cannot_be_listed_stays_through_an_edit() {
    for flags in [&["--strict"][..], &["--link-base", "https://git.example/docs"]] {
        let site = Site::on_drive().published(&[("a.md", "See [it](d/x.csv) today.\n"), ("d/x.csv", "x\n")]);
        let url = link(&site.text("a"), "it");
        site.world.drive.deny("d", "read");
        site.world.local.write("a.md", "See [it](d/x.csv) now.\n");
        site.push(flags);
        assert_eq!(site.text("a"), format!("See [it]({url}) now."));
    }
}

#[test]
fn a_pasted_link_to_anything_pulled_becomes_relative_whatever_its_host_or_query() {
    for site in Site::both() {
        let site = site.published(&[("a.md", "Text.\n"), ("d/b.md", "## Fees\n"), ("d/x.csv", "x\n")]);
        let heading = site.world.drive.block(&site.at("d/b"), "Fees").id;
        let pasted = format!(
            "[one](https://other.larksuite.com/docx/{0}?from=from_copylink) \
             [two](https://x.feishu.cn/docx/{0}?a=b#{heading}) [three](https://x.feishu.cn/docx/{2}#share-Xy) \
             [four](https://x.feishu.cn/file/{1}?a=b)",
            site.token("d/b"),
            site.token("d/x.csv"),
            site.token("a")
        );
        site.world.drive.append(&site.at("a"), &pasted);
        site.sync(&[]).assert_actions(&[("a.md", "downloaded")]);
        assert_eq!(
            site.world.local.read("a.md"),
            "Text.\n\n[one](d/b.md) [two](d/b.md#fees) [three](a.md) [four](d/x.csv)\n"
        );
        site.assert_at_rest();

        let fresh = site.elsewhere();
        site.world
            .local
            .paths()
            .iter()
            .for_each(|it| fresh.world.local.write(it, site.world.local.bytes(it)));
        fresh.push(&[]).assert_ok();
        fresh.assert_no_writes();
    }
}

#[test]
fn conflict_markers_are_warned_of_and_refused_under_strict_but_not_in_code() {
    let markers = "<<<<<<< HEAD\nNine.\n=======\nTen.\n>>>>>>> main\n";
    for line_end in ["\n", "\r\n"] {
        let [merged, shown] = [format!("Intro.\n\n{markers}"), format!("```\n{markers}```\n")]
            .map(|text| text.replace('\n', line_end));
        let site = Site::on_drive().with(&[("merged.md", &merged), ("shown.md", &shown)]);
        site.push(&["--strict"]).assert_failed("merged.md", "invalid_page").assert_says(&["merged.md:3"]);
        assert_eq!(site.paths(), ["shown"]);
        site.push(&[]).assert_ok().assert_says(&["merged.md:3", "conflict"]);
    }
}

#[test]
fn a_link_that_now_resolves_is_no_edit_of_its_file() {
    for ending in ["", "\nAn edit of our own.\n"] {
        let text = "See [the fares](b.md) today.\n\nAnd [the map](c.md).\n";
        let site = Site::on_drive().published(&[("a.md", text)]);
        site.world.drive.replace_text("a", "fares", "prices");
        let site =
            site.published(&[("a.md", &format!("{text}{ending}")), ("b.md", "B.\n"), ("c.md", "C.\n")]);
        assert!(
            site.text("a").contains("prices") && link(&site.text("a"), "the map").ends_with(&site.url("c"))
        );

        site.sync(&[]).assert_ok();
        assert_eq!(site.world.local.paths(), ["a.md", "b.md", "c.md"]);
        assert_eq!(site.world.local.read("a.md"), text.replace("fares", "prices") + ending);
        assert!(link(&site.text("a"), "the prices").ends_with(&site.url("b")));
        site.assert_at_rest();
    }
}

#[test]
fn a_link_to_an_export_leads_to_its_document_and_comes_down_as_it_went_up() {
    let site = Site::on_drive();
    let drive = &site.world.drive;
    drive.document_of("sheet", "Fares", "a,b");
    site.pull(&["--export", "sheet=xlsx"]).assert_ok();
    let site = site.with(&[("a.md", "See [the fares](Fares.xlsx).\n")]);
    let (drive, url) = (&site.world.drive, site.world.drive.node("Fares").url);

    site.push(&["--strict"]).assert_ok();
    assert_eq!(link(&site.text("a"), "the fares"), url);

    drive.append("a", &format!("And [again]({url}?from=chat)."));
    site.pull(&["--export", "sheet=xlsx"]).assert_ok();
    assert_eq!(site.world.local.read("a.md"), "See [the fares](Fares.xlsx).\n\nAnd [again](Fares.xlsx).\n");
}
