use serde_json::json;

use super::words;
use crate::support::{Fault, Outcome, World};

pub(super) fn create(world: &World, flags: &[&str]) -> Outcome {
    world.command(["docs", "+create"]).args(flags).run()
}

pub(super) fn created(outcome: &Outcome) -> String {
    outcome.data()["document"]["document_id"].as_str().unwrap().to_owned()
}

#[test]
fn a_document_is_made_in_a_folder_or_below_a_wiki_page_with_its_title_and_link() {
    let world = World::new();
    let drive = &world.drive;
    let space = drive.wiki_space();
    let page = drive.wiki_token(&drive.document(&format!("{space}/Top"), ""));
    let folder = drive.mkdir("Reports");
    for (parent, path) in [
        (format!("https://a.feishu.cn/drive/folder/{folder}"), "Reports/Q&A <1>".to_owned()),
        (page, format!("{space}/Top/Q&A <1>")),
    ] {
        let flags = [
            "--title",
            "Q&A <1>",
            "--parent-token",
            &parent,
            "--doc-format",
            "markdown",
            "--content",
            "## A\n\nb",
        ];
        let made = create(&world, &flags);
        let (data, token) = (made.assert_ok().data(), created(&made));
        assert_eq!((drive.token(&path), drive.read(&token)), (token, "## A\n\nb".to_owned()));
        assert!(data["document"]["url"].as_str().unwrap().starts_with("http"), "{made}");
        assert_eq!(data["permission_grant"]["status"], "skipped");
    }
}

#[test]
fn a_dry_run_shows_the_request_that_a_real_run_sends() {
    let world = World::new();
    let flags = "--title T --content <p>a</p> --api-version v2";
    let planned = create(&world, &words(&format!("{flags} --dry-run"))).assert_ok().data()["api"].take();
    assert_eq!(world.drive.calls().total, 0);
    create(&world, &words(flags)).assert_ok();
    assert_eq!(planned[0]["body"], json!({"format": "xml", "content": "<title>T</title>\n<p>a</p>"}));
    assert_eq!(world.drive.writes().pop().unwrap().body, planned[0]["body"]);
}

#[test]
fn a_missing_link_is_made_up() {
    let world = World::new();
    let reply = json!({"code": 0, "data": {"document": {"document_id": "doxT", "url": ""}}});
    world.drive.fault(Fault::on("docs_create").reply(200, reply));
    let url = create(&world, &words("--title T")).assert_ok().data()["document"]["url"].take();
    assert!(url.as_str().unwrap().ends_with("/docx/doxT"), "{url}");
}

#[test]
fn a_large_document_is_polled_to_its_end_and_a_failed_task_is_named() {
    let world = World::new();
    world.drive.set("create_polls", 2);
    let made = create(&world, &words("--title T --content <p>a</p>"));
    assert_eq!(world.drive.read(&created(made.assert_ok())), "a");
    assert!(world.drive.calls().to("docs_task") >= 2);

    world.drive.switch("tasks_fail");
    let error = create(&world, &words("--title U")).assert_exit(1).assert_says(&["failed"]).error();
    assert!(error["detail"]["task_id"].is_string(), "{error}");
}

#[test]
fn only_a_reply_that_names_a_whole_document_is_a_success_and_none_is_made_twice() {
    let reply = |data| Fault::on("docs_create").reply(200, json!({"code": 0, "data": data}));
    for (fault, exit_code, said) in [
        (Fault::on("docs_create").lose_reply(), 4, "may exist"),
        (reply(json!({})), 5, "may exist"),
        (reply(json!({"result": "failed"})), 1, "did not create"),
        (reply(json!({"result": "partial_success", "document": {"document_id": "doxT"}})), 1, "not with all"),
    ] {
        let world = World::new();
        world.drive.fault(fault);
        create(&world, &words("--title T")).assert_exit(exit_code).assert_says(&[said]);
        world.drive.assert_calls(&[("docs_create", 1)]);
    }
}

#[test]
fn bad_flags_are_refused_before_any_call() {
    let world = World::new();
    for (flags, cause) in [
        ("", "--content or --title"),
        ("--title= --content <p>a</p>", "--title is required"),
        ("--title T --content -", "holds no text"),
        (&format!("--title {}", "题".repeat(801)), "800"),
        ("--title T --parent-token=", "--parent-token"),
        ("--title T --parent-token F --parent-position my_library", "mutually exclusive"),
        ("--title T --markdown a", "--markdown"),
    ] {
        create(&world, &words(flags)).assert_error(2, "validation").assert_says(&[cause]);
    }
    assert_eq!(world.drive.calls().total, 0);
}
