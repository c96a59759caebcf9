//! No secret is ever printed, whoever echoes it.

use serde_json::json;

use super::steps::{list, log_in, logged_in, outlive_access_token, stored_login, write_file};
use crate::support::{APP_ID, APP_SECRET, Fault, Outcome, World, sample};

#[track_caller]
fn assert_hides(outcome: &Outcome, secrets: &[String]) {
    let output = format!("{}{}", outcome.stdout, outcome.stderr);
    assert!(!output.is_empty());
    for secret in secrets {
        assert!(!output.contains(&secret[..16]), "a secret is shown\n{outcome}");
    }
}

fn secrets_of(world: &World) -> Vec<String> {
    let login = stored_login(world);
    let token = |kind: &str| login[kind]["token"].as_str().unwrap().to_owned();
    vec![token("access"), token("refresh"), APP_SECRET.to_owned()]
}

#[test]
fn no_command_shows_a_secret_in_any_form_of_output() {
    let world = World::new();
    assert_hides(&log_in(&world, &[]), &secrets_of(&world));
    let secrets = secrets_of(&world);
    for words in [
        &["auth", "status", "--verify"][..],
        &["auth", "login", "--no-wait"],
        &["doctor", "--folder-token", &world.drive.folder],
        &["drive", "files", "list", "--folder-token", &world.drive.folder],
        &["config", "init", "--app-id", APP_ID, "--app-secret-stdin"],
    ] {
        for flags in [&["--stats"][..], &["--dry-run"], &["--format", "pretty"], &["--jq", "env, $ENV, ."]] {
            assert_hides(&world.command(words.iter().copied()).args(flags).stdin(APP_SECRET).run(), &secrets);
        }
    }
    assert_hides(&world.run(["auth", "logout", "--dry-run"]), &secrets);
}

#[test]
fn a_server_that_echoes_a_secret_is_blanked() {
    let world = logged_in();
    let secrets = secrets_of(&world);
    let [access, refresh, _] = &secrets[..] else { unreachable!() };
    let envelope =
        json!({"code": 1_061_002, "msg": access, "error": {"troubleshooter": access, "sent": [access]}});
    for body in [envelope.to_string(), format!("Bad header: Bearer {access}")] {
        world.drive.fault(Fault::on("list").reply(400, body));
        assert_hides(list(&world).run().assert_says(&["[hidden]"]), &secrets);
    }

    outlive_access_token(&world);
    world
        .drive
        .fault(Fault::on("user_token").refuse(400, 20_001).message(&format!("{refresh} {APP_SECRET}")));
    assert_hides(list(&world).run().assert_says(&["[hidden] [hidden]"]), &secrets);
    world.drive.fault(Fault::on("tenant_token").refuse(400, 10_015).message(APP_SECRET));
    assert_hides(list(&world).args(["--as", "bot"]).run().assert_says(&["[hidden]"]), &secrets);
}

#[test]
fn an_error_in_the_configuration_does_not_quote_it() {
    let world = World::new();
    let quoted_twice = json!(sample("config.json")).to_string();
    for broken in [quoted_twice, json!({"apps": [APP_SECRET]}).to_string()] {
        write_file(&world.config_dir, "config.json", broken);
        assert_hides(list(&world).without_credentials().run().assert_exit(3), &[APP_SECRET.to_owned()]);
    }
}

#[test]
fn a_secret_that_was_typed_as_an_argument_is_not_repeated() {
    let world = World::new();
    for typed in ["--app-secret-stdin ", "--app-secret-stdin=", "--app-secret ", "--app-secret="] {
        let run = world.run(format!("config init --app-id {APP_ID} {typed}{APP_SECRET}").split(' '));
        assert_hides(
            run.assert_error(2, "validation").assert_says(&["--app-secret-stdin"]),
            &[APP_SECRET.into()],
        );
    }
}
