//! `api --file` and `-o`.

use serde_json::json;

use super::{assert_refused, command, run};
use crate::support::{Command, Fault, World};

fn upload(world: &World, name: &str, file: &str) -> Command {
    let fields =
        json!({"file_name": name, "parent_type": "explorer", "parent_node": world.drive.folder, "size": 4});
    command(world, "api POST drive/v1/files/upload_all --file").args([file, "--data", &fields.to_string()])
}

#[test]
fn a_file_goes_in_a_form_with_the_keys_of_data() {
    let world = World::new();
    world.local.write("x=1", "text");
    for (name, file) in [("a", "local/x=1"), ("b", "file=local/x=1"), ("c", "-")] {
        let outcome = upload(&world, name, file).stdin("pipe").run();
        assert_eq!(outcome.assert_ok().data()["file_token"], world.drive.token(name));
    }
    upload(&world, "d", "image=local/x=1").run().assert_error(1, "api_error");
    world.assert_drive_holds(&[("a", "text"), ("b", "text"), ("c", "pipe")]);
}

#[test]
fn a_form_is_never_sent_twice() {
    let world = World::new();
    world.drive.fault(Fault::on("upload_all").lose_reply());
    upload(&world, "a", "-").stdin("text").run().assert_exit(4).assert_says(&["may have taken effect"]);
    world.assert_drive_holds(&[("a", "text")]);
}

#[test]
fn a_form_that_makes_no_sense_is_refused() {
    let world = World::new();
    world.work.write("a", "text");
    assert_refused(
        &world,
        &[
            ("api GET a/b --file a", "a GET takes no --file"),
            ("api POST a/b --file a -o b", "mutually exclusive"),
            ("api POST a/b --file a --page-all", "mutually exclusive"),
            ("api POST a/b --file f=- --data -", "cannot both read stdin"),
            ("api POST a/b --file a --data [1]", "must be a JSON object"),
            ("api POST a/b --file missing", "cannot read file"),
        ],
    );
}

#[test]
fn a_saved_reply_is_reported_at_the_top_level() {
    let world = World::new();
    let file = world.drive.put("a", "text");
    let report = run(&world, &format!("api GET drive/v1/files/{file}/download -o copy")).assert_ok().json();
    assert_eq!(report["saved_path"], world.work.path("copy").to_str().unwrap());
    assert_eq!(report["size_bytes"], 4);
    assert!(report["content_type"].is_string() && report["data"].is_null());
}
