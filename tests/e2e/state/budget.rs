//! `--max-calls`, `--stats`, and the service's own quotas.

use serde_json::json;

use crate::support::{Fault, World, numbered};

#[test]
fn a_budget_is_never_overspent_and_run_after_run_finishes_the_job() {
    for verb in ["+pull", "+push", "+sync", "+status"] {
        let world = World::new();
        if verb != "+push" {
            world.drive.put_many(numbered(20, 1));
        }
        if ["+push", "+status"].contains(&verb) {
            world.local.write_many(&numbered(20, 1));
        }
        let run = || {
            world.drive.reset_calls();
            let outcome = world.mirror(verb, ["--max-calls", "10"]).run();
            assert!(world.drive.calls().billed() <= 10, "{outcome}");
            outcome
        };

        let report = run().assert_error(75, "call_budget").json();
        run().assert_exit(75);
        run().assert_ok();

        let summary = if verb == "+status" { &report["data"] } else { &report["data"]["summary"] };
        assert_eq!(
            [&report["ok"], &summary["aborted"], &summary["not_attempted"]],
            [&json!(false), &json!(true), &json!(12)]
        );
        world.assert_sides_equal();
    }
}

#[test]
fn a_budget_that_ends_in_the_listing_changes_nothing() {
    let world = World::synced(&numbered(5, 5));
    world.local.write("extra", "text");

    let pull = world.pull(["--max-calls", "3", "--delete-local", "--yes"]);

    pull.assert_error(75, "call_budget").assert_report(75, &[]);
    assert_eq!(world.local.paths().len(), 6);
}

#[test]
fn a_budget_that_is_just_enough_is_a_success() {
    World::synced(&numbered(5, 5)).pull(["--max-calls", "6"]).assert_ok();
}

#[test]
fn stats_agree_with_what_the_service_saw() {
    let world = World::new();
    world.drive.put_many(numbered(3, 1));
    world.drive.fault(Fault::on("download").refuse(429, 99_991_400));

    let stats = world.pull(["--stats"]).json()["stats"].take();

    let log = world.drive.log();
    let received: usize =
        log.iter().filter(|call| call.endpoint != "tenant_token").map(|call| call.bytes_sent).sum();
    assert_eq!(stats["calls_by_endpoint"], json!({"download": 4, "list": 2}));
    assert_eq!([&stats["calls"], &stats["retries"], &stats["bytes_received"]], [6, 1, received]);
    assert!(world.pull([]).json().get("stats").is_none());
}

#[test]
fn a_spent_quota_stops_the_run_says_when_to_return_and_keeps_the_progress() {
    for (cap, allowed, when, most_refusals) in
        [("monthly_cap", 2 + 5, "next month", 1), ("daily_cap", 5, "tomorrow", 8)]
    {
        let world = World::new();
        world.drive.put_many(numbered(20, 1));
        world.drive.set(cap, allowed);

        let pull = world.pull(["--jobs", "1"]);

        assert_eq!(pull.assert_exit(1).assert_says(&[when]).summary()["aborted"], true);
        assert_eq!((world.local.paths().len(), world.drive.calls().refused), (5, most_refusals));
        world.drive.set(cap, json!(null));
        world.drive.reset_calls();
        world.pull([]).assert_ok();
        world.drive.assert_calls(&[("list", 2), ("download", 15)]);
    }
}

#[test]
fn a_budget_that_cannot_pay_for_a_second_listing_still_finishes() {
    let world = World::synced(&numbered(14, 1));
    world.drive.set("page_cap", 2);
    world.local.write("d0/new", "text");

    world.sync(["--max-calls", "11"]).assert_error(75, "call_budget");
    world.sync(["--max-calls", "11"]).assert_actions(&[("d0/new", "uploaded")]);
}

#[test]
fn a_run_that_gets_no_further_names_the_budget_that_would() {
    for (budget, is_edit, needed) in
        [("3", false, "7"), ("6", false, "7"), ("6", true, "8"), ("7", true, "8")]
    {
        let world = World::synced(&numbered(5, 5));
        world.local.write(if is_edit { "d0/f0" } else { "new" }, "mine");

        let stuck = world.sync(["--max-calls", budget]);

        stuck.assert_error(75, "call_budget").assert_says(&["no further", &format!("--max-calls {needed}")]);
        assert!(!stuck.stderr.contains("work is kept"));
        world.sync(["--max-calls", needed]).assert_ok();
    }
}

#[test]
fn the_summary_tells_what_was_transferred_from_what_was_unchanged() {
    let world = World::synced(&numbered(3, 1));
    world.drive.overwrite("d0/f1", "edited");

    let summary = world.pull([]).summary();

    assert_eq!([&summary["downloaded"], &summary["transferred"], &summary["unchanged"]], [3, 1, 2]);
}

#[test]
fn one_failure_among_hundreds_is_one_screen_of_mail() {
    let world = World::new();
    world.drive.put_many(numbered(300, 1));
    world.pull([]).assert_ok();
    world.drive.overwrite("d0/f7", "edited");
    world.drive.deny("d0/f7", "download");

    let pull = world.pull(["--quiet", "--format", "pretty"]);

    pull.assert_error(1, "partial_failure").assert_says(&["d0/f7"]);
    assert!(pull.stdout.lines().count() + pull.stderr.lines().count() <= 45, "{pull}");
}
