//! Edits through the block API.

use serde_json::json;

use super::{BLOCKS, Doc, PLAN, patched, words};
use crate::support::{Fault, Point};

const RICH: &str = "## A\n\none **two** three\n\n- first\n  - inner\n- second\n\n## B\n\n\
                    | k | v |\n|---|---|\n| size | two |\n\n> quoted\n\nlast";
const NOTES: &str = "## Release notes\n\n- Faster sync\n- Smaller binary\n\nThanks to all.";

#[test]
fn a_previews_diff_is_exactly_what_the_write_then_does() {
    let blocks =
        "### New\n\n1. *a*\n2. [b](https://example.com/b)\n\n| x |\n|---|\n| y |\n\n```rust\nlet c;\n```";
    for (mode, selection, markdown, flags) in [
        ("append", "", blocks, ""),
        ("overwrite", "", "## A\n\none **two** four\n\n- second", ""),
        ("replace_range", "three", "`3`", ""),
        ("replace_range", "three", "3\n\nand a new paragraph", ""),
        ("replace_range", "size", "weight", ""),
        ("replace_range", "## A", blocks, ""),
        ("replace_range", "## B", blocks, "--keep-heading"),
        ("replace_all", "two", "2", ""),
        ("insert_before", "## B", blocks, ""),
        ("insert_after", "inner", "- sibling", ""),
        ("delete_range", "three...second", "", ""),
        ("delete_range", "## A", "", "--keep-heading"),
    ] {
        let (doc, flags) = (Doc::new(RICH), words(flags));
        let before = doc.markdown();
        let preview = doc.edit_blocks(mode, selection, markdown, &[&flags[..], &["--preview"]].concat());
        let foreseen = patched(&before, preview.assert_ok().data()["diff"].as_str().unwrap());
        doc.assert_no_writes();

        assert_eq!(doc.edit_blocks(mode, selection, markdown, &flags).assert_ok().data()["changed"], true);
        let after = doc.markdown();
        assert_ne!(after, before);
        assert_eq!(Vec::from_iter(after.lines()), foreseen, "{mode} {selection}");
    }
}

#[test]
fn replacing_a_phrase_keeps_its_block_the_styles_around_it_and_its_comments() {
    let doc = Doc::new("The **report** is due Friday, see [the plan](https://example.com/plan).\n\nOther.");
    let drive = &doc.world.drive;
    for phrase in ["report", "due Friday"] {
        drive.comment_on("Notes", phrase, "Why?");
    }
    let ids = doc.block_ids();

    let data = doc.edit_blocks("replace_range", "Friday", "Monday", &[]).assert_ok().data();

    assert_eq!(
        doc.text(),
        "The **report** is due Monday, see [the plan](https://example.com/plan).\n\nOther."
    );
    assert_eq!(doc.block_ids(), ids);
    let anchors =
        Vec::from_iter(drive.threads("Notes").into_iter().map(|thread| thread.anchored_on.unwrap()));
    assert_eq!(anchors, ["report", "due Monday"]);
    assert_eq!(
        data,
        json!({
            "success": true, "doc_id": doc.token, "mode": "replace_range", "route": "blocks", "changed": true,
            "message": "1 block changed",
            "blocks": {"added": 0, "changed": 1, "removed": 0}, "revision_id": drive.revision("Notes"),
            "revision_before": drive.revision("Notes") - 1,
        })
    );
}

#[test]
fn repeating_a_release_notes_update_writes_nothing() {
    let body = NOTES.split_once("\n\n").unwrap().1;
    for (markdown, flags) in [(NOTES, &[][..]), (body, &["--keep-heading"])] {
        let doc = Doc::new("## Release notes\n\n- First version\n\n## Contact\n\nWrite to us.");
        let update = || doc.edit_blocks("replace_range", "## Release notes", markdown, flags);
        assert_eq!(update().assert_ok().stderr, "");
        assert_eq!(doc.text(), format!("{NOTES}\n\n## Contact\n\nWrite to us."));

        doc.world.drive.reset_calls();
        assert_eq!(update().assert_ok().data()["changed"], false);
        doc.world.drive.assert_calls(&[("doc_get", 1), ("block_list", 1)]);
    }
}

