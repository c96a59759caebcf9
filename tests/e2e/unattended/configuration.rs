//! `config init`, profiles, and files that people or lark-cli wrote.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::json;

use super::steps::{assert_acts_as, list, read_json, token_file, write_file};
use crate::support::{APP_ID, APP_SECRET, Command, World, sample};

fn init(world: &World, app_id: &str, secret: &str) -> Command {
    world
        .command(["config", "init", "--app-secret-stdin", "--app-id", app_id])
        .without_credentials()
        .stdin(secret)
}

fn log_in(world: &World, profile: &str) {
    world.drive.set("approve_after_polls", 0);
    world.command(["auth", "login", "--profile", profile]).without_credentials().run().assert_ok();
}

fn configured(world: &World) -> Command {
    list(world).without_credentials()
}

#[test]
fn a_stored_profile_works_and_only_its_owner_can_read_it() {
    let world = World::new();
    let stored = init(&world, APP_ID, &format!("{APP_SECRET}\r\n")).args(["--brand", "lark"]).run();
    assert_eq!(stored.assert_ok().json()["profile"], APP_ID);
    assert_eq!(world.drive.calls().total, 0);
    assert_acts_as(configured(&world), "bot");

    let config = world.config_dir.join("config.json");
    assert_eq!(
        read_json(&config)["apps"],
        json!([{"appId": APP_ID, "appSecret": APP_SECRET, "brand": "lark"}])
    );
    let paths = [config, token_file(&world, "tenant"), world.config_dir.clone()];
    assert_eq!(
        paths.map(|path| path.metadata().unwrap().permissions().mode() & 0o777),
        [0o600, 0o600, 0o700]
    );
}

#[test]
fn without_a_usable_secret_nothing_is_stored() {
    let world = World::new();
    init(&world, APP_ID, "\n").run().assert_error(2, "validation").assert_says(&["is empty"]);
    init(&world, APP_ID, "App Secret: x").run().assert_error(2, "validation").assert_says(&["one word"]);
    world.run(["config", "init", "--app-id", APP_ID]).assert_exit(2).assert_says(&["no terminal"]);
    init(&world, APP_ID, APP_SECRET).args(["--dry-run"]).run().assert_ok();
    assert!(!world.config_dir.exists());
}

#[test]
fn a_profile_is_chosen_by_flag_then_variable_then_current_app() {
    let world = World::new();
    init(&world, "cli_first", "secret").args(["--name", "first"]).run().assert_ok();
    init(&world, "cli_second", "secret").args(["--name", "second"]).run().assert_ok();
    let status = || world.command(["auth", "status"]).without_credentials();
    let named = || status().env("LARKSUITE_CLI_PROFILE", "second");
    let app_of = |command: Command| command.run().assert_ok().json()["appId"].take();

    assert_eq!(app_of(status()), "cli_first");
    assert_eq!(app_of(named()), "cli_second");
    assert_eq!(app_of(named().args(["--profile", "cli_first"])), "cli_first");
    status().args(["--profile", "third"]).run().assert_error(3, "config").assert_says(&["first, second"]);
    init(&world, "cli_second", "newer").run().assert_ok();
    assert_eq!(app_of(status()), "cli_second");
}

#[test]
fn a_login_belongs_to_its_profile_and_is_missed_when_its_file_is_lost() {
    let world = World::new();
    for name in ["mine", "jobs"] {
        init(&world, APP_ID, APP_SECRET).args(["--name", name]).run().assert_ok();
    }
    log_in(&world, "mine");
    assert_acts_as(configured(&world), "user");
    assert_acts_as(configured(&world).args(["--profile", "jobs"]), "bot");

    fs::remove_file(token_file(&world, "login")).unwrap();
    configured(&world).run().assert_error(3, "auth").assert_says(&["larkferry --profile mine auth login"]);
    world.command(["auth", "logout"]).without_credentials().run().assert_ok();
    assert_acts_as(configured(&world), "bot");
}

