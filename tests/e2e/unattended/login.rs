//! `auth login`, `auth status` and `auth logout`.

use std::fs;

use serde_json::json;

use super::steps::{assert_acts_as, list, log_in, logged_in, outlive_access_token, stored_login, token_file};
use crate::support::{Fault, World, sample};

#[test]
fn a_login_waits_for_approval_and_makes_the_user_the_default() {
    let world = World::new();
    world.drive.set("approve_after_polls", 2);
    world.drive.fault(Fault::on("user_token").reply(400, r#"{"error":"slow_down"}"#));
    world.drive.fault(Fault::on("user_token").reply(503, ""));
    let login = world.run(["auth", "login"]);

    login.assert_ok().assert_says(&["/oauth/v1/device/verify?user_code="]);
    assert_eq!([&login.json()["user_name"], &login.json()["missing"]], [&json!("Sandbox User"), &json!([])]);
    assert_acts_as(list(&world), "user");
    assert_acts_as(list(&world).args(["--as", "bot"]), "bot");
    assert_eq!(world.drive.calls().to("user_token"), 5);
}

#[test]
fn a_login_can_be_begun_by_one_run_and_finished_by_another() {
    let world = World::new();
    let begun = world.run(["auth", "login", "--no-wait"]).assert_ok().json();
    assert_acts_as(list(&world), "bot");
    world.drive.agent().get(begun["verification_url"].as_str().unwrap()).call().unwrap();
    world.run(["auth", "login", "--device-code", begun["device_code"].as_str().unwrap()]).assert_ok();
    assert_acts_as(list(&world), "user");
}

#[test]
fn a_login_that_is_denied_or_too_late_leaves_the_old_one() {
    let world = logged_in();
    let before = stored_login(&world);
    for refusal in ["access_denied", "expired_token"] {
        world.drive.fault(Fault::on("user_token").reply(400, json!({"error": refusal})));
        world.run(["auth", "login"]).assert_error(3, "auth").assert_says(&[refusal]);
    }
    assert_eq!(stored_login(&world), before);
}

#[test]
fn nobody_is_asked_to_approve_a_login_that_cannot_be_stored() {
    let world = World::new();
    world.work.write("file", "");
    world.command(["auth", "login"]).env("LARKFERRY_CONFIG_DIR", "file/below").run().assert_error(5, "io");
    assert_eq!(world.drive.calls().total, 0);
}

#[test]
fn a_missing_scope_stops_a_run_before_any_call_and_the_hint_mends_it() {
    let world = World::new();
    log_in(&world, &["--scope", "drive:file:upload,drive:file:upload docs:document:copy"]).assert_ok();
    world.drive.reset_calls();
    let error = list(&world).run().assert_error(3, "missing_scope").error();
    assert_eq!(error["missing_scopes"], json!(["space:document:retrieve"]));
    assert_eq!(world.drive.calls().total, 0);

    let command = error["hint"].as_str().unwrap().split('`').nth(1).unwrap();
    world.program("sh").args(["-c", command]).run().assert_ok();
    assert_acts_as(list(&world), "user");
    assert_eq!(
        stored_login(&world)["scope"],
        "docs:document:copy drive:file:upload offline_access space:document:retrieve"
    );
}

#[test]
fn a_scope_that_is_withheld_fails_the_login_only_if_it_was_named() {
    let world = World::new();
    world.drive.set("app_scopes", json!(["space:document:retrieve"]));
    log_in(&world, &[])
        .assert_ok()
        .assert_says(&["warning: logged in, but without drive:drive.metadata:readonly"]);
    let named = log_in(&world, &["--scope", "drive:file:upload"]);
    assert_eq!(
        named.assert_error(3, "missing_scope").error()["missing_scopes"],
        json!(["drive:file:upload"])
    );
    assert_acts_as(list(&world), "user");
}

#[test]
fn status_follows_a_login_through_its_life() {
    let world = logged_in();
    let status = |flags: &[&str]| {
        let status = world.command(["auth", "status"]).args(flags).run().assert_ok().json();
        json!([
            status["identity"],
            status["identities"]["user"]["status"],
            status["identities"]["user"]["tokenStatus"],
            status["verified"]
        ])
    };
    assert_eq!(status(&[]), json!(["user", "ready", "valid", null]));
    outlive_access_token(&world);
    assert_eq!(status(&[]), json!(["user", "needs_refresh", "needs_refresh", null]));
    assert_eq!(world.drive.calls().total, 0);
    assert_eq!(status(&["--verify"]), json!(["user", "ready", "valid", true]));

    outlive_access_token(&world);
    world.drive.expire("refresh_tokens");
    assert_eq!(status(&["--verify"]), json!(["none", "verify_failed", "expired", false]));
    assert_eq!(status(&[]), json!(["none", "missing", "expired", null]));
    world.run(["auth", "logout"]).assert_ok();
    assert_eq!(status(&["--verify"]), json!(["bot", "missing", null, true]));
}

#[test]
fn logging_out_ends_the_tokens_on_the_service_too() {
    let world = logged_in();
    let (path, copy) = (token_file(&world, "login"), stored_login(&world));
    assert_eq!(world.run(["auth", "logout"]).json(), json!({"ok": true, "loggedOut": true, "revoked": true}));
    assert_eq!(world.run(["auth", "logout"]).assert_ok().json()["loggedOut"], false);
    assert_acts_as(list(&world), "bot");

    fs::write(path, copy.to_string()).unwrap();
    assert_eq!(list(&world).run().assert_error(3, "auth").error()["code"], 20064);
}

#[test]
fn a_logout_that_cannot_revoke_says_so_and_still_removes_the_login() {
    let world = logged_in();
    world.drive.fault(Fault::on("revoke").reply(503, "").forever());
    let logout = world.run(["auth", "logout"]);
    assert_eq!(logout.assert_exit(4).json(), json!({"ok": false, "loggedOut": true, "revoked": false}));
    assert_acts_as(list(&world), "bot");
}

#[test]
fn the_first_format_of_login_opens_and_a_later_one_is_left_alone() {
    let world = logged_in();
    let path = token_file(&world, "login");
    fs::write(&path, sample("login-1.json")).unwrap();
    let status = world.run(["auth", "status"]).json()["identities"]["user"].take();
    assert_eq!([&status["userName"], &status["refreshExpiresAt"]], ["Ann", "2100-01-01T00:00:00Z"]);

    let later = r#"{"format": 2, "vault": []}"#;
    fs::write(&path, later).unwrap();
    for outcome in [list(&world).run(), log_in(&world, &[]), world.run(["auth", "logout"])] {
        outcome.assert_error(3, "config").assert_says(&["upgrade larkferry"]);
    }
    assert_eq!(fs::read_to_string(path).unwrap(), later);
}

#[test]
fn a_damaged_login_stops_the_user_but_not_the_bot_and_can_be_replaced() {
    let world = logged_in();
    fs::write(token_file(&world, "login"), "").unwrap();
    list(&world).run().assert_error(3, "config").assert_says(&["auth login"]);
    assert_acts_as(list(&world).args(["--as", "bot"]), "bot");
    log_in(&world, &[]).assert_ok();
    assert_acts_as(list(&world), "user");
}

#[test]
fn a_login_that_got_offline_access_and_no_refresh_token_is_told_the_cause() {
    let world = World::new();
    let token = world.drive.access_token("user");
    let grant =
        json!({"code": 0, "access_token": token, "expires_in": 7200, "scope": "offline_access drive:drive"});
    world.drive.fault(Fault::on("user_token").reply(200, grant));
    world
        .run(["auth", "login"])
        .assert_ok()
        .assert_says(&["it has offline_access, but the service gave no refresh token"]);
}

#[test]
fn a_wider_scope_serves_for_the_narrowest() {
    let world = World::new();
    log_in(&world, &["--scope", "wiki:wiki:readonly"]).assert_ok();
    assert_acts_as(world.command(["wiki", "+space-list"]), "user");
}

#[test]
fn a_default_login_may_delete_blocks_and_read_whiteboards() {
    let login = stored_login(&logged_in());
    let granted: Vec<_> = login["scope"].as_str().unwrap().split(' ').collect();
    assert!(
        granted.contains(&"docx:document") && granted.contains(&"board:whiteboard:node:read"),
        "{granted:?}"
    );
}
