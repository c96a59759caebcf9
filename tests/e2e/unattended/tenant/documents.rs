//! Each assumption about online documents, tried on a document of its own.

use serde_json::{Value, json};

use super::scratch::{Doubt, SETTLE, Scratch, Trial, Verdict, expect, text};
use super::service::{Reply, Service};

const DOCUMENTS: &str = "/docx/v1/documents";
const MEDIA: &str = "/drive/v1/medias";
const IMAGE: &[u8] = include_bytes!("../../../../testdata/sample-pages/route.png");

pub const ASSUMPTIONS: &[(&str, Trial)] = &[
    ("shared folder", a_bot_creates_documents_in_a_shared_folder),
    ("document time", an_edit_advances_the_listed_time),
    ("revisions", an_edit_adds_one_revision_and_the_last_stays_readable),
    ("client tokens", a_repeated_edit_is_answered_as_the_first),
    ("stale edits", a_stale_edit_counts_in_the_latest_revision),
    ("atomic batches", a_failed_batch_changes_nothing),
    ("anchors", an_anchor_that_is_sent_again_survives),
    ("images", an_image_comes_back_as_it_was_sent),
    ("large tables", a_table_of_ten_rows_takes_one_call),
    ("mail links", a_link_may_be_an_address),
    ("list numbers", a_list_may_start_at_any_number),
    ("code in lists", a_list_item_may_hold_code),
    ("column widths", a_new_table_keeps_its_widths),
    ("folding", a_new_paragraph_may_be_folded),
    ("diagrams", a_diagram_comes_back_with_its_source),
    ("imports", markdown_is_imported_whole),
];

fn a_bot_creates_documents_in_a_shared_folder(scratch: &Scratch) -> Verdict {
    let document = Document::create(scratch.service, &scratch.parent, "larkferry tenant check")
        .map_err(Doubt::Refuted)?;
    Ok(scratch.delete(&document.token, "docx")?)
}

fn an_edit_advances_the_listed_time(scratch: &Scratch) -> Verdict {
    let document = Document::holding(scratch, "edited", "one")?;
    let before = scratch.modified(&document.token)?;
    document.add("", &[paragraph("two")])?.data()?;
    let moved = scratch.patiently("the listed time did not move", || {
        Ok((scratch.modified(&document.token)? > before).then_some(()))
    });
    moved.map_err(Doubt::Refuted)
}

fn an_edit_adds_one_revision_and_the_last_stays_readable(scratch: &Scratch) -> Verdict {
    let document = Document::holding(scratch, "revisions", "one")?;
    let before = document.revision()?;
    let after = document.add("", &[paragraph("two")])?.data()?["document_revision_id"].take();
    expect(after == before + 1, format!("an edit took revision {before} to {after}"))?;
    let earlier = document.texts(before)?;
    expect(earlier == ["one"], format!("the revision before it holds {earlier:?}"))
}

fn a_repeated_edit_is_answered_as_the_first(scratch: &Scratch) -> Verdict {
    let document = Document::holding(scratch, "client token", "one")?;
    let query = format!("client_token=00000000-0000-4000-8000-{:012x}", fastrand::u64(..1 << 48));
    let add = || document.add(&query, &[paragraph("two")])?.data();
    let (first, second, texts) = (add()?, add().map_err(Doubt::Refuted)?, document.texts(-1)?);
    expect(texts == ["one", "two"], format!("the document then held {texts:?}"))?;
    expect(
        first["block_id_relations"] == second["block_id_relations"],
        format!("the second reply was {second}"),
    )
}

fn a_stale_edit_counts_in_the_latest_revision(scratch: &Scratch) -> Verdict {
    let document = Document::holding(scratch, "stale", "old")?;
    let (stale, root) = (document.revision()?, &document.token);
    document
        .edit("POST", &format!("{root}/children"), &json!({"index": 0, "children": [paragraph("new")]}))?
        .data()?;
    let path = format!("{root}/children/batch_delete?document_revision_id={stale}");
    document
        .edit("DELETE", &path, &json!({"start_index": 0, "end_index": 1}))?
        .data()
        .map_err(Doubt::Refuted)?;
    expect(document.texts(-1)? == ["old"], "the index was counted in the revision that was sent".to_owned())
}

fn a_failed_batch_changes_nothing(scratch: &Scratch) -> Verdict {
    let document = Document::holding(scratch, "batch", "one")?;
    let good = json!({"block_id": document.first_block()?["block_id"], "update_text_elements": paragraph("two")["text"]});
    let bad = json!({"block_id": document.token, "insert_table_row": {"row_index": 0}});
    let reply = document.edit("PATCH", "batch_update", &json!({"requests": [good, bad]}))?;
    expect(
        document.texts(-1)? == ["one"],
        format!("its first request took effect, with {}", reply.describe()),
    )
}

