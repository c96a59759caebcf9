//! The block API: its rules, revisions, anchors and media.

use serde_json::{Value, json};

use super::client::{Answer, Client, text};
use crate::support::documents::png;

const DOCUMENTS: &str = "/open-apis/docx/v1/documents";
const UUID: &str = "0b1f6c1e-5a7d-4c3b-9e2f-7d8a6b5c4d3e";

struct Doc {
    client: Client,
    token: String,
}

impl Doc {
    fn new(markdown: &str) -> Doc {
        let client = Client::new();
        Doc { token: client.drive.document("Notes", markdown), client }
    }

    fn edit(&self, method: &str, path: &str, body: Value) -> Answer {
        self.client.call(method, &format!("{DOCUMENTS}/{}/blocks/{path}", self.token), body)
    }

    fn add(&self, query: &str, index: i32, block: Value) -> Answer {
        self.edit(
            "POST",
            &format!("{}/children?{query}", self.token),
            json!({"index": index, "children": [block]}),
        )
    }

    /// The first block is the only one at the top.
    fn add_tree(&self, blocks: Value) -> Answer {
        let body = json!({"children_id": [blocks[0]["block_id"]], "descendants": blocks});
        self.edit("POST", &format!("{}/descendant", self.token), body)
    }

    fn delete(&self, parent: &str, query: &str, index: usize) -> Answer {
        let span = json!({"start_index": index, "end_index": index + 1});
        self.edit("DELETE", &format!("{parent}/children/batch_delete?{query}"), span)
    }

    fn list(&self, query: &str) -> Answer {
        self.client.get(&format!("{DOCUMENTS}/{}/blocks?{query}", self.token))
    }

    fn id(&self, block: &str) -> String {
        self.client.drive.block(&self.token, block).id
    }

    fn text(&self) -> String {
        self.client.drive.read(&self.token)
    }
}

fn run(content: &str, style: Value) -> Value {
    json!({"text_run": {"content": content, "text_element_style": style}})
}

fn paragraph(content: &str) -> Value {
    json!({"block_id": content, "block_type": 2, "text": {"elements": [run(content, json!({}))]}})
}

fn container(id: &str, block_type: u32, key: &str, payload: Value, children: &[&str]) -> Value {
    json!({"block_id": id, "block_type": block_type, key: payload, "children": children})
}

#[test]
fn markdown_becomes_a_tree_and_is_written_back_the_same() {
    let markdown = "## Plan\n\nA **bold** [link](https://a.example/?q=1) and \\*stars\\*\n\n- one\n  - [x] two\n\n\
        > [!TIP]\n> Look\n\n| a | `b` |\n| --- | --- |\n| c |  |\n\n```rust\nlet x;\n```\n\n<whiteboard token=\"w\"/>";
    let doc = Doc::new(markdown);
    let outline = doc.client.drive.outline("Notes");
    assert!(
        outline.contains(
            "bullet: one\n  todo: [x] two\ncallout\n  text: Look\ntable: 2x2\n  table_cell\n    text: a"
        ),
        "{outline}"
    );
    doc.client.drive.append("Notes", "End");
    assert_eq!(doc.text(), format!("{markdown}\n\nEnd"));
    let items = doc.list("").data()["items"].take();
    assert_eq!(
        (&items[0]["block_id"], &items[0]["page"]["elements"][0]["text_run"]["content"]),
        (&json!(doc.token), &json!("Notes"))
    );
    let link = &items[2]["text"]["elements"][3]["text_run"]["text_element_style"];
    assert_eq!(
        (&link["link"]["url"], &link["bold"]),
        (&json!("https%3A%2F%2Fa.example%2F%3Fq%3D1"), &json!(false))
    );
}

#[test]
fn an_edit_adds_a_revision_and_moves_the_time_and_the_past_stays_readable() {
    let doc = Doc::new("a");
    let (drive, before) = (&doc.client.drive, doc.client.drive.node("Notes").modified_ms);
    assert_eq!(doc.add("", -1, paragraph("b")).data()["document_revision_id"], 2);
    assert!(drive.node("Notes").modified_ms > before);
    let count = |revision| {
        doc.list(&format!("document_revision_id={revision}")).data()["items"].as_array().unwrap().len()
    };
    assert_eq!([count(1), count(2), count(-1)], [2, 3, 3]);
    drive.switch("revisions_jump");
    assert_eq!(doc.add("", -1, paragraph("c")).data()["document_revision_id"], 4);
    drive.deny("Notes", "edit");
    assert_eq!(
        [4, 3, 5].map(|n| doc.list(&format!("document_revision_id={n}")).verdict().1),
        [0, 1770032, 1770001]
    );
}

