//! Reading a document back into its file, and merging both ways.

use super::content::links;
use super::*;
use crate::support::{Fault, Point};

const QUIRKY: &str = "---\nowner: ana\n---\n\nPlan\n====\n\n<!-- private -->\n* __one__  \n  wrapped\n* two\n\nThe report is due Friday.\n\n[ref]: https://a.example\n";

fn in_conflict() -> World {
    let world = published(THREE);
    world.drive.replace_text(PLAN, "Friday", "Sunday");
    world.drive.replace_text(PLAN, "First", "Their first");
    edit_file(&world, "Friday", "Monday");
    edit_file(&world, "Last", "Our last");
    world
}

#[track_caller]
fn assert_both_say(world: &World, middle: &str) {
    let merged = ["Their first paragraph.", middle, "Our last paragraph."];
    assert_eq!(texts(world), merged);
    assert_eq!(world.local.read(FILE), format!("# Plan\n\n{}\n", merged.join("\n\n")));
    assert_at_rest(world);
}

#[test]
fn only_the_lines_of_changed_blocks_are_rewritten() {
    for line_end in ["\n", "\r\n"] {
        let world = World::new();
        let text = QUIRKY.replace('\n', line_end);
        world.local.write(FILE, &text);
        push(&world, &[]).assert_ok();
        world.drive.replace_text(PLAN, "Friday", "Monday");

        let run = pull(&world, &[]);

        assert_eq!(run.assert_ok().item(FILE)["blocks_changed"], 1);
        assert_eq!(world.local.read(FILE), text.replace("Friday", "Monday"));
        assert_at_rest(&world);
    }
}

#[test]
fn a_pull_keeps_local_changes_which_a_later_push_sends() {
    let world = published(THREE);
    world.drive.replace_text(PLAN, "First", "Their first");
    edit_file(&world, "Last", "Our last");

    pull(&world, &[]).assert_ok();
    assert!(world.drive.writes().is_empty());
    push(&world, &[]).assert_ok();

    assert_both_say(&world, "The report is due Friday at noon.");
}

#[test]
fn a_pull_stops_at_a_conflict_unless_it_overwrites_and_then_keeps_a_backup() {
    let world = in_conflict();
    let ours = world.local.read(FILE);

    pull(&world, &[]).assert_failed(FILE, "both_changed");
    pull(&world, &["--if-exists", "skip"]).assert_ok();
    assert_eq!(world.local.read(FILE), ours);
    pull(&world, &["--if-exists", "overwrite", "--backup-dir", "kept"]).assert_ok();

    assert_eq!(world.local.read(FILE), format!("# Plan\n\n{}\n", texts(&world).join("\n\n")));
    let kept = world.work.paths().into_iter().filter(|path| path.starts_with("kept/2"));
    assert_eq!(kept.map(|path| world.work.read(&path)).collect::<Vec<_>>(), [ours]);
}

#[test]
fn under_keep_both_the_document_wins_the_block_and_the_file_is_saved_as_it_was() {
    let world = in_conflict();
    let ours = world.local.read(FILE);

    sync(&world, &["--on-conflict", "keep-both", "--preview"]).assert_ok();
    assert_eq!((world.local.paths(), world.drive.writes().len()), (vec![FILE.to_owned()], 0));
    sync(&world, &["--on-conflict", "keep-both"]).assert_ok();

    assert_eq!(conflict_copies(&world), [ours]);
    assert_both_say(&world, "The report is due Sunday at noon.");
}

#[test]
fn a_side_that_wins_takes_only_the_blocks_in_conflict() {
    let (ours, theirs) = ("The report is due Monday at noon.", "The report is due Sunday at noon.");
    for (rule, answer, middle) in
        [("local-wins", "", ours), ("remote-wins", "", theirs), ("ask", "l\n", ours)]
    {
        let world = in_conflict();

        pages(&world, "+sync", &["--on-conflict", rule]).stdin(answer).run().assert_ok();

        assert_eq!(conflict_copies(&world), [""; 0]);
        assert_both_say(&world, middle);
    }
}

#[test]
fn a_question_that_is_skipped_or_not_answered_writes_nothing() {
    let world = in_conflict();
    let ours = world.local.read(FILE);

    pages(&world, "+sync", &["--on-conflict", "ask"]).stdin("s\n").run().assert_actions(&[(FILE, "skipped")]);
    assert_ne!(sync(&world, &["--on-conflict", "ask"]).code, 0);

    assert_eq!((world.local.read(FILE), world.drive.writes().len()), (ours, 0));
}

#[test]
fn a_file_that_is_saved_during_the_pull_is_not_replaced() {
    let world = published(THREE);
    world.drive.replace_text(PLAN, "First", "Their first");

    let save = || edit_file(&world, "Last", "Our last");
    let run = world.interfere(pages(&world, "+pull", &[]), Fault::on("block_list").hold(Point::Before), save);

    run.assert_failed(FILE, "local_file_changed");
    sync(&world, &[]).assert_ok();
    assert_both_say(&world, "The report is due Friday at noon.");
}

#[test]
fn links_to_pages_and_headings_come_down_relative() {
    let world = drafted("[Hours](guide/zoo.md#hours), [top](guide/zoo.md) and [own](#later)\n\n## Later\n");
    world.local.write("guide/zoo.md", "# Zoo\n\n## Hours\n\n[Back](../plan.md#later)\n");
    push(&world, &[]).assert_ok();
    let published = links(&world.drive.all_blocks(PLAN)[0]);

    let reader = world.second_machine();
    pull(&reader, &[]).assert_ok();

    let expected =
        "# Plan\n\n[Hours](guide/Zoo.md#hours), [top](guide/Zoo.md) and [own](#later)\n\n## Later\n";
    assert_eq!(reader.local.read("Plan.md"), expected);
    assert_eq!(reader.local.read("guide/Zoo.md"), "# Zoo\n\n## Hours\n\n[Back](../Plan.md#later)\n");
    assert_at_rest(&reader);
    assert_eq!(links(&world.drive.all_blocks(PLAN)[0]), published);
}

#[test]
fn a_heading_that_a_colleague_renames_keeps_the_links_to_it() {
    let world = published("[Own](#later)\n\nText.\n\n## Later\n");
    let before = links(&world.drive.block(PLAN, "Own"));
    world.drive.set_block_text(PLAN, "Later", "Much later");

    for (old, new) in [("Text.", "Text again."), ("again", "once more")] {
        edit_file(&world, old, new);
        push(&world, &[]).assert_ok();
    }

    assert_eq!(links(&world.drive.block(PLAN, "Own")), before);
}
