//! Comments, and both routes for editing a document.

use serde_json::{Value, json};

use super::client::{Answer, Client, FILES, text};

const BODY: &str = "# A\n\none two\n\n## B\n\n```\n# code\n\ntwo\n```\n\n# C";

fn rpc(client: &Client, allowed: &str, tool: &str, arguments: Value) -> Answer {
    let body = json!({"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": tool, "arguments": arguments}});
    let headers = [
        ("Content-Type", "application/json"),
        ("X-Lark-MCP-TAT", &client.token),
        ("X-Lark-MCP-Allowed-Tools", allowed),
    ];
    client.send("POST", "/mcp", &headers, body.to_string().as_bytes()).unwrap()
}

fn tool(client: &Client, name: &str, arguments: Value) -> Value {
    serde_json::from_str(&text(&rpc(client, name, name, arguments).json["result"]["content"][0]["text"]))
        .unwrap()
}

fn block_texts(client: &Client, token: &str) -> String {
    client.drive.blocks(token).into_iter().map(|block| block.text).collect::<Vec<_>>().join("|")
}

#[test]
fn each_mode_edits_the_blocks_that_it_should() {
    let client = Client::new();
    let (by_text, by_title) = ("selection_with_ellipsis", "selection_by_title");
    for (mode, key, selection, expected) in [
        ("replace_range", by_text, "one", "# A|x\n\ny two|## B|```\n# code\n\ntwo\n```|# C"),
        ("replace_range", by_text, "one...B", "# A|x|y|```\n# code\n\ntwo\n```|# C"),
        ("replace_range", by_title, "## B", "# A|one two|x|y|# C"),
        ("replace_all", by_text, "two", "# A|one x\n\ny|## B|```\n# code\n\nx\n\ny\n```|# C"),
        ("insert_before", by_text, "code", "# A|one two|## B|x|y|```\n# code\n\ntwo\n```|# C"),
        ("insert_after", by_title, "# A", "# A|one two|## B|```\n# code\n\ntwo\n```|x|y|# C"),
        ("delete_range", by_text, "one two", "# A|## B|```\n# code\n\ntwo\n```|# C"),
    ] {
        let token = client.drive.document("Notes", BODY);
        tool(
            &client,
            "update-doc",
            json!({"doc_id": token, "mode": mode, key: selection, "markdown": "x\n\ny"}),
        );
        assert_eq!(block_texts(&client, &token), expected, "{mode} {selection}");
    }
}

#[test]
fn a_failed_edit_changes_nothing() {
    let client = Client::new();
    let token = client.drive.document("Notes", BODY);
    for (selection, code) in
        [("two", "VALIDATION:1102"), ("three", "VALIDATION:1101"), ("one...", "VALIDATION:1101")]
    {
        let edit = json!({"doc_id": token, "mode": "delete_range", "selection_with_ellipsis": selection, "new_title": "New"});
        assert!(text(&tool(&client, "update-doc", edit)["error"]).contains(code), "{selection}");
    }
    assert_eq!(client.drive.read("Notes"), BODY);
}

#[test]
fn a_slow_edit_is_polled_and_a_long_text_is_sliced_by_character() {
    let client = Client::new();
    client.drive.document("Notes", "一二");
    let link = client.drive.node("Notes").url;
    client.drive.set("edit_polls", 1);
    let task =
        tool(&client, "update-doc", json!({"doc_id": link, "mode": "append", "markdown": "三"}))["task_id"]
            .take();
    let finished = [(); 2].map(|()| tool(&client, "update-doc", json!({"task_id": task}))["success"] == true);
    assert_eq!(finished, [false, true]);
    let slice = tool(&client, "fetch-doc", json!({"doc_id": link, "offset": 1, "limit": 3}));
    assert_eq!((&slice["markdown"], &slice["has_more"]), (&json!("二\n\n"), &json!(true)));
    client.drive.assert_calls(&[("update_doc", 3), ("fetch_doc", 1)]);
}

#[test]
fn a_tool_needs_its_header_a_live_token_and_an_endpoint_that_is_still_served() {
    let client = Client::new();
    let code = |allowed| rpc(&client, allowed, "fetch-doc", json!({})).json["error"]["code"].as_i64();
    assert_eq!([code("update-doc"), code("fetch-doc")], [Some(-32601), Some(-32602)]);
    client.drive.expire("access_tokens");
    assert_eq!(code("fetch-doc"), Some(-32003));
    client.drive.switch("mcp_tools_gone");
    assert_eq!(code("fetch-doc"), Some(-32601));
}

