use serde_json::json;

use super::wiki;
use crate::support::{Fault, World};

#[test]
fn a_page_is_made_in_the_space_of_its_parent() {
    let world = World::new();
    let space = world.drive.wiki_space();
    let top = wiki(&world, ["+node-create", "--space-id", &space, "--title", "Guide"]).assert_ok().data();
    assert_eq!((&top["resolved_by"], &top["parent_node_token"]), (&json!("explicit_space_id"), &json!("")));

    let parent = top["node_token"].as_str().unwrap();
    world.drive.switch("wiki_nodes_lack_url");
    let made = wiki(
        &world,
        ["+node-create", "--parent-node-token", parent, "--title", "Sums", "--obj-type", "sheet"],
    );
    let made = made.assert_ok().data();
    assert_eq!(
        (&made["resolved_by"], &made["resolved_space_id"]),
        (&json!("parent_node_token"), &json!(space))
    );
    let node = world.drive.node(&format!("{space}/Guide/Sums"));
    assert_eq!((node.kind.as_str(), &made["obj_token"]), ("sheet", &json!(node.token)));
    assert!(
        made["url"].as_str().unwrap().ends_with(&format!("/wiki/{}", node.wiki_token.unwrap())),
        "{made}"
    );
}

#[test]
fn a_shortcut_names_its_origin() {
    let world = World::new();
    let space = world.drive.wiki_space();
    world.drive.document(&format!("{space}/Guide"), "text");
    let origin = world.drive.wiki_token(&format!("{space}/Guide"));
    let flags =
        ["+node-create", "--space-id", &space, "--node-type", "shortcut", "--origin-node-token", &origin];
    let made = wiki(&world, flags).assert_ok().data();
    assert_eq!((&made["node_type"], &made["origin_node_token"]), (&json!("shortcut"), &json!(origin)));
}

#[test]
fn a_lost_reply_makes_no_second_page_and_takes_no_older_namesake() {
    let world = World::new();
    let space = world.drive.wiki_space();
    let older = world.drive.document(&format!("{space}/Guide"), "text");
    for (fault, pages) in
        [(Fault::on("wiki_create").lose_reply(), 2), (Fault::on("wiki_create").refuse(500, 131001), 3)]
    {
        world.drive.advance_clock(60);
        world.drive.fault(fault);
        let made =
            wiki(&world, ["+node-create", "--space-id", &space, "--title", "Guide"]).assert_ok().data();
        assert_ne!(made["obj_token"], older);
        assert_eq!(world.drive.wiki_paths(&space).len(), pages);
    }
}

#[test]
fn flags_that_do_not_fit_together_create_nothing() {
    let world = World::new();
    let (space, other) = (world.drive.wiki_space(), world.drive.wiki_space());
    world.drive.document(&format!("{other}/Guide"), "text");
    let stranger = world.drive.wiki_token(&format!("{other}/Guide"));
    for (flags, says) in [
        (["--node-type", "shortcut"], "go together"),
        (["--origin-node-token", "wik1"], "go together"),
        (["--obj-type", "file"], "only for a shortcut"),
        (["--parent-node-token", &stranger], "is in space"),
    ] {
        wiki(&world, ["+node-create", "--space-id", &space, flags[0], flags[1]])
            .assert_exit(2)
            .assert_says(&[says]);
    }
    wiki(&world, ["+node-create", "--title", "Guide"])
        .assert_exit(2)
        .assert_says(&["a bot has no my_library"]);
    assert!(world.drive.writes().is_empty());
}

#[test]
fn a_dry_run_shows_the_body_that_a_real_run_sends() {
    let world = World::new();
    let space = world.drive.wiki_space();
    let planned =
        wiki(&world, ["+node-create", "--space-id", &space, "--title", "Guide", "--dry-run"]).data();
    assert_eq!(world.drive.calls().billed(), 0);
    wiki(&world, ["+node-create", "--space-id", &space, "--title", "Guide"]).assert_ok();
    assert_eq!(planned["api"][0]["body"], world.drive.writes()[0].body);
}
