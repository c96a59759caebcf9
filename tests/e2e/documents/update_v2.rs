use serde_json::json;

use super::{Doc, PLAN, words};
use crate::support::Fault;

const V2: &[&str] = &["--api-version", "v2"];

#[test]
fn each_command_makes_its_edit() {
    for (flags, edited) in [
        ("str_replace --pattern b --content X --doc-format markdown", "a X c"),
        ("str_replace --pattern b --content= --doc-format markdown", "a c"),
        ("append --content <p>X</p>", "a b c X"),
        ("overwrite --content X --doc-format markdown", "X"),
        ("block_insert_after --block-id 0 --content <p>X</p>", "X a b c"),
        ("block_replace --block-id {b} --content <p>X</p>", "a X c"),
        ("block_replace --start-block-id {a} --end-block-id {b} --content <p>X</p>", "X c"),
        ("block_delete --block-id {a},{c}", "b"),
        ("block_delete --start-block-id {b} --end-block-id -1", "a"),
        ("block_copy_insert_after --block-id {c} --src-block-ids {b},{a}", "a b c b a"),
        ("block_move_after --block-id {c} --src-block-ids {a}", "b c a"),
    ] {
        let doc = Doc::new("a\n\nb\n\nc");
        let ids = doc.block_ids();
        let flags = format!("--command {flags}")
            .replace("{a}", &ids[0])
            .replace("{b}", &ids[1])
            .replace("{c}", &ids[2]);
        assert_eq!(doc.update(&words(&flags)).assert_ok().data()["result"], "success");
        assert_eq!(words(&doc.text()), words(edited), "{flags}");
    }
}

#[test]
fn the_direct_modes_are_translated() {
    let doc = Doc::new(PLAN);
    doc.edit("replace_range", "Friday", "Monday", V2).assert_ok();
    doc.edit("delete_range", " None at all.", "", V2).assert_ok();
    assert_eq!(
        doc.last_body(),
        json!({"format": "markdown", "command": "str_replace", "revision_id": -1, "pattern": " None at all."})
    );
    doc.edit("append", "", "***End***", V2).assert_ok().assert_says(&["bold and italic"]);
    assert_eq!(doc.text(), "## Plan\n\nThe report is due Monday.\n\n## Risks\n\nNone yet.\n\n***End***");

    doc.edit("overwrite", "", "# Plan B\n\nShort", V2).assert_ok().assert_says(&["warning:", "renames"]);
    assert_eq!(doc.world.drive.node(&doc.token).name, "Plan B");
    doc.world.drive.assert_calls(&[("docs_update", 4)]);
}

#[test]
fn the_other_modes_go_through_blocks() {
    for (mode, selection, flags, edited) in [
        ("replace_range", "## A", "", "X"),
        ("delete_range", "one...two", "", "## A one"),
        ("insert_before", "two", "", "## A X one two one"),
        ("insert_after", "two", "", "## A one two one X"),
        ("replace_all", "one", "", "## A X two X"),
        ("append", "", "--new-title T", "## A one two one X"),
    ] {
        let doc = Doc::new("## A\n\none two one");
        let written = doc.edit(mode, selection, "X", &[V2, &words(flags)].concat());
        assert_eq!(written.assert_ok().data()["route"], "blocks");
        assert_eq!(words(&doc.text()), words(edited), "{mode}");
        assert_eq!(doc.world.drive.calls().to("docs_update"), 0);
    }
}

#[test]
fn a_failed_edit_is_printed_and_exits_1() {
    let doc = Doc::new(PLAN);
    for (pattern, advice) in [("Tuesday", "not found"), ("None", "more than once")] {
        let failed = doc.edit("replace_range", pattern, "X", V2);
        let report = failed.assert_exit(1).assert_says(&[advice]).json();
        assert_eq!((&report["ok"], &report["data"]["result"]), (&json!(false), &json!("failed")));
    }
    assert_eq!(doc.text(), PLAN);
}

#[test]
fn a_partial_edit_exits_1_and_says_that_part_was_written() {
    let doc = Doc::new(PLAN);
    let reply = json!({"code": 0, "data": {"result": "partial_success", "updated_blocks_count": 1}});
    doc.world.drive.fault(Fault::on("docs_update").reply(200, reply));
    let partial = doc.edit("append", "", "X", V2);
    partial.assert_error(1, "partial_failure").assert_says(&["part of the edit was written"]);
    assert_eq!(partial.data()["updated_blocks_count"], 1);
}

#[test]
fn a_command_takes_exactly_its_own_flags() {
    let doc = Doc::new(PLAN);
    for (flags, cause) in [
        ("--content x", "--command is required"),
        ("--command str_replace --pattern a", "requires --content"),
        ("--command str_replace --content a", "requires --pattern"),
        ("--command append --content=", "requires --content"),
        ("--command overwrite --content x --block-id b", "does not take --block-id"),
        ("--command block_delete --block-id b --content x", "does not take --content"),
        ("--command block_delete --start-block-id a", "requires --end-block-id"),
        (
            "--command block_delete --block-id b --start-block-id a --end-block-id c",
            "does not take --block-id",
        ),
        ("--command block_delete --start-block-id -1 --end-block-id c", "runs forward"),
        ("--command block_delete --start-block-id a --end-block-id 0", "runs forward"),
        ("--command block_move_after --block-id b", "requires --src-block-ids"),
        ("--command append --doc-format markdown --content ![a](./a.png)", "local image"),
        ("--command append --content x --api-version v1", "cannot be mixed"),
    ] {
        doc.update(&words(flags)).assert_error(2, "validation").assert_says(&[cause]);
    }
    doc.assert_no_calls();
}

#[test]
fn a_dry_run_shows_the_request_that_a_real_run_sends() {
    let doc = Doc::new(PLAN);
    let flags = "--command append --content <p>X</p> --revision-id 0";
    let planned = doc.update(&words(&format!("{flags} --dry-run"))).assert_ok().data()["api"].take();
    doc.assert_no_calls();

    doc.update(&words(flags)).assert_ok();
    let body =
        json!({"format": "xml", "command": "block_insert_after", "block_id": "-1", "content": "<p>X</p>"});
    let url = format!("/open-apis/docs_ai/v1/documents/{}", doc.token);
    assert_eq!(planned, json!([{"method": "PUT", "url": url, "body": body}]));
    assert_eq!(doc.last_body(), body);
}
