//! Files too large for one request.

use std::fs::File;
use std::os::unix::fs::FileExt;

use super::{command, run};
use crate::support::{Fault, Point, Signal, World, noise};

const UPLOAD: &str = "drive +upload --file local/big --folder-token FOLDER --if-exists keep-both";
const LARGEST_WHOLE: usize = 20 << 20;
/// Five full ones, and one of a byte.
const BLOCKS: usize = 6;

fn world() -> World {
    let world = World::new();
    world.local.write("big", noise(LARGEST_WHOLE + 1, 1));
    world
}

/// A run was killed with two blocks sent. No calls are on record.
fn killed() -> World {
    let world = world();
    world.kill_at(command(&world, UPLOAD), Fault::on("upload_part").skip(2).hold(Point::Before));
    world.drive.reset_calls();
    world
}

#[track_caller]
fn assert_arrives(world: &World, prepared: usize, blocks: usize) {
    run(world, UPLOAD).assert_ok();
    world.assert_sides_equal();
    let calls = world.drive.calls();
    assert_eq!((calls.to("upload_prepare"), calls.to("upload_part")), (prepared, blocks));
}

#[test]
fn blocks_begin_one_byte_over_the_limit() {
    assert_arrives(&world(), 1, BLOCKS);
    let world = World::new();
    world.local.write("big", noise(LARGEST_WHOLE, 1));
    assert_arrives(&world, 0, 0);
}

#[test]
fn a_block_whose_reply_is_lost_is_sent_again_alone() {
    let world = world();
    world.drive.fault(Fault::on("upload_part").skip(1).lose_reply());
    assert_arrives(&world, 1, BLOCKS + 1);
}

#[test]
fn a_repeated_block_that_is_refused_starts_the_upload_over() {
    let world = world();
    world.drive.fault(Fault::on("upload_part").lose_reply());
    world.drive.fault(Fault::on("upload_part").skip(1).refuse(400, 1061002));
    assert_arrives(&world, 2, 2 + BLOCKS);
}

#[test]
fn a_refusal_that_lasts_is_reported_under_its_own_code() {
    let world = killed();
    world.drive.fault(Fault::on("upload_part").refuse(400, 1061109).forever());
    assert_eq!(run(&world, UPLOAD).assert_exit(1).error()["code"], 1061109);
    world.drive.assert_calls(&[("upload_prepare", 1), ("upload_part", 2)]);
}

#[test]
fn a_finish_in_doubt_makes_one_file() {
    for (lost_at, tries) in [(Point::After, 1), (Point::Before, 2)] {
        let world = world();
        world.drive.fault(Fault::on("upload_finish").disconnect(lost_at));
        assert_arrives(&world, tries, tries * BLOCKS);
    }
}

#[test]
fn the_next_run_goes_on_after_a_kill_and_leaves_nothing_to_resume() {
    let world = killed();
    assert_arrives(&world, 0, BLOCKS - 2);
    world.drive.delete("big");
    world.drive.reset_calls();
    assert_arrives(&world, 1, BLOCKS);
}

#[test]
fn the_next_run_goes_on_after_a_signal() {
    let world = world();
    let held = world.drive.fault(Fault::on("upload_part").skip(2).hold(Point::Before));
    let running = command(&world, UPLOAD).spawn();
    held.wait();
    running.signal(Signal::TERM);
    running.wait().assert_error(143, "interrupted");
    held.disconnect();
    world.drive.reset_calls();
    assert_arrives(&world, 0, BLOCKS - 2);
}

#[test]
fn the_next_run_goes_on_after_the_quota_ran_out() {
    let world = world();
    world.drive.fault(Fault::on("upload_finish").refuse(429, 99991403));
    run(&world, UPLOAD).assert_exit(1);
    world.drive.reset_calls();
    assert_arrives(&world, 0, 0);
}

#[test]
fn blocks_of_two_versions_are_never_joined() {
    let world = killed();
    let mtime = world.local.mtime("big");
    File::options().write(true).open(world.local.path("big")).unwrap().write_all_at(b"edit", 0).unwrap();
    world.local.set_mtime("big", mtime);
    assert_arrives(&world, 1, BLOCKS);
}

#[test]
fn blocks_that_were_meant_for_another_name_are_not_used() {
    let world = killed();
    run(&world, &format!("{UPLOAD} --name other")).assert_ok();
    assert_eq!(world.drive.tree().into_keys().collect::<Vec<_>>(), ["other"]);
}

#[test]
fn an_edit_between_blocks_stores_nothing() {
    let world = world();
    let outcome =
        world.interfere(command(&world, UPLOAD), Fault::on("upload_part").hold(Point::After), || {
            world.local.write("big", noise(LARGEST_WHOLE + 2, 2));
        });
    outcome.assert_error(1, "conflict");
    world.assert_drive_holds(&[]);
}

#[test]
fn an_upload_that_has_expired_starts_over() {
    let world = killed();
    world.drive.expire("uploads");
    assert_arrives(&world, 1, 1 + BLOCKS);
}

#[test]
fn blocks_go_without_checksums_where_those_are_refused() {
    let world = world();
    world.drive.fault(Fault::on("upload_part").refuse(400, 1062008).times(2));
    assert_arrives(&world, 3, 2 + BLOCKS);
    assert_eq!(world.drive.calls().to("download"), 1);
}

#[test]
fn a_plan_that_does_not_cover_the_file_is_refused() {
    for (size, number) in [(4 << 20, 5), (0, 0)] {
        let world = world();
        let plan = serde_json::json!({"code": 0, "data": {"upload_id": "1", "block_size": size, "block_num": number}});
        world.drive.fault(Fault::on("upload_prepare").reply(200, plan));
        run(&world, UPLOAD).assert_error(5, "api_error");
        world.drive.assert_calls(&[("upload_prepare", 1)]);
    }
}
