use super::{DELETE, DELETE_LOCAL, DELETE_REMOTE, Site};
use crate::support::documents::png;
use crate::support::{Fault, Point};

const TWO: &[(&str, &str)] = &[("a.md", "Some text.\n"), ("keep.md", "Keep.\n")];

#[test]
fn a_page_whose_file_is_gone_is_reported_and_deleted_only_on_request() {
    for site in Site::both() {
        let site = site.published(TWO);
        site.world.local.remove("a.md");
        assert_eq!(site.push(&[]).assert_ok().assert_says(&["a.md"]).item("a.md")["reason"], "file_gone");
        assert_eq!(site.push(&["--delete-remote", "--preview"]).item("a.md")["action"], "deleted_remote");
        site.assert_no_writes();
        assert_eq!(site.push(DELETE_REMOTE).assert_ok().item("a.md")["action"], "deleted_remote");
        assert_eq!(site.paths(), ["keep"]);
        site.assert_at_rest();
    }
}

#[test]
fn a_document_stays_if_it_is_not_ours_or_was_edited_or_has_an_open_comment() {
    for site in Site::both() {
        let site =
            site.published(&[("edited.md", "Text.\n"), ("discussed.md", "Text.\n"), ("keep.md", "Keep.\n")]);
        site.add("Theirs", "Text.");
        site.add("Unpaired", "Text.");
        site.pull(&["--exclude", "Unpaired.md"]).assert_ok();
        site.world.drive.append(&site.at("edited"), "More.");
        site.world.drive.comment_on(&site.at("discussed"), "Text", "Why?");
        ["edited.md", "discussed.md", "Theirs.md"].iter().for_each(|path| site.world.local.remove(path));

        let run = site.push(DELETE_REMOTE);
        run.assert_failed("discussed.md", "would_lose");
        assert_eq!(
            ["edited.md", "Theirs.md"].map(|it| run.item(it)["reason"].clone()),
            ["edited_since", "not_published_here"]
        );
        site.assert_no_writes();
        site.push(&[DELETE_REMOTE, &["--allow-loss"]].concat()).assert_ok();
        assert_eq!(site.paths(), ["Theirs", "Unpaired", "edited", "keep"]);
    }
}

#[test]
fn in_a_sync_an_edit_beats_a_deletion_on_either_side() {
    for site in Site::both() {
        let site = site.published(&[("d/a.md", "A.\n"), ("e/b.md", "B.\n"), ("keep.md", "Keep.\n")]);
        site.assert_at_rest();
        site.world.local.remove("d");
        site.world.drive.append(&site.at("d/a"), "Theirs.");
        site.world.drive.delete(&site.at("e"));
        site.world.local.write("e/b.md", "Ours.\n");
        site.sync(DELETE).assert_ok();
        assert_eq!(site.world.local.read("d/a.md"), "# a\n\nA.\n\nTheirs.\n");
        assert_eq!(site.text("e/b"), "Ours.");
        site.assert_at_rest();
    }
}

#[test]
fn a_sync_deletes_whole_directories_both_ways_and_without_the_flag_brings_them_back() {
    for (site, flags) in [DELETE, &[]].into_iter().flat_map(|flags| Site::both().map(|site| (site, flags))) {
        let site = site.published(&[("d/x/a.md", "A.\n"), ("e/y/b.md", "B.\n"), ("keep.md", "Keep.\n")]);
        site.assert_at_rest();
        let before = (site.paths(), site.world.local.folders());
        site.world.local.remove("d");
        site.world.drive.delete(&site.at("e"));
        site.sync(flags).assert_ok();
        let expected = if flags.is_empty() { before } else { (vec!["keep".to_owned()], vec![]) };
        assert_eq!((site.paths(), site.world.local.folders()), expected);
        site.assert_at_rest();
    }
}

#[test]
fn a_deleted_wiki_page_is_made_again_for_a_new_file_in_its_directory() {
    let site = Site::in_wiki().published(&[("d/a.md", "A.\n"), ("d/old.csv", "old"), ("keep.md", "Keep.\n")]);
    site.assert_at_rest();
    site.world.drive.advance_clock(700);
    site.world.drive.delete(&site.at("d"));
    site.world.local.write("d/new.csv", "new");
    site.sync(DELETE).assert_ok();
    assert_eq!(site.paths(), ["d", "d/new.csv", "keep"]);
    assert_eq!(site.world.local.paths(), ["d/new.csv", "keep.md"]);
    site.assert_at_rest();
}

#[test]
fn a_wiki_page_stays_while_anything_of_anothers_lies_below_it() {
    let site = Site::in_wiki().published(&[
        ("a.md", "A.\n"),
        ("a/x.md", "X.\n"),
        ("b/y.md", "Y.\n"),
        ("keep.md", "Keep.\n"),
    ]);
    site.add("a/Theirs", "Text.");
    site.world.drive.document_of("sheet", &site.at("b/Sums"), "sums");
    ["a.md", "a", "b"].iter().for_each(|path| site.world.local.remove(path));
    let run = site.push(DELETE_REMOTE);
    assert_eq!(["a.md", "b"].map(|it| run.assert_ok().item(it)["reason"].clone()), ["has_children"; 2]);
    assert_eq!(site.paths(), ["a", "a/Theirs", "b", "b/Sums", "keep"]);
}

