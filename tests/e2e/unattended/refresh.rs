//! A refresh token works once. None of this may lose a login that the service would still honour.

use serde_json::json;

use super::steps::{assert_acts_as, list, logged_in, outlive_access_token, pass, stored_login};
use crate::support::{APP_ID, Fault, Point, Signal, World};

#[test]
fn twenty_processes_that_start_as_the_token_expires_refresh_it_once() {
    let world = logged_in();
    outlive_access_token(&world);
    let refresh = world.drive.hold("user_token", Point::After);
    let runs: Vec<_> = (0..20).map(|_| list(&world).spawn()).collect();
    refresh.wait();
    refresh.release();
    for run in runs {
        assert_eq!(run.wait().assert_ok().json()["identity"], "user");
    }
    assert_eq!((world.drive.calls().to("user_token"), world.drive.calls().to("list")), (1, 20));
}

#[test]
fn twenty_processes_whose_token_is_refused_at_the_same_moment_refresh_it_once() {
    let world = logged_in();
    let listings = world.drive.fault(Fault::on("list").hold(Point::After).times(20));
    world.drive.expire("access_tokens");
    let runs: Vec<_> = (0..20).map(|_| list(&world).spawn()).collect();
    listings.wait_for(20);
    listings.release();
    for run in runs {
        run.wait().assert_ok();
    }
    assert_eq!((world.drive.calls().to("user_token"), world.drive.calls().refused), (1, 20));
}

#[test]
fn a_token_is_renewed_early_and_stored_before_it_is_used() {
    let world = logged_in();
    let before = stored_login(&world);
    pass(&world, &["renew_at"]);
    let listing = world.drive.hold("list", Point::Before);
    let run = list(&world).spawn();
    listing.wait();
    run.kill();
    listing.release();
    assert_ne!(stored_login(&world)["refresh"], before["refresh"]);

    outlive_access_token(&world);
    assert_acts_as(list(&world), "user");
}

#[test]
fn a_token_that_ends_during_a_pull_is_renewed_once_for_all_its_threads() {
    let world = logged_in();
    world.drive.put_many((0..12).map(|number| (format!("{number}.txt"), "text")));
    let downloads = world.drive.fault(Fault::on("download").hold(Point::After).times(4));
    let run = world.mirror("+pull", ["--jobs", "4"]).spawn();
    downloads.wait_for(4);
    world.drive.expire("access_tokens");
    downloads.release();
    assert_eq!(run.wait().assert_ok().summary()["downloaded"], 12);
    assert_eq!(world.drive.calls().to("user_token"), 1);
}

/// Kills a run while its refresh stands at `point`.
fn kill_at(world: &World, point: Point) {
    world.kill_at(list(world), Fault::on("user_token").hold(point));
}

#[test]
fn a_kill_before_the_service_acts_costs_nothing() {
    let world = logged_in();
    outlive_access_token(&world);
    kill_at(&world, Point::Before);
    assert_acts_as(list(&world), "user");
}

#[test]
fn a_kill_after_the_service_acts_leaves_the_access_token_for_the_rest_of_its_term() {
    let world = logged_in();
    pass(&world, &["renew_at"]);
    kill_at(&world, Point::After);
    assert_acts_as(list(&world), "user");
    outlive_access_token(&world);
    list(&world).run().assert_error(3, "auth");
}

#[test]
fn a_polite_signal_lets_a_refresh_finish() {
    let world = logged_in();
    outlive_access_token(&world);
    let refresh = world.drive.hold("user_token", Point::After);
    let run = list(&world).spawn();
    refresh.wait();
    run.signal(Signal::TERM);
    refresh.release();
    run.wait();
    assert_acts_as(list(&world), "user");
}

