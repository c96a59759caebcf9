//! Page records: a fresh checkout, no state at all, damage, and the stored formats.

use std::fs;
use std::path::PathBuf;

use super::images::illustrated;
use super::*;

fn state_file(world: &World, kind: &str) -> PathBuf {
    let paths = world.state_dir.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths
        .into_iter()
        .find(|path| path.file_name().unwrap().to_string_lossy().starts_with(&format!("{kind}-")))
        .unwrap()
}

/// The same files in a new directory at the same path.
fn check_out_afresh(world: &World) {
    world.work.rename("local", "old");
    for path in world.work.paths().iter().filter_map(|path| path.strip_prefix("old/")) {
        world.local.write(path, world.work.bytes(&format!("old/{path}")));
    }
}

fn published_with_all_sorts() -> World {
    let world = illustrated(2);
    edit_file(
        &world,
        "![Chart 1]",
        &format!(
            "[Hours](zoo.md#hours)\n\n{}\n- [x] a\n  1. b\n\n> [!TIP]\n> $x$\n\n![Chart 1]",
            table(2, 2)
        ),
    );
    world.local.write("zoo.md", "---\ntitle: Zoo\n---\n## Hours\n\n[Back](plan.md) [own](#hours)\n");
    push(&world, &[]).assert_ok();
    world.drive.reset_calls();
    world
}

#[test]
fn a_fresh_checkout_with_cached_state_only_lists() {
    let world = published_with_all_sorts();
    check_out_afresh(&world);

    push(&world, &[]).assert_ok();
    world.drive.assert_calls(&[("list", 1)]);

    world.drive.append(PLAN, "Theirs.");
    edit_file(&world, "r1c1", "changed");
    push(&world, &[]).assert_ok();
    assert_eq!(world.drive.writes().len(), 1);
}

#[test]
fn with_no_state_nothing_is_written_to_unchanged_pages() {
    for flags in [&["--if-exists", "overwrite"][..], &[]] {
        let world = published_with_all_sorts();
        fs::remove_dir_all(&world.state_dir).unwrap();

        push(&world, flags).assert_ok();

        assert_eq!(world.drive.writes().iter().map(|call| &call.body).collect::<Vec<_>>(), [""; 0]);
        assert_eq!(world.drive.calls().to("block_list"), 2);
    }
}

#[test]
fn a_sync_brings_an_older_checkout_what_another_has_pulled() {
    let world = published(THREE);
    let older = world.local.read(FILE);
    world.drive.append(PLAN, "Theirs.");
    sync(&world, &[]).assert_ok();
    check_out_afresh(&world);
    world.local.write(FILE, &older);

    sync(&world, &["--on-conflict", "keep-both"]).assert_ok();

    assert_eq!((texts(&world).last().unwrap().as_str(), conflict_copies(&world)), ("Theirs.", vec![]));
    assert_eq!(world.local.read(FILE), older + "\nTheirs.\n");
}

#[test]
fn a_damaged_journal_stops_a_changed_page_and_loses_nothing() {
    let world = published(THREE);
    let journal = state_file(&world, "page");
    fs::write(&journal, fs::read_to_string(&journal).unwrap().replace("base", "bass")).unwrap();
    world.drive.append(PLAN, "Theirs.");
    edit_file(&world, "Friday", "Monday");

    push(&world, &[]).assert_failed(FILE, "both_changed").assert_says(&["is damaged"]);

    assert!(world.drive.writes().is_empty());
}

#[test]
fn pages_are_published_with_their_links_where_no_state_can_be_kept() {
    let world = drafted("[Down](#end)\n\n## End\n");
    fs::write(&world.state_dir, "a file").unwrap();

    push(&world, &[]).assert_ok().assert_says(&["cannot keep state"]);

    assert!(
        content::links(&world.drive.block(PLAN, "Down"))[0].ends_with(&world.drive.block(PLAN, "End").id)
    );
}
