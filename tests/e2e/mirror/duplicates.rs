//! Several entries at one path on Drive.

use serde_json::json;

use crate::support::{Put, World};

const POLICY: &str = "--on-duplicate-remote";

/// Its content is its token.
fn add(world: &World, parent: &str, name: &str, token: &str, created: u32, modified: u32) {
    world.drive.add(Put::named(parent, name).token(token).content(token).times(created, modified));
}

/// The file that was made first was edited last.
fn with_three_namesakes() -> World {
    let world = World::new();
    add(&world, "", "dup", "boxB", 200, 900);
    add(&world, "", "dup", "boxA", 300, 300);
    add(&world, "", "dup", "boxC", 100, 100);
    world
}

#[test]
fn by_default_every_command_refuses_and_lists_the_entries() {
    let world = with_three_namesakes();
    world.drive.put("other", "theirs");
    world.local.write("new", "mine");
    let entry = |token, created: &str, modified: &str| json!({"file_token": token, "name": "dup", "type": "file", "created_time": created, "modified_time": modified});
    let entries = [entry("boxC", "100", "100"), entry("boxB", "200", "900"), entry("boxA", "300", "300")];

    for verb in ["+status", "+pull", "+push", "+sync"] {
        let run = world.mirror(verb, []).run();
        let error = run.assert_error(2, "duplicate_remote_path").assert_says(&[POLICY]).error();
        assert_eq!(error["detail"], json!({"duplicates_remote": [{"rel_path": "dup", "entries": entries}]}));
        assert_eq!(error["params"][0]["name"], "dup");
        assert_eq!(run.stdout, "");
    }
    assert!(world.drive.writes().is_empty());
    world.assert_local_holds(&[("new", "mine")]);
}

#[test]
fn newest_goes_by_the_last_edit_and_oldest_by_creation() {
    for verb in ["+pull", "+sync"] {
        for (policy, winner) in [("newest", "boxB"), ("oldest", "boxC")] {
            let world = with_three_namesakes();
            world.mirror(verb, [POLICY, policy]).run().assert_actions(&[("dup", "downloaded")]);
            world.assert_local_holds(&[("dup", winner)]);
        }
    }
}

#[test]
fn a_push_overwrites_the_winner_and_deletes_the_losers_only_on_request() {
    let world = with_three_namesakes();
    world.local.write("dup", "mine");

    world.push([POLICY, "oldest", "--if-exists", "overwrite"]).assert_actions(&[("dup", "overwritten")]);
    assert_eq!(["boxA", "boxB", "boxC"].map(|token| world.drive.read(token)), ["boxA", "boxB", "mine"]);

    let push = world.push([POLICY, "oldest", "--delete-remote", "--yes"]);
    push.assert_actions(&[("dup", "skipped"), ("dup", "deleted_remote"), ("dup", "deleted_remote")]);
    world.assert_both_hold(&[("dup", "mine")]);
}

#[test]
fn a_group_with_no_local_file_is_deleted_whole() {
    let world = with_three_namesakes();

    let push = world.push([POLICY, "newest", "--delete-remote", "--yes"]);

    assert_eq!(push.assert_ok().summary()["deleted_remote"], 3);
    world.assert_drive_holds(&[]);
}

#[test]
fn rename_gives_each_a_name_made_from_its_token_and_prints_no_token() {
    let world = World::new();
    world.drive.mkdir("docs");
    add(&world, "docs", "report.pdf", "boxcnDupB", 200, 200);
    add(&world, "docs", "report.pdf", "boxcnFirst1", 100, 900);
    add(&world, "", "a.tar.gz", "boxcnFirst2", 100, 100);
    add(&world, "", "a.tar.gz", "boxcnDupC", 200, 200);
    world.drive.put("a.tar__lark_d7520e5f3370.gz", "literal");
    add(&world, "", ".env", "boxcnFirst3", 100, 100);
    add(&world, "", ".env", "boxcnEnv2", 200, 200);

    world.pull([POLICY, "rename"]).assert_ok();
    let again = world.pull([POLICY, "rename", "--delete-local", "--yes"]);

    world.assert_local_holds(&[
        ("docs/report.pdf", "boxcnFirst1"),
        ("docs/report__lark_15ce21e5e1a2.pdf", "boxcnDupB"),
        ("a.tar.gz", "boxcnFirst2"),
        ("a.tar__lark_d7520e5f3370.gz", "literal"),
        ("a.tar__lark_d7520e5f337086951d171985.gz", "boxcnDupC"),
        (".env", "boxcnFirst3"),
        (".env__lark_6fb7a0f3e82d", "boxcnEnv2"),
    ]);
    assert_eq!(
        again.assert_ok().item("docs/report__lark_15ce21e5e1a2.pdf")["source_id"],
        "hash_15ce21e5e1a2"
    );
    assert_eq!(again.item("a.tar__lark_d7520e5f337086951d171985.gz")["source_id"], "hash_d7520e5f3370");
    assert_eq!(again.item(".env__lark_6fb7a0f3e82d")["source_id"], "hash_6fb7a0f3e82d");
    assert!(again.item(".env")["source_id"].is_string());
    assert!(
        ["boxcnDup", "boxcnFirst", "boxcnEnv"].iter().all(|token| !again.stdout.contains(token)),
        "{again}"
    );
}

#[test]
fn no_policy_chooses_where_a_folder_is_involved_but_an_exclude_gets_past_it() {
    let world = with_three_namesakes();
    world.drive.mkdir("mixed");
    add(&world, "", "mixed", "boxM", 100, 100);

    let error = world.pull([POLICY, "rename"]).assert_error(2, "duplicate_remote_path").error();

    assert_eq!(
        error["params"].as_array().unwrap().iter().map(|it| &it["name"]).collect::<Vec<_>>(),
        ["mixed"]
    );
    world.pull([POLICY, "oldest", "--exclude", "mixed"]).assert_actions(&[("dup", "downloaded")]);
}

#[test]
fn documents_share_titles_and_block_nothing() {
    let world = World::new();
    world.drive.put("Plan", "a file");
    (0..2).for_each(|_| drop(world.drive.add(Put::named("", "Plan").kind("docx"))));

    world.pull([]).assert_actions(&[("Plan", "downloaded")]);
}
