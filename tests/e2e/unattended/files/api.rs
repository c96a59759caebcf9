use serde_json::json;

use super::{assert_refused, command, run};
use crate::support::{Fault, Outcome, World};

const LIST: &str = "drive files list --folder-token FOLDER";
const CREATE: &str =
    r#"api POST /open-apis/drive/v1/files/create_folder --data {"name":"d","folder_token":"FOLDER"}"#;

fn paged(files: usize) -> World {
    let world = World::new();
    world.drive.put_many((0..files).map(|index| (format!("{index:02}"), "text")));
    world.drive.set("page_cap", 1);
    world
}

#[track_caller]
fn count_and_more(outcome: &Outcome) -> (usize, bool) {
    let data = outcome.assert_ok().data();
    (data["files"].as_array().unwrap().len(), data["has_more"].as_bool().unwrap())
}

#[test]
fn pages_are_joined_up_to_the_limit_and_can_be_taken_up_from_there() {
    let world = paged(12);
    assert_eq!(count_and_more(&run(&world, LIST)), (1, true));
    let all = run(&world, &format!("{LIST} --page-all --page-limit 0"));
    assert_eq!(count_and_more(&all), (12, false));
    assert_eq!((all.data().get("next_page_token"), all.warnings().len()), (None, 0));

    let first = run(&world, &format!("{LIST} --page-all"));
    assert_eq!((count_and_more(&first), first.warnings().len()), ((10, true), 1));
    let params = json!({"page_token": first.data()["next_page_token"]});
    let rest =
        run(&world, &format!("api GET drive/v1/files?folder_token=FOLDER --params {params} --page-all"));
    assert_eq!(rest.data()["files"].as_array().unwrap()[..], all.data()["files"].as_array().unwrap()[10..]);
}

#[test]
fn a_page_that_leads_nowhere_is_asked_for_again_and_never_passes_for_the_end() {
    let world = paged(3);
    world.drive.switch("listing_drops_page_token");
    let line = format!("{LIST} --page-all --page-limit 0");
    assert_eq!(count_and_more(&run(&world, &line)), (3, false));

    let circle = json!({"code": 0, "data": {"files": [{}], "has_more": true, "page_token": "same"}});
    world.drive.fault(Fault::on("list").reply(200, circle).forever());
    assert_eq!(run(&world, &line).assert_error(5, "api_error").assert_says(&["incomplete"]).stdout, "");
}

#[test]
fn long_numbers_keep_every_digit() {
    let world = World::new();
    let reply = r#"{"code": 0, "data": {"items": [123456789012345678901234567890], "has_more": false}}"#;
    world.drive.fault(Fault::on("list").reply(200, reply).forever());
    for line in ["api GET drive/v1/files", "api GET drive/v1/files --page-all"] {
        assert!(run(&world, line).stdout.contains("\n      123456789012345678901234567890\n"), "{line}");
    }
}

#[test]
fn the_query_and_the_body_may_come_from_a_file_and_from_stdin() {
    let world = World::new();
    world.work.write("query.json", "\u{FEFF}{\"a b\": \"c&d\", \"n\": 7, \"none\": null}\r\n");
    let body = json!({"name": "报告", "folder_token": world.drive.folder});
    let line = "api post drive/v1/files/create_folder --params @query.json --data -";
    let outcome = command(&world, line).stdin(body.to_string()).run();

    assert_eq!(outcome.assert_ok().data()["token"], world.drive.token("报告"));
    assert_eq!(json!(world.drive.writes()[0].query), json!({"a b": "c&d", "n": "7"}));
}

#[test]
fn a_read_is_retried() {
    let world = paged(1);
    world.drive.fault(Fault::on("list").refuse(500, 1061001).times(2));
    assert_eq!(count_and_more(&run(&world, LIST)), (1, false));
}

#[test]
fn a_write_is_never_sent_twice() {
    let on = || Fault::on("create_folder");
    for (fault, code, is_retryable) in [
        (on().lose_reply(), 4, false),
        (on().refuse(500, 1061001), 1, false),
        (on().refuse(429, 99991400), 1, true),
    ] {
        let world = World::new();
        world.drive.fault(fault);
        assert_eq!(run(&world, CREATE).assert_exit(code).error()["retryable"] == true, is_retryable);
        world.drive.assert_calls(&[("create_folder", 1)]);
    }
}

#[test]
fn a_reply_that_is_a_file_is_saved_whole() {
    let world = World::new();
    let line = format!("api GET drive/v1/files/{}/download", world.drive.put("a", "0123456789"));
    run(&world, &line).assert_error(2, "validation").assert_says(&["--output"]);

    world.local.write("a", "old");
    world.drive.fault(Fault::on("download").cut(4));
    assert_eq!(run(&world, &format!("{line} -o local/a")).assert_ok().json()["size_bytes"], 10);
    run(&world, "api GET drive/v1/files/missing/download -o local/a").assert_error(1, "api_error");
    world.assert_local_holds(&[("a", "0123456789")]);
}

#[test]
fn a_bad_request_is_not_sent() {
    let (world, other) = (World::new(), World::new());
    assert_refused(
        &world,
        &[
            (&format!("api GET {}/open-apis/drive/v1/files", other.drive.url), "not on the configured host"),
            ("api GET /open-apis/../mcp", "must stay below"),
            ("api GET /open-apis/%2E%2e/mcp", "must stay below"),
            ("api TRACE a", "allowed: GET"),
            ("api GET a --data {}", "takes no --data"),
            ("api POST a --data {", "is not JSON"),
            ("api GET a --params []", "is not a JSON object"),
            ("api POST a --params - --data -", "both read stdin"),
            ("api GET a --page-all --output a", "mutually exclusive"),
            ("api GET a --output ../a", "resolves outside"),
            ("drive files list --folder-token=", "--folder-token is required"),
        ],
    );
    assert_eq!(other.drive.calls().total, 0);
}
