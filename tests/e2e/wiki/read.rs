use serde_json::json;

use super::{column, wiki};
use crate::support::World;

/// A space whose top holds these pages, in this order.
fn space_of(world: &World, titles: &[&str]) -> String {
    let space = world.drive.wiki_space();
    world.drive.documents(titles.iter().map(|title| (format!("{space}/{title}"), "text")));
    space
}

#[test]
fn spaces_are_listed_with_their_count() {
    let world = World::new();
    let ids = ["Handbook", "手册"].map(|name| world.drive.wiki_space_named(name));
    let listed = wiki(&world, ["+space-list"]);
    let spaces = &listed.assert_ok().data()["spaces"];
    assert_eq!(column(spaces, "name"), ["Handbook", "手册"]);
    assert_eq!(column(spaces, "space_id"), ids);
    assert_eq!(spaces[0].as_object().unwrap().len(), 6);
    assert_eq!(listed.json()["meta"]["count"], 2);
}

#[test]
fn a_list_stops_at_its_limit_and_goes_on_from_its_cursor() {
    let world = World::new();
    let space = space_of(&world, &["e", "d", "c", "b", "a"]);
    let list = |flags: &[&str]| {
        world.command(["wiki", "+node-list", "--space-id", &space, "--page-size", "2"]).args(flags).run()
    };
    let first = list(&[]);
    assert_eq!(column(&first.data()["nodes"], "title"), ["e", "d"]);
    list(&["--format", "csv"]).assert_ok().assert_says(&["--page-all"]);

    let two = list(&["--page-all", "--page-limit", "2"]).data();
    assert_eq!((column(&two["nodes"], "title").concat(), &two["has_more"]), ("edcb".into(), &json!(true)));
    let rest = list(&["--page-token", two["page_token"].as_str().unwrap()]).data();
    assert_eq!((column(&rest["nodes"], "title").concat(), &rest["has_more"]), ("a".into(), &json!(false)));

    let all = list(&["--page-all", "--page-limit", "0"]);
    assert_eq!(column(&all.data()["nodes"], "title").concat(), "edcba");
    assert!(all.warnings().is_empty(), "{all}");
}

#[test]
fn the_children_of_a_page_have_the_eight_fields_and_fill_a_csv() {
    let world = World::new();
    let space = space_of(&world, &["Guide", "Guide/Setup"]);
    let (parent, child) = (world.drive.wiki_token(&format!("{space}/Guide")), format!("{space}/Guide/Setup"));
    let link = format!("https://example.feishu.cn/wiki/{parent}");
    let listed = wiki(&world, ["+node-list", "--space-id", &space, "--parent-node-token", &link]);
    let expected = json!([{
        "space_id": space, "node_token": world.drive.wiki_token(&child), "obj_token": world.drive.token(&child),
        "obj_type": "docx", "parent_node_token": parent, "node_type": "origin", "title": "Setup", "has_child": false,
    }]);
    assert_eq!(listed.data()["nodes"], expected);

    let csv = wiki(&world, ["+node-list", "--space-id", &space, "--format", "csv"]).stdout;
    assert!(csv.starts_with("has_child,node_token,") && csv.trim_end().ends_with(",Guide"), "{csv}");
}

#[test]
fn a_page_is_found_by_its_own_token_or_by_its_document() {
    let world = World::new();
    let space = space_of(&world, &["Guide"]);
    let path = format!("{space}/Guide");
    let (node, document) = (world.drive.wiki_token(&path), world.drive.token(&path));

    let found = wiki(&world, ["+node-get", "--node-token", &node, "--space-id", &space]).assert_ok().data();
    assert_eq!((&found["obj_token"], &found["title"]), (&json!(document), &json!("Guide")));
    assert!(found["updated_at"].as_str().unwrap().ends_with('Z'), "{found}");
    let link = format!("https://example.feishu.cn/docx/{document}");
    assert_eq!(wiki(&world, ["+node-get", "--node-token", &link]).data(), found);
    assert_eq!(wiki(&world, ["+node-get", "--node-token", &document, "--obj-type", "docx"]).data(), found);

    wiki(&world, ["+node-get", "--node-token", "nothing"]).assert_exit(1).assert_says(&["--obj-type"]);
    wiki(&world, ["+node-get", "--node-token", &node, "--space-id", "7"])
        .assert_exit(2)
        .assert_says(&[&space]);
}

#[test]
fn bad_flags_cost_no_call() {
    let world = World::new();
    wiki(&world, ["+node-list", "--space-id", "my_library"]).assert_exit(2).assert_says(&["--as user"]);
    wiki(&world, ["+node-list", "--space-id", " "]).assert_exit(2);
    wiki(&world, ["+space-list", "--page-size", "51"]).assert_exit(2).assert_says(&["1 to 50"]);
    assert_eq!(world.drive.calls().billed(), 0);
}
