use serde_json::json;

use super::{Doc, PLAN, tool_reply, words};
use crate::support::Fault;

#[test]
fn a_preview_fetches_once_and_neither_writes_nor_warns() {
    let doc = Doc::new(PLAN);
    let preview = doc.edit_v1("replace_range", "Friday", "***x***\n\nb", &words("--preview --new-title T"));
    let mut data = preview.assert_ok().data();
    assert!(data["note"].take().as_str().unwrap().contains("advisory"));
    assert!(data["diff"].take().as_str().unwrap().contains("\n+The report is due ***x***\n"));
    let warnings = data["warnings"].take().to_string();
    assert!(warnings.contains("does not split") && warnings.contains("bold and italic"), "{warnings}");
    assert_eq!(
        data,
        json!({
            "mode": "replace_range", "doc_id": doc.token, "match_count": 1,
            "matches": [{"StartLine": 3, "EndLine": 3, "Snippet": "The report is due Friday."}],
            "payload_markdown": "***x***\n\nb", "payload_lines": 3, "new_title": "T", "note": null, "diff": null,
            "warnings": null, "would_destroy": [],
        })
    );
    assert_eq!(preview.stderr, "");
    doc.world.drive.assert_calls(&[("fetch_doc", 1)]);
}

#[test]
fn a_preview_exits_0_whatever_the_count_but_has_no_diff_to_offer() {
    let doc = Doc::new(PLAN);
    for (selection, count) in [("Tuesday", 0), ("None", 2)] {
        let data = doc.edit_v1("delete_range", selection, "", &["--preview"]).assert_ok().data();
        assert_eq!((&data["match_count"], data.get("diff")), (&json!(count), None));
    }
}

#[test]
fn a_pretty_preview_is_the_note_the_matches_and_the_diff() {
    let doc = Doc::new("## Plan\n\nThe report is due Friday.");
    let preview =
        doc.edit_v1("replace_range", "due Friday", "due Monday", &words("--preview --format pretty"));
    assert!(preview.assert_ok().stdout.ends_with("-The report is due Friday.\n+The report is due Monday.\n"));
    let lines: Vec<_> = preview.stdout.lines().collect();
    assert!(lines[0].starts_with("replace_range: The selection matches exactly one location."), "{preview}");
    assert_eq!(lines[1..3], ["3-3: The report is due Friday.", "--- fetched"]);
}

#[test]
fn a_reply_without_markdown_is_an_error_but_an_empty_document_is_not() {
    let doc = Doc::new("");
    for payload in [json!({}), json!({"markdown": null}), json!({"markdown": 7})] {
        doc.world.drive.fault(Fault::on("fetch_doc").reply(200, tool_reply(payload)));
        assert_eq!(
            doc.edit_v1("append", "", "X", &["--preview"]).assert_exit(5).assert_says(&["markdown"]).stdout,
            ""
        );
    }
    assert_eq!(doc.edit_v1("append", "", "X", &["--preview"]).assert_ok().data()["match_count"], 0);
}

#[test]
fn on_v2_lines_count_from_the_title_and_a_pattern_is_literal() {
    let doc = Doc::new("wait and go\n\nwait...go");
    let flags = "--command str_replace --doc-format markdown --pattern wait...go --content X --preview";
    let data = doc.update(&words(flags)).assert_ok().data();
    assert_eq!(data["matches"], json!([{"StartLine": 5, "EndLine": 5, "Snippet": "wait...go"}]));
    doc.world.drive.assert_calls(&[("docs_fetch", 1)]);
}

#[test]
fn a_wrong_count_writes_nothing_on_either_route() {
    for route in ["v1", "v2"] {
        let doc = Doc::new(PLAN);
        let flags = ["--expect-matches", "1", "--api-version", route];
        for (selection, count) in [("Tuesday", 0), ("None", 2)] {
            let error =
                doc.edit("replace_range", selection, "X", &flags).assert_error(2, "validation").error();
            assert_eq!(error["detail"], json!({"expected_matches": 1, "match_count": count}));
        }
        assert!(doc.world.drive.writes().is_empty());

        doc.edit("replace_range", "Friday", "Monday", &flags).assert_ok();
        assert_eq!(doc.text(), PLAN.replace("Friday", "Monday"));
    }
}

#[test]
fn part_of_a_document_can_be_previewed_but_not_counted() {
    let doc = Doc::new(PLAN);
    doc.world.drive.set("fetch_limit", PLAN.find(" None at all").unwrap());
    let preview = doc.edit_v1("replace_all", "None", "X", &["--preview"]);
    assert!(preview.assert_ok().stdout.contains("only that part was searched"), "{preview}");
    doc.edit_v1("replace_all", "None", "X", &words("--expect-matches 1"))
        .assert_exit(2)
        .assert_says(&["only part"]);
    assert_eq!(doc.text(), PLAN);
}

#[test]
fn what_cannot_be_checked_is_not_written_unchecked() {
    let doc = Doc::new(PLAN);
    for flags in [
        "--command block_delete --block-id b --preview",
        "--command str_replace --pattern Friday --content X --expect-matches 1",
        "--mode overwrite --markdown X --expect-matches 1",
        "--mode replace_range --selection-with-ellipsis None --markdown X --expect-matches 2",
        "--mode delete_range --selection-with-ellipsis Friday --expect-matches=",
    ] {
        doc.update(&words(flags)).assert_error(2, "validation");
    }
    doc.assert_no_calls();
}

#[test]
fn a_match_that_the_clean_up_hides_is_counted() {
    let text = "price * qty\n\nprice * qty * rate";
    let doc = Doc::new(text);

    let edit = doc.edit_v1("replace_all", "price * qty", "total", &words("--expect-matches 1"));

    assert_eq!(edit.assert_error(2, "validation").error()["detail"]["match_count"], 2);
    assert_eq!(doc.text(), text);
}

#[test]
fn a_service_that_replaced_more_than_was_counted_is_no_success() {
    let doc = Doc::new(PLAN);
    let reply = tool_reply(json!({"success": true, "replace_count": 3}));
    doc.world.drive.fault(Fault::on("update_doc").reply(200, reply));

    let edit = doc.edit_v1("replace_all", "None", "Some", &words("--expect-matches 2"));

    assert_eq!(
        edit.assert_error(1, "partial_failure").assert_says(&["3 place(s)"]).data()["replace_count"],
        3
    );
}
