//! A write that has had to wait looks at its target again, and one that has not pays for no second look.

use crate::support::{Fault, Point, World, noise};

const OVERWRITE: [&str; 2] = ["--if-exists", "overwrite"];

#[test]
fn a_retry_costs_one_more_check_and_no_retry_costs_none() {
    let world = World::synced(&[("a", "first")]);
    for (refusals, content) in [(0, "second"), (2, "and a third")] {
        world.local.write("a", content);
        world.drive.reset_calls();
        (0..refusals).for_each(|_| drop(world.drive.fault(Fault::on("upload_all").refuse(429, 99991400))));
        world.push(OVERWRITE).assert_actions(&[("a", "overwritten")]);
        assert_eq!(world.drive.calls().to("batch_meta"), 1 + refusals);
    }
}

#[test]
fn an_edit_made_while_the_finish_of_a_large_upload_is_throttled_survives() {
    let world = World::synced(&[("a", "first")]);
    world.local.write("a", noise((20 << 20) + 1, 1));
    let throttle = Fault::on("upload_finish").refuse(429, 99991400).header("x-ogw-ratelimit-reset", "3");
    let throttle = world.drive.fault(throttle);
    let push = world.mirror("+push", OVERWRITE).spawn();
    while throttle.fired() == 0 && !push.has_ended() {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    world.drive.overwrite("a", "a colleague's");

    push.wait().assert_failed("a", "remote_file_changed");
    world.assert_drive_holds(&[("a", "a colleague's")]);
}

#[test]
fn an_edit_made_while_an_overwrite_waits_long_for_its_turn_survives() {
    let mut world = World::synced(&[("a", "first"), ("b", "first")]);
    world.local.write_many(&[("a", "ours"), ("b", "ours")]);
    // Uploads are then seven seconds apart.
    world.rate_scale = 0.03;
    let first = world.drive.hold("upload_all", Point::After);
    let push = world.mirror("+push", OVERWRITE).args(["--jobs", "2"]).spawn();
    let waiting = if first.wait().name == "a" { "b" } else { "a" };
    world.drive.overwrite(waiting, "a colleague's");
    first.release();

    push.wait().assert_failed(waiting, "remote_file_changed");
    assert_eq!(world.drive.read(waiting), "a colleague's");
}
