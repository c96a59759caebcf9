//! What the bot creates is opened to the logged-in user.

use serde_json::Value;

use super::run;
use crate::support::{Fault, World};
use crate::unattended::steps::logged_in;

const UPLOAD: &str = "drive +upload --file local/a --folder-token FOLDER";
const CREATE: &str = "drive +create-folder --name d --folder-token FOLDER --if-exists reuse";

#[track_caller]
fn status(world: &World, line: &str) -> Value {
    world.local.write("a", "text");
    run(world, line).assert_ok().data()["permission_grant"]["status"].clone()
}

#[test]
fn the_user_gets_full_access_to_a_new_item_and_only_then() {
    let world = logged_in();
    for (line, name) in [(UPLOAD, "a"), (CREATE, "d")] {
        assert_eq!(status(&world, &format!("{line} --as bot")), "granted");
        let member = serde_json::json!({"member_type": "openid", "member_id": "ou_sandbox_user", "perm": "full_access"});
        assert_eq!(world.drive.node(name).members, [member]);
    }
    let overwrite = format!("{UPLOAD} --as bot --file-token {}", world.drive.token("a"));
    for line in [overwrite, format!("{CREATE} --as bot"), format!("{UPLOAD} --as user")] {
        assert_eq!(status(&world, &line), Value::Null, "{line}");
    }
    assert_eq!(world.drive.calls().to("grant"), 2);
}

#[test]
fn a_grant_that_fails_or_has_nobody_to_go_to_fails_nothing() {
    assert_eq!(status(&World::new(), UPLOAD), "skipped");
    let world = logged_in();
    world.drive.fault(Fault::on("grant").refuse(400, 99991672));
    let outcome = run(&world, &format!("{CREATE} --as bot"));
    assert_eq!(outcome.assert_ok().data()["permission_grant"]["status"], "failed");
    assert_eq!(outcome.warnings().len(), 1);
}
