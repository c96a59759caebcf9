use serde_json::json;

use super::{DELETE_REMOTE, OVERWRITE};
use crate::support::{Fault, World};

#[test]
fn folders_come_first_by_depth_and_items_have_lark_clis_fields() {
    let world = World::new();
    world.drive.mkdir("old");
    world.local.write_many(&[("a/b/deep", "text"), ("old/new", "more text")]);
    world.local.mkdir("z");

    let data = world.push([]).assert_ok().data();

    let folder =
        |path| json!({"rel_path": path, "file_token": world.drive.token(path), "action": "folder_created"});
    let file = |path, size| {
        let node = world.drive.node(path);
        json!({"rel_path": path, "file_token": node.token, "action": "uploaded", "size_bytes": size, "url": node.url})
    };
    assert_eq!(
        data["items"],
        json!([folder("a"), folder("z"), folder("a/b"), file("a/b/deep", 4), file("old/new", 9)])
    );
    assert_eq!(
        data["summary"],
        json!({
            "aborted": false, "deleted_remote": 0, "failed": 0, "skipped": 0, "uploaded": 2, "transferred": 2, "unchanged": 0,
        })
    );
}

#[test]
fn if_exists_decides_what_becomes_of_a_file_that_differs() {
    for (policy, code, older, newer) in [
        ("overwrite", 0, "mine", "mine"),
        ("smart", 1, "theirs", "mine"),
        ("skip", 0, "theirs", "theirs"),
        ("", 1, "theirs", "theirs"),
    ] {
        let world = World::new();
        world.drive.put_many([("older", "theirs"), ("newer", "theirs")]);
        world.local.write_many(&[("older", "mine"), ("newer", "mine")]);
        world.local.backdate("older", 7200);

        world.push(["--if-exists", policy]).assert_exit(code);

        world.assert_drive_holds(&[("older", older), ("newer", newer)]);
    }
}

#[test]
fn smart_skips_with_no_download_a_file_that_was_last_touched_before_drives() {
    let world = World::new();
    world.local.write("a", "mine");
    world.drive.advance_clock(600);
    world.drive.put_now("a", "theirs");

    world.push(["--if-exists", "smart"]).assert_actions(&[("a", "skipped")]);

    world.drive.assert_calls(&[("list", 1)]);
}

#[test]
fn an_overwrite_keeps_the_token_and_succeeds_with_or_without_a_version() {
    for has_version in [true, false] {
        let world = World::synced(&[("d/a", "one")]);
        let token = world.drive.token("d/a");
        world.drive.set("overwrite_without_version", !has_version);
        world.local.write("d/a", "two");

        let item = world.push(OVERWRITE).assert_actions(&[("d/a", "overwritten")]).item("d/a");

        let node = world.drive.node("d/a");
        assert_eq!([item["file_token"].as_str().unwrap(), &node.token], [&token; 2]);
        assert_eq!(item["version"], json!(node.versions.last().filter(|_| has_version)));
        world.assert_both_hold(&[("d/a", "two")]);
    }
}

#[test]
fn a_failed_upload_reports_the_token_that_came_with_the_refusal() {
    let world = World::new();
    world.local.write("a", "text");
    let refusal = json!({"code": 1_061_109, "msg": "refused", "data": {"file_token": "boxcnHalf"}});
    world.drive.fault(Fault::on("upload_all").reply(400, refusal));

    let push = world.push([]);

    assert_eq!(push.assert_exit(1).item("a")["file_token"], "boxcnHalf");
}

#[test]
fn a_file_that_was_emptied_fails_since_drive_keeps_the_old_content() {
    let world = World::synced(&[("a", "text")]);
    world.local.write("a", "");

    world.push(OVERWRITE).assert_failed("a", "empty_file");

    world.assert_drive_holds(&[("a", "text")]);
}

#[test]
fn nothing_is_put_beside_a_namesake_of_the_other_kind() {
    let world = World::new();
    world.drive.put_many([("a/inner", "theirs"), ("b", "theirs")]);
    world.local.write_many(&[("a", "mine"), ("b/inner", "mine"), ("c", "mine")]);

    let push = world.push([]);

    push.assert_actions(&[("a", "failed"), ("b", "failed"), ("c", "uploaded")]);
    push.assert_failed("a", "path_type_conflict").assert_failed("b", "path_type_conflict");
    assert_eq!(world.drive.writes().len(), 1);
    world.status([]).assert_ok();
}

#[test]
fn a_folder_that_cannot_be_made_is_tried_once_and_what_it_holds_is_counted() {
    let world = World::new();
    world.local.write_many(&[("bad/a", "text"), ("bad/deep/b", "text"), ("good/c", "text")]);
    let refusal = world.drive.fault(Fault::on("create_folder").about("bad").refuse(400, 1_061_002).forever());

    let push = world.push([]);

    push.assert_actions(&[("bad", "failed"), ("good", "folder_created"), ("good/c", "uploaded")]);
    assert_eq!(push.item("bad")["phase"], "create_folder");
    assert_eq!((refusal.fired(), &push.summary()["not_attempted"]), (1, &json!(3)));
}

#[test]
fn a_full_folder_stops_its_own_uploads_and_no_others() {
    let world = World::synced(&[("full/a", "text"), ("full/b", "text")]);
    world.drive.set("max_children", 2);
    world.local.write_many(&[("full/c", "text"), ("full/d", "text"), ("other", "text")]);

    let push = world.push(["--jobs", "1"]);

    push.assert_failed("full/c", "parent_sibling_limit").assert_says(&["subfolders"]);
    assert_eq!([&push.summary()["not_attempted"], &push.summary()["uploaded"]], [1, 1]);
}

#[test]
fn delete_remote_removes_files_and_nothing_else() {
    let world = World::synced(&[("kept", "text"), ("d/gone", "text"), ("raced", "text")]);
    world.drive.shortcut("d/Link", &world.drive.document("d/Plan", "# Plan"));
    world.local.remove("d");
    world.local.remove("raced");
    world.drive.fault(Fault::on("delete").about("raced").refuse(404, 1_061_007).applied());

    let push = world.push(DELETE_REMOTE);

    push.assert_actions(&[("kept", "skipped"), ("d/gone", "deleted_remote"), ("raced", "already_deleted")]);
    assert_eq!(push.summary()["deleted_remote"], 1);
    world.assert_drive_holds(&[("kept", "text")]);
    assert!(world.drive.exists("d/Plan") && world.drive.exists("d/Link"));
}

#[test]
fn an_unreadable_file_fails_alone_and_withholds_the_deletions() {
    let world = World::new();
    world.drive.put("extra", "theirs");
    world.local.write_many(&[("private", "text"), ("public", "text")]);
    world.local.set_mode("private", 0);

    let push = world.mirror_unprivileged("+push", DELETE_REMOTE).run();

    push.assert_failed("private", "file_io");
    assert!(push.stderr.starts_with("Skipping --delete-remote"), "{push}");
    world.assert_drive_holds(&[("extra", "theirs"), ("public", "text")]);
}
