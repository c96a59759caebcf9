//! `--max-listing-age`, night after night.

use serde_json::json;

use super::{AGED, DAY, night, pass_days, with_folders};
use crate::support::{Fault, Put, World};

const DELETING: [&str; 2] = ["--delete-local", "--yes"];

/// 21 listings, so that each night's share is three, a week after the first backup.
fn settled() -> World {
    let world = with_folders(20);
    (0..8).for_each(|_| drop(night(&world, &DELETING)));
    world
}

/// The number of the first night after which `holds`.
#[track_caller]
fn nights_until(world: &World, holds: impl Fn() -> bool) -> usize {
    (1..=30).inspect(|_| drop(night(world, &DELETING))).find(|_| holds()).expect("it never happened")
}

/// A folder that the last run listed, and that the next six will therefore not. It is never `d19`, which the tests
/// use as the other end of a move.
fn just_listed(world: &World) -> String {
    let mut names =
        world.drive.log().into_iter().filter(|call| call.endpoint == "list").map(|call| call.name);
    names.find(|name| name.starts_with('d') && name != "d19").unwrap()
}

#[test]
fn each_idle_night_costs_the_same_share_and_says_how_old_the_listings_are() {
    let world = with_folders(20);
    assert_eq!(night(&world, &[]).data().get("oldest_listing_secs"), None);
    for nights in 1..=16 {
        let oldest = night(&world, &[]).data()["oldest_listing_secs"].as_i64().unwrap();
        let calls = world.drive.calls();
        assert!((2..=4).contains(&calls.to("list")) && calls.billed() == calls.to("list") + 1, "{calls:?}");
        assert!(oldest >= i64::from(DAY) && oldest <= i64::from(DAY) * nights.min(7) + 600, "{oldest}");
    }
}

#[test]
fn an_edit_or_a_rename_arrives_the_same_night() {
    for switch in ["times_in_ms", "meta_time_differs", "children_bump_folder"] {
        let world = with_folders(20);
        world.drive.switch(switch);
        (0..3).for_each(|_| drop(night(&world, &[])));
        assert!(world.drive.calls().to("list") <= 4, "{switch}");
        let folder = just_listed(&world);
        world.drive.overwrite(&format!("{folder}/f"), "edited");
        world.drive.rename("d19/f", "d19/renamed");
        night(&world, &[]);
        assert_eq!(world.local.read(&format!("{folder}/f")), "edited", "{switch}");
        assert!(world.local.exists("d19/renamed"), "{switch}");
    }
}

#[test]
fn an_edit_to_a_wiki_page_arrives_the_same_night() {
    let world = World::new();
    let space = world.drive.wiki_space();
    let paths = (0..13).flat_map(|number| [format!("{space}/p{number}"), format!("{space}/p{number}/leaf")]);
    world.drive.documents(paths.map(|path| (path, "text")));
    let night = || {
        pass_days(&world, 1);
        world.drive.reset_calls();
        let pull = world.command(["drive", "+pull", "--local-dir", "local", "--wiki-space", &space]);
        pull.args(AGED).args(["--export", "docx=md"]).run().assert_ok();
    };
    night();
    world.drive.replace_text(&format!("{space}/p9/leaf"), "text", "edited");
    night();
    assert!(world.local.read("p9/leaf.md").contains("edited"));
    assert!(world.drive.calls().to("wiki_children") <= 4);
}

#[test]
fn an_edit_that_a_lagging_listing_hid_is_looked_for_again() {
    let world = settled();
    let folder = just_listed(&world);
    let stale = world.run([
        "api",
        "GET",
        "/open-apis/drive/v1/files",
        "--params",
        &json!({"folder_token": world.drive.token(&folder)}).to_string(),
    ]);
    world.drive.overwrite(&format!("{folder}/f"), "edited");
    world.drive.fault(Fault::on("list").about(&folder).reply(200, json!({"code": 0, "data": stale.data()})));
    assert_eq!(nights_until(&world, || world.local.read(&format!("{folder}/f")) == "edited"), 2);
}

#[test]
fn an_addition_arrives_within_seven_days_and_a_deletion_within_fifteen() {
    let world = settled();
    let added = format!("{}/new/file", just_listed(&world));
    world.drive.put(&added, "new");
    assert!((6..=7).contains(&nights_until(&world, || world.local.exists(&added))));

    let deleted = format!("{}/f", just_listed(&world));
    world.drive.delete(&deleted);
    assert!((13..=15).contains(&nights_until(&world, || !world.local.exists(&deleted))));
    world.assert_sides_equal();
}

