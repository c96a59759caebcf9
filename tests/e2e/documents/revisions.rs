//! Edits that were written against an earlier revision, and edits that were cut off.

use serde_json::json;

use super::{Doc, PLAN, SELECT, words};
use crate::support::documents::png;
use crate::support::{Fault, Point};

const SECTION: &str = "## Status\n\nThe build is green.\n\nWe ship on Friday.\n\n- docs\n- tests";
const WITH_IMAGE: &str = "New results.\n\n![chart](chart.png)\n\nThat is all.";

#[test]
fn a_section_that_is_written_back_keeps_what_a_colleague_did_meanwhile() {
    let doc = Doc::new(SECTION);
    let drive = &doc.world.drive;
    let fetched = doc.fetch(&["--selection-by-title", "## Status"]).data();
    let (base, text) = (fetched["revision_id"].to_string(), fetched["markdown"].as_str().unwrap());
    drive.replace_text("Notes", "green", "red");
    drive.insert_after("Notes", "docs", "- licence");
    let before = doc.revision();
    drive.reset_calls();

    let write = || {
        doc.edit("replace_range", "## Status", &text.replace("Friday", "Monday"), &["--base-revision", &base])
    };
    assert_eq!(write().assert_ok().data()["revision_before"], before);

    assert!(drive.calls().billed() <= 7, "{:?}", drive.calls());
    let merged =
        SECTION.replace("green", "red").replace("Friday", "Monday").replace("docs", "docs\n- licence");
    assert_eq!(doc.text(), merged);
    assert_eq!(write().assert_ok().data()["changed"], false);
}

#[test]
fn edits_to_different_words_of_one_paragraph_both_stand_and_one_is_undone() {
    let doc = Doc::new(SECTION);
    let base = doc.revision().to_string();
    doc.world.drive.replace_text("Notes", "We ship", "They ship");
    doc.world.drive.reset_calls();
    doc.edit("replace_range", "Friday", "Monday", &["--base-revision", &base]).assert_ok();
    assert!(doc.world.drive.calls().billed() <= 5 + 2, "{:?}", doc.world.drive.calls());
    assert_eq!(doc.text(), SECTION.replace("We ship on Friday", "They ship on Monday"));

    doc.world.drive.replace_text("Notes", "ship", "sail");
    doc.undo(&[]).assert_ok();
    assert_eq!(doc.text(), SECTION.replace("We ship", "They sail"));
}

#[test]
fn a_clash_with_a_later_edit_writes_nothing_and_is_named() {
    for meanwhile in ["Tuesday", ""] {
        let doc = Doc::new(SECTION);
        let base = doc.revision().to_string();
        match meanwhile {
            "" => doc.world.drive.delete_block("Notes", "Friday"),
            day => doc.world.drive.replace_text("Notes", "Friday", day),
        }
        for flags in [&["--base-revision", &base][..], &["--base-revision", &base, "--preview"]] {
            doc.edit("replace_range", "Friday", "Monday", flags)
                .assert_error(1, "conflict")
                .assert_says(&["We ship on"]);
        }
        doc.assert_no_writes();
    }
}

#[test]
fn a_base_revision_that_cannot_be_used_is_refused() {
    let doc = Doc::new(PLAN);
    for (flags, cause) in [
        ("--base-revision 99", "is at revision"),
        ("--base-revision 0", "invalid value"),
        ("--base-revision=", "invalid value"),
        ("--base-revision 1 --api-version v1", "--api-version blocks"),
    ] {
        doc.edit("append", "", "X", &words(flags)).assert_error(2, "validation").assert_says(&[cause]);
    }
    doc.assert_no_writes();
}

#[test]
fn an_edit_that_failed_halfway_is_finished_by_the_same_command() {
    for (mode, selection) in
        [("append", ""), ("insert_after", "Friday"), ("replace_range", "None yet. None at all.")]
    {
        for endpoint in ["media_upload", "block_update"] {
            let (doc, whole) = (Doc::new(PLAN), Doc::new(PLAN));
            let edit = |doc: &Doc| {
                doc.world.work.write("chart.png", png(2, 2, 1));
                doc.edit(mode, selection, WITH_IMAGE, &[])
            };
            edit(&whole).assert_ok();
            let skipped = usize::from(mode == "replace_range" && endpoint == "block_update");
            doc.world.drive.fault(Fault::on(endpoint).skip(skipped).refuse(403, 1_061_004));
            edit(&doc).assert_says(&["same command"]);
            [&doc, &whole]
                .iter()
                .for_each(|doc| drop(doc.world.drive.prepend("Notes", "A colleague was here.")));

            edit(&doc).assert_ok();

            assert_eq!(doc.texts(), whole.texts(), "{mode} {endpoint}");
            assert_eq!(doc.images(), [png(2, 2, 1)]);
            let uploads = if endpoint == "media_upload" { 2 } else { 1 };
            assert_eq!(doc.world.drive.calls().to("media_upload"), uploads);
            doc.undo(&[]).assert_ok();
            assert_eq!(doc.text(), format!("A colleague was here.\n\n{PLAN}"));
        }
    }
}

#[test]
fn an_edit_that_is_killed_at_any_request_is_finished_once() {
    let table = "| k | v |\n| --- | --- |\n| a | b |";
    for (selection, markdown, requests) in
        [("Friday", WITH_IMAGE, 3), ("| a | b |", "| c | d |\n| e | f |", 3)]
    {
        let start = || {
            let doc = Doc::new(&format!("{PLAN}\n\n{table}"));
            doc.world.work.write("chart.png", png(2, 2, 1));
            doc
        };
        let flags = ["--mode", "insert_after", SELECT, selection, "--markdown", markdown];
        let whole = start();
        whole.update(&flags).assert_ok();
        for (request, point) in
            (0..requests).flat_map(|request| [(request, Point::Before), (request, Point::After)])
        {
            let doc = start();
            let before = doc.text();
            doc.world.kill_at(
                doc.command(["docs", "+update"], &flags),
                Fault::on_writes().skip(request).hold(point),
            );
            doc.update(&flags).assert_ok();
            assert_eq!((doc.texts(), doc.images()), (whole.texts(), whole.images()), "{request} {point:?}");
            doc.undo(&[]).assert_ok();
            assert_eq!(doc.text(), before, "{request} {point:?}");
        }
    }
}

#[test]
fn another_machine_finishes_an_edit_from_the_revision_that_the_error_names() {
    let doc = Doc::new(PLAN);
    let base = doc.revision().to_string();
    doc.world.work.write("chart.png", png(2, 2, 1));
    doc.world.drive.fault(Fault::on("media_upload").refuse(403, 1_061_004));
    doc.edit("append", "", WITH_IMAGE, &[]).assert_says(&[&format!("--base-revision {base}")]);

    let other = Doc { world: doc.world.second_machine(), token: doc.token.clone() };
    other.world.work.write("chart.png", png(2, 2, 1));
    for has_changed in [true, false] {
        let data = other.edit("append", "", WITH_IMAGE, &["--base-revision", &base]).assert_ok().data();
        assert_eq!(data["changed"], json!(has_changed));
    }
    assert_eq!((doc.text().matches("New results.").count(), doc.images()), (1, vec![png(2, 2, 1)]));
}

#[test]
fn an_append_that_was_finished_is_a_new_edit_the_next_time() {
    let doc = Doc::new("start");
    for _ in 0..2 {
        doc.edit("append", "", "more", &[]).assert_ok();
    }
    assert_eq!(doc.text(), "start\n\nmore\n\nmore");
}