#[test]
fn a_client_token_replays_the_first_reply_until_it_is_forgotten() {
    let doc = Doc::new("a");
    let add = || doc.add(&format!("client_token={UUID}"), 0, paragraph("b")).data();
    assert_eq!(add(), add());
    assert_eq!(doc.text(), "b\n\na");
    doc.client.drive.expire("client_tokens");
    add();
    assert_eq!(doc.text(), "b\n\nb\n\na");
    assert_eq!(doc.add("client_token=1", 0, paragraph("b")).verdict(), (400, 1770001));
}

#[test]
fn a_stale_index_counts_in_the_latest_tree_unless_a_switch_says_otherwise() {
    for (switch, code, left) in [
        ("frozen_clock", 0, "a\n\nb"),
        ("stale_edits_rebased", 0, "new\n\nb"),
        ("stale_edits_refused", 1770064, "new\n\na\n\nb"),
    ] {
        let doc = Doc::new("a\n\nb");
        doc.client.drive.switch(switch);
        doc.client.drive.prepend("Notes", "new");
        let verdict = doc.delete(&doc.token, "document_revision_id=1", 0).verdict();
        assert_eq!((verdict.1, doc.text().as_str()), (code, left), "{switch}");
    }
}

#[test]
fn each_rule_of_a_new_tree_has_its_code() {
    let doc = Doc::new("a");
    let styled = |style| json!([{"block_id": "p", "block_type": 2, "text": {"elements": [run("p", style)]}}]);
    let table = |rows, cells: &[&str]| {
        container("t", 31, "table", json!({"property": {"row_size": rows, "column_size": 1}}), cells)
    };
    let cell = |children: &[&str]| container("c", 32, "table_cell", json!({}), children);
    let callout = |emoji, child| container("k", 19, "callout", json!({"emoji_id": emoji}), &[child]);
    let divider = container("d", 22, "divider", json!({}), &[]);
    let names: Vec<_> = (0..21).map(|number| number.to_string()).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let images = names.iter().map(|name| container(name, 27, "image", json!({}), &[]));
    for (blocks, code) in [
        (styled(json!({"link": {"url": "b.md"}})), 1770006),
        (styled(json!({"comment_ids": ["1"]})), 1770001),
        (json!([{"block_id": "p", "block_type": 2, "text": {"elements": []}}]), 1770001),
        (json!([paragraph(&"🙂".repeat(50_001))]), 1770033),
        (json!([paragraph("p"), paragraph("p")]), 1770019),
        (json!([paragraph("p"), paragraph("orphan")]), 1770041),
        (json!([table(2, &["c"]), cell(&["p"]), paragraph("p")]), 1770041),
        (json!([table(1, &["c"]), cell(&[])]), 1770041),
        (json!([table(2001, &[])]), 1770011),
        (json!([cell(&["p"]), paragraph("p")]), 1770030),
        (json!([callout("bulb", "d"), divider]), 1770030),
        (json!([callout("💡", "p"), paragraph("p")]), 1770006),
        (json!([container("u", 999, "undefined", json!({}), &[])]), 1770029),
        (
            [container("q", 34, "quote_container", json!({}), &names)].into_iter().chain(images).collect(),
            1770035,
        ),
    ] {
        assert_eq!(doc.add_tree(blocks.clone()).verdict(), (400, code), "{:.300}", blocks.to_string());
    }
    assert_eq!(doc.client.drive.revision("Notes"), 1);
    let added = doc.add_tree(json!([table(1, &["c"]), cell(&["p"]), paragraph("p")])).data();
    assert_eq!(added["block_id_relations"][0], json!({"temporary_block_id": "p", "block_id": doc.id("p")}));
}

#[test]
fn a_batch_is_all_or_nothing_unless_a_switch_says_otherwise() {
    let doc = Doc::new("a\n\nb");
    let retype = |block| json!({"block_id": doc.id(block), "update_text_elements": {"elements": [run("x", json!({}))]}});
    let unfit = json!({"block_id": doc.id("b"), "insert_table_row": {"row_index": 0}});
    let batch =
        |second| doc.edit("PATCH", "batch_update", json!({"requests": [retype("a"), second]})).verdict().1;
    assert_eq!((batch(retype("a")), batch(unfit.clone()), doc.text().as_str()), (1770019, 1770025, "a\n\nb"));
    doc.client.drive.switch("batches_not_atomic");
    assert_eq!((batch(unfit), doc.text().as_str()), (1770025, "x\n\nb"));
}