#[test]
fn a_move_into_a_new_folder_is_not_taken_for_a_move_during_the_scan() {
    let world = settled();
    let stale = just_listed(&world);
    world.drive.mkdir("d19/new");
    world.drive.rename(&format!("{stale}/f"), "d19/new/f");
    world.drive.overwrite("d19/f", "edited, so that its folder is listed");
    night(&world, &DELETING);
    assert!(world.local.exists("d19/new/f"));
}

#[test]
fn a_file_that_takes_a_moved_ones_place_does_not_push_it_out_of_the_backup() {
    let world = settled();
    let stale = just_listed(&world);
    world.drive.rename("d19/f", &format!("{stale}/moved"));
    world.drive.put("d19/f", "another file");
    nights_until(&world, || world.local.read("d19/f") == "another file");
    assert_eq!(world.local.read(&format!("{stale}/moved")), "file 19");
}

#[test]
fn a_file_that_keeps_ahead_of_the_listings_is_never_absent() {
    let world = settled();
    let mut path = "d19/f".to_owned();
    for _ in 0..25 {
        let hiding_place = format!("{}/moved", just_listed(&world));
        world.drive.rename(&path, &hiding_place);
        path = hiding_place;
        night(&world, &DELETING);
        assert!(world.local.tree().values().any(|text| text == "file 19"));
    }
}

#[test]
fn a_folder_that_was_deleted_below_an_older_listing_is_no_failure() {
    let world = settled();
    world.drive.delete("d19");
    assert!(nights_until(&world, || !world.local.exists("d19/f")) <= 15);
}

#[test]
fn duplicates_that_are_mended_do_not_fail_the_following_nights() {
    let world = with_folders(20);
    let twin = world.drive.add(Put::named("d19", "f").content("twin"));
    world.pull(AGED).assert_error(2, "duplicate_remote_path");
    world.drive.delete(&twin);
    world.pull(AGED).assert_ok();
}

#[test]
fn an_excluded_folder_is_never_listed() {
    let world = with_folders(3);
    night(&world, &["--exclude", "d1"]);
    assert_eq!(world.drive.calls().to("list"), 3);
}

#[test]
fn status_shares_the_listings_and_a_plain_run_keeps_them_current() {
    let world = settled();
    world.drive.put(&format!("{}/new", just_listed(&world)), "new");
    world.pull([]).assert_ok();
    world.drive.reset_calls();
    let status = world.status(AGED);
    assert_eq!(status.assert_ok().bucket("unchanged").len(), 21);
    assert!(status.data()["oldest_listing_secs"].is_u64() && world.drive.calls().to("list") <= 1, "{status}");
}

#[test]
fn without_batch_metadata_or_after_a_long_break_everything_is_listed() {
    let world = settled();
    world.drive.fault(Fault::on("batch_meta").refuse(400, 99991672));
    night(&world, &[]).assert_says(&["needs batch metadata"]);
    assert_eq!(world.drive.calls().to("list"), 21);

    pass_days(&world, 7);
    assert_eq!(night(&world, &[]).data().get("oldest_listing_secs"), None);
    assert_eq!(world.drive.calls().to("list"), 21);
}

#[test]
fn a_path_that_came_back_is_no_longer_noted_as_absent() {
    let world = super::with_folders(3);
    let is_noted =
        || std::fs::read_to_string(super::state_file(&world, "listings")).unwrap().contains("absence");
    night(&world, &[]);
    world.local.write("d0/late", "text");
    night(&world, &["--delete-local", "--yes"]);
    assert!(is_noted());

    world.drive.put("d0/late", "text");
    super::pass_days(&world, 8);
    night(&world, &[]);

    assert!(!is_noted());
}

#[test]
fn a_file_that_only_a_walk_of_several_runs_has_missed_stays_until_one_run_misses_it() {
    let world = settled();
    let outside = world.drive.mkdir(&format!("{}/outside", world.drive.root()));
    world.drive.rename("d19/f", &format!("{outside}/f"));
    for _ in 0..25 {
        pass_days(&world, 1);
        let pull = world.mirror("+pull", AGED).args(DELETING).args(["--max-calls", "12"]).run();
        assert!([0, 75].contains(&pull.code) && world.local.exists("d19/f"), "{pull}");
    }

    night(&world, &DELETING);

    assert!(!world.local.exists("d19/f"));
}
