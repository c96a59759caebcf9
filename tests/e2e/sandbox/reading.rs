//! Listings, downloads, history and metadata.

use serde_json::json;

use super::client::{Client, FILES, text};

#[test]
fn pages_follow_one_another_and_give_no_size() {
    let client = Client::new();
    client.drive.put_many(["a", "b", "c"].map(|name| (name, "x")));
    let first = client.list("page_size=2").data();
    assert_eq!((&first["has_more"], first["files"][0].get("size")), (&json!(true), None));
    let token = text(&first["next_page_token"]);
    assert_eq!(client.list(&format!("page_token={token}")).verdict(), (400, 1061002), "it was not escaped");
    let next = format!("page_size=2&page_token={}", token.replace('+', "%2B"));
    assert_eq!(client.listed_names(&next), ["c"]);
    client.drive.switch("listing_repeats_entry");
    assert_eq!(client.listed_names(&next), ["b", "c"]);
    client.drive.switch("listing_drops_page_token");
    assert_eq!(
        [(); 2].map(|()| client.list("page_size=2").data()["next_page_token"].is_string()),
        [false, true]
    );
}

#[test]
fn a_lagging_listing_shows_the_past_for_half_a_minute() {
    let client = Client::new();
    let old = client.drive.put("old", "x");
    client.drive.switch("frozen_clock");
    client.drive.switch("listing_lag");
    client.upload("new", b"x", &[]).data();
    client.call("DELETE", &format!("{FILES}/{old}?type=file"), json!({})).data();
    assert_eq!(client.listed_names(""), ["old"]);
    client.drive.advance_clock(30);
    assert_eq!(client.listed_names(""), ["new"]);
}

#[test]
fn ranges_are_inclusive_and_end_with_the_file() {
    let client = Client::new();
    let token = client.drive.put("a", "0123456789");
    for (range, status, content_range) in [
        ("bytes=0-0", 206, "bytes 0-0/10"),
        ("bytes=7-99", 206, "bytes 7-9/10"),
        ("bytes=10-", 416, "bytes */10"),
    ] {
        let answer = client.download(&token, range).unwrap();
        assert_eq!((answer.status, answer.header("content-range")), (status, content_range));
    }
    assert_eq!(client.download(&token, "bytes=7-8").unwrap().bytes, b"78");
    client.drive.switch("range_ignored");
    assert_eq!(client.download(&token, "bytes=7-8").unwrap().bytes, b"0123456789");
}

#[test]
fn a_download_error_has_three_shapes() {
    let client = Client::new();
    let token = client.drive.put("dir/a", "x");
    client.drive.deny("dir", "download");
    let verdict = || client.get(&format!("{FILES}/{token}/download")).verdict();
    assert_eq!(verdict(), (403, 1061004));
    client.drive.switch("download_errors_as_200");
    assert_eq!(verdict(), (200, 1061004));
    client.drive.switch("download_errors_as_text");
    assert_eq!(verdict(), (403, -1));
}

#[test]
fn history_orders_writes_of_one_instant_and_keeps_their_bytes() {
    let client = Client::new();
    client.drive.switch("frozen_clock");
    let first = client.upload("a", b"one", &[]).data();
    let token = text(&first["file_token"]);
    client.drive.overwrite("a", "three");
    let items =
        client.get(&format!("{FILES}/{token}/history?only_tag=true&page_size=20")).data()["items"].take();
    assert_eq!((&items[0]["size"], &items[1]["version"]), (&json!("5"), &first["version"]));
    assert!(items[0]["edit_time"].as_i64() > items[1]["edit_time"].as_i64());
    assert_eq!(
        client.get(&format!("{FILES}/{token}/download?version={}", text(&first["version"]))).bytes,
        b"one"
    );
}

#[test]
fn metadata_still_describes_a_deleted_file() {
    let client = Client::new();
    let (gone, folder) = (client.drive.put("gone", "x"), client.drive.mkdir("dir"));
    client.drive.delete("gone");
    let asked = [&gone, &folder].map(|token| json!({"doc_token": token, "doc_type": "file"}));
    let data =
        client.call("POST", "/open-apis/drive/v1/metas/batch_query", json!({"request_docs": asked})).data();
    assert_eq!(data["metas"][0]["title"], "gone");
    assert_eq!(data["failed_list"], json!([{"token": folder, "code": 970005}]));
    assert_eq!(client.download(&gone, "bytes=0-0").unwrap().verdict(), (404, 1061003));
}

#[test]
fn an_identity_sees_only_what_it_may() {
    let client = Client::new();
    client.drive.put_many([("open", "x"), ("private", "x")]);
    client.drive.deny_to("bot", "private", "see");
    assert_eq!(client.listed_names(""), ["open"]);
    let user = Client { token: client.drive.access_token("user"), ..client };
    assert_eq!(user.listed_names(""), ["open", "private"]);
    user.drive.deny("", "read");
    assert_eq!(user.list("").verdict(), (403, 1061004));
}

#[test]
fn what_is_hidden_is_forbidden_and_what_is_deleted_is_not_found() {
    let client = Client::new();
    let folders = ["hidden", "deleted"].map(|name| client.drive.mkdir(name));
    client.drive.deny_to("bot", "hidden", "see");
    client.drive.delete("deleted");
    client.drive.switch("meta_forgets_deleted");
    let verdicts = folders.map(|token| {
        let asked = json!({"request_docs": [{"doc_token": token, "doc_type": "folder"}]});
        let failed =
                client.call("POST", "/open-apis/drive/v1/metas/batch_query", asked).data()["failed_list"][0]
                    ["code"]
                    .as_i64();
        (client.get(&format!("{FILES}?folder_token={token}")).verdict(), failed)
    });
    assert_eq!(verdicts, [((403, 1061004), Some(970003)), ((404, 1061007), Some(970005))]);
}

#[test]
fn a_new_file_can_change_the_times_of_its_ancestors_late_and_never_that_of_its_folder() {
    let drive = Client::new().drive;
    drive.mkdir("a/b/c");
    drive.switch("frozen_clock");
    drive.switch("ancestors_bump_late");
    drive.put_now("a/b/c/new", "x");
    let start = drive.now();
    let changed_after = |seconds| {
        drive.advance_clock(seconds);
        ["a/b/c", "a/b", "a"].map(|path| drive.node(path).modified_ms / 1000 > start)
    };
    assert_eq!([19, 1, 100].map(changed_after), [[false; 3], [false, true, false], [false, true, true]]);
}
