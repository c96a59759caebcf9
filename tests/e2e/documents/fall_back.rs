//! Command lines that were written for v1, once v1 is gone.

use serde_json::json;

use super::{Doc, HELLO, PLAN, SELECT, tool_reply, words};
use crate::support::Fault;

fn without_v1(markdown: &str, switch: &str) -> Doc {
    let doc = Doc::new(markdown);
    doc.world.drive.switch(switch);
    doc
}

#[test]
fn every_mode_makes_the_same_edit_by_the_same_command_line_with_one_warning() {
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
        let as_before = Doc::new(text);
        let old = as_before.edit(mode, selection, markdown, &words(flags)).assert_ok().data();
        for switch in ["mcp_gone", "mcp_tools_gone"] {
            let doc = without_v1(text, switch);
            let written = doc.edit(mode, selection, markdown, &words(flags));
            let data = written.assert_ok().data();
            assert_eq!((written.warnings().len(), &data["route"]), (1, &json!("blocks")), "{written}");
            for key in ["success", "mode", "replace_count"] {
                assert_eq!(data[key], old[key], "{key} of {mode}");
            }
            assert_eq!(doc.outline(), as_before.outline(), "{mode} {selection}");
            assert_eq!(
                doc.world.drive.node(&doc.token).name,
                as_before.world.drive.node(&as_before.token).name
            );
        }
    }
}

#[test]
fn what_only_v1_would_get_wrong_is_not_warned_of() {
    let doc = without_v1(PLAN, "mcp_gone");
    let written = doc.edit("replace_range", "None yet. None at all.", "***One***\n\nTwo", &[]);
    assert_eq!(written.assert_ok().warnings().len(), 1, "{written}");
    assert!(doc.outline().ends_with("\ntext: Two"), "{}", doc.outline());
}

#[test]
fn a_preview_and_a_slice_fall_back_too() {
    let doc = without_v1(PLAN, "mcp_gone");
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
    let doc = without_v1("None.\n\n- outer\n  - The **report** is due Friday.\n\nNone.", "mcp_tools_gone");
    let drive = &doc.world.drive;
    let posted = doc.comment(HELLO, &[SELECT, "The report...Friday"]);
    let (data, block) = (posted.assert_ok().data(), drive.block("Notes", "due Friday").id);
    assert_eq!((&data["anchor_block_id"], &data["route"]), (&json!(block), &json!("blocks")));
    assert_eq!(posted.warnings().len(), 1);

    doc.comment(HELLO, &[SELECT, "due Tuesday"]).assert_error(2, "validation");
    let ids = doc.block_ids();
    let error = doc.comment(HELLO, &[SELECT, "None"]).assert_error(2, "ambiguous_match").error();
    assert_eq!(error["detail"], json!({"match_count": 2, "anchor_block_ids": [ids[0], ids[2]]}));
    assert_eq!(
        Vec::from_iter(drive.threads("Notes").into_iter().map(|thread| thread.block_id)),
        [Some(block)]
    );

    drive.reset_calls();
    assert_eq!(doc.comment(HELLO, &[SELECT, "outer", "--api-version", "blocks"]).assert_ok().stderr, "");
    drive.assert_calls(&[("doc_get", 1), ("block_list", 1), ("comment", 1)]);
}

#[test]
fn a_tag_that_only_v1_converts_is_refused_by_name() {
    let doc = without_v1(PLAN, "mcp_gone");
    doc.edit("append", "", "<grid cols=\"2\">\n<column>a</column>\n</grid>", &[])
        .assert_error(2, "validation")
        .assert_says(&["<grid>"]);
    assert_eq!(doc.text(), PLAN);
}

#[test]
fn a_diagram_is_written_as_code_and_that_is_said() {
    let doc = without_v1("", "mcp_gone");
    let written = doc.edit("append", "", "```mermaid\ngraph TD\n```", &[]);
    assert_eq!(written.assert_ok().assert_says(&["written as code"]).data()["board_tokens"], json!([]));
}

#[test]
fn a_failure_after_which_v1_may_have_written_is_never_tried_through_blocks() {
    let not_found = tool_reply(json!({"error": "[NOT_FOUND:404] no such block"}));
    for (polls, fault) in [
        (0, Fault::on("update_doc").lose_reply()),
        (0, Fault::on("update_doc").reply(200, not_found).applied()),
        (1, Fault::on("update_doc").skip(1).reply(404, "gone")),
    ] {
        let doc = Doc::new("text");
        doc.world.drive.set("edit_polls", polls);
        doc.world.drive.fault(fault);
        assert_ne!(doc.edit("append", "", "Hello", &[]).code, 0);
        assert_eq!(doc.world.drive.calls().to("doc_get"), 0);
    }
}
