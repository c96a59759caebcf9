//! `drive +verify`.

use super::{Place, copy_of, verify};
use crate::support::{Fault, Point, World};

#[test]
fn one_flipped_bit_and_one_missing_file_are_caught_with_no_network_and_no_credentials() {
    let world = World::new();
    Place::home(&world).fill(&world).pull(&world).run().assert_ok();
    let copy = copy_of(&world);
    let offline = || {
        let command = copy.command(["drive", "+verify", "--local-dir", "local"]);
        command.without_credentials().run()
    };
    world.drive.reset_calls();
    assert_eq!(offline().assert_ok().summary()["files"], 4);

    let (mut bytes, time) = (copy.local.bytes("Team/map.png"), copy.local.mtime("Team/map.png"));
    bytes[2] ^= 1;
    copy.local.write("Team/map.png", bytes);
    copy.local.set_mtime("Team/map.png", time);
    assert_eq!(offline().assert_error(1, "backup_damaged").bucket("damaged"), ["Team/map.png"]);
    copy.local.write("Team/map.png", "a map");
    copy.local.remove("Q1／Q2.xlsx");
    assert_eq!(offline().assert_error(1, "backup_damaged").bucket("missing"), ["Q1／Q2.xlsx"]);

    assert_eq!(world.drive.calls().total, 0);
}

#[test]
fn extra_files_and_what_was_left_out_are_listed_and_fail_nothing() {
    let world = World::new();
    world.drive.document_of("mindnote", "Ideas", "text");
    Place::home(&world).pull(&world).run().assert_ok();
    world.local.write_many(&[("dir/mine.txt", "x"), (".larkignore", "cache/\n"), ("cache/a", "x")]);

    let outcome = verify(&world);

    assert_eq!(outcome.assert_ok().bucket("extra"), ["dir/mine.txt"]);
    assert_eq!(outcome.data()["left_out"][0]["type"], "mindnote");
}

#[test]
fn a_pull_that_failed_was_stopped_or_was_killed_fails_the_check_until_one_finishes() {
    let world = World::new();
    let home = Place::home(&world);
    world.drive.document("Notes", "text");
    home.pull(&world).run().assert_ok();
    let mishaps: [&dyn Fn(); 4] = [
        &|| world.kill_at(home.pull(&world), Fault::on("download").hold(Point::Before)),
        &|| _ = home.pull(&world).args(["--max-calls", "1"]).run().assert_exit(75),
        &|| {
            world.drive.fault(Fault::on("download").refuse(403, 1061004));
            home.pull(&world).run().assert_exit(1);
        },
        &|| {
            world.drive.fault(Fault::on("list").refuse(403, 1061004));
            home.pull(&world).run().assert_exit(3);
        },
    ];
    for (number, mishap) in mishaps.into_iter().enumerate() {
        world.drive.put(&format!("{number}.txt"), "new");
        mishap();

        verify(&world).assert_error(1, "backup_damaged").assert_says(&["the last pull did not finish"]);

        home.pull(&world).run().assert_ok();
        verify(&world).assert_ok();
    }
}

#[test]
fn the_pull_that_the_hint_names_mends_a_damaged_file() {
    let world = World::new();
    let home = Place::home(&world);
    home.fill(&world).pull(&world).run().assert_ok();
    world.local.write("Team/map.png", "a mop");
    world.local.write("Q1／Q2.xlsx", "cut");
    assert_eq!(verify(&world).assert_says(&["--no-cache"]).bucket("damaged").len(), 2);

    home.pull(&world).args(["--no-cache"]).run().assert_ok();

    verify(&world).assert_ok();
    assert_eq!(world.local.read("Team/map.png"), "a map");
}
