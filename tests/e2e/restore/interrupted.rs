//! A restore that is killed, runs out of calls or loses a reply ends as one that did not.

use super::{Place, staging_folders};
use crate::support::{Fault, Point, Signal, World};

type PlaceIn = fn(&World) -> Place;

const KINDS: [PlaceIn; 2] = [Place::new_folder, Place::new_space];

/// A world with a backup, and the shape that a restore of it must give.
fn backed_up(place_in: PlaceIn) -> (World, Vec<String>) {
    let world = World::new();
    let source = place_in(&world);
    source.fill(&world).pull(&world).run().assert_ok();
    let shape = source.shape(&world);
    (world, shape)
}

#[track_caller]
fn assert_whole(world: &World, target: &Place, shape: &[String], story: &str) {
    assert_eq!(target.shape(world), shape, "{story}");
    assert_eq!(staging_folders(world), [""; 0], "{story}");
}

fn kill_at_each_call(place_in: PlaceIn, point: Point) {
    let (world, shape) = backed_up(place_in);

    for calls in 0.. {
        let target = place_in(&world);
        let held = world.drive.fault(Fault::on_any().skip(calls).hold(point).forever());
        let running = target.restore(&world).spawn();
        let Some(call) = held.wait_unless_ended(&running) else {
            assert!(calls > 10, "{}", running.wait());
            return;
        };
        running.kill();
        held.disconnect();

        target.restore(&world).run().assert_ok();

        assert_whole(&world, &target, &shape, &format!("killed at call {calls}, {}", call.endpoint));
    }
}

#[test]
fn a_folder_restore_may_be_killed_after_any_call() {
    kill_at_each_call(Place::new_folder, Point::After);
}

#[test]
fn a_folder_restore_may_be_killed_before_any_call() {
    kill_at_each_call(Place::new_folder, Point::Before);
}

#[test]
fn a_wiki_restore_may_be_killed_after_any_call() {
    kill_at_each_call(Place::new_space, Point::After);
}

#[test]
fn a_wiki_restore_may_be_killed_before_any_call() {
    kill_at_each_call(Place::new_space, Point::Before);
}

#[test]
fn a_small_budget_gets_there_in_several_runs_and_uploads_nothing_twice() {
    for (place_in, budget, imports) in [(KINDS[0], 6, 3), (KINDS[1], 10, 4)] {
        let (world, shape) = backed_up(place_in);
        let target = place_in(&world);
        world.drive.reset_calls();
        let run = || target.restore(&world).args(["--max-calls", &budget.to_string()]).run();

        let stopped = (0..20).map(|_| run()).take_while(|outcome| outcome.code != 0);
        let runs = stopped.inspect(|outcome| _ = outcome.assert_error(75, "call_budget")).count() + 1;

        assert!((3..20).contains(&runs), "{runs} runs");
        assert_whole(&world, &target, &shape, "under a budget");
        let calls = world.drive.calls();
        assert_eq!([calls.to("media_upload"), calls.to("import_create")], [imports; 2]);
        assert!(calls.billed() <= runs * budget);
    }
}

#[test]
fn a_budget_that_gets_no_further_names_one_that_does() {
    let (world, _) = backed_up(Place::new_space);
    let target = Place::new_space(&world);
    let run = |budget| target.restore(&world).args(["--max-calls", budget]).run();

    run("8").assert_error(75, "call_budget").assert_says(&["got no further", "--max-calls 9 or more"]);

    assert!(!run("9").assert_exit(75).stderr.contains("no further"));
}

#[test]
fn a_lost_reply_makes_no_duplicate_even_of_a_twin() {
    let writes = ["create_folder", "upload_all", "import_create", "wiki_move_in"];
    for place_in in KINDS {
        let (world, shape) = backed_up(place_in);
        for (endpoint, point) in
            writes.into_iter().flat_map(|write| [(write, Point::Before), (write, Point::After)])
        {
            for skipped in 0..if endpoint == "import_create" { 3 } else { 1 } {
                let target = place_in(&world);
                let fault = world.drive.fault(Fault::on(endpoint).skip(skipped).disconnect(point));

                target.restore(&world).run().assert_ok();

                fault.release();
                assert_whole(&world, &target, &shape, &format!("{endpoint} {skipped} {point:?}"));
            }
        }
    }
}

#[test]
fn an_import_that_outlasts_a_run_is_followed_by_the_next() {
    let world = World::new();
    let target = Place::new_folder(&world);
    world.drive.document("Slow", "text");
    Place::home(&world).pull(&world).run().assert_ok();
    world.drive.hold_imports();

    target.restore(&world).run().assert_failed("Slow.docx", "unfinished");
    target.restore(&world).run().assert_failed("Slow.docx", "unfinished");
    world.drive.finish_imports();
    target.restore(&world).run().assert_ok();

    assert_eq!(target.shape(&world), ["Slow | Slow | docx | text"]);
    assert_eq!(world.drive.calls().to("import_create"), 1);
}

#[test]
fn an_expired_ticket_leaves_it_to_the_listing() {
    let world = World::new();
    let target = Place::new_folder(&world);
    world.drive.document("Notes", "text");
    Place::home(&world).pull(&world).run().assert_ok();
    world.drive.set("import_secs", 0);
    world.kill_at(target.restore(&world), Fault::on("import_poll").hold(Point::After));
    world.drive.expire("tickets");

    target.restore(&world).run().assert_ok().assert_says(&["not known whether the service left content out"]);

    assert_eq!(target.shape(&world), ["Notes | Notes | docx | text"]);
}

#[test]
fn a_signal_stops_the_run_with_a_report_of_what_was_done() {
    let (world, shape) = backed_up(Place::new_space);
    let target = Place::new_space(&world);
    let held = world.drive.fault(Fault::on("media_upload").skip(1).hold(Point::Before));
    let running = target.restore(&world).spawn();
    held.wait();
    running.signal(Signal::TERM);
    held.release();

    let outcome = running.wait();

    assert_eq!(outcome.assert_error(143, "interrupted").item("Team.docx")["action"], "imported");
    target.restore(&world).run().assert_ok();
    assert_whole(&world, &target, &shape, "after SIGTERM");
}

#[test]
fn a_listing_that_lags_behind_the_last_run_is_waited_for() {
    let world = World::new();
    let target = Place::new_folder(&world);
    world.drive.put_many([("answered.txt", "a"), ("unanswered.txt", "b")]);
    Place::home(&world).pull(&world).run().assert_ok();
    world.drive.switch("listing_lag");
    let restore = || target.restore(&world).args(["--jobs", "1", "--verbose"]);
    world.kill_at(restore(), Fault::on("upload_all").skip(1).hold(Point::After));

    let second_listing = Fault::on("list").skip(1).hold(Point::Before);
    let outcome = world.interfere(restore(), second_listing, || world.drive.advance_clock(31));

    outcome.assert_actions(&[("answered.txt", "present"), ("unanswered.txt", "present")]);
    assert_eq!(outcome.stderr.matches("pausing").count(), 2, "once before each listing\n{outcome}");
}