#[test]
fn a_phrase_costs_at_most_five_calls_and_a_section_eight() {
    let filler: String = (0..480).map(|number| format!("Paragraph {number}.\n\n")).collect();
    let doc = Doc::new(&format!("{filler}## Status\n\nAll is well today.\n\n> old\n\n---\n\n## End"));
    let drive = &doc.world.drive;
    let comment = drive.comment_on("Notes", "old", "Stale");
    drive.resolve("Notes", &comment);

    doc.edit_blocks("replace_range", "well", "fine", &words("--expect-matches 1")).assert_ok();
    assert!(drive.calls().billed() <= 5, "{:?}", drive.calls());

    drive.reset_calls();
    let section = "## Status\n\nAll is fine tonight.\n\n- new\n- newer";
    let counts =
        doc.edit_blocks("replace_range", "## Status", section, &[]).assert_ok().data()["blocks"].take();
    assert_eq!(counts, json!({"added": 2, "changed": 1, "removed": 3}));
    assert!(drive.calls().billed() <= 8, "{:?}", drive.calls());
}

#[test]
fn a_selection_that_is_not_one_place_exits_2_with_candidates_and_writes_nothing() {
    let doc = Doc::new(RICH);
    for (selection, nearest) in
        [("threee", "three"), ("## Bee", "## B"), ("two", "size"), ("second...size", "second")]
    {
        let error =
            doc.edit_blocks("replace_range", selection, "X", &[]).assert_error(2, "validation").error();
        assert!(error["detail"]["candidates"].to_string().contains(nearest), "{selection}: {error}");

        assert!(error["hint"].as_str().unwrap().contains(nearest), "{selection}: {error}");

        let preview = doc.edit_blocks("replace_range", selection, "X", &["--preview"]);
        assert_eq!(preview.assert_ok().data().get("diff"), None);
        assert!(
            preview.stdout.contains("Nothing would be written") && preview.stdout.contains(nearest),
            "{preview}"
        );
    }
    for flags in ["--expect-matches 3", "--expect-matches 3 --preview"] {
        let miscounted = doc.edit_blocks("replace_all", "two", "X", &words(flags));
        assert_eq!(
            miscounted.assert_exit(2).error()["detail"],
            json!({"expected_matches": 3, "match_count": 2})
        );
    }
    doc.assert_no_writes();
}

#[test]
fn replace_all_gives_its_count_and_a_new_title_goes_along() {
    let doc = Doc::new(PLAN);
    let written = doc.edit_blocks("replace_all", "None", "Some", &words("--expect-matches 2 --new-title B"));
    assert_eq!(written.assert_ok().data()["replace_count"], 2);
    assert_eq!(
        (doc.text(), doc.world.drive.node(&doc.token).name),
        (PLAN.replace("None", "Some"), "B".into())
    );
}

#[test]
fn a_dropped_heading_is_warned_of_on_both_routes_and_keep_heading_keeps_it() {
    for route in ["v1", "blocks"] {
        let doc = Doc::new(PLAN);
        let written = doc.edit("replace_range", "## Risks", "One.\n\nTwo.", &["--api-version", route]);
        written.assert_ok().assert_says(&["--keep-heading"]);
        assert_eq!(written.warnings().len(), 1, "{written}");
    }
    let doc = Doc::new(PLAN);
    let heading = doc.block_ids().remove(2);
    doc.edit("replace_range", "## Risks", "One.", &words("--keep-heading --api-version v1")).assert_exit(2);
    assert_eq!(doc.edit("replace_range", "## Risks", "One.", &["--keep-heading"]).assert_ok().stderr, "");
    assert_eq!((doc.text(), &doc.block_ids()[2]), (PLAN.replace("None yet. None at all.", "One."), &heading));
}

#[test]
fn the_advice_on_a_blank_line_loses_no_text() {
    let doc = Doc::new(PLAN);
    assert_eq!(doc.edit_v1("replace_range", "## Risks", "## Risks\n\nOne.", &[]).assert_ok().stderr, "");
    let warning = doc.edit_v1("replace_range", "One.", "a\n\nb", &[]).assert_ok().stderr.clone();
    assert!(warning.find("insert_before").unwrap() < warning.find("delete_range").unwrap(), "{warning}");
}