#[test]
fn a_document_that_is_edited_while_its_deletion_waits_stays() {
    for site in Site::both() {
        let site = site.published(TWO);
        site.world.local.remove("a.md");
        let endpoint = if site.is_wiki() { "wiki_delete" } else { "delete" };
        let held = site.world.drive.fault(Fault::on(endpoint).hold(Point::Before));
        let running = site.command("+push", DELETE_REMOTE).spawn();
        held.wait();
        site.world.drive.append(&site.at("a"), "Just in time.");
        held.disconnect();
        running.wait().assert_failed("a.md", "remote_file_changed");
        assert!(site.text("a").ends_with("Just in time."));
    }
}

#[test]
fn a_file_goes_with_its_document_unless_it_holds_text_that_was_never_published() {
    for site in Site::both() {
        site.add("Pictured", "Text.");
        site.world.drive.add_image(&site.at("Pictured"), png(4, 4, 1), "");
        let site = site.published(&[
            ("front.md", "---\nowner: me\n---\n\nText.\n"),
            ("edited.md", "Old.\n"),
            ("keep.md", "Keep.\n"),
        ]);
        site.pull(&[]).assert_ok();
        site.world.local.write_many(&[("edited.md", "New.\n"), ("never.md", "Never.\n")]);
        ["Pictured", "front", "edited"].iter().for_each(|path| site.world.drive.delete(&site.at(path)));

        let run = site.pull(&[DELETE_LOCAL, &["--backup-dir", "saved"]].concat());
        assert_eq!(
            ["front.md", "edited.md", "never.md"].map(|it| run.assert_ok().item(it)["reason"].clone()),
            ["unpublished"; 3]
        );
        assert_eq!(site.world.local.paths(), ["edited.md", "front.md", "keep.md", "never.md"]);
        assert!(site.world.local.folders().is_empty());
        assert!(
            site.world.work.paths().iter().any(|it| it.starts_with("saved/") && it.ends_with("/Pictured.md"))
        );
    }
}

#[test]
fn a_hidden_document_is_neither_made_again_nor_deleted_here() {
    for site in Site::both() {
        let site = site.published(&[("a.md", "A.\n"), ("a/below.md", "Below.\n"), ("keep.md", "Keep.\n")]);
        let document = site
            .world
            .drive
            .nodes_below(&site.top)
            .into_iter()
            .find(|it| it.path == "a" && it.kind == "docx");
        let document = document.unwrap().token;
        site.world.drive.deny(&document, "see");
        for run in [site.push(&[]), site.pull(DELETE_LOCAL), site.sync(DELETE)] {
            assert_eq!(run.assert_ok().assert_says(&["hidden"]).item("a.md")["reason"], "hidden");
        }
        site.assert_no_writes();
        site.world.drive.allow(&document);
        assert_eq!(site.world.local.paths(), ["a.md", "a/below.md", "keep.md"]);
        site.assert_at_rest();
    }
}

#[test]
fn a_listing_that_still_shows_a_deleted_document_brings_nothing_back() {
    let site = Site::on_drive().published(TWO);
    site.world.drive.switch("listing_lag");
    site.world.local.remove("a.md");
    site.sync(DELETE).assert_actions(&[("a.md", "deleted_remote")]);
    site.assert_at_rest();
}

#[test]
fn an_open_comment_keeps_the_empty_page_of_a_directory() {
    let site = Site::in_wiki().published(&[("d/a.md", "A.\n"), ("keep.md", "Keep.\n")]);
    site.world.drive.comment_on(&site.at("d"), "", "Do we need this?");
    site.world.local.remove("d");
    site.push(DELETE_REMOTE).assert_failed("d", "would_lose");
    site.assert_no_writes();
}

#[test]
fn the_guard_counts_pages() {
    for site in Site::both() {
        let site = site.published(TWO);
        TWO.iter().for_each(|(path, _)| site.world.local.remove(path));
        site.push(&[DELETE_REMOTE, &["--max-delete", "1"]].concat()).assert_error(10, "too_many_deletions");
        site.sync(DELETE).assert_error(10, "too_many_deletions");
        site.assert_no_writes();
    }
}

#[test]
fn a_sync_in_another_directory_at_the_same_path_deletes_nothing() {
    let site = Site::in_wiki().published(TWO);
    site.world.work.rename("local", "earlier");
    site.world.local.write("keep.md", "Keep.\n");
    site.sync(DELETE).assert_actions(&[("a.md", "downloaded")]);
}

#[test]
fn a_new_page_that_fails_may_be_a_rename_so_nothing_is_deleted() {
    let site = Site::in_wiki().published(TWO);
    site.world.local.remove("a.md");
    site.world.local.write("b.md", b"Some text. \xff\n");
    site.push(DELETE_REMOTE).assert_failed("b.md", "invalid_page");
    site.sync(DELETE).assert_failed("b.md", "invalid_page");
    site.assert_no_writes();
}

#[test]
fn a_file_is_not_deleted_as_published_while_it_says_more_than_its_document_did() {
    let files = [
        ("broken-image.md", "![Map](missing.png)\n"),
        ("broken-link.md", "See [it](../notes/where.md).\n"),
        ("definition.md", "Text.\n\n[unused]: https://a.example/\n"),
        ("front.md", "---\nauthor: Ann\n---\n\nText.\n"),
        ("remark.md", "Text. %%Ask Ann.%%\n"),
        ("whole.md", "See [it](front.md), and `<!-- this -->`.\n"),
    ];
    let site = Site::on_drive().published(&files);
    site.paths().iter().for_each(|path| site.world.drive.delete(path));
    site.world.drive.advance_clock(120);
    site.pull(&[DELETE_LOCAL, &["--max-delete", "unlimited"]].concat()).assert_ok();
    site.world.assert_local_holds(&files[..files.len() - 1]);
}
