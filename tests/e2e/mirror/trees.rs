//! Whole trees, there and back.

use super::{DELETE_LOCAL, OVERWRITE};
use crate::support::{Fault, SWITCHES, World, noise};

const ONE_OVER_A_REQUEST: usize = (20 << 20) + 1;

fn varied_files() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        (".hidden", b"a dotfile".to_vec()),
        ("a/b/c/deep.txt", b"nested".to_vec()),
        ("a/photo.bin", noise(70_000, 1)),
        ("large.bin", noise(ONE_OVER_A_REQUEST, 2)),
        ("会议/周会 纪要.md", "第一项：预算".into()),
    ]
}

fn paths(files: &[(&str, Vec<u8>)]) -> Vec<String> {
    files.iter().map(|(path, _)| (*path).to_owned()).collect()
}

#[test]
fn a_pull_brings_every_file_byte_for_byte_and_no_document_or_shortcut() {
    let world = World::new();
    let mut files = varied_files();
    files.insert(3, ("empty", Vec::new()));
    files.iter().for_each(|(path, content)| drop(world.drive.put(path, content)));
    world.drive.document("a/Plan", "# Plan");
    world.drive.shortcut("a/Link", "large.bin");
    world.drive.mkdir("vacant");

    assert_eq!(world.status([]).bucket("new_remote"), paths(&files));
    assert_eq!(world.pull([]).assert_ok().summary()["downloaded"], files.len());

    assert_eq!(world.local.paths(), paths(&files));
    assert!(files.iter().all(|(path, content)| world.local.bytes(path) == *content));
    assert!(!world.local.exists("vacant"));
    assert_eq!(world.status(["--no-cache"]).bucket("unchanged"), paths(&files));
}

#[test]
fn a_push_sends_every_file_byte_for_byte_but_the_empty_one() {
    let world = World::new();
    let files = varied_files();
    files.iter().for_each(|(path, content)| world.local.write(path, content));
    world.local.write("empty", "");
    world.local.mkdir("vacant");

    let push = world.push([]);

    assert_eq!(push.assert_ok().summary()["uploaded"], files.len());
    assert_eq!([&push.item("empty")["action"], &push.item("empty")["reason"]], ["skipped", "empty_file"]);
    assert!(files.iter().all(|(path, content)| world.drive.bytes(path) == *content));
    assert_eq!(world.drive.folders(), ["a", "a/b", "a/b/c", "vacant", "会议"]);
    assert_eq!(world.drive.calls().to("upload_finish"), 1);
    let status = world.status(["--no-cache"]);
    assert_eq!(
        (status.bucket("unchanged"), status.bucket("new_local")),
        (paths(&files), vec!["empty".into()])
    );
}

/// Two machines hand a tree to each other, while the service throttles, fails and forgets its tokens.
fn hand_over(switch: &str) {
    let first = World::new();
    let (second, drive) = (first.second_machine(), &first.drive);
    let let_listings_catch_up = || drive.advance_clock(40);
    drive.switch(switch);
    drive.set("page_cap", 2);
    drive.shortcut("Link", &drive.document("Plan", "# Plan"));
    for endpoint in ["list", "download", "upload_all", "create_folder", "delete"] {
        drive.fault(Fault::on(endpoint).refuse(429, 99_991_400));
        drive.fault(Fault::on(endpoint).reply(503, "Service Unavailable"));
    }
    first.local.write_many(&[
        ("d/e/kept", "kept"),
        ("d/gone", "gone"),
        ("edited", "one"),
        ("笔记.md", "你好"),
    ]);
    first.local.write("d/photo.bin", noise(70_000, 1));

    first.push([]).assert_ok();
    let_listings_catch_up();
    second.pull([]).assert_ok();
    assert_eq!(second.local.tree(), first.local.tree());

    drive.expire("access_tokens");
    second.local.write("edited", "two");
    second.local.remove("d/gone");
    let flags = [&OVERWRITE[..], &["--delete-remote", "--yes", "--on-duplicate-remote", "newest"]].concat();
    let push = || second.mirror("+push", flags.clone()).run();
    if switch == "overwrite_duplicates" {
        push().assert_exit(1).assert_says(&["second file"]);
        let_listings_catch_up();
    }
    push().assert_ok();
    let_listings_catch_up();
    assert_eq!(first.status([]).bucket("modified"), ["edited"]);
    first.pull(DELETE_LOCAL).assert_ok();

    assert_eq!(first.local.tree(), second.local.tree());
    assert_eq!(first.local.read("edited"), "two");
    first.assert_sides_equal();
    assert_eq!(first.status([]).bucket("unchanged"), first.local.paths());
}

#[test]
fn a_tree_is_handed_over_whichever_way_the_service_behaves() {
    for switch in SWITCHES {
        println!("under {switch}");
        hand_over(switch);
    }
}

#[test]
fn a_tree_is_handed_over_at_the_services_rates_whatever_they_cover() {
    for switch in ["rates", "pooled_rate", "no_overlap", "throttle_as_400"] {
        let mut world = World::new();
        world.enforce_rates(20.0);
        world.drive.switch(switch);
        world.drive.set("latency_ms", 10);
        world.local.write_many(&crate::support::numbered(24, 4));

        world.push([]).assert_ok();
        let other = world.second_machine();
        other.pull([]).assert_ok();

        world.assert_sides_equal();
        assert_eq!(other.local.paths().len(), 24, "under {switch}");
    }
}
