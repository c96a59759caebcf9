use serde_json::json;

use super::{Doc, PLAN, tool_reply, words};
use crate::support::Fault;

#[test]
fn a_plain_fetch_takes_the_v2_route_and_pretty_prints_the_content() {
    let doc = Doc::new(PLAN);
    let document = doc.fetch(&[]).assert_ok().data()["document"].take();
    assert!(document["content"].as_str().unwrap().starts_with("<title>Notes</title>"), "{document}");

    let pretty = doc.fetch(&words("--doc-format markdown --format pretty"));
    assert_eq!(pretty.assert_ok().stdout, format!("# Notes\n\n{PLAN}\n"));
    doc.world.drive.assert_calls(&[("docs_fetch", 2)]);
}

#[test]
fn a_scoped_fetch_sends_numbers_as_strings_and_leaves_defaults_out() {
    let doc = Doc::new(PLAN);
    let flags = "--scope keyword --keyword Friday --context-before 1 --context-after 0 --detail with-ids";
    let fetched = doc.fetch(&words(flags));
    assert!(fetched.assert_ok().stdout.contains(&doc.block_ids()[0]), "{fetched}");
    assert_eq!(
        doc.last_body(),
        json!({
            "format": "xml",
            "export_option": {"export_block_id": true},
            "read_option": {"read_mode": "keyword", "keyword": "Friday", "context_before": "1"},
        })
    );
}

#[test]
fn markdown_cannot_have_ids_and_says_so() {
    let doc = Doc::new(PLAN);
    doc.fetch(&words("--doc-format markdown --detail full"))
        .assert_ok()
        .assert_says(&["warning:", "--detail"]);
    assert_eq!(doc.last_body()["export_option"]["export_block_id"], false);
}

#[test]
fn a_v1_fetch_is_cleaned_up_but_a_slice_is_not() {
    let doc = Doc::new("## **Plan**\n\none\ntwo");
    assert_eq!(
        doc.fetch(&words("--api-version v1")).assert_ok().data()["markdown"],
        "## Plan\n\none\n\ntwo\n"
    );

    let slice = doc.fetch(&words("--api-version v1 --offset 0 --limit 11 --format pretty"));
    assert!(
        slice.assert_ok().stdout.starts_with("# Notes\n\n## **Plan**\n\n--- the document goes on"),
        "{slice}"
    );
    assert_eq!(
        doc.last_body()["params"]["arguments"],
        json!({"doc_id": doc.token, "skip_task_detail": true, "offset": 0, "limit": 11})
    );
}

#[test]
fn a_document_that_the_service_cut_short_is_not_passed_off_as_whole() {
    let doc = Doc::new(PLAN);
    doc.world.drive.set("fetch_limit", 7);
    let fetched = doc.fetch(&words("--api-version v1"));
    assert_eq!(fetched.assert_says(&["warning:", "--offset"]).data()["has_more"], true);
}

#[test]
fn both_routes_take_a_wiki_link_without_looking_it_up() {
    let doc = Doc::new("");
    let drive = &doc.world.drive;
    let page = drive.wiki_token(&drive.document(&format!("{}/Page", drive.wiki_space()), "In a wiki"));
    let link = format!("https://a.feishu.cn/wiki/{page}?from=chat");
    for route in ["v1", "v2"] {
        let fetched = doc.fetch(&["--doc", &link, "--api-version", route]);
        assert!(fetched.assert_ok().stdout.contains("In a wiki"), "{fetched}");
    }
    drive.assert_calls(&[("fetch_doc", 1), ("docs_fetch", 1)]);
}

#[test]
fn a_user_sends_their_token_in_the_user_header() {
    let doc = Doc::new(PLAN);
    let fetch = doc.command(["docs", "+fetch"], &words("--api-version v1 --as user"));
    let fetched = fetch.env("LARKSUITE_CLI_USER_ACCESS_TOKEN", doc.world.drive.access_token("user")).run();
    assert_eq!(fetched.assert_ok().json()["identity"], "user");
}

#[test]
fn a_withdrawn_v1_route_that_was_asked_for_names_the_others_and_does_not_switch() {
    for switch in ["mcp_gone", "mcp_tools_gone"] {
        let doc = Doc::new(PLAN);
        doc.world.drive.switch(switch);
        let (v1, others) = (words("--api-version v1"), ["--api-version v2", "--api-version blocks"]);
        doc.fetch(&v1).assert_exit(1).assert_says(&others);
        doc.edit("append", "", "more", &v1).assert_exit(1).assert_says(&others);
        doc.world.drive.assert_calls(&[("fetch_doc", 1), ("update_doc", 1)]);
    }
}

