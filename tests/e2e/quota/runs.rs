//! `larkferry runs`, and the month's count of calls.

use std::fs;

use serde_json::{Value, json};

use super::{state_file, with_folders};
use crate::support::{Fault, Outcome, Point, World, sample};
use crate::unattended::steps::list;

fn runs(world: &World, flags: &[&str]) -> Outcome {
    world.command(["runs"]).args(flags).without_credentials().run()
}

fn jobs(world: &World, field: &str) -> Value {
    runs(world, &[]).data()["jobs"].as_array().unwrap().iter().map(|job| job[field].clone()).collect()
}

fn count(world: &World) -> usize {
    runs(world, &[]).data()["calls_this_month"].as_u64().unwrap() as usize
}

#[test]
fn a_job_that_only_ever_exits_75_is_overdue() {
    let world = with_folders(20);
    for _ in 0..3 {
        world.pull(["--max-calls", "2"]).assert_exit(75);
    }
    let alarm = runs(&world, &["--max-age", "26h"]);
    alarm.assert_error(1, "job_overdue").assert_says(&["drive +pull", "never", "exit 75"]);
    let job = &alarm.data()["jobs"][0];
    assert_eq!(
        json!([job["overdue"], job["last_error"], job["last_calls"], job["last_success"]]),
        json!([true, "call_budget", 2, null])
    );

    world.pull([]).assert_ok();
    world.pull(["--max-calls", "2"]).assert_exit(75);
    assert_eq!(runs(&world, &["--max-age", "26h"]).assert_ok().data()["jobs"][0]["overdue"], false);
}

#[test]
fn no_job_at_all_is_an_alarm_too_and_looking_is_not_a_job() {
    let world = with_folders(1);
    world.status([]).assert_ok();
    world.pull(["--preview"]).assert_ok();
    world.pull(["--dry-run"]).assert_ok();
    assert_eq!(runs(&world, &[]).assert_ok().data()["jobs"], json!([]));
    runs(&world, &["--max-age", "1d"]).assert_error(1, "job_overdue").assert_says(&["no job has run"]);
}

#[test]
fn a_job_that_is_killed_or_refused_is_on_record() {
    let world = with_folders(1);
    world.kill_at(world.mirror("+pull", []), Fault::on("download").hold(Point::Before));
    world.drive.fault(Fault::on("list").refuse(403, 1061004));
    world.push([]).assert_exit(3);
    assert_eq!(jobs(&world, "command"), json!(["drive +pull", "drive +push"]));
    assert_eq!(jobs(&world, "last_exit_code"), json!([null, 3]));
}

#[test]
fn one_directory_can_be_picked_and_forgotten() {
    let world = with_folders(3);
    let retired = world.second_checkout();
    world.pull([]).assert_ok();
    retired.pull(["--max-calls", "1"]).assert_exit(75);
    let retired_dir = retired.local.root().to_str().unwrap().to_owned();
    drop(retired);

    runs(&world, &["--max-age", "1h"]).assert_exit(1).assert_says(&[&retired_dir, "--forget"]);
    for spelling in ["local", "./local/", world.local.root().to_str().unwrap()] {
        runs(&world, &["--max-age", "1h", "--local-dir", spelling]).assert_ok();
    }
    runs(&world, &["--max-age", "1h", "--local-dir", "elsewhere"]).assert_exit(1);
    runs(&world, &["--forget"]).assert_exit(2);
    runs(&world, &["--forget", "--local-dir", "elsewhere"]).assert_exit(2);
    runs(&world, &["--forget", "--local-dir", &retired_dir, "--dry-run"]).assert_ok();
    runs(&world, &["--max-age", "1h"]).assert_exit(1);
    runs(&world, &["--forget", "--local-dir", &retired_dir]).assert_ok();
    runs(&world, &["--max-age", "1h"]).assert_ok();
}

#[test]
fn the_journal_of_format_1_opens_and_its_old_success_is_overdue() {
    let world = World::new();
    fs::create_dir_all(&world.state_dir).unwrap();
    fs::write(world.state_dir.join("runs"), sample("runs-1")).unwrap();
    assert_eq!(jobs(&world, "last_success"), json!(["2023-11-14T22:13:20Z", null]));
    assert_eq!(jobs(&world, "last_exit_code"), json!([75, null]));
    // Its calls were made in another month.
    assert_eq!(count(&world), 0);

    runs(&world, &["--max-age", "9999w", "--local-dir", "/srv/backup"]).assert_ok();
    let table = runs(&world, &["--max-age", "26h", "--format", "pretty"]);
    let line = table.assert_exit(1).stdout.lines().find(|line| line.ends_with("/srv/backup")).unwrap();
    assert!(line.contains("exit 75 (call_budget)") && line.contains("d ago, OVERDUE"), "{table}");
}

#[test]
fn an_age_that_cannot_be_read_is_refused_with_examples() {
    let world = World::new();
    for age in ["7", "1,5d", "a week", "", "0d"] {
        runs(&world, &["--max-age", age]).assert_error(2, "validation").assert_says(&["7d", "26h"]);
        world.pull(["--max-listing-age", age]).assert_error(2, "validation").assert_says(&["7d", "26h"]);
    }
    world.drive.assert_calls(&[]);
}

#[test]
fn the_months_count_is_what_the_service_billed_for_every_command() {
    let world = with_folders(3);
    world.drive.fault(Fault::on("list").refuse(429, 99991400).times(2));
    world.pull([]).assert_ok();
    world.run(["drive", "+download", "--file-token", "missing", "--output", "a"]).assert_exit(1);
    let together: Vec<_> = (0..8).map(|_| list(&world).spawn()).collect();
    together.into_iter().for_each(|run| drop(run.wait()));

    assert_eq!(world.drive.calls().refused, 4);
    assert_eq!(count(&world), world.drive.calls().billed() - 4);
}

#[test]
fn the_months_budget_stops_a_run_and_the_next_makes_no_call() {
    let world = with_folders(10);
    list(&world).run().assert_ok();
    for _ in 0..2 {
        world
            .pull(["--max-monthly-calls", "6"])
            .assert_error(75, "call_budget")
            .assert_says(&["--max-monthly-calls"]);
        assert_eq!((world.drive.calls().billed(), count(&world)), (6, 6));
    }
    world
        .pull(["--max-monthly-calls", "100", "--max-calls", "2"])
        .assert_exit(75)
        .assert_says(&["--max-calls allows"]);
    world.pull(["--max-monthly-calls", "100"]).assert_ok();
    world.assert_sides_equal();
    assert_eq!(count(&world), 1 + 11 + 10);
}

#[test]
fn a_damaged_or_later_journal_costs_a_warning() {
    let world = with_folders(1);
    world.pull([]).assert_ok();
    let path = state_file(&world, "runs");
    let whole = fs::read_to_string(&path).unwrap();
    for damaged in [String::new(), whole[..whole.len() - 9].to_owned(), whole.replace("+pull", "+push")] {
        fs::write(&path, damaged).unwrap();
        runs(&world, &["--max-age", "1d"]).assert_exit(1).assert_says(&["is damaged"]);
        assert_eq!(world.pull(["--max-monthly-calls", "50"]).assert_ok().warnings().len(), 1);
        assert_eq!(runs(&world, &["--max-age", "1d"]).assert_ok().stderr, "");
    }
    let later = "{\"format\":2}\nsomething new\n";
    fs::write(&path, later).unwrap();
    assert_eq!(world.pull([]).assert_ok().assert_says(&["later larkferry"]).warnings().len(), 1);
    assert_eq!(fs::read_to_string(&path).unwrap(), later);
}