#[test]
fn a_wiki_page_is_found_by_link_by_bare_token_and_by_path() {
    let doc = Doc::new("");
    let drive = &doc.world.drive;
    let space = drive.wiki_space();
    let parent = drive.wiki_token(&drive.document(&format!("{space}/Top"), ""));
    let token = drive.document(&format!("{space}/Top/Page"), "start");
    let page = drive.wiki_token(&token);
    for name in [format!("https://a.feishu.cn/wiki/{page}"), page, format!("{parent}/Page")] {
        let flags = ["docs", "+update", "--doc", &name, "--mode", "append", "--markdown", "more"];
        assert_eq!(doc.world.command(flags).args(BLOCKS).run().assert_ok().data()["doc_id"], token);
    }
    assert_eq!(drive.read(&token), "start\n\nmore\n\nmore\n\nmore");

    let sheet = drive.wiki_token(&drive.document_of("sheet", &format!("{space}/Sheet"), "1"));
    let fetch = |name| doc.world.command(["docs", "+fetch", "--doc", name]).args(BLOCKS).run();
    fetch(&sheet).assert_error(2, "validation").assert_says(&["sheet"]);
    assert_eq!(fetch("doxcnNoSuchDocument").assert_exit(1).error()["code"], 1_770_002);
}

#[test]
fn a_lost_reply_adds_nothing_twice() {
    let doc = Doc::new("start");
    doc.world.drive.fault(Fault::on_writes().lose_reply());
    doc.edit_blocks("append", "", "more", &[]).assert_ok();
    assert_eq!(doc.text(), "start\n\nmore");
}

#[test]
fn a_colleagues_edit_before_the_write_is_kept_and_the_selection_is_matched_again() {
    let doc = Doc::new(PLAN);
    let update = || {
        doc.command(["docs", "+update"], &[BLOCKS, &words("--mode replace_range --markdown Monday")].concat())
    };
    let edit = |selection, meanwhile: &dyn Fn()| {
        let hold = Fault::on("block_list").hold(Point::After);
        doc.world.interfere(update().args([super::SELECT, selection]), hold, meanwhile)
    };
    edit("Friday", &|| doc.world.drive.replace_text("Notes", "report", "summary")).assert_ok();
    assert_eq!(doc.text(), PLAN.replace("report is due Friday", "summary is due Monday"));

    edit("yet", &|| doc.world.drive.replace_text("Notes", "yet", "so far")).assert_exit(2);
    assert!(doc.text().ends_with("None so far. None at all."));
}

#[test]
fn a_colleagues_text_that_the_write_overwrote_is_saved_and_the_command_fails() {
    let doc = Doc::new(PLAN);
    let flags =
        [BLOCKS, &words("--mode replace_range --markdown Monday --selection-with-ellipsis Friday")].concat();
    let hold = Fault::on("block_update").hold(Point::Before);
    let raced = doc.world.interfere(doc.command(["docs", "+update"], &flags), hold, || {
        doc.world.drive.replace_text("Notes", "report", "audited summary");
    });
    let copy = doc.world.work.paths().into_iter().find(|path| path.contains("__lark_conflict_")).unwrap();
    raced.assert_exit(1).assert_says(&[&copy]);
    assert!(doc.world.work.read(&copy).contains("audited summary"));
}

#[test]
fn a_dry_run_shows_the_reads_and_makes_none() {
    let doc = Doc::new(PLAN);
    let planned = doc.edit_blocks("append", "", "[a](b.md)", &["--dry-run"]);
    assert_eq!(
        planned.assert_ok().data()["api"][0]["url"],
        format!("/open-apis/docx/v1/documents/{}", doc.token)
    );
    assert_eq!(planned.stderr, "");
    doc.assert_no_calls();

    doc.edit_blocks("append", "", "[a](b.md)", &[]).assert_ok().assert_says(&[
        "warning:",
        "b.md",
        "only its text",
    ]);
}