#[test]
fn a_section_is_fetched_by_its_heading_in_a_form_that_can_be_written_back() {
    let doc = Doc::new("## Plan\n\nDue **Friday**.\n\n### Steps\n\n- one\n\n## Risks\n\nNone.");
    let section =
        doc.fetch(&["--selection-by-title", "## Plan", "--doc-format", "markdown", "--format", "pretty"]);
    assert_eq!(section.assert_ok().stdout, "## Plan\n\nDue **Friday**.\n\n### Steps\n\n- one\n");
    doc.world.drive.assert_calls(&[("doc_get", 1), ("block_list", 1)]);

    assert_eq!(doc.edit_blocks("replace_range", "## Plan", &section.stdout, &[]).data()["changed"], false);
    let whole = doc.fetch(&words("--api-version blocks --format pretty")).stdout;
    assert_eq!(doc.edit_blocks("overwrite", "", &whole, &[]).data()["changed"], false);
    doc.assert_no_writes();

    doc.fetch(&["--selection-by-title", "## Plans"]).assert_error(2, "validation").assert_says(&["## Plan"]);
}

#[test]
fn a_blocks_fetch_names_its_revision_and_can_be_sliced() {
    let doc = Doc::new("计划书 one");
    let revision = doc.world.drive.revision("Notes");
    assert_eq!(
        doc.fetch(&words("--api-version blocks --offset 1 --limit 2")).assert_ok().data(),
        json!({
            "doc_id": doc.token, "route": "blocks", "revision_id": revision, "title": "Notes",
            "markdown": "划书", "has_more": true,
        })
    );
    assert_eq!(doc.fetch(&words("--api-version blocks --offset 3")).data()["has_more"], false);
}

#[test]
fn each_kind_of_bad_mcp_reply_has_its_exit_code() {
    for (status, body, exit_code) in [
        (200, "<html>".to_owned(), 5),
        (200, "{}".to_owned(), 5),
        (200, tool_reply(json!({"title": "T"})).to_string(), 5),
        (200, json!({"error": "no"}).to_string(), 1),
        (400, json!({"code": 1_234_567, "msg": "no"}).to_string(), 1),
        (401, "no".to_owned(), 3),
        (401, json!({"error": {"code": -32_011, "message": "no"}}).to_string(), 3),
        (403, "no".to_owned(), 1),
        (502, "no".to_owned(), 4),
    ] {
        let doc = Doc::new(PLAN);
        doc.world.drive.fault(Fault::on("fetch_doc").reply(status, body).forever());
        assert_eq!(doc.fetch(&words("--api-version v1")).assert_exit(exit_code).stdout, "");
    }
}

#[test]
fn bad_flags_are_refused_before_any_call() {
    let doc = Doc::new(PLAN);
    for (flags, cause) in [
        ("--doc https://a.feishu.cn/sheets/S1", "/docx/TOKEN"),
        ("--offset -1", "--offset"),
        ("--limit 0", "--limit"),
        ("--limit 5 --scope outline", "cannot be mixed"),
        ("--limit 5 --api-version v2", "cannot be mixed"),
        ("--api-version v1 --detail full", "cannot be mixed"),
        ("--api-version blocks --doc-format xml", "cannot be mixed"),
        ("--selection-by-title #A --api-version v2", "cannot be mixed"),
        ("--selection-by-title #A --scope outline", "cannot be mixed"),
        ("--selection-by-title=", "starts with #"),
        ("--scope section", "--start-block-id"),
        ("--scope range", "--end-block-id"),
        ("--scope keyword", "--keyword"),
        ("--scope outline --max-depth -2", "--max-depth"),
    ] {
        doc.fetch(&words(flags)).assert_error(2, "validation").assert_says(&[cause]);
    }
    doc.assert_no_calls();
}

#[test]
fn a_flag_that_needs_a_scope_is_not_ignored_in_silence() {
    let doc = Doc::new(PLAN);
    doc.fetch(&["--keyword", "Friday"]).assert_ok().assert_says(&["warning:", "--keyword", "--scope"]);
}
