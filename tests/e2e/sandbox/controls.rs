//! The control routes, on which every other story relies.

use serde_json::json;

use super::client::{Client, text};
use crate::support::service::DOCUMENT_SWITCHES;
use crate::support::{Put, SWITCHES, World, noise};

#[test]
fn both_sides_describe_the_same_files_alike() {
    let world = World::new();
    for (path, content) in
        [("a/b/文.txt", b"text".to_vec()), ("empty", Vec::new()), ("a/bin", noise(70_000, 1))]
    {
        world.local.write(path, &content);
        world.drive.put(path, &content);
    }
    world.drive.document("a/Notes", "not a file");
    world.assert_sides_equal();
    assert_eq!(world.drive.folders(), world.local.folders());
    world.drive.overwrite("a/bin", noise(70_000, 2));
    assert_ne!(world.local.tree(), world.drive.tree());
}

#[test]
fn a_seeded_file_is_old_and_a_changed_one_is_new() {
    let drive = Client::new().drive;
    drive.switch("frozen_clock");
    let token = drive.put("a", "one");
    assert_eq!(drive.node("a").modified_ms / 1000, drive.now() - 3600);
    drive.rename("a", "deep/b");
    drive.overwrite("deep/b", "two");
    let node = drive.node(&token);
    assert_eq!((node.path.as_str(), node.modified_ms / 1000), ("deep/b", drive.now()));
}

#[test]
fn hostile_names_and_duplicates_are_listed_as_given() {
    let client = Client::new();
    let names = ["..", "a/b", "", "twin", "twin", "line\nbreak+%41"];
    for name in names {
        client.drive.add(Put::named("", name).content("x").times(1, 1));
    }
    assert_eq!(client.listed_names(""), names);
}

#[test]
fn every_switch_is_off_until_it_is_named() {
    let drive = Client::new().drive;
    let settings = drive.control("settings", json!({}));
    assert!(SWITCHES.iter().chain(DOCUMENT_SWITCHES).all(|&name| settings[name] == false), "{settings}");
}

#[test]
fn bad_control_input_is_explained() {
    let client = Client::new();
    client.drive.put("dir/file", "x");
    for (route, arguments, phrase) in [
        ("nonsense", json!({}), "put_many"),
        ("put", json!({"pth": "a"}), "unknown field `pth`"),
        ("put", json!({"path": "dir/file/below"}), "is a file"),
        ("put", json!({"path": "dir", "type": "file"}), "another type"),
        ("delete", json!({"path": "dir/missing"}), "not in the Drive"),
        ("move", json!({"path": "dir", "to": "dir/inside"}), "into itself"),
        ("fault", json!({"endpoints": ["upload"], "action": {"drop": "after"}}), "upload_all"),
        ("release", json!({"id": 9}), "no fault"),
    ] {
        let error = text(&client.call("POST", &format!("/sandbox/{route}"), arguments).json["error"]);
        assert!(error.contains(phrase), "{route}: {error}");
    }
}

#[test]
fn the_trash_holds_every_version_of_the_files_that_went_with_a_folder() {
    let drive = Client::new().drive;
    drive.put("kept", "x");
    let token = drive.put("dir/a", "one");
    assert_eq!(drive.overwrite_unless_deleted(&token, "two").as_deref(), Some("one"));
    drive.delete("dir");
    assert_eq!(drive.overwrite_unless_deleted(&token, "three"), None);
    let trash: Vec<_> =
        drive.trash().into_iter().map(|file| format!("{}: {:?}", file.path, file.texts)).collect();
    assert_eq!(trash, [r#"dir/a: ["one", "two"]"#]);
}
