//! A pull that could not start, or was refused, shows to `+verify` and to `runs`.

use super::verify;
use crate::support::{Command, Outcome, World, numbered};

fn alarm(world: &World) -> Outcome {
    world.run(["runs", "--max-age", "26h"])
}

fn backed_up() -> World {
    let world = World::new();
    world.drive.put_many(numbered(30, 1));
    world.pull(["--manifest"]).assert_ok();
    world
}

#[test]
fn a_job_that_fails_on_its_flags_its_credentials_or_the_guard_raises_both_alarms() {
    let world = backed_up();
    let pull = |flags: &[&str]| world.mirror("+pull", []).args(flags);
    world.drive.delete("d0");
    world.drive.put("other", "x");
    let absolute =
        ["-C", "/", "drive", "+pull", "--sideways", &format!("--local-dir={}", world.local.root().display())];
    let jobs: [(Command, i32); 6] = [
        (pull(&["--delete-local", "--yes"]), 10),
        (pull(&["--export", "everything"]), 2),
        (pull(&["--no-such-flag"]), 2),
        (world.command(absolute), 2),
        (pull(&["--folder-token", ""]), 2),
        (pull(&[]).without_credentials(), 3),
    ];
    for (job, code) in jobs {
        job.run().assert_exit(code);

        verify(&world).assert_exit(1).assert_says(&["the last pull did not finish"]);
        alarm(&world).assert_error(1, "job_overdue").assert_says(&[&format!("exit {code}")]);

        world.pull([]).assert_ok();
        verify(&world).assert_ok();
        alarm(&world).assert_ok();
    }
}

#[test]
fn a_job_that_has_never_started_is_overdue_until_it_does() {
    let world = backed_up();
    let unmounted =
        || world.command(["drive", "+push", "--local-dir", "mnt", "--folder-token", &world.drive.folder]);
    unmounted().run().assert_exit(2);
    alarm(&world).assert_exit(1).assert_says(&["drive +push", "mnt"]);

    world.work.write("mnt/a.txt", "a");
    unmounted().run().assert_ok();

    alarm(&world).assert_ok();
}

#[test]
fn a_slip_at_a_terminal_or_in_a_preview_raises_no_alarm() {
    let world = backed_up();
    world.drive.delete("d0");
    for flags in ["--sideways", "--delete-local --yes"] {
        let line = format!("larkferry {} {flags}", world.mirror_arguments("+pull").join(" "));
        assert_ne!(world.program("script").args(["-qec", &line, "/dev/null"]).run().code, 0);
    }
    for looks in ["--preview", "--dry-run"] {
        world.pull([looks, "--sideways"]).assert_exit(2);
        world.pull([looks, "--export", "everything"]).assert_exit(2);
    }

    verify(&world).assert_ok();
    alarm(&world).assert_ok();
}

#[test]
fn listings_from_before_a_run_without_state_do_not_take_the_backup_back() {
    let world = World::new();
    world.drive.put_many((0..8).map(|number| (format!("d/{number}"), "text")));
    world.pull(["--manifest", "--max-calls", "4"]).assert_exit(75);
    world.drive.rename("d/0", "d/renamed");
    world.mirror("+pull", []).env("LARKFERRY_STATE_DIR", "/dev/null/state").run().assert_ok();

    world.pull(["--max-calls", "12"]).assert_ok();

    assert!(world.local.exists("d/renamed") && !world.local.exists("d/0"));
}
