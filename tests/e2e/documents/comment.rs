use serde_json::{Value, json};

use super::{Doc, HELLO, PLAN, SELECT, words};
use crate::support::{Fault, Outcome, World};

fn comment_on(world: &World, doc: &str, flags: &[&str]) -> Outcome {
    world.command(["drive", "+add-comment", "--doc", doc, "--content", HELLO]).args(flags).run()
}

fn texts(parts: &[(&str, usize)]) -> String {
    let element = |&(unit, count): &(&str, usize)| json!({"type": "text", "text": unit.repeat(count)});
    Value::from_iter(parts.iter().map(element)).to_string()
}

#[track_caller]
fn assert_includes(data: &Value, part: &Value) {
    for (key, value) in part.as_object().unwrap() {
        assert_eq!(&data[key], value, "{key} in {data}");
    }
}

#[test]
fn a_full_comment_keeps_text_as_text() {
    let doc = Doc::new(PLAN);
    let content =
        r#"[{"type":"text","text":"<at user_id=\"all\"> & "},{"type":"mention_user","text":"ou_1"}]"#;
    let data = doc.comment(content, &[]).assert_ok().data();

    let posted = doc.world.drive.comments("Notes").remove(0);
    assert_eq!(
        posted["reply_elements"],
        json!([{"type": "text", "text": "&lt;at user_id=\"all\"&gt; & "}, {"type": "mention_user", "mention_user": "ou_1"}])
    );
    assert_eq!(
        data,
        json!({
            "comment_id": posted["comment_id"], "comment_mode": "full", "created_at": data["created_at"].as_i64().unwrap(),
            "doc_id": doc.token, "file_token": doc.token, "file_type": "docx", "is_whole": true, "resolved_by": "docx",
        })
    );
    doc.world.drive.assert_calls(&[("comment", 1)]);
}

#[test]
fn each_target_gets_its_own_anchor_by_link_and_through_a_wiki() {
    let world = World::new();
    let space = world.drive.wiki_space();
    let cases = [
        ("doc", "doc", "--full-comment", Value::Null, json!({"comment_mode": "full"})),
        (
            "sheet",
            "sheets",
            "--block-id s1!aa6",
            json!({"block_id": "s1", "sheet_col": 26, "sheet_row": 5}),
            json!({"comment_mode": "sheet", "block_id": "s1!aa6"}),
        ),
        (
            "slides",
            "slides",
            "--block-id img!x1",
            json!({"block_id": "x1", "slide_block_type": "img"}),
            json!({"comment_mode": "slide_block", "anchor_block_id": "x1", "slide_block_type": "img"}),
        ),
        (
            "bitable",
            "base",
            "--block-id t!r!v",
            json!({"block_id": "t", "base_record_id": "r", "base_view_id": "v"}),
            json!({"comment_mode": "base_record", "base_block_id": "t", "base_record_id": "r", "base_view_id": "v"}),
        ),
        (
            "file",
            "file",
            "",
            json!({"block_id": "test"}),
            json!({"comment_mode": "full", "file_name": "file.MD", "file_extension": ".md"}),
        ),
    ];
    for (kind, marker, flags, anchor, keys) in cases {
        let token = world.drive.document_of(kind, &format!("{space}/{kind}.MD"), "text");
        let page = world.drive.wiki_token(&token);
        for (link, resolved_by, wiki_token) in [
            (format!("https://a.feishu.cn/{marker}/{token}?from=/docx/x"), kind, Value::Null),
            (format!("https://a.feishu.cn/wiki/{page}"), "wiki", json!(page)),
        ] {
            let data = comment_on(&world, &link, &words(flags)).assert_ok().data();
            assert_includes(&data, &keys);
            assert_includes(
                &data,
                &json!({"doc_id": token, "file_type": kind, "resolved_by": resolved_by, "wiki_token": wiki_token}),
            );
            assert_eq!(world.drive.comments(&token).pop().unwrap()["anchor"], anchor, "{link}");
        }
    }
}

#[test]
fn a_docx_comment_is_placed_by_block_or_by_text() {
    let doc = Doc::new(PLAN);
    let ids = doc.block_ids();
    let by_block = doc.comment(HELLO, &["--block-id", &ids[2]]).assert_ok().data();
    assert_includes(&by_block, &json!({"anchor_block_id": ids[2], "selection_source": "block_id"}));

    let by_text = doc.comment(HELLO, &[SELECT, "report...Friday", "--api-version=v1"]).assert_ok().data();
    assert_includes(
        &by_text,
        &json!({
            "comment_mode": "local", "anchor_block_id": ids[1], "selection_source": "locate-doc",
            "selection_with_ellipsis": "report...Friday", "match_count": 1,
        }),
    );
    assert_eq!(doc.last_body()["anchor"], json!({"block_id": ids[1]}));
}