#[test]
fn a_hand_edited_file_works_however_it_was_saved() {
    let world = World::new();
    let edited = format!("\u{FEFF}{}", sample("config.json").replace('\n', "\r\n"));
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let with_secret = |json: &str| edited.replace(&format!("\"{APP_SECRET}\""), json).into_bytes();
    write_file(&world.config_dir, "secret.txt", utf16(&format!("\u{FEFF}{APP_SECRET}\r\n")));
    for content in [
        utf16(&edited),
        with_secret(&format!("\"{APP_SECRET}\\n\"")),
        with_secret(r#"{"source": "file", "id": "secret.txt"}"#),
    ] {
        write_file(&world.config_dir, "config.json", content);
        assert_acts_as(configured(&world), "bot");
    }
}

#[test]
fn an_empty_secret_file_is_named() {
    let world = World::new();
    let config = json!({"apps": [{"appId": APP_ID, "appSecret": {"source": "file", "id": "secret.txt"}}]});
    write_file(&world.config_dir, "config.json", config.to_string());
    write_file(&world.config_dir, "secret.txt", "\n");
    configured(&world).run().assert_error(3, "config").assert_says(&["secret.txt, which is empty"]);
}

#[test]
fn a_broken_file_is_named_with_its_line_and_never_overwritten() {
    let world = World::new();
    for (good, bad, place) in
        [("\"work\",\n  \"strict", "\"work\"\n  \"strict", "line 3"), ("\"bot\"", "\"robot\"", "line 10")]
    {
        let broken = sample("config.json").replace(good, bad).replace('\n', "\r\n");
        let path = write_file(&world.config_dir, "config.json", &broken);
        for command in [configured(&world), init(&world, APP_ID, APP_SECRET)] {
            command.run().assert_error(3, "config").assert_says(&[path.to_str().unwrap(), place]);
        }
        assert_eq!(fs::read_to_string(path).unwrap(), broken);
    }
}

#[test]
fn a_new_secret_changes_nothing_else_not_even_a_link() {
    let world = World::new();
    let real = write_file(&world.home, "dotfile.json", sample("config.json"));
    fs::create_dir(&world.config_dir).unwrap();
    symlink(&real, world.config_dir.join("config.json")).unwrap();
    let mut expected = read_json(&real);
    expected["apps"][0]["appSecret"] = "newer".into();

    init(&world, APP_ID, "newer").run().assert_ok();
    assert_eq!(read_json(&real), expected);
}

#[test]
fn a_lark_cli_user_moves_over_without_ever_becoming_the_bot() {
    let world = World::new();
    let theirs = json!({"apps": [{
        "appId": APP_ID,
        "appSecret": {"source": "keychain", "id": "appsecret:cli_sandbox"},
        "users": [{"userOpenId": "ou_1", "userName": "Ann"}],
    }]});
    let path = write_file(&world.home.join(".lark-cli"), "config.json", theirs.to_string());

    configured(&world).run().assert_error(3, "config").assert_says(&["config init --app-id cli_sandbox"]);
    init(&world, APP_ID, APP_SECRET).run().assert_ok();
    configured(&world).run().assert_error(3, "auth").assert_says(&["Ann", "auth login"]);
    log_in(&world, APP_ID);
    assert_acts_as(configured(&world), "user");
    assert_eq!(read_json(&path), theirs);
}

#[test]
fn lark_clis_file_serves_as_it_is_and_its_strict_mode_holds() {
    let world = World::new();
    let theirs = sample("config.json").replace("\"off\"", "\"bot\"");
    let path = write_file(&world.home.join("ci"), "config.json", &theirs);
    let there = |command: Command| {
        command
            .without_credentials()
            .env_remove("LARKFERRY_CONFIG_DIR")
            .env("LARKSUITE_CLI_CONFIG_DIR", world.home.join("ci"))
    };
    assert_acts_as(there(list(&world)), "bot");
    there(list(&world)).args(["--as", "user"]).run().assert_error(2, "strict_mode");
    there(world.command(["auth", "login"])).run().assert_error(2, "strict_mode");
    assert_eq!(fs::read_to_string(path).unwrap(), theirs);
    assert!(world.home.join("ci/larkferry/tokens").exists());
}
