//! A service that stumbles is ridden out, and one that is down ends the run soon.

use serde_json::json;

use crate::support::{Fault, Point, World, numbered};

#[test]
fn a_lost_reply_makes_no_second_file_or_folder() {
    for switch in ["times_in_ms", "listing_repeats_entry", "names_nfc"] {
        let world = World::new();
        world.drive.switch(switch);
        world.local.write("d/a", "text");
        let faults = ["create_folder", "upload_all"]
            .map(|endpoint| world.drive.fault(Fault::on(endpoint).lose_reply()));

        world.push([]).assert_actions(&[("d", "folder_created"), ("d/a", "uploaded")]);

        assert_eq!(faults.map(|fault| fault.fired()), [1, 1]);
        assert_eq!(world.drive.folders(), ["d"]);
        world.assert_both_hold(&[("d/a", "text")]);
    }
}

#[test]
fn a_stalled_call_times_out_and_is_sent_again() {
    let world = World::new();
    world.drive.put("a", "text");
    let stall = world.drive.hold("list", Point::Before);

    let pull = world.pull(["--timeout", "1", "--stats"]);

    assert_eq!(pull.assert_actions(&[("a", "downloaded")]).json()["stats"]["retries"], 1);
    stall.disconnect();
}

#[test]
fn a_token_that_is_refused_in_mid_run_is_renewed_once() {
    let world = World::new();
    world.drive.put_many(numbered(12, 1));

    let pull =
        world.interfere(world.mirror("+pull", []), Fault::on("download").skip(2).hold(Point::Before), || {
            world.drive.expire("access_tokens");
        });

    assert_eq!(pull.assert_ok().summary()["downloaded"], 12);
    assert_eq!(world.drive.calls().to("tenant_token"), 2);
}

#[test]
fn a_refusal_that_lasts_is_classed_by_its_code_and_stops_the_batch_with_a_count_of_the_rest() {
    for (status, code, class, retryable) in [
        (400, 99_991_400, "rate_limited", true),
        (500, 1_061_001, "server_error", true),
        (400, 99_991_672, "app_scope_missing", false),
        (400, 99_991_663, "token_invalid", false),
    ] {
        let world = World::new();
        world.drive.put_many(numbered(5, 1));
        world.drive.fault(Fault::on("download").skip(1).refuse(status, code).forever());

        let pull = world.pull(["--jobs", "1"]);

        let item = pull.assert_failed("d0/f1", class).item("d0/f1");
        assert_eq!(
            [&item["code"], &item["retryable"], &item["phase"]],
            [&json!(code), &json!(retryable), &json!("download")]
        );
        let summary = json!({
            "aborted": true, "deleted_local": 0, "downloaded": 1, "failed": 1, "not_attempted": 3, "skipped": 0,
            "transferred": 1, "unchanged": 0,
        });
        assert_eq!(pull.summary(), summary);
    }
}

#[test]
fn a_service_that_is_down_is_exit_4() {
    let world = World::new();
    world.drive.fault(Fault::on("list").reply(502, "<html>Bad Gateway</html>").forever());

    assert_eq!(world.pull([]).assert_error(4, "network").stdout, "");
}

#[test]
fn jobs_bounds_the_transfers_and_the_items_keep_their_order() {
    let world = World::new();
    let files = numbered(9, 1);
    world.drive.put_many(files.iter().cloned());
    let held = world.drive.fault(Fault::on("download").hold(Point::Before).forever());

    let running = world.mirror("+pull", ["--jobs", "3"]).spawn();
    held.assert_holds_exactly(3);
    held.release();

    let paths: Vec<_> = running.wait().assert_ok().actions().into_iter().map(|(path, _)| path).collect();
    assert_eq!(paths, files.into_iter().map(|(path, _)| path).collect::<Vec<_>>());
}
