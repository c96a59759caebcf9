//! Import jobs, and the ways in which they go wrong.

use serde_json::{Value, json};

use super::client::{Answer, Client, text};
use crate::support::documents::exported;

const TASKS: &str = "/open-apis/drive/v1/import_tasks";

fn stage(client: &Client, name: &str, content: &str) -> String {
    let extra = json!({"obj_type": "docx", "file_extension": name.rsplit('.').next()}).to_string();
    let fields = [("parent_type", "ccm_import_open"), ("extra", &extra)];
    text(&client.upload_media(name, content.as_bytes(), &fields).data()["file_token"])
}

fn order(client: &Client, staged: &str, extension: &str, folder: &str) -> Answer {
    let point = json!({"mount_type": 1, "mount_key": folder});
    client.call(
        "POST",
        TASKS,
        json!({"file_extension": extension, "file_token": staged, "type": "docx", "point": point}),
    )
}

fn start(client: &Client, title: &str, content: &str) -> String {
    let staged = stage(client, &format!("{title}.docx"), content);
    text(&order(client, &staged, "docx", &client.drive.folder).data()["ticket"])
}

fn poll(client: &Client, ticket: &str) -> Value {
    client.get(&format!("{TASKS}/{ticket}")).data()["result"].take()
}

#[test]
fn an_export_that_is_imported_gives_the_document_back_though_nobody_polls() {
    let client = Client::new();
    let markdown = "## Plan\n\n- one\n  - **two**";
    client.drive.document("Old", markdown);
    client.drive.hold_imports();
    let ticket = start(&client, "New", &exported("docx", markdown));
    assert_eq!((&poll(&client, &ticket)["job_status"], client.drive.exists("New")), (&json!(2), false));
    client.drive.finish_imports();
    assert_eq!(client.drive.outline("New"), client.drive.outline("Old"));
    assert_eq!(poll(&client, &ticket)["token"], client.drive.token("New"));
}

#[test]
fn jobs_that_overlap_in_one_folder_clash() {
    let client = Client::new();
    client.drive.hold_imports();
    let tickets = ["First", "Second"].map(|title| start(&client, title, "text"));
    client.drive.finish_imports();
    assert!(text(&poll(&client, &tickets[1])["job_error_msg"]).contains("232140101"));
    assert_eq!(client.listed_names(""), ["First"]);
}

#[test]
fn a_job_can_fail_or_succeed_with_content_lost() {
    let client = Client::new();
    client.drive.set("import_secs", 0);
    client.drive.fail_import("Plan", 108, 1);
    client.drive.cut_import("Plan", 1003);
    let [failed, cut] = [(); 2].map(|()| poll(&client, &start(&client, "Plan", "一二三四")));
    assert_eq!(
        (&failed["job_status"], &cut["job_status"], &cut["extra"]),
        (&json!(108), &json!(0), &json!(["1003"]))
    );
    assert_eq!(client.drive.read("Plan"), "一二");
    assert_eq!(poll(&client, &start(&client, "Long", &"a\n\n".repeat(20_001)))["extra"], json!(["1000"]));
}

#[test]
fn a_staged_file_serves_once_for_five_minutes_under_one_extension_and_not_for_a_wiki() {
    let client = Client::new();
    let (drive, staged) = (&client.drive, stage(&client, "a.md", "text"));
    let code = |staged, extension, folder| order(&client, staged, extension, folder).verdict().1;
    let space = drive.wiki_space();
    assert_eq!([code(&staged, "markdown", &drive.folder), code(&staged, "md", &space)], [1069910, 1069908]);
    assert_eq!([(); 2].map(|()| code(&staged, "md", &drive.folder)), [0, 1069907]);
    let late = stage(&client, "b.md", "text");
    drive.advance_clock(300);
    assert_eq!(code(&late, "md", &drive.folder), 1069913);
}
