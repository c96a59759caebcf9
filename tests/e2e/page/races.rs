//! A colleague who edits between our read and our write, and replies that are lost.

use super::*;
use crate::support::{Fault, Point};

const MIDDLE: &str = "The report is due Friday at noon.";

/// The colleague acts after our listing, and before we look again.
fn after_our_read(world: &World, colleague: impl FnOnce()) -> Outcome {
    world.interfere(pages(world, "+push", &[]), Fault::on("block_list").hold(Point::After), colleague)
}

/// The colleague acts after our last look, while the edit is on its way.
fn before_it_lands(world: &World, endpoint: &str, colleague: impl FnOnce()) -> Outcome {
    world.interfere(pages(world, "+push", &[]), Fault::on(endpoint).hold(Point::Before), colleague)
}

fn with_change(old: &str, new: &str) -> World {
    let world = published(THREE);
    edit_file(&world, old, new);
    world
}

#[test]
fn an_edit_to_the_same_block_after_our_read_is_kept() {
    for new in ["The report is due Monday at noon.", ""] {
        let world = with_change(MIDDLE, new);

        let run = after_our_read(&world, || world.drive.replace_text(PLAN, "Friday", "Sunday"));

        run.assert_failed(FILE, "both_changed");
        assert_eq!(
            (&*texts(&world)[1], world.drive.writes().len()),
            ("The report is due Sunday at noon.", 0)
        );
    }
}

#[test]
fn a_comment_made_after_our_read_keeps_its_anchor() {
    let world = with_change("noon", "dawn");
    // Otherwise nothing shows that there is a new comment.
    world.drive.switch("comments_bump_revision");

    after_our_read(&world, || drop(world.drive.comment_on(PLAN, "report", "Which?"))).assert_ok();

    assert_eq!(world.drive.threads(PLAN)[0].anchored_on.as_deref(), Some("report"));
}

#[test]
fn a_block_added_after_our_read_does_not_shift_our_deletion() {
    let world = with_change(MIDDLE, "");

    after_our_read(&world, || drop(world.drive.prepend(PLAN, "Theirs."))).assert_ok();

    assert_eq!(texts(&world), ["Theirs.", "First paragraph.", "Last paragraph."]);
}

#[test]
fn an_edit_elsewhere_in_the_last_instant_is_kept_and_never_becomes_the_base() {
    let world = with_change("Friday", "Monday");

    before_it_lands(&world, "block_update", || world.drive.replace_text(PLAN, "First", "Their first"))
        .assert_ok();
    pull(&world, &[]).assert_ok();

    assert_eq!(
        texts(&world),
        ["Their first paragraph.", "The report is due Monday at noon.", "Last paragraph."]
    );
    assert!(world.local.read(FILE).contains("Their first"));
}

#[test]
fn an_edit_that_we_overwrite_or_delete_in_the_last_instant_is_saved() {
    for (new, endpoint) in [("The report is due Monday at noon.", "block_update"), ("", "block_delete")] {
        let world = with_change(MIDDLE, new);

        let run = before_it_lands(&world, endpoint, || world.drive.replace_text(PLAN, "noon", "dawn"));

        assert!(
            run.assert_failed(FILE, "both_changed").item(FILE)["error"]
                .to_string()
                .contains("plan__lark_conflict_")
        );
        assert_eq!(conflict_copies(&world), ["The report is due Friday at dawn.\n"]);
        push(&world, &[]).assert_ok();
        assert_at_rest(&world);
    }
}

#[test]
fn a_block_that_our_deletion_hits_by_mistake_is_saved_and_comes_back() {
    let world = with_change(MIDDLE, "");

    let run = before_it_lands(&world, "block_delete", || drop(world.drive.prepend(PLAN, "Theirs.")));

    run.assert_failed(FILE, "both_changed");
    assert_eq!(conflict_copies(&world), ["First paragraph.\n"]);
    sync(&world, &[]).assert_ok();
    let mut kept = texts(&world);
    kept.sort();
    assert_eq!(kept, ["First paragraph.", "Last paragraph.", "Theirs."]);
    assert_at_rest(&world);
}

#[test]
fn a_block_that_lands_in_the_wrong_place_is_made_again_in_the_right_one() {
    let world = with_change("Last", "Ours.\n\nLast");

    before_it_lands(&world, "block_add_tree", || drop(world.drive.prepend(PLAN, "Theirs."))).assert_ok();

    assert_eq!(texts(&world), ["Theirs.", "First paragraph.", MIDDLE, "Ours.", "Last paragraph."]);
}

#[test]
fn a_colleagues_block_between_two_that_we_delete_stays() {
    let world =
        with_change(&format!("First paragraph.\n\n{MIDDLE}\n\nLast paragraph."), "Last paragraph, changed.");

    let insert = || drop(world.drive.insert_after(PLAN, "First paragraph.", "Theirs."));
    world
        .interfere(pages(&world, "+push", &[]), Fault::on("block_update").hold(Point::After), insert)
        .assert_ok();

    assert_eq!(texts(&world), ["Theirs.", "Last paragraph, changed."]);
}

#[test]
fn an_edit_that_must_wait_looks_again_before_it_is_sent_again() {
    let world = with_change("Friday", "Monday");
    world.drive.fault(Fault::on("block_update").refuse(429, 99_991_400));

    let third_look = Fault::on("doc_get").skip(2).hold(Point::Before);
    let run = world.interfere(pages(&world, "+push", &[]), third_look, || {
        world.drive.replace_text(PLAN, "Friday", "Sunday")
    });

    run.assert_failed(FILE, "both_changed");
    assert_eq!((&*texts(&world)[1], conflict_copies(&world).len()), ("The report is due Sunday at noon.", 0));
}

#[test]
fn a_document_that_never_rests_fails_its_page_after_a_few_tries() {
    let world = with_change("Friday", "Monday");
    let mut listing = world.drive.hold("block_list", Point::After);
    let running = pages(&world, "+push", &[]).spawn();

    while listing.wait_unless_ended(&running).is_some() {
        world.drive.append(PLAN, "More.");
        std::mem::replace(&mut listing, world.drive.hold("block_list", Point::After)).release();
    }

    running.wait().assert_failed(FILE, "remote_file_changed");
    assert_eq!((world.drive.calls().to("block_list"), world.drive.writes().len()), (5, 0));
}

/// The colleague acts while the edit is on its way, and the run is killed before it hears of it.
fn race_and_kill(world: &World, endpoint: &str, colleague: impl FnOnce()) {
    let edit = world.drive.hold(endpoint, Point::Before);
    let running = pages(world, "+push", &[]).spawn();
    edit.wait();
    colleague();
    running.kill();
    edit.release();
}

#[test]
fn the_last_edit_of_a_killed_run_is_audited_by_the_next() {
    let world = with_change("Friday", "Monday");
    race_and_kill(&world, "block_update", || world.drive.replace_text(PLAN, "noon", "dawn"));
    world.drive.append(PLAN, "Later.");

    push(&world, &[]).assert_failed(FILE, "both_changed");

    assert_eq!(conflict_copies(&world), ["The report is due Friday at dawn.\n"]);
    push(&world, &[]).assert_ok();
}

#[test]
fn a_block_that_a_killed_run_left_in_the_wrong_place_does_not_stand_twice() {
    let world = with_change("Last", "Ours.\n\nLast");
    race_and_kill(&world, "block_add_tree", || drop(world.drive.prepend(PLAN, "Theirs.")));

    sync(&world, &[]).assert_ok();

    assert_eq!(texts(&world), ["Theirs.", "First paragraph.", MIDDLE, "Ours.", "Last paragraph."]);
}
