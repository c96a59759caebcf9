//! Command lines that name no route: they go through blocks, and need no v1.

use serde_json::json;

use super::{Doc, HELLO, PLAN, SELECT, V1, words};
use crate::support::documents::png;

#[test]
fn every_mode_makes_the_edit_that_v1_makes_and_calls_no_tool() {
    let text = "## A\n\none two\n\n## B\n\ntwo";
    for (mode, selection, markdown, flags) in [
        ("append", "", "X", "--new-title T"),
        ("overwrite", "", "X", ""),
        ("replace_range", "one", "X", "--expect-matches 1"),
        ("replace_range", "## A", "## X", ""),
        ("replace_all", "two", "X", ""),
        ("insert_before", "## B", "X", ""),
        ("insert_after", "one", "X", ""),
        ("delete_range", "one...two", "", ""),
    ] {
        let (on_v1, doc) = (Doc::new(text), Doc::new(text));
        let old = on_v1.edit(mode, selection, markdown, &[V1, &words(flags)].concat()).assert_ok().data();
        let written = doc.edit(mode, selection, markdown, &words(flags));
        let data = written.assert_ok().data();
        assert_eq!((written.stderr.as_str(), &data["route"]), ("", &json!("blocks")), "{written}");
        for key in ["success", "mode", "replace_count"] {
            assert_eq!(data[key], old[key], "{key} of {mode}");
        }
        assert_eq!(doc.outline(), on_v1.outline(), "{mode} {selection}");
        assert_eq!(doc.world.drive.node(&doc.token).name, on_v1.world.drive.node(&on_v1.token).name);
        assert_eq!(["update_doc", "fetch_doc"].map(|tool| doc.world.drive.calls().to(tool)), [0, 0]);
    }
}

#[test]
fn a_failure_on_v1_is_never_tried_through_blocks() {
    let doc = Doc::new(PLAN);
    doc.world.drive.switch("mcp_gone");
    doc.edit_v1("append", "", "Hello", &[]).assert_exit(1).assert_says(&["--api-version blocks"]);
    assert_eq!(doc.world.drive.calls().to("doc_get"), 0);
}

#[test]
fn an_overwrite_over_an_open_comment_is_refused() {
    let doc = Doc::new(PLAN);
    doc.world.drive.comment_on("Notes", "due Friday", "Too early?");
    doc.edit("overwrite", "", "- new", &[]).assert_error(1, "conflict").assert_says(&["--allow-loss"]);
    doc.assert_no_writes();
    let written = doc.edit("overwrite", "", "- new", &["--allow-loss"]);
    assert_eq!(written.assert_ok().data()["destroyed"][0]["name"], "due Friday");
}

#[test]
fn the_report_names_an_image_that_went_with_its_section() {
    for format in ["json", "pretty"] {
        let doc = Doc::new(PLAN);
        doc.world.drive.add_image("Notes", png(2, 2, 0), "Burn-down");
        let written = doc.edit("replace_range", "## Risks", "## Risks\n\nOne.", &["--format", format]);
        assert!(written.assert_ok().stdout.contains("Burn-down"), "{written}");
    }
}

#[test]
fn a_preview_and_a_slice_go_through_blocks_too() {
    let doc = Doc::new(PLAN);
    doc.world.drive.switch("mcp_gone");
    let preview = doc.edit("replace_range", "Friday", "Monday", &["--preview"]).assert_ok().data();
    assert_eq!(preview["route"], "blocks");
    assert_eq!(
        preview["matches"],
        json!([{"StartLine": 3, "EndLine": 3, "Snippet": "The report is due Friday."}])
    );
    assert_eq!(doc.fetch(&words("--offset 3 --limit 4")).assert_ok().data()["markdown"], "Plan");
    assert_eq!(doc.text(), PLAN);
}

#[test]
fn a_comment_on_a_sentence_is_anchored_to_the_innermost_block() {
    let doc = Doc::new("None.\n\n- outer\n  - The **report** is due Friday.\n\nNone.");
    let drive = &doc.world.drive;
    let posted = doc.comment(HELLO, &[SELECT, "The report...Friday"]);
    drive.assert_calls(&[("doc_get", 1), ("block_list", 1), ("comment", 1)]);
    let (data, block) = (posted.assert_ok().data(), drive.block("Notes", "due Friday").id);
    assert_eq!((&data["anchor_block_id"], &data["route"]), (&json!(block), &json!("blocks")));
    assert_eq!(posted.stderr, "");

    doc.comment(HELLO, &[SELECT, "due Tuesday"]).assert_error(2, "validation");
    let ids = doc.block_ids();
    let error = doc.comment(HELLO, &[SELECT, "None"]).assert_error(2, "ambiguous_match").error();
    assert_eq!(error["detail"], json!({"match_count": 2, "anchor_block_ids": [ids[0], ids[2]]}));
    assert_eq!(
        Vec::from_iter(drive.threads("Notes").into_iter().map(|thread| thread.block_id)),
        [Some(block)]
    );
}

#[test]
fn a_tag_that_only_v1_converts_is_refused_with_the_flag_that_would_take_it() {
    let doc = Doc::new(PLAN);
    doc.edit("append", "", "<grid cols=\"2\">\n<column>a</column>\n</grid>", &[])
        .assert_error(2, "validation")
        .assert_says(&["<grid>", "--api-version v1"]);
    doc.assert_no_calls();
}

#[test]
fn a_diagram_that_only_v1_draws_is_written_as_code_and_that_is_said() {
    let written = Doc::new("").edit("append", "", "```plantuml\nA -> B\n```", &[]);
    assert_eq!(written.assert_ok().assert_says(&["written as code"]).data()["board_tokens"], json!([]));
}

#[test]
fn an_outline_gives_each_heading_with_its_lines_and_size() {
    let doc = Doc::new("Intro\n\n## Plan\n\n报告\n\n### **Steps**\n\n```\n## no\n```\n\n## Risks");
    let data = doc.fetch(&["--outline"]).assert_ok().data();
    let ids = doc.block_ids();
    assert_eq!(
        data["headings"],
        json!([
            {"heading": "## Plan", "level": 2, "block_id": ids[1], "line": 3, "end_line": 11, "characters": 42},
            {"heading": "### **Steps**", "level": 3, "block_id": ids[3], "line": 7, "end_line": 11, "characters": 29},
            {"heading": "## Risks", "level": 2, "block_id": ids[5], "line": 13, "end_line": 13, "characters": 9},
        ])
    );
    assert_eq!((&data["revision_id"], data.get("markdown")), (&json!(doc.revision()), None));
    doc.fetch(&["--selection-by-title", "### **Steps**"]).assert_ok();
    doc.fetch(&words("--outline --api-version v2")).assert_exit(2).assert_says(&["--scope outline"]);
}
