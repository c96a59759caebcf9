//! SIGINT and SIGTERM.

use crate::support::{Fault, Point, Signal, World, noise};

#[test]
fn a_signal_stops_new_work_reports_the_old_and_leaves_no_temporary_file() {
    for (signal, code) in [(Signal::INT, 130), (Signal::TERM, 143)] {
        let world = World::new();
        world.drive.put_many([("a", "text"), ("c", "text")]);
        world.drive.put("b", noise(1 << 20, 1));
        world.local.write("extra", "text");
        let held = world.drive.fault(Fault::on("download").about("b").hold(Point::Byte(1000)));

        let running = world.mirror("+pull", ["--jobs", "1", "--delete-local", "--yes"]).spawn();
        held.wait();
        running.signal(signal);
        let pull = running.wait();

        pull.assert_error(code, "interrupted").assert_report(code, &[("a", "downloaded")]);
        assert_eq!([&pull.summary()["not_attempted"], &pull.summary()["failed"]], [3, 0]);
        world.assert_local_holds(&[("a", "text"), ("extra", "text")]);
        held.disconnect();
    }
}

#[test]
fn an_upload_that_is_under_way_at_a_signal_is_finished_and_recorded() {
    let world = World::new();
    world.local.write_many(&[("a", "one"), ("b", "two")]);
    let held = world.drive.hold("upload_all", Point::After);

    let running = world.mirror("+push", ["--jobs", "1"]).spawn();
    held.wait();
    running.signal(Signal::TERM);
    held.release();

    running.wait().assert_report(143, &[("a", "uploaded")]);
    world.drive.reset_calls();
    world.sync([]).assert_actions(&[("b", "uploaded")]);
    world.drive.assert_calls(&[("list", 1), ("upload_all", 1)]);
}
