//! Pushing a changed file: only what differs is written, and what colleagues did is kept.

use serde_json::json;

use super::*;

#[track_caller]
fn counts(run: &Outcome) -> [u64; 3] {
    let item = run.assert_ok().item(FILE);
    ["blocks_added", "blocks_changed", "blocks_removed"].map(|field| item[field].as_u64().unwrap())
}

fn ids(world: &World) -> Vec<String> {
    world.drive.all_blocks(PLAN).into_iter().map(|block| block.id).collect()
}

#[test]
fn one_changed_paragraph_keeps_every_id_and_its_comment_within_five_calls() {
    let world = published(THREE);
    world.drive.comment_on(PLAN, "due Friday", "Sure?");
    let before = ids(&world);
    edit_file(&world, "The report is due Friday at noon.", "Mind: our report is due Friday, early.");

    let run = push(&world, &[]);

    assert_eq!(counts(&run), [0, 1, 0]);
    assert_eq!((ids(&world), texts(&world)[1].as_str()), (before, "Mind: our report is due Friday, early."));
    assert_eq!(world.drive.threads(PLAN)[0].anchored_on.as_deref(), Some("due Friday"));
    world.drive.assert_calls(&[("list", 1), ("doc_get", 2), ("block_list", 1), ("block_update", 1)]);
}

#[test]
fn an_unchanged_page_costs_no_call_beyond_the_listing() {
    let world = published(THREE);
    push(&world, &[]).assert_ok();
    world.drive.assert_calls(&[("list", 1)]);

    // The other ways need the document's time, which one call ties to its revision once it has settled.
    world.drive.advance_clock(10);
    pages(&world, "+status", &[]).run().assert_ok();
    for (verb, flags) in
        [("+status", &[][..]), ("+pull", &[]), ("+sync", &[]), ("+push", &["--if-exists", "overwrite"])]
    {
        world.drive.reset_calls();
        pages(&world, verb, flags).run().assert_ok();
        world.drive.assert_calls(&[("list", 1)]);
    }
}

#[test]
fn updates_come_first_and_deletions_last() {
    let world = published(THREE);
    edit_file(&world, "First paragraph.\n\n", "");
    edit_file(&world, "Last paragraph.", "Last paragraph, changed.\n\n## New");

    push(&world, &[]).assert_ok();

    let writes = world.drive.writes();
    let order: Vec<&str> = writes.iter().map(|call| call.endpoint.as_str()).collect();
    assert_eq!(order, ["block_update", "block_add_tree", "block_delete"]);
    assert!(writes.iter().all(|call| call.query["document_revision_id"] != "-1"));
    assert_eq!(texts(&world), ["The report is due Friday at noon.", "Last paragraph, changed.", "New"]);
}

#[test]
fn a_table_is_edited_by_cell_and_row() {
    let world = published(&table(4, 2));
    let kept = world.drive.block(PLAN, "r3c0").id;
    edit_file(&world, "| r1c0 | r1c1 |\n", "");
    edit_file(&world, "| r3c0 | r3c1 |\n", "| new | row |\n| r3c0 | r3c1 changed |\n");

    push(&world, &[]).assert_ok();

    assert_eq!(texts(&world), ["r0c0", "r0c1", "r2c0", "r2c1", "new", "row", "r3c0", "r3c1 changed"]);
    assert_eq!(world.drive.block(PLAN, "r3c0").id, kept);
    assert_at_rest(&world);
}

#[test]
fn a_tick_a_language_and_a_title_change_in_one_request() {
    let world = published("- [ ] Fuel\n\n```go\nx := 1\n```\n");
    let (document, before) = (world.drive.token(PLAN), ids(&world));
    world.local.write(FILE, "# Voyage\n\n- [x] Fuel\n\n```rust\nx := 2\n```\n");

    push(&world, &[]).assert_ok();

    assert_eq!((world.drive.token("Voyage"), world.drive.writes().len()), (document, 1));
    let blocks = world.drive.all_blocks("Voyage");
    assert_eq!(blocks.iter().map(|block| block.id.clone()).collect::<Vec<_>>(), before);
    assert_eq!(blocks[0].json["todo"]["style"]["done"], true);
    assert_eq!((&blocks[1].json["code"]["style"]["language"], &*blocks[1].text), (&json!(53), "x := 2"));
}

#[test]
fn a_colleagues_edit_to_another_block_survives_every_push_and_can_still_be_pulled() {
    let world = published(THREE);
    world.drive.replace_text(PLAN, "First", "Their first");
    world.drive.append(PLAN, "Their addition.");

    for (old, new) in [("Friday", "Monday"), ("Monday", "Tuesday")] {
        edit_file(&world, old, new);
        push(&world, &[]).assert_ok();
    }

    let merged = [
        "Their first paragraph.",
        "The report is due Tuesday at noon.",
        "Last paragraph.",
        "Their addition.",
    ];
    assert_eq!(texts(&world), merged);
    pull(&world, &[]).assert_ok();
    assert_eq!(world.local.read(FILE), format!("# Plan\n\n{}\n", merged.join("\n\n")));
}

