//! Members, copies and search.

use serde_json::json;

use super::client::{Client, FILES, text};

#[test]
fn a_member_who_has_more_is_refused_alone_and_left_out_of_a_batch() {
    let client = Client::new();
    let members = format!("/open-apis/drive/v1/permissions/{}/members", client.drive.document("Notes", ""));
    let member = |id, perm| json!({"member_type": "openid", "member_id": id, "perm": perm});
    let add =
        |kind, perm| client.call("POST", &format!("{members}?type={kind}"), member("ou_a", perm)).verdict().1;
    assert_eq!([add("file", "edit"), add("docx", "edit"), add("docx", "view")], [1063001, 0, 1063003]);
    let batch = json!({"members": [member("ou_a", "view"), member("ou_b", "view")]});
    let added = client.call("POST", &format!("{members}/batch_create?type=docx"), batch).data();
    assert_eq!(added["members"], json!([member("ou_b", "view")]));
}

#[test]
fn a_copy_of_a_document_has_its_blocks_under_new_ids_and_no_comments() {
    let client = Client::new();
    let (drive, token) = (&client.drive, client.drive.document("Notes", "- text"));
    drive.comment_on("Notes", "text", "Why?");
    client
        .call(
            "POST",
            &format!("{FILES}/{token}/copy"),
            json!({"name": "Copy", "type": "docx", "folder_token": drive.folder}),
        )
        .data();
    let copy = drive.block("Copy", "text");
    assert_ne!(copy.id, drive.block("Notes", "text").id);
    assert_eq!((copy.kind.as_str(), copy.comment_ids.len()), ("bullet", 0));
}

#[test]
fn a_search_finds_what_its_filters_and_the_callers_rights_allow() {
    let client = Client::new();
    let drive = &client.drive;
    let page = format!("{}/Page", drive.wiki_space());
    drive.documents([
        ("a/Ferry plan", ""),
        ("Notes", "the ferry"),
        ("Other", "a bus"),
        ("Secret", "ferry"),
        (&page, "Ferry"),
    ]);
    drive.deny("Secret", "see");
    let titles = |filter| {
        let body = json!({"query": "Ferry", "doc_filter": filter, "wiki_filter": {}});
        let hits =
            client.call("POST", "/open-apis/search/v2/doc_wiki/search", body).data()["res_units"].take();
        hits.as_array().unwrap().iter().map(|hit| text(&hit["title_highlighted"])).collect::<Vec<_>>()
    };
    assert_eq!(titles(json!({})), ["Notes", "<h>Ferry</h> plan", "Page"]);
    assert_eq!(titles(json!({"only_title": true})), ["<h>Ferry</h> plan", "Page"]);
    assert_eq!(titles(json!({"folder_tokens": [drive.token("a")]})), ["<h>Ferry</h> plan"]);
    assert_eq!(titles(json!({"doc_types": ["SHEET"]})), ["Page"]);
}
