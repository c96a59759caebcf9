//! Logins by the vendor's current rules, and settings as people write them.

use std::fs;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::support::{APP_ID, APP_SECRET, Fault, World, sample};
use crate::unattended::steps::{
    assert_acts_as, list, log_in, logged_in, outlive_access_token, read_json, token_file, write_file,
};

const V3: &str = "/oauth/v3/token";
const V2: &str = "/open-apis/authen/v2/oauth/token";

#[test]
fn login_and_refresh_use_the_new_endpoint_and_fall_back_to_the_old() {
    for (switch, expected) in [
        (None, &[V3][..]),
        (Some("oauth_v3_missing"), &[V3, V2]),
        (Some("oauth_v3_refuses_users"), &[V3, V2]),
    ] {
        let world = World::new();
        switch.inspect(|switch| world.drive.switch(switch));
        log_in(&world, &[]).assert_ok();
        outlive_access_token(&world);
        assert_acts_as(list(&world), "user");
        let paths =
            world.drive.log().into_iter().map(|call| call.path).filter(|path| [V3, V2].contains(&&**path));
        assert_eq!(Vec::from_iter(paths), expected.repeat(2), "{switch:?}");
    }
}

#[test]
fn a_refresh_that_may_have_been_served_is_not_sent_to_the_old_endpoint() {
    let world = logged_in();
    outlive_access_token(&world);
    world.drive.fault(Fault::on("user_token").reply(502, "bad gateway"));
    assert_acts_as(list(&world), "user");
    assert!(world.drive.log().iter().all(|call| call.path != V2));
}

#[test]
fn a_resumed_login_waits_ten_minutes() {
    let world = World::new();
    let code = world.run(["auth", "login", "--no-wait"]).json()["device_code"].as_str().unwrap().to_owned();
    log_in(&world, &["--device-code", &code, "--verbose"]).assert_ok().assert_says(&["up to 600 s"]);
}

#[test]
fn account_commands_wait_as_long_as_they_are_told() {
    for (endpoint, words) in [
        ("tenant_token", &["doctor", "--as", "bot"][..]),
        ("user_token", &["auth", "login"]),
        ("revoke", &["auth", "logout"]),
    ] {
        let world = logged_in();
        let refusal = world.drive.fault(Fault::on(endpoint).reply(429, "").header("Retry-After", "1"));
        let started = Instant::now();
        world.run(words.iter().copied()).assert_ok();
        assert!(refusal.fired() == 1 && started.elapsed() >= Duration::from_secs(1), "{endpoint}");
    }
}

#[test]
fn an_app_that_is_refused_the_wider_scopes_still_logs_in() {
    let world = World::new();
    let refusal = json!({"error": "invalid_scope", "error_description": "not enabled"});
    world.drive.fault(Fault::on("device_authorization").reply(400, refusal));
    let outcome = log_in(&world, &[]);
    outcome.assert_ok().assert_says(&["logged in, but without", "docs:document:import"]);
    assert!(outcome.json()["scope"].as_str().unwrap().contains("drive:file:upload"));
}

#[test]
fn a_lost_login_does_not_turn_runs_into_the_bots() {
    let losses: [fn(&World); 2] = [
        |world| fs::remove_file(token_file(world, "login")).unwrap(),
        |world| fs::remove_dir_all(world.config_dir.join("tokens")).unwrap(),
    ];
    for lose in losses {
        let world = logged_in();
        lose(&world);
        list(&world).run().assert_error(3, "auth").assert_says(&["file is gone", "auth login", "--as bot"]);
        world.drive.assert_calls(&[]);
        assert_acts_as(list(&world).args(["--as", "bot"]), "bot");
        world.run(["auth", "logout"]).assert_ok();
        assert_acts_as(list(&world), "bot");
    }
}

#[test]
fn the_note_of_who_logged_in_opens_in_its_first_format() {
    let world = logged_in();
    fs::remove_dir_all(world.config_dir.join("tokens")).unwrap();
    let mut files = fs::read_dir(&world.config_dir).unwrap().map(|entry| entry.unwrap());
    let note = files.find(|file| file.file_name().to_str().unwrap().starts_with("user-")).unwrap().path();
    fs::write(note, sample("user-1.json")).unwrap();
    list(&world).run().assert_error(3, "auth").assert_says(&["Ann was logged in"]);
}

#[test]
fn a_login_from_an_earlier_version_is_guarded_once_it_has_been_used() {
    let world = logged_in();
    let notes = fs::read_dir(&world.config_dir).unwrap().map(|entry| entry.unwrap().path());
    notes.filter(|path| path.is_file()).for_each(|path| fs::remove_file(path).unwrap());
    assert_acts_as(list(&world), "user");
    fs::remove_file(token_file(&world, "login")).unwrap();
    list(&world).run().assert_error(3, "auth");
}

#[test]
fn a_brand_is_read_in_its_usual_spellings_and_any_other_gets_a_warning() {
    let world = World::new();
    for (typed, brand, warns) in [
        ("larksuite", "lark", false),
        (" Lark Suite", "lark", false),
        ("https://open.larksuite.com/", "lark", false),
        ("飞书", "feishu", false),
        ("Feishu.cn", "feishu", false),
        ("lakr", "feishu", true),
    ] {
        let config = json!({"apps": [{"appId": APP_ID, "appSecret": APP_SECRET, "brand": typed}]});
        write_file(&world.config_dir, "config.json", config.to_string());
        let status = || world.command(["auth", "status"]);
        for (command, setting) in [
            (status().without_credentials(), "config.json"),
            (status().env("LARKSUITE_CLI_BRAND", typed), "LARKSUITE_CLI_BRAND"),
        ] {
            let outcome = command.run();
            assert_eq!(outcome.assert_ok().json()["brand"], brand, "{typed}");
            let warnings = outcome.warnings();
            assert_eq!(warnings.len(), usize::from(warns), "{outcome}");
            assert!(warnings.iter().all(|warning| warning.contains(typed) && warning.contains(setting)));
        }
    }
}

#[test]
fn a_configuration_with_no_apps_does_not_hide_lark_clis() {
    let world = World::new();
    let theirs = json!({"apps": [{"name": "work", "appId": APP_ID, "appSecret": APP_SECRET}]});
    write_file(&world.home.join(".lark-cli"), "config.json", theirs.to_string());
    let ours = write_file(&world.config_dir, "config.json", r#"{"jobs": 8, "strictMode": "bot"}"#);

    assert_acts_as(list(&world).without_credentials(), "bot");
    list(&world).without_credentials().args(["--as", "user"]).run().assert_error(2, "strict_mode");

    let init =
        world.command(["config", "init", "--name", "second", "--app-id", "cli_2", "--app-secret-stdin"]);
    init.without_credentials().stdin("another-secret").run().assert_ok();
    let saved = read_json(&ours);
    assert_eq!(
        json!([saved["jobs"], saved["apps"][0]["name"], saved["apps"][1]["name"]]),
        json!([8, "work", "second"])
    );
}
