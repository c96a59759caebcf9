//! A listing is whole, or nothing that it would have shown is changed.

use serde_json::{Value, json};

use super::{DELETE_LOCAL, DELETE_REMOTE};
use crate::support::{Fault, World, numbered};

fn listing(data: Value) -> Fault {
    Fault::on("list").reply(200, json!({"code": 0, "msg": "success", "data": data}))
}

#[test]
fn a_listing_with_anything_missing_is_fatal() {
    let entry = json!({"token": "boxA", "name": "a", "type": "file"});
    for data in [
        json!({"files": [entry], "has_more": true}),
        json!({"files": [entry], "has_more": true, "next_page_token": "the same again"}),
        json!({"files": [{"name": "a", "type": "file"}], "has_more": false}),
        json!({"files": [{"token": "boxA", "type": "file"}], "has_more": false}),
        json!({"files": "none"}),
        json!({}),
    ] {
        let world = World::synced(&[("a", "text"), ("b", "text")]);
        world.drive.fault(listing(data).forever());

        world.pull(DELETE_LOCAL).assert_error(5, "api_error");
        world.push(DELETE_REMOTE).assert_error(5, "api_error");

        world.assert_both_hold(&[("a", "text"), ("b", "text")]);
    }
}

#[test]
fn a_subfolder_that_cannot_be_listed_fails_alone_and_is_named() {
    let world = World::synced(&[("private/a", "text")]);
    world.drive.put("new", "text");
    world.drive.deny("private", "read");

    let pull = world.pull(DELETE_LOCAL);

    pull.assert_error(3, "api_error").assert_says(&["private", "permission_denied"]);
    pull.assert_report(3, &[("new", "downloaded"), ("private", "failed")]);
    world.assert_local_holds(&[("new", "text"), ("private/a", "text")]);
}

#[test]
fn every_page_is_read() {
    let world = World::new();
    world.drive.put_many(numbered(401, 1));

    assert_eq!(world.status([]).bucket("new_remote").len(), 401);

    world.drive.assert_calls(&[("list", 1 + 3)]);
}

#[test]
fn an_entry_that_slipped_between_two_pages_is_not_taken_for_deleted() {
    let files = [("a", "text"), ("b", "text"), ("c", "text"), ("d", "text")];
    for (verb, flags) in [("+pull", &DELETE_LOCAL[..]), ("+push", &[]), ("+sync", &["--delete", "--yes"])] {
        let world = World::synced(&files);
        world.drive.set("page_cap", 2);
        let last = json!({"token": world.drive.token("d"), "name": "d", "type": "file"});
        world.drive.fault(listing(json!({"files": [last], "has_more": false})).skip(1));

        world.mirror(verb, flags.iter().copied()).run().assert_ok();

        world.assert_both_hold(&files);
    }
}

#[test]
fn a_cycle_of_folders_is_refused() {
    let world = World::new();
    let folder = json!({"token": "fldLoop", "name": "loop", "type": "folder"});
    world.drive.fault(listing(json!({"files": [folder], "has_more": false})).forever());

    world.status([]).assert_exit(5).assert_says(&["cycle"]);

    assert_eq!(world.drive.calls().to("list"), 2);
}

#[test]
fn either_side_may_nest_64_deep_and_no_deeper() {
    let nested = |depth| format!("{}file", "d/".repeat(depth));
    let world = World::synced(&[(nested(64), "text")]);
    let other = world.second_machine();

    world.local.write(&nested(65), "text");
    world.status([]).assert_error(2, "validation").assert_says(&["the local directory", "limit of 64"]);
    world.drive.put(&nested(65), "text");
    other.status([]).assert_error(2, "validation").assert_says(&["Drive", "limit of 64"]);
}

#[test]
fn a_type_that_no_client_knows_is_left_alone() {
    let world = World::new();
    world.drive.document_of("novelty", "board", "text");
    world.local.write("board", "mine");

    world.pull(DELETE_LOCAL).assert_actions(&[]);
    world.local.remove("board");
    world.push(DELETE_REMOTE).assert_actions(&[]);
}
