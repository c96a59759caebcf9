//! Uploads and changes to the tree.

use serde_json::json;

use super::client::{Client, FILES, text};
use crate::support::{noise, tree_of};

#[test]
fn each_field_of_an_upload_is_checked() {
    let client = Client::new();
    let long_name = "文".repeat(251);
    for (field, code) in [
        (("size", "4"), 1062009),
        (("size", " 5"), 1061002),
        (("checksum", "1"), 1062008),
        (("parent_type", "wiki"), 1061002),
        (("parent_node", "missing"), 1061044),
        (("file_name", long_name.as_str()), 1061002),
    ] {
        assert_eq!(client.upload("a", b"hello", &[field]).verdict(), (400, code), "{field:?}");
    }
    assert_eq!(client.upload("a", b"", &[]).verdict(), (400, 1061002));
    client.upload("a", b"hello", &[("checksum", "103547413")]).data();
    assert_eq!(client.drive.tree(), tree_of(&[("a", "hello")]));
}

#[test]
fn a_whole_upload_takes_twenty_mebibytes_and_no_more() {
    let client = Client::new();
    let content = noise((20 << 20) + 1, 0);
    assert_eq!(client.upload("big", &content, &[]).verdict(), (400, 1061002));
    client.upload("big", &content[1..], &[]).data();
    assert!(client.drive.bytes("big") == content[1..]);
}

#[test]
fn only_a_token_makes_an_upload_an_overwrite() {
    let client = Client::new();
    let token = client.drive.put("a", "old");
    assert_eq!(client.upload("b", b"new", &[("file_token", &token)]).data()["file_token"], token);
    assert_eq!(client.drive.tree(), tree_of(&[("b", "new")]));
    client.upload("b", b"twin", &[]).data();
    client.drive.switch("overwrite_duplicates");
    client.upload("b", b"triplet", &[("file_token", &token)]).data();
    assert_eq!(client.listed_names(""), ["b", "b", "b"]);
}

#[test]
fn blocks_must_fit_the_plan_and_nothing_shows_until_the_end() {
    let client = Client::new();
    client.drive.set("block_size", 4);
    let plan =
        json!({"file_name": "a", "parent_type": "explorer", "parent_node": client.drive.folder, "size": 6});
    let id = text(&client.call("POST", &format!("{FILES}/upload_prepare"), plan).data()["upload_id"]);
    let part = |seq, bytes: &[u8]| {
        client.multipart("upload_part", &[("upload_id", &id), ("seq", seq)], bytes).verdict().1
    };
    let finish = || {
        client
            .call("POST", &format!("{FILES}/upload_finish"), json!({"upload_id": id, "block_num": 2}))
            .verdict()
            .1
    };
    assert_eq!([part("1", b"ef"), part("2", b"x"), part("0", b"abc")], [1062010, 1062011, 1062009]);
    assert_eq!([part("0", b"abcd"), finish(), part("1", b"ef")], [0, 1062010, 0]);
    assert!(client.drive.nodes().is_empty());
    assert_eq!([finish(), finish()], [0, 1061021]);
    assert_eq!(client.drive.read("a"), "abcdef");
}

#[test]
fn deleting_a_folder_is_a_task_that_takes_its_documents_too() {
    let client = Client::new();
    let document = client.drive.document("dir/Notes", "text");
    let path = format!("{FILES}/{}?type=", client.drive.token("dir"));
    let delete = |kind| client.call("DELETE", &format!("{path}{kind}"), json!({}));
    assert_eq!(delete("file").verdict(), (400, 1061002));
    let check = format!("{FILES}/task_check?task_id={}", text(&delete("folder").data()["task_id"]));
    assert_eq!([(); 2].map(|()| text(&client.get(&check).data()["status"])), ["process", "success"]);
    assert!(client.drive.node(&document).deleted);
    assert_eq!(delete("folder").verdict(), (404, 1061007));
}

#[test]
fn a_move_and_a_rename_keep_the_token_and_the_time() {
    let client = Client::new();
    let (token, folder) = (client.drive.put("a", "x"), client.drive.mkdir("dir"));
    let before = client.drive.node("a").modified_ms;
    client
        .call("POST", &format!("{FILES}/{token}/move"), json!({"type": "file", "folder_token": folder}))
        .data();
    client.call("PATCH", &format!("{FILES}/{token}?type=file"), json!({"new_title": "b"})).data();
    let node = client.drive.node("dir/b");
    assert_eq!((node.token, node.modified_ms), (token, before));
    let into_itself = json!({"type": "folder", "folder_token": folder});
    assert_eq!(client.call("POST", &format!("{FILES}/{folder}/move"), into_itself).verdict(), (400, 1061002));
}

#[test]
fn the_structure_has_limits() {
    let client = Client::new();
    let deepest = client.drive.mkdir(&"d/".repeat(14));
    assert_eq!(client.upload("a", b"x", &[("parent_node", &deepest)]).verdict(), (400, 1062506));
    client.drive.put_many((2..1500).map(|number| (number.to_string(), "x")));
    assert_eq!(["last", "over"].map(|name| client.create_folder(name).verdict().1), [0, 1062507]);
}
