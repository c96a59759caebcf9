use serde_json::json;

use super::{Doc, PLAN, tool_reply, words};
use crate::support::Fault;

#[test]
fn each_mode_makes_the_edit_that_its_preview_showed() {
    for (mode, selection, edited) in [
        ("append", "", "## A\n\none two\n\n## B\n\ntwo\n\nX"),
        ("overwrite", "", "X"),
        ("replace_range", "one", "## A\n\nX two\n\n## B\n\ntwo"),
        ("replace_range", "## A", "X\n\n## B\n\ntwo"),
        ("replace_all", "two", "## A\n\none X\n\n## B\n\nX"),
        ("insert_before", "## B", "## A\n\none two\n\nX\n\n## B\n\ntwo"),
        ("insert_after", "one", "## A\n\none two\n\nX\n\n## B\n\ntwo"),
        ("delete_range", "one...two", "## A\n\n## B\n\ntwo"),
    ] {
        let doc = Doc::new("## A\n\none two\n\n## B\n\ntwo");
        let preview = doc.edit_v1(mode, selection, "X", &["--preview"]).assert_ok().data();
        let written = doc.edit_v1(mode, selection, "X", &[]);
        assert_eq!(written.assert_ok().data()["success"], true);
        let drops_heading = selection == "## A";
        assert_eq!(written.stderr.lines().count(), usize::from(drops_heading), "{written}");
        assert_eq!(doc.text(), edited, "{mode} {selection}");

        // The document is short enough for one hunk to hold every line of it that could differ.
        let diff = preview["diff"].as_str().unwrap().lines().skip(3);
        let foreseen: Vec<_> = diff.filter_map(|line| line.strip_prefix([' ', '+'])).collect();
        assert!(edited.contains(&foreseen.join("\n")), "{mode} {selection}: {foreseen:?}");
    }
}

#[test]
fn only_what_was_given_is_sent() {
    let doc = Doc::new(PLAN);
    doc.edit_v1("delete_range", "## Risks", "", &["--new-title", "Plan B"]).assert_ok();
    assert_eq!(
        doc.last_body()["params"]["arguments"],
        json!({"doc_id": doc.token, "mode": "delete_range", "selection_by_title": "## Risks", "new_title": "Plan B"})
    );
    assert_eq!(doc.world.drive.node(&doc.token).name, "Plan B");
}

#[test]
fn a_failure_inside_a_successful_reply_exits_1() {
    let doc = Doc::new(PLAN);
    let error =
        doc.edit_v1("replace_range", "Tuesday", "X", &[]).assert_exit(1).assert_says(&["--preview"]).error();
    assert!(error["code"] == 1101 && error["log_id"].is_string(), "{error}");

    doc.world.drive.fault(Fault::on("update_doc").reply(200, tool_reply(json!({"success": false}))));
    assert_eq!(doc.edit_v1("append", "", "X", &[]).assert_exit(1).stdout, "");

    doc.world.drive.deny("Notes", "edit");
    doc.edit_v1("append", "", "X", &[]).assert_exit(1).assert_says(&["docx:document:create"]);
}

#[test]
fn warnings_come_in_order_and_change_nothing_even_if_the_write_fails() {
    let doc = Doc::new(PLAN);
    let markdown = "***x***\n\n<callout type=\"tip\">b</callout>";
    for (selection, exit_code) in [("Tuesday", 1), ("Friday", 0)] {
        let written = doc.edit_v1("replace_range", selection, markdown, &[]);
        let lines: Vec<_> = written.assert_exit(exit_code).stderr.lines().collect();
        assert!(lines[0].starts_with("warning: --mode replace_range does not split"), "{written}");
        assert!(lines[1].starts_with("warning: ") && lines[1].contains("bold and italic"), "{written}");
        assert!(lines[2].starts_with("hint: ") && lines[2].contains("light-green"), "{written}");
        assert_eq!(doc.last_body()["params"]["arguments"]["markdown"], markdown);
    }
}

#[test]
fn a_dry_run_is_silent_and_makes_no_call() {
    let doc = Doc::new("<whiteboard token=\"w\"/>");
    for (mode, selection) in [("replace_range", "Friday"), ("overwrite", "")] {
        let planned = doc.edit_v1(mode, selection, "***x***\n\nb", &["--dry-run", "--preview"]);
        assert_eq!(planned.assert_ok().stderr, "");
        for phrase in ["warning:", "delete_range", "italic"] {
            assert!(!planned.stdout.contains(phrase), "{planned}");
        }
        assert_eq!(planned.data()["api"][0]["body"]["params"]["arguments"]["mode"], mode);
    }
    doc.assert_no_calls();
}

#[test]
fn an_overwrite_warns_of_what_it_loses() {
    let doc = Doc::new("<whiteboard token=\"w\"/>\n\n<view><file token=\"f\"/></view>");
    let written = doc.edit_v1("overwrite", "", "new", &[]);
    written.assert_ok().assert_says(&["1 whiteboard(s) and 1 file attachment(s)", "permanently"]);
    assert_eq!(doc.last_body()["params"]["arguments"].get("selection_with_ellipsis"), None);
}

#[test]
fn an_overwrite_goes_on_quietly_if_its_look_ahead_fails() {
    let doc = Doc::new(PLAN);
    doc.world.drive.fault(Fault::on("fetch_doc").reply(400, "no"));
    assert_eq!(doc.edit_v1("overwrite", "", "new", &[]).assert_ok().stderr, "");
    assert_eq!(doc.text(), "new");
}

#[test]
fn a_diagram_always_gets_a_list_of_boards() {
    let doc = Doc::new(PLAN);
    assert_eq!(doc.edit_v1("append", "", "```mermaid\ngraph TD\n```", &[]).data()["board_tokens"], json!([]));
    assert_eq!(doc.edit_v1("append", "", "text", &[]).assert_ok().data().get("board_tokens"), None);
}

#[test]
fn bad_flags_show_the_right_form_before_any_call() {
    let doc = Doc::new(PLAN);
    for (flags, form) in [
        (
            "--markdown x",
            "append, overwrite, replace_range, replace_all, insert_before, insert_after, delete_range",
        ),
        ("--mode replace --markdown x", "insert_before"),
        ("--mode append", "--markdown"),
        ("--mode replace_all --markdown x", "--mode overwrite"),
        ("--mode delete_range --selection-with-ellipsis a --selection-by-title #a", "mutually exclusive"),
        ("--mode delete_range --selection-by-title Plan", "## Plan"),
        ("--mode append --markdown x --content y", "cannot be mixed"),
        ("--mode append --markdown x --doc https://a.feishu.cn/base/B1", "/docx/TOKEN"),
    ] {
        doc.update(&words(flags)).assert_error(2, "validation").assert_says(&[form]);
    }
    doc.assert_no_calls();
}
