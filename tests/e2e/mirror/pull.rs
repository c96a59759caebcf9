use std::time::{Duration, UNIX_EPOCH};

use serde_json::json;

use super::{DELETE_LOCAL, SMART};
use crate::support::{Fault, Put, World, noise};

#[test]
fn a_file_arrives_with_drives_time_and_is_reported_in_lark_clis_fields() {
    let world = World::new();
    let token = world.drive.add(Put::at("d/a").content("text").times(1_600_000_000, 1_700_000_000));

    let data = world.pull([]).assert_ok().data();

    let summary = json!({
        "aborted": false, "deleted_local": 0, "downloaded": 1, "failed": 0, "skipped": 0, "transferred": 1, "unchanged": 0,
    });
    let items = json!([{"rel_path": "d/a", "file_token": token, "action": "downloaded"}]);
    assert_eq!(data, json!({"items": items, "summary": summary}));
    assert_eq!(world.local.mtime("d/a"), UNIX_EPOCH + Duration::from_secs(1_700_000_000));
}

#[test]
fn if_exists_decides_what_becomes_of_a_file_that_differs() {
    for (policy, older, newer) in
        [("overwrite", "theirs", "theirs"), ("smart", "theirs", "mine"), ("skip", "mine", "mine")]
    {
        let world = World::new();
        world.drive.put_many([("older", "theirs"), ("newer", "theirs"), ("absent", "theirs")]);
        world.local.write_many(&[("older", "mine"), ("newer", "mine")]);
        world.local.backdate("older", 7200);

        world.pull(["--if-exists", policy]).assert_ok();

        world.assert_local_holds(&[("older", older), ("newer", newer), ("absent", "theirs")]);
    }
}

#[test]
fn a_replaced_file_keeps_its_mode_and_a_new_one_follows_the_umask() {
    let world = World::synced(&[("script", "one")]);
    world.local.set_mode("script", 0o751);
    world.drive.put_many([("script", "two"), ("new", "text")]);

    world.mirror_under(&["sh", "-c", r#"umask 027; exec "$@""#, "sh"], "+pull", []).run().assert_ok();

    assert_eq!([world.local.mode("script"), world.local.mode("new")], [0o751, 0o640]);
}

#[test]
fn a_directory_or_file_in_the_way_fails_alone_and_is_reported_on_both_streams() {
    let world = World::new();
    world.drive.put_many([("a", "file"), ("b/inner", "file"), ("c", "file")]);
    world.local.write_many(&[("a/inner", "mine"), ("b", "mine")]);

    let pull = world.pull(SMART);

    pull.assert_actions(&[("a", "failed"), ("b/inner", "failed"), ("c", "downloaded")]);
    pull.assert_failed("a", "path_type_conflict")
        .assert_says(&["2 item(s) failed during +pull", "is a directory"]);
    assert_eq!([&pull.item("a")["phase"], &pull.item("a")["retryable"]], [&json!("local"), &json!(false)]);
    assert_eq!(pull.json()["ok"], false);
    assert_eq!(pull.error()["detail"], json!({"items": pull.items(), "summary": pull.summary()}));
    world.assert_local_holds(&[("a/inner", "mine"), ("b", "mine"), ("c", "file")]);
}

#[test]
fn delete_local_removes_files_depth_first_and_spares_directories_and_documents_paths() {
    let world = World::synced(&[("kept", "text")]);
    world.drive.document("Plan", "# Plan");
    world.local.write_many(&[("Plan", "mine"), ("d.txt", "extra"), ("d/extra", "extra")]);
    world.pull([]).assert_actions(&[("kept", "downloaded")]);

    let pull = world.pull(DELETE_LOCAL);

    let deleted =
        |path| json!({"rel_path": path, "action": "deleted_local", "kept_as": pull.item(path)["kept_as"]});
    assert_eq!(pull.assert_ok().items()[1..], [deleted("d/extra"), deleted("d.txt")]);
    world.assert_local_holds(&[("Plan", "mine"), ("kept", "text")]);
    assert_eq!(world.local.folders(), ["d"]);
}

#[test]
fn an_error_body_never_replaces_a_file_and_withholds_the_deletions() {
    for switch in ["download_errors_as_200", "download_errors_as_text"] {
        let world = World::synced(&[("a", "good")]);
        world.local.write("extra", "mine");
        world.drive.overwrite("a", "newer");
        world.drive.deny("a", "download");
        world.drive.switch(switch);

        let pull = world.pull(DELETE_LOCAL);

        pull.assert_failed("a", "permission_denied").assert_says(&["--delete-local was skipped"]);
        world.assert_local_holds(&[("a", "good"), ("extra", "mine")]);
    }
}

#[test]
fn a_download_that_is_always_cut_leaves_the_old_file() {
    let world = World::synced(&[("a", "good")]);
    world.drive.overwrite("a", noise(5000, 1));
    world.drive.fault(Fault::on("download").cut(10).forever());

    world.pull([]).assert_failed("a", "transport");

    world.assert_local_holds(&[("a", "good")]);
}

#[test]
fn a_disk_that_takes_no_more_leaves_the_old_file() {
    let world = World::synced(&[("a", "good")]);
    world.drive.overwrite("a", noise(1 << 20, 1));
    let small_disk = ["sh", "-c", r#"trap "" XFSZ; ulimit -f 100; exec "$@""#, "sh"];

    world.mirror_under(&small_disk, "+pull", []).run().assert_failed("a", "file_io");

    world.assert_local_holds(&[("a", "good")]);
}

#[test]
fn an_unreadable_directory_fails_alone_and_nothing_below_it_is_touched() {
    let world = World::synced(&[("private/a", "text")]);
    world.drive.put("new", "text");
    world.local.set_mode("private", 0);

    let pull = world.mirror_unprivileged("+pull", DELETE_LOCAL).run();
    let push = world.mirror_unprivileged("+push", super::DELETE_REMOTE).run();

    world.local.set_mode("private", 0o700);
    [pull, push].iter().for_each(|run| _ = run.assert_error(5, "io").assert_says(&["private"]));
    world.assert_both_hold(&[("new", "text"), ("private/a", "text")]);
    assert!(world.drive.writes().is_empty());
}

#[test]
fn what_a_killed_pull_leaves_is_never_pushed_and_is_cleared_away() {
    let world = World::new();
    world.drive.put("a", noise(1 << 20, 1));
    world.kill_at(world.mirror("+pull", []), Fault::on("download").hold(crate::support::Point::Byte(1000)));
    assert_eq!(world.local.paths().len(), 1);

    assert_eq!(world.status([]).bucket("new_local"), [""; 0]);
    world.push([]).assert_actions(&[]);

    world.assert_local_holds(&[]);
}
