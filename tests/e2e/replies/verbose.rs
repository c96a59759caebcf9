//! `--verbose`.

use super::download;
use crate::support::{APP_SECRET, Drive, Fault, World};
use crate::unattended::steps::{list, read_json, token_file};

#[test]
fn each_call_and_wait_is_logged_with_its_log_id_and_stdout_is_the_same() {
    let world = World::new();
    world.drive.put("a", "text");
    let throttle =
        || world.drive.fault(Fault::on("list").refuse(429, 99991400).header("x-tt-logid", "LOG42"));
    throttle();
    let verbose = list(&world).args(["--verbose"]).run();
    throttle();
    let plain = list(&world).run();

    verbose.assert_ok().assert_says(&["tenant_access_token", "429", "LOG42", "99991400", "trying again in"]);
    let listings =
        verbose.stderr.lines().filter(|line| line.contains("GET ") && line.contains(&world.drive.folder));
    assert_eq!(listings.count(), 2, "{verbose}");
    assert_eq!((&plain.stdout, &*plain.stderr), (&verbose.stdout, ""));
}

#[test]
fn no_secret_is_logged() {
    let (world, other) = (World::new(), Drive::start());
    let file = world.drive.put("a", "text");
    list(&world).run().assert_ok();
    let token = read_json(&token_file(&world, "tenant"))["token"].as_str().unwrap().to_owned();
    world.drive.fault(Fault::on("download").refuse(500, 1061001).message(&format!("{token} {APP_SECRET}")));
    let signed = format!("{}/open-apis/drive/v1/files/SIGNED/download?sign=SIGNED", other.url);
    world.drive.fault(Fault::on("download").redirect(&signed));
    other.fault(Fault::on("download").attachment("text"));
    let params = r#"{"app_secret":"TYPED"}"#;

    let fetched = download(&world, &file).args(["--verbose"]).run();
    let asked = world.run(["api", "GET", "/open-apis/drive/v1/files", "--params", params, "--verbose"]);

    let log = fetched.assert_ok().assert_says(&["[hidden]", &other.url]).stderr.clone()
        + &asked.assert_says(&["app_secret"]).stderr;
    for secret in [&token, APP_SECRET, "SIGNED", "TYPED"] {
        assert!(!log.contains(secret), "{secret} is in\n{log}");
    }
}
