//! `--files-from`.

use crate::support::{Outcome, World, numbered, saved_forms};

fn with_list<const N: usize>(world: &World, verb: &str, list: impl AsRef<[u8]>, flags: [&str; N]) -> Outcome {
    world.mirror(verb, ["--files-from", "-"]).args(flags).stdin(list).run()
}

#[test]
fn a_list_as_people_make_it_gives_the_same_result() {
    let mut lists = saved_forms("a.txt\nd/报告 1.txt\n", "\r\n").to_vec();
    lists.push("a.txt\n\"d/\\346\\212\\245\\345\\221\\212 1.txt\"\n".into());
    lists.push(".\n./a.txt\n\n./d\n./d/报告 1.txt \n./a.txt".into());
    lists.push("# Changed in d/\na.txt\n; and\nd/报告 1.txt\n".into());
    for list in lists {
        let world = World::new();
        world.local.write_many(&[("a.txt", "a"), ("d/报告 1.txt", "b"), ("d/other", "c"), ("e/other", "d")]);
        world.work.write("list", list);
        world.push(["--files-from", "list"]).assert_ok();
        world.assert_drive_holds(&[("a.txt", "a"), ("d/报告 1.txt", "b")]);
        assert_eq!(world.drive.folders(), ["d"]);
    }
}

#[test]
fn only_the_folders_on_the_way_are_listed() {
    let world = World::new();
    world.drive.put_many(numbered(20, 20));
    world.drive.put_many([("x/y/a", "a"), ("z/b", "b")]);
    with_list(&world, "+pull", "x/y/a\nz/b\n", []).assert_ok();
    world.drive.assert_calls(&[("list", 4), ("download", 2)]);
}

#[test]
fn an_empty_list_selects_nothing_and_deletes_nothing() {
    let world = World::synced(&[("a", "a"), ("d/b", "b")]);
    world.local.remove("a");
    world.local.write("c", "c");
    with_list(&world, "+push", "\n", ["--delete-remote", "--yes"]).assert_actions(&[]);
    with_list(&world, "+push", "a\n", ["--delete-remote", "--yes"])
        .assert_actions(&[("a", "deleted_remote")]);
}

#[test]
fn a_path_that_neither_side_has_fails_alone() {
    let world = World::new();
    world.local.write_many(&[("a", "a"), ("x.log", "excluded")]);
    with_list(&world, "+push", "a\nx.log\nno/such\n", ["--exclude", "*.log"])
        .assert_actions(&[("a", "uploaded"), ("no/such", "failed")]);
}

#[test]
fn a_path_that_leaves_the_root_is_refused() {
    let world = World::new();
    world.local.write("a", "a");
    for path in ["../secret", "/etc/passwd", "d/../../x"] {
        with_list(&world, "+push", format!("a\n{path}\n"), []).assert_exit(2).assert_says(&["line 2"]);
    }
    world.drive.assert_calls(&[]);
}

#[test]
fn pages_are_listed_by_their_files_also_in_a_wiki() {
    let world = World::new();
    let space = world.drive.wiki_space();
    let files = [
        ("guide/index.md", "# User guide\n"),
        ("guide/a.md", "# Alpha\n\nOne\n"),
        ("b.md", "# Beta\n\nTwo\n"),
    ];
    world.local.write_many(&files);
    let push = ["drive", "+push", "--pages", "--local-dir", "local", "--wiki-space", &space];
    world.run(push).assert_ok();
    world.local.write_many(&[("guide/a.md", "# Alpha\n\nChanged\n"), ("b.md", "# Beta\n\nChanged\n")]);
    let listed =
        |list| world.command(push).args(["--files-from", "-", "--delete-remote", "--yes"]).stdin(list).run();
    assert_eq!(listed("guide/a.md\n").assert_ok().item("guide/a.md")["action"], "overwritten");
    assert!(world.drive.outline(&format!("{space}/Beta")).contains("Two"));
    world.local.remove("guide/a.md");
    assert_eq!(listed("guide/a.md\n").assert_ok().item("guide/a.md")["action"], "deleted_remote");
    assert_eq!(world.drive.wiki_paths(&space).len(), 2);
}

#[test]
fn a_list_with_nul_between_its_paths_is_told_the_way_out() {
    with_list(&World::new(), "+push", "a\0b/c\0", []).assert_exit(2).assert_says(&["-print0"]);
}
