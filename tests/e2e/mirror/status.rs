use serde_json::json;

use crate::support::World;

#[test]
fn files_are_sorted_into_four_lists_by_content() {
    let world = World::new();
    let [same, edited, theirs] = ["same", "edited", "d/theirs"].map(|path| world.drive.put(path, "one"));
    let plan = world.drive.document("Plan", "# Plan");
    world.drive.mkdir("folder");
    world.local.write_many(&[
        ("same", "one"),
        ("edited", "two"),
        ("Plan", "x"),
        ("folder", "x"),
        ("d/mine", "x"),
    ]);
    let before = world.local.tree();

    let report = world.status([]).assert_ok().json();

    let data = json!({
        "detection": "exact",
        "new_local": [{"rel_path": "Plan"}, {"rel_path": "d/mine"}, {"rel_path": "folder"}],
        "new_remote": [{"rel_path": "d/theirs", "file_token": theirs}],
        "modified": [{"rel_path": "edited", "file_token": edited}],
        "unchanged": [{"rel_path": "same", "file_token": same}],
        "left_out": [{"rel_path": "Plan", "reason": "document", "type": "docx", "file_token": plan}],
    });
    assert_eq!(report, json!({"ok": true, "identity": "bot", "data": data}));
    world.drive.assert_calls(&[("list", 3), ("download", 2)]);
    assert_eq!(world.local.tree(), before);
}

#[test]
fn quick_goes_by_time_and_downloads_nothing() {
    let pulled = World::synced(&[("same", "one"), ("touched", "one")]);
    pulled.local.backdate("touched", 5);

    let no_state = pulled.mirror("+status", ["--quick"]).env("LARKFERRY_STATE_DIR", &pulled.home).run();

    assert_eq!(no_state.data()["detection"], "quick");
    assert_eq!([no_state.bucket("unchanged"), no_state.bucket("modified")], [["same"], ["touched"]]);
    pulled.drive.assert_calls(&[("list", 1)]);
}

#[test]
fn a_file_that_cannot_be_hashed_hides_no_other_difference() {
    let world = World::new();
    world.drive.put_many([("locked", "one"), ("edited", "one"), ("unreadable", "one")]);
    world.local.write_many(&[("locked", "one"), ("edited", "two"), ("unreadable", "one")]);
    world.drive.deny("locked", "download");
    world.local.set_mode("unreadable", 0);

    let status = world.mirror_unprivileged("+status", []).run();

    status.assert_error(1, "partial_failure");
    assert_eq!(status.bucket("failed"), ["locked", "unreadable"]);
    assert_eq!(status.bucket("modified"), ["edited"]);
}