#[test]
fn a_table_changes_by_rows_and_columns_and_keeps_one_of_each() {
    let doc = Doc::new("| a | b |\n|-|-|\n| c | d |");
    let table = doc.client.drive.all_blocks("Notes").remove(0).id;
    let change = |operation: Value| doc.edit("PATCH", &table, operation).verdict().1;
    assert_eq!(change(json!({"insert_table_column": {"column_index": 1}})), 0);
    assert_eq!(change(json!({"insert_table_row": {"row_index": -1}})), 0);
    assert_eq!(change(json!({"delete_table_columns": {"column_start_index": 0, "column_end_index": 1}})), 0);
    assert_eq!(doc.text(), "|  | b |\n| --- | --- |\n|  | d |\n|  |  |");
    assert_eq!(change(json!({"delete_table_rows": {"row_start_index": 0, "row_end_index": 3}})), 1770026);
    let cell = doc.client.drive.block("Notes", "b").parent_id;
    assert_eq!([&table, &cell].map(|parent| doc.delete(parent, "", 0).verdict().1), [1770031; 2]);
}

#[test]
fn an_anchor_can_be_moved_within_its_block_and_is_lost_when_left_out() {
    let doc = Doc::new("due **on Friday** noon\n\nother");
    let drive = &doc.client.drive;
    let comment = drive.comment_on("Notes", "Friday noon", "Sure?");
    let anchored_on = || drive.threads("Notes").remove(0).anchored_on;
    drive.replace_text("Notes", "Fri", "Mon");
    assert_eq!(
        (anchored_on().as_deref(), doc.text().as_str()),
        (Some("Monday noon"), "due **on Monday** noon\n\nother")
    );
    let retype = |block, ids: &[&str]| {
        let elements = [run("due ", json!({})), run("soon", json!({"comment_ids": ids}))];
        doc.edit("PATCH", &doc.id(block), json!({"update_text_elements": {"elements": elements}})).verdict().1
    };
    assert_eq!([retype("other", &[&comment]), retype("due", &[&comment])], [1770001, 0]);
    assert_eq!(anchored_on().as_deref(), Some("soon"));
    assert_eq!((retype("due", &[]), anchored_on()), (0, None));
}

#[test]
fn an_image_is_uploaded_for_its_own_block_and_then_bound() {
    let doc = Doc::new("");
    let image =
        || text(&doc.add("", -1, json!({"block_type": 27, "image": {}})).data()["children"][0]["block_id"]);
    let (first, second, bytes) = (image(), image(), png(30, 20, 1));
    let upload = |block: &str| {
        let extra = json!({"drive_route_token": doc.token}).to_string();
        doc.client.upload_media(
            "a.png",
            &bytes,
            &[("parent_type", "docx_image"), ("parent_node", block), ("extra", &extra)],
        )
    };
    assert_eq!(upload("temporary").verdict(), (400, 1061044));
    let token = text(&upload(&first).data()["file_token"]);
    let bind = |block: &str| doc.edit("PATCH", block, json!({"replace_image": {"token": token}}));
    assert_eq!(bind(&second).verdict(), (400, 1770013));
    assert_eq!(bind(&first).data()["block"]["image"]["width"], 30);
    let download = || doc.client.get(&format!("/open-apis/drive/v1/medias/{token}/download"));
    assert_eq!((download().header("content-type"), download().bytes), ("image/png", bytes.clone()));
    doc.client.drive.deny("Notes", "download");
    assert_eq!(download().status, 403);
}

#[test]
fn a_colleague_adds_moves_and_deletes_blocks() {
    let doc = Doc::new("one\n\ntwo\n\nthree");
    let drive = &doc.client.drive;
    let file = drive.add_attachment("Notes", "a.zip", "zip");
    drive.add_image("Notes", png(1, 1, 0), "Chart");
    drive.add_whiteboard("Notes");
    drive.insert_after("Notes", "one", "- item");
    drive.move_block("Notes", "three", "");
    drive.delete_block("Notes", "two");
    drive.set_block_text("Notes", "one", "once");
    assert_eq!(
        drive.outline("Notes"),
        "text: three\ntext: once\nbullet: item\nview\n  file: a.zip\nimage: Chart\nboard"
    );
    assert_eq!(drive.media(&file.token), b"zip");
    drive.document_of_blocks("Copy", doc.list("").data()["items"].take());
    assert_eq!(drive.read("Copy"), doc.text());
}

#[test]
fn all_edits_of_one_document_share_a_rate_and_the_app_has_its_own() {
    let doc = Doc::new("a\n\nb\n\nc");
    doc.client.drive.switch("rates");
    doc.client.drive.set("rate_scale", 0.001);
    assert_eq!([(); 2].map(|()| doc.delete(&doc.token, "", 0).status), [200; 2]);
    let adds = [(); 4].map(|()| doc.add("", 0, paragraph("x")).verdict());
    assert_eq!(adds, [(200, 0), (429, 99991400), (429, 99991400), (400, 99991400)]);
}