fn an_anchor_that_is_sent_again_survives(scratch: &Scratch) -> Verdict {
    let document = Document::holding(scratch, "anchor", "one")?;
    let block_id = text(&document.first_block()?, "block_id")?;
    let comment = json!({"file_type": "docx", "reply_elements": [{"type": "text", "text": "Why?"}], "anchor": {"block_id": block_id}});
    let posted =
        scratch.service.post(&format!("/drive/v1/files/{}/new_comments", document.token), &comment)?;
    let ids = json!([text(&posted.data()?, "comment_id")?]);
    let is_anchored = |when: &str| {
        let block = document.first_block()?;
        expect(
            block["text"]["elements"][0]["text_run"]["text_element_style"]["comment_ids"] == ids,
            format!("{when}: {block}"),
        )
    };
    (scratch.service.wait)(SETTLE);
    is_anchored("after the comment")?;
    let update = json!({"update_text_elements": {"elements": [run("two", &json!({"comment_ids": ids}))]}});
    document.edit("PATCH", &block_id, &update)?.data().map_err(Doubt::Refuted)?;
    is_anchored("after the edit")
}

fn an_image_comes_back_as_it_was_sent(scratch: &Scratch) -> Verdict {
    let (service, document) = (scratch.service, Document::create(scratch.service, &scratch.folder, "image")?);
    let added = document.add("", &[json!({"block_id": "image", "block_type": 27, "image": {}})])?.data()?;
    let block_id = text(&added["block_id_relations"][0], "block_id")?;
    let extra = json!({"drive_route_token": document.token}).to_string();
    let fields = [
        ("file_name", "route.png"),
        ("parent_type", "docx_image"),
        ("parent_node", &block_id),
        ("extra", &extra),
    ];
    let token =
        text(&service.post_form(&format!("{MEDIA}/upload_all"), &fields, IMAGE)?.data()?, "file_token")?;
    document.edit("PATCH", &block_id, &json!({"replace_image": {"token": token}}))?.data()?;
    let reply = service.get(&format!("{MEDIA}/{token}/download"))?;
    expect(reply.0.body() == IMAGE, reply.describe())?;
    expect(!reply.header("content-disposition").is_empty(), "it came without Content-Disposition".to_owned())
}

fn a_table_of_ten_rows_takes_one_call(scratch: &Scratch) -> Verdict {
    let cells: Vec<_> = (0..10).map(|row| format!("cell{row}")).collect();
    let mut blocks = vec![
        json!({"block_id": "table", "block_type": 31, "table": {"property": {"row_size": 10, "column_size": 1}}, "children": cells}),
    ];
    for cell in cells {
        let content = format!("in{cell}");
        blocks.extend([
            json!({"block_id": cell, "block_type": 32, "table_cell": {}, "children": [content]}),
            paragraph(&content),
        ]);
    }
    taken(scratch, "table", &blocks).map(drop)
}

fn a_link_may_be_an_address(scratch: &Scratch) -> Verdict {
    let link = run("mail", &json!({"link": {"url": "mailto%3Acrew%40example.com"}}));
    taken(scratch, "mail", &[json!({"block_id": "link", "block_type": 2, "text": {"elements": [link]}})])
        .map(drop)
}

fn a_list_may_start_at_any_number(scratch: &Scratch) -> Verdict {
    let item = json!({"elements": [run("third", &json!({}))], "style": {"sequence": "3"}});
    let block = taken(scratch, "numbers", &[json!({"block_id": "item", "block_type": 13, "ordered": item})])?;
    expect(block["ordered"]["style"]["sequence"] == "3", format!("it reads back as {block}"))
}

fn a_list_item_may_hold_code(scratch: &Scratch) -> Verdict {
    let payload = &paragraph("text")["text"];
    let item = json!({"block_id": "item", "block_type": 12, "bullet": payload, "children": ["code"]});
    taken(scratch, "code", &[item, json!({"block_id": "code", "block_type": 14, "code": payload})]).map(drop)
}

fn a_new_table_keeps_its_widths(scratch: &Scratch) -> Verdict {
    let property = json!({"row_size": 1, "column_size": 1, "column_width": [730]});
    let table =
        json!({"block_id": "table", "block_type": 31, "table": {"property": property}, "children": ["cell"]});
    let cell = json!({"block_id": "cell", "block_type": 32, "table_cell": {}, "children": ["text"]});
    let block = taken(scratch, "widths", &[table, cell, paragraph("text")])?;
    expect(block["table"]["property"]["column_width"] == json!([730]), format!("it reads back as {block}"))
}

fn a_new_paragraph_may_be_folded(scratch: &Scratch) -> Verdict {
    let summary = json!({"elements": [run("summary", &json!({}))], "style": {"folded": true}});
    let outer = json!({"block_id": "outer", "block_type": 2, "text": summary, "children": ["inner"]});
    let block = taken(scratch, "folding", &[outer, paragraph("inner")])?;
    expect(block["text"]["style"]["folded"] == true, format!("it reads back as {block}"))
}

fn a_diagram_comes_back_with_its_source(scratch: &Scratch) -> Verdict {
    let record = json!({"data": "graph TD\nA-->B", "theme": "default", "view": "chart"});
    let widget = json!({"component_type_id": "blk_631fefbbae02400430b8f9f4", "record": record.to_string()});
    let block = taken(scratch, "diagram", &[json!({"block_id": "it", "block_type": 40, "add_ons": widget})])?;
    let read: Value = serde_json::from_str(&text(&block["add_ons"], "record")?).unwrap_or_default();
    expect(read["data"] == record["data"], format!("it reads back as {block}"))
}