#[test]
fn no_reply_but_a_definite_refusal_discards_a_login() {
    let world = logged_in();
    let on_refresh = || Fault::on("user_token").forever();
    for (fault, exit_code) in [
        (on_refresh().reply(200, "<html>Sign in to this network</html>"), 5),
        (on_refresh().reply(200, r#"{"code":0,"access_token":"","refresh_token":""}"#), 5),
        (on_refresh().reply(200, "[]"), 5),
        (on_refresh().reply(502, ""), 4),
        (on_refresh().disconnect(Point::Before), 4),
        (on_refresh().reply(401, ""), 1),
        (on_refresh().refuse(500, 20_050), 1),
        (on_refresh().refuse(400, 77_777), 1),
        (on_refresh().reply(400, r#"{"error":"invalid_grant"}"#), 3),
        (on_refresh().refuse(400, 20_002), 3),
        (on_refresh().refuse(400, 20_074), 3),
    ] {
        outlive_access_token(&world);
        let fault = world.drive.fault(fault);
        list(&world).run().assert_exit(exit_code).assert_says(&["which is kept"]);
        fault.release();
        assert_acts_as(list(&world), "user");
    }
}

#[test]
fn an_early_refresh_that_fails_does_not_stop_the_run() {
    let world = logged_in();
    pass(&world, &["renew_at"]);
    let fault = world.drive.fault(Fault::on("user_token").reply(503, "").forever());
    assert_acts_as(list(&world), "user");
    assert_eq!(fault.fired(), 1);
}

#[test]
fn whatever_an_odd_success_holds_is_kept() {
    let world = logged_in();
    let before = stored_login(&world);
    outlive_access_token(&world);
    let access = world.drive.access_token("user");
    world.drive.fault(Fault::on("user_token").reply(200, json!({"refresh_token": "ur-next"})));
    world.drive.fault(
        Fault::on("user_token").reply(200, json!({"access_token": access, "expires_in": [], "scope": 7})),
    );
    assert_acts_as(list(&world), "user");

    let after = stored_login(&world);
    assert_eq!([&after["access"]["token"], &after["refresh"]["token"]], [access.as_str(), "ur-next"]);
    assert_eq!(after["scope"], before["scope"]);
}

#[test]
fn a_refresh_token_is_not_spent_when_the_next_could_not_be_stored() {
    let world = logged_in();
    outlive_access_token(&world);
    let script = format!("ulimit -f 0; larkferry drive files list --folder-token {}", world.drive.folder);
    world.program("sh").args(["-c", &script]).run().assert_error(5, "io");
    assert_eq!(world.drive.calls().total, 0);
    assert_acts_as(list(&world), "user");
}

#[test]
fn a_login_outlives_a_change_of_secret() {
    let world = logged_in();
    outlive_access_token(&world);
    world.drive.set("apps", json!({APP_ID: "the-next-secret"}));
    list(&world).run().assert_error(3, "config");
    assert_acts_as(list(&world).env("LARKSUITE_CLI_APP_SECRET", "the-next-secret"), "user");
}

#[test]
fn a_lapsed_login_is_exit_3_and_never_becomes_the_bot() {
    let world = logged_in();
    outlive_access_token(&world);
    world.drive.expire("refresh_tokens");
    for flags in [&[][..], &[], &["--as", "auto"]] {
        let run = list(&world).args(flags).run();
        run.assert_error(3, "auth").assert_says(&["has lapsed", "larkferry auth login"]);
        assert_eq!(run.error_envelope()["identity"], "user");
    }
    let endpoints: Vec<_> = world.drive.log().into_iter().map(|call| call.endpoint).collect();
    assert_eq!(endpoints, ["user_token"]);
}

#[test]
fn a_login_that_can_no_longer_renew_itself_is_announced_while_it_still_works() {
    let world = logged_in();
    pass(&world, &["renew_at"]);
    world.drive.expire("refresh_tokens");

    list(&world).run().assert_ok().assert_says(&["warning:", "cannot renew itself", "auth login"]);

    world.run(["doctor", "--quiet"]).assert_error(3, "auth").assert_says(&["cannot renew itself"]);
}