#[test]
fn a_document_is_created_in_a_folder_and_never_in_a_wiki() {
    let client = Client::new();
    let drive = &client.drive;
    let page = drive.wiki_token(&drive.document(&format!("{}/Page", drive.wiki_space()), ""));
    let create =
        |folder: &str| client.call("POST", DOCUMENTS, json!({"title": "New", "folder_token": folder}));
    assert_eq!(
        create(&drive.folder).data()["document"],
        json!({"document_id": drive.token("New"), "revision_id": 1, "title": "New"})
    );
    assert_eq!([create(&page).verdict().1, create("missing").verdict().1], [1771006, 1770039]);
    assert_eq!(client.get(&format!("{DOCUMENTS}/{page}")).verdict(), (404, 1770002));
    drive.switch("bots_create_in_own_folders_only");
    assert_eq!(create(&drive.folder).verdict(), (403, 1770040));
    create(&text(&client.create_folder("own").data()["token"])).data();
}

fn diagram(id: &str, record: &str) -> Value {
    let widget = json!({"component_type_id": "blk_631fefbbae02400430b8f9f4", "record": record});
    container(id, 40, "add_ons", widget, &[])
}

#[test]
fn a_diagram_is_encoded_anew_and_only_a_person_can_change_it() {
    let doc = Doc::new("a");
    let drive = &doc.client.drive;
    doc.add_tree(json!([diagram("d", r#"{"view": "chart", "data": "graph TD\nA-->B"}"#)])).data();
    let read = &doc.list("").data()["items"][2];
    assert_eq!(read["add_ons"]["record"], r#"{"data":"graph TD\nA--\u003eB","view":"chart"}"#);
    let update = json!({"update_text_elements": paragraph("p")["text"]});
    assert_eq!(doc.edit("PATCH", &text(&read["block_id"]), update).verdict(), (400, 1770001));
    drive.replace_text("Notes", "A-->B", "A-->C");
    assert_eq!(doc.text(), "a\n\n```mermaid\ngraph TD\nA-->C\n```");

    assert_eq!(doc.add("", -1, diagram("d", "graph TD")).verdict(), (400, 1770001));
    assert_eq!(doc.add("", -1, container("d", 40, "add_ons", json!({}), &[])).verdict(), (400, 1770001));
    let many = json!({"children": vec![diagram("d", "{}"); 21]});
    assert_eq!(doc.edit("POST", &format!("{}/children", doc.token), many).verdict(), (400, 1770035));
    drive.switch("trees_refuse_widgets");
    assert_eq!(doc.add_tree(json!([diagram("d", "{}")])).verdict(), (400, 1770029));
    assert_eq!(doc.add("", -1, diagram("d", "{}")).verdict(), (200, 0));
    drive.switch("widgets_refused");
    assert_eq!(doc.add("", -1, diagram("d", "{}")).verdict(), (400, 1770001));
}

#[test]
fn a_list_of_sub_pages_names_the_wiki_page_that_holds_it() {
    let list = |token: &str| container("l", 51, "sub_page_list", json!({"wiki_token": token}), &[]);
    let mut doc = Doc::new("a");
    assert_eq!(doc.add("", -1, list(&doc.token)).verdict(), (400, 1770001));
    let path = format!("{}/Guide", doc.client.drive.wiki_space());
    doc.token = doc.client.drive.document(&path, "a");
    assert_eq!(doc.add("", -1, list(&doc.token)).verdict(), (400, 1770001));
    doc.add("", -1, list(&doc.client.drive.wiki_token(&path))).data();
    assert_eq!(doc.client.drive.outline(&path), "text: a\nsub_page_list");
}

#[test]
fn only_a_heading_or_text_with_children_folds() {
    let doc = Doc::new("# h\n\na");
    let folded = |id: &str, children: &[&str]| {
        container(
            id,
            2,
            "text",
            json!({"elements": [run(id, json!({}))], "style": {"folded": true}}),
            children,
        )
    };
    doc.add_tree(json!([folded("outer", &["inner"]), folded("inner", &[])])).data();
    let fold = json!({"update_text_style": {"style": {"folded": true}, "fields": [3]}});
    assert_eq!(["h", "a"].map(|it| doc.edit("PATCH", &doc.id(it), fold.clone()).verdict().1), [0, 1770001]);
    assert_eq!(
        doc.client.drive.outline("Notes"),
        "heading1 (folded): h\ntext: a\ntext (folded): outer\n  text: inner"
    );
}
