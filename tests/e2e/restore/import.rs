//! `drive +import` and `drive +task_result`.

use serde_json::json;

use crate::support::{Command, Fault, Point, World};

fn import(world: &World, file: &str, node_type: &str) -> Command {
    if !world.work.exists(file) {
        world.work.write(file, "Some text.");
    }
    world.command([
        "drive",
        "+import",
        "--file",
        file,
        "--type",
        node_type,
        "--folder-token",
        &world.drive.folder,
    ])
}

fn titles(world: &World) -> Vec<String> {
    world.drive.nodes().into_iter().map(|node| node.name).collect()
}

#[test]
fn a_file_becomes_a_document_named_after_it_or_as_asked() {
    let world = World::new();

    let data = import(&world, "notes.v2.MD", "docx").run().assert_ok().data();
    import(&world, "figures.csv", "sheet").args(["--name", "Q1/Q2"]).run().assert_ok();

    let node = world.drive.node("notes.v2");
    assert_eq!([&data["token"], &data["url"], &data["type"]], [&node.token, &node.url, "docx"]);
    assert_eq!(
        json!([data["ready"], data["job_status"], data["job_status_label"]]),
        json!([true, 0, "success"])
    );
    assert_eq!(world.drive.read("notes.v2").trim(), "Some text.");
    assert_eq!(titles(&world), ["Q1/Q2", "notes.v2"]);
}

#[test]
fn stdin_is_imported_under_a_name_that_tells_its_format() {
    let world = World::new();
    let piped = || import(&world, "-", "docx").stdin("Piped.");

    piped().run().assert_error(2, "validation").assert_says(&["needs --name"]);
    piped().args(["--name", "notes.md"]).run().assert_ok();

    assert_eq!(world.drive.read("notes").trim(), "Piped.");
}

#[test]
fn a_file_over_20_mib_is_staged_in_parts_unless_its_kind_is_too_large_for_that() {
    let world = World::new();
    for name in ["large.xlsx", "large.csv"] {
        world.work.write(name, vec![b'x'; (20 << 20) + 1]);
    }

    import(&world, "large.csv", "sheet").run().assert_exit(1).assert_says(&["over the 20 MiB"]);
    world.drive.assert_calls(&[]);
    import(&world, "large.xlsx", "sheet").run().assert_ok();

    assert_eq!((world.drive.node("large").size, world.drive.calls().to("media_part")), ((20 << 20) + 1, 6));
}

#[test]
fn a_slow_import_exits_1_with_the_command_that_asks_after_it() {
    let world = World::new();
    world.drive.hold_imports();

    let data = import(&world, "notes.md", "docx").run().assert_exit(1).data();

    assert_eq!([&data["ready"], &data["timed_out"]], [false, true]);
    let ask = || world.program("sh").args(["-c", data["next_command"].as_str().unwrap()]).run();
    assert_eq!(ask().assert_exit(1).data()["job_status_label"], "processing");
    world.drive.finish_imports();
    assert_eq!(ask().assert_ok().data()["token"], world.drive.token("notes"));
}

#[test]
fn lost_content_and_a_failed_task_are_failures() {
    let world = World::new();
    world.drive.cut_import("cut", 2001);
    world.drive.fail_import("locked", 100, 1);

    let cut = import(&world, "cut.xlsx", "sheet").run();
    import(&world, "locked.docx", "docx").run().assert_error(1, "api_error").assert_says(&["encrypted"]);

    assert_eq!(cut.assert_exit(1).error()["subtype"], "import_incomplete");
    assert_eq!([&cut.data()["extra"][0], &cut.data()["token"]], ["2001", &world.drive.token("cut")]);
}

#[test]
fn a_timeout_is_tried_once_more_and_a_clash_three_times() {
    let world = World::new();
    world.drive.fail_import("slow", 108, 1);
    world.drive.clash_import("busy", 9);

    import(&world, "slow.md", "docx").run().assert_ok();
    import(&world, "busy.md", "docx").run().assert_error(1, "conflict");

    assert_eq!((titles(&world), world.drive.calls().to("import_create")), (vec!["slow".to_owned()], 2 + 4));
}

#[test]
fn a_lost_ticket_makes_one_document_beside_an_older_namesake() {
    for point in [Point::Before, Point::After] {
        let world = World::new();
        let older = world.drive.document("notes", "older");
        world.drive.fault(Fault::on("import_create").disconnect(point));

        let data = import(&world, "notes.md", "docx").run().assert_ok().data();

        assert_eq!(titles(&world), ["notes", "notes"]);
        assert_ne!(data["token"], older);
    }
}

#[test]
fn what_cannot_be_imported_is_refused_before_any_call_and_a_dry_run_shows_the_request() {
    let world = World::new();
    let refused = [
        (import(&world, "figures.xlsx", "docx"), "pass --type sheet"),
        (import(&world, "photo.png", "docx"), ".markdown"),
        (import(&world, "figures.xlsx", "sheet").args(["--target-token", "T"]), "needs --type bitable"),
        (world.command(["drive", "+import", "--file", "absent.md", "--type", "docx"]), "absent.md"),
        (
            world
                .command(["drive", "+import", "--file", "figures.xlsx", "--type", "sheet"])
                .args(["--folder-token", "https://example.feishu.cn/wiki/T"]),
            "only into a Drive folder",
        ),
    ];
    for (command, way_out) in refused {
        command.run().assert_error(2, "validation").assert_says(&[way_out]);
    }

    let plan =
        import(&world, "figures.xlsx", "bitable").args(["--target-token", "T", "--dry-run"]).run().data();

    let mut calls = plan["api"].as_array().unwrap().iter();
    let body = &calls.find(|call| call["url"] == "/open-apis/drive/v1/import_tasks").unwrap()["body"];
    assert_eq!(
        [&body["token"], &body["file_name"], &body["point"]["mount_key"]],
        ["T", "figures", &world.drive.folder]
    );
    world.drive.assert_calls(&[]);
}

#[test]
fn only_numeric_codes_in_a_reply_mean_a_loss() {
    for (extra, code) in
        [(json!(["_pod_name"]), 0), (json!("_pod_name"), 0), (json!(["_pod_name", "1000"]), 1)]
    {
        let world = World::new();
        let result = json!({"job_status": 0, "type": "docx", "token": "doxNew", "extra": extra});
        let reply = json!({"code": 0, "data": {"result": result}});
        world.drive.document("Notes", "text");
        world.pull(["--export", "all", "--manifest"]).assert_ok();
        let target = super::Place::new_folder(&world);
        world.drive.fault(Fault::on("import_poll").reply(200, reply).forever());

        for command in [import(&world, "notes.md", "docx"), target.restore(&world)] {
            let outcome = command.run();
            assert!(!outcome.assert_exit(code).stderr.contains("_pod_name"), "{outcome}");
        }
    }
}
