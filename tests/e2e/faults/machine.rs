//! Other runs on the same machine, its limits, and what a person is told.

use std::fs::{self, File};

use rustix::process::Signal;
use serde_json::json;

use crate::support::{Fault, Point, World};

#[test]
fn two_checkouts_that_push_at_once_make_everything_once() {
    for lags in [false, true] {
        let (first, files) = (World::new(), [("a", "one"), ("d/b", "two"), ("page.md", "three")]);
        let second = first.second_checkout();
        first.local.write_many(&files);
        second.local.write_many(&files);
        first.drive.set("listing_lag", lags);

        let mut other = None;
        let start_other = || other = Some(second.mirror("+push", ["--pages"]).spawn());
        let hold = Fault::on_writes().stall(Point::Before, 1000);
        first.drive.fault(hold);
        first
            .interfere(first.mirror("+push", ["--pages"]), Fault::on("list").hold(Point::After), start_other)
            .assert_ok();
        let other = other.unwrap().wait();

        let mut paths: Vec<_> = first.drive.nodes().into_iter().map(|node| node.path).collect();
        paths.sort();
        assert_eq!(paths, ["a", "d", "d/b", "page"], "{other}");
        if !lags {
            other.assert_ok();
        }
    }
}

#[test]
fn a_suspended_run_that_holds_the_state_lock_holds_up_neither_a_run_nor_a_signal() {
    let world = World::synced(&[("a", "one")]);
    world.drive.put("b", "two");
    let lock = File::open(world.state_dir.join("lock")).unwrap();
    let held = world.drive.hold("download", Point::Before);
    let running = world.mirror("+pull", []).spawn();
    held.wait();
    lock.lock().unwrap();
    running.signal(Signal::TERM);
    held.release();
    running.wait().assert_says(&["suspended"]);

    world.drive.put("c", "three");
    world.pull([]).assert_ok().assert_says(&["suspended"]);
    assert_eq!(world.local.read("c"), "three");
}

#[test]
fn few_file_descriptors_mean_fewer_jobs() {
    let world = World::new();
    world.drive.put_many((0..100).map(|number| (format!("f{number}"), format!("text {number}"))));
    world.drive.set("latency_ms", 20);

    world
        .mirror_under(&["sh", "-c", "ulimit -n 64 && exec \"$@\"", "sh"], "+pull", ["--jobs", "32"])
        .run()
        .assert_ok();

    world.assert_sides_equal();
}

#[test]
fn a_monthly_cap_that_cannot_be_recorded_is_refused() {
    let world = World::new();
    fs::write(&world.state_dir, "a file in its place").unwrap();

    world.pull(["--max-monthly-calls", "12"]).assert_exit(5).assert_says(&["--max-monthly-calls"]);

    world.drive.assert_calls(&[]);
}

#[test]
fn a_quiet_failure_fits_one_screen() {
    let world = World::new();
    world.drive.put_many((0..60).map(|number| (format!("f{number}"), "text")));
    world.drive.deny("f7", "download");

    let pull = world.pull(["--quiet", "--format", "pretty"]);

    assert!(pull.assert_exit(1).stdout.contains("f7"));
    assert_eq!(pull.error()["detail"]["failed"][0]["rel_path"], "f7");
    assert!(pull.stdout.lines().count() + pull.stderr.lines().count() <= 24, "{pull}");
}

#[test]
fn a_download_of_what_is_no_file_says_what_it_is() {
    let world = World::new();
    let page = format!("{}/Page", world.drive.wiki_space());
    world.drive.document(&page, "text");
    let download = |token: &str| world.run(["drive", "+download", "--file-token", token, "--output", "out"]);

    download(&world.drive.wiki_token(&page)).assert_exit(2).assert_says(&["--wiki-token"]);
    download(&world.drive.document("Plan", "text")).assert_exit(2).assert_says(&["docx", "+export"]);
}

#[test]
fn a_whiteboard_may_come_as_svg() {
    let world = World::new();
    world
        .drive
        .fault(Fault::on("whiteboard_download").reply(200, "<svg/>").header("Content-Type", "image/svg+xml"));

    world
        .run(["docs", "+media-download", "--type", "whiteboard", "--token", "board1", "--output", "board"])
        .assert_ok();

    assert_eq!(world.work.read("board.svg"), "<svg/>");
}

#[test]
fn members_that_come_beside_an_error_code_have_gained_access() {
    let world = World::new();
    let file = world.drive.put("a", "text");
    let reply =
        json!({"code": 1_063_003, "msg": "refused", "data": {"members": [{"member_id": "a@example.com"}]}});
    world.drive.fault(Fault::on_writes().reply(400, reply));

    let share = world.command(["drive", "+member-add", "--token", &file, "--type", "file", "--yes"]);
    let share = share.args(["--member-type", "email", "--member-id", "a@example.com,b@example.com"]).run();

    assert_eq!(share.assert_exit(1).data()["missing_member_ids"], json!(["b@example.com"]));
}

#[test]
fn a_reply_of_countless_objects_is_not_read_into_a_tree() {
    let world = World::new();
    let document = world.drive.document("Plan", "text");
    let reply = format!(r#"{{"result":{{"markdown":"text","more":[{}0]}}}}"#, r#"{"a":1},"#.repeat(60_000));
    world.run(["docs", "+fetch", "--doc", &document]).assert_ok();
    world.drive.fault(Fault::on_any().reply(200, reply).forever());

    world
        .run(["docs", "+fetch", "--api-version", "v1", "--doc", &document])
        .assert_exit(5)
        .assert_says(&["50,000"]);
}

#[test]
fn a_block_of_too_many_objects_is_refused_before_it_is_parsed() {
    let world = World::new();
    let document = world.drive.document("Plan", "text");
    let root =
        json!({"block_id": document, "block_type": 1, "page": {"elements": vec![json!({"a": 1}); 50_001]}});
    let listing = json!({"code": 0, "data": {"items": [root], "has_more": false}});
    world.drive.fault(Fault::on("block_list").reply(200, listing));

    world
        .run(["docs", "+fetch", "--doc", &document, "--api-version", "blocks"])
        .assert_exit(5)
        .assert_says(&["50,000"]);
}