#[test]
fn block_commands_report_a_failure_inside_a_success() {
    let client = Client::new();
    let token = client.drive.document("Notes", "a\n\nb\n\nb");
    let path = format!("/open-apis/docs_ai/v1/documents/{token}");
    let ids: Vec<_> = client.drive.blocks(&token).into_iter().map(|block| block.id).collect();
    let edit = |mut body: Value| {
        body["format"] = "xml".into();
        client.call("PUT", &path, body).data()
    };
    assert_eq!(edit(json!({"command": "str_replace", "pattern": "b"}))["warnings"][0], "degrade_code=1014");
    edit(json!({"command": "block_move_after", "block_id": "0", "src_block_ids": ids[2]}));
    edit(
        json!({"command": "block_replace", "block_id": ids[1], "content": "<h2>x &lt; y</h2><ul><li>z</li></ul>"}),
    );
    client.drive.switch("stale_edits_refused");
    assert_eq!(
        edit(json!({"command": "block_delete", "block_id": ids[0], "revision_id": 1}))["result"],
        "failed"
    );
    let fetch =
        |body| text(&client.call("POST", &format!("{path}/fetch"), body).data()["document"]["content"]);
    assert_eq!(fetch(json!({"format": "markdown"})), "# Notes\n\nb\n\na\n\n## x < y\n\n- z");
    let scope = json!({"read_mode": "keyword", "keyword": "q|z", "context_before": "1"});
    let fragment = "<fragment><h2>x &lt; y</h2><ul><li>z</li></ul></fragment>";
    assert_eq!(fetch(json!({"format": "xml", "read_option": scope})), fragment);
}

#[test]
fn a_comment_is_capped_over_all_its_text_and_needs_a_real_anchor() {
    let client = Client::new();
    let token = client.drive.document("Notes", "a");
    let post = |texts: [String; 2], anchor: Value| {
        let elements = texts.map(|text| json!({"type": "text", "text": text}));
        let body = json!({"file_type": "docx", "reply_elements": elements, "anchor": anchor});
        client.call("POST", &format!("{FILES}/{token}/new_comments"), body).verdict().1
    };
    assert_eq!(post(["文".repeat(5000), "&lt;".repeat(5000)], Value::Null), 0);
    assert_eq!(post(["文".repeat(5000), "a".repeat(5001)], Value::Null), 1069302);
    let located =
        tool(&client, "locate-doc", json!({"doc_id": token, "selection_with_ellipsis": "a", "limit": 10}));
    for (block_id, code) in [(&located["matches"][0]["anchor_block_id"], 0), (&json!("made up"), 1069302)] {
        assert_eq!(post(["a".into(), "b".into()], json!({"block_id": block_id})), code);
    }
    assert_eq!(client.drive.comments("Notes").len(), 2);
}

#[test]
fn a_document_is_created_with_its_content_and_a_local_image_comes_back_as_its_marker() {
    let client = Client::new();
    let content = "<title>A &amp; B</title><p>__init__ <b>now</b></p><img path=\"@lcli_img_1\" caption=\"Chart\"/>\
        <ol><li>one<ul><li>two</li></ul></li></ol><table><tr><td><p>x</p></td></tr></table>";
    client.drive.set("create_polls", 1);
    let order = json!({"format": "xml", "content": content, "parent_token": client.drive.folder});
    let task = text(&client.call("POST", "/open-apis/docs_ai/v1/documents", order).data()["task"]["task_id"]);
    let [pending, done] = [(); 2]
        .map(|()| client.get(&format!("/open-apis/docs_ai/v1/async_tasks/{task}")).data()["task"].take());
    assert_eq!([&pending["status"], &done["status"]], ["processing", "succeeded"]);
    let result: Value = serde_json::from_str(&text(&done["result"]["create_document"])).unwrap();
    let image = client.drive.block("A & B", "Chart").id;
    assert_eq!(
        result["document"]["new_blocks"][1],
        json!({"block_id": image, "block_type": "image", "block_token": "@lcli_img_1"})
    );
    assert_eq!(
        client.drive.outline("A & B"),
        "text: \\_\\_init\\_\\_ **now**\nimage: Chart\nordered: one\n  bullet: two\ntable: 1x1\n  table_cell\n    text: x"
    );
}

#[test]
fn an_edit_on_an_older_route_keeps_other_blocks_and_reads_marks_even_in_xml() {
    let client = Client::new();
    let (drive, token) = (&client.drive, client.drive.document("Notes", "kept\n\ncall it"));
    let kept = drive.comment_on("Notes", "kept", "Good");
    drive.comment_on("Notes", "call", "Whom?");
    let edit = json!({"format": "xml", "command": "str_replace", "pattern": "it", "content": "__init__", "revision_id": 9});
    client.call("PUT", &format!("/open-apis/docs_ai/v1/documents/{token}"), edit).data();
    tool(&client, "update-doc", json!({"doc_id": token, "mode": "append", "markdown": "- end"}));
    assert_eq!(
        (drive.outline("Notes").as_str(), drive.revision("Notes")),
        ("text: kept\ntext: call **init**\nbullet: end", 3)
    );
    let anchors: Vec<_> = drive.all_blocks("Notes").into_iter().flat_map(|block| block.comment_ids).collect();
    assert_eq!(anchors, [kept]);
}
