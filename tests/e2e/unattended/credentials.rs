//! Credentials from the environment, and the bot's token.

use std::fs;

use super::steps::{assert_acts_as, list, logged_in, read_json, token_file};
use crate::support::{APP_ID, Fault, World, sample};

const SECRET: &str = "LARKSUITE_CLI_APP_SECRET";
const USER_TOKEN: &str = "LARKSUITE_CLI_USER_ACCESS_TOKEN";
const TENANT_TOKEN: &str = "LARKSUITE_CLI_TENANT_ACCESS_TOKEN";

#[test]
fn the_bots_token_serves_later_runs_until_it_is_refused() {
    let world = World::new();
    assert_acts_as(list(&world), "bot");
    assert_acts_as(list(&world), "bot");
    assert_eq!(world.drive.calls().to("tenant_token"), 1);

    world.drive.expire("access_tokens");
    assert_acts_as(list(&world), "bot");
    assert_acts_as(list(&world), "bot");
    assert_eq!((world.drive.calls().to("tenant_token"), world.drive.calls().refused), (2, 1));
    let token = read_json(&token_file(&world, "tenant"))["token"].as_str().unwrap().to_owned();
    for entry in fs::read_dir(&world.state_dir).unwrap() {
        let text = fs::read_to_string(entry.unwrap().path()).unwrap();
        assert!(!text.contains(&token), "the state directory may be cached where others can read it");
    }
}

#[test]
fn a_stored_token_is_used_until_it_is_due_and_a_damaged_one_never() {
    let world = World::new();
    list(&world).run().assert_ok();
    let stored = sample("tenant-1.json");
    let due = stored.replace("4102444500", "1");
    // The sandbox never issued the sample's token, so it refuses the run that sends it.
    for (content, refusals) in [(stored.as_str(), 1), (&due, 0), ("{\"format\":", 0)] {
        fs::write(token_file(&world, "tenant"), content).unwrap();
        world.drive.reset_calls();
        list(&world).run().assert_ok();
        assert_eq!((world.drive.calls().to("tenant_token"), world.drive.calls().refused), (1, refusals));
    }
}

#[test]
fn tokens_stay_with_the_host_and_the_secret_that_earned_them() {
    let world = logged_in();
    list(&world).args(["--as", "bot"]).run().assert_ok();
    let wrong = list(&world).args(["--as", "bot"]).env(SECRET, "another-secret").run();
    assert_eq!(wrong.assert_error(3, "config").assert_says(&[SECRET]).error()["subtype"], "invalid_client");

    let mut elsewhere = World::new();
    elsewhere.config_dir.clone_from(&world.config_dir);
    list(&elsewhere).args(["--as", "user"]).run().assert_error(3, "auth");
    list(&elsewhere).run().assert_ok();
    assert_eq!(elsewhere.drive.calls().refused, 0);
}

#[test]
fn with_nowhere_to_write_a_secret_still_works() {
    let world = World::new();
    world.work.write("file", "");
    let homeless = list(&world).env_remove("HOME").env_remove("LARKFERRY_CONFIG_DIR");
    for command in [homeless, list(&world).env("LARKFERRY_CONFIG_DIR", "file/below")] {
        assert_eq!(command.run().assert_ok().stderr, "");
    }
}

#[test]
fn a_token_endpoint_that_stumbles_is_tried_again() {
    let world = World::new();
    world.drive.fault(Fault::on("tenant_token").reply(502, "<html>"));
    world.drive.fault(Fault::on("tenant_token").refuse(429, 99_991_400));
    world.drive.fault(Fault::on("tenant_token").reply(200, r#"{"code":0}"#));
    world.drive.fault(Fault::on("tenant_token").lose_reply());
    list(&world).run().assert_ok();
    assert_eq!(world.drive.calls().to("tenant_token"), 5);
}

#[test]
fn a_token_that_is_due_serves_on_while_no_other_is_to_be_had() {
    let world = World::new();
    list(&world).run().assert_ok();
    let path = token_file(&world, "tenant");
    let mut stored = read_json(&path);
    stored["renew_at"] = 1.into();
    fs::write(path, stored.to_string()).unwrap();
    let outage = world.drive.fault(Fault::on("tenant_token").reply(503, "").forever());
    list(&world).run().assert_ok();
    assert_eq!(outage.fired(), 1);
}

#[test]
fn a_given_token_is_used_as_it_is_and_bars_the_other_identity() {
    for (variable, identity, other) in [(USER_TOKEN, "user", "bot"), (TENANT_TOKEN, "bot", "user")] {
        let world = World::new();
        let token = world.drive.access_token(identity) + "\n";
        let given = || list(&world).env_remove(SECRET).env(variable, &token);
        assert_acts_as(given(), identity);
        given().args(["--as", other]).run().assert_error(2, "strict_mode");
        given().args(["--as", other]).env("LARKSUITE_CLI_STRICT_MODE", "off").run().assert_error(3, "auth");

        world.drive.expire("access_tokens");
        given().run().assert_error(3, "auth").assert_says(&[variable]);
        assert_eq!(world.drive.calls().total, 2);
    }
}

#[test]
fn with_both_tokens_the_user_is_the_default() {
    let world = World::new();
    let (user, bot) = (world.drive.access_token("user"), world.drive.access_token("bot"));
    let both = || list(&world).env(USER_TOKEN, &user).env(TENANT_TOKEN, &bot);
    assert_acts_as(both(), "user");
    assert_acts_as(both().env("LARKSUITE_CLI_DEFAULT_AS", "Bot"), "bot");
    let identities: Vec<_> = world.drive.log().into_iter().filter_map(|call| call.identity).collect();
    assert_eq!(identities, ["user", "bot"]);
}

#[test]
fn a_bad_variable_is_named_before_any_call() {
    let world = World::new();
    for (name, value, code) in [
        ("LARKSUITE_CLI_APP_ID", "", 3),
        (SECRET, " ", 3),
        (SECRET, "two\nlines", 3),
        ("LARKSUITE_CLI_DEFAULT_AS", "robot", 3),
        ("LARKSUITE_CLI_STRICT_MODE", "on", 3),
        ("LARKSUITE_CLI_AUTH_PROXY", &world.drive.url, 2),
    ] {
        let error = list(&world).env(name, value).run().assert_exit(code).error();
        assert!(error["message"].as_str().unwrap().contains(name), "{error}");
    }
    list(&world).without_credentials().run().assert_error(3, "config").assert_says(&["not configured"]);
    assert_eq!(world.drive.calls().total, 0);
}

#[test]
fn the_brand_is_read_in_any_case() {
    let world = World::new();
    for (typed, brand) in [(" LARK ", "lark"), ("", "feishu"), ("other", "feishu")] {
        let status = world.command(["auth", "status"]).env("LARKSUITE_CLI_BRAND", typed).run().json();
        assert_eq!([&status["brand"], &status["appId"]], [brand, APP_ID]);
    }
}

#[test]
fn a_profile_that_the_environment_overrides_is_not_ignored_in_silence() {
    let world = World::new();
    list(&world)
        .args(["--profile", "work"])
        .run()
        .assert_ok()
        .assert_says(&["--profile", "LARKSUITE_CLI_APP_ID"]);
}
