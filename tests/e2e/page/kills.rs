//! A run that is killed, or loses a reply, at each of its calls in turn.

use super::images::{charts, illustrated, shown};
use super::*;
use crate::support::{Fault, Point};

fn rich_draft() -> World {
    let world = illustrated(2);
    let text = world.local.read(FILE);
    world.local.write(FILE, format!("{text}[Down](#end)\n\n{}\nSame.\n\nSame.\n\n## End\n", table(3, 2)));
    world
}

/// Has an update, an insertion, a new row, a new image and a deletion to send.
fn rich_update() -> World {
    let world = rich_draft();
    let text = world.local.read(FILE);
    let earlier = text
        .replace("![Chart 1](img/1.png)", "")
        .replace("| r1c0 | r1c1 |\n", "")
        .replacen("Same.", "---", 1);
    world.local.write(FILE, earlier.replace("r2c1", "r2c1 of old"));
    push(&world, &[]).assert_ok();
    world.local.write(FILE, text);
    world
}

#[track_caller]
fn assert_whole(world: &World, story: &str) {
    let words = |texts: &[&str]| texts.iter().map(|&text| text.to_owned()).collect::<Vec<_>>();
    let documents = world.drive.nodes().into_iter().filter(|node| node.kind == "docx");
    let expected =
        [words(&["Chart 0", "Chart 1", "Down"]), cells(3, 2), words(&["Same.", "Same.", "End"])].concat();
    assert_eq!((documents.count(), texts(world)), (1, expected), "{story}");
    assert_eq!((shown(world), world.drive.all_blocks(PLAN).len()), (charts(2), 19), "{story}");
    assert!(
        content::links(&world.drive.block(PLAN, "Down"))[0].ends_with(&world.drive.block(PLAN, "End").id),
        "{story}"
    );
    assert_at_rest(world);
}

/// Kills a push after its first call, then a fresh one after its second, and so on until one ends by itself.
fn kill_after_each_call(prepare: fn() -> World, flags: &[&str], loses_state: bool) {
    for calls in 0.. {
        let world = prepare();
        let held = world.drive.fault(Fault::on_any().skip(calls).hold(Point::After));
        let running = pages(&world, "+push", flags).spawn();
        let Some(call) = held.wait_unless_ended(&running) else { return assert!(calls > 6) };
        running.kill();
        held.disconnect();
        if loses_state {
            std::fs::remove_dir_all(&world.state_dir).ok();
        }

        push(&world, flags).assert_ok();

        assert_whole(&world, &format!("killed after call {calls}, {}", call.endpoint));
    }
}

#[test]
fn a_first_publish_that_is_killed_after_any_call_is_finished_by_the_next() {
    kill_after_each_call(rich_draft, &[], false);
}

#[test]
fn an_update_that_is_killed_after_any_call_is_finished_by_the_next() {
    kill_after_each_call(rich_update, &[], false);
}

#[test]
fn overwrite_finishes_a_killed_publish_with_no_state() {
    kill_after_each_call(rich_draft, &["--if-exists", "overwrite"], true);
}

#[test]
fn no_write_is_applied_twice_when_every_reply_to_one_is_lost() {
    for prepare in [rich_draft, rich_update] {
        let world = prepare();
        let losses = ["doc_create", "block_add_tree", "block_update", "block_delete"]
            .map(|endpoint| world.drive.fault(Fault::on(endpoint).lose_reply().forever()));

        push(&world, &[]).assert_ok();

        assert!(losses.iter().map(|loss| loss.fired()).sum::<usize>() >= 4);
        assert_whole(&world, "lost replies");
    }
}

#[test]
fn a_killed_publish_of_a_long_page_and_a_large_table_goes_on_where_it_stopped() {
    let long = (paragraphs(1500).join("\n\n"), paragraphs(1500), Fault::on("block_add_tree"));
    let large = (table(100, 6), cells(100, 6), Fault::on("block_update").skip(3));
    for (body, expected, fault) in [long, large] {
        let world = drafted(&body);
        world.kill_at(pages(&world, "+push", &[]), fault.hold(Point::After));
        let first = world.drive.all_blocks(PLAN).remove(0).id;

        push(&world, &[]).assert_ok();

        assert_eq!((texts(&world), world.drive.all_blocks(PLAN).remove(0).id), (expected.clone(), first));
        assert_eq!(blocks_of_kind(&world, "text").len(), expected.len());
    }
}

#[test]
fn the_next_run_knows_its_own_work_though_both_sides_have_moved_on() {
    let world = published(THREE);
    edit_file(&world, "Friday", "Monday");
    edit_file(&world, "First", "Our first");
    world.kill_at(pages(&world, "+push", &[]), Fault::on("block_update").hold(Point::After));
    edit_file(&world, "Monday", "Tuesday");
    world.drive.replace_text(PLAN, "Our first", "Their first");

    push(&world, &[]).assert_ok();

    assert_eq!(
        texts(&world),
        ["Their first paragraph.", "The report is due Tuesday at noon.", "Last paragraph."]
    );
}

#[test]
fn a_file_that_is_put_back_after_a_kill_undoes_what_was_written() {
    let world = published(THREE);
    edit_file(&world, "Friday", "Monday");
    world.kill_at(pages(&world, "+push", &[]), Fault::on("block_update").hold(Point::After));
    edit_file(&world, "Monday", "Friday");

    push(&world, &[]).assert_ok();

    assert_eq!(texts(&world)[1], "The report is due Friday at noon.");
}

#[test]
fn a_block_that_a_killed_run_added_is_not_added_again_once_a_colleague_has_edited_it() {
    let world = published(THREE);
    edit_file(&world, "First paragraph.\n\n", "");
    edit_file(&world, "Last paragraph.\n", "Last paragraph.\n\n## News\n");
    world.kill_at(pages(&world, "+push", &[]), Fault::on("block_delete").hold(Point::Before));
    world.drive.replace_text(PLAN, "News", "Good news");

    push(&world, &[]).assert_ok();

    assert_eq!(texts(&world), ["The report is due Friday at noon.", "Last paragraph.", "Good news"]);
}
