//! `doctor`, and the same advice in the errors of ordinary runs.

use serde_json::json;

use super::steps::{list, log_in};
use crate::support::{Command, Fault, Outcome, Point, World};

fn doctor(world: &World) -> Command {
    world.command([
        "doctor",
        "--folder-token",
        &format!("https://x.feishu.cn/drive/folder/{}", world.drive.folder),
    ])
}

/// Each check that did not pass, as `name=status`.
fn troubles(outcome: &Outcome) -> String {
    let data = outcome.data();
    let checks = data["checks"].as_array().unwrap().iter().filter(|check| check["status"] != "pass");
    let pairs: Vec<_> = checks.map(|check| format!("{}={}", check["name"], check["status"])).collect();
    pairs.join(" ").replace('"', "")
}

#[test]
fn a_sound_setup_passes_for_one_listing_and_changes_nothing() {
    let world = World::new();
    let report = doctor(&world).args(["--format", "pretty"]).run();
    let names: Vec<_> =
        report.assert_ok().stdout.lines().map(|line| line.split(':').next().unwrap()).collect();
    assert_eq!(
        names,
        ["pass configuration", "pass connection", "pass token", "pass folder", "pass state directory"]
    );
    assert_eq!((world.drive.calls().to("list"), world.drive.writes().len()), (1, 0));
    // The listing is counted, and the trial file is gone.
    let mut kept: Vec<_> =
        world.state_dir.read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
    kept.sort();
    assert_eq!(kept, ["lock", "runs"]);
}

#[test]
fn each_failure_is_pinned_on_its_check_with_a_way_out() {
    let world = World::new();
    world.work.write("file", "");
    let file = world.drive.put("file", "x");
    for (command, code, expected, way_out) in [
        (
            doctor(&world).without_credentials(),
            3,
            "configuration=fail connection=skip token=skip folder=skip",
            "config init",
        ),
        (doctor(&world).env("LARKSUITE_CLI_APP_SECRET", "wrong"), 3, "token=fail folder=skip", "BRAND=lark"),
        (doctor(&world).args(["--as", "user"]), 3, "token=fail folder=skip", "auth login"),
        (doctor(&world).args(["--folder-token", &file]), 1, "folder=fail", "not a folder's token"),
        (
            doctor(&world).env("LARKFERRY_STATE_DIR", "file/below"),
            5,
            "state_directory=fail",
            "LARKFERRY_STATE_DIR",
        ),
    ] {
        assert_eq!(troubles(command.run().assert_exit(code).assert_says(&[way_out])), expected);
    }
}

#[test]
fn a_secret_that_was_reset_is_found_while_its_token_still_works() {
    let world = World::new();
    list(&world).run().assert_ok();
    world.drive.set("apps", json!({"cli_sandbox": "the-next-secret"}));
    list(&world).run().assert_ok();
    assert_eq!(troubles(doctor(&world).run().assert_exit(3)), "token=fail folder=skip");
    world.drive.fault(Fault::on("tenant_token").disconnect(Point::Before).forever());
    doctor(&world).run().assert_error(4, "network");
}

#[test]
fn a_missing_scope_is_told_from_a_folder_that_is_not_shared() {
    let world = World::new();
    world.drive.deny_to("bot", "", "see");
    for command in [doctor(&world), list(&world)] {
        let error =
            command.run().assert_exit(3).assert_says(&["not shared with the bot", "group chat"]).error();
        assert_eq!(error["console_url"], json!(null));
    }
    world.drive.set("app_scopes", json!([]));
    for command in [doctor(&world), list(&world)] {
        let error =
            command.run().assert_exit(3).assert_says(&["add space:document:retrieve at http"]).error();
        assert!(error["console_url"].as_str().unwrap().contains("/app/cli_sandbox/auth?q="), "{error}");
    }
}

#[test]
fn a_narrow_login_is_a_warning_and_its_refusals_name_the_command() {
    let world = World::new();
    log_in(&world, &["--scope", "space:document:retrieve"]).assert_ok();
    assert_eq!(troubles(doctor(&world).run().assert_ok()), "scopes=warn");
    let refused = world.run(["api", "GET", "/open-apis/drive/explorer/v2/root_folder/meta"]);
    assert_eq!(
        refused.assert_error(3, "permission").error()["hint"],
        "run `larkferry auth login --scope \"drive:drive.metadata:readonly\"`"
    );
}