#[test]
fn a_colleagues_edit_to_the_same_block_stops_that_page_alone() {
    let world = published(THREE);
    world.drive.replace_text(PLAN, "Friday", "Sunday");
    edit_file(&world, "Friday", "Monday");
    edit_file(&world, "Last", "Final");
    world.local.write("other.md", "Other text.\n");
    let revision = world.drive.revision(PLAN);

    let run = push(&world, &[]);

    assert!(run.assert_failed(FILE, "both_changed").item(FILE)["error"].to_string().contains("line 5"));
    assert_eq!((world.drive.revision(PLAN), world.drive.all_blocks("other").len()), (revision, 1));

    push(&world, &["--if-exists", "overwrite"]).assert_ok();
    assert_eq!(texts(&world), ["First paragraph.", "The report is due Monday at noon.", "Final paragraph."]);
}

#[test]
fn with_no_record_an_equal_page_is_adopted_and_a_different_one_fails() {
    let world = drafted(THREE);
    world.drive.document(PLAN, THREE);
    world.local.write("Other.md", "Ours.\n");
    world.drive.document("Other", "Theirs.");

    push(&world, &[]).assert_failed("Other.md", "both_changed");
    assert!(world.drive.writes().is_empty());

    edit_file(&world, "Friday", "Monday");
    push(&world, &["--if-exists", "skip"]).assert_ok();
    assert!(world.drive.writes().is_empty());
    push(&world, &[]).assert_failed("Other.md", "both_changed");
    assert_eq!(texts(&world)[1], "The report is due Monday at noon.");
}

#[test]
fn an_open_comment_keeps_its_paragraph_and_a_resolved_one_does_not() {
    for way_out in ["resolve", "--allow-loss"] {
        let world = published(THREE);
        let comment = world.drive.comment_on(PLAN, "due Friday", "Sure?");
        edit_file(&world, "The report is due Friday at noon.\n\n", "");

        let run = push(&world, &[]);
        assert!(run.assert_failed(FILE, "would_lose").item(FILE)["error"].to_string().contains(&comment));
        assert!(world.drive.writes().is_empty());

        if way_out == "resolve" {
            world.drive.resolve(PLAN, &comment);
            push(&world, &[]).assert_ok();
        } else {
            push(&world, &[way_out]).assert_ok();
        }
        assert_eq!(texts(&world), ["First paragraph.", "Last paragraph."]);
    }
}

#[test]
fn a_whiteboard_survives_pull_edit_and_push() {
    let world = published(THREE);
    let board = world.drive.add_whiteboard(PLAN);
    pull(&world, &[]).assert_ok();
    let line = world.local.read(FILE).lines().last().unwrap().to_owned();
    assert!(line.contains("whiteboard") && line.contains(&board.id), "{line}");

    edit_file(&world, "Last paragraph.", "Above the board.");
    edit_file(&world, &line, &format!("{line}\n\nBelow the board."));
    push(&world, &[]).assert_ok();
    push(&world, &["--if-exists", "overwrite"]).assert_ok();

    let blocks = world.drive.all_blocks(PLAN);
    assert_eq!(
        (&*blocks[2].text, &blocks[3], &*blocks[4].text),
        ("Above the board.", &board, "Below the board.")
    );
    edit_file(&world, &line, "");
    push(&world, &[]).assert_failed(FILE, "would_lose");
    assert_eq!(blocks_of_kind(&world, "board"), [board]);
}

#[test]
fn a_preview_gives_the_counts_and_the_diff_and_writes_nothing() {
    let world = published(THREE);
    edit_file(&world, "First paragraph.\n\n", "");
    edit_file(&world, "Friday at noon.\n\nLast paragraph.", "Monday at noon.\n\nLast paragraph.\n\n## New");

    let run = push(&world, &["--preview"]);

    assert!(world.drive.writes().is_empty());
    let preview = run.item(FILE);
    let changed = preview["diff"]
        .as_str()
        .unwrap()
        .lines()
        .skip(2)
        .filter(|line| line.len() > 1 && line.starts_with(['-', '+']));
    let mut changed: Vec<&str> = changed.collect();
    changed.sort_unstable();
    assert_eq!(
        changed,
        [
            "+## New",
            "+The report is due Monday at noon.",
            "-First paragraph.",
            "-The report is due Friday at noon."
        ]
    );
    assert_eq!([counts(&run), counts(&push(&world, &[]))], [[1, 1, 1]; 2]);
}
