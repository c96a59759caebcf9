//! Replies that never end, and replies that say too much.

use serde_json::json;

use super::download;
use crate::support::{Fault, World};
use crate::unattended::steps::list;

#[test]
fn a_listing_that_drips_is_given_up_and_frees_the_directory() {
    let world = World::new();
    world.drive.put_many((0..50).map(|number| (number.to_string(), "text")));
    let dripping = world.drive.fault(Fault::on("list").drip(20).forever());

    let outcome = world.pull(["--timeout", "0.2"]);

    assert_eq!(outcome.assert_error(4, "network").error()["subtype"], "timeout");
    dripping.release();
    world.pull([]).assert_ok();
}

#[test]
fn a_token_that_drips_is_given_up_too() {
    let world = World::new();
    world.drive.fault(Fault::on("tenant_token").drip(50).forever());
    list(&world).args(["--timeout", "0.2"]).run().assert_error(4, "network");
}

#[test]
fn a_file_may_take_as_long_as_it_keeps_coming() {
    let world = World::new();
    let content = "x".repeat(120);
    let token = world.drive.put("a", &content);
    world.drive.fault(Fault::on("download").drip(20).forever());
    download(&world, &token).args(["--timeout", "0.5"]).run().assert_ok();
    world.assert_local_holds(&[("saved", &content)]);
}

#[test]
fn little_of_a_huge_error_is_echoed() {
    let huge = "\u{1}é".repeat(1 << 19);
    let violations = vec![json!({"subject": "s".repeat(300)}); 3000];
    for (endpoint, body) in [
        ("list", json!({"code": 7, "msg": huge})),
        ("list", json!({"code": 7, "msg": "no", "error": {"troubleshooter": huge, "log_id": huge}})),
        ("list", json!({"code": 99991672, "msg": "no", "error": {"permission_violations": violations}})),
        ("list", json!({"code": 0, "data": {"files": huge}})),
        ("tenant_token", json!({"code": 10014, "msg": huge})),
    ] {
        let world = World::new();
        let status = if body["code"] == 0 { 200 } else { 400 };
        world.drive.fault(Fault::on(endpoint).reply(status, body).forever());
        let outcome = world.pull([]);
        let echoed = outcome.stdout.len() + outcome.stderr.len();
        assert!(outcome.code != 0 && echoed < 16_000, "{echoed} bytes, and exit {}", outcome.code);
    }
}