/// Tried in a page that is there already, since one that the check made could not be sent to the trash.
pub fn a_wiki_page_takes_a_list_of_its_sub_pages(service: &Service, page: &str) -> Verdict {
    let node = service.get(&format!("/wiki/v2/spaces/get_node?token={page}"))?.data()?;
    let document = Document { service, token: text(&node["node"], "obj_token")? };
    let list = json!({"block_id": "list", "block_type": 51, "sub_page_list": {"wiki_token": page}});
    let added = document.add("", &[list])?.data().map_err(Doubt::Refuted)?;
    let id = &added["block_id_relations"][0]["block_id"];
    let blocks = document.blocks(-1)?;
    let index = blocks[0]["children"].as_array().into_iter().flatten().position(|child| child == id);
    let index = index.ok_or_else(|| Doubt::Refuted("the page then lacked the list".to_owned()))?;
    let span = json!({"start_index": index, "end_index": index + 1});
    document.edit("DELETE", &format!("{}/children/batch_delete", document.token), &span)?.data()?;
    Ok(())
}

fn markdown_is_imported_whole(scratch: &Scratch) -> Verdict {
    let (service, extra) = (scratch.service, r#"{"obj_type":"docx","file_extension":"md"}"#);
    let fields = [("file_name", "import.md"), ("parent_type", "ccm_import_open"), ("extra", extra)];
    let staged = text(
        &service.post_form(&format!("{MEDIA}/upload_all"), &fields, "one\n\ntwo\n")?.data()?,
        "file_token",
    )?;
    let point = json!({"mount_type": 1, "mount_key": scratch.folder});
    let order = json!({"file_extension": "md", "file_token": staged, "type": "docx", "point": point});
    let ticket = text(&service.post("/drive/v1/import_tasks", &order)?.data()?, "ticket")?;
    let token = scratch.patiently("the import gave no document", || {
        Ok(text(&service.get(&format!("/drive/v1/import_tasks/{ticket}"))?.data()?["result"], "token").ok())
    })?;
    let texts = Document { service, token }.texts(-1)?;
    expect(texts == ["one", "two"], format!("the document holds {texts:?}"))
}

/// Adds a tree to a new document, and gives its top as it then reads.
fn taken(scratch: &Scratch, title: &str, blocks: &[Value]) -> Result<Value, Doubt> {
    let document = Document::create(scratch.service, &scratch.folder, title)?;
    document.add("", blocks)?.data().map_err(Doubt::Refuted)?;
    Ok(document.first_block()?)
}

fn run(content: &str, style: &Value) -> Value {
    json!({"text_run": {"content": content, "text_element_style": style}})
}

fn paragraph(content: &str) -> Value {
    json!({"block_id": content, "block_type": 2, "text": {"elements": [run(content, &json!({}))]}})
}

struct Document<'a> {
    service: &'a Service,
    token: String,
}

impl Document<'_> {
    fn create<'a>(service: &'a Service, folder: &str, title: &str) -> Result<Document<'a>, String> {
        let created = service.post(DOCUMENTS, &json!({"title": title, "folder_token": folder}))?.data()?;
        Ok(Document { service, token: text(&created["document"], "document_id")? })
    }

    fn holding<'a>(scratch: &'a Scratch, title: &str, content: &str) -> Result<Document<'a>, String> {
        let document = Document::create(scratch.service, &scratch.folder, title)?;
        document.add("", &[paragraph(content)])?.data().map(|_| document)
    }

    fn edit(&self, method: &str, path: &str, body: &Value) -> Result<Reply, String> {
        self.service.send_json(method, &format!("{DOCUMENTS}/{}/blocks/{path}", self.token), body)
    }

    /// Appends the first block, with the others below it.
    fn add(&self, query: &str, blocks: &[Value]) -> Result<Reply, String> {
        let body = json!({"children_id": [blocks[0]["block_id"]], "descendants": blocks});
        self.edit("POST", &format!("{}/descendant?{query}", self.token), &body)
    }

    fn revision(&self) -> Result<i64, String> {
        let data = self.service.get(&format!("{DOCUMENTS}/{}", self.token))?.data()?;
        data["document"]["revision_id"].as_i64().ok_or_else(|| format!("no revision_id in {data}"))
    }

    fn blocks(&self, revision: i64) -> Result<Value, String> {
        let path = format!("{DOCUMENTS}/{}/blocks?document_revision_id={revision}", self.token);
        Ok(self.service.get(&path)?.data()?["items"].take())
    }

    /// The first after the root.
    fn first_block(&self) -> Result<Value, String> {
        Ok(self.blocks(-1)?[1].clone())
    }

    fn texts(&self, revision: i64) -> Result<Vec<String>, String> {
        let blocks = self.blocks(revision)?;
        let first_runs =
            blocks.as_array().into_iter().flatten().map(|block| &block["text"]["elements"][0]["text_run"]);
        Ok(first_runs.filter_map(|run| text(run, "content").ok()).collect())
    }
}
