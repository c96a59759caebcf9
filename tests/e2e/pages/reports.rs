use serde_json::json;

use super::{DELETE, Site};

/// One page of each sort of difference.
fn diverged(site: Site) -> Site {
    let files = ["same", "ours", "theirs", "moved", "gone", "d/keep"]
        .map(|it| (format!("{it}.md"), format!("On {it}.\n")));
    site.world.local.write_many(&files);
    let site = site.published(&[]);
    site.world.local.write_many(&[("ours.md", "Edited here.\n"), ("e/new.md", "See [it](../same.md).\n")]);
    site.world.local.remove("gone.md");
    site.world.drive.append(&site.at("theirs"), "Edited there.");
    site.rename("moved", "d/moved");
    site.add("Arrived", "Text.");
    site
}

#[test]
fn a_status_sorts_pages_as_it_does_files() {
    for site in Site::both().map(diverged) {
        let run = site.command("+status", &[]).run();
        assert_eq!(run.assert_ok().bucket("new_local"), ["e/new.md"]);
        assert_eq!(run.bucket("new_remote"), ["Arrived.md", "gone.md"]);
        assert_eq!(run.bucket("modified"), ["moved.md", "ours.md", "theirs.md"]);
        assert_eq!(run.bucket("unchanged"), ["d/keep.md", "same.md"]);
        site.assert_no_writes();
    }
}

#[test]
fn a_preview_changes_nothing_and_lists_what_the_run_then_does() {
    for site in Site::both().map(diverged) {
        let files = site.world.local.tree();
        let preview = site.sync(&["--delete", "--preview"]);
        assert!(
            preview.assert_ok().item("ours.md")["diff"].as_str().unwrap().contains("+Edited here."),
            "{preview}"
        );
        assert!(preview.warnings().is_empty(), "{preview}");
        site.assert_no_writes();
        assert_eq!(site.world.local.tree(), files);

        assert_eq!(site.sync(DELETE).assert_ok().actions(), preview.actions());
        site.assert_at_rest();
    }
}

#[test]
fn an_item_gives_the_kind_the_link_and_the_blocks() {
    let site = Site::on_drive().with(&[("a.md", "One.\n\nTwo.\n")]);
    let run = site.push(&[]);
    let node = site.world.drive.node("a");
    let expected = json!({
        "rel_path": "a.md", "action": "uploaded", "kind": "page", "file_token": node.token, "url": node.url,
        "blocks_added": 2, "blocks_changed": 0, "blocks_removed": 0,
    });
    assert_eq!((run.item("a.md"), &run.summary()["uploaded"]), (expected, &json!(1)));
    let again = site.push(&[]).item("a.md");
    assert_eq!(
        [&again["action"], &again["unchanged"], &again["url"]],
        [&json!("skipped"), &json!(true), &json!(node.url)]
    );
}
