//! Creating, moving and deleting.

use serde_json::json;

use super::{assert_refused, run, run_next};
use crate::support::{Fault, Point, Put, World};

const CREATE: &str = "drive +create-folder --name d --folder-token FOLDER";

/// With the commands that move the folder `d` into `to`, and that delete it.
fn world_with_folder() -> (World, [String; 2]) {
    let world = World::new();
    world.drive.put("d/a", "text");
    let item = format!("--file-token {} --type folder", world.drive.token("d"));
    let to = world.drive.mkdir("to");
    (world, [format!("drive +move {item} --folder-token {to}"), format!("drive +delete {item} --yes")])
}

#[test]
fn a_second_folder_of_one_name_is_made_unless_reuse_is_asked_for() {
    let world = World::new();
    world.drive.document("d", "not a folder");
    let reuse = format!("{CREATE} --if-exists reuse");
    let first = run(&world, &reuse).assert_ok().data();
    assert_eq!(
        (&first["created"], &first["parent_folder_token"]),
        (&json!(true), &json!(world.drive.folder))
    );

    let again = run(&world, &reuse).assert_ok().data();
    assert_eq!((&again["created"], &again["folder_token"]), (&json!(false), &first["folder_token"]));
    assert_eq!(world.drive.folders(), ["d"]);
    run(&world, CREATE).assert_ok();
    assert_eq!(world.drive.folders(), ["d", "d"]);
}

#[test]
fn of_several_namesakes_the_oldest_is_reused_with_a_warning() {
    let world = World::new();
    let tokens = [10, 30, 20].map(|age| world.drive.add(Put::named("", "d").kind("folder").age(age)));
    let outcome = run(&world, &format!("{CREATE} --if-exists reuse"));
    assert_eq!(outcome.data()["folder_token"], tokens[1]);
    assert_eq!(outcome.warnings().len(), 1);
}

#[test]
fn a_creation_in_doubt_makes_one_new_folder() {
    let on = || Fault::on("create_folder");
    for fault in [
        on().lose_reply(),
        on().disconnect(Point::Before),
        on().reply(200, r#"{"code": 0, "data": {"token": ""}}"#).applied(),
    ] {
        let world = World::new();
        let older = world.drive.mkdir("d");
        world.drive.fault(fault);
        let token = run(&world, CREATE).assert_ok().data()["folder_token"].take();
        assert_ne!(token, older);
        assert_eq!(world.drive.node(token.as_str().unwrap()).name, "d");
        assert_eq!(world.drive.folders(), ["d", "d"]);
    }
}

#[test]
fn a_file_moves_at_once_and_by_default_to_the_top() {
    let world = World::new();
    let (token, to) = (world.drive.put("a", "text"), world.drive.mkdir("to"));
    let line = format!("drive +move --file-token {token} --type file");
    let data = run(&world, &format!("{line} --folder-token {to}")).assert_ok().data();
    assert_eq!(data, json!({"file_token": token, "folder_token": to, "type": "file"}));
    world.assert_drive_holds(&[("to/a", "text")]);

    run(&world, &line).assert_ok();
    assert!(run(&world, "drive files list").stdout.contains(&token));
}

#[test]
fn a_deletion_needs_confirmation_and_may_be_repeated() {
    let world = World::new();
    let token = world.drive.put("a", "text");
    let line = format!("drive +delete --file-token {token} --type file");
    let refusal = run(&world, &line).assert_error(10, "confirmation_required").error();
    assert_eq!(refusal["risk"], json!({"level": "high-risk-write", "action": "drive +delete"}));
    world.drive.assert_calls(&[]);

    let delete = || run(&world, &format!("{line} --yes")).assert_ok().data();
    assert_eq!(delete(), json!({"deleted": true, "file_token": token, "type": "file"}));
    world.assert_drive_holds(&[]);
    assert_eq!(delete()["already_deleted"], true);
    run(&world, "drive +delete --file-token unknown --type file --yes").assert_error(1, "api_error");
}

#[test]
fn a_task_is_waited_for_and_believed_by_what_it_did() {
    for fails_afterwards in [false, true] {
        let (world, lines) = world_with_folder();
        world.drive.set("tasks_fail_after_applying", fails_afterwards);
        for (line, left) in lines.iter().zip([&[("to/d/a", "text")][..], &[]]) {
            let data = run(&world, line).assert_ok().data();
            assert_eq!((&data["status"], &data["ready"]), (&json!("success"), &json!(true)));
            world.assert_drive_holds(left);
        }
    }
}

#[test]
fn a_task_that_failed_exits_1_with_its_report() {
    let (world, lines) = world_with_folder();
    world.drive.switch("tasks_fail");
    for line in &lines {
        let data = run(&world, line).assert_error(1, "api_error").data();
        assert_eq!(
            (&data["status"], &data["ready"], data.get("deleted")),
            (&json!("fail"), &json!(false), None)
        );
    }
}

#[test]
fn a_task_that_is_unfinished_exits_1_with_the_command_that_asks_after_it() {
    let (world, lines) = world_with_folder();
    world.drive.set("task_polls", 10);
    for line in &lines {
        let outcome = run(&world, line);
        assert_eq!(outcome.assert_exit(1).error()["subtype"], "unfinished");
        assert_eq!((&outcome.data()["timed_out"], outcome.data().get("deleted")), (&json!(true), None));
        assert_eq!(run_next(&world, &outcome).assert_ok().data()["status"], "success");
    }
}

#[test]
fn a_task_that_cannot_be_followed_is_still_reported() {
    let (world, [_, delete]) = world_with_folder();
    world.drive.fault(Fault::on("task_check").refuse(400, 99991672));
    let outcome = run(&world, &delete);
    outcome.assert_error(3, "permission");
    run_next(&world, &outcome).assert_ok();
}

#[test]
fn bad_names_and_types_cost_no_call() {
    assert_refused(
        &World::new(),
        &[
            ("drive +create-folder --name=", "--name is required"),
            (&format!("drive +create-folder --name {}", "报".repeat(86)), "258 bytes"),
            ("drive +move --file-token T --type shortcut", "invalid value"),
            ("drive +move --file-token T --type file --folder-token=", "--folder-token is required"),
            ("drive +delete --file-token T --type= --yes", "--type is required"),
            (
                "drive +delete --file-token https://example.test/drive/folder/T --type file --yes",
                "wrong kind",
            ),
        ],
    );
}