#[test]
fn a_selection_that_is_not_found_exactly_once_posts_nothing() {
    let doc = Doc::new(PLAN);
    doc.comment(HELLO, &[SELECT, "Tuesday", "--api-version=v1"]).assert_error(2, "validation");
    doc.comment(HELLO, &[SELECT, "None", "--api-version=v1"])
        .assert_error(2, "ambiguous_match")
        .assert_says(&[&doc.block_ids()[3]]);
    doc.world.drive.switch("mcp_tools_gone");
    doc.comment(HELLO, &[SELECT, "Friday", "--api-version", "v1"])
        .assert_exit(1)
        .assert_says(&["--block-id", "--detail with-ids"]);
    doc.world.drive.assert_calls(&[("locate_doc", 3)]);
}

#[test]
fn text_up_to_the_cap_is_posted() {
    let doc = Doc::new(PLAN);
    for parts in [&[("文", 10_000)][..], &[("<", 10_000)], &[("a", 9999), ("&", 1)]] {
        doc.comment(&texts(parts), &[]).assert_ok();
    }
    assert_eq!(doc.world.drive.comments("Notes").len(), 3);
}

#[test]
fn text_over_the_cap_is_refused_before_any_call_even_in_a_dry_run() {
    let doc = Doc::new(PLAN);
    for flags in [&[][..], &["--dry-run"]] {
        let refused = doc.comment(&texts(&[("a", 5000), ("文", 5001)]), flags);
        refused.assert_error(2, "text_too_long").assert_says(&["#2", "10001", "does not help"]);
    }
    doc.assert_no_calls();
}

#[test]
fn escaping_is_blamed_for_a_refusal_only_where_it_could_be_the_cause() {
    let doc = Doc::new(PLAN);
    doc.world.drive.fault(Fault::on("comment").refuse(400, 1_069_302).forever());
    for (unit, is_blamed) in [("<", true), ("a", false)] {
        let refused = doc.comment(&texts(&[(unit, 3000)]), &[]);
        assert_eq!(refused.assert_exit(1).stderr.contains("escaped"), is_blamed, "{refused}");
    }
}

#[test]
fn no_right_to_comment_is_a_service_error_with_a_way_out() {
    let doc = Doc::new(PLAN);
    doc.world.drive.deny("Notes", "edit");
    doc.comment(HELLO, &[]).assert_exit(1).assert_says(&["1069303", "right to comment"]);
}

#[test]
fn a_wrong_link_or_location_shows_the_right_form() {
    let doc = Doc::new(PLAN);
    for (link, flags, form) in [
        ("https://a.feishu.cn/drive/folder/F1", "", "/sheets/"),
        ("https://a.feishu.cn/docx/../../auth", "", "'..'"),
        ("T1", "", "--type doc|docx"),
        ("T1", "--type docx --full-comment --block-id b", "mutually exclusive"),
        ("T1", "--type docx --block-id=", "--full-comment"),
        ("T1", "--type doc --block-id b", "--full-comment"),
        ("T1", "--type sheet", "SHEET!CELL"),
        ("T1", "--type sheet --block-id s!A0", "SHEET!CELL"),
        ("T1", "--type slides --selection-with-ellipsis a", "KIND!ID"),
        ("T1", "--type base --block-id t!r", "TABLE!RECORD!VIEW"),
    ] {
        comment_on(&doc.world, link, &words(flags)).assert_error(2, "validation").assert_says(&[form]);
    }
    doc.comment("[{Hello}]", &[])
        .assert_error(2, "validation")
        .assert_says(&["not valid JSON", "JSON array such as"]);
    doc.comment(r#"[{"type":"image"}]"#, &[])
        .assert_exit(2)
        .assert_says(&["#1", "text, mention_user and link"]);
    doc.assert_no_calls();
}

#[test]
fn what_cannot_show_a_comment_gets_none() {
    let world = World::new();
    let pdf = world.drive.put("report.pdf", "%PDF");
    comment_on(&world, &pdf, &["--type", "file"]).assert_exit(2).assert_says(&["report.pdf", ".md .txt"]);

    let map = world.drive.document_of("mindnote", &format!("{}/Map", world.drive.wiki_space()), "text");
    let link = format!("https://a.feishu.cn/wiki/{}", world.drive.wiki_token(&map));
    comment_on(&world, &link, &[]).assert_exit(2).assert_says(&["mindnote"]);
    world.drive.assert_calls(&[("batch_meta", 1), ("wiki_node", 1)]);
}

#[test]
fn a_dry_run_shows_each_step_and_looks_nothing_up() {
    let doc = Doc::new(PLAN);
    let planned = comment_on(
        &doc.world,
        "https://a.feishu.cn/wiki/W1",
        &["--dry-run", SELECT, "Friday", "--api-version=v1"],
    );
    let api = planned.assert_ok().data()["api"].take();
    assert_eq!(api[0]["params"], json!({"token": "W1"}));
    assert_eq!(api[1]["body"]["params"]["name"], "locate-doc");
    assert_eq!(api[2]["url"], "/open-apis/drive/v1/files/<obj_token>/new_comments");
    assert_eq!(api[2]["body"]["anchor"], json!({"block_id": "<anchor_block_id>"}));
    doc.assert_no_calls();
}
