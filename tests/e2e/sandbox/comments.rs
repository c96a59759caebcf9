//! Listing, answering and resolving comments.

use serde_json::{Value, json};

use super::client::{Client, FILES, text};

fn list(client: &Client, query: &str) -> Vec<Value> {
    let path = format!("{FILES}/{}/comments?file_type=docx&{query}", client.drive.token("Notes"));
    client.get(&path).data()["items"].as_array().unwrap().clone()
}

#[test]
fn only_an_open_comment_on_some_text_takes_a_reply() {
    let client = Client::new();
    let (drive, token) = (&client.drive, client.drive.document("Notes", "one two"));
    let [open, solved, whole] = ["one", "two", ""].map(|phrase| drive.comment_on("Notes", phrase, "Why?"));
    client
        .call(
            "PATCH",
            &format!("{FILES}/{token}/comments/{solved}?file_type=docx"),
            json!({"is_solved": true}),
        )
        .data();
    let reply = |comment: &str, length| {
        let body = json!({"content": {"elements": [{"type": "text_run", "text_run": {"text": "a".repeat(length)}}]}});
        client
            .call("POST", &format!("{FILES}/{token}/comments/{comment}/replies?file_type=docx"), body)
            .verdict()
            .1
    };
    assert_eq!(
        [reply(&open, 10_001), reply(&solved, 1), reply(&whole, 1), reply("1", 1)],
        [1069302, 1069302, 1069302, 1069307]
    );
    assert_eq!(reply(&open, 2), 0);
    assert_eq!(drive.threads("Notes")[0].replies, ["Why?", "aa"]);
}

#[test]
fn a_filter_that_is_left_out_gives_everything_unless_a_switch_says_otherwise() {
    let client = Client::new();
    let drive = &client.drive;
    drive.document("Notes", "one two");
    drive.reply_to("Notes", &drive.comment_on("Notes", "one", "Why?"), "Because.");
    drive.resolve("Notes", &drive.comment_on("Notes", "two", "Done?"));
    let quotes =
        |query| list(&client, query).iter().map(|item| text(&item["quote"])).collect::<Vec<_>>().join(" ");
    assert_eq!(
        ["", "is_solved=true", "is_solved=false", "is_whole=true"].map(quotes),
        ["one two", "two", "one", ""]
    );
    drive.switch("comment_filters_default_to_false");
    assert_eq!(quotes(""), "one");
    drive.set("page_cap", 1);
    let first = list(&client, "").remove(0);
    assert_eq!((first["reply_list"]["replies"].get(1), &first["has_more"]), (None, &json!(true)));
}

#[test]
fn a_comment_outlives_its_text_and_says_so() {
    let client = Client::new();
    client.drive.document("Notes", "one\n\ntwo");
    client.drive.comment_on("Notes", "two", "Why?");
    let relation = || list(&client, "need_relation=true")[0]["relation"].clone();
    assert!(text(&relation()["relation"]).contains(&client.drive.block("Notes", "two").id));
    assert_eq!((&relation()["content_deleted"], client.drive.revision("Notes")), (&json!(false), 1));
    client.drive.delete_block("Notes", "two");
    assert_eq!(relation()["content_deleted"], true);
}
