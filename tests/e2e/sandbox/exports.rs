//! Export tasks and wikis.

use serde_json::{Value, json};

use super::client::{Answer, Client, text};
use crate::support::documents::exported;

const TASKS: &str = "/open-apis/drive/v1/export_tasks";
const SPACES: &str = "/open-apis/wiki/v2/spaces";

fn order(client: &Client, token: &str, extension: &str) -> Answer {
    client.drive.set("export_secs", 0);
    client.call("POST", TASKS, json!({"token": token, "type": "docx", "file_extension": extension}))
}

fn poll(client: &Client, order: &Answer, token: &str) -> Value {
    client.get(&format!("{TASKS}/{}?token={token}", text(&order.data()["ticket"]))).data()["result"].take()
}

#[test]
fn an_export_is_pending_then_ready_then_gone() {
    let client = Client::new();
    let token = client.drive.document("Notes", "text");
    assert_eq!(order(&client, &token, "md").verdict(), (400, 1069918));
    client.drive.set("export_polls", 1);
    let task = order(&client, &token, "pdf");
    assert_eq!(poll(&client, &task, &token)["job_status"], 2);
    let file = format!("{TASKS}/file/{}/download", text(&poll(&client, &task, &token)["file_token"]));
    assert_eq!(client.get(&file).bytes, exported("pdf", "text").as_bytes());
    client.drive.advance_clock(600);
    assert_eq!(client.get(&file).verdict(), (400, 1060001));
}

#[test]
fn a_document_that_is_too_large_fails_on_both_routes() {
    let client = Client::new();
    let token = client.drive.document("Notes", "text");
    let markdown =
        format!("/open-apis/docs/v1/content?doc_token={token}&doc_type=docx&content_type=markdown");
    assert_eq!(client.get(&markdown).data()["content"], "text");
    client.drive.fail_export("Notes", 107);
    assert_eq!(poll(&client, &order(&client, &token, "docx"), &token)["job_status"], 107);
    assert_eq!(client.get(&markdown).verdict(), (500, 2889925));
}

#[test]
fn a_page_and_its_document_have_tokens_that_cannot_be_swapped() {
    let client = Client::new();
    let document = client.drive.document(&format!("{}/Handbook/Leave", client.drive.wiki_space()), "text");
    let page = client.drive.wiki_token(&document);
    assert_eq!(client.get(&format!("{SPACES}/get_node?token={page}")).data()["node"]["obj_token"], document);
    assert_eq!(client.get(&format!("{SPACES}/get_node?token={document}")).verdict(), (400, 131005));
    assert_eq!(
        client.get(&format!("{SPACES}/get_node?token={document}&obj_type=docx")).data()["node"]["node_token"],
        page
    );
    assert_eq!(order(&client, &page, "pdf").verdict(), (404, 1069914));
}

#[test]
fn an_empty_page_of_a_wiki_can_have_more_behind_it() {
    let client = Client::new();
    let space = client.drive.wiki_space();
    client.drive.documents([(format!("{space}/Handbook/Leave"), "text")]);
    client.drive.shortcut(&format!("{space}/Link"), &format!("{space}/Handbook"));
    client.drive.switch("wiki_empty_pages");
    let empty = client.get(&format!("{SPACES}/{space}/nodes")).data();
    assert_eq!((empty.get("items"), &empty["has_more"]), (None, &json!(true)));
    let next = text(&empty["page_token"]).replace('+', "%2B");
    let items = client.get(&format!("{SPACES}/{space}/nodes?page_token={next}")).data()["items"].take();
    assert_eq!((&items[0]["obj_type"], &items[0]["has_child"]), (&json!("docx"), &json!(true)));
    assert_eq!(
        (&items[1]["node_type"], &items[1]["obj_token"]),
        (&json!("shortcut"), &items[0]["obj_token"])
    );
}
